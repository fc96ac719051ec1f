"""A plan against those that the plant would run without it, and where the difference in cost comes from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from rhfsp_core.analysis.accounts import Accounts, job_finishes
from rhfsp_core.analysis.plan_review import PlanReview, share
from rhfsp_core.model.plan import Plan

Kind = Literal["plant", "due date", "listed"]


class Saving(NamedTuple):
    """A part of the difference in cost. It is negative where the plan costs more."""

    cause: str
    amount: float


@dataclass(frozen=True, eq=False)
class Comparison:
    review: PlanReview
    kind: Kind
    baseline: Plan
    broken_rules: tuple[str, ...] = ()

    @property
    def saving(self) -> float:
        """The difference between the two costs as they are shown, in whole cents."""
        return round(round(self.baseline.total_cost, 2) - round(self.review.plan.total_cost, 2), 2)

    @property
    def saving_share(self) -> float:
        return share(self.saving, self.baseline.total_cost)

    @property
    def seconds_sooner(self) -> int:
        return self.baseline.makespan - self.review.plan.makespan

    @cached_property
    def late_orders(self) -> int:
        """How many the baseline has."""
        return sum(bool(finish.lateness) for finish in job_finishes(self.review.problem, self.baseline))

    @cached_property
    def accounts(self) -> Accounts:
        return Accounts(self.review.problem, self.baseline)

    @cached_property
    def waterfall(self) -> list[Saving]:
        """The parts in whole cents, which add up to the saving.

        Less energy for the same work is valued at the baseline's mean price. The rest of what work saves is the hours.
        """
        problem, plan = self.review.problem, self.review.plan
        (old_work, *old_rest), (new_work, *new_rest) = self.accounts.energy_parts, self.review.after.energy_parts
        old_kwh, new_kwh = old_work.kwh or 0.0, new_work.kwh or 0.0
        by_machines = old_work.cost * (1 - new_kwh / old_kwh) if old_kwh else 0.0
        parts = {
            "Cheaper hours": old_work.cost - new_work.cost - by_machines,
            "More efficient machines": by_machines,
            "Less idling and warm-up": sum(old.cost - new.cost for old, new in zip(old_rest, new_rest, strict=True)),
        }
        site = zip(self.accounts.site_parts, self.review.after.site_parts, strict=True)
        for old, new in sorted(site, key=lambda pair: pair[0].name == "Solar"):
            cause = "Solar" if old.name == "Solar" else "Demand charges"
            parts[cause] = parts.get(cause, 0.0) + old.cost - new.cost
        if problem.has_wages:
            parts["Wages"] = self.baseline.labour_cost - plan.labour_cost
        return list(map(Saving, parts, rounded_to_total(list(parts.values()), self.saving, 2)))


def rounded_to_total(amounts: list[float], total: float, digits: int) -> list[float]:
    """Round amounts so that they add up to a rounded total. The odd units go to the largest amount."""
    units = np.rint(np.array(amounts) * 10**digits)
    units[np.abs(amounts).argmax()] += round(total * 10**digits) - units.sum()
    return (units / 10**digits + 0.0).tolist()


def comparisons(review: PlanReview) -> list[Comparison]:
    """With each baseline that the result has. The one that is nearest to what the plant does comes first."""
    result, deadline, found = review.result, review.problem.deadline, []
    if plant := result.plant_plan:
        found.append(Comparison(review, "plant", plant.plan, plant.broken_rules))
    by_rule: dict[Kind, Plan | None] = {"due date": result.due_date_plan, "listed": result.listed_plan}
    for kind, plan in by_rule.items():
        if plan:
            is_overdue = deadline is not None and plan.makespan > deadline
            found.append(Comparison(review, kind, plan, ("It ends after the deadline.",) * is_overdue))
    return found
