"""One schedule for a problem."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Problem

if TYPE_CHECKING:
    from pandas import DataFrame

NO_CHANGEOVER = -1


@dataclass(frozen=True, eq=False)
class Timing:
    """Start and end of each of `Problem.operations`, in seconds."""

    start: NDArray[np.int32]
    end: NDArray[np.int32]
    changeover_start: NDArray[np.int32] | None = None
    """By operation: when the changeover before it begins, or NO_CHANGEOVER. The members of a batch share one.

    None, as in plans stored without it, puts every changeover into the last open hours before its operation.
    """
    upkeep_start: tuple[int, ...] = ()
    """When each task of `Problem.upkeep` begins."""

    @cached_property
    def makespan(self) -> int:
        return int(self.end.max())


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """`before_shift` has the same machines and queues as `timing`, with every operation as early as possible.

    That keeps batches, waits and pins, but may pass the site's limit. `lateness` is in seconds, and not weighted.
    """

    machine: NDArray[np.int32]
    timing: Timing
    before_shift: Timing
    cost: float
    cost_before_shift: float
    energy_kwh: float
    lateness: int = 0
    cost_bound: float | None = None
    """No plan that finishes as early as this one can cost less."""
    changes: int = 0
    """How many steps differ from the published plan."""
    by_hand: bool = False
    pins: frozenset[int] = frozenset()
    """The operations that the planner has pinned where this plan has them, besides those pinned in Status."""
    labour_cost: float = 0.0
    labour_cost_before_shift: float = 0.0
    carbon_kg: float = 0.0
    problem: Problem | None = None
    """What it is a plan for. Every plan of a result has it."""

    def __repr__(self) -> str:
        return f"Plan(makespan_h={self.makespan_h:.4f}, cost={self.cost:.2f}, lateness_h={self.lateness_h:g})"

    @property
    def makespan(self) -> int:
        return self.timing.makespan

    @property
    def makespan_h(self) -> float:
        return self.makespan / HOUR

    @property
    def lateness_h(self) -> float:
        return self.lateness / HOUR

    @property
    def total_cost(self) -> float:
        """Electricity and labour."""
        return self.cost + self.labour_cost

    @property
    def total_cost_before_shift(self) -> float:
        return self.cost_before_shift + self.labour_cost_before_shift

    @property
    def shift_saving(self) -> float:
        return self.total_cost_before_shift - self.total_cost

    @property
    def moved(self) -> NDArray[np.bool_]:
        return self.timing.start != self.before_shift.start

    @property
    def operations(self) -> "DataFrame":
        """A row for each operation, with the columns of the result file. A missing changeover is NaN."""
        # Imported here, so that a command that needs no table does not wait for it.
        from pandas import DataFrame

        if self.problem is None:
            raise ValueError("This plan was made without its problem, so its operations have no names.")
        columns = operation_columns(self.problem, self)
        return DataFrame(columns).astype({name: float for name in columns if name.endswith("_h")})


def stored_hours(seconds: Any) -> Any:
    """Seconds, or an array of them, as hours that give the same whole seconds back."""
    return np.round(np.divide(seconds, HOUR), 9).tolist()


def operation_columns(problem: Problem, plan: Plan) -> dict[str, list[Any]]:
    def changeovers(timing: Timing) -> list[float | None]:
        if timing.changeover_start is None:
            return [None] * len(timing.start)
        return [None if hours < 0 else hours for hours in stored_hours(timing.changeover_start)]

    return {
        "job": [operation.job.name for operation in problem.operations],
        "step": [operation.step.number for operation in problem.operations],
        "machine": [problem.machines[machine].name for machine in plan.machine.tolist()],
        "start_h": stored_hours(plan.timing.start),
        "end_h": stored_hours(plan.timing.end),
        "start_before_shift_h": stored_hours(plan.before_shift.start),
        "end_before_shift_h": stored_hours(plan.before_shift.end),
        "changeover_start_h": changeovers(plan.timing),
        "changeover_start_before_shift_h": changeovers(plan.before_shift),
    }
