"""The bound must never pass a plan that the verifier accepts, on any grid and under any rule."""

import random
import threading
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from rhfsp_core import evaluate, solve, tighten_bounds
from rhfsp_core.bounding.grid import Grid, Horizon, choose_grid
from rhfsp_core.bounding.relaxation import Relaxation
from rhfsp_core.bounding.tightening import Allowance, cost_bounds
from rhfsp_core.bounding.work import Work
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.plan import Timing
from rhfsp_core.model.problem import CrewRow, DemandRow, Job, Machine, Problem, SiteRow, Step, TariffRow, Tool
from rhfsp_core.model.result import Result
from rhfsp_core.studies.generator import generate_shop
from rhfsp_core.verifier import Verifier
from tests.naive import NaiveShop
from tests.random_plants import planted, random_plant

CHEAP_MORNING = (TariffRow(0, 4 * HOUR, 0.1), TariffRow(4 * HOUR, DAY, 0.5))


def bounds_on(problem, ends, edges=None, seconds=0.02):
    horizon = Horizon(problem, max(ends))
    grid = choose_grid(horizon, np.array([900]), 500) if edges is None else Grid(horizon, edges)
    return cost_bounds(Relaxation(grid, Work(horizon)), ends, 0.5, Allowance(seconds, counts_work=True))


def odd_edges(seed, until):
    """Cells of any length, which know nothing of prices, shifts or the meter."""
    rng = random.Random(seed)
    return np.unique([0, until, *rng.sample(range(until), min(until, rng.choice([3, 20, 100])))])


def off_the_grid(problem, seed):
    rng = random.Random(seed)

    def stretched(step):
        return replace(step, hours=step.hours * rng.uniform(0.6, 1), min_wait=step.min_wait * rng.random())

    return replace(problem, jobs=tuple(replace(job, steps=tuple(map(stretched, job.steps))) for job in problem.jobs))


def cheapest_of_all(problem, until):
    """Every machine and every start on the half-hour, or straight after another step."""
    verifier, naive, least = Verifier(problem, until), NaiveShop(problem, until + 30 * DAY, None), np.inf
    choices = [problem.durations(operation.step).items() for operation in problem.operations]

    def timings(modes, spans):
        if len(spans) == len(modes):
            yield spans
            return
        (machine, seconds), is_first = modes[len(spans)], problem.operations[len(spans)].step.number == 1
        starts = {*range(0, until, HOUR // 2), *(end for _, end in spans)}
        for span in {naive.fit(machine, start, seconds, problem.machines[machine].can_pause) for start in starts}:
            if span and span[1] <= until and (is_first or span[0] >= spans[-1][1]):
                yield from timings(modes, [*spans, span])

    for modes in product(*choices):
        for spans in timings(modes, []):
            with suppress(BrokenPlanError):
                timing = Timing(*np.array(spans, np.int32).T)
                least = min(least, verifier.measure([machine for machine, _ in modes], timing).cost)
    return least


def three_steps(seed):
    problem = random_plant(seed, random.Random(seed).sample(["waits", "batches", "switching_off", "bill", "limit"], 2))
    jobs = [replace(job, steps=job.steps[:keep], release=0) for job, keep in zip(problem.jobs, (2, 1), strict=False)]
    jobs = [replace(job, steps=tuple(replace(step, hours=step.hours / 2) for step in job.steps)) for job in jobs]
    problem = replace(problem, jobs=tuple(jobs))
    return off_the_grid(problem, seed) if seed % 2 else problem


def test_no_plan_of_a_tiny_shop_beats_the_bound():
    gaps = []
    for seed in range(12):
        problem, until = three_steps(seed), 7 * HOUR // 2
        if (least := cheapest_of_all(problem, until)) < np.inf:
            assert bounds_on(problem, [until], odd_edges(seed, until))[0] <= least + 1e-9, seed
            gaps.append((least - bounds_on(problem, [until])[0]) / max(abs(least), 1))
    assert len(gaps) >= 6
    assert min(gaps) >= -1e-9
    assert sum(gap < 0.01 for gap in gaps) >= 2


@pytest.mark.parametrize("seed", range(12))
def test_no_plan_of_a_random_plant_beats_the_bound(seed):
    problem, known = planted(seed)
    plans = [known, *solve(problem, evaluations=300, workers=1, continue_from=Result(problem, (known,))).plans]
    ends = [plan.makespan for plan in plans]
    for edges in (None, odd_edges(seed, max(ends))):
        for plan, bound in zip(plans, bounds_on(problem, ends, edges), strict=True):
            assert -np.inf < bound <= plan.total_cost + 1e-9


def presses(count, jobs, hours=2, needs=(), **rules):
    machines = tuple(Machine(f"Press {number}", "Press", 1, 10) for number in range(count))
    orders = tuple(Job(f"J{number}", (Step(1, "Press", hours, needs=needs),)) for number in range(jobs))
    return Problem(orders, machines, CHEAP_MORNING, **rules)


FITTER = (("Fitter", 1.0),)
NIGHT, DAY_SHIFT = {"start": 0, "end": 4 * HOUR}, CrewRow("Fitter", 3, 4 * HOUR, DAY)


@pytest.mark.parametrize(
    ("problem", "least"),
    [
        # Four of the six hours are cheap.
        (presses(1, 3), 4 * 1 + 2 * 5),
        (presses(3, 3, needs=(("Die", 1.0),), tooling=(Tool("Die", 1),)), 4 * 1 + 2 * 5),
        (presses(3, 3, site=(SiteRow(limit_kw=10),)), 4 * 1 + 2 * 5),
        # Two presses at once would cost more than they save; eight hours need one all the time.
        (presses(2, 4, demand=(DemandRow("peak", 3),)), 4 * 1 + 4 * 5 + 30),
        (presses(1, 2, needs=FITTER, crews=(CrewRow("Fitter", 1, **NIGHT, cost_per_hour=3), DAY_SHIFT)), 4 * (1 + 3)),
        (presses(1, 2, needs=FITTER, crews=(CrewRow("Fitter", 1, **NIGHT, cost_per_shift=9), DAY_SHIFT)), 4 * 1 + 9),
        (presses(1, 2, site=(SiteRow(4 * HOUR, 6 * HOUR, solar_kw=10),)), 2 * 1),
    ],
)
def test_the_bound_reaches_the_cost_that_is_best_on_paper(problem, least):
    assert least * 0.97 <= bounds_on(problem, [8 * HOUR], seconds=0.1)[0] <= least


def test_transfer_lots_let_the_bound_overlap_steps():
    machines = (Machine("Saw", "Cut", 1, 10), Machine("Drill", "Drill", 1, 10))
    for lots, least in ((1, 4 * 1 + 2 * 5), (3, 6 * 1)):
        job = Job("J", (Step(1, "Cut", 3, transfer_lots=lots), Step(2, "Drill", 3)))
        assert bounds_on(Problem((job,), machines, CHEAP_MORNING), [8 * HOUR])[0] == pytest.approx(least, rel=1e-3)


@pytest.fixture(scope="module")
def searched():
    return solve(generate_shop(3, 8, 3, 2, (1, 2)), evaluations=20_000, workers=1)


def test_tightening_closes_most_of_the_gap_and_changes_nothing_else(searched):
    tight = tighten_bounds(replace(searched, evaluations=10**6))
    before, after = (np.array([1 - plan.cost_bound / plan.cost for plan in each.plans]) for each in (searched, tight))
    assert (after >= 0).all()
    assert after.mean() < before.mean() / 2
    assert tight.points == searched.points


def test_a_search_that_repeats_exactly_has_bounds_that_do(searched):
    first, second = (tighten_bounds(replace(searched, evaluations=300_000, search_seconds=each)) for each in (0, 9))
    assert [plan.cost_bound for plan in first.plans] == [plan.cost_bound for plan in second.plans]
    assert first.cheapest.cost_bound > searched.cheapest.cost_bound


def test_without_time_the_first_bounds_stay(searched):
    (stop := threading.Event()).set()
    assert tighten_bounds(searched, 5, stop=stop) is searched
    assert tighten_bounds(alone := evaluate(searched.problem)) is alone


def test_the_grid_coarsens_to_the_cells_that_can_be_afforded():
    horizon = Horizon(presses(1, 1), 300 * DAY)
    sizes = [len(choose_grid(horizon, np.array([HOUR]), most)) for most in (20, 400, 10_000)]
    assert sizes == [20, 600, 7200]
