"""One timing of a plan in plain lists, and the words for what is wrong with it."""

from collections.abc import Sequence
from typing import NamedTuple

from rhfsp_core.model.clock import HOUR, MINUTE
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.problem import Problem


class Placed(NamedTuple):
    """Machine, start and end of each of `Problem.operations`."""

    problem: Problem
    machines: Sequence[int]
    starts: list[int]
    ends: list[int]
    changeover_starts: list[int] | None
    """None puts every changeover into the last open hours before its operation."""
    upkeep_starts: Sequence[int]

    def name(self, index: int) -> str:
        operation = self.problem.operations[index]
        return f"{operation.job.name} step {operation.step.number}"

    def when(self, moment: int) -> str:
        return self.problem.clock.label(moment)

    def broken(self, index: int, rule: str) -> BrokenPlanError:
        return BrokenPlanError(f"{self.name(index)} on {self.problem.machines[self.machines[index]].name} {rule}.")


def length_text(seconds: int) -> str:
    if seconds < MINUTE:
        return f"{seconds} s" if seconds else "0 h"
    return f"{round(seconds / HOUR, 2):g} h" if seconds >= HOUR else f"{round(seconds / MINUTE, 1):g} min"
