"""How large the margins are: at first by how much the steps vary, and then by what goes wrong in the plays."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from rhfsp_core.analysis.timetable import ends_by_due_dates
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Problem
from rhfsp_core.search.protection.margins import ROUNDED_TO, Margins, with_margins
from rhfsp_core.simulation.outlook import Mishap, Outlook

# In standard deviations of one step's time, for each standard deviation that the confidence asks for. A delay builds
# up over several steps, so most of the margin stands where it does harm, and little goes into every step.
_PADDING, _BEFORE_CLOSING, _BEFORE_WINDOW, _BEFORE_DUE = 0.45, 2.2, 2.2, 4.0
_LEAST_DEVIATIONS = 0.25
_GROWTH, _RETREAT = 1.5, 0.5


def first_margins(problem: Problem, confidence: float, until: int) -> Margins:
    wanted = max(NormalDist().inv_cdf(confidence), _LEAST_DEVIATIONS)
    by_machine, by_order = _deviations(problem)
    typical = float(np.mean([*by_machine.values()]))
    margins = Margins(
        padding=_PADDING * wanted,
        closing={machine: _rounded(_BEFORE_CLOSING * wanted * each) for machine, each in by_machine.items()},
        leaving=_rounded(_BEFORE_CLOSING * wanted * typical),
        window=_rounded(_BEFORE_WINDOW * wanted * typical),
        due={order: _rounded(_BEFORE_DUE * wanted * each) for order, each in by_order.items()},
    )
    return replace(margins, rushed=_without_room(with_margins(problem, replace(margins, due={}), until)))


def _deviations(problem: Problem) -> tuple[dict[int, float], dict[str, float]]:
    """The standard deviation of a typical step's seconds, by machine and by order."""
    by_machine, by_order = dict[int, list[float]](), dict[str, list[float]]()
    for job, step, *_ in problem.operations:
        spread = problem.spread if step.spread is None else step.spread
        for index, seconds in problem.durations(step).items():
            machine = problem.machines[index]
            failures = seconds / HOUR / (machine.hours_between_failures or math.inf)
            variance = (spread * seconds) ** 2 + 2 * failures * ((machine.repair_hours or 0) * HOUR) ** 2
            by_machine.setdefault(index, []).append(variance)
            by_order.setdefault(job.order, []).append(variance)
    return (
        {machine: math.sqrt(np.mean(each)) for machine, each in by_machine.items()},
        {order: math.sqrt(np.mean(each)) for order, each in by_order.items()},
    )


def _without_room(harder: Problem) -> frozenset[str]:
    """The orders that these margins would make late even in an empty plant."""
    ends = ends_by_due_dates(harder)
    return frozenset(
        job.order
        for index, operations in harder.open_jobs.items()
        if (job := harder.jobs[index]).due is not None and ends[operations[-1]] > job.due
    )


def mended_margins(margins: Margins, outlooks: Sequence[Outlook], aim: float, hopeless: frozenset[str]) -> Margins:
    """More before what is missed in the plays, but less where the margins themselves leave no room.

    `outlooks` is empty after a round without a plan. `hopeless` are the orders that are late without margins too.
    """
    if not outlooks:
        return Margins(due=margins.due, window=margins.window)
    missed = [
        (outlook, order)
        for outlook in outlooks
        for order in outlook.orders
        if order.on_time < aim and order.weight and order.order not in hopeless | margins.rushed
    ]
    if late := {order.order for _, order in missed if order.planned_end > order.due}:
        return _retreated(margins, late)
    due, closing, leaving = dict(margins.due), dict(margins.closing), margins.leaving
    for outlook, order in missed:
        if order.blame and order.blame.mishap == Mishap.MISSES_CLOSING:
            machine = int(outlook.plan.machine[order.blame.operation])
            closing[machine] = _grown(margins.closing.get(machine, 0))
            continue
        if order.blame and order.blame.mishap == Mishap.LACKS_HELP:
            leaving = _grown(margins.leaving)
        known, delay = margins.due.get(order.order, 0), outlook.end_of(order.order, aim) - order.planned_end
        due[order.order] = max(due.get(order.order, 0), _grown(known), min(_rounded(delay), 3 * known))
    return replace(margins, due=due, closing=closing, leaving=leaving)


def _retreated(margins: Margins, late: set[str]) -> Margins:
    """What takes capacity goes first. A margin before a due date takes none, so it is only cut."""
    return replace(
        margins,
        padding=0.0,
        closing={machine: int(_RETREAT**2 * seconds) for machine, seconds in margins.closing.items()},
        leaving=int(_RETREAT**2 * margins.leaving),
        due={order: _rounded(_RETREAT * seconds) for order, seconds in margins.due.items()},
        pressing=margins.pressing | late,
    )


def _grown(seconds: int) -> int:
    return _rounded(max(_GROWTH * seconds, seconds + ROUNDED_TO))


def _rounded(seconds: float) -> int:
    return math.ceil(seconds / ROUNDED_TO) * ROUNDED_TO
