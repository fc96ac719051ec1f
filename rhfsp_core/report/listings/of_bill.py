"""The tables of what a plan adds to the bill."""

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.baselines import comparisons
from rhfsp_core.analysis.metering import Peak
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.model.clock import MONTH_NAMES
from rhfsp_core.model.problem import Problem
from rhfsp_core.report.baseline_words import TITLES
from rhfsp_core.report.listings.listing import Column, Listing, listing_of, moment
from rhfsp_core.report.sentences import some_of
from rhfsp_core.report.wording import with_currency

_MOST_NAMED = 40


def cost_parts(review: PlanReview) -> Listing:
    sides = {"This plan": review.after, review.before_name: review.before}
    sides |= {TITLES[each.kind]: each.accounts for each in comparisons(review)[:1]}
    columns: list[Column] = [
        (with_currency(name, review.problem.currency), "money", [part.cost for part in side.cost_parts])
        for name, side in sides.items()
    ]
    names = [part.name for part in review.after.cost_parts]
    return listing_of(("Part of the cost", "text", names), *columns).with_total_of_last(len(columns))


def peaks(review: PlanReview) -> Listing:
    """Each demand charge in each billing period."""
    problem, accounts = review.problem, review.after
    found = accounts.readings.peaks if accounts.readings else []
    return listing_of(
        ("Demand charge", "text", (peak.charge.name for peak in found)),
        ("Period", "text", (_billing_period(problem, peak) for peak in found)),
        ("Peak at", "moment", (moment(problem.clock, peak.span[0]) for peak in found)),
        ("Peak (kW)", "energy", (peak.kw for peak in found)),
        ("Paid for anyway (kW)", "energy", (peak.charge.floor_kw for peak in found)),
        (with_currency("Adds", problem.currency), "money", (peak.cost for peak in found)),
        ("Made by", "prose", (some_of(peak_makers(accounts, peak), _MOST_NAMED) for peak in found)),
    )


def peak_makers(accounts: Accounts, peak: Peak) -> list[str]:
    """The runs at work in a peak and the machines that warm up in it, the largest first, and then the idling."""
    problem, runs, makers = accounts.problem, accounts.runs, list[tuple[str, float]]()
    for run, kw in accounts.drawing_in(peak.span).items():
        members = (problem.operations[index] for index in runs.members(run))
        steps = " + ".join(f"{each.job.name} step {each.step.number}" for each in members)
        makers.append((f"{steps} on {problem.machines[runs.machine[run]].name}", kw))
    for run, kw in accounts.drawing_in(peak.span, accounts.states.warming).items():
        makers.append((f"{problem.machines[runs.machine[run]].name} warming up", kw))
    makers.sort(key=lambda maker: -maker[1])
    if round(idling := sum(accounts.drawing_in(peak.span, accounts.states.idling).values())):
        makers.append(("Machines idling", idling))
    return [f"{name} ({kw:,.0f} kW)" for name, kw in makers] or ["No machine of the plan draws power then"]


def _billing_period(problem: Problem, peak: Peak) -> str:
    per, first = next(row.per for row in problem.demand if row.name == peak.charge.name), peak.charge.first_day
    if per == "day":
        return problem.clock.day_label(peak.span[0])
    if not problem.clock.start:
        return f"the {per} of {problem.clock.day_label(peak.span[0])}"
    return f"{MONTH_NAMES[first.month - 1]} {first.year}" if per == "month" else str(first.year)
