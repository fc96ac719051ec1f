"""Changeovers: the open time that a machine needs between two recipes."""

from rhfsp_core.engine.arrays import NONE, Schedule, Shop
from rhfsp_core.engine.jit import inlined
from rhfsp_core.engine.rules.calendars import after_open_time, before_open_time


@inlined
def changeover_seconds(shop: Shop, machine: int, earlier: int, later: int) -> int:
    """An `earlier` of NONE stands for what the machine ran before the plan."""
    facts = shop.machines[machine]
    if facts.changeover_table == NONE or later == NONE:
        return 0
    before, named = facts.last_recipe, facts.last_named_recipe
    if earlier != NONE:
        before, named = shop.operations[earlier].recipe, shop.operations[earlier].named_recipe
    after = shop.operations[later]
    if before == NONE or after.recipe == NONE:
        return 0
    row = facts.changeover_width if before == after.recipe else shop.changeover_class[facts.changeover_table, named]
    column = shop.changeover_class[facts.changeover_table, after.named_recipe]
    return shop.changeovers[facts.first_changeover + (row + 0) * facts.changeover_width + column]


@inlined
def ready_after(shop: Shop, machine: int, earlier: int, earlier_end: int, later: int) -> int:
    """When the machine is ready for `later`, once `earlier` has ended."""
    return after_open_time(shop, machine, earlier_end, changeover_seconds(shop, machine, earlier, later))


@inlined
def free_before(shop: Shop, machine: int, earlier: int, later: int, later_start: int) -> int:
    """By when `earlier` must end for `later` to start on time."""
    return before_open_time(shop, machine, later_start, changeover_seconds(shop, machine, earlier, later))


@inlined
def free_after(shop: Shop, schedule: Schedule, machine: int, earlier: int) -> int:
    """When the machine has finished `earlier`, or for NONE, the step that is running on it."""
    return shop.machines[machine].free_from if earlier == NONE else schedule.slots[earlier].end


@inlined
def machine_ready(shop: Shop, schedule: Schedule, machine: int, earlier: int, operation: int) -> int:
    """When `operation` could start on the machine if it came straight after `earlier`."""
    return ready_after(shop, machine, earlier, free_after(shop, schedule, machine, earlier), operation)


@inlined
def machine_limit(shop: Shop, schedule: Schedule, machine: int, operation: int, later: int, otherwise: int) -> int:
    """By when `operation` must end if it came straight before `later`."""
    return otherwise if later == NONE else free_before(shop, machine, operation, later, schedule.slots[later].start)
