"""The search for the earliest finish of enquiries that makes no other order late, or later than it already is."""

import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from rhfsp_core.model.clock import MINUTE
from rhfsp_core.model.errors import NoPlanError
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.model.result import Result
from rhfsp_core.model.status import with_rows
from rhfsp_core.search.solving import repair, solve

_TRIES, _LEAST_SECONDS = 5, 0.05
_SHARE_SEARCHED = 0.8
"""Of the time for a try. The rest goes into laying the shop out, and verifying."""
_PROTECTION = 30.0
"""How many hours of an enquiry's delay one hour of another order's lateness outweighs in the search."""
_NEAR_ENOUGH = 5 * MINUTE


class Found(NamedTuple):
    """Both are plans of the problem with the enquiries, but their lateness and changes are those of the search."""

    earliest: Plan
    in_the_gaps: Plan | None
    """It leaves every other step where it is."""


def finishes(problem: Problem, plan: Plan) -> dict[str, int]:
    """By order, which ends with its last lot."""
    ends: dict[str, int] = {}
    for job, operations in problem.open_jobs.items():
        order = problem.jobs[job].order
        ends[order] = max(int(plan.timing.end[operations[-1]]), ends.get(order, 0))
    return ends


def earliest_plans(
    before: Problem, present: Plan | None, problem: Problem, orders: Collection[str], seconds: float
) -> Found:
    """`problem` is `before` with the `orders` added, and `present` is the plan without them, if it has work.

    The enquiries first go into the plan's gaps. Then earlier dates are tried, each halving the range that is left.
    Raises NoPlanError where they cannot be taken in.
    """
    until, ends = time.perf_counter() + seconds, finishes(before, present) if present else {}
    allowed = {
        job.order: max(job.due, ends[job.order]) for job in before.jobs if job.due is not None and job.order in ends
    }
    weights = {job.order: job.lateness_weight or 1.0 for job in problem.jobs if job.order in orders}

    def rank(plan: Plan) -> tuple[float, int]:
        own = finishes(problem, plan)
        return sum(weight * own[order] for order, weight in weights.items()), plan.changes

    def keeps_the_others(plan: Plan) -> bool:
        own = finishes(problem, plan)
        return all(own[order] <= latest for order, latest in allowed.items())

    too_early = _without_waiting(problem, orders)
    in_the_gaps = best = (
        _in_the_gaps(_aimed(problem, allowed, too_early), before, present, max(_LEAST_SECONDS, seconds / 8))
        if present
        else None
    )
    aims, failure = too_early, None
    for tries_left in range(_TRIES, 0, -1):
        if best:
            reached = finishes(problem, best)
            if tries_left == 1 or all(reached[order] - too_early[order] < _NEAR_ENOUGH for order in orders):
                break
        budget = max(_LEAST_SECONDS, (until - time.perf_counter()) / tries_left * _SHARE_SEARCHED)
        try:
            plans = _searched(_aimed(problem, allowed, aims), best, budget)
        except NoPlanError as error:
            plans, failure = (), error
        best = min([*filter(None, [best]), *filter(keeps_the_others, plans)], key=rank, default=None)
        if best:
            reached = finishes(problem, best)
            if any(reached[order] > aims[order] for order in orders):
                too_early = {order: min(aims[order], reached[order]) for order in orders}
            aims = {order: (too_early[order] + reached[order]) // 2 for order in orders}
        else:
            aims = {order: max([2 * aim, *ends.values()]) for order, aim in aims.items()}
        if best and time.perf_counter() > until:
            break
    if best and best is not in_the_gaps and (left := min(seconds / 3, until - time.perf_counter())) > _LEAST_SECONDS:
        # With the dates settled, the whole search goes into moving fewer steps.
        reached = finishes(problem, best)
        plans = _searched(
            _aimed(problem, allowed, {order: reached[order] for order in orders}), best, left * _SHARE_SEARCHED
        )
        best = min([best, *filter(keeps_the_others, plans)], key=rank)
    if not best:
        raise failure or NoPlanError("No plan was found that takes this in and makes no other order later.")
    return Found(best, in_the_gaps)


def _searched(problem: Problem, start: Plan | None, seconds: float) -> tuple[Plan, ...]:
    return solve(problem, seconds=seconds, continue_from=Result(problem, (start,)) if start else None).plans


def _without_waiting(problem: Problem, orders: Collection[str]) -> dict[str, int]:
    """By order: a moment before which it cannot end. Steps that overlap count only with their last lot."""
    ends = dict.fromkeys(orders, 0)
    for job in (job for job in problem.jobs if job.order in orders):
        work = sum(min(problem.durations(step).values()) // step.transfer_lots for step in job.steps)
        ends[job.order] = max(ends[job.order], max(0, job.release) + work)
    return ends


def _aimed(problem: Problem, allowed: Mapping[str, int], aims: Mapping[str, int]) -> Problem:
    heaviest = max(job.lateness_weight for job in problem.jobs if job.order in aims) or 1.0
    jobs = (
        replace(job, due=aims[job.order], lateness_weight=job.lateness_weight / heaviest or 1.0)
        if job.order in aims
        else replace(job, due=allowed.get(job.order), lateness_weight=_PROTECTION)
        for job in problem.jobs
    )
    return replace(
        problem, jobs=tuple(jobs), lateness_allowance=0.0, published_lateness=0.0, confidence=None, due_margin=0.0
    )


def _in_the_gaps(problem: Problem, before: Problem, present: Plan, seconds: float) -> Plan | None:
    places = zip(before.operations, present.machine.tolist(), present.timing.start.tolist(), strict=True)
    pins = [
        StepStatus(job.name, step.number, "pinned", before.machines[machine].name, start)
        for (job, step, *_), machine, start in places
        if not (row := before.status_of(job, step)) or row.status != "running"
    ]
    with suppress(NoPlanError):
        return min(
            solve(with_rows(problem, pins), seconds=seconds).plans, key=lambda plan: (plan.lateness, plan.total_cost)
        )
    return None


def present_plan(problem: Problem, seconds: float) -> Plan:
    """Returns the published plan if it still holds, and otherwise the steadiest that a short search finds."""
    with suppress(NoPlanError):
        plan = repair(problem, seconds / 4).steadiest
        if not plan.changes:
            return plan
    return solve(problem, seconds=max(_LEAST_SECONDS, seconds)).steadiest
