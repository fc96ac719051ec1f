"""People, tools, upkeep, assemblies, stock and lots, carried through an advance and through the entries."""

from dataclasses import replace
from datetime import datetime

import pytest

from rhfsp_core import InputError, advance, export_plan
from rhfsp_core.model.clock import HOUR, Clock
from rhfsp_core.model.problem import Absence, Changeover, Delivery, StepName, Tool, UpkeepTask
from rhfsp_core.model.published import published_plan
from rhfsp_core.model.result import Result
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.reader import grids_in
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.replanning.changes.events import Cancelled, DoAgain, NewOrder, RunsLong, Urgent
from rhfsp_core.replanning.changes.supplies import Away, DeliveryDiffers, MoreOrFewer, StockCounted, UpkeepDiffers
from rhfsp_core.replanning.holding.terms import Terms, held
from rhfsp_core.replanning.imports.exported import dispatch_lists, published_in
from rhfsp_core.replanning.imports.files import Files
from rhfsp_core.replanning.published import Published
from rhfsp_core.replanning.situation import Situation
from rhfsp_core.report.template import problem_workbook
from rhfsp_core.verifier import Verifier
from rhfsp_core.workbook.plain_form import plain_sheets
from tests.by_hand import written_plan
from tests.presses import crew, job, one, presses, step
from tests.replanning import morning

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CLOCK = Clock(datetime(2027, 1, 4))

WORKS = presses(
    job(
        "Frame",
        step(2, uses=one("Steel", 10), makes=one("Blank", 4)),
        family="red",
        item="F-1",
        details=one("Customer", "Acme"),
    ),
    job("Lid", step(2, uses=one("Steel", 20), needs=one("Mould")), family="blue"),
    job("Kit", step(2, "Bake", after=(StepName("Frame"),), uses=one("Blank", 4))),
    job("Rail", step(4, transfer_lots=4), step(4, min_wait=0.5)),
    press={"changeover_needs": one("Setter")},
    clock=CLOCK,
    changeovers=[Changeover("Mould", None, None, 1)],
    crews=[crew("Setter", 1)],
    tooling=[Tool("Mould", 1)],
    absences=[Absence("Setter", 3 * HOUR, 6 * HOUR)],
    upkeep=[UpkeepTask("Oil", "Oven", 2, 0, 20 * HOUR, one("Setter"))],
    materials=[Delivery("Steel", 15), Delivery("Steel", 30, 4 * HOUR)],
)
PLAN = "P1 0-2, P1 5-7@2, Oven 2-4, P2 6-10, P1 7.5-11.5 | 6"
RESULT = Result(WORKS, (written_plan(WORKS, PLAN),))


def at(hour):
    return CLOCK.local(hour * HOUR)


def situation(hour, *events, result=RESULT):
    now = Situation.at(Published.of(result, result.fastest), round(hour * HOUR)).after(*events)
    assert read_plain(plain_sheets(now.next_problem), Report()) == now.next_problem
    return now


def stock(problem):
    return {(row.material, row.at / HOUR): row.quantity for row in problem.materials}


def states(problem):
    return {f"{row.job}{row.step}": row.status for row in problem.status}


def rest_of_plan(problem):
    plan = published_plan(problem)
    assert Verifier(problem, plan.makespan).measure(plan.machine.tolist(), plan.timing).changes == 0
    return Result(problem, (plan,))


def test_the_published_plan_holds_at_every_half_hour_at_once_and_step_by_step():
    result = RESULT
    for half_hours in range(1, 23):
        problem = advance(RESULT, RESULT.fastest, half_hours / 2)
        assert read_plain(plain_sheets(problem), Report()) == problem
        assert rest_of_plan(problem).fastest.makespan_h == 11.5 - half_hours / 2
        result = rest_of_plan(advance(result, result.fastest, 0.5))
        assert stock(result.problem).items() >= {key: n for key, n in stock(problem).items() if n}.items()


def test_stock_is_what_has_been_delivered_made_and_used():
    assert stock(situation(1).next_problem) == {("Steel", 0): 5, ("Steel", 3): 30}
    assert stock(situation(2).next_problem)["Blank", 0] == 4
    assert stock(situation(6).next_problem) == {("Steel", 0): 15, ("Blank", 0): 0}
    assert stock(situation(1, DoAgain("Frame", 1), StockCounted("Steel", 12)).next_problem)["Steel", 0] == 12
    assert stock(situation(1, DoAgain("Frame", 1)).next_problem)["Steel", 0] == 5


def test_upkeep_is_open_then_holds_its_machine_and_then_is_gone():
    tasks = [situation(hour).next_problem.upkeep for hour in (1, 7, 8)]
    assert tasks == [
        (UpkeepTask("Oil", "Oven", 2, 0, 19 * HOUR, one("Setter"), 5 * HOUR),),
        (UpkeepTask("Oil", "Oven", 1, 0, HOUR, one("Setter"), 0),),
        (),
    ]
    assert situation(1, UpkeepDiffers("Oil", "Oven", True)).next_problem.upkeep == ()
    assert situation(8, UpkeepDiffers("Oil", "Oven", False)).next_problem.upkeep[0].hours == 2
    delayed = situation(7, RunsLong("Kit", 1, 20))
    assert [(task.hours, task.end / HOUR) for task in delayed.next_problem.upkeep] == [(2, 43)]
    assert any("can no longer be done by" in note.what for note in delayed.notes)
    assert held(situation(7, Away("Setter", 1, at(7), at(9))).next_problem, Terms()).contradictions == []


def test_a_changeover_under_way_keeps_its_setter():
    assert situation(2.5).next_problem.absences == (
        Absence("Setter", HOUR // 2, 7 * HOUR // 2),
        Absence("Setter", 0, HOUR // 2),
    )


def test_an_assembly_has_not_begun_while_its_part_or_its_material_is_missing():
    assert states(situation(3, RunsLong("Frame", 1, 2)).problem)["Kit1"] == "planned"
    late = situation(6, DeliveryDiffers("Steel", at(4), 30, at(9), 25))
    assert (states(late.problem)["Lid1"], stock(late.next_problem)["Steel", 3]) == ("planned", 25)
    short = Situation.at(late.published, HOUR, [DeliveryDiffers("Steel", at(4), 30, at(4), 10)])
    assert "Steel" in held(short.next_problem, Terms()).contradictions[0]


def test_a_step_that_takes_over_lots_is_held_up_with_the_one_before():
    assert states(situation(7, RunsLong("Rail", 1, 1)).next_problem)["Rail2"] == "planned"
    ends = {
        row.job: row.end / HOUR
        for row in situation(8, RunsLong("Rail", 1, 2)).next_problem.status
        if row.status == "running"
    }
    assert ends == {"Rail": 5.5, "Rail (rest of step 1)": 4}


def test_cancelling_a_part_asks_what_becomes_of_the_order_that_waits():
    with pytest.raises(InputError, match="these wait for it: 'Kit'"):
        situation(0, Cancelled("Frame"))
    assert [each.name for each in situation(0, Cancelled("Frame", "cancelled too")).problem.jobs] == ["Lid", "Rail"]
    alone = situation(0, Cancelled("Frame", "go ahead")).next_problem
    assert (alone.jobs[1].steps[0].after, stock(alone)["Blank", 0]) == ((), 4)


def test_more_or_fewer_people_and_tools():
    problem = situation(1, MoreOrFewer("Setter", 1, WORKS.crews[0]), MoreOrFewer("Mould", 2)).next_problem
    assert (problem.crews[0].count, problem.tooling[0].count) == (2, 3)


def test_fresh_files_keep_what_they_leave_out_and_may_wait_for_known_orders():
    files = {
        "jobs.csv": "job,stage,hours,after\nFrame,Mould,3,\nBox,Bake,1,Lid",
        "materials.csv": "material,quantity\nSteel,7",
    }
    problem = situation(1, Files(tuple(Source(name, text.encode()) for name, text in files.items()), {})).next_problem
    assert problem.jobs[0] == replace(WORKS.jobs[0], steps=(replace(WORKS.jobs[0].steps[0], hours=3),))
    assert (problem.jobs[-1].steps[0].after, stock(problem)) == (
        (StepName("Lid"),),
        {("Steel", 0): 7, ("Steel", 3): 30},
    )


def test_the_workbook_that_was_planned_from_does_not_bring_back_used_stock():
    old = Files((Source("week.xlsx", problem_workbook(WORKS)),), {})
    assert situation(7, old).next_problem == situation(7).next_problem


def test_an_erp_s_stock_list_and_purchase_orders_are_taken_as_they_are():
    files = {
        "inventory.csv": "Item,On hand\nSteel,8\nPaper,3",
        "purchase orders.csv": "PO,Supplier,Item,Open quantity,Delivery date\n7,Mill,Steel,25,2027-01-04 09:00",
    }
    problem = situation(1, Files(tuple(Source(name, text.encode()) for name, text in files.items()), {})).next_problem
    assert stock(problem) == {("Steel", 0): 8, ("Steel", 8): 25}


def test_an_export_comes_back_with_its_changeovers_and_upkeep(tmp_path):
    export_plan(RESULT, RESULT.fastest, tmp_path / "plan.xlsx")
    report = Report()
    grids = grids_in([tmp_path / "plan.xlsx"], report)
    published = published_in(grids, report)
    assert (report.notes, dispatch_lists(grids).filled) == ([], [])
    assert Situation.at(published, HOUR).next_problem == advance(RESULT, RESULT.fastest, 1)


def test_an_order_in_lots_is_one_order_to_every_entry_and_list():
    result = morning.result_of(
        jobs="job,route,quantity,max_lot\nA,Board,20,10\nB,Board,5,",
        routes="route,step,stage,hours,hours_per_unit\nBoard,1,Cut,0,0.2",
        plan="Saw 0-2, Saw 2-4, Laser 0-1",
    )

    def lots(*events):
        problem = situation(0.5, *events, result=result).next_problem
        return [(each.name, each.quantity, each.due) for each in problem.jobs if each.name != "B"]

    def listed(text):
        return Files((Source("orders.csv", text.encode()),), {}, True)

    due = "2027-01-05 07:30"
    both = [("A lot 1", 10, HOUR), ("A lot 2", 10, HOUR)]
    assert lots(Urgent("A", morning.at(7.5))) == lots(listed(f"job,due\nA,{due}")) == both
    assert lots(listed(f"job,route,quantity,due\nA,Board,20,{due}")) == both
    assert [name for name, *_ in lots(listed("job,quantity\nA,30"))] == ["A lot 1", "A lot 2", "A lot 3"]
    assert lots(listed("job,route,quantity\nA,Board,8")) == [("A", 8, None)]
    assert lots(Cancelled("A"), NewOrder("C", result.problem.jobs[0], 15)) == [
        ("C lot 1", 8, None),
        ("C lot 2", 7, None),
    ]
