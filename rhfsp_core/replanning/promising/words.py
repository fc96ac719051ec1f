"""A promise as the page and the terminal say it."""

from rhfsp_core.model.clock import Clock
from rhfsp_core.replanning.promising.promise import Promise, PromisedOrder
from rhfsp_core.report.sentences import duration, some_of
from rhfsp_core.report.wording import counted, money

_MOST_NAMED = 8


def dates_in_words(order: PromisedOrder, clock: Clock) -> str:
    text = f"{order.order} can be finished by {clock.label(order.end)}."
    if order.safe_end > order.end:
        text += f" Promise {clock.label(order.safe_end)}: that holds 9 times in 10 when times vary."
    if order.wanted is not None and order.wanted < order.safe_end:
        text += f" It is wanted {duration(order.safe_end - order.wanted)} sooner than that."
    return text


def effects_in_words(promise: Promise) -> list[str]:
    problem = promise.result.problem
    label, amount = problem.clock.label, money(abs(promise.added_cost), problem.currency)
    parts = "electricity and labour" if problem.has_wages else "electricity"
    lines = [f"It adds {amount} to the plan's {parts}."]
    if promise.added_cost < 0:
        lines = [f"It adds nothing to the plan's {parts}: the plan that was found is {amount} cheaper."]
    if promise.mended_steps:
        mended = f"What has happened already changes {counted(promise.mended_steps, 'published step')}"
        lines.append(f"{mended}, by a short search. This is on top of that. Replan first for a surer answer.")
    if not promise.moved_steps and not promise.later:
        return [*lines, "No other step would move."]
    lines.append(f"{counted(promise.moved_steps, 'other step')} would move. No order becomes late, or later if it is.")
    if promise.later:
        names = [f"{name} by {duration(now - was)}" for name, (was, now) in promise.later.items()]
        lines.append(f"These would end later: {some_of(names, _MOST_NAMED)}.")
    if gaps := [f"{each.order} by {label(each.end_in_the_gaps)}" for each in promise.orders if each.end_in_the_gaps]:
        lines.append(f"Without moving anything: {some_of(gaps, _MOST_NAMED)}.")
    return lines
