"""Pins and queue-time limits that could each hold, but not all together. Short searches find the few that must give."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

from rhfsp_core.analysis.contradictions import lost_pin_text
from rhfsp_core.model.errors import NoPlanError
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.model.status import operation_status, operation_waits
from rhfsp_core.replanning.holding.pins import timed_pins, without_pins
from rhfsp_core.replanning.holding.waits import lost_wait_text, waits_after_running, without_waits
from rhfsp_core.search.solving import repair, solve

_SECONDS_TO_REPAIR, _SECONDS_TO_SEARCH = 0.2, 1.0
_SECONDS_PER_KIND = 10.0
_NO_PLAN = "no plan was found that keeps this and the other"

Promise = TypeVar("Promise")


class Loosened(NamedTuple):
    """Each list holds sentences for the planner."""

    problem: Problem
    lost_pins: list[str]
    lost_waits: list[str]


def loosened(problem: Problem) -> Loosened:
    """Limits are kept before pins, since they guard the product. Nothing is given up unless that leads to a plan."""
    pins, limits = sorted(timed_pins(problem), key=lambda row: row.start or 0), waits_after_running(problem)
    if not (pins or limits):
        return Loosened(problem, [], [])
    unpinned = without_pins(problem, pins)
    if _plan_for(problem) or not (plan := _plan_for(without_waits(unpinned, limits))):
        return Loosened(problem, [], [])
    waits, operation_of = operation_waits(problem), {row: index for index, row in enumerate(operation_status(problem))}

    def latest_start(plan: Plan, operation: int) -> int:
        return int(plan.timing.end[waits[operation].most_from]) + (waits[operation].most or 0)

    def keeps_limit(plan: Plan, operation: int) -> bool:
        return bool(plan.timing.start[operation] <= latest_start(plan, operation))

    def keeps_pin(plan: Plan, pin: StepStatus) -> bool:
        index = operation_of[pin]
        return (problem.machines[plan.machine[index]].name, plan.timing.start[index]) == (pin.machine, pin.start)

    lifted, plan = _given_up(limits, plan, keeps_limit, lambda some: without_waits(unpinned, some))
    relaxed = without_waits(problem, lifted)
    released, plan = _given_up(pins, plan, keeps_pin, lambda some: without_pins(relaxed, some))
    # The plan that made room for the pins may happen to keep another limit.
    lifted = [index for index in lifted if not keeps_limit(plan, index)]
    return Loosened(
        without_pins(without_waits(problem, lifted), released),
        [lost_pin_text(problem, pin, f"{_NO_PLAN} rules") for pin in released],
        [lost_wait_text(problem, index, latest_start(plan, index), f"{_NO_PLAN} limits") for index in lifted],
    )


def _given_up(
    promises: Sequence[Promise],
    plan: Plan,
    is_kept: Callable[[Plan, Promise], bool],
    without: Callable[[list[Promise]], Problem],
) -> tuple[list[Promise], Plan]:
    """What `plan` keeps stays. The others are tried all at once, then in turn. Returns those left, and their plan."""

    def broken_by(plan: Plan, among: Iterable[Promise]) -> list[Promise]:
        return [each for each in among if not is_kept(plan, each)]

    lost, until = broken_by(plan, promises), time.perf_counter() + _SECONDS_PER_KIND
    if lost[1:] and (whole := _plan_for(without([]))):
        return [], whole
    for promise in tuple(lost):
        others = [each for each in lost if each != promise]
        if promise in lost and time.perf_counter() < until and (better := _plan_for(without(others))):
            plan, lost = better, broken_by(better, others)
    return lost, plan


def _plan_for(problem: Problem) -> Plan | None:
    with suppress(NoPlanError):
        return repair(problem, _SECONDS_TO_REPAIR).steadiest
    with suppress(NoPlanError):
        return solve(problem, seconds=_SECONDS_TO_SEARCH).steadiest
    return None
