"""Waits between a job's steps, and the windows that releases and pins leave."""

from rhfsp_core.engine.arrays import FAR, NONE, Schedule, Shop
from rhfsp_core.engine.jit import inlined


@inlined
def job_ready(shop: Shop, schedule: Schedule, operation: int) -> int:
    facts = shop.operations[operation]
    if facts.job_previous == NONE:
        return facts.release
    return max(facts.release, schedule.slots[facts.job_previous].end + facts.min_wait)


@inlined
def job_limit(shop: Shop, schedule: Schedule, operation: int, otherwise: int) -> int:
    """By when the operation must end for its job's next to start on time."""
    later = shop.operations[operation].job_next
    return otherwise if later == NONE else schedule.slots[later].start - shop.operations[later].min_wait


@inlined
def wait_limit(shop: Shop, schedule: Schedule, operation: int) -> int:
    """The last start that the operation's max_wait allows, where that counts from another operation."""
    rules = shop.step_rules[operation]
    return FAR if rules.wait_from == NONE else schedule.slots[rules.wait_from].end + rules.max_wait


@inlined
def earliest_end(shop: Shop, schedule: Schedule, operation: int) -> int:
    """The first end that keeps the max_waits that count from it."""
    end = 0
    for later in range(operation + 1, shop.step_rules[operation].last_of_chain + 1):
        if shop.step_rules[later].wait_from == operation:
            end = max(end, schedule.slots[later].start - shop.step_rules[later].max_wait)
    return end
