"""The searches under waits, batches, weights, work under way and the whole bill."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rhfsp_core import InputError, evaluate, solve
from rhfsp_core.engine.scoring import BREACH_WEIGHT
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.parameters import ALGORITHM_NAMES
from rhfsp_core.model.problem import DemandRow, Downtime, Job, Machine, Problem, SiteRow, Step, StepStatus, TariffRow
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.plans import PlanMaker
from rhfsp_core.search.solving import repair
from rhfsp_core.search.warm_up import has_pools
from rhfsp_core.search.workspace import Workspace
from rhfsp_core.studies.generator import generate_shop
from rhfsp_core.verifier import verify
from tests.random_plants import planted, random_plant

FLAT = (TariffRow(0, DAY, 1.0),)
CHEAP_FROM_TEN = (TariffRow(0, 10 * HOUR, 1.0), TariffRow(10 * HOUR, DAY, 0.1))
SAW, AXE = Machine("Saw", "Cut", 1, 10), Machine("Axe", "Cut", 1, 10)
OVEN = Machine("Oven", "Bake", 1, 100, batch_capacity=3)
both_searches = pytest.mark.parametrize("algorithm", ["refined", "imoalo"])


def job(name, *steps, **facts):
    """Each step is a stage, its hours and, optionally, its rules."""
    return Job(name, tuple(Step(n, s[0], s[1], **dict(*s[2:])) for n, s in enumerate(steps, 1)), **facts)


def starts(plan):
    return (plan.timing.start / HOUR).tolist()


def published(problem, plan, kind="planned"):
    rows = zip(problem.operations, plan.machine, plan.timing.start.tolist(), strict=True)
    return tuple(StepStatus(o.job.name, o.step.number, kind, problem.machines[m].name, start) for o, m, start in rows)


@settings(max_examples=140)
@given(st.integers(0, 10**6), st.sampled_from(["refined"] * 5 + list(ALGORITHM_NAMES)), st.booleans())
def test_a_tight_plant_that_has_a_plan_is_never_refused_and_its_plans_are_above_their_bounds(
    seed, algorithm, right_shift
):
    problem, _ = planted(seed)
    iterations = 40 if algorithm == "refined" else 2
    result = solve(problem, algorithm=algorithm, iterations=iterations, population=10, right_shift=right_shift)
    assert [plan.makespan for plan in result.plans] == sorted(plan.makespan for plan in result.plans)
    for plan in result.plans:
        assert plan.makespan >= result.makespan_bound
        assert plan.cost >= plan.cost_bound - 1e-5
        assert plan.shift_saving >= -1e-4 or problem.has_site_limit or problem.has_published_plan or has_pools(problem)


@settings(max_examples=80)
@given(st.integers(0, 10**6))
def test_right_shift_never_raises_the_bill_and_the_wages_of_a_random_plant(seed):
    problem, known = planted(seed)
    shop = prepare_shop(problem)
    workspace, maker = Workspace(shop), PlanMaker(problem, shop)
    workspace.load(maker.placement(known))
    workspace.left_shift()
    if workspace.score().violation >= BREACH_WEIGHT:
        assert problem.has_site_limit
        workspace.load(maker.placement(known))
    early = maker.plan(workspace.placement())
    workspace.right_shift()
    verify(problem, [shifted := maker.plan(workspace.placement())])
    assert shifted.total_cost <= early.total_cost + 1e-4
    assert (shifted.makespan, shifted.lateness) == (early.makespan, early.lateness)


def test_refined_holds_a_furnace_back_until_it_is_full():
    jobs = tuple(job(name, ("Bake", 4), release=hour * HOUR) for hour, name in enumerate("ABC"))
    result = solve(Problem(jobs, (OVEN,), FLAT), iterations=100)
    assert [(starts(plan), plan.cost) for plan in result.plans] == [([2, 2, 2], 400)]


def test_refined_splits_a_batch_for_a_due_date():
    jobs = (job("Long", ("Bake", 8)), job("Rush", ("Bake", 1), due=HOUR), job("Also long", ("Bake", 8)))
    plan = solve(Problem(jobs, (OVEN,), FLAT), iterations=100).cheapest
    assert (starts(plan), plan.lateness, plan.cost) == ([1, 0, 1], 0, pytest.approx(900))


@both_searches
def test_a_batch_takes_one_recipe_and_no_more_places_than_it_has(algorithm):
    jobs = (
        job("A", ("Bake", 1), family="red", batch_places=2),
        job("B", ("Bake", 1), family="red", batch_places=2),
        job("C", ("Bake", 1, {"recipe": "red", "power_kw": 150}), family="blue"),
        job("D", ("Bake", 1), family="blue"),
    )
    plan = solve(Problem(jobs, (OVEN,), FLAT), algorithm=algorithm, iterations=20).fastest
    assert (plan.makespan_h, plan.cost) == (3, pytest.approx(350))


def test_a_max_wait_holds_the_earlier_step_back():
    jobs = (job("A", ("Bake", 5), family="red"), job("B", ("Cut", 1), ("Bake", 1, {"min_wait": 0.5, "max_wait": 1})))
    assert starts(evaluate(Problem(jobs, (SAW, OVEN), FLAT), right_shift=False).fastest) == [0, 3, 5]


def test_waiting_for_cheap_power_takes_the_whole_chain_along():
    steps = ("Cut", 1, {"power_kw": 0}), ("Cut", 1, {"power_kw": 0}), ("Bake", 2, {"max_wait": 3, "wait_from": 1})
    plan = solve(Problem((job("A", *steps),), (SAW, OVEN), CHEAP_FROM_TEN), iterations=300).cheapest
    assert (starts(plan), plan.cost) == ([6, 7, 10], pytest.approx(20))


@both_searches
def test_the_weightier_job_goes_first(algorithm):
    jobs = (job("Short", ("Cut", 1), due=0), job("Weighty", ("Cut", 3), due=0, lateness_weight=5))
    plan = solve(Problem(jobs, (SAW,), FLAT), algorithm=algorithm, iterations=20).fastest
    assert (starts(plan), plan.lateness_h) == ([3, 0], 7)


def test_an_allowance_buys_cheap_hours_and_does_not_grow_by_searching_on():
    problem = Problem((job("A", ("Cut", 10), due=9 * HOUR, lateness_weight=2),), (SAW,), CHEAP_FROM_TEN)
    assert [plan.lateness_h for plan in solve(problem, iterations=300).plans] == [1]
    lenient = replace(problem, lateness_allowance=6)
    result = solve(lenient, iterations=300, continue_from=solve(lenient, iterations=300))
    assert (result.fastest.lateness_h, result.cheapest.lateness_h, result.cheapest.cost) == pytest.approx((1, 4, 73))


@both_searches
def test_no_plan_passes_the_limit(algorithm):
    jobs = tuple(job(name, ("Cut", 2)) for name in "AB")
    problem = Problem(jobs, (SAW, AXE), FLAT, site=(SiteRow(other_kw=5, limit_kw=15),))
    assert sorted(starts(solve(problem, algorithm=algorithm, iterations=20).fastest)) == [0, 2]


def test_refined_trades_time_for_a_lower_peak():
    jobs = tuple(job(name, ("Cut", 2)) for name in "AB")
    result = solve(Problem(jobs, (SAW, AXE), FLAT, demand=(DemandRow("peak", 7),)), iterations=500)
    assert [(plan.makespan_h, round(plan.cost, 6)) for plan in (result.fastest, result.cheapest)] == [
        (2, 180),
        (4, 110),
    ]


def test_refined_moves_work_under_the_solar_roof():
    problem = Problem((job("A", ("Cut", 2)),), (SAW,), FLAT, site=(SiteRow(9 * HOUR, 15 * HOUR, solar_kw=8),))
    plan = solve(problem, iterations=500).cheapest
    assert (starts(plan), plan.cost) == ([9], pytest.approx(4))


def test_refined_widens_a_gap_so_that_the_machine_is_switched_off():
    saw = replace(SAW, idle_kw=5, off_after=2, warm_up=1, warm_up_kw=1)
    problem = Problem((job("A", ("Cut", 1), ("Cut", 1, {"min_wait": 2})),), (saw,), FLAT)
    result = solve(problem, iterations=500)
    assert (result.fastest.cost, result.cheapest.cost) == pytest.approx((30, 21))


def test_refined_delays_nothing_that_saves_nothing():
    assert not any(plan.moved.any() for plan in solve(replace(_without_idling(5), tariff=FLAT), iterations=20).plans)


def _without_idling(seed):
    shop = generate_shop(seed, jobs=6, stages=3, unequal_energy=True)
    return replace(shop, machines=tuple(replace(machine, idle_kw=0) for machine in shop.machines))


@both_searches
def test_a_wait_that_is_already_overrun_goes_first_and_blocks_nothing(algorithm):
    jobs = (job("Due", ("Cut", 1), due=HOUR), job("Waiting", ("Cut", 1), ("Cut", 3, {"max_wait": 1})))
    problem = Problem(jobs, (SAW,), FLAT, status=(StepStatus("Waiting", 1, "done", end=-5 * HOUR),))
    assert starts(solve(problem, algorithm=algorithm, iterations=20).fastest) == [3, 0]


@pytest.mark.parametrize("attempt", [evaluate, solve, lambda problem: repair(problem, 1)])
def test_a_shop_with_nothing_left_but_running_steps(attempt):
    rows = (StepStatus("A", 1, "running", "Saw", -HOUR), StepStatus("B", 1, "done"))
    problem = Problem((job("A", ("Cut", 3), due=HOUR), job("B", ("Cut", 3))), (SAW,), FLAT, status=rows)
    (plan,) = attempt(problem).plans
    assert (plan.makespan_h, plan.cost, plan.lateness_h) == (2, pytest.approx(20), 1)
    with pytest.raises(InputError, match="nothing to plan"):
        attempt(replace(problem, status=(StepStatus("A", 1, "done"), rows[1])))


@both_searches
@given(st.integers(0, 10**6))
@settings(max_examples=25)
def test_a_published_plan_that_still_holds_is_the_steadiest(algorithm, seed):
    problem = random_plant(seed, ("batches", "switching_off", "bill", "limit"))
    problem = replace(problem, jobs=tuple(replace(each, due=None) for each in problem.jobs))
    plan = solve(problem, iterations=20, population=10).cheapest
    problem = replace(problem, status=published(problem, plan))
    assert solve(problem, algorithm=algorithm, iterations=2, population=4).steadiest.changes == 0
    assert starts(repair(problem, 5).fastest) == starts(plan)


def _six_in_a_row():
    problem = Problem(tuple(job(name, ("Cut", 2)) for name in "ABCDEF"), (SAW,), FLAT)
    return replace(problem, status=published(problem, evaluate(problem).fastest))


def test_after_a_breakdown_one_step_goes_to_the_back_and_the_others_stay():
    result = solve(replace(_six_in_a_row(), downtime=(Downtime("Saw", 0, 2 * HOUR),)), iterations=50)
    assert (starts(result.steadiest), result.steadiest.changes) == ([12, 2, 4, 6, 8, 10], 1)


def test_the_steadiest_plan_keeps_the_due_dates():
    problem = replace(_six_in_a_row(), downtime=(Downtime("Saw", 0, 2 * HOUR),))
    problem = replace(problem, jobs=(replace(problem.jobs[0], due=4 * HOUR), *problem.jobs[1:]))
    plan = solve(problem, iterations=200).steadiest
    assert (plan.changes, plan.lateness) == (2, 0)


def test_the_rest_gives_way_to_a_pin_as_little_as_it_can():
    problem = _six_in_a_row()
    moved = replace(problem, status=(*problem.status[:5], StepStatus("F", 1, "pinned", "Saw", 2 * HOUR)))
    assert starts(repair(moved, 5).fastest) == [0, 10, 4, 6, 8, 2]
