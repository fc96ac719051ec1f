import zipfile
from dataclasses import replace
from datetime import datetime

import pytest
from openpyxl import load_workbook

from rhfsp_core import evaluate, export_plan, read_problem
from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.editing.pins import pin
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.problem import StepStatus
from rhfsp_core.workbook.vocabulary import EXPORTED_SHEETS
from tests.analysis.on_paper import billed, furnace, moulding, replanned, review_of
from tests.shops import settings_csv, typed


@pytest.fixture(scope="module")
def exported(plant_result, tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "plan.xlsx"
    export_plan(plant_result, plant_result.balanced, path)
    return path


@pytest.mark.filterwarnings("error")
def test_the_export_opens_again_as_the_same_problem(exported, plant):
    assert read_problem(exported) == plant


def test_totals_agree_across_sheets(exported, plant_result):
    book, plan = load_workbook(exported), plant_result.balanced
    summary = dict(book["Summary"].values)
    assert (summary["Cost (EUR)"], summary["Energy (kWh)"]) == pytest.approx((plan.cost, plan.energy_kwh))
    for sheet, last_total in (("Operations", 1), ("Hourly load", 1), ("Energy", 2)):
        totals = [[cell for cell in row if cell is not None][-1] for row in book[sheet].values if row[0] == "Total"]
        assert totals == pytest.approx([plan.cost] * last_total)
    hourly = sum(row[-1] for row in book["Hourly load"].values if isinstance(row[0], datetime))
    of_site = sum(part.cost for part in Accounts(plant_result.problem, plan).site_parts)
    assert hourly + of_site == pytest.approx(plan.cost)
    assert next(row[3] for row in book["Front"].values if "this plan" in str(row[-1])) == pytest.approx(plan.cost)


def test_no_name_in_the_printed_gantt_is_cut_by_the_edge_of_a_page(exported):
    sheet = load_workbook(exported)["Gantt"]
    last_columns = [edge.id for edge in sheet.col_breaks.brk]
    assert last_columns
    assert not sheet.sheet_properties.pageSetUpPr or not sheet.sheet_properties.pageSetUpPr.fitToPage
    assert not [
        cell for cell in sheet.merged_cells.ranges for edge in last_columns if cell.min_col <= edge < cell.max_col
    ]


def test_it_is_fit_to_hand_out(exported, plant):
    book = load_workbook(exported)
    assert set(book.sheetnames[: book.sheetnames.index("Jobs")]) <= set(EXPORTED_SHEETS)
    assert all(sheet.freeze_panes and sheet.column_dimensions["A"].width for sheet in book)
    assert sum(isinstance(row[1], datetime) for row in book["Dispatch"].values) == len(plant.operations)
    assert {job.name for job in plant.jobs} <= {cell for row in book["Gantt"].values for cell in row}
    assert b"'Hourly load'!" in zipfile.ZipFile(exported).read("xl/charts/chart1.xml")


@pytest.mark.parametrize(
    ("made", "own_sheets"),
    [(furnace, {"Bill", "Batches", "Waits"}), (billed, {"Bill"}), (replanned, {"Changes"})],
)
def test_each_group_of_rules_adds_its_sheets_and_the_export_still_opens(made, own_sheets, tmp_path):
    review = made()
    export_plan(review.result, review.plan, path := tmp_path / "plan.xlsx")
    export_plan(bare := evaluate(typed()), bare.fastest, tmp_path / "plain.xlsx")
    book, plain = load_workbook(path), load_workbook(tmp_path / "plain.xlsx")
    assert set(book.sheetnames[: book.sheetnames.index("Jobs")]) - set(plain.sheetnames) == own_sheets
    assert [row[-1] for row in book["Operations"].values if row[0] == "Total"] == pytest.approx([review.plan.cost])
    assert read_problem(path) == review.problem


@pytest.mark.parametrize("name", ["=1+1", "<b>x</b>", "@SUM(A1)", "{=A1}", "http://a.example", "<r>x</r>", "007"])
def test_names_stay_text(name, tmp_path):
    problem = typed(
        jobs=f"job,stage,hours,family\n{name},{name},1,{name}",
        machines=f"machine,stage,power_kw\n{name},{name},1",
        settings=settings_csv(currency=name),
    )
    result = evaluate(problem)
    export_plan(result, result.fastest, tmp_path / "plan.xlsx")
    book = load_workbook(tmp_path / "plan.xlsx")
    assert not any(cell.data_type == "f" or cell.hyperlink for sheet in book for row in sheet for cell in row)
    assert book["Operations"]["A2"].value.strip() == name
    assert read_problem(tmp_path / "plan.xlsx") == problem


def test_a_broken_plan_is_not_exported(plant_result, tmp_path):
    plan = replace(plant_result.fastest, cost=1.0)
    with pytest.raises(BrokenPlanError):
        export_plan(replace(plant_result, plans=(plan,)), plan, tmp_path / "plan.xlsx")
    assert list(tmp_path.glob("*.*")) == []


def test_people_tools_and_material_have_their_sheets_and_the_export_still_opens(tmp_path):
    review = moulding()
    export_plan(review.result, review.plan, path := tmp_path / "plan.xlsx")
    book = load_workbook(path)
    assert {"Shift lists", "Crew lists", "People and tools", "Upkeep times", "Stock levels"} < set(book.sheetnames)
    summary = dict(book["Summary"].values)
    assert [summary[f"{name} (EUR)"] for name in ("Electricity", "Labour", "Total cost")] == [64, 140, 204]
    assert len(book["Shift lists"].row_breaks.brk) == 2
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert read_problem(path) == review.problem


def test_an_edited_plan_is_exported_with_its_pins(tmp_path):
    review = review_of(typed(), "Saw 3-4")
    result = pin(review.result, review.plan, [0])
    export_plan(result, result.own, tmp_path / "plan.xlsx")
    assert read_problem(tmp_path / "plan.xlsx").status == (StepStatus("A", 1, "pinned", "Saw", 3 * HOUR),)


def test_the_repeated_hour_is_marked_and_stays_a_date(tmp_path):
    problem = typed(settings=settings_csv(start="2027-10-31 00:00", timezone="Europe/Berlin"))
    review = review_of(problem, "Saw 2.5-3.5")
    assert [problem.clock.label(round(hours * HOUR)) for hours in (1.5, 2.5, 3.5, 4)] == [
        f"Sun 31 Oct, {time}" for time in ("01:30", "02:30 (summer time)", "02:30 (winter time)", "03:00")
    ]
    export_plan(review.result, review.plan, tmp_path / "plan.xlsx")
    start, end = load_workbook(tmp_path / "plan.xlsx")["Operations"]["F2:G2"][0]
    assert start.value == end.value == datetime(2027, 10, 31, 2, 30)
    assert [cell.number_format.split('"')[1] for cell in (start, end)] == [" (summer time)", " (winter time)"]
