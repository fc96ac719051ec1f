"""Tariffs as suppliers print them. Each must give the same prices as its plain form."""

from dataclasses import replace

import pytest

from rhfsp_core.model.clock import DAY
from rhfsp_core.model.tariff import price_periods
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.workbook.plain_form import plain_sheets
from tests.shops import faults_of, settings_csv, typed

# From a Monday in May into June.
SETTINGS = settings_csv(start="2027-05-24 00:00", timezone="Europe/Berlin")
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def changes(problem):
    """Each moment at which the price changes, with the new price."""
    periods = price_periods(problem, 14 * DAY)
    return [(b.start, b.price) for a, b in zip([None, *periods], periods, strict=False) if not a or a.price != b.price]


def read(tariff, report=None, name="tariff"):
    return typed(report, **{"tariff": None, name: tariff}, settings=SETTINGS)


def hourly(peak=0.3, usual=0.1, separator=","):
    return separator.join(str(peak if 17 <= hour < 20 else usual) for hour in range(24))


def by_hour(header, label):
    return header + "".join(f"\n{label(hour)},{price}" for hour, price in enumerate(hourly().split(",")))


def grid(header, label):
    head = ",".join([header, *map(str, map(label, range(24)))])
    return head + "".join(f"\n{month},{hourly(0.4 if 5 <= n < 9 else 0.3)}" for n, month in enumerate(MONTHS))


EVENING = "from,to,price\n17,20,0.3\n20,17,0.1"
TWO_PEAKS = "from,to,price\n8,11,0.3\n11,17,0.1\n17,21,0.3\n21,8,0.1"
WEEKDAYS = "days,from,to,price\nMon-Fri,17,20,0.3\n,0,24,0.1"
SUMMER = "season,from,to,price\nJun-Sep,17,20,0.4\n,17,20,0.3\n,20,17,0.1"
SHAPES = {
    "pm once": (EVENING, "hours,price\n5-8 PM,0.3\n8 PM-5 PM,0.1"),
    "p.m.": (EVENING, "Period,Time,Rate\nPeak,5 p.m. to 8 p.m.,0.3\nOff-peak,8 p.m. to 5 p.m.,0.1"),
    "p.m. apart": (EVENING, "from,to,price\n5:00 p.m.,8:00 p.m.,0.3\n8:00 p.m.,5:00 p.m.,0.1"),
    "noon": ("from,to,price\n11,14,0.3\n14,11,0.1", "time,price\n11-2 pm,0.3\n2pm - midnight,0.1\nmidnight-11am,0.1"),
    "59": (EVENING, "Time,Price\n17:00-19:59,0.3\n20:00-16:59,0.1"),
    "59 pm": (EVENING, "Time,Price\n5:00 PM - 7:59 PM,0.3\n8:00 PM - 4:59 PM,0.1"),
    "59:59": (EVENING, "from,to,price\n00:00:00,16:59:59,0.1\n17:00:00,19:59:59,0.3\n20:00:00,23:59:59,0.1"),
    "01": (EVENING, "from,to,price\n17:01,20:00,0.3\n20:01,17:00,0.1"),
    "other hours": (EVENING, "name,from,to,price\nPeak,17:00,20:00,0.3\nOff-peak,All other times,,0.1"),
    "other hours first": (WEEKDAYS, "name,hours,price\nOff,all other hours,0.1\nPeak,Mon-Fri 5-8 PM,0.3"),
    "other days": (
        WEEKDAYS,
        "name,days,hours,price\nPeak,weekdays,17-20,0.3\nOff,weekdays,rest,0.1\nOff,All other days,all day,0.1",
    ),
    "other hours by season": (
        SUMMER,
        "season,hours,price\nJun-Sep,17-20,0.4\nJun-Sep,all other hours,0.1\nOct-May,17-20,0.3\nOct-May,other,0.1",
    ),
    "and": (TWO_PEAKS, "band,times,price\nPeak,8-11 and 17-21,0.3\nRest,11-17 & 21-8,0.1"),
    "lines": (TWO_PEAKS, 'band,times,price\nPeak,"08:00–11:00\n17:00–21:00",0.3\nRest,"11:00–17:00\n21:00–08:00",0.1'),
    "slash": (TWO_PEAKS, "band,times,price\nPeak,08:00-11:00/17:00-21:00,0.3\nRest,11:00-17:00 / 21:00-08:00,0.1"),
    "chinese": (
        TWO_PEAKS,
        "名称,时段,电价(元/千瓦时)\n峰,8:00-11:00、17:00-21:00,0.3\n谷,11:00-17:00、21:00-次日8:00,0.1",
    ),
    "german": (EVENING, "Zeit;Arbeitspreis (ct/kWh)\n17 bis 20 Uhr;30,0\nübrige Zeit;10,0"),
    "hour from 0": (EVENING, by_hour("hour,price", str)),
    "hour from 1": (EVENING, by_hour("Hour ending,Price", lambda hour: hour + 1)),
    "clock times": (EVENING, by_hour("Time,Price", lambda hour: f"{hour:02}:00")),
    "am and pm": (EVENING, by_hour("Time,Price", lambda hour: f"{hour % 12 or 12} {'AP'[hour // 12]}M")),
    "valid from": (EVENING, "Valid from 1 January 2027\n" + by_hour("hour,price", str)),
    "grid": (SUMMER, grid("Month", str)),
    "grid from 1": (SUMMER, grid("", lambda hour: f"H{hour + 1}")),
    "grid of periods": (SUMMER, grid("Month", lambda hour: f"{hour}-{hour + 1}")),
    "grid of days": (WEEKDAYS, f"Day,{','.join(map(str, range(24)))}\nWeekdays,{hourly()}\nWeekend,{hourly(0.1)}"),
    "months across": (
        SUMMER,
        ",".join(["Hour", *MONTHS])
        + "".join(
            f"\n{hour}" + "".join(f",{(0.4 if 5 <= n < 9 else 0.3) if 17 <= hour < 20 else 0.1}" for n in range(12))
            for hour in range(24)
        ),
    ),
    "column per season": (SUMMER, "hours,Summer (Jun-Sep),Winter (Oct-May)\n17-20,0.4,0.3\n20-17,0.1,0.1"),
    "units per season": (SUMMER, "from,to,Jun-Sep ct/kWh,Oct-May EUR/MWh\n17,20,40,300\n20,17,10,100"),
    "column per day": (WEEKDAYS, "from,to,Weekday price,Weekend price\n17,20,0.3,0.1\n20,17,0.1,0.1"),
    "two header rows": (SUMMER, "from,to,Price,Price\n,,Jun-Sep,Oct-May\n17,20,0.4,0.3\n20,17,0.1,0.1"),
    "seasons above": (SUMMER, ",,Jun-Sep,Oct-May\nfrom,to,Price,Price\n17,20,0.4,0.3\n20,17,0.1,0.1"),
    "hours per season": (SUMMER, "price,Jun-Sep,Oct-May\n0.4,17-20,\n0.3,,17-20\n0.1,0-17 and 20-24,all other hours"),
    "hours per day": (WEEKDAYS, "Period,Weekdays,Weekends,Price\nPeak,17-20,,0.3\nOff,0-17 and 20-24,all day,0.1"),
    "the rest by name": (EVENING, "name,from,to,price\nPeak,17,20,0.3\nAll other hours,,,0.1"),
    "headings": (SUMMER, "hours,price\nJun-Sep,\n17-20,0.4\n20-17,0.1\nOct-May,\n17-20,0.3\n20-17,0.1"),
    "several seasons": (SUMMER, 'months,from,to,price\n"Jan-May; Oct-Dec",17,20,0.3\n"6,7,8,9",17,20,0.4\n,20,17,0.1'),
    "jan-dec": (SUMMER, "season,from,to,price\nJanuary-December,17,20,0.3\nJan-Dec,20,17,0.1\nJun-Sep,17,20,0.4"),
    "other charges": (EVENING, "from,to,price,Demand charge ($/kW),Total hours\n17,20,0.3,9,3\n20,17,0.1,0,21"),
    "unit column": (EVENING, "from,to,price,unit\n17,20,30,p/kWh\n20,17,100,£/MWh"),
    "unit column first": (EVENING, "from,to,Einheit,price\n17,20,Rp./kWh,30\n20,17,,10"),
    "unit in title": (EVENING, "All prices in øre/kWh\nfrom,to,price\n17,20,30\n20,17,10"),
    "unit in a note": (EVENING, "from,to,price\n17,20,30\n20,17,10\n\nRates are in cents per kWh."),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_shape_means_what_its_plain_form_means(shape):
    plain, printed = SHAPES[shape]
    problem = read(printed)
    assert changes(problem) == changes(read(plain))
    assert read_plain(plain_sheets(problem), Report()) == problem


@pytest.mark.parametrize("shape", ["pm once", "hour from 0", "valid from", "grid", "column per season"])
@pytest.mark.parametrize("name", ["export", "prices"])
def test_a_shape_is_known_without_the_files_name(shape, name):
    plain, printed = SHAPES[shape]
    assert changes(read(printed, name=name)) == changes(read(plain))


@pytest.mark.parametrize(
    "unit", ["snt", "öre", "øre", "Rp.", "gr", "haléřů", "fillér", "bani", "kuruş", "paise", "sen", "centimes", "c€"]
)
def test_hundredths_by_their_local_names(unit):
    assert read(f"from,to,price ({unit}/kWh)\n0,24,12").tariff[0].price == 0.12


@pytest.mark.parametrize(
    ("answer", "prices"),
    [("Total", [0.37, 0.12]), ("Energy (ct/kWh)", [0.3, 0.1]), ("Energy (ct/kWh) + Grid fee", [0.35, 0.11])],
)
def test_a_price_beside_other_parts_is_asked_about(answer, prices):
    tariff = "from,to,Energy (ct/kWh),Grid fee,Tax,Total\n17,20,30,5,2,37\n20,17,10,1,1,12"
    (fault,) = faults_of(tariff=tariff)
    assert answer in fault.question.options
    assert [row.price for row in read(tariff, Report({fault.question.key: answer})).tariff] == prices


@pytest.mark.parametrize(
    ("tariff", "where", "what"),
    [
        ('hours,price\n"8-11, 17-21",0.3\n"11-17, 21-8",x', "cell B3", "not a number"),
        ("hours,price\n8-11,0.3\nsoon,0.1", "cell A3", "not a time"),
        ("from,to,Summer,Winter\n0,24,0.3,0.2", "cell C1", "not a season"),
        (grid("Month", str).replace("Mar,0.1,0.1", "Mar,0.1,x"), "cell C4", "not a number"),
        (
            by_hour("Time,Price", lambda hour: f"{hour:02}:00").replace("\n05:00,0.1", ""),
            "tariff.csv",
            "05:00 to 06:00",
        ),
    ],
    ids=range(5),
)
def test_a_fault_names_the_cell_in_the_file(tariff, where, what):
    fault = faults_of(tariff=tariff, settings=SETTINGS)[0]
    assert fault.where.endswith(where)
    assert what in fault.what


@pytest.mark.parametrize(("last", "is_said"), [("2027-06-01 00:00", True), ("2027-05-24 00:30", False)])
def test_dated_prices_that_hide_the_tariff_are_mentioned(last, is_said):
    files = {"prices": f"from,to,price\n2027-05-24 00:00,{last},0.2", "tariff": EVENING, "settings": SETTINGS}
    problem = typed(report := Report(), **files)
    assert ["hide the tariff entirely" in note.what for note in report.notes] == [True] * is_said
    assert typed(report := Report({"add_tariff_to_prices": "yes"}), **files) == replace(
        problem, add_tariff_to_prices=True
    )
    assert not report.notes
