from dataclasses import replace

import pytest

from rhfsp_core import InputError
from rhfsp_core.analysis.contradictions import contradictions
from rhfsp_core.analysis.floor import MUST_MOVE, floor_runs
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.status import last_recipes
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.replanning.changes.events import Cancelled, DoAgain, MachineDown, NewOrder, StepEnds, Urgent
from rhfsp_core.replanning.holding.pins import pinned
from rhfsp_core.replanning.holding.waits import doomed_waits, without_waits
from rhfsp_core.workbook.plain_form import plain_sheets
from tests.replanning.morning import altered, at, situation, status

BATCHES = {
    "machines": "machine,stage,power_kw,batch_capacity\nSaw,Cut,10,\nLaser,Cut,20,\nOven,Bake,50,2",
    "plan": "Saw 0-2, Oven 4-7, Saw 4-6, Oven 7-10, Saw 2-4, Oven 4-7",
}


def after(event, hour=10.5, **shop):
    before = situation(hour, **shop)
    problem = before.after(event).next_problem
    assert not contradictions(problem)
    assert read_plain(plain_sheets(problem), Report()) == problem
    return before.problem, problem


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (StepEnds("A", 20, at(10.25)), {"A20": "done Oven 8-10.25"}),
        (StepEnds("A", 20, at(13)), {"A20": "running Oven 8-13"}),
        (StepEnds("B", 10, at(11)), {"B10": "running Saw 8-11", "C10": "planned Saw 10-12"}),
        (StepEnds("B", 20, at(10.5)), {"B20": "done Oven -10.5"}),
        (DoAgain("A", 10), {"A10": "planned Saw 6-8", "A20": "planned Oven 8-11"}),
        (MachineDown("Oven", at(10), at(14), "starts again"), {"A20": "planned Oven 8-11"}),
        (MachineDown("Oven", at(10), at(14), "resumes"), {"A20": "running Oven 8-15"}),
        (MachineDown("Saw", at(9), at(9.75), "resumes"), {"B10": "running Saw 8-10.75", "C10": "planned Saw 10-12"}),
        (MachineDown("Saw", at(9), at(12), "starts again"), {"B10": "planned Saw 8-10", "C10": "planned Saw 10-12"}),
        (MachineDown("Saw", at(12), at(13), "starts again"), {}),
    ],
)
def test_an_event_corrects_its_step_and_what_was_to_follow_it(event, expected):
    assert altered(*after(event)) == expected


def test_a_batch_runs_long_as_one():
    assert altered(*after(StepEnds("A", 20, at(15)), **BATCHES)) == {
        "A20": "running Oven 10-15",
        "C20": "running Oven 10-15",
    }


def test_orders_are_added_made_urgent_and_cancelled():
    before = situation(10.5).problem
    new = after(NewOrder("D", before.jobs[1], due=at(16), is_urgent=True))[1].jobs[-1]
    assert new == replace(before.jobs[1], name="D", due=5.5 * HOUR, lateness_weight=10)
    assert after(Urgent("C", at(15)))[1].jobs[2] == replace(before.jobs[2], due=4.5 * HOUR, lateness_weight=10)
    assert list(status(after(Cancelled("A"))[1])) == ["B10", "B20", "C10", "C20"]


def test_a_new_order_on_a_route_takes_its_own_quantity():
    shop = {
        "jobs": "job,route,quantity\nA,Board,10",
        "routes": "route,step,stage,hours,hours_per_unit\nBoard,1,Cut,1,0.5",
        "plan": "Saw 0-6",
    }
    like = situation(7, **shop).problem.jobs[0]
    assert after(NewOrder("B", like, 30), 7, **shop)[1].jobs[1].steps[0].hours == 16


def test_a_cancelled_order_still_sets_its_machine_s_changeover():
    _, problem = after(Cancelled("C"), changeovers="from_family,to_family,hours\nblue,green,1")
    assert (last_recipes(problem)[0], len(problem.open_jobs)) == ("red", 2)


def test_an_entry_that_does_not_fit_is_refused_or_kept_with_its_reason():
    with pytest.raises(InputError, match="already an order"):
        situation(10).after(NewOrder("a", situation(10).problem.jobs[0]))
    entered = situation(10, Urgent("D", at(15)), Cancelled("C"), StepEnds("A", 20, at(-24 * 365)))
    assert [refusal and refusal.faults[0].what for _, refusal in entered.entries] == [
        "'D' is not among the orders.",
        None,
        "2026-01-05 is long before the published plan began.",
    ]


def test_only_what_an_event_holds_up_is_shown_as_having_to_move():
    def moving(problem):
        rows = (problem.status[i] for run in floor_runs(problem) if run.state == MUST_MOVE for i in run.rows)
        return [f"{row.job}{row.step}" for row in rows]

    assert [moving(problem) for problem in after(MachineDown("Saw", at(10), at(13), "starts again"))] == [
        [],
        ["C10", "C20"],
    ]


def pins_in(problem):
    return [f"{row.job}{row.step}" for row in problem.status if row.status == "pinned"]


def test_the_next_hours_are_pinned_and_can_be_released_the_next_time():
    problem, lost = pinned(situation(7).problem, 4 * HOUR)
    assert (pins_in(problem), lost) == (["A20", "B10", "C10"], {})
    assert pinned(problem, 0).problem == problem
    assert pinned(problem, 0, keeps_earlier=False).problem == situation(7).problem


@pytest.mark.parametrize(
    ("event", "reasons", "kept"),
    [
        (MachineDown("Oven", at(12), at(13), "starts again"), {"B20": "closes before"}, ["A20", "B10", "C10", "C20"]),
        (StepEnds("A", 10, at(9)), {"A20": "earlier steps", "B10": "holds the", "B20": "wait for"}, ["C10", "C20"]),
        (DoAgain("A", 10), {"A10": "has passed", "A20": "earlier steps"}, ["B10", "B20", "C10", "C20"]),
    ],
)
def test_pins_that_cannot_hold_are_named_and_stay_in_the_published_plan(event, reasons, kept):
    before = situation(7, event).problem
    problem, lost = pinned(before, 24 * HOUR)
    assert (pins_in(problem), len(lost), len(problem.status)) == (kept, len(reasons), len(before.status))
    assert all(reasons[f"{job}{step}"] in reason for (job, step), reason in lost.items())


def test_a_queue_time_limit_that_a_breakdown_dooms_is_named_and_lifted_for_that_order_alone():
    shop = {
        "jobs": "job,route,quantity\nA,Board,1\nB,Board,1",
        "routes": "route,step,stage,hours,max_wait\nBoard,1,Cut,2,\nBoard,2,Bake,1,1",
        "plan": "Saw 0-2, Oven 2-3, Saw 2-4, Oven 4-5",
    }
    assert doomed_waits(after(MachineDown("Oven", at(7), at(9), "starts again"), 7, **shop)[1]) == {}
    problem = after(MachineDown("Oven", at(7), at(12), "starts again"), 7, **shop)[1]
    doomed = doomed_waits(problem)
    assert doomed == {1: "'A' step 2 may wait 1 h, until Tue 5 Jan, 09:00, but cannot start before Tue 5 Jan, 12:00."}
    problem = without_waits(problem, doomed)
    assert [job.steps[1].max_wait for job in problem.jobs] == [None, 1]
    assert read_plain(plain_sheets(problem), Report()) == problem
