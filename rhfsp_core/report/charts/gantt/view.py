"""Which part of a plan a Gantt chart shows, and in which rows."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.assembly import Relatives
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.analysis.upkeep import PlacedUpkeep
from rhfsp_core.model.problem import Problem

MOST_BARS = 2500
"""In each of the two charts. A browser slows down past this."""
MOST_ROWS = 400


class Rows(NamedTuple):
    names: list[str]
    of_machine: NDArray[np.intp]
    """-1 for a machine that is not shown."""
    left_out: int
    """How many rows did not fit."""

    @property
    def machines(self) -> list[int]:
        return np.flatnonzero(self.of_machine >= 0).tolist()


@dataclass(frozen=True)
class GanttView:
    window: tuple[int, int]
    stages: Collection[str] = ()
    """Empty shows all."""
    job: int | None = None
    """The index of a job to trace through its passes."""
    show_before: bool = True
    folded: bool = False
    """A row for each stage, which shows how busy it is, in place of a row for each machine."""
    chain: Sequence[int] = ()
    """The operations that make the traced job late, earliest first. They are lit in place of the job's own."""
    is_narrow: bool = False
    """Whether a panel beside the chart leaves less room for labels."""
    relatives: Relatives = field(default_factory=Relatives)
    """The traced job's other lots, its parts and what it goes into. They are lit with it."""
    show_pools: bool = True
    """A row for each crew and tool, below the plan."""

    def traced(self, problem: Problem) -> Sequence[int]:
        if self.chain or self.job is None:
            return self.chain
        return [index for job in (self.job, *self.relatives.jobs) for index in problem.open_jobs.get(job, ())]

    def rows(self, review: PlanReview) -> Rows:
        """Where there are too many rows, those without work are left out first."""
        problem = review.problem
        stages = {stage: own for stage, own in problem.stages.items() if stage in self.stages or not self.stages}
        rows = stages if self.folded else {problem.machines[i].name: [i] for own in stages.values() for i in own}
        used = set(review.plan.machine.tolist())
        kept = set(sorted(rows, key=lambda name: used.isdisjoint(rows[name]))[:MOST_ROWS])
        names, of_machine = [name for name in rows if name in kept], np.full(len(problem.machines), -1)
        for row, name in enumerate(names):
            of_machine[rows[name]] = row
        return Rows(names, of_machine, len(rows) - len(names))

    def operations(self, accounts: Accounts, rows: Rows) -> NDArray[np.intp]:
        """Those drawn as bars: of too many, the traced job's and the earliest; when folded, only the traced job's."""
        timing, is_traced = accounts.timing, np.zeros(len(accounts.plan.machine), np.bool_)
        is_traced[list(self.traced(accounts.problem))] = True
        in_window = (timing.end > self.window[0]) & (timing.start < self.window[1])
        found = np.flatnonzero(
            (rows.of_machine[accounts.plan.machine] >= 0) & in_window & (is_traced | (not self.folded))
        )
        return np.sort(found[np.lexsort((timing.start[found], ~is_traced[found]))[:MOST_BARS]])

    def upkeep(self, accounts: Accounts, rows: Rows) -> list[PlacedUpkeep]:
        """The tasks that are drawn. A row that is a whole stage shows none."""
        shown = (each for each in accounts.upkeep if rows.of_machine[each.machine] >= 0 and not self.folded)
        return [each for each in shown if each.end > self.window[0] and each.start < self.window[1]]
