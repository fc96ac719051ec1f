"""The published plan, as far as Status and Upkeep give it."""

import numpy as np

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.plan import NO_CHANGEOVER, Plan, Timing
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.status import operation_status, running_ends


def published_plan(problem: Problem) -> Plan | None:
    """Returns its machines and times, without figures, or None if any step or task has no place in it.

    It need not hold any longer.
    """
    upkeep = tuple(task.planned_start for task in problem.upkeep if task.planned_start is not None)
    if not problem.status or len(upkeep) < len(problem.upkeep):
        return None
    places, busy_until = [], running_ends(problem)
    for operation, row in zip(problem.operations, operation_status(problem), strict=True):
        machine, durations = (
            problem.machine_index.get(row.machine or "") if row else None,
            problem.durations(operation.step),
        )
        if row is None or machine is None or machine not in durations:
            return None
        if row.status == "running":
            places.append((machine, 0, busy_until[machine], NO_CHANGEOVER))
            continue
        start = row.planned_start if row.start is None else row.start
        if start is None or start < 0 or not problem.machines[machine].has_room_for(operation.job.batch_places):
            return None
        end = start + durations[machine] if row.end is None else row.end
        changeover = NO_CHANGEOVER if row.changeover_start is None else max(0, row.changeover_start)
        places.append((machine, start, end, changeover))
    if not places:
        return None
    machines, starts, ends, changeovers = np.array(places, np.int32).T
    timing = Timing(starts, ends, changeovers if (changeovers != NO_CHANGEOVER).any() else None, upkeep)
    return Plan(machines, timing, timing, 0.0, 0.0, 0.0)


def weighted_lateness(problem: Problem, timing: Timing, after: int = 0) -> float:
    """Returns the weighted hours by which the orders are late that end after that moment."""
    late: dict[str, float] = {}
    for index, operations in problem.open_jobs.items():
        job, end = problem.jobs[index], int(timing.end[operations[-1]])
        if job.due is not None and end > max(after, job.due):
            late[job.order] = max(job.lateness_weight * (end - job.due) / HOUR, late.get(job.order, 0))
    return round(sum(late.values()), 4)
