"""How late an order would be with the plant to itself."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from rhfsp_core.analysis.timetable import ends_by_due_dates
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem


class Unavoidable(NamedTuple):
    seconds: int
    without_downtime: int


_known = WeakKeyDictionary[Plan, dict[str, Unavoidable]]()


def unavoidable_lateness(problem: Problem, plan: Plan) -> dict[str, Unavoidable]:
    """By name of each job that misses its due date even if only its parts and the running steps share the plant.

    Closed hours count, and pins do not. The answer is kept for as long as the plan is.
    """
    if plan not in _known:
        free = replace(problem, status=tuple(row for row in problem.status if row.status in ("done", "running")))
        late = _lateness(free)
        unbroken = _lateness(replace(free, downtime=())) if late and problem.downtime else late
        _known[plan] = {name: Unavoidable(seconds, unbroken.get(name, 0)) for name, seconds in late.items()}
    return _known[plan]


def _lateness(problem: Problem) -> dict[str, int]:
    ends = ends_by_due_dates(problem)
    finishes = ((problem.jobs[index], ends[operations[-1]]) for index, operations in problem.open_jobs.items())
    return {job.name: end - job.due for job, end in finishes if job.due is not None and end > job.due}
