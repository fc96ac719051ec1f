"""Price downloads in the shapes that markets use, with made-up prices."""

import io
from datetime import datetime, timedelta

import pytest
from openpyxl import Workbook

from rhfsp_core import InputError
from rhfsp_core.model.clock import HOUR
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.reader import grids_in
from rhfsp_core.reading.series.series import read_series
from tests.shops import faults_of, settings_csv, typed

BERLIN, NEW_YORK = {"timezone": "Europe/Berlin"}, {"timezone": "America/New_York"}


def read(content, report=None, **answers):
    """Rows of start, minutes and price."""
    report = report or Report(
        {"date-order" if key == "order" else f"price-{key}": value for key, value in answers.items()}
    )
    series = read_series(
        grids_in([Source("file", content.encode() if isinstance(content, str) else content)], report),
        None,
        None,
        report,
    )
    if series is None:
        raise InputError(report.faults)
    return [
        (f"{datetime.fromtimestamp(start, series.zone):%m-%d %H:%M%z}", (end - start) // 60, price)
        for start, end, price in series.intervals
    ]


def question(content, **answers):
    with pytest.raises(InputError) as caught:
        read(content, **answers)
    return caught.value.faults[0].question


TWO_HOURS = [("01-15 00:00+0100", 60, 0.05), ("01-15 01:00+0100", 60, -0.0125)]


@pytest.mark.parametrize(
    ("content", "answers"),
    [
        (
            (
                '"MTU (CET/CEST)","Price [EUR/MWh]","Currency","Zone"\n"15.01.2027 00:00 - 15.01.2027'
                ' 01:00","50","EUR"\n"15.01.2027 01:00 - 15.01.2027 02:00","-12.5","EUR"\n"15.01.2027 02:00 -'
                ' 15.01.2027 03:00","-","EUR"'
            ),
            {},
        ),
        (
            "Datum von;Datum bis;Süd [€/MWh];Nord [€/MWh]\n15.01.2027 00:00;15.01.2027 01:00;1;50,00\n15.01.2027"
            " 01:00;15.01.2027 02:00;2;-12,50".encode("cp1252"),
            BERLIN | {"column": "nord"},
        ),
        ('Datum (MEZ),Auktion\n,"Preis (EUR/MWh)"\n2027-01-15T00:00+01:00,50\n2027-01-15T01:00+01:00,-12.5', {}),
        ("2027-01-15T00:00:00+01:00,00:00,A,5\n2027-01-15T01:00:00+01:00,01:00,A,-1.25", {"unit": "ct/kWh"}),
        (
            (
                "Exported,2027-02-01\nAll prices in EUR/MWh\n\nTime,Volume,Price\n2027-01-15 01:00,9,-12.5\n2027-01-15"
                " 00:00,9,50\nAverage,9,18.75"
            ),
            BERLIN,
        ),
        ("Date,Hour Ending,Price ($/MWh)\n1/15/2027,1,50\n1/15/2027,2,-12.5", BERLIN),
        ("Date,Hour Ending,Price ($/MWh)\n1/15/2027,01:00,50\n,02:00,-12.5", BERLIN),
        ("Day;Hours;ct/kWh\n15.01.2027;00 - 01;5\n15.01.2027;01 - 02;-1,25", BERLIN),
        (
            (
                "Time,Area,Price EUR/kWh\n1/15/2027 12:00 AM,X,0.05\n1/15/2027 12:00 AM,Y,9\n1/15/2027 1:00"
                " AM,X,-0.0125\n1/15/2027 1:00 AM,Y,9"
            ),
            BERLIN | {"where": "area=x"},
        ),
        (
            "Time,a,b\n2027-01-15 01:00,1,50\n2027-01-15 02:00,1,-12.5",
            BERLIN | {"column": "3", "unit": "MWh", "stamps": "end"},
        ),
    ],
    ids=range(10),
)
def test_shapes(content, answers):
    assert read(content, **answers) == TWO_HOURS


def test_australian_column_names_imply_unit_zone_and_end_stamps():
    content = "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP\nX,2027/01/15 00:05:00,900,20\nX,2027/01/15 00:10:00,900,30"
    assert read(content) == [("01-15 00:00+1000", 5, 0.02), ("01-15 00:05+1000", 5, 0.03)]


def rows(header, day, labels):
    return header + "".join(f"\n{day}{label},{number}" for number, label in enumerate(labels))


@pytest.mark.parametrize(
    "content",
    [
        rows("Time,Price/MWh", "2027-11-07 ", [f"{hour}:00" for hour in (0, 1, *range(1, 24))]),
        rows("Date,Hour,Price/MWh", "2027-11-07,", range(1, 26)),
        rows("Date,HE,Price/MWh", "2027-11-07,", (1, 2, *range(2, 25))),
        rows("Date,Hour ending,Price/MWh", "2027-11-07,", [f"{hour:02}:00" for hour in (1, 2, *range(2, 25))]),
        rows("Interval end,Price/MWh", "2027-11-07 ", [f"{hour:02}:00" for hour in (1, *range(1, 25))]),
    ],
    ids=range(5),
)
def test_the_25_hour_day(content):
    series = read(content, **NEW_YORK)
    assert series[1:4] == [
        ("11-07 01:00-0400", 60, 0.001),
        ("11-07 01:00-0500", 60, 0.002),
        ("11-07 02:00-0500", 60, 0.003),
    ]
    assert series[-1] == ("11-07 23:00-0500", 60, 0.024)


@pytest.mark.parametrize("labels", [range(1, 24), (1, 2, *range(4, 25))])
def test_the_23_hour_day(labels):
    series = read(rows("Date,Hour,Price/MWh", "2027-03-14,", labels), **NEW_YORK)
    assert (series[2], series[-1]) == (("03-14 03:00-0400", 60, 0.002), ("03-14 23:00-0400", 60, 0.022))


def test_a_japanese_code_page_is_told_by_its_headers():
    content = rows("受渡日,時刻コード,システムプライス(円/kWh)", "2027/01/15,", range(1, 49)).encode("cp932")
    assert read(content, timezone="Asia/Tokyo")[1] == ("01-15 00:30+0900", 30, 1)


def test_numbered_half_hours():
    assert read(rows("Date,Period,Price £/MWh", "2027-01-15,", range(1, 49)), timezone="Europe/London")[-1] == (
        "01-15 23:30+0000",
        30,
        0.047,
    )


def test_gaps_stay_gaps_and_resolution_may_change():
    times = ["00:00", "01:00", "03:00", "05:00", "06:00", "06:15", "06:30", "07:30"]
    assert [minutes for _, minutes, _ in read(rows("Time,Price/MWh", "2027-01-15 ", times), **BERLIN)] == [
        60,
        60,
        60,
        60,
        15,
        15,
        15,
        15,
    ]


def test_a_year_over_monthly_sheets():
    book = Workbook()
    for month in range(1, 13):
        sheet = book.create_sheet(f"{month:02}")
        sheet.append(["Time (UTC)", "EUR/MWh"])
        for hour in range(3):
            sheet.append([datetime(2027, month, 1) + timedelta(hours=hour), month])
    book.save(content := io.BytesIO())
    series = read(content.getvalue())
    assert (len(series), series[-1]) == (36, ("12-01 02:00+0000", 60, 0.012))


@pytest.mark.parametrize(
    ("content", "answers", "key"),
    [
        ("Time,North €/MWh,South €/MWh\n2027-01-15 00:00,1,2", BERLIN, "price-column"),
        ("Time,North €/MWh,South €/MWh\n2027-01-15 00:00,1,2", BERLIN | {"column": "MWh"}, "price-column"),
        (
            "Time,Area,€/MWh\n" + "".join(f"2027-01-15 0{hour}:00,{area},1\n" for hour in range(3) for area in "XY"),
            BERLIN,
            "price-where",
        ),
        ("Time,Price (EUR)\n2027-01-15 00:00,50", BERLIN, "price-unit"),
        ("Time,€/MWh\n2027-01-15 00:00,50", {}, "price-timezone"),
        ("Time,€/MWh\n01/02/2027 00:00,50\n01/02/2027 01:00,50", BERLIN, "date-order"),
        (
            rows("Time,€/MWh", "2027-01-", [f"15 {hour}:00" for hour in range(1, 24)] + ["16 0:00"]),
            BERLIN,
            "price-stamps",
        ),
    ],
    ids=range(7),
)
def test_what_is_open_is_a_question(content, answers, key):
    assert question(content, **answers).key == key


def test_an_unbroken_series_settles_day_and_month():
    hours = [f"0{day}/02/2027 {hour}:00" for day in (1, 2) for hour in range(24)]
    assert read(rows("Time,€/MWh", "", hours), **BERLIN)[24][0] == "02-02 00:00+0100"


@pytest.mark.parametrize(("unit", "price", "word"), [("kWh", 85, "high"), ("MWh", 0.085, "low"), ("MWh", 85, None)])
def test_an_odd_level_is_warned_of(unit, price, word):
    read(f"Time (UTC),Price\n2027-01-15 00:00,{price}", report := Report({"price-unit": unit}))
    assert [f"unusually {word}" in note.what for note in report.notes] == [True] * bool(word)


def test_market_time_is_moved_onto_the_plants_clock():
    files = {"tariff": None, "download": "MTU (CET/CEST),€/MWh\n2027-01-15 00:00,50\n2027-01-15 01:00,60"}
    assert typed(**files, settings=settings_csv(start="2027-01-15 00:00", timezone="Europe/Helsinki")).prices[0] == (
        HOUR,
        2 * HOUR,
        0.05,
    )
    assert faults_of(**files, settings=settings_csv(start="2027-01-15 00:00"))[0].question.key == "timezone"
