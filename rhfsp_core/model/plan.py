"""One schedule for a problem."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rhfsp_core.model.clock import HOUR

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
    def shift_saving(self) -> float:
        return self.cost_before_shift + self.labour_cost_before_shift - self.total_cost

    @property
    def moved(self) -> NDArray[np.bool_]:
        return self.timing.start != self.before_shift.start
