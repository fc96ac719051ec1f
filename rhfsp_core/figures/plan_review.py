"""One plan of a result, set against itself before right-shift, the listed order and the lower bounds."""

import math
from dataclasses import dataclass
from functools import cached_property

from rhfsp_core.figures.accounts import Accounts, JobFinish, PeriodAccount, job_finishes
from rhfsp_core.figures.wording import money
from rhfsp_core.model.clock import HOUR, MINUTE
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Result

RIGHT_SHIFT_NOTE = (
    "Right-shift lets operations wait for cheaper hours. Before it, the same machines run the same queues as early as"
    " they can."
)
DEMAND_CHARGE_NOTE = (
    "Demand charges (fees on the highest load) are not part of the cost, and plans are not made to lower them."
)


def share(part: float, whole: float) -> float:
    return part / abs(whole) if whole else 0.0


@dataclass(frozen=True, eq=False)
class PlanReview:
    result: Result
    plan: Plan

    @property
    def problem(self) -> Problem:
        return self.result.problem

    @property
    def title(self) -> str:
        names = self.result.names_of(self.plan) if len(self.result.plans) > 1 else []
        return ", ".join([f"Plan {self.result.number_of(self.plan)} of {len(self.result.plans)}", *names])

    @cached_property
    def after(self) -> Accounts:
        return Accounts(self.problem, self.plan)

    @cached_property
    def before(self) -> Accounts:
        return Accounts(self.problem, self.plan, before_shift=True)

    @cached_property
    def finishes(self) -> list[JobFinish]:
        return job_finishes(self.problem, self.plan)

    @property
    def periods_in_use(self) -> list[tuple[PeriodAccount, PeriodAccount]]:
        """Each tariff period before and after right-shift, unless neither draws any power in it."""
        pairs = zip(self.before.by_period(), self.after.by_period(), strict=True)
        return [(before, after) for before, after in pairs if before.kwh or after.kwh]

    @property
    def late_jobs(self) -> list[JobFinish]:
        return sorted((finish for finish in self.finishes if finish.lateness), key=lambda finish: -finish.lateness)

    @property
    def shift_saving_share(self) -> float:
        return share(self.plan.shift_saving, self.plan.cost_before_shift)

    @property
    def against_listed_order(self) -> tuple[float, float] | None:
        """Hours and money more than running the jobs as listed; negative is better."""
        listed = self.result.listed_order
        return ((self.plan.makespan - listed.makespan) / HOUR, self.plan.cost - listed.cost) if listed else None

    @property
    def trade_off(self) -> str:
        """What this plan saves against the fastest, in words. For the fastest, what the cheapest would."""
        fastest, currency = self.result.fastest, self.problem.currency
        subject, other = (
            ("The cheapest plan", self.result.cheapest) if self.plan is fastest else ("This plan", self.plan)
        )
        if other is fastest:
            among = " among the least late" if fastest.lateness else ""
            return f"This plan is both the fastest and the cheapest found{among}."
        seconds, saved = other.makespan - fastest.makespan, fastest.cost - other.cost
        saving = f"saves {money(saved, currency)} ({share(saved, fastest.cost):.1%})"
        if seconds < HOUR:
            return f"{subject} takes {math.ceil(seconds / MINUTE)} min longer than the fastest and {saving}."
        rate = money(saved / seconds * HOUR, currency)
        return (
            f"{subject} takes {seconds / HOUR:,.1f} h longer than the fastest and {saving}, or {rate} per extra hour."
        )

    @property
    def room_left(self) -> str:
        """What the lower bounds say, in words."""
        fastest, shortest, lowest = self.result.fastest.makespan, self.result.makespan_bound, self.plan.cost_bound
        time = "No plan can be faster than the fastest here."
        if shortest < fastest:
            gap = share(fastest - shortest, fastest)
            time = f"No plan can take less than {shortest / HOUR:,.1f} h, {gap:.1%} below the fastest here."
        if lowest is None:
            return time
        amount, gap = money(lowest, self.problem.currency), max(0, share(self.plan.cost - lowest, self.plan.cost))
        return f"{time} No plan that finishes as early as this one can cost less than {amount}, {gap:.1%} below it."
