"""What a move by hand does to a plan."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.report.sentences import duration, some_of
from rhfsp_core.report.wording import money

_MOST_NAMED = 2


class Difference(NamedTuple):
    text: str
    sign: int
    """1 for worse, -1 for better."""


class Effect(NamedTuple):
    gave_way: list[int]
    """The other operations and tasks of upkeep that are on another machine or start at another time."""
    differences: list[Difference]
    """In finish, cost, peak and late jobs."""


def effect_of(before: PlanReview, after: PlanReview, moved: Sequence[int]) -> Effect:
    old, new = before.plan, after.plan
    differs = (old.machine != new.machine) | (old.timing.start != new.timing.start)
    differs = np.append(differs, np.not_equal(old.timing.upkeep_start, new.timing.upkeep_start))
    seconds, cost, kw = (
        new.makespan - old.makespan,
        round(new.total_cost - old.total_cost, 2),
        round(after.peak_kw - before.peak_kw),
    )
    differences = [
        _difference("Finish", seconds, duration(seconds)),
        _difference("Cost", cost, money(abs(cost), after.problem.currency, 1000)),
        _difference("Peak", kw, f"{abs(kw):,} kW"),
        _late_jobs(before, after),
    ]
    return Effect([index for index in np.flatnonzero(differs).tolist() if index not in moved], differences)


def _difference(name: str, amount: float, size: str) -> Difference:
    sign = int(np.sign(amount))
    return Difference(f"{name} {'+' if sign > 0 else '−'}{size}" if sign else f"{name} unchanged", sign)


def _late_jobs(before: PlanReview, after: PlanReview) -> Difference:
    was, now = ([each.job.name for each in review.late_jobs] for review in (before, after))
    if newly := [name for name in now if name not in was]:
        return Difference(f"Now late: {some_of(newly, _MOST_NAMED)}", 1)
    if saved := [name for name in was if name not in now]:
        return Difference(f"No longer late: {some_of(saved, _MOST_NAMED)}", -1)
    seconds = after.plan.lateness - before.plan.lateness
    return _difference("Lateness", seconds, duration(seconds)) if now else Difference("No job late", 0)
