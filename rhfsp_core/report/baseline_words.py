"""A plan's saving in words. No sentence here names a saving without what must be known about its baseline."""

from collections.abc import Sequence

from rhfsp_core.analysis.baselines import Comparison, Kind
from rhfsp_core.model.baselines import PlantPlan
from rhfsp_core.model.clock import MINUTE
from rhfsp_core.report.listings.listing import Column, Listing, listing_of, moment
from rhfsp_core.report.listings.of_result import cost_title
from rhfsp_core.report.sentences import duration
from rhfsp_core.report.wording import counted, money, with_currency

TITLES: dict[Kind, str] = {"plant": "The plant's plan", "due date": "Earliest due date first", "listed": "As listed"}
_IN_SENTENCE: dict[Kind, str] = {
    "plant": "the plant's own plan",
    "due date": "running the earliest due date first",
    "listed": "running the orders as listed",
}
_SHORT: dict[Kind, str] = {"plant": "plant's", "due date": "by due date", "listed": "listed"}


def meaning(comparison: Comparison) -> str:
    if plant := comparison.review.result.plant_plan if comparison.kind == "plant" else None:
        repairs = f"after {counted(len(plant.repairs), 'repair')}" if plant.repairs else "which needed no repair"
        return f"The baseline is the plan in {plant.source}, {repairs}."
    order = "by their due dates" if comparison.kind == "due date" else "as they are listed"
    return f"The baseline takes the orders {order}, and starts every step as soon as it can."


def short_label(comparison: Comparison) -> str:
    """What stands beside a key figure's difference."""
    is_later = comparison.baseline.lateness > comparison.review.plan.lateness
    flag = " (breaks a rule)" if comparison.broken_rules else " (late)" * is_later
    return f"vs. {_SHORT[comparison.kind]}{flag}"


def claim(comparison: Comparison) -> str:
    saving, rival = comparison.saving, _IN_SENTENCE[comparison.kind]
    amount = f"{money(abs(saving), comparison.review.problem.currency, 1000)} ({abs(comparison.saving_share):.1%})"
    verdict = f"{amount} {'less' if saving > 0 else 'more'} than" if round(saving, 2) else "the same as"
    return f"This plan costs {verdict} {rival}. {caveats(comparison)}"


def caveats(comparison: Comparison) -> str:
    """How the baseline differs in anything but cost."""
    plan, baseline, seconds = comparison.review.plan, comparison.baseline, comparison.seconds_sooner
    ends = f"{duration(seconds)} {'later' if seconds > 0 else 'sooner'}" if abs(seconds) >= MINUTE else "as soon"
    text = f"That baseline ends {ends}"
    if baseline.lateness or plan.lateness:
        own = _late(len(comparison.review.late_jobs), plan.lateness)
        text += f", and has {_late(comparison.late_orders, baseline.lateness)}, where this plan has {own}"
    rules = comparison.broken_rules
    return " ".join(
        [f"{text}.", *([f"It breaks {'a rule' if len(rules) == 1 else 'rules'}:", *rules] if rules else [])]
    )


def _late(orders: int, seconds: int) -> str:
    return f"{counted(orders, 'late order')} ({duration(seconds)} in all)" if orders else "no late order"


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
        more.append(("Breaks a rule", "prose", (None, *(" ".join(each.broken_rules) or None for each in comparisons))))
    return listing_of(
        ("Plan", "text", ("This plan", *(TITLES[each.kind] for each in comparisons))),
        (with_currency(cost_title(problem), problem.currency), "money", (plan.total_cost for plan in plans)),
        ("Finish", "moment", (moment(problem.clock, plan.makespan) for plan in plans)),
        *more,
    )


def repairs(plant: PlantPlan) -> Listing:
    return Listing({"Order": "text", "Step": "count", "Repair": "prose"}, [list(each) for each in plant.repairs])
