"""Downloads that keep their dates, zones and units in odd places. All hold the same made-up prices."""

import io
import random
import re
from datetime import datetime, timedelta

import pytest
from openpyxl import Workbook

from rhfsp_core import InputError
from rhfsp_core.workbook.values.units import price_factor
from tests.reading.test_prices import BERLIN, NEW_YORK, question, read
from tests.reading.test_tariff_shapes import SHAPES as TARIFFS
from tests.shops import settings_csv, typed

HOURS = range(24)
PRICES = [40 + 7 * hour % 50 for hour in HOURS]
ACROSS = ",".join(map(str, PRICES))
RIGHT = [(f"06-15 {hour:02}:00+0200", 60, price / 1000) for hour, price in enumerate(PRICES)]


def down(header, line, footer=""):
    """In `line`: h and e are the hour's start and end, u and v the same two hours earlier, and p is its price."""
    midnight, step = datetime(2027, 6, 15), timedelta(hours=1)
    moments = [midnight + hour * step for hour in HOURS]
    lines = (
        line.format(h=t.hour, e=t.hour + 1, end=t + step, u=t - 2 * step, v=t - step, p=p)
        for t, p in zip(moments, PRICES, strict=True)
    )
    return "\n".join([header, *lines, footer])


def across(label):
    return ",".join(label.format(h=hour, e=hour + 1) for hour in HOURS)


SHAPES = {
    "hours across": f"EUR/MWh\nDate,{across('{e}')}\n2027-06-15,{ACROSS}",
    "clock times across": f"Prices (€/MWh)\nDay,{across('{h:02}:00')},Average\n15.06.2027,{ACROSS},61",
    "periods across": f"Day-ahead prices for 15 June 2027 in EUR/MWh\nArea,{across('{h:02}-{e:02}')}\nNorth,{ACROSS}",
    "hours across, unnamed": f"Delivery date: 2027-06-15 (EUR/MWh)\n{across('H{e:02}')}\n{ACROSS}",
    "days across": down("EUR/MWh\n,15-06-2027,16-06-2027", "{h:02} - {e:02},{p},-", "Min,40,-"),
    "date in title": down("Prices for 15.06.2027\nHour,Price (EUR/MWh)", "{e},{p}", "Base,61"),
    "date beside a label": down(
        "Published:,2027-06-14 12:57\nDelivery day:,2027-06-15\n\nTime,EUR/MWh", "{h:02}:00 - {e:02}:00,{p}"
    ),
    "date in title, published beside": down("Tuesday 15 June 2027\nHour,EUR/MWh,Published", "{e},{p},2027-06-14 12:57"),
    "three columns": down("Year,Month,Day,Hour,Price EUR/MWh", "2027,6,15,{h},{p}"),
    "three columns, day first": down("Tag;Monat;Jahr;Stunde;Preis €/MWh", "15;6;2027;{e};{p}"),
    "three columns, no header": down("EUR/MWh", "15,06,2027,{e},{p}"),
    "bare hour": down("Time,EUR/MWh", "2027-06-15 {h},{p}"),
    "bare hour ending": down("Time,EUR/MWh", "15/06/2027 {e:02},{p}"),
    "bare hour in ISO": down("Time,EUR/MWh", "{u:%Y-%m-%dT%H}Z,{p}"),
    "date and period": down("Time;EUR/MWh", "15.06.2027 {h:02}:00-{e:02}:00;{p}"),
    "date, from and to": down("Date,From,To,EUR/MWh", "2027-06-15,{h},{e},{p}"),
    "three columns, from and to": down("Jahr;Monat;Tag;von;bis;€/MWh", "2027;06;15;{h:02}:00;{e:02}:00;{p}"),
    "three columns, hours across": f"Year,Month,Day,{across('H{e} (€/MWh)')}\n2027,6,15,{ACROSS}",
    "trading day": down("Trading day: 2027-06-15\nHour;€/MWh", "{e};{p}"),
    "auction and delivery": down("Auction 2027-06-14, delivery 2027-06-15\nHour;€/MWh", "{e};{p}"),
    "published hourly": down("Last updated,Date,Hour,EUR/MWh", "{u:%Y-%m-%d %H:07},2027-06-15,{e},{p}"),
    "day closed by 00:00": down("Date,Time,Period,EUR/MWh", "2027-06-15,{end:%H:%M},{e},{p}"),
    "seconds since 1970": "Time,EUR/MWh" + "".join(f"\n{1813010400 + 3600 * h},{p}" for h, p in enumerate(PRICES)),
    "digits only": down("Time,EUR/MWh", "20270615{h:02},{p}"),
    "end beside period": down("Stamp,Period,EUR/MWh", "{end:%Y-%m-%d %H:%M},{h:02}:00-{e:02}:00,{p}"),
    "end beside number": down("Stamp,Period,EUR/MWh", "{end:%Y-%m-%d %H:%M},{e},{p}"),
    "start beside number": down("Stamp,Period,EUR/MWh", "2027-06-15 {h:02}:00,{e},{p}"),
    "end in UTC": down("Interval,Interval end (UTC),EUR/MWh", "{end:%Y-%m-%d %H:%M},{v:%Y-%m-%d %H:%M},{p}"),
    "published first": down("Created,Date,Hour,EUR/MWh", "2027-06-14T10:57:03Z,2027-06-15,{e},{p}"),
    "published, unnamed": down("Version,Date,Hour,EUR/MWh", "2027-06-14 12:57,2027-06-15,{e},{p}"),
    "published at a time": down("Date,Published,Hour,EUR/MWh", "2027-06-15,12:57,{e},{p}"),
    "summary by hour": down("Date,Hour,EUR/MWh", "2027-06-15,{e},{p}", "2027-06-15,Average,61\n,Peak (9-20),70"),
    "summary of a block": down(
        "Date,Time,Kind,EUR/MWh", "2027-06-15,{h:02}:00-{e:02}:00,,{p}", "2027-06-15,08:00-20:00,Peak,70"
    ),
    "summary of a day": down("Time,Note,EUR/MWh", "2027-06-15 {h:02}:00,,{p}", "2027-06-15,Daily average,61"),
    "peak as a label": down("Time,Band,EUR/MWh", "2027-06-15 {h:02}:00,Peak,{p}"),
    "zone column": down("Time,Time zone,EUR/MWh", "{u:%Y-%m-%d %H:%M},UTC,{p}"),
    "offset column": down("Date,Time,Offset,EUR/MWh", "{v:%Y-%m-%d,%H:%M},+01:00,{p}"),
    "zone in title": down("All times in UTC\nTime,EUR/MWh", "{u:%Y-%m-%d %H:%M},{p}"),
    "zone in a note": down("Time,EUR/MWh", "{u:%Y-%m-%d %H:%M},{p}", "\nTimes are given in GMT"),
    "zone of the export": down("Exported 2027-06-14 11:00 UTC\nTime,EUR/MWh", "2027-06-15 {h:02}:00,{p}"),
    "area called west": down("Time,Zone,EUR/MWh", "2027-06-15 {h:02}:00,WEST,{p}"),
    "unit column": down("Time,Volume,Unit,Price,Unit", "2027-06-15 {h:02}:00,9,kWh,{p},EUR/MWh"),
    "unit in a note": down("Time,Price", "2027-06-15 {h:02}:00,{p}", "\nPrices are in euros per megawatt hour"),
}


def in_berlin(content, **answers):
    problem = typed(tariff=None, download=content, settings=settings_csv(start="2027-06-15 00:00", **BERLIN), **answers)
    return [(f"06-15 {start // 3600:02}:00+0200", (end - start) // 60, price) for start, end, price in problem.prices]


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(shape):
    assert in_berlin(SHAPES[shape]) == RIGHT


def test_a_zone_and_a_unit_in_number_formats():
    book = Workbook()
    book.active.append(["Time", "Price"])
    for hour, price in enumerate(PRICES):
        book.active.append([datetime(2027, 6, 14, 22) + timedelta(hours=hour), price])
        time, number = book.active[hour + 2]
        time.number_format, number.number_format = 'yyyy-mm-dd hh:mm "UTC"', '0.00 "€/MWh"'
    book.save(content := io.BytesIO())
    assert in_berlin(content.getvalue()) == RIGHT


@pytest.mark.parametrize("parts", [(1, 2, 3, 4), (0, 15, 30, 45)])
def test_an_hour_beside_its_quarter(parts):
    lines = [f"2027-06-15,{hour + 1},{part},{hour * 4 + n}" for hour in HOURS for n, part in enumerate(parts)]
    series = read("\n".join(["Date,Delivery hour,Interval,$/MWh", *lines]), **BERLIN)
    assert (len(series), series[5]) == (96, ("06-15 01:15+0200", 15, 0.005))


def test_hours_across_through_both_clock_changes():
    days = {"2027-03-14": 23, "2027-11-07": 25}
    lines = [",".join([day, *map(str, range(hours))]) for day, hours in days.items()]
    series = read("\n".join(["Date," + ",".join(map(str, range(1, 26))), *lines]), **NEW_YORK, unit="MWh")
    assert (series[22], series[-1]) == (("03-14 23:00-0400", 60, 0.022), ("11-07 23:00-0500", 60, 0.024))


def test_each_block_has_the_date_above_it():
    content = "".join(down(f"{day}.06.2027\nHour,EUR/MWh", "{e},{p}", "\n") for day in (15, 16))
    assert read(content, **BERLIN)[23:25] == [RIGHT[23], ("06-16 00:00+0200", 60, 0.04)]


@pytest.mark.parametrize(
    ("content", "key", "answer"),
    [
        (down("2027-06-14 / 2027-06-15\nHour,EUR/MWh", "{e},{p}"), "day", "2027-06-15"),
        (down("Time,Spot EUR/MWh,Grid fee,Total", "2027-06-15 {h:02}:00,1,2,{p}"), "column", "Total"),
        (down("Time,Spot EUR/MWh,Tax", "2027-06-15 {h:02}:00,0,{p}"), "column", "Spot EUR/MWh + Tax"),
        (f"2027-06-15 EUR/MWh\n,{across('{e}')}\nA,{across('1')}\nB,{ACROSS}", "column", "B"),
    ],
    ids=range(4),
)
def test_the_right_answer_is_on_offer(content, key, answer):
    asked = question(content, **BERLIN)
    assert (asked.key.partition(":")[0], answer in asked.options) == (f"price-{key}", True)
    assert read(content, **BERLIN, **{key: answer}) == RIGHT


def test_hours_that_may_count_from_0_or_from_1_are_asked_about():
    content = "Date,Hour,EUR/MWh\n" + "".join(f"2027-06-15,{hour},50\n" for hour in range(13, 24))
    assert question(content, **BERLIN).key == "price-stamps"
    assert read(content, **BERLIN, stamps="start")[0][0] == "06-15 13:00+0200"


@pytest.mark.parametrize(
    ("header", "factor"),
    [("GR (EUR/MWh)", 0.001), ("Zone C $/MWh", 0.001), ("CT ($/kWh)", 1), ("€ct/kWh", 0.01), ("Cena (gr/kWh)", 0.01)],
)
def test_an_areas_code_is_not_a_coin(header, factor):
    assert price_factor(header) == factor


def test_any_damage_to_a_shape_gives_prices_or_an_input_error():
    rng, refused = random.Random(1), 0
    texts = [*SHAPES.values(), *(printed for _, printed in TARIFFS.values())]
    odd = ["", "-", "x", "0", "25", "99:99", "2027-02-30", "2027-06-15", "Jun-Sep", "8-25", "13 pm", "UTC", "1e999"]
    for text in texts:
        cells = re.split("([,;\n])", text)
        for _ in range(rng.choice([1, 3, 20])):
            cells[rng.randrange(min(len(cells), rng.choice([20, 400])))] = rng.choice(odd)
        try:
            problem = typed(tariff=None, download="".join(cells), settings=settings_csv(start="2027-06-15", **BERLIN))
            assert problem.tariff or problem.prices
        except InputError:
            refused += 1
    assert 0 < refused < len(texts)
