from dataclasses import replace
from datetime import date

import pytest

from rhfsp_core import InputError
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import CrewRow, Delivery, StepName, Tool
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.progress.lists import read_list
from rhfsp_core.reading.reader import grids_in
from rhfsp_core.reading.replacing_sheets import read_over, read_plain, sheets_in
from rhfsp_core.reading.updating import read_update
from rhfsp_core.report.reading_outcome import outcome
from rhfsp_core.workbook.plain_form import for_planning, plain_sheets
from tests.shops import faults_of, settings_csv, typed

PLANT = {
    "machines": "machine,stage,power_kw\nP01,Press,20\nP02,Press,20\nBench,Pack,1",
    "settings": settings_csv(start="2027-01-04 06:00"),
    "jobs": None,
}
ORDERS = "Work Order,Item,Order Qty\nW1,CAP,100\nW2,LID,50\nW3,KIT,40"
ROUTINGS = (
    "Item,Oper No,Work Center,Run Time (min/pc),{}\nCAP,10,Press,0.6,{}\nCAP,20,Pack,0.3,\nLID,10,Press,1.2,{}\n"
    "KIT,10,Pack,3,\nKIT,20,Pack,1.5,"
)
CHANGEOVERS = "machine,from_family,to_family,hours\nPress,any,MD-1,1\nPress,any,MD-2,2"
ERP = PLANT | {"orders": ORDERS, "routings": ROUTINGS.format("Remark", "", "")}
BOM = "Parent Item,Component,Qty Per\nCAP,PP,0.02\nKIT,CAP,2\nKIT,LID,1"
STOCK = "Item,Description,Location,On Hand\nPP,Resin,A,2\nPP,Resin,B,-0.5\nOIL,Oil,A,9"
PURCHASES = (
    "PO Number,Supplier,Material,Order Qty,Received Qty,Delivery Date,Status\n"
    "4501,Acme,PP,10,4,2027-01-05 10:00,Open\n4502,Acme,PP,99,0,2027-01-06 10:00,Cancelled"
)


def with_moulds(header="Mold"):
    return ERP | {"routings": ROUTINGS.format(header, "MD-1", "MD-2")}


def answered(files, **answers):
    """The problem, which must also survive the plain form."""
    problem = typed(Report({key.replace("_", "-"): answer for key, answer in answers.items()}), **files)
    assert read_plain(plain_sheets(problem), Report()) == problem
    return problem


def question_of(files):
    (fault,) = faults_of(**files)
    return fault.question


def of_steps(problem, field):
    return {
        (job.name, step.number): getattr(step, field)
        for job in problem.jobs
        for step in job.steps
        if getattr(step, field)
    }


@pytest.mark.parametrize("header", ["Mould No.", "Tool", "Tools", "Die"])
def test_a_column_of_tools_raises_one_question(header):
    question = question_of(with_moulds(header))
    assert (question.key, question.options) == ("tools", ("one of each", "not used"))
    problem = answered(with_moulds(header), tools="one of each")
    assert problem.tooling == (Tool("MD-1", 1), Tool("MD-2", 1))
    assert of_steps(problem, "needs") == {("W1", 10): (("MD-1", 1),), ("W2", 10): (("MD-2", 1),)}
    assert problem.routes[0].steps[0].needs == (("MD-1", 1),)
    assert for_planning(answered(with_moulds(header), tools="not used")) == for_planning(typed(**ERP))


def test_tools_that_no_two_steps_share_are_not_worth_a_question():
    jobs = "Order,Work centre,Hours,Fixture\nA,Cut,1,F1\nB,Cut,1,"
    assert answered({"jobs": jobs + "F2"}).tooling == (Tool("F1", 1), Tool("F2", 1))
    assert question_of({"jobs": jobs + "F1"}).key == "tools"


def test_the_same_question_settles_the_changeovers():
    files = with_moulds() | {"changeovers": CHANGEOVERS}
    both, tools_only, changeovers_only, _ = (answered(files, tools=each) for each in question_of(files).options)
    for problem, are_held, go_by in ((both, True, True), (tools_only, True, False), (changeovers_only, False, True)):
        assert bool(problem.tooling) == bool(of_steps(problem, "needs")) == are_held
        assert [each.recipe for each in problem.operations[:3]] == (["MD-1", "MD-1", "MD-2"] if go_by else [None] * 3)


def test_a_mould_is_no_family_where_that_would_give_another_step_a_changeover():
    files = with_moulds() | {"changeovers": CHANGEOVERS.replace("Press", "all")}
    problem = answered(files, tools="one of each, and changeovers go by them")
    assert [each.recipe for each in problem.operations[:3]] == ["MD-1", None, "MD-2"]


@pytest.mark.parametrize(
    "tools",
    [
        {"tooling": "name,count\nMD-1,1\nMD-2,1"},
        {"molds": "Mold No,Description,Location\nMD-1,Cap mould,Rack 1\nMD-2,Lid mould,Rack 2"},
        {"tools": "Tool,Qty\nMD-1,1\nMD-2,1"},
    ],
)
def test_with_a_list_of_tools_nothing_is_asked(tools):
    files = with_moulds() | {"changeovers": CHANGEOVERS}
    assert answered(files | tools) == answered(files, tools="one of each, and changeovers go by them")


def test_tools_that_the_list_lacks_are_asked_about_together():
    files = with_moulds() | {"tooling": "name,count\nMD-1,2"}
    assert question_of(files).key == "tools-unlisted"
    assert answered(files, tools_unlisted="one of each").tooling == (Tool("MD-1", 2), Tool("MD-2", 1))


def test_a_tool_column_that_names_machines_keeps_its_meaning():
    problem = answered(ERP | {"routings": ROUTINGS.format("Tool", "P01", "P02")})
    assert of_steps(problem, "machines") == {("W1", 10): (("P01", None),), ("W2", 10): (("P02", None),)}


def test_an_orders_mould_goes_to_the_stage_that_changes_over_or_that_the_planner_names():
    files = ERP | {"orders": "Work Order,Item,Order Qty,Mold\nW1,CAP,100,MD-1\nW3,KIT,40,"}
    problem = answered(files | {"changeovers": CHANGEOVERS}, tools="one of each, and changeovers go by them")
    assert (of_steps(problem, "needs"), problem.jobs[0].family) == ({("W1", 10): (("MD-1", 1),)}, "MD-1")
    with pytest.raises(InputError) as caught:
        answered(files, tools="one of each")
    assert [fault.question.options for fault in caught.value.faults] == [("Press", "Pack", "every step")]
    assert [*of_steps(answered(files, tools="one of each", tool_stage="Pack"), "needs")] == [("W1", 20)]


def test_orders_with_their_own_mould_or_head_count_keep_a_route():
    orders = (
        "Work Order,Item,Order Qty,Mold,Operators\nW1,LID,10,MD-1,1\nW2,LID,20,MD-2,2\nW3,LID,30,MD-1,1\nW4,LID,5,,"
    )
    files = ERP | {"orders": orders, "crews": "name,count\nOperator,3"}
    problem = answered(files, tools="one of each")
    first, second = "LID (MD-1; Operator)", "LID (MD-2; Operator=2)"
    assert [job.route for job in problem.jobs] == [first, second, first, "LID"]
    assert {route.name: route.steps[0].needs for route in problem.routes}[second] == (("MD-2", 1), ("Operator", 2))
    assert updated(problem, orders=orders) == problem


def test_a_list_of_where_orders_stand_leaves_them_on_their_variants():
    problem = answered(ERP | {"orders": "Work Order,Item,Order Qty,Mold\nW1,LID,10,MD-1"}, tools="one of each")
    (grid,) = grids_in([Source("wip.csv", b"job,route,quantity,step\nW1,LID,20,10")], Report())
    (job,) = read_list(problem, grid, 0, Report()).jobs
    assert (job.route, job.steps[0].hours, job.steps[0].needs) == ("LID (MD-1)", 0.4, (("MD-1", 1),))


def test_seconds_per_piece_come_to_round_hours():
    routings = "Item,Work Center,Setup (min),Run Time (sec/pc)\nCAP,Press,15,5"
    problem = answered(ERP | {"orders": "Work Order,Item,Order Qty\nW1,CAP,5760", "routings": routings})
    assert problem.jobs[0].steps[0].hours == 8.25


def test_a_mould_that_is_the_family_is_the_same_shop_as_the_plain_one():
    problem = answered(with_moulds() | {"changeovers": CHANGEOVERS}, tools="one of each, and changeovers go by them")
    assert (problem.jobs[0].family, of_steps(for_planning(problem), "recipe")) == ("MD-1", {})


@pytest.mark.parametrize("header", ["Crew size", "No. of operators"])
def test_a_head_count_of_a_machine_or_a_step_is_a_need(header):
    crews = {"crews": "name,count\nOperator,3"}
    machines = ERP | {"machines": f"machine,stage,power_kw,{header}\nP01,Press,20,0.5\nP02,Press,20,0\nBench,Pack,1,2"}
    assert [each.needs for each in answered(machines | crews).machines] == [
        (("Operator", 0.5),),
        (),
        (("Operator", 2),),
    ]
    steps = ERP | {"routings": ROUTINGS.format(header, 2, 1)}
    assert of_steps(answered(steps | crews), "needs") == {
        ("W1", 10): (("Operator", 2),),
        ("W2", 10): (("Operator", 1),),
    }
    assert question_of(steps).options[:2] == ("2", "3")
    assert answered(steps, crew="3") == answered(steps | crews)
    assert answered(steps, crew="3").crews == (CrewRow("Operator", 3),)


def test_the_crew_is_asked_for_unless_the_header_names_it():
    crews = {"crews": "name,count\nSetter,2\nOperator,3"}
    assert question_of(ERP | crews | {"routings": ROUTINGS.format("Crew size", 2, 1)}).options[:2] == (
        "Setter",
        "Operator",
    )
    problem = answered(ERP | crews | {"routings": ROUTINGS.format("Operators", 2, 1)})
    assert problem.jobs[0].steps[0].needs == (("Operator", 2),)


def test_an_operators_name_or_badge_is_no_head_count():
    for values in (("Anna", "Ben"), (10457, 10458)):
        assert not of_steps(answered(ERP | {"routings": ROUTINGS.format("Operator", *values)}), "needs")


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Parent Order", ("W3", "W3", "SO-9")),
        ("Superior order", ("W3", "w3", "")),
        ("Predecessors", ("", "", '"W1, W2"')),
        ("Depends on", ("-", "none", "W1;W2;W0")),
    ],
)
def test_a_kit_waits_for_its_parts(header, values):
    orders = "\n".join(f"{line},{value}" for line, value in zip(ORDERS.split("\n"), (header, *values), strict=True))
    problem = answered(ERP | {"orders": orders})
    assert of_steps(problem, "after") == {("W3", 10): (StepName("W1"), StepName("W2"))}
    assert problem.routes


@pytest.mark.parametrize(
    "jobs",
    [
        "Job,Step,Stage,Hours,Predecessors\nA,10,Cut,1,\nA,20,Cut,1,10\nB,10,Cut,1,\nB,20,Cut,1,10; A-10",
        'Op ID,Job,Step,Stage,Hours,Predecessor\n1,A,10,Cut,1,\n2,A,20,Cut,1,1\n3,B,10,Cut,1,\n4,B,20,Cut,1,"3,1FS"',
    ],
)
def test_a_steps_predecessors_are_its_jobs_own_steps_or_other_jobs(jobs):
    assert of_steps(answered({"jobs": jobs}), "after") == {("B", 20): (StepName("A", 10),)}


@pytest.mark.parametrize(("cell", "words"), [("20", "cannot follow"), ("20SS+2h", "must end first")])
def test_a_predecessor_that_cannot_be_kept_is_refused(cell, words):
    (fault,) = faults_of(jobs=f"Job,Step,Stage,Hours,Predecessors\nA,10,Cut,1,{cell}\nA,20,Cut,1,")
    assert (fault.where, words in fault.what) == ("jobs.csv, cell E2", True)


@pytest.mark.parametrize("names", [("bom", "stock", "purchase_orders"), ("export1", "export2", "export3")])
def test_a_bill_of_materials_with_stock_and_purchases(names):
    problem = answered(ERP | dict(zip(names, (BOM, STOCK, PURCHASES), strict=True)))
    assert of_steps(problem, "uses") == {("W1", 10): (("PP", 2),), ("W3", 10): (("CAP", 80), ("LID", 40))}
    assert of_steps(problem, "makes") == {("W1", 20): (("CAP", 100),), ("W2", 10): (("LID", 50),)}
    assert problem.materials == (Delivery("PP", 1.5), Delivery("PP", 6, 28 * HOUR))
    assert problem.routes[2].steps[0].uses == (("CAP", 2), ("LID", 1))


def test_a_bills_step_base_quantity_and_scrap_count():
    bom = "Material,Component,Quantity,Base quantity,Operation,Scrap %\nKIT,BOX,5,10,20,10"
    problem = answered(ERP | {"bom": bom, "inventory": "Material,Qty\nBOX,22"})
    assert of_steps(problem, "uses") == {("W3", 20): (("BOX", 22),)}


def test_what_is_short_is_named_and_not_ordered():
    (fault,) = faults_of(**ERP | {"bom": BOM, "stock": STOCK})
    assert "'PP' is short by 0.5" in fault.what and "'W1'" in fault.what


def test_a_component_that_no_list_has_is_asked_about_only_beside_a_stock_list():
    assert [*of_steps(answered(ERP | {"bom": BOM}), "uses")] == [("W3", 10)]
    files = ERP | {"bom": BOM + "\nKIT,BOX,1", "stock": STOCK + "\nPP,Resin,C,5"}
    enough, none = question_of(files).options
    assert "BOX" not in str(of_steps(answered(files, unlisted_material=enough), "uses"))
    with pytest.raises(InputError, match="'BOX' is short by 40"):
        answered(files, unlisted_material=none)


def test_a_fresh_stock_list_replaces_the_stock_and_keeps_the_deliveries():
    problem, report = answered(ERP | {"bom": BOM, "stock": STOCK, "purchases": PURCHASES}), Report()
    fresh = read_over(problem, grids_in([Source("stock.csv", b"Item,On Hand\nPP,7")], report), report)
    assert fresh == replace(problem, materials=(Delivery("PP", 6, 28 * HOUR), Delivery("PP", 7)))


def updated(problem, answers=None, **files):
    report = Report(answers)
    grids = grids_in([Source(f"{name}.csv", text.encode()) for name, text in files.items()], report)
    assert sheets_in(grids, report)
    return read_update(problem, grids, report, date(2027, 1, 1)).problem


def test_fresh_purchases_alone_are_not_taken_for_orders():
    problem = answered(ERP | {"bom": BOM, "stock": STOCK, "purchases": PURCHASES})
    fresh = updated(problem, export=PURCHASES.replace("10,4,", "10,1,"))
    assert fresh == replace(problem, materials=(Delivery("PP", 1.5), Delivery("PP", 9, 28 * HOUR)))
    assert updated(problem, stock="Item,On Hand\nPP,7").materials[-1] == Delivery("PP", 7)


@pytest.mark.parametrize("ending", [", and changeovers go by them", ", but changeovers do not go by them"])
def test_the_same_files_next_week_give_the_same_shop(ending):
    weekly = {"orders": ORDERS, "routings": with_moulds()["routings"], "bom": BOM, "stock": STOCK, "po": PURCHASES}
    problem = answered(PLANT | weekly | {"changeovers": CHANGEOVERS}, tools="one of each" + ending)
    assert updated(problem, {"tools": "one of each" + ending}, **weekly) == problem


@pytest.mark.parametrize(("header", "used"), [("Required Qty", 2), ("Qty per piece", 200)])
def test_an_orders_own_components_are_for_the_whole_order_unless_said_otherwise(header, used):
    problem = answered(ERP | {"components": f"Work Order,Component,{header}\nW1,PP,2", "stock": "Item,Stock\nPP,500"})
    assert of_steps(problem, "uses") == {("W1", 10): (("PP", used),)}


def test_a_list_with_dates_is_never_taken_for_stock_by_a_guess():
    files = ERP | {"bom": BOM, "export": "PO,Item,Qty,PO Date,{}\n45,PP,5,2026-12-01,2027-01-05"}
    problem = answered(files | {"export": files["export"].format("Expected Date")})
    assert problem.materials == (Delivery("PP", 5, 18 * HOUR),)
    assert question_of(files | {"export": files["export"].format("When")}).key == "column:Purchases.arrives"


def test_the_outcome_says_what_else_is_planned_with():
    problem = answered(with_moulds() | {"bom": BOM}, tools="one of each")
    assert outcome(problem, {})[3:] == ["Also planned with: 2 tools, 2 materials."]
