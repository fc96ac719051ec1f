"""From a problem to verified plans."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rhfsp_core.analysis.carbon import with_carbon
from rhfsp_core.engine.arrays import Placement, Score, Shop
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.engine.cost_bound import cost_bounds
from rhfsp_core.engine.scoring import BREACH_WEIGHT, is_runnable
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import Fault, InputError
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point, Result
from rhfsp_core.rules.flaws import refuse_flaws
from rhfsp_core.search.baselines import as_listed, by_due_date, order_in_shop
from rhfsp_core.search.diagnosis import blame_a_job, breach_error, refuse_if_impossible, refuse_if_unfit
from rhfsp_core.search.diagnosis.too_long import no_room_error
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.plans import PlanMaker
from rhfsp_core.search.protection.run import ProtectedRun
from rhfsp_core.search.repair import repaired
from rhfsp_core.search.run import SearchRun
from rhfsp_core.search.starts import as_published
from rhfsp_core.search.unchanged import with_unchanged
from rhfsp_core.search.warm_up import has_pools, warm_up
from rhfsp_core.search.workspace import Workspace
from rhfsp_core.verifier import verify

_SECONDS_BETWEEN_REPORTS = 0.2


@dataclass(frozen=True)
class Progress:
    """A running search. `result()` verifies and returns its plans so far, on any thread."""

    fraction: float
    seconds: float
    points: tuple[Point, ...]
    result: Callable[[], Result] = field(repr=False)


def solve(
    problem: Problem,
    *,
    stop: threading.Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    continue_from: Result | None = None,
    **options: Any,
) -> Result:
    """Search for the plans that trade makespan against the cost of electricity and labour.

    `options` are algorithm, seconds, iterations, evaluations, population, archive_size, seed, workers, right_shift,
    latin_hypercube, adaptive_elite and neighbourhoods; see docs/command-line-and-api.md. Setting `stop` ends the search
    with the best plans so far. `continue_from` lets the refined search go on from an earlier result's plans.

    Raises InputError for a bad option, and NoPlanError where no plan is found within the rules.
    """
    parameters, stop = Parameters(**options), stop or threading.Event()
    if continue_from and (continue_from.problem != problem or parameters.algorithm != "refined"):
        raise InputError.at("continue_from", "Only the refined search can go on, and only with the same problem.")
    warm_up(has_pools(problem))
    shop, bounds = _prepared(problem)
    listed, due_date_plan = as_listed(problem, shop), by_due_date(problem, shop)
    # The search may weigh carbon, but the plans report what is really paid.
    searched = prepare_shop(problem, weighs_carbon=True) if problem.carbon_price and problem.has_carbon else shop
    run, last_report = _search_run(problem, searched, bounds, parameters), -np.inf

    def result() -> Result:
        seconds, opening = run.budget.elapsed, _points(shop, run.opening_front if searched is shop else [])
        return Result(
            problem=problem,
            plans=_verified_plans(problem, shop, bounds, with_unchanged(run.front(), problem, shop)),
            parameters=parameters,
            listed_order=_point(listed),
            listed_plan=listed,
            due_date_plan=due_date_plan,
            plant_plan=continue_from.plant_plan if continue_from else None,
            imoalo_front=_imoalo_points(continue_from) if continue_from else opening,
            makespan_bound=bounds.makespan,
            search_seconds=seconds + (continue_from.search_seconds if continue_from else 0),
            evaluations=run.budget.evaluations_done + (continue_from.evaluations if continue_from else 0),
            stopped=stop.is_set(),
            unprotected=run.unprotected if isinstance(run, ProtectedRun) else (),
            change_cost=shop.change_cost,
        )

    def report() -> None:
        nonlocal last_report
        if on_progress and time.perf_counter() - last_report >= _SECONDS_BETWEEN_REPORTS:
            on_progress(Progress(run.budget.fraction_spent, run.budget.elapsed, _points(shop, run.scores()), result))
            last_report = time.perf_counter()

    earlier_plans = continue_from.plans if continue_from else ()
    run.run(list(map(PlanMaker(problem, shop).placement, earlier_plans)), stop, report)
    return result()


def evaluate(problem: Problem, order: Sequence[str] | None = None, *, right_shift: bool = True) -> Result:
    """Decode one order of job names (by default, as listed) into a result with one plan."""
    indices = range(len(problem.jobs)) if order is None else _job_indices(problem, order)
    sequence = order_in_shop(problem, indices)
    shop, bounds = _prepared(problem, sequence)
    workspace = Workspace(shop)
    score = workspace.decode_order(sequence, right_shift)
    if score.makespan > shop.horizon:
        blame_a_job(problem, shop)
    if score.makespan > shop.latest_end:
        raise no_room_error(problem, shop, f"In this order the jobs take {score.makespan / HOUR:,.2f} h")
    plans, listed = _verified_plans(problem, shop, bounds, [workspace.placement()]), as_listed(problem, shop)
    yardsticks: dict[str, Any] = {
        "listed_order": _point(listed),
        "listed_plan": listed,
        "due_date_plan": by_due_date(problem, shop),
        "makespan_bound": bounds.makespan,
    }
    return Result(problem, plans, change_cost=shop.change_cost, **yardsticks)


def repair(problem: Problem, seconds: float) -> Result:
    """One plan, as near to the published one as its pins and the other rules allow. Raises NoPlanError like `solve`."""
    warm_up(has_pools(problem))
    shop, bounds = _prepared(problem)
    plans = _verified_plans(problem, shop, bounds, [repaired(shop, seconds, as_published(problem, shop))])
    return Result(problem, plans, makespan_bound=bounds.makespan, change_cost=shop.change_cost)


def _search_run(problem: Problem, shop: Shop, bounds: Bounds, parameters: Parameters) -> SearchRun | ProtectedRun:
    if problem.confidence or problem.due_margin:
        return ProtectedRun(problem, shop, bounds, parameters)
    return SearchRun(shop, bounds, parameters, as_published(problem, shop))


def _prepared(problem: Problem, order: np.ndarray | None = None) -> tuple[Shop, Bounds]:
    refuse_if_unfit(problem)
    refuse_flaws(problem)
    shop = prepare_shop(problem, order)
    bounds = Bounds(problem, shop)
    refuse_if_impossible(problem, shop, bounds)
    return shop, bounds


def _job_indices(problem: Problem, order: Sequence[str]) -> list[int]:
    """A bare number that names no job stands for the job at that place in the list."""
    names = [job.name for job in problem.jobs]
    index_of = {name: index for index, name in enumerate(names)}
    if not any(str(name) in index_of for name in order):
        index_of = {str(index + 1): index for index in range(len(names))}
    indices = [index_of[str(name)] for name in order if str(name) in index_of]
    counts = np.bincount(np.array(indices, int), minlength=len(names))
    wrong = {
        "These are not jobs": [str(name) for name in order if str(name) not in index_of],
        "These jobs are missing": [names[index] for index in np.flatnonzero(counts == 0)],
        "These jobs are repeated": [names[index] for index in np.flatnonzero(counts > 1)],
    }
    faults = [
        Fault("order", f"{what}: {', '.join(jobs[:20])}.", "Name each job once.")
        for what, jobs in wrong.items()
        if jobs
    ]
    if faults:
        raise InputError(faults)
    return indices


def _verified_plans(problem: Problem, shop: Shop, bounds: Bounds, placements: list[Placement]) -> tuple[Plan, ...]:
    workspace = Workspace(shop)
    workspace.load(placements[0])
    score = workspace.score(checks_starts=True)
    if not is_runnable(shop, score):
        blame_a_job(problem, shop)
    if score.violation >= BREACH_WEIGHT and score.makespan <= shop.horizon:
        raise breach_error(problem, shop, placements[0])
    if score.makespan > shop.latest_end:
        cause = f"The shortest plan found takes {score.makespan / HOUR:,.2f} h (a longer search may shorten it)"
        raise no_room_error(problem, shop, cause)
    plans = [with_carbon(problem, plan) for plan in map(PlanMaker(problem, shop).plan, placements)]
    verify(problem, plans)
    lowest = cost_bounds(shop, bounds.workload, [plan.makespan for plan in plans])
    return tuple(replace(plan, cost_bound=bound) for plan, bound in zip(plans, lowest, strict=True))


def _point(plan: Plan | None) -> Point | None:
    return Point(plan.makespan, plan.total_cost, plan.lateness) if plan else None


def _points(shop: Shop, scores: list[Score]) -> tuple[Point, ...]:
    return tuple(
        Point(score.makespan, score.cost - shop.change_cost * score.changes, score.lateness)
        for score in scores
        if score.makespan <= shop.latest_end and score.violation < BREACH_WEIGHT
    )


def _imoalo_points(result: Result) -> tuple[Point, ...]:
    return result.points if result.parameters and result.parameters.algorithm == "imoalo" else result.imoalo_front
