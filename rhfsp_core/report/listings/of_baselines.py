"""The tables of a plan against its baselines."""

from collections.abc import Sequence

from rhfsp_core.analysis.baselines import Comparison
from rhfsp_core.model.baselines import PlantPlan
from rhfsp_core.report.baseline_words import TITLES
from rhfsp_core.report.listings.listing import Column, Listing, listing_of, moment
from rhfsp_core.report.listings.of_result import cost_title
from rhfsp_core.report.wording import with_currency


def side_by_side(comparisons: Sequence[Comparison]) -> Listing:
    review = comparisons[0].review
    problem, plans = review.problem, [review.plan, *(each.baseline for each in comparisons)]
    more: list[Column] = []
    if any(job.due is not None for job in problem.jobs):
        more.append(("Late orders", "count", (len(review.late_jobs), *(each.late_orders for each in comparisons))))
        more.append(("Lateness (h)", "hours", (plan.lateness_h for plan in plans)))
    if problem.has_carbon:
        more.append(("Carbon (kg)", "count", (round(plan.carbon_kg) for plan in plans)))
    if any(each.broken_rules for each in comparisons):
        more.append(("Breaks a rule", "text", ("no", *("yes" if each.broken_rules else "no" for each in comparisons))))
    return listing_of(
        ("Plan", "text", ("This plan", *(TITLES[each.kind] for each in comparisons))),
        (with_currency(cost_title(problem), problem.currency), "money", (plan.total_cost for plan in plans)),
        ("Finish", "moment", (moment(problem.clock, plan.makespan) for plan in plans)),
        *more,
    )


def repairs(plant: PlantPlan) -> Listing:
    return Listing({"Order": "text", "Step": "count", "Repair": "text"}, [list(each) for each in plant.repairs])
