"""Where a plan puts its upkeep."""

from typing import NamedTuple

from rhfsp_core.model.plan import Plan, Timing
from rhfsp_core.model.problem import Problem, UpkeepTask


class PlacedUpkeep(NamedTuple):
    number: int
    """Upkeep is numbered after the operations, so that it can be selected, pinned and moved like one."""
    task: UpkeepTask
    machine: int
    start: int
    end: int

    def is_pinned(self, plan: Plan) -> bool:
        return self.number in plan.pins or self.task.pinned_start is not None


def placed_upkeep(problem: Problem, timing: Timing) -> list[PlacedUpkeep]:
    """In the order of `Problem.upkeep`."""
    starts = map(int, timing.upkeep_start)
    return [
        PlacedUpkeep(number, task, problem.machine_index[task.machine], start, start + task.duration)
        for number, (task, start) in enumerate(zip(problem.upkeep, starts, strict=False), len(problem.operations))
    ]


def last_moment(problem: Problem, plan: Plan) -> int:
    """When the last step or task of upkeep ends, before or after right-shift."""
    ends = (each.end for timing in (plan.timing, plan.before_shift) for each in placed_upkeep(problem, timing))
    return max([plan.makespan, *ends])
