"""The tables of one plan."""

import math

from rhfsp_core.analysis.accounts import CostPart, JobFinish, Load, PeriodAccount
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.model.clock import HOUR
from rhfsp_core.report.listings.job_columns import JobColumns
from rhfsp_core.report.listings.listing import Cell, Column, Listing, listing_of, moment
from rhfsp_core.report.wording import with_currency


def operations(review: PlanReview) -> Listing:
    problem, plan, accounts = review.problem, review.plan, review.after
    energy, cost = "Energy (kWh)", with_currency("Cost", problem.currency)
    jobs, about = [operation.job for operation in problem.operations], JobColumns(problem)
    columns: list[Column] = [
        ("Job", "text", (job.name for job in jobs)),
        ("Step", "count", (operation.step.number for operation in problem.operations)),
        ("Pass", "count", (operation.visit for operation in problem.operations)),
        *about.order(jobs),
        *about.product(jobs),
        ("Stage", "text", (operation.step.stage for operation in problem.operations)),
        ("Machine", "text", (problem.machines[index].name for index in plan.machine.tolist())),
        *about.tool(list(enumerate(plan.machine.tolist()))),
        ("Start", "moment", (moment(problem.clock, start) for start in plan.timing.start.tolist())),
        ("End", "moment", (moment(problem.clock, end) for end in plan.timing.end.tolist())),
        ("Start (h)", "hours", (plan.timing.start / HOUR).tolist()),
        ("End (h)", "hours", (plan.timing.end / HOUR).tolist()),
        *_changeover_starts(review),
        ("Delayed by right-shift (h)", "hours", ((plan.timing.start - plan.before_shift.start) / HOUR).tolist()),
        (energy, "energy", accounts.operation_kwh.tolist()),
        (cost, "money", accounts.operation_cost.tolist()),
    ]
    listing = listing_of(*columns, *about.details(jobs, [title for title, _, _ in columns]))
    parts = [*accounts.energy_parts, *accounts.site_parts, CostPart("Total", plan.energy_kwh, plan.cost)]
    return listing._replace(totals=tuple({"Job": part.name, energy: part.kwh, cost: part.cost} for part in parts))


def _changeover_starts(review: PlanReview) -> list[Column]:
    """Only people, tools and upkeep give a changeover another time than just before its step."""
    if not (review.problem.changeovers and (review.has_pools or review.problem.upkeep)):
        return []
    spans = (review.after.changeovers.get(run) for run in review.after.runs.of_operation.tolist())
    return [("Changeover start (h)", "hours", (parts[0][0] / HOUR if parts else None for parts in spans))]


def job_finishes(review: PlanReview) -> Listing:
    """Late orders first. The lots of an order stand together, and the one that ends last says how the order stands."""
    clock, about = review.problem.clock, JobColumns(review.problem)
    ranks = {each.job.order: (-each.lateness, each.finish) for each in review.finishes if each.is_last_lot}
    finishes = sorted(
        review.finishes, key=lambda each: (ranks[each.job.order], each.job.lot_of or "", each.is_last_lot, each.finish)
    )
    jobs = [each.job for each in finishes]
    weights: list[Column] = [
        ("Weight", "hours", (each.job.lateness_weight for each in finishes)),
        ("Weighted lateness (h)", "hours", (each.weighted_lateness_h for each in finishes)),
    ]
    columns: list[Column] = [
        *about.order(jobs),
        ("Job", "text", (job.name for job in jobs)),
        *about.product(jobs),
        ("Start", "moment", (moment(clock, each.start) for each in finishes)),
        ("Finish", "moment", (moment(clock, each.finish) for each in finishes)),
        ("Due", "moment", (moment(clock, each.job.due) for each in finishes)),
        ("Slack (h)", "hours", (None if each.slack is None else each.slack / HOUR for each in finishes)),
        ("Status", "text", map(_status, finishes)),
    ]
    details = about.details(jobs, [title for title, _, _ in (*columns, *weights)])
    listing = listing_of(*columns, *details, *(weights if review.has_weights else ()))
    return listing.with_total_of_last(1) if review.has_weights else listing


def _status(finish: JobFinish) -> str:
    if not finish.is_last_lot:
        return "earlier lot"
    if finish.slack is None:
        return "no due date"
    return "LATE" if finish.lateness else "on time"


def machines(review: PlanReview) -> Listing:
    accounts = review.after.machines
    listing = listing_of(
        ("Machine", "text", (account.machine.name for account in accounts)),
        ("Stage", "text", (account.machine.stage for account in accounts)),
        ("Operations", "count", (account.operations for account in accounts)),
        ("Open (h)", "hours", (account.open_h for account in accounts)),
        ("Working (h)", "hours", (account.working_h for account in accounts)),
        ("Changeovers (h)", "hours", (account.changeover_h for account in accounts)),
        ("Utilisation", "percent", (account.utilisation for account in accounts)),
        ("Energy (kWh)", "energy", (account.kwh for account in accounts)),
        (with_currency("Cost", review.problem.currency), "money", (account.cost for account in accounts)),
    )
    return _with_site_parts(listing.with_total_of_last(2), review)


def periods(review: PlanReview) -> Listing:
    used = review.periods_in_use
    before, after = [pair[0] for pair in used], [pair[1] for pair in used]
    listing = listing_of(
        ("Tariff period", "text", (period.name for period in after)),
        *_before_and_after(before, after, review.problem.currency),
    )
    return _with_site_parts(listing.with_total_of_last(4), review)


def hourly_load(review: PlanReview) -> Listing:
    problem, before, after = review.problem, review.before.load(), review.after.load()
    prices = (None if math.isnan(price) else price for price in after.price.tolist())
    listing = listing_of(
        ("Hour from", "moment", (moment(problem.clock, start) for start in after.edges[:-1].tolist())),
        (with_currency("Price", problem.currency, "kWh"), "price", prices),
        ("Load before right-shift (kW)", "energy", before.kw.tolist()),
        ("Load (kW)", "energy", after.kw.tolist()),
        *_before_and_after(_by_hour(before), _by_hour(after), problem.currency),
    )
    return _with_site_parts(listing.with_total_of_last(4), review)


def _with_site_parts(listing: Listing, review: PlanReview) -> Listing:
    """Solar and demand charges belong to no row, so they stand between the rows' sum and the total."""
    if not review.after.site_parts:
        return listing
    (of_rows,), name = listing.totals, next(iter(listing.columns))
    titles = (with_currency(title, review.problem.currency) for title in ("Cost before right-shift", "Cost"))
    sides = dict(zip(titles, (review.before, review.after), strict=True))
    parts: list[dict[str, Cell]] = [
        {name: part.name} | {title: side.site_parts[index].cost for title, side in sides.items()}
        for index, part in enumerate(review.after.site_parts)
    ]
    costs = dict(zip(sides, (review.plan.cost_before_shift, review.plan.cost), strict=True))
    return listing._replace(totals=(of_rows | {name: "Energy at its price"}, *parts, of_rows | costs))


def _by_hour(load: Load) -> list[PeriodAccount]:
    return [PeriodAccount("", kwh, cost) for kwh, cost in zip(load.kwh.tolist(), load.cost.tolist(), strict=True)]


def _before_and_after(before: list[PeriodAccount], after: list[PeriodAccount], currency: str | None) -> list[Column]:
    return [
        ("Energy before right-shift (kWh)", "energy", (each.kwh for each in before)),
        ("Energy (kWh)", "energy", (each.kwh for each in after)),
        (with_currency("Cost before right-shift", currency), "money", (each.cost for each in before)),
        (with_currency("Cost", currency), "money", (each.cost for each in after)),
    ]
