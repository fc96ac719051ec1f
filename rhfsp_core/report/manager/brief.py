"""The figures that the manager's report and the export's Summary both lead with."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from rhfsp_core.analysis.baselines import Comparison, comparisons
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.report.listings.listing import Cell, Kind
from rhfsp_core.report.sentences import proved_least
from rhfsp_core.report.wording import with_currency
from rhfsp_core.simulation.outlook import Outlook, likely
from rhfsp_core.simulation.playing import RUNS, simulate, usual_runs


class Figure(NamedTuple):
    label: str
    value: Cell
    kind: Kind


@dataclass(frozen=True, eq=False)
class Brief:
    review: PlanReview

    @property
    def is_quick_to_play(self) -> bool:
        """An export does not wait for the plays of a very large plan."""
        return usual_runs(self.review.problem) == RUNS

    @cached_property
    def comparison(self) -> Comparison | None:
        return next(iter(comparisons(self.review)), None)

    @cached_property
    def outlook(self) -> Outlook:
        """The same plays as on Results."""
        return simulate(self.review.result, self.review.plan, runs=usual_runs(self.review.problem))

    @cached_property
    def dated_orders(self) -> int:
        return len({finish.job.order for finish in self.review.finishes if finish.job.due is not None})

    @property
    def on_time_orders(self) -> int:
        return self.dated_orders - len(self.review.late_jobs)

    @property
    def changeovers(self) -> int:
        return len(self.review.after.changeovers)

    @property
    def changeover_h(self) -> float:
        return sum(machine.changeover_h for machine in self.review.after.machines)

    @property
    def overtime_h(self) -> float:
        """The hours of work of those who are called in."""
        return sum(entry.paid_h for entry in self.review.roster)

    def figures(self) -> list[Figure]:
        """Those that the plant's rules give a meaning."""
        problem, plan, against = self.review.problem, self.review.plan, self.comparison

        def amount(label: str, value: float | None) -> Figure:
            return Figure(with_currency(label, problem.currency), value, "money")

        has_dates, outlook = self.dated_orders > 0, self.outlook if self.is_quick_to_play else None
        cheap, dear = likely(outlook.total_cost) if outlook else (None, None)
        figures = [
            Figure("Orders with a due date", self.dated_orders if has_dates else None, "count"),
            Figure("On time as planned", self.on_time_orders if has_dates else None, "count"),
            Figure("At risk when times vary", len(outlook.at_risk) if outlook and has_dates else None, "count"),
            amount("This plan costs", plan.total_cost),
            amount("In 8 weeks of 10, at least", cheap),
            amount("In 8 weeks of 10, at most", dear),
            amount("The baseline costs", against.baseline.total_cost if against else None),
            amount("Saved against the baseline", against.saving if against else None),
            amount("No plan that ends as soon costs less than", proved_least(plan)),
            Figure("Overtime and call-ins (h)", self.overtime_h if problem.has_wages else None, "hours"),
            Figure("Changeovers", self.changeovers if problem.changeovers else None, "count"),
            Figure("Time in changeovers (h)", self.changeover_h if problem.changeovers else None, "hours"),
            Figure("Carbon (kg CO₂)", plan.carbon_kg if problem.has_carbon else None, "energy"),
        ]
        return [figure for figure in figures if figure.value is not None]
