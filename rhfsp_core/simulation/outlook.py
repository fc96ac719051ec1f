"""What the plays of one plan show."""

from collections import defaultdict
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.meter import Floats, Integers
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem

SAFE = 0.9
"""The share of plays that counts as safe, unless the problem has a `confidence`."""


class Mishap(IntEnum):
    RUNS_LONG = 0
    BREAKS_DOWN = 1
    MISSES_CLOSING = 2
    LACKS_HELP = 3
    """It waits for people or tools, or for upkeep to end."""
    LACKS_STOCK = 4


class Blame(NamedTuple):
    operation: int
    """Its index in `Problem.operations`."""
    mishap: Mishap


class OrderChance(NamedTuple):
    """An order with a due date. Moments are seconds since the start."""

    order: str
    due: int
    planned_end: int
    on_time: float
    safe_end: int
    """It has ended by then in the share of plays that counts as safe."""
    blame: Blame | None
    """What most often delays it most when it is late. None if it never is, or only by as much as planned."""
    weight: float


def likely(by_play: Floats | Integers) -> tuple[float, float]:
    """The range that holds 8 plays of 10."""
    low, high = np.quantile(by_play, [0.1, 0.9])
    return float(low), float(high)


@dataclass(frozen=True, eq=False, repr=False)
class Outlook:
    """The arrays have a row for each play. Those by job have a column for each of `Problem.open_jobs`."""

    problem: Problem
    plan: Plan
    spread: float
    job_ends: NDArray[np.int32]
    job_blames: NDArray[np.int32]
    """An operation's index times the number of mishaps, plus the mishap; or -1."""
    cost: Floats
    labour_cost: Floats
    peak_kw: Floats
    """The meter's highest interval while the plan draws power."""
    breaks_wait: NDArray[np.bool_]
    passes_limit: NDArray[np.bool_]

    def __repr__(self) -> str:
        return f"Outlook({self.runs} plays, makespan_p90_h={self.makespan_p90_h:.2f}, mean_cost={self.mean_cost:.2f})"

    @property
    def runs(self) -> int:
        return len(self.cost)

    @property
    def safe_share(self) -> float:
        return self.problem.confidence or SAFE

    @cached_property
    def makespan(self) -> Integers:
        return self.job_ends.max(axis=1).astype(np.int64)

    @property
    def makespan_p90_h(self) -> float:
        return likely(self.makespan)[1] / HOUR

    @property
    def total_cost(self) -> Floats:
        return self.cost + self.labour_cost

    @property
    def mean_cost(self) -> float:
        return float(self.cost.mean())

    @property
    def mean_labour_cost(self) -> float:
        return float(self.labour_cost.mean())

    @property
    def chance_of_broken_wait(self) -> float:
        return float(self.breaks_wait.mean())

    @property
    def chance_of_passing_limit(self) -> float:
        return float(self.passes_limit.mean())

    @cached_property
    def on_time(self) -> dict[str, float]:
        """By the name of each job with a due date: the share of plays in which it is met."""
        jobs = [self.problem.jobs[index] for index in self.problem.open_jobs]
        return {
            job.name: float((ends <= job.due).mean())
            for job, ends in zip(jobs, self.job_ends.T, strict=True)
            if job.due is not None
        }

    def end_of(self, name: str, share: float = SAFE) -> int:
        """The moment by which a job, or all the lots of an order, have ended in that share of the plays."""
        return int(np.quantile(self.job_ends[:, self._columns[name]].max(axis=1), share, method="inverted_cdf"))

    @cached_property
    def orders(self) -> list[OrderChance]:
        """Those with a due date, the least likely to be on time first."""
        jobs, lasts = self.problem.jobs, [operations[-1] for operations in self.problem.open_jobs.values()]
        dated = {job.order: job for index in self.problem.open_jobs if (job := jobs[index]).due is not None}
        chances, plays = [], np.arange(self.runs)
        for order, job in dated.items():
            columns, due = np.array(self._columns[order]), job.due or 0
            last_lot = columns[self.job_ends[:, columns].argmax(axis=1)]
            planned_end = max(int(self.plan.timing.end[lasts[column]]) for column in columns)
            ends = self.job_ends[plays, last_lot]
            blame = _commonest(self.job_blames[plays, last_lot][ends > max(due, planned_end)])
            safe_end, on_time = self.end_of(order, self.safe_share), float((ends <= due).mean())
            chances.append(OrderChance(order, due, planned_end, on_time, safe_end, blame, job.lateness_weight))
        return sorted(chances, key=lambda chance: (chance.on_time, chance.due))

    @property
    def at_risk(self) -> list[OrderChance]:
        return [chance for chance in self.orders if chance.on_time < self.safe_share]

    @property
    def mean_late_orders(self) -> float:
        return sum(1 - chance.on_time for chance in self.orders)

    @cached_property
    def _columns(self) -> dict[str, list[int]]:
        columns = defaultdict(list)
        for column, index in enumerate(self.problem.open_jobs):
            job = self.problem.jobs[index]
            for name in {job.name, job.order}:
                columns[name].append(column)
        return dict(columns)


def _commonest(blames: NDArray[np.int32]) -> Blame | None:
    codes, counts = np.unique(blames[blames >= 0], return_counts=True)
    if not len(codes):
        return None
    operation, mishap = divmod(int(codes[counts.argmax()]), len(Mishap))
    return Blame(operation, Mishap(mishap))
