"""The tables of a plan's people, tools, upkeep and material."""

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.analysis.stock import Movement, Stock
from rhfsp_core.model.clock import HOUR
from rhfsp_core.report.listings.listing import Column, Listing, listing_of, moment, pieces_or_decimals
from rhfsp_core.report.wording import amounts_text, with_currency


def roster(review: PlanReview) -> Listing:
    """Whom to call in on which shift. The total is the plan's labour cost."""
    clock, entries = review.problem.clock, review.roster
    return listing_of(
        ("Crew", "text", (entry.shift.row.name for entry in entries)),
        ("Shift from", "soon", (moment(clock, entry.shift.start) for entry in entries)),
        ("Shift to", "soon", (moment(clock, entry.shift.end) for entry in entries)),
        ("Call in", "count", (entry.people for entry in entries)),
        ("Hours of work", "hours", (entry.paid_h for entry in entries)),
        (with_currency("Cost", review.problem.currency), "money", (entry.cost for entry in entries)),
    ).with_total_of_last(3)


def pool_use(review: PlanReview) -> Listing:
    """The crews and then the tools, the busiest of each first."""
    pools = sorted(review.pools, key=lambda pool: (pool.is_tool, -pool.utilisation))
    wages: Column = (with_currency("Labour", review.problem.currency), "money", (pool.cost for pool in pools))
    return listing_of(
        ("Crew or tool", "text", (pool.name for pool in pools)),
        ("Kind", "text", ("Tool" if pool.is_tool else "Crew" for pool in pools)),
        ("Most at once", "hours", (float(pool.in_use.max()) for pool in pools)),
        ("In use (h)", "hours", (pool.used_h for pool in pools)),
        ("There (h)", "hours", (pool.there_h for pool in pools)),
        ("Utilisation", "percent", (pool.utilisation for pool in pools)),
        ("None to spare (h)", "hours", (pool.fully_used_h for pool in pools)),
        *[wages] * review.problem.has_wages,
    )


def upkeep(review: PlanReview) -> Listing:
    clock, placed = review.problem.clock, sorted(review.after.upkeep, key=lambda each: each.start)
    return listing_of(
        ("Upkeep", "text", (each.task.name for each in placed)),
        ("Machine", "text", (each.task.machine for each in placed)),
        ("Start", "moment", (moment(clock, each.start) for each in placed)),
        ("End", "moment", (moment(clock, each.end) for each in placed)),
        ("Start (h)", "hours", (each.start / HOUR for each in placed)),
        ("End (h)", "hours", (each.end / HOUR for each in placed)),
        ("Must end by", "moment", (moment(clock, each.task.end) for each in placed)),
        ("Needs", "text", (amounts_text(each.task.needs) or None for each in placed)),
    )


def stock_totals(review: PlanReview) -> Listing:
    stocks = review.stocks
    kind = pieces_or_decimals(each.quantity for stock in stocks for each in stock.movements)
    return listing_of(
        ("Material", "text", (stock.material for stock in stocks)),
        ("At the start", kind, (stock.total("stock") for stock in stocks)),
        ("Delivered", kind, (stock.total("delivered") for stock in stocks)),
        ("Made", kind, (stock.total("made") for stock in stocks)),
        ("Used", kind, (stock.total("used") for stock in stocks)),
        ("At the end", kind, (stock.levels[-1] for stock in stocks)),
        ("Least left by a step", kind, (stock.least_left for stock in stocks)),
    )


def stock_movements(review: PlanReview, stocks: list[Stock]) -> Listing:
    rows = [(stock.material, *row) for stock in stocks for row in zip(stock.movements, stock.levels, strict=True)]
    kind = pieces_or_decimals(movement.quantity for _, movement, _ in rows)
    return listing_of(
        ("Material", "text", (material for material, _, _ in rows)),
        ("When", "moment", (moment(review.problem.clock, movement.at) for _, movement, _ in rows)),
        ("What", "text", (movement_in_words(review, movement) for _, movement, _ in rows)),
        ("Quantity", kind, (movement.quantity for _, movement, _ in rows)),
        ("Stock then", kind, (level for _, _, level in rows)),
    )


def movement_in_words(review: PlanReview, movement: Movement) -> str:
    if movement.operation is None:
        return "In stock" if movement.kind == "stock" else "Delivered"
    job, step, _, _ = review.problem.operations[movement.operation]
    return f"{movement.kind.capitalize()} by {job.name} step {step.number}"
