"""What a plan's figures mean, in words."""

import math
from collections.abc import Sequence

from rhfsp_core.analysis.accounts import weighted_lateness_h
from rhfsp_core.analysis.plan_review import PlanReview, share
from rhfsp_core.model.clock import HOUR, MINUTE
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Result
from rhfsp_core.report.wording import counted, money

RIGHT_SHIFT_NOTE = (
    "Right-shift lets operations wait for cheaper hours. Before it, the same machines run the same queues as early as"
    " they can."
)
_NO_DEMAND_CHARGES = (
    "Demand charges (fees on the highest load) are not part of the cost, because none were given. To add them, enter"
    " your price per kW on the Data page, or add a Demand sheet."
)
_FEW_PLANS = 2
_MOST_OF_A_SAVING = 0.75


def cost_note(problem: Problem) -> str:
    if problem.demand:
        return "The cost is what the plan adds to the site's bill, with its demand charges."
    return _NO_DEMAND_CHARGES


def trade_off(review: PlanReview) -> str:
    """What this plan saves against the fastest. For the fastest, what the cheapest would."""
    result, plan = review.result, review.plan
    if review.problem.has_published_plan:
        return _against_steadiest(review)
    fastest, currency = result.fastest, review.problem.currency
    subject, other = ("The cheapest plan", result.cheapest) if plan is fastest else ("This plan", plan)
    if other is fastest:
        among = " among the least late" if fastest.lateness and not review.problem.lateness_allowance else ""
        return f"This plan is both the fastest and the cheapest found{among}."
    seconds, saved = other.makespan - fastest.makespan, fastest.total_cost - other.total_cost
    rate = f", or {money(saved / seconds * HOUR, currency)} per extra hour" if seconds >= HOUR else ""
    saves = _saves(fastest.total_cost, other, currency)
    return f"{subject} takes {duration(seconds)} longer than the fastest and {saves}{rate}."


def _against_steadiest(review: PlanReview) -> str:
    result, steadiest = review.result, review.result.steadiest

    def compared(plan: Plan) -> str:
        seconds, more = plan.makespan - steadiest.makespan, plan.changes - steadiest.changes
        ends = (
            f"ends {duration(seconds)} {'later' if seconds > 0 else 'sooner'}" if seconds else "ends at the same time"
        )
        changes = counted(more, "more change") if more else "no more changes"
        return f"{_saves(steadiest.total_cost, plan, review.problem.currency)} and {ends}, with {changes}"

    if review.plan is not steadiest:
        return f"Against the steadiest, this plan {compared(review.plan)}."
    punctual = min(result.plans, key=lambda plan: (plan.lateness, plan.changes))
    if punctual.lateness < steadiest.lateness:
        less = f"has {duration(steadiest.lateness - punctual.lateness)} less lateness"
        return f"Plan {result.number_of(punctual)} {less}. It {compared(punctual)}."
    if (most_saved := steadiest.total_cost - result.cheapest.total_cost) > 0:
        # Nobody would wait days for the last few per cent of a saving.
        as_soon = result.cheapest_by(steadiest.makespan) or steadiest
        is_enough = steadiest.total_cost - as_soon.total_cost >= _MOST_OF_A_SAVING * most_saved
        freer = as_soon if is_enough else result.cheapest
        return f"A freer plan, number {result.number_of(freer)}, {compared(freer)}."
    if result.fastest.makespan < steadiest.makespan:
        return f"No freer plan found is cheaper. The fastest {compared(result.fastest)}."
    return "No freer plan was found that is faster or cheaper by enough to be worth its changes."


def _saves(cost: float, plan: Plan, currency: str | None) -> str:
    saved = cost - plan.total_cost
    amount, part = money(abs(saved), currency), share(abs(saved), cost)
    return f"saves {amount} ({part:.1%})" if saved >= 0 else f"costs {amount} ({part:.1%}) more"


def duration(seconds: int) -> str:
    return f"{math.ceil(abs(seconds) / MINUTE)} min" if abs(seconds) < HOUR else f"{abs(seconds) / HOUR:,.1f} h"


def room_left(review: PlanReview) -> str:
    """What the lower bounds say."""
    plan, fastest, shortest = review.plan, review.result.fastest.makespan, review.result.makespan_bound
    time = "No plan can be faster than the fastest here."
    if shortest < fastest:
        gap = share(fastest - shortest, fastest)
        time = f"No plan can take less than {shortest / HOUR:,.1f} h, {gap:.1%} below the fastest here."
    return f"{time} {least_cost(review.problem, plan)}".strip()


def proved_least(plan: Plan) -> float | None:
    """The plan's cost bound as it is shown. Rounding up would claim more than was proved."""
    if plan.cost_bound is None:
        return None
    return math.floor(plan.cost_bound) if abs(plan.cost_bound) >= 1000 else math.floor(100 * plan.cost_bound) / 100


def least_cost(problem: Problem, plan: Plan) -> str:
    """What the plan's cost bound proves. Empty where it has none, or costs nothing."""
    least = proved_least(plan)
    if least is None or plan.total_cost == 0:
        return ""
    amount, gap = money(least, problem.currency, 1000), max(0, share(plan.total_cost - least, plan.total_cost))
    wages = " in electricity and wages" if problem.has_wages else ""
    claim = f"No plan that ends by {problem.clock.label(plan.makespan)} can cost less than {amount}{wages}"
    return f"{claim}, which is {gap:.1%} below this one."


def limit_passed_before(review: PlanReview) -> str | None:
    if not (review.problem.has_site_limit and review.before.readings and (breach := review.before.readings.breach)):
        return None
    return (
        f"Before right-shift, the site would pass its limit of {breach.limit_kw:,.0f} kW, with {breach.kw:,.0f} kW"
        f" ({review.problem.clock.label(breach.start)}). That timing is for comparison only."
    )


def overrun_waits(review: PlanReview, most_named: int) -> str | None:
    if not (overrun := review.overrun_waits):
        return None
    steps = [(review.problem.operations[wait.operation], wait.spare) for wait in overrun]
    names = [f"{each.job.name} step {each.step.number} by {duration(spare)}" for each, spare in steps]
    verb = "is" if len(overrun) == 1 else "are"
    return f"{counted(len(overrun), 'wait')} that began before now {verb} overrun: {some_of(names, most_named)}."


def some_of(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def is_pinched_by_lateness(result: Result) -> bool:
    """Whether holding to the least lateness leaves next to no plans to choose from."""
    return len(result.plans) <= _FEW_PLANS and all(plan.lateness for plan in result.plans)


def allowance_saving(review: PlanReview) -> str | None:
    """What this plan's lateness above the least buys. For a plan without any, what the cheapest plan's does."""
    problem, result = review.problem, review.result
    least = min(result.plans, key=lambda plan: (round(weighted_lateness_h(problem, plan), 6), plan.total_cost))
    least_h = weighted_lateness_h(problem, least)
    for subject, plan in (("this plan", review.plan), ("the cheapest plan", result.cheapest)):
        extra = weighted_lateness_h(problem, plan) - least_h
        if extra < MINUTE / HOUR:
            continue
        unit, saves = (
            "weighted hour" if review.has_weights else "hour",
            _saves(least.total_cost, plan, problem.currency),
        )
        start = f"For {extra:,.1f} {unit}s more lateness than the least found ({least_h:,.1f}), {subject} {saves}"
        saved = least.total_cost - plan.total_cost
        if saved > 0:
            return f"{start}, or {money(saved / extra, problem.currency)} per {unit}."
        sooner = least.makespan - plan.makespan
        return f"{start} and ends {duration(sooner)} sooner." if sooner > 0 else f"{start}."
    return None
