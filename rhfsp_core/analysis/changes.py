"""How a plan differs from the published one."""

from typing import NamedTuple

from rhfsp_core.model.clock import MINUTE, to_seconds
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Job, Problem
from rhfsp_core.model.status import operation_status


class OldPlace(NamedTuple):
    """Where the published plan had an operation."""

    machine: int
    start: int
    end: int


class MovedFinish(NamedTuple):
    job: Job
    was: int
    finish: int


class Changes(NamedTuple):
    moved: dict[int, OldPlace]
    """By each operation that counts as changed, in order of its machine and start."""
    added: list[int]
    """The operations that Status does not know, in the same order."""
    finishes: list[MovedFinish]
    """The furthest put back come first."""


def changes_from_published(problem: Problem, plan: Plan) -> Changes:
    if not problem.has_published_plan:
        return Changes({}, [], [])
    machines, starts, ends = plan.machine.tolist(), plan.timing.start.tolist(), plan.timing.end.tolist()
    status, places = operation_status(problem), {}
    for index, row in enumerate(status):
        if row and row.status == "planned":
            machine = machines[index] if row.machine is None else problem.machine_index[row.machine]
            start = starts[index] if row.start is None else row.start
            length = ends[index] - starts[index]
            if row.end is None and machine != machines[index]:
                length = problem.durations(problem.operations[index].step).get(machine, length)
            places[index] = OldPlace(machine, start, start + length if row.end is None else row.end)
    in_order = sorted(range(len(status)), key=lambda index: (machines[index], starts[index]))
    tolerance = to_seconds(problem.change_hours)
    moved = {
        index: old
        for index in in_order
        if (old := places.get(index)) and (old.machine != machines[index] or abs(starts[index] - old.start) > tolerance)
    }
    finishes = [
        MovedFinish(problem.jobs[job], old.end, ends[own[-1]])
        for job, own in problem.open_jobs.items()
        if (old := places.get(own[-1])) and _has_moved(problem.jobs[job], old.end, ends[own[-1]], tolerance)
    ]
    added = [index for index in in_order if status[index] is None]
    return Changes(moved, added, sorted(finishes, key=lambda each: each.was - each.finish))


def _has_moved(job: Job, was: int, finish: int, tolerance: int) -> bool:
    """A finish that has become late counts however little it moved."""
    return abs(finish - was) > max(tolerance, MINUTE) or (job.due is not None and was <= job.due < finish)
