"""Pinning the next hours of the published plan, and finding the pins that can no longer hold."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

from rhfsp_core.analysis.contradictions import contradictions, step_name
from rhfsp_core.analysis.contradictions.pins import unholdable_upkeep
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.model.status import with_upkeep_pins


class Pinned(NamedTuple):
    problem: Problem
    lost: dict[tuple[str, int], str]
    """By job and step, why its pin cannot hold. Such a step is merely planned in `problem`."""


def timed_pins(problem: Problem) -> list[StepStatus]:
    return [row for row in problem.status if row.status == "pinned" and row.start is not None]


def pinned(problem: Problem, seconds: int, keeps_earlier: bool = True) -> Pinned:
    """With every step pinned that the published plan starts within these seconds."""
    if not keeps_earlier:
        problem = without_pins(problem, timed_pins(problem))
    due = [row for row in problem.status if seconds and row.status == "planned" and (row.start or 0) < seconds]
    new, lost = {(row.job, row.step) for row in due}, dict[tuple[str, int], str]()
    status = (replace(row, status="pinned") if (row.job, row.step) in new else row for row in problem.status)
    problem = replace(problem, status=tuple(status))
    while reasons := dict(_unholdable(problem, bool(new))) or dict(_behind_loose_steps(problem, new)):
        lost |= {(row.job, row.step): reason for row, reason in reasons.items()}
        problem = without_pins(problem, reasons)
    return Pinned(problem, lost)


def with_holdable_upkeep(problem: Problem, keeps_earlier: bool) -> tuple[Problem, list[str]]:
    """Without the pins of upkeep that cannot hold, and with a sentence for each of those."""
    tasks = dict(enumerate(problem.upkeep, len(problem.operations)))
    if not keeps_earlier:
        return with_upkeep_pins(problem, dict.fromkeys(tasks)), []
    reasons, label = unholdable_upkeep(problem), problem.clock.label
    lost = [
        f"'{task.name}' on '{task.machine}' is pinned to {label(task.pinned_start or 0)}, but {reasons[number]}."
        for number, task in tasks.items()
        if number in reasons
    ]
    return with_upkeep_pins(problem, dict.fromkeys(reasons)), lost


def _unholdable(problem: Problem, direct_changeovers: bool) -> Iterator[tuple[StepStatus, str]]:
    for row, column, what, *_ in contradictions(problem, direct_changeovers):
        if row.status == "pinned":
            if column == "start" and (row.start or 0) < 0:
                what = f"{step_name(row)} was to start {problem.clock.label(row.start or 0)}, which has passed."
            yield row, what


def _behind_loose_steps(problem: Problem, new: Collection[tuple[str, int]]) -> Iterator[tuple[StepStatus, str]]:
    """Each such step might find a gap in time, but not all of them need to, so nothing is promised on that."""
    for indices in problem.open_jobs.values():
        loose = None
        for job, step, *_ in (problem.operations[index] for index in indices):
            row = problem.status_of(job, step)
            if not row or row.status == "planned":
                loose = step.number if loose is None else loose
            elif loose is not None and (row.job, row.step) in new:
                yield row, f"{step_name(row)} has to wait for step {loose}, which must move."


def without_pins(problem: Problem, pins: Collection[StepStatus]) -> Problem:
    pins = set(pins)
    kept = (row for row in problem.status if row not in pins or row.start is not None)
    return replace(problem, status=tuple(replace(row, status="planned") if row in pins else row for row in kept))
