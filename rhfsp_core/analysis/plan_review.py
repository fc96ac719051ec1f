"""One plan of a result, set against itself before right-shift."""

from dataclasses import dataclass
from functools import cached_property

from rhfsp_core.analysis.accounts import Accounts, JobFinish, PeriodAccount, job_finishes
from rhfsp_core.analysis.assembly import Link, assembly_links
from rhfsp_core.analysis.changes import Changes, changes_from_published
from rhfsp_core.analysis.savings import savings_by_operation
from rhfsp_core.analysis.staffing import PoolUse, RosterEntry, pool_uses, roster
from rhfsp_core.analysis.stock import Stock, stocks
from rhfsp_core.analysis.timeline import Floats, Timeline
from rhfsp_core.analysis.upkeep import last_moment
from rhfsp_core.analysis.waits import LimitedWait, limited_waits
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Result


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
        if self.plan is self.result.own:
            return "Your own plan"
        names = self.result.names_of(self.plan) if len(self.result.plans) > 1 else []
        return ", ".join([f"Plan {self.result.number_of(self.plan)} of {len(self.result.plans)}", *names])

    @cached_property
    def end(self) -> int:
        """The makespan, or the end of upkeep that comes later."""
        return last_moment(self.problem, self.plan)

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.problem, self.plan.makespan, self.end)

    @cached_property
    def after(self) -> Accounts:
        return Accounts(self.problem, self.plan, timeline=self.timeline)

    @cached_property
    def before(self) -> Accounts:
        return Accounts(self.problem, self.plan, before_shift=True, timeline=self.timeline)

    @cached_property
    def savings(self) -> Floats:
        return savings_by_operation(self.before, self.after)

    @cached_property
    def pools(self) -> list[PoolUse]:
        return pool_uses(self.after)

    @property
    def roster(self) -> list[RosterEntry]:
        return roster(self.pools)

    @cached_property
    def stocks(self) -> list[Stock]:
        return stocks(self.problem, self.plan.timing)

    @cached_property
    def links(self) -> list[Link]:
        return assembly_links(self.problem, self.stocks)

    @cached_property
    def changes(self) -> Changes:
        return changes_from_published(self.problem, self.plan)

    @cached_property
    def waits(self) -> list[LimitedWait]:
        return limited_waits(self.problem, self.plan)

    @property
    def overrun_waits(self) -> list[LimitedWait]:
        return [wait for wait in self.waits if wait.spare < 0]

    @property
    def has_batches(self) -> bool:
        return any(machine.batch_capacity for machine in self.problem.machines)

    @property
    def has_pools(self) -> bool:
        """Whether the plant has crews or tools."""
        return bool(self.problem.crews or self.problem.tooling)

    @cached_property
    def colour_keys(self) -> list[int]:
        """By job: the number of its order, so that the lots of an order share a colour."""
        numbers: dict[str, int] = {}
        return [numbers.setdefault(job.order, len(numbers)) for job in self.problem.jobs]

    @property
    def has_weights(self) -> bool:
        return any(job.lateness_weight != 1 for job in self.problem.jobs)

    @property
    def has_bill(self) -> bool:
        """Whether the cost has other parts than working and idling."""
        return len(self.after.energy_parts + self.after.site_parts) > 2

    @property
    def peak_kw(self) -> float:
        """At the site's meter where there is one, and otherwise what the machines draw together."""
        return self.after.readings.highest_kw if self.after.readings else self.after.peak_kw

    @property
    def before_passes_limit(self) -> bool:
        return self.problem.has_site_limit and bool(self.before.readings and self.before.readings.breach)

    @property
    def before_name(self) -> str:
        return "Before right-shift" + (" (would pass the limit)" if self.before_passes_limit else "")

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
    def weighted_lateness_h(self) -> float:
        return sum(finish.weighted_lateness_h for finish in self.finishes)

    @property
    def shift_saving_share(self) -> float:
        return share(self.plan.shift_saving, self.plan.total_cost_before_shift)
