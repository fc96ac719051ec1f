"""What markets leave out of their downloads, and tariffs in other languages. The prices are made up."""

from datetime import datetime, timedelta

import pytest

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.problem import HOLIDAY
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.series.times import usual_lengths
from rhfsp_core.workbook.values.days import days_of
from tests.shops import faults_of, settings_csv, typed

DAY = datetime(2027, 2, 3)
IN_UTC = settings_csv(start=DAY, timezone="UTC")


def rows(header, line, count=24, minutes=60):
    times = [DAY + timedelta(minutes=minutes * number) for number in range(count + 1)]
    return "\n".join([header, *(line.format(t=times[n], e=times[n + 1], p=50 + n) for n in range(count))])


def test_aemos_dashboard_stamps_the_end_in_market_time():
    download = rows("Settlement Date,Spot Price ($/MWh),Scheduled Demand (MW)", "{e:%d/%m/%Y %H:%M},{p},7000", 200, 5)
    assert typed(download=download, settings=IN_UTC).prices[0] == (-10 * HOUR, -10 * HOUR + 300, 0.05)


def test_omies_daily_files_load_together_on_spanish_time():
    def file(day):
        title = f"OMIE - Mercado de electricidad;Fecha Emisión :0{day - 1}/02/2027 - 13:20;;0{day}/02/2027;(EUR/MWh)"
        return f"{title}\n\n;{';'.join(map(str, range(1, 25)))}\nPrecio marginal (EUR/MWh);{f'{day}0,00;' * 24}"

    prices = typed(first=file(3), second=file(4), settings=IN_UTC).prices
    assert (len(prices), prices[0], prices[24]) == (48, (-HOUR, 0, 0.03), (23 * HOUR, 24 * HOUR, 0.04))


@pytest.mark.parametrize("spelling", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_the_ends_of_periods_show_the_order_of_day_and_month(spelling):
    download = rows("Period,Price (EUR/MWh)", f"{{t:{spelling}}} - {{e:{spelling}}},{{p}}")
    assert typed(download=download, settings=IN_UTC).prices[-1] == (23 * HOUR, 24 * HOUR, 0.073)


@pytest.mark.parametrize("extra", [[10], [1661, 1752], [1650, 1725], [3590]])
@pytest.mark.parametrize("skipped", [None, 1800])
def test_stamps_off_the_grid_make_no_gaps(extra, skipped):
    starts = sorted({*range(0, 3601, 300), *extra} - {skipped})
    gaps = [
        a + length for a, b, length in zip(starts, starts[1:], usual_lengths(starts), strict=False) if a + length < b
    ]
    assert gaps == ([skipped] if skipped and not 1500 < extra[0] < 1800 else [])


def test_a_series_is_prices_only_where_something_says_so():
    values = rows("Time,Value", "{t},{p}")
    (fault,) = faults_of(export=values, settings=IN_UTC)
    assert fault.question.options[:2] == ("Prices", "Forecast")
    assert typed(Report({fault.question.key: "Prices", "price-unit": "MWh"}), export=values, settings=IN_UTC).prices
    assert faults_of(day_ahead=values, settings=IN_UTC)[0].question.key == "price-unit"


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("De lunes a viernes", (0, 1, 2, 3, 4)),
        ("L-V", (0, 1, 2, 3, 4)),
        ("Sábados, domingos y festivos", (5, 6, HOLIDAY)),
        ("du mardi au jeudi", (1, 2, 3)),
        ("Lun-Ven", (0, 1, 2, 3, 4)),
        ("Mo-Do", (0, 1, 2, 3)),
        ("Vi-Do", (4, 5, 6)),
    ],
)
def test_days_in_other_languages(text, days):
    assert days_of(text) == days


def test_mar_alone_is_no_day():
    with pytest.raises(UnreadableError):
        days_of("Mar")


def test_a_spanish_tariff():
    spanish = (
        "Periodo;Meses;Días;Desde;Hasta;Precio (€/kWh)\nP1;Ene a Abr;Lunes a viernes;8;24;0,2\n"
        "P2;May-Dic;Lunes a viernes;8;24;0,15\nP6;;Laborables;0;8;0,1\nP6;;Fines de semana;0;24;0,1"
    )
    english = (
        "name,season,days,from,to,price\nP1,Jan-Apr,Mon-Fri,8,24,0.2\nP2,May-Dec,Mon-Fri,8,24,0.15\n"
        "P6,,Mon-Fri,0,8,0.1\nP6,,weekend,0,24,0.1"
    )
    assert typed(tariff=None, tarifa=spanish, settings=IN_UTC).tariff == typed(tariff=english, settings=IN_UTC).tariff
