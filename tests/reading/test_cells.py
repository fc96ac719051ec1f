from datetime import datetime, time, timedelta

import pytest

from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.days import days_of, seasons_of
from rhfsp_core.workbook.values.units import POWER, PRICE


def reader(*cells, separator=","):
    return Grid("file", None, [], separator).number_reader(cells, Report())


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("2,5", 2.5),
        ("0,420", 0.42),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1\xa0234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1.125", 1.125),
        ("２.５", 2.5),
        ("−3", -3),
        ("2.5E+1", 25),
        (".5", 0.5),
        ("1,000,000", 1e6),
    ],
)
def test_numbers(cell, value):
    assert reader(cell).number(cell) == value


def test_other_cells_settle_a_number_that_fits_both_marks():
    assert [reader(other).number("1,250") for other in ("0,5", "0.5")] == [1.25, 1250]
    assert reader("0,5").number("1.250") == 1250


@pytest.mark.parametrize(("cell", "separator"), [("1,250", ","), ("1.250", ";")])
def test_otherwise_it_is_a_question(cell, separator):
    with pytest.raises(UnreadableError) as caught:
        reader(cell, separator=separator).number(cell)
    assert caught.value.question.options == ("point", "comma")


@pytest.mark.parametrize(
    "cell",
    [
        "nan",
        "inf",
        "1e999",
        "about 3",
        "1.2.3",
        "3 apples",
        "1-2",
        "--1",
        "50%",
        "(5)",
        "<5",
        True,
        float("inf"),
        datetime(2027, 5, 1),
    ],
)
@pytest.mark.parametrize("dimension", [None, POWER, PRICE])
def test_not_numbers(cell, dimension):
    with pytest.raises(UnreadableError):
        reader().number(cell, dimension)


@pytest.mark.parametrize(
    "cell", [1.5, "1:30", "01:30:00", "90 min", "1,5 h", "1h30", "1h 30m", "5400 s", time(1, 30), timedelta(minutes=90)]
)
def test_durations(cell):
    assert reader().hours(cell) == 1.5


@pytest.mark.parametrize(
    "cell", ["0,42 €", "€0.42", "42 ct", "42 ct/kWh", "420 €/MWh", "42p", "0.42 EUR/kWh", "$420/MWh"]
)
def test_prices(cell):
    assert reader().number(cell, PRICE) == 0.42


@pytest.mark.parametrize("cell", ["7500 W", "7,5 kW", "0.0075MW"])
def test_powers(cell):
    assert reader().number(cell, POWER) == 7.5


@pytest.mark.parametrize(
    "cell",
    [
        "2027-01-31 14:30",
        "2027-01-31T14:30:00",
        "31.01.2027 14:30",
        "31.1.27 14:30",
        "31/01/2027 14:30",
        "1/31/2027 2:30 PM",
        "31 Jan 2027 14:30",
        "31-Jan-27 14:30",
        "January 31, 2027, 2:30 pm",
        "Sun 31 Jan 2027 14:30",
        "2027/01/31 14:30",
        "2027年1月31日 14:30",
        "31. Januar 2027 14:30 Uhr",
    ],
)
def test_dates(cell):
    assert stamp_of(cell).wall(None) == datetime(2027, 1, 31, 14, 30)


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        ("Mon-Fri", (0, 1, 2, 3, 4)),
        ("weekdays", (0, 1, 2, 3, 4)),
        ("Sat, Sun", (5, 6)),
        ("Fri–Mon", (0, 4, 5, 6)),
        ("Mo-Do", (0, 1, 2, 3)),
        ("Sundays & holidays", (6, 7)),
        ("Tues Thurs", (1, 3)),
        ("daily", ()),
    ],
)
def test_days(cell, days):
    assert days_of(cell) == days


@pytest.mark.parametrize(
    ("cell", "season"),
    [("Jun-Sep", ((6, 1), (9, 30))), ("May 16 to Oct 15", ((5, 16), (10, 15))), ("February", ((2, 1), (2, 29)))],
)
def test_seasons(cell, season):
    assert seasons_of(cell) == (season,)
