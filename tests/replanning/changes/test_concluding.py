"""The state of the floor follows from all the entries together."""

import random
from dataclasses import replace
from datetime import time
from itertools import combinations, permutations

import pytest

from rhfsp_core import InputError, evaluate
from rhfsp_core.model.status import running_ends
from rhfsp_core.model.work_time import outages_of
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.replanning.changes.events import Cancelled, DoAgain, MachineDown, RunsLong, StepEnds
from rhfsp_core.replanning.holding.terms import Terms, held
from rhfsp_core.replanning.imports.files import Files
from rhfsp_core.replanning.published import Published
from rhfsp_core.replanning.situation import Situation
from rhfsp_core.workbook.plain_form import plain_sheets
from tests.random_plants import SHARED_GROUPS, random_plant
from tests.replanning.morning import altered, at, filled_in, situation, status
from tests.shops import QUARTER

_RULES = (["batches"], ["weights"], ["batches", "people"], [*SHARED_GROUPS])


def in_every_order(hour, *events, **shop):
    first, *others = (situation(hour, *order, **shop) for order in permutations(events))
    assert not any(refusal for each in (first, *others) for _, refusal in each.entries)
    assert all(other.next_problem == first.next_problem for other in others)
    return first


def actuals(tmp_path, **entries):
    return Files((Source("plan.xlsx", filled_in(tmp_path / "plan.xlsx", **entries).read_bytes()),), {})


def said(situation):
    return " ".join(note.what for note in situation.notes)


def test_a_step_that_runs_long_into_a_breakdown_goes_on_after_the_repair():
    now = in_every_order(9, MachineDown("Saw", at(8.25), at(15)), RunsLong("A", 10, 3))
    assert status(now.problem)["A10"] == "running Saw 6-17.75"
    assert "down until Tue 5 Jan, 15:00. It goes on after that, and ends Tue 5 Jan, 17:45" in said(now)
    assert "are now to do: 'A' step 20, 'B' step 10" in said(now)


@pytest.mark.parametrize(
    ("work", "expected"), [("starts again", "planned Oven 8-11"), ("resumes", "running Oven 8.5-16.5")]
)
def test_an_actual_start_does_not_put_a_step_back_on_the_broken_machine(tmp_path, work, expected):
    now = in_every_order(10.5, MachineDown("Oven", at(10), at(15), work), actuals(tmp_path, A20=(time(8, 30), None)))
    assert status(now.problem)["A20"] == expected


def test_the_rest_of_an_interrupted_step_moves_to_another_machine():
    shop = {
        "jobs": "job,route,quantity\nA,Board,10\nB,Board,10",
        "routes": "route,step,stage,hours,hours_per_unit,uses\nBoard,1,Cut,1,0.3,Wood=2",
        "materials": "material,quantity\nWood,45",
        "plan": "Saw 0-4, Saw 4-8",
    }
    problem = situation(9, MachineDown("Saw", at(9), at(30), "moves"), **shop).next_problem
    assert [(job.steps[0].hours, job.steps[0].uses) for job in problem.jobs] == [(1, ()), (4, (("Wood", 20),))]
    assert problem.materials[0].quantity == 25
    assert read_plain(plain_sheets(problem), Report()) == problem


@pytest.mark.parametrize("entries", [{"A20": (None, time(10))}, {"A20": (time(9, 30), None)}])
def test_a_breakdown_that_contradicts_a_confirmed_time_is_named_whichever_comes_first(tmp_path, entries):
    for first, second in permutations(
        [MachineDown("Oven", at(9), at(12), "starts again"), actuals(tmp_path, **entries)]
    ):
        with pytest.raises(InputError, match=r"Dispatch, cell .*'A' step 20 .*, but 'Oven' is down from Tue 5 Jan, 09"):
            situation(10.5, first).after(second)


def test_a_back_dated_breakdown_leaves_what_is_confirmed_done():
    now = in_every_order(10.5, MachineDown("Saw", at(6.5), at(7), "starts again"), StepEnds("A", 20, at(10.25)))
    assert altered(situation(10.5).problem, now.problem) == {"A20": "done Oven 8-10.25"}


def test_a_cancelled_order_is_withdrawn_and_not_done():
    problem = situation(10.5, Cancelled("C"), changeovers="from_family,to_family,hours\nblue,green,1").next_problem
    assert [(row.job, row.step, row.machine) for row in problem.withdrawn] == [("C", 10, "Saw"), ("C", 20, "Oven")]
    assert [step.number for step in problem.jobs[2].steps] == [10]
    assert read_plain(plain_sheets(problem), Report()) == problem


def random_events(rng, start):
    """At most one says when a step ends, since a second would be a correction of the first."""
    problem, clock, events = start.problem, start.problem.clock, []
    begun = [row for row in problem.status if row.status in ("done", "running") and row.machine]
    for row in rng.sample(begun, min(len(begun), 3)):
        since = QUARTER * rng.randint(-10, 2)
        work = rng.choice(["starts again", "resumes", "moves"])
        events += [
            MachineDown(row.machine, clock.local(since), clock.local(since + QUARTER * rng.randint(1, 24)), work)
        ]
        end = row.end + QUARTER * rng.randint(-2, 6)
        listed = f"job,step,status,start\n{row.job},{row.step},running,{clock.local(row.start + QUARTER):%F %R}"
        events += rng.choice(
            [
                [RunsLong(row.job, row.step, rng.choice([0.5, 3]))],
                [StepEnds(row.job, row.step, clock.local(end))],
                [Files((Source("wip.csv", listed.encode()),), {})],
                [DoAgain(row.job, row.step)],
                [Cancelled(row.job, rng.choice(["go ahead", "cancelled too"]))],
            ]
        )
    return rng.sample(events, min(len(events), rng.randint(2, 5)))


def outcome(start, events):
    try:
        return start.after(*events)
    except InputError:
        return None


@pytest.mark.parametrize("seed", range(12))
def test_random_entries_give_one_state_in_any_order_and_no_work_on_a_broken_machine(seed):
    rng = random.Random(seed)
    result = evaluate(random_plant(seed, _RULES[seed % len(_RULES)]))
    published = Published.of(result, result.fastest).dated("2027-01-04", Report())
    start = Situation.at(published, QUARTER * rng.randint(2, min(48, result.fastest.makespan // QUARTER)))
    for _ in range(3):
        events = random_events(rng, start)
        now, other = outcome(start, events), outcome(start, rng.sample(events, len(events)))
        assert (now and now.next_problem) == (other and other.next_problem)
        if now and now.next_problem.operations:
            check_floor(now, [event for event in events if isinstance(event, MachineDown)])


def check_floor(now, breakdowns):
    problem, seconds = now.problem, now.problem.clock.seconds
    begun = [row for row in problem.status if row.status in ("done", "running") and row.machine]
    begun = [row for row in begun if row.job not in {each.job for each in problem.withdrawn}]
    for down in breakdowns:
        for row in (row for row in begun if row.machine == down.machine):
            assert not seconds(down.start) < row.end <= seconds(down.end), row
            assert row.start is None or not seconds(down.start) <= row.start < seconds(down.end), row
    for one, other in combinations((row for row in begun if row.start is not None), 2):
        if one.machine == other.machine and one.start != other.start:
            assert one.end <= other.start or other.end <= one.start, (one, other)
    for machine, end in running_ends(now.next_problem).items():
        assert not any(down < end <= up for down, up in outages_of(now.next_problem, machine))
        assert end == max(row.end for row in begun if problem.machine_index[row.machine] == machine)
    next_problem, *_, clashes = held(now.next_problem, Terms())
    if clashes:
        assert all("is short by" in clash for clash in clashes)
        return
    again = read_plain(plain_sheets(next_problem), Report())
    assert replace(again, machines=(), jobs=()) == replace(next_problem, machines=(), jobs=())
    assert evaluate(next_problem).fastest.makespan >= max(running_ends(next_problem).values(), default=1)
