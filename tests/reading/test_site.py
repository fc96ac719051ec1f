"""Site, Demand, and Forecast from tables and from meters' exports."""

from datetime import datetime, timedelta

import pytest

from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import DemandRow, ForecastRow, SiteRow
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.reader import grids_in
from rhfsp_core.reading.replacing_sheets import read_over
from tests.shops import QUARTER, faults_of, settings_csv, typed

START = datetime(2027, 6, 14)
SETTINGS = settings_csv(start=START, timezone="Europe/Berlin")
KW = [40 + 4 * (7 * quarter % 10) for quarter in range(96)]


def export(header, line, first=START):
    """A day of quarter-hours. In `line`: the start t, the end e, the mean kw, its kwh, and the total before it."""
    moments = [first + timedelta(minutes=15 * quarter) for quarter in range(97)]
    lines = (
        line.format(t=moments[n], e=moments[n + 1], kw=kw, kwh=kw / 4, w=kw * 1000, total=90_000 + sum(KW[:n]) / 4)
        for n, kw in enumerate(KW)
    )
    return "\n".join([header, *lines])


def rows(column, values=KW):
    return tuple(ForecastRow(n * QUARTER, (n + 1) * QUARTER, **{column: kw}) for n, kw in enumerate(values))


@pytest.mark.parametrize(
    ("name", "header", "line", "column"),
    [
        ("meter", "Time,kW", "{t},{kw}", "other_kw"),
        ("export", "Start,End,Consumption (k Wh)", "{t},{e},{kwh}", "other_kw"),
        ("export", "Interval end,Import kWh,Export kWh,Reactive kvarh", "{e},{kwh},0,3", "other_kw"),
        ("Lastgang", "Datum;Uhrzeit;Wert;Einheit", "{t:%d.%m.%Y;%H:%M};{kw};kW", "other_kw"),
        ("export", "Date,PV power (W),Voltage (V)", "{t},{w},230", "solar_kw"),
        ("inverter", "Time,AC power (kW),DC power (kW)", "{t},{kw},99", "solar_kw"),
        ("export", "Solar roof, values in kWh\nTime,Value", "{t},-{kwh}", "solar_kw"),
        ("forecast", "from,solar_kw", "{t},{kw}", "solar_kw"),
        ("forecast", "from,to,other_kw", "{t},{e},{kw}", "other_kw"),
    ],
    ids=range(9),
)
def test_an_export_loads_as_forecast(name, header, line, column):
    problem = typed(**{name: export(header, line)}, settings=SETTINGS)
    assert (problem.forecast, problem.prices) == (rows(column), ())


def test_load_and_solar_in_one_file_or_two():
    one = typed(site_data=export("Time,Load (kW),PV (kWh)", "{t},{kw},{kwh}"), settings=SETTINGS)
    assert one.forecast[1] == ForecastRow(QUARTER, 2 * QUARTER, KW[1], KW[1])
    two = typed(meter=export("Time,kW", "{t},{kw}"), pv=export("Time,kWh", "{t},{kwh}"), settings=SETTINGS)
    assert two.forecast == rows("other_kw") + rows("solar_kw")


@pytest.mark.parametrize(
    ("header", "line", "answer", "right"),
    [
        ("Time,kW", "{t},{kw}", "kW as solar", rows("solar_kw")),
        ("Time,Consumption", "{t},{kwh}", "kWh", rows("other_kw")),
        ("Time,Load A (kW),Load B (kW)", "{t},1,{kw}", "Load B (kW) as other load", rows("other_kw")),
        ("Time,Meter (kWh)", "{t},{total}", "a running total", rows("other_kw")[:-1]),
    ],
    ids=range(4),
)
def test_what_an_export_leaves_open_is_asked(header, line, answer, right):
    files = {"export": export(header, line), "settings": SETTINGS}
    (fault,) = faults_of(**files)
    assert answer in fault.question.options
    assert typed(Report({fault.question.key: answer}), **files).forecast == right


def meter_of(**files):
    """What the meter shows without a plan, in each quarter-hour of the day."""
    forecast = typed(files.pop("report", None), settings=SETTINGS, **files).forecast
    return [
        sum((row.other_kw or 0) - (row.solar_kw or 0) for row in forecast if row.start <= n * QUARTER < row.end)
        for n in range(96)
    ]


def by_quarter(header, lines):
    times = (START + timedelta(minutes=15 * n) for n in range(96))
    return "\n".join([header, *(line for n, time in enumerate(times) for line in lines(n, time, KW[n]))])


def with_sun(n, kw):
    """What is made, drawn from the grid and fed in."""
    made = 100 * (40 <= n < 60)
    return made, max(0, kw - made), max(0, made - kw)


NET = [kw - with_sun(n, kw)[0] for n, kw in enumerate(KW)]


def register_rows(n, t, kw):
    _, drawn, fed = with_sun(n, kw)
    rate = "Dag" if 28 <= n < 88 else "Nacht"
    return [f"{t},Afname {rate},{drawn / 4},kWh", f"{t},Injectie {rate},{fed / 4},kWh", f"{t},Afname Q,7,kVArh"]


def hour_of(n):
    return sum(KW[n : n + 4]) / 4


@pytest.mark.parametrize(
    ("header", "lines", "right"),
    [
        (
            "Time,Consumed kW,Produced kW,From grid kW,To grid kW",
            lambda n, t, kw: ["{},{},{},{},{}".format(t, kw, *with_sun(n, kw))],
            NET,
        ),
        ("Zeit,PV kW,Netzbezug kW,Einspeisung kW", lambda n, t, kw: ["{},{},{},{}".format(t, *with_sun(n, kw))], NET),
        ("Time,A+ (kW),A- (kW)", lambda n, t, kw: ["{},{},{}".format(t, *with_sun(n, kw)[1:])], NET),
        ("Time,Register,Volume,Unit", register_rows, NET),
        ("Zeit,Bezug HT kW,Bezug NT kW", lambda n, t, kw: [f"{t},{kw}," if 24 <= n < 88 else f"{t},,{kw}"], KW),
        ("Time,Load L1 kW,Load L2 kW,Load kW", lambda n, t, kw: [f"{t},{kw - 9},9,{kw}"], KW),
        ("Time,Usage kWh,Usage kWh", lambda n, t, kw: [f"{t},{'-' if n % 4 else hour_of(n)},{kw / 4}"], KW),
        (
            "Time,Period,Usage kWh",
            lambda n, t, kw: [f"{t},hour,{hour_of(n)}"] * (n % 4 == 0) + [f"{t},quarter,{kw / 4}"],
            KW,
        ),
        (
            "Start,End,Usage kWh",
            lambda n, t, kw: (
                [f"{t},{t + timedelta(hours=1)},{hour_of(n)}"] * (n % 4 == 0)
                + [f"{t},{t + timedelta(minutes=15)},{kw / 4}"]
            ),
            KW,
        ),
        (
            "Time,Direction,kW",
            lambda n, t, kw: [f"{t},{'Import' if NET[n] > 0 else 'Export'},{abs(NET[n])}"],
            NET,
        ),
        ("Time,Usage kWh,Demand kW,Cost (p)", lambda n, t, kw: [f"{t},{kw / 4},{kw},{kw / 9}"], KW),
        (
            "Meter number,Value,Type,Time",
            lambda n, t, kw: [f"71,{with_sun(n, kw)[1]},Import (kW),{t}", f"71,{with_sun(n, kw)[2]},Export (kW),{t}"],
            NET,
        ),
    ],
    ids=range(12),
)
def test_a_meters_channels_add_up_to_what_it_shows(header, lines, right):
    assert meter_of(download=by_quarter(header, lines)) == right


@pytest.mark.parametrize(
    ("header", "lines", "answer", "right"),
    [
        ("Time,Load A kW,Hall 2 kW", lambda n, t, kw: [f"{t},{kw - 9},9"], "Load A kW + Hall 2 kW as other load", KW),
        (
            "Time,Import kW,PV kW",
            lambda n, t, kw: [f"{t},{kw},{with_sun(n, kw)[0]}"],
            "Import kW as other load",
            KW,
        ),
        (
            "Time,Channel,kW",
            lambda n, t, kw: [f"{t},E1,{with_sun(n, kw)[1]}", f"{t},B1,{with_sun(n, kw)[2]}"],
            "E1 kW as other load and B1 kW as solar",
            NET,
        ),
    ],
    ids=range(3),
)
def test_channels_that_may_or_may_not_add_up_are_asked_about(header, lines, answer, right):
    download = by_quarter(header, lines)
    (fault,) = faults_of(download=download, settings=SETTINGS)
    assert answer in fault.question.options
    assert meter_of(download=download, report=Report({fault.question.key: answer})) == right


def test_an_inverters_file_beside_a_two_way_meter_does_not_count_twice():
    meter = by_quarter("Time,Import kW,Export kW", lambda n, t, kw: ["{},{},{}".format(t, *with_sun(n, kw)[1:])])
    inverter = by_quarter("Time,kW", lambda n, t, kw: [f"{t},{with_sun(n, kw)[0]}"])
    assert meter_of(meter=meter, inverter=inverter) == NET


def test_a_channel_that_is_left_out_is_named():
    typed(report := Report(), meter=export("Time,Import kW,Reactive kvar", "{t},{kw},3"), settings=SETTINGS)
    assert any("Not used: 'Reactive kvar'" in note.what for note in report.notes)


def test_an_export_from_the_past_can_be_moved_forward_across_a_clock_change():
    files = {"meter": export("Time,kW", "{t},{kw}", START - timedelta(weeks=20)), "settings": SETTINGS}
    problem = typed(report := Report(), **files)
    assert not problem.forecast
    question = next(note.question for note in report.notes if "no effect" in note.what)
    assert typed(Report({question.key: question.options[1]}), **files).forecast == rows("other_kw")


def test_a_later_export_replaces_only_its_own_kind():
    problem = typed(meter=export("Time,Load (kW),PV (kW)", "{t},{kw},1"), settings=SETTINGS)
    grids = grids_in([Source("inverter.csv", export("Time,kW", "{t},{kw}").encode())], report := Report())
    assert read_over(problem, grids, report).forecast == rows("other_kw") + rows("solar_kw")


def test_a_gap_in_a_meters_export_is_mentioned():
    typed(report := Report(), meter=export("Time,kW", "{t},{kw}").replace(",68", ",", 1), settings=SETTINGS)
    assert "from 2027-06-14 00:15 to 2027-06-14 00:30" in report.notes[-1].what


def test_feeding_in_is_solar():
    forecast = typed(meter=export("Time,kW", "{t},-{kw}"), settings=SETTINGS).forecast
    assert forecast[0] == ForecastRow(0, QUARTER, 0, KW[0])


def test_prices_beside_a_volume_stay_prices():
    problem = typed(download=export("Time,Load (MW),Price (EUR/MWh)", "{t},9,{kw}"), settings=SETTINGS)
    assert (len(problem.prices), problem.forecast) == (96, ())


def test_a_meters_values_beside_prices_are_named():
    typed(report := Report(), download=export("Time,Usage kWh,Price (EUR/MWh)", "{t},{kwh},80"), settings=SETTINGS)
    assert any("Not used: 'Usage kWh'" in note.what for note in report.notes)


def test_a_meters_values_beside_prices_are_asked_about_where_they_matter():
    files = {"settings": SETTINGS, "demand": "name,price_per_kw\nPeak,10"}
    both = export("Time,Usage kWh,Price (EUR/MWh)", "{t},{kwh},80")
    (fault,) = faults_of(**files, download=both)
    used, unused = (
        typed(Report({fault.question.key: each}), **files, download=both) for each in fault.question.options
    )
    assert unused == typed(**files, download=export("Time,Price (EUR/MWh)", "{t},80"))
    meter = typed(**files, meter=export("Time,Usage kWh", "{t},{kwh}"))
    assert (used.prices, used.forecast) == (unused.prices, meter.forecast)
    assert meter.forecast


def test_site_takes_the_tariffs_ways_of_writing():
    site = 'hours,months,other_kw,limit_kw\n"8-11, 5-8 PM",,0.5 MW,\nall day,"Jan, Jul",,900'
    assert typed(site=site, settings=SETTINGS).site == (
        SiteRow(8 * HOUR, 11 * HOUR, other_kw=500),
        SiteRow(17 * HOUR, 20 * HOUR, other_kw=500),
        SiteRow(season=((1, 1), (1, 31)), limit_kw=900),
        SiteRow(season=((7, 1), (7, 31)), limit_kw=900),
    )


@pytest.mark.parametrize(
    ("demand", "right"),
    [
        ("name,price_per_kw,per,share\nA,$21.5,monthly,25%", DemandRow("A", 21.5, share=0.25)),
        ("name,price_per_kw,above_kw\nA,120 €/kW/year,1.2 MW", DemandRow("A", 120, per="year", above_kw=1200)),
        ("name,price_per_kw (EUR/MW per day)\nA,500", DemandRow("A", 0.5, per="day")),
        ("name,hours,price_per_kw\nA,16:00-20:59,9", DemandRow("A", 9, 16 * HOUR, 21 * HOUR)),
        ("name,price_per_kw,later_above_kw\n,9,0", DemandRow("Demand charge", 9, 0, DAY, later_above_kw=0)),
    ],
    ids=range(5),
)
def test_demand(demand, right):
    assert typed(demand=demand, settings=SETTINGS).demand == (right,)


def test_a_charges_later_rows_may_leave_its_name_and_terms_empty():
    demand = typed(demand="name,price_per_kw,from,to\nA,9,8,11\n,,17,20", settings=SETTINGS).demand
    assert demand == (DemandRow("A", 9, 8 * HOUR, 11 * HOUR), DemandRow("A", 9, 17 * HOUR, 20 * HOUR))


@pytest.mark.parametrize(
    ("files", "cell"),
    [
        ({"demand": "name,price_per_kw\nA,9\nA,8"}, "B3"),
        ({"demand": "name,price_per_kw\nA,9 ct/kWh"}, "B2"),
        ({"demand": "name,price_per_kw,share\nA,9,25"}, "C2"),
        ({"demand": "name,price_per_kw,per\nA,9,3 months"}, "C2"),
        ({"site": "from,to,other_kw\n8,,5"}, "B2"),
        ({"forecast": "from,to,limit_kw\n5,4,100"}, "B2"),
        ({"meter": export("Time,kW", "{t},{kw}").replace(",68", ",x", 1)}, "B3"),
        ({"meter": export("Time,kW", "{t},{kw}").replace(",40", ",#N/A", 1)}, "B2"),
    ],
    ids=range(8),
)
def test_a_fault_names_its_cell(files, cell):
    (fault,) = faults_of(**files, settings=SETTINGS)
    assert fault.where.endswith(f"cell {cell}")
