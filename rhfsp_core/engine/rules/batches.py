"""Batches: operations of one recipe that share a run of a machine."""

from rhfsp_core.engine.arrays import NONE, Schedule, Shop
from rhfsp_core.engine.jit import inlined, inner
from rhfsp_core.engine.queues import join, mode_on
from rhfsp_core.engine.rules.calendars import earliest_fit


@inlined
def next_member(schedule: Schedule, member: int) -> int:
    later = schedule.slots[member].next
    return later if later != NONE and schedule.slots[later].joined else NONE


@inlined
def first_member(schedule: Schedule, member: int) -> int:
    while schedule.slots[member].joined:
        member = schedule.slots[member].previous
    return member


@inlined
def last_member(schedule: Schedule, member: int) -> int:
    while next_member(schedule, member) != NONE:
        member = schedule.slots[member].next
    return member


@inlined
def run_kw(shop: Shop, schedule: Schedule, operation: int) -> float:
    """What a run draws above its machine's `base_kw`. A batch's first member stands for all, with the highest."""
    machine = shop.machines[schedule.slots[operation].machine]
    if not shop.has_own_power:
        return machine.power_kw - machine.base_kw
    if schedule.slots[operation].joined:
        return 0.0
    highest = 0.0
    while operation != NONE:
        own = shop.step_rules[operation].power_kw
        highest, operation = max(highest, machine.power_kw if own < 0 else own), next_member(schedule, operation)
    return highest - machine.base_kw


@inlined
def may_join(shop: Shop, schedule: Schedule, first: int, operation: int, leaving: int) -> bool:
    """Whether the batch takes the operation, once the member `leaving` (or NONE) has left."""
    room = shop.machines[schedule.slots[first].machine].batch_capacity
    if room == 0 or shop.operations[first].recipe != shop.operations[operation].recipe:
        return False
    while first != NONE:
        if first == operation:
            return False
        room -= 0.0 if first == leaving else shop.step_rules[first].batch_places
        first = next_member(schedule, first)
    return shop.step_rules[operation].batch_places <= room + 1e-9


@inlined
def set_times(schedule: Schedule, first: int, start: int, end: int) -> None:
    while first != NONE:
        schedule.slots[first].start, schedule.slots[first].end = start, end
        first = next_member(schedule, first)


@inner
def fit_batch(shop: Shop, schedule: Schedule, first: int, ready: int) -> None:
    """Give every member the duration of the longest, and the first times from `ready` on."""
    machine, member, duration = schedule.slots[first].machine, first, 0
    while member != NONE:
        duration = max(duration, shop.modes[mode_on(shop, member, machine)].duration)
        member = next_member(schedule, member)
    start, end = earliest_fit(shop, machine, ready, duration)
    while first != NONE:
        slot = schedule.slots[first]
        slot.start, slot.end, slot.duration = start, end, duration
        first = next_member(schedule, first)


@inlined
def leave_queue(schedule: Schedule, operation: int) -> int:
    """Take an operation out. Returns the first of the members that stay, to be fitted again, or NONE."""
    slot = schedule.slots[operation]
    stays = first_member(schedule, operation) if slot.joined else next_member(schedule, operation)
    join(schedule, slot.machine, slot.previous, slot.next)
    slot.joined = False
    if stays != NONE:
        schedule.slots[stays].joined = False
    return stays
