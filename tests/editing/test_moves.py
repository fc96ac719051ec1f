import re

import pytest

from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.editing.effect import effect_of
from rhfsp_core.editing.moves import MoveError, move
from rhfsp_core.editing.pins import around_pins, pin, unpin
from rhfsp_core.editing.snapping import snapped
from rhfsp_core.model.clock import HOUR, to_seconds
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.result import Result
from rhfsp_core.search.solving import solve
from rhfsp_core.storage.result_file import result_from_json, result_to_json
from tests.by_hand import written_plan
from tests.shops import settings_csv, typed

MACHINES = "machine,stage,power_kw\nSaw,Cut,10\nOven,Bake,10"
JOBS = "job,stage,hours,due\nA,Cut,2,9\nA,Bake,1,9\nB,Cut,1,7"
PLAN = "Saw 2-4, Oven 4-5, Saw 5-6"
STATUS = "job,step,status,machine,start,end\n"
FURNACE = "machine,stage,power_kw,batch_capacity\nOven,Bake,10,2"


def result_of(plan=PLAN, **files):
    problem = typed(**{"machines": MACHINES, "jobs": JOBS} | files)
    return Result(problem, (written_plan(problem, plan),))


def moved(result, operations, machine, hour):
    return move(
        result, result.all_plans[-1], operations, result.problem.machine_index[machine], to_seconds(hour), seconds=60
    )


def written(result):
    plan = result.own
    places = zip(plan.machine, plan.timing.start / HOUR, plan.timing.end / HOUR, strict=True)
    return ", ".join(f"{result.problem.machines[machine].name} {start:g}-{end:g}" for machine, start, end in places)


GIVING_WAY = {
    "into free time": (PLAN, {}, ([2], "Saw", 8), "Saw 2-4, Oven 4-5, Saw 8-9"),
    "later, pushing its job and its queue": (
        PLAN,
        {},
        ([0], "Saw", 3.25),
        "Saw 3.25-5.25, Oven 5.25-6.25, Saw 5.25-6.25",
    ),
    "earlier, drawing the step before along": (PLAN, {}, ([1], "Oven", 3), "Saw 1-3, Oven 3-4, Saw 5-6"),
    "beside a step that is pinned only to its machine": (
        PLAN,
        {"status": STATUS + "A,2,pinned,Oven,,"},
        ([2], "Saw", 8),
        "Saw 2-4, Oven 4-5, Saw 8-9",
    ),
    "with a max_wait": (
        "Saw 0-2, Oven 2-3",
        {"jobs": "job,stage,hours,max_wait\nA,Cut,2,\nA,Bake,1,1"},
        ([1], "Oven", 6),
        "Saw 3-5, Oven 6-7",
    ),
    "under the site's limit": (
        "Saw 0-2, Oven 4-5",
        {"jobs": "job,stage,hours\nA,Cut,2\nB,Bake,1", "site": "from,to,limit_kw\n0,24,10"},
        ([0], "Saw", 2.5),
        "Saw 2.5-4.5, Oven 4.5-5.5",
    ),
    "into a batch": (
        "Oven 0-1, Oven 3-5",
        {"jobs": "job,stage,hours\nA,Bake,1\nB,Bake,2", "machines": FURNACE},
        ([0], "Oven", 3),
        "Oven 3-5, Oven 3-5",
    ),
    "a whole batch": (
        "Oven 0-2, Oven 0-2",
        {"jobs": "job,stage,hours\nA,Bake,1\nB,Bake,2", "machines": FURNACE},
        ([0, 1], "Oven", 3),
        "Oven 3-5, Oven 3-5",
    ),
    "onto a machine where a step of the same time stands": (
        "Saw 0-2, Saw2 0-2",
        {"jobs": "job,stage,hours\nA,Cut,2\nB,Cut,2", "machines": f"{MACHINES}\nSaw2,Cut,10"},
        ([0], "Saw2", 0),
        "Saw2 0-2, Saw 0-2",
    ),
}


@pytest.mark.parametrize(("plan", "files", "where", "expected"), GIVING_WAY.values(), ids=GIVING_WAY)
def test_the_rest_gives_way_as_little_as_it_can(plan, files, where, expected):
    after = moved(result_of(plan, **files), *where)
    assert (written(after), after.own.pins) == (expected, set(where[0]))


REFUSED = {
    "another stage": (PLAN, {}, ([0], "Oven", 2), "needs a machine of the stage Cut"),
    "before the start": (PLAN, {}, ([0], "Saw", -1), "cannot start before the plan does"),
    "before its job can be there": (
        PLAN,
        {},
        ([1], "Oven", 1),
        "earlier steps do not let it start before day 1, 02:00",
    ),
    "closed": (PLAN, {"shifts": "machine,from,to\nSaw,0,8"}, ([2], "Saw", 9), "the machine is closed then"),
    "deadline": (PLAN, {"settings": settings_csv(deadline=8)}, ([2], "Saw", 7.5), "after the deadline"),
    "deadline of the next step": (PLAN, {"settings": settings_csv(deadline=8)}, ([0], "Saw", 6), "deadline"),
    "onto a pin": (PLAN, {"status": STATUS + "B,1,pinned,Saw,5,"}, ([0], "Saw", 4), "B.* step 1.* pinned"),
    "a pin of Status": (PLAN, {"status": STATUS + "B,1,pinned,Saw,5,"}, ([2], "Saw", 7), "Unpin it first"),
    "running": ("Saw 0-1, Oven 4-5, Saw 5-6", {"status": STATUS + "A,1,running,Saw,-1,"}, ([0], "Saw", 2), "running"),
    "a wait that has begun": (
        "Oven 0-1",
        {"jobs": "job,stage,hours,max_wait\nA,Cut,2,\nA,Bake,1,3", "status": STATUS + "A,1,done,Saw,,-1"},
        ([0], "Oven", 3),
        "must start by day 1, 02:00",
    ),
    "no room for the rest before a pin": (
        "Saw 0-2, Oven 4-5, Saw 6-7",
        {
            "status": STATUS + "A,2,pinned,Oven,4,",
            "jobs": "job,stage,hours\nA,Cut,2\nA,Bake,1\nB,Cut,1",
            "site": "from,to,limit_kw\n2,4,5",
        },
        ([2], "Saw", 1),
        "^No way was found for the rest to give way and keep this rule: .*(A step 2|limit)",
    ),
    "limit": (PLAN, {"site": "from,to,limit_kw\n10,12,5"}, ([2], "Saw", 10), "limit of 5 kW"),
}


@pytest.mark.parametrize(("plan", "files", "where", "rule"), REFUSED.values(), ids=REFUSED)
def test_a_move_that_cannot_work_names_its_rule(plan, files, where, rule):
    with pytest.raises(MoveError, match=re.compile(rule)):
        moved(result_of(plan, **files), *where)


def test_the_effect_on_finish_cost_peak_and_late_jobs():
    before = result_of(tariff="from,to,price\n0,6,1\n6,24,3", jobs=JOBS.replace("7", "6"))
    after = moved(before, [0], "Saw", 3.5)
    effect = effect_of(PlanReview(before, before.fastest), PlanReview(after, after.own), [0])
    assert effect.gave_way == [1, 2]
    assert effect.differences == [("Finish +30 min", 1), ("Cost +20.00", 1), ("Peak +10 kW", 1), ("Now late: B", 1)]


def test_an_earlier_move_holds_until_it_is_unpinned():
    first = moved(result_of(), [2], "Saw", 6)
    with pytest.raises(MoveError, match="pinned"):
        moved(first, [0], "Saw", 4.25)
    assert written(moved(unpin(first, first.own, [2]), [0], "Saw", 4.25)).endswith("Saw 6.25-7.25")


def test_a_move_counts_as_a_change_to_the_published_plan():
    after = moved(result_of(status=STATUS + "A,1,planned,Saw,2,\nB,1,planned,Saw,5,"), [2], "Saw", 8)
    assert (after.own.changes, list(PlanReview(after, after.own).changes.moved)) == (1, [2])


def test_a_pin_of_status_can_be_taken_out_and_the_result_still_opens():
    result = result_of(status=STATUS + "B,1,pinned,Saw,5,")
    freed = unpin(result, result.fastest, [2])
    reopened = result_from_json(result_to_json(moved(freed, [2], "Saw", 0)), "file")
    assert (reopened.problem.status, written(reopened), reopened.own.pins) == ((), "Saw 2-4, Oven 4-5, Saw 0-1", {2})


def test_optimising_again_keeps_the_pins_and_frees_the_rest():
    result = result_of()
    pinned = pin(result, result.fastest, [2])
    earlier = around_pins(pinned, pinned.own)
    fastest = solve(earlier.problem, iterations=5, continue_from=earlier).fastest
    assert (fastest.timing.start[2], fastest.makespan) == (5 * HOUR, 6 * HOUR)


@pytest.mark.parametrize(("dropped", "meant"), [(4.4, 4.5), (0.9, 1), (5.1, 5), (8, 8), (11.9, 12)])
def test_a_bar_snaps_to_its_neighbours_its_own_start_and_the_shift(dropped, meant):
    result = result_of(
        jobs="job,stage,hours,recipe\nA,Cut,2,oak\nA,Bake,1,\nB,Cut,1,ash",
        changeovers="machine,from,to,hours\nSaw,oak,ash,0.5",
        downtime="machine,from,to\nSaw,10,12",
    )
    assert snapped(
        Network(PlanReview(result, result.fastest).after), 2, 0, to_seconds(dropped), HOUR // 5
    ) == to_seconds(meant)


@pytest.mark.parametrize(("right_shift", "saving"), [(False, 0), (True, 1)])
def test_a_move_reports_no_saving_of_a_right_shift_that_is_off(right_shift, saving):
    problem = typed(jobs="job,stage,hours\nA,Cut,1\nB,Cut,1", tariff="from,to,price\n0,6,2\n6,24,1")
    result = Result(problem, (written_plan(problem, "Saw 0-1, Saw 8-9"),), Parameters(right_shift=right_shift))
    assert move(result, result.fastest, [0], 0, 2 * HOUR).own.shift_saving == saving
