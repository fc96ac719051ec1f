import json

from openpyxl import load_workbook

from tests.dashboard.desk import Desk
from tests.shops import csv_files, rhfsp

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


def test_an_erp_trio_is_mapped_planned_exported_and_known_next_week(desk, tmp_path):
    desk.upload(*week(tmp_path, 1, "W1;70012;Board;120;08.01.2031;X\nW2;70012;Board;30;10.01.2031;Y"))
    desk.choose("What does 'Capacity'", "Number of machines").choose("What does 'Basic finish date'", "Due date")
    desk.choose("Which column of routings", "F: Std. value, per piece").choose("What does 'Labor time", "Not used")
    desk.choose("In which unit is 'Std", "seconds").press("Use this start")
    desk.sees("Order W1, 120 pieces: Drill 0.6 h, Plate 0.45 h")

    desk.pick("File or sheet", "routings_week1.csv").choose("Unit of Std. value", "minutes")
    desk.sees("Order W1, 120 pieces: Drill 6.5 h, Plate 12.25 h", "24 h of work in all")
    (mapping := tmp_path / "mapping.json").write_bytes(desk.download("Download the mapping").read())

    header, *rows = load_workbook(desk.search().download("Export to Excel"))["Operations"].values
    step, start, end = map(header.index, ("Step", "Start (h)", "End (h)"))
    hours = {(row[0], row[step]): round(row[end] - row[start], 6) for row in rows if isinstance(row[step], int)}
    assert hours == {("W1", 10): 6.5, ("W1", 20): 24.5, ("W2", 10): 2, ("W2", 20): 6.5}

    files = week(tmp_path, 2, "W3;70012;Board;10;15.01.2031;X")
    later = Desk().upload(*files).press("Use this data")
    later.sees("Read with the remembered mapping", "Order W3, 10 pieces: Drill 1 h, Plate 1.25 h", "Next: optimise")
    assert "to answer" not in later.text
    jobs = json.loads(rhfsp("check", *files, "--mapping", mapping).stdout)["Jobs"]
    assert [row["hours"] for row in jobs] == [1, 1.25]
