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
    margins = Margins(
        padding=_PADDING * wanted,
        closing={machine: _rounded(_BEFORE_CLOSING * wanted * each) for machine, each in by_machine.items()},
        window=_rounded(_BEFORE_WINDOW * wanted * float(np.mean([*by_machine.values()]))),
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
    """More before what is missed in the plays, but less in every step if the margins themselves make orders late.

    `hopeless` are the orders that are late without any margins too.
    """
    due, closing, crowded_out = dict(margins.due), dict(margins.closing), set()
    for outlook in outlooks:
        for order in outlook.orders:
            if order.on_time >= aim or order.order in hopeless | margins.rushed:
                continue
            known = margins.due.get(order.order, 0)
            if order.planned_end > order.due:
                crowded_out.add(order.order)
            elif order.blame and order.blame.mishap == Mishap.MISSES_CLOSING:
                machine = int(outlook.plan.machine[order.blame.operation])
                closing[machine] = _grown(margins.closing.get(machine, 0))
            else:
                delay = outlook.end_of(order.order, aim) - order.planned_end
                due[order.order] = max(due.get(order.order, 0), _grown(known), min(_rounded(delay), 3 * known))
    if crowded_out or not outlooks:
        closing = {machine: _rounded(_RETREAT * seconds) for machine, seconds in margins.closing.items()}
        return replace(margins, padding=margins.padding * _RETREAT**2, closing=closing)
    return replace(margins, due=due, closing=closing)


def _grown(seconds: int) -> int:
    return _rounded(max(_GROWTH * seconds, seconds + ROUNDED_TO))


def _rounded(seconds: float) -> int:
    return math.ceil(seconds / ROUNDED_TO) * ROUNDED_TO
