"""Which part of a plan a Gantt chart shows."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rhfsp_core.figures.accounts import Accounts
from rhfsp_core.figures.plan_review import PlanReview
from rhfsp_core.model.limits import HORIZON_HOURS

MOST_BARS = 2500
"""In each of the two charts. A browser slows down past this."""


@dataclass(frozen=True)
class GanttView:
    window: tuple[int, int]
    stages: Collection[str] = ()
    """Empty shows all."""
    job: int | None = None
    """The index of a job to trace through its passes."""
    show_before: bool = True

    def machines(self, review: PlanReview) -> list[int]:
        return [
            index
            for stage, indices in review.problem.stages.items()
            if stage in self.stages or not self.stages
            for index in indices
        ]

    def operations(self, accounts: Accounts, machines: list[int]) -> NDArray[np.intp]:
        """Those in view; of too many, the traced job's and the earliest."""
        timing = accounts.timing
        found = np.flatnonzero(
            np.isin(accounts.plan.machine, machines) & (timing.end > self.window[0]) & (timing.start < self.window[1])
        )
        if len(found) <= MOST_BARS:
            return found
        is_traced = np.array([accounts.problem.operations[index].job_index == self.job for index in found])
        return np.sort(found[np.lexsort((timing.start[found], ~is_traced))[:MOST_BARS]])


def hours_that_fit(review: PlanReview) -> int:
    """About how many hours from the start hold no more than `MOST_BARS` operations."""
    operations = len(review.problem.operations)
    if operations <= MOST_BARS:
        return HORIZON_HOURS
    return max(1, int(review.result.fastest.makespan_h * 0.8 * MOST_BARS / operations))
