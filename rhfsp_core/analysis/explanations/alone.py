"""How late a job would be with the plant to itself."""

from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.status import operation_status, operation_waits


def unavoidable_lateness(problem: Problem, plan: Plan) -> dict[str, int]:
    """By name of each job that misses its due date even on its fastest machines, never closed and never taken.

    The plan only says when running steps end.
    """
    waits, status, lateness = operation_waits(problem), operation_status(problem), {}
    for index, operations in problem.open_jobs.items():
        job, end = problem.jobs[index], 0
        if job.due is None:
            continue
        for each in operations:
            if (row := status[each]) and row.status == "running":
                end = int(plan.timing.end[each])
            else:
                fastest = min(problem.durations(problem.operations[each].step).values())
                end = max(end + waits[each].least, waits[each].release) + fastest
        if end > job.due:
            lateness[job.name] = end - job.due
    return lateness
