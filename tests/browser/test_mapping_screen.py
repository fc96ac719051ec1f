import json

from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.browser.driver import Planner
from tests.browser.test_data_page import csv_files
from tests.shops import rhfsp

ORDERS = "MO Ref;Material No.;Material text;Ordered Qty;Basic finish date;Customer\n"
ROUTINGS = (
    "Material No.;Oper.;Work Ctr;Control key;Set-up (min);Std. value;Labor time (min)\n"
    "70012;0010;Drill;PP01;30;3;2\n70012;0020;Plate;PP01;15;6;1"
)
WORK_CENTRES = "Work Ctr;Description;Capacity;Time Efficiency;Rated kW\nDrill;CNC;2;100;12\nPlate;Cu line;1;50;30"
TARIFF = "from,to,price\n22,6,0.1\n6,22,0.2"


def week(folder, number, orders):
    texts = {"orders": ORDERS + orders, "routings": ROUTINGS, "work_centres": WORK_CENTRES, "tariff": TARIFF}
    return csv_files(folder, **{f"{name}_week{number}": text for name, text in texts.items()})


def test_an_erp_trio_is_mapped_planned_exported_and_known_next_week(planner, browser, server, tmp_path):
    planner.upload(*week(tmp_path, 1, "W1;70012;Board;120;08.01.2031;X\nW2;70012;Board;30;10.01.2031;Y"))
    planner.choose("What does 'Capacity'", "Number of machines")
    planner.choose("What does 'Basic finish date'", "Due date")
    planner.choose("Which column of routings", "F: Std. value, per piece")
    planner.choose("What does 'Labor time", "Not used")
    planner.choose("In which unit is 'Std", "seconds")
    planner.press("Use this start")
    planner.sees("Order W1, 120 pieces: Drill 0.6 h, Plate 0.45 h")
    planner.settle()
    assert planner.button("Next: optimise").bounding_box()["y"] < planner.page.viewport_size["height"]

    planner.pick("routings_week1.csv")
    planner.choose("Unit of Std. value", "minutes")
    planner.sees("Order W1, 120 pieces: Drill 6.5 h, Plate 12.25 h")
    planner.sees("24 h of work in all")
    mapping = planner.download("Download the mapping", tmp_path / "mapping.json")

    planner.start_search(seconds=1)
    planner.wait_for_results()
    header, *rows = load_workbook(planner.download("Export to Excel", tmp_path / "plan.xlsx"))["Operations"].values
    start, end = header.index("Start (h)"), header.index("End (h)")
    hours = {row[:2]: round(row[end] - row[start], 6) for row in rows if isinstance(row[1], int)}
    assert hours == {("W1", 10): 6.5, ("W1", 20): 24.5, ("W2", 10): 2, ("W2", 20): 6.5}

    files, later = week(tmp_path, 2, "W3;70012;Board;10;15.01.2031;X"), Planner(browser, server.url)
    later.upload(*files)
    later.sees("Read with the remembered mapping")
    later.sees("Order W3, 10 pieces: Drill 1 h, Plate 1.25 h")
    expect(later.button("Next: optimise")).to_be_visible()
    expect(later.page.get_by_text("to answer")).to_have_count(0)
    assert [row["hours"] for row in json.loads(rhfsp("check", *files, "--mapping", mapping).stdout)["Jobs"]] == [
        1,
        1.25,
    ]
