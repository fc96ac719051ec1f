"""A job's release, the order of its steps, their waits and their transfer lots."""

from rhfsp_core.model.problem import Problem
from rhfsp_core.model.status import operation_waits
from rhfsp_core.rules.lowering.primitives import Arc, Opening, Primitives, WindowCause


def lower(problem: Problem, primitives: Primitives) -> None:
    waits = operation_waits(problem)
    for job, operations in problem.open_jobs.items():
        for operation in operations:
            wait = waits[operation]
            if wait.release > 0:
                cause: WindowCause = "release" if wait.release == problem.jobs[job].release else "route"
                primitives.start_from(operation, Opening(wait.release, cause))
            if operation != operations[0]:
                lots = problem.operations[operation - 1].step.transfer_lots
                primitives.add_arc(Arc(operation - 1, operation, wait.least, lots), "route")
            if wait.most is not None and wait.most_from is not None:
                primitives.add_max_wait(Arc(wait.most_from, operation, wait.most))
            elif wait.most is not None:
                primitives.overdue_from[operation] = wait.began + wait.most
