"""Exports in the layouts of ERP systems and of plants in five languages. All names and numbers are made up."""

from pathlib import Path

import pytest

from rhfsp_core import InputError
from tests.reading.test_rows_that_count import SHOP, to_do

EXPORTS = Path(__file__).parents[1] / "fixtures" / "exports"
MACHINE_LISTS = {"Workstation", "Work_Centers", "Maschinen", "maquinas", "postes", "macchine", "machines"}
FOR_THE_ORDER = {"per:Jobs": "per order"}
IN_MINUTES = {"unit:Jobs.hours": "minutes"} | FOR_THE_ORDER

# Each has the answers that it takes, and then the hours of the steps that are still to do.
CASES = {
    "sap": (
        {"meaning:COOIS_headers.csv:Basic finish date": "due"} | FOR_THE_ORDER,
        {"1000451": [3.583333], "1000453": [3]},
    ),
    "sap-german": ({"meaning:Auftraege.csv:Eckendtermin": "due"}, {"1000451": [5.5, 2.75]}),
    "erpnext": (
        {"rows:Workstation.csv:Status:Off": "keep them"} | IN_MINUTES,
        {"MFG-WO-2027-00001": [1.5], "MFG-WO-2027-00003": [1, 0.5]},
    ),
    "erpnext-tables": ({"per:Routes": "per piece"}, {"WO-1": [3, 1.5], "WO-3": [1]}),
    "erpnext-job-cards": (FOR_THE_ORDER, {"WO-1": [1.5], "WO-2": [1]}),
    "odoo": (IN_MINUTES, {"WH/MO/00001": [2.75], "WH/MO/00003": [1.5, 0.75]}),
    "odoo-nested": ({"unit:Jobs.hours": "minutes"}, {"WH/MO/00001": [2.75]}),
    "odoo-fields": ({"unit:Routes.hours": "minutes", "per:Routes": "per piece"}, {"MO1": [3, 1.5], "MO3": [1, 0.5]}),
    "business-central": (
        {
            "rows:Work_Centers.csv:Blocked:Yes": "leave them out",
            "per:Routes": "per piece",
            "meaning:Routing_Lines.csv:Scrap Factor %": "scrap_percent",
        },
        {"101001-10000": [3.561224, 1.780612], "101001-20000": [1.5], "101003-10000": [1.520408, 0.760204]},
    ),
    "business-central-routing": (
        {
            "meaning:Prod_Order_Routing.csv:Starting Date-Time": "not used",
            "meaning:Prod_Order_Routing.csv:Ending Date-Time": "not used",
            "per:Jobs": "per piece",
        },
        {"101001": [2.75], "101003": [1.5]},
    ),
    "dynamics-365": (
        {
            "column:Jobs.job": "A: Production",
            "meaning:Production_orders.csv:Report remainder as finished": "open_quantity",
        },
        {"P000101": [3.5, 1.75], "P000103": [1.5, 0.75]},
    ),
    "epicor": (FOR_THE_ORDER, {"J1": [1.75], "J3": [1.5]}),
    "german": ({"day-starts:Maschinen.csv": "06:00"}, {"24001-1": [3.5, 1.75], "24001-2": [1, 0.5]}),
    "spanish": ({}, {"OF-1": [3.5, 1.75], "OF-3": [1.5, 0.75]}),
    "french": ({"day-starts:postes.csv": "06:00"}, {"501": [3.5, 1.75], "503": [1.5, 0.75]}),
    "italian": ({}, {"501": [3.5, 1.75], "503": [1.5, 0.75]}),
    "chinese": ({}, {"W1": [3]}),
    "four-tables": ({}, {"J1": [3, 2], "J2": [1]}),
    "two-matrices": ({}, {"1": [3, 2, 1], "2": [1, 3, 3]}),
}


@pytest.mark.parametrize("name", CASES)
def test_an_export_is_read_right_after_only_these_questions(name):
    answers, right = CASES[name]
    files = {path.stem: path.read_bytes() for path in sorted((EXPORTS / name).iterdir())}
    files = {"machines": SHOP if MACHINE_LISTS.isdisjoint(files) else None} | files
    given = {}
    while given != answers:
        with pytest.raises(InputError) as caught:
            to_do(given, **files)
        for question in (fault.question for fault in caught.value.faults):
            assert question and question.key not in given, caught.value
            assert answers[question.key] in question.options
            given[question.key] = answers[question.key]
    assert to_do(answers, **files) == right
