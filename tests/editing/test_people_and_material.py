"""Moves by hand among people, tools, upkeep, assemblies and material."""

from dataclasses import replace

import pytest

from rhfsp_core import read_problem, solve
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.editing.effect import effect_of
from rhfsp_core.editing.moves import MoveError, machines_for, move
from rhfsp_core.editing.pins import around_pins, pin, unpin
from rhfsp_core.model.clock import HOUR, to_seconds
from rhfsp_core.model.problem import Absence, Changeover, Delivery, StepName, StepStatus, Tool, UpkeepTask
from rhfsp_core.model.result import Result
from rhfsp_core.replanning.holding.terms import Terms, held
from rhfsp_core.report.export.workbook import plan_workbook
from rhfsp_core.storage.result_file import result_from_json, result_to_json
from tests.by_hand import written_plan
from tests.presses import crew, job, one, presses, step

ON_P1, ON_P2 = {"machines": (("P1", None),)}, {"machines": (("P2", None),)}
GREASE = UpkeepTask("Grease", "P1", 2, 0, 20 * HOUR, one("Setter"))
SERVICED = presses(
    job("A", step(2, **ON_P1), family="lid"),
    job("B", step(2, **ON_P1), family="tub"),
    job("C", step(2, **ON_P2)),
    press={"changeover_needs": one("Setter")},
    changeovers=[Changeover(None, "lid", "tub", 1)],
    crews=[crew("Setter", 1, 0, 16)],
    upkeep=[GREASE],
)
PLAN, TASK = "P1 0-2, P1 8-10@3, P2 0-2 | 5", 3


def result_of(problem=SERVICED, plan=PLAN):
    return Result(problem, (written_plan(problem, plan),))


def moved(result, number, hour, machine=None):
    plan = result.all_plans[-1]
    machine = machine or (0 if number >= len(plan.machine) else plan.machine[number])
    return move(result, plan, [number], int(machine), to_seconds(hour), seconds=60)


def hours(result):
    """The starts of the steps, of their changeovers and of the upkeep."""
    timing = result.own.timing
    changeovers = timing.changeover_start[timing.changeover_start >= 0]
    return [[each / HOUR for each in times] for times in (timing.start, changeovers, timing.upkeep_start)]


@pytest.mark.parametrize(
    ("number", "hour", "expected", "gave_way"),
    [
        (TASK, 12, [[0, 8, 0], [3], [12]], []),
        (TASK, 7, [[0, 9, 0], [3], [7]], [1]),
        (TASK, 2.5, [[0, 8, 0], [7], [2.5]], []),
        (2, 9, [[0, 8, 9], [3], [5]], []),
        (0, 1.5, [[1.5, 8, 0], [7], [5]], []),
        (1, 6.5, [[0, 6.5, 0], [5.5], [3.5]], [TASK]),
    ],
)
def test_upkeep_and_changeovers_stay_unless_they_must_give_way(number, hour, expected, gave_way):
    before = result_of()
    after = moved(before, number, hour)
    assert (hours(after), after.own.pins) == (expected, {number})
    assert effect_of(PlanReview(before, before.fastest), PlanReview(after, after.own), [number]).gave_way == gave_way


MOULD, PINNED_A = one("Lid mould"), StepStatus("A", 1, "pinned", "P1", 0)
REFUSED = {
    "upkeep out of its window": (SERVICED, PLAN, TASK, 19, "Grease must lie between day 1, 00:00 and day 1, 20:00"),
    "upkeep without its crew": (SERVICED, PLAN, TASK, 15, "too few of 'Setter' are there until day 2, 00:00"),
    "upkeep onto a pin": (replace(SERVICED, status=(PINNED_A,)), PLAN, TASK, 1, "'Grease' holds the machine.*Unpin"),
    "a step without its crew": (
        presses(job("A", step(2, needs=one("Welder"))), crews=[crew("Welder", 1, 0, 8)]),
        "P1 0-2",
        *(0, 7, "A step 1 cannot start on P1 at day 1, 07:00: too few of 'Welder' are there until day 2, 00:00"),
    ),
    "a tool that a pin holds": (
        presses(*(job(name, step(2, needs=MOULD)) for name in "AB"), tooling=[Tool(*MOULD[0])], status=[PINNED_A]),
        "P1 0-2, P2 2-4",
        *(1, 1, "too few of 'Lid mould' are free until day 1, 02:00, beside 'A' step 1. Unpin"),
    ),
    "before a delivery": (
        presses(job("A", step(2, uses=one("Steel", 40))), materials=[Delivery("Steel", 40, 10 * HOUR)]),
        "P1 10-12",
        *(0, 9, "there is not enough 'Steel' until day 1, 10:00"),
    ),
    "before the step before has its material": (
        presses(job("A", step(2, uses=one("Steel", 40)), step(1)), materials=[Delivery("Steel", 40, 10 * HOUR)]),
        "P1 10-12, P2 12-13",
        *(1, 9, "before day 1, 12:00. For 'A' step 1, there is not enough 'Steel' until day 1, 10:00"),
    ),
    "before its blanks can be made": (
        presses(job("A", step(3, makes=one("Blank"))), job("B", step(1, uses=one("Blank")))),
        "P1 4-7, P2 7-8",
        *(1, 2, "there is not enough 'Blank' until day 1, 03:00"),
    ),
    "before its part": (
        presses(job("Frame", step(3)), job("Kit", step(1, after=(StepName("Frame"),)))),
        "P1 4-7, P2 7-8",
        *(1, 2, "it waits for 'Frame' step 1, and cannot before day 1, 03:00"),
    ),
    "before the first transfer lot": (
        presses(job("A", step(4, transfer_lots=4), step(4))),
        "P1 0-4, P2 4-8",
        *(1, 0.75, "its earlier steps do not let it start before day 1, 01:00"),
    ),
}


@pytest.mark.parametrize(("problem", "plan", "number", "hour", "words"), REFUSED.values(), ids=REFUSED)
def test_a_move_that_cannot_work_names_what_forbids_it(problem, plan, number, hour, words):
    with pytest.raises(MoveError, match=words):
        moved(result_of(problem, plan), number, hour)


@pytest.mark.parametrize(
    ("case", "hour", "starts"),
    [
        ("before its blanks can be made", 3, [0, 3]),
        ("before its part", 5, [2, 5]),
        ("before the first transfer lot", 1, [0, 1]),
    ],
)
def test_what_only_just_works_draws_the_rest_along(case, hour, starts):
    assert hours(moved(result_of(*REFUSED[case][:2]), 1, hour))[0] == starts


def test_pinned_upkeep_holds_in_later_moves_searches_and_files_until_it_is_unpinned(tmp_path):
    first = result_of()
    pinned = result_from_json(result_to_json(pin(first, first.fastest, [TASK])), "file")
    with pytest.raises(MoveError, match="'Grease' holds the machine until day 1, 07:00"):
        moved(pinned, 1, 6)
    assert hours(moved(unpin(pinned, pinned.own, [TASK]), 1, 6))[0][1] == 6

    earlier = around_pins(pinned, pinned.own)
    (tmp_path / "plan.xlsx").write_bytes(plan_workbook(pinned, pinned.own))
    assert read_problem(tmp_path / "plan.xlsx").upkeep == (replace(GREASE, pinned_start=5 * HOUR),)
    again = solve(earlier.problem, iterations=3, continue_from=earlier)
    assert {plan.timing.upkeep_start for plan in again.plans} == {(5 * HOUR,)}
    assert machines_for(again.problem, TASK) == []
    freed = unpin(again, again.fastest, [TASK])
    assert (freed.problem, hours(moved(freed, TASK, 12))[2]) == (SERVICED, [12])


def test_a_replan_releases_pinned_upkeep_whose_crew_is_away():
    tasks, away = (replace(GREASE, pinned_start=5 * HOUR),), (Absence("Setter", 4 * HOUR, 6 * HOUR),)
    kept = held(replace(SERVICED, upkeep=tasks, absences=away), Terms())
    assert (kept.problem.upkeep, kept.contradictions) == ((GREASE,), [])
    assert kept.lost_pins == [
        "'Grease' on 'P1' is pinned to day 1, 05:00, but too few of 'Setter' are there until day 1, 06:00."
    ]
