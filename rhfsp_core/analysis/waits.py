"""How near a plan comes to each queue-time limit."""

from typing import NamedTuple

from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.status import operation_waits


class LimitedWait(NamedTuple):
    """In seconds. Only a wait that counts from a done step can be overrun."""

    operation: int
    after_step: int
    """The number of the step whose end it counts from."""
    seconds: int
    most: int

    @property
    def spare(self) -> int:
        return self.most - self.seconds


def limited_waits(problem: Problem, plan: Plan) -> list[LimitedWait]:
    """The tightest first."""
    if all(operation.step.max_wait is None for operation in problem.operations):
        return []
    found = []
    for index, waits in enumerate(operation_waits(problem)):
        if waits.most is not None:
            job, step, _, _ = problem.operations[index]
            previous = max(each.number for each in job.steps if each.number < step.number)
            began = waits.began if waits.most_from is None else int(plan.timing.end[waits.most_from])
            after_step = previous if step.wait_from is None else step.wait_from
            found.append(LimitedWait(index, after_step, int(plan.timing.start[index]) - began, waits.most))
    # A limit of 0 is always met exactly, so it says least.
    return sorted(found, key=lambda wait: (wait.seconds == wait.most == 0, wait.spare))
