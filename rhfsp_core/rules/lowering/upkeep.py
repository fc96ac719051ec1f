"""Upkeep: an operation without a job, in a window, that shares its machine with the work as it would a tool.

It stays out of the machine's queue, since it changes neither the changeovers there nor what the machine draws.
"""

from rhfsp_core.model.clock import DAY
from rhfsp_core.model.pools import Supply
from rhfsp_core.model.problem import Problem
from rhfsp_core.rules.lowering.primitives import Opening, Pool, Primitives

_LONGEST_WINDOW = 60 * DAY
"""Crews are laid out this far into a task's window, or as far as the prices if that is further."""


def reach(problem: Problem) -> int:
    """How far pools must be laid out for the tasks."""
    tasks = (task.as_pinned for task in problem.upkeep)
    ends = (min(task.end, max(0, task.start) + task.duration + _LONGEST_WINDOW) for task in tasks)
    return max(ends, default=0)


def lower(problem: Problem, primitives: Primitives) -> None:
    for name in dict.fromkeys(task.machine for task in problem.upkeep):
        pool = primitives.add_pool(Pool(name, "machine", [Supply(0, primitives.until, 1, 1)]))
        need = primitives.machine_needs[problem.machine_index[name]][pool]
        need.run = need.changeover = 1
    for operation, task in enumerate((task.as_pinned for task in problem.upkeep), len(problem.operations)):
        primitives.start_from(operation, Opening(task.start, "upkeep"))
        primitives.start_by(operation, min(task.end, primitives.until) - task.duration)
        needs = primitives.operation_needs[operation]
        needs[primitives.pool_index["machine", task.machine]].run = 1
        for name, amount in task.needs:
            needs[primitives.crew_or_tool(name)].run += amount
