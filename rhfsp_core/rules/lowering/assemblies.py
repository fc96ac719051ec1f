"""Steps that wait for steps of other jobs."""

from collections import defaultdict

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Job, Problem
from rhfsp_core.rules.lowering.primitives import Arc, Opening, Primitives


def lower(problem: Problem, primitives: Primitives) -> None:
    waiting = [(index, each.step) for index, each in enumerate(problem.operations) if each.step.after]
    if not waiting:
        return
    to_do = {(each.job.name, each.step.number): index for index, each in enumerate(problem.operations)}
    named: defaultdict[str, list[Job]] = defaultdict(list)
    for job in problem.jobs:
        for name in {job.name, job.order}:
            named[name].append(job)
    for operation, step in waiting:
        lag = to_seconds(step.min_wait)
        for name, number in step.after:
            for part in named[name]:
                awaited = part.steps[-1] if number is None else next(s for s in part.steps if s.number == number)
                if (part.name, awaited.number) in to_do:
                    primitives.add_arc(Arc(to_do[part.name, awaited.number], operation, lag), "after")
                else:
                    row = problem.status_of(part, awaited)
                    primitives.start_from(operation, Opening(((row.end or 0) if row else 0) + lag, "after"))
