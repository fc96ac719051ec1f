"""One schedule for a problem."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rhfsp_core.model.clock import HOUR


@dataclass(frozen=True, eq=False)
class Timing:
    """Start and end of each of `Problem.operations`, in seconds."""

    start: NDArray[np.int32]
    end: NDArray[np.int32]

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
    def shift_saving(self) -> float:
        return self.cost_before_shift - self.cost

    @property
    def moved(self) -> NDArray[np.bool_]:
        return self.timing.start != self.before_shift.start
