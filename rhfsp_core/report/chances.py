"""What the plays of a plan show, in a planner's words."""

from collections.abc import Mapping

from rhfsp_core.analysis.plan_review import share
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.result import Result
from rhfsp_core.report.listings.listing import Listing, listing_of, moment
from rhfsp_core.report.sentences import duration, some_of
from rhfsp_core.report.wording import counted, money
from rhfsp_core.simulation.outlook import Mishap, OrderChance, Outlook, likely
from rhfsp_core.simulation.variation import StageTimes

_MISHAPS = {
    Mishap.RUNS_LONG: "runs long",
    Mishap.BREAKS_DOWN: "meets a breakdown",
    Mishap.MISSES_CLOSING: "does not get done before the machine closes",
    Mishap.LACKS_HELP: "waits for people, tools or upkeep",
    Mishap.LACKS_STOCK: "waits for material",
}


def in_weeks(part: float) -> str:
    """Such as "9 weeks of 10"."""
    whole = next((each for each in (10, 20) if abs(part * each - round(part * each)) < 1e-9), 100)
    return f"{round(part * whole)} weeks of {whole}"


def chance(part: float) -> str:
    """Only what happened in every play, or in none, is called certain."""
    return f"{min(max(part, 0.01), 0.99) if 0 < part < 1 else part:.0%}"


def assumption(outlook: Outlook, is_measured: bool = False) -> str:
    problem = outlook.problem
    times = "times vary as they have on the floor" if is_measured else f"times vary by {100 * outlook.spread:.3g}%"
    own = any(operation.step.spread is not None for operation in problem.operations)
    fails = any(machine.hours_between_failures for machine in problem.machines)
    return f"If {times}{' (or by their own spread)' * own}{' and machines break down' * fails}"


def is_shaky(outlook: Outlook) -> bool:
    worst = max(outlook.chance_of_broken_wait, outlook.chance_of_passing_limit)
    return bool(outlook.at_risk) or worst > 1 - outlook.safe_share


def verdict(outlook: Outlook, most_named: int, is_measured: bool = False) -> str:
    """What is at risk, in a sentence or two."""
    problem, safe = outlook.problem, in_weeks(outlook.safe_share)
    # Those that the plan has late already are no news.
    ranked = sorted(outlook.at_risk, key=lambda each: each.planned_end > each.due)
    if ranked:
        named = some_of([f"{each.order} ({chance(each.on_time)} on time)" for each in ranked], most_named)
        verb = "is" if len(ranked) == 1 else "are"
        state = "could not be made safe" if problem.confidence and not outlook.plan.by_hand else f"{verb} at risk"
        risks = f"{len(ranked):,} of {counted(len(outlook.orders), 'order')} {state}: {named}."
    elif outlook.orders:
        risks = f"each order is still on time in at least {safe}."
    else:
        risks = f"the plan ends by {problem.clock.label(round(likely(outlook.makespan)[1]))} in 9 weeks of 10."
    others = [
        f" The chance of {what} is {chance(part)}."
        for what, part in (
            ("a broken wait", outlook.chance_of_broken_wait),
            ("passing the site's limit", outlook.chance_of_passing_limit),
        )
        if part > 1 - outlook.safe_share
    ]
    return f"{assumption(outlook, is_measured)}, {risks}{''.join(others)}"


def price_of_protection(result: Result, plan: Plan) -> str | None:
    """Against the cheapest plan without margins that finishes as early, or else the fastest."""
    if not result.unprotected or plan.by_hand:
        return None
    as_early = [each for each in result.unprotected if each.makespan <= plan.makespan]
    rival, currency = min(as_early or result.unprotected[:1], key=lambda each: each.cost), result.problem.currency
    more, later = plan.total_cost - rival.cost, result.fastest.makespan - result.unprotected[0].makespan
    delay = f" They put the earliest finish off by {duration(later)}." * (later > 0)
    if round(more, 2) <= 0:
        return f"The margins cost nothing: no cheaper plan that ends as early was found without them.{delay}"
    late = f", with {rival.mean_late_orders:,.1f} orders late" * (round(rival.mean_late_orders, 1) > 0)
    return (
        f"The margins cost {money(more, currency, 1000)} ({share(more, rival.cost):.1%}) on paper. Without them, an"
        f" average week would cost {money(rival.mean_cost, currency, 1000)}{late}.{delay}"
    )


def blame(outlook: Outlook, order: OrderChance) -> str:
    if order.planned_end > order.due:
        return f"Planned {(order.planned_end - order.due) / HOUR:,.1f} h late"
    if order.blame is None:
        return ""
    job, step, *_ = outlook.problem.operations[order.blame.operation]
    machine = outlook.problem.machines[outlook.plan.machine[order.blame.operation]]
    return f"{job.name} step {step.number} on {machine.name} {_MISHAPS[order.blame.mishap]}"


def orders(outlook: Outlook) -> Listing:
    clock, listed = outlook.problem.clock, outlook.orders
    return listing_of(
        ("Order", "text", (each.order for each in listed)),
        ("Chance on time", "percent", (each.on_time for each in listed)),
        ("Due", "moment", (moment(clock, each.due) for each in listed)),
        ("Planned finish", "moment", (moment(clock, each.planned_end) for each in listed)),
        (f"Done by, {in_weeks(outlook.safe_share)}", "moment", (moment(clock, each.safe_end) for each in listed)),
        ("Most to blame", "text", (blame(outlook, each) for each in listed)),
    )


def ranges(outlook: Outlook) -> dict[str, str]:
    """By title: what 8 plays of 10 lie between, and the chances of breaking the rules that the plant has."""
    problem = outlook.problem

    def between(low: str, high: str) -> str:
        return low if low == high else f"{low} to {high}"

    cheap, dear = likely(outlook.total_cost)
    low_kw, high_kw = likely(outlook.peak_kw)
    found = {
        "Finish": between(*(problem.clock.label(round(each)) for each in likely(outlook.makespan))),
        "Electricity and wages" if problem.has_wages else "Electricity cost": (
            f"{between(money(cheap, None, 1000), money(dear, None, 1000))} {problem.currency or ''}".strip()
        ),
        f"Highest {problem.meter_minutes} minutes": f"{between(f'{low_kw:,.0f}', f'{high_kw:,.0f}')} kW",
    }
    if any(operation.step.max_wait is not None for operation in problem.operations):
        found["Chance of a broken wait"] = chance(outlook.chance_of_broken_wait)
    if problem.has_site_limit:
        found["Chance of passing the site's limit"] = chance(outlook.chance_of_passing_limit)
    return found


def measured(stages: Mapping[str, StageTimes]) -> Listing:
    return listing_of(
        ("Stage", "text", stages),
        ("Steps measured", "count", (each.steps for each in stages.values())),
        ("Longer than planned", "percent", (each.bias - 1 for each in stages.values())),
        ("Spread", "percent", (each.spread for each in stages.values())),
    )
