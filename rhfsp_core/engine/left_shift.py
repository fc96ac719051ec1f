"""Timing given queues: as they were stored, or with everything as early as it can be."""

from rhfsp_core.engine.arrays import FAR, NONE, Array, Placement, Schedule, Shop
from rhfsp_core.engine.jit import inlined, inner, kernel
from rhfsp_core.engine.queues import clear_queues, insert_between, mode_on
from rhfsp_core.engine.rules.batches import first_member, fit_batch, may_join, next_member, set_times
from rhfsp_core.engine.rules.calendars import earliest_fit, ready_to_end_from
from rhfsp_core.engine.rules.changeovers import machine_ready
from rhfsp_core.engine.rules.waits import earliest_end, job_ready


@inner
def sort_topologically(shop: Shop, schedule: Schedule, sequence: Array, waiting: Array) -> None:
    """Fill `sequence` so that each operation follows its machine predecessor, and a batch all its members' jobs."""
    for operation in range(len(sequence)):
        waiting[operation] = schedule.slots[operation].previous != NONE
    for operation in range(len(sequence)):
        waiting[first_member(schedule, operation)] += shop.operations[operation].job_previous != NONE
    count = 0
    for operation in range(len(sequence)):
        if waiting[operation] == 0:
            sequence[count] = operation
            count += 1
    done = 0
    while done < count:
        job_next = shop.operations[sequence[done]].job_next + 0
        if shop.is_tied and job_next != NONE:
            job_next = first_member(schedule, job_next)
        for successor in (job_next, schedule.slots[sequence[done]].next + 0):
            if successor != NONE:
                waiting[successor] -= 1
                if waiting[successor] == 0:
                    sequence[count] = successor
                    count += 1
        done += 1


@inlined
def start_early(shop: Shop, schedule: Schedule, operation: int) -> None:
    slot = schedule.slots[operation]
    ready = max(
        job_ready(shop, schedule, operation), machine_ready(shop, schedule, slot.machine, slot.previous, operation)
    )
    slot.start, slot.end = earliest_fit(shop, slot.machine, ready, slot.duration)


@inlined
def earliest_start(shop: Shop, schedule: Schedule, first: int) -> int:
    """From when a batch, or an operation on its own, could be fitted if everything else stayed."""
    slot = schedule.slots[first]
    ready, end = machine_ready(shop, schedule, slot.machine, slot.previous, first), 0
    while first != NONE:
        ready = max(ready, job_ready(shop, schedule, first))
        end, first = max(end, earliest_end(shop, schedule, first)), next_member(schedule, first)
    return max(ready, ready_to_end_from(shop, slot.machine, end, slot.duration)) if end > 0 else ready


@inlined
def _delay_until_tied_rules_hold(shop: Shop, schedule: Schedule, sequence: Array) -> None:
    """A max_wait delays the step that it counts from, so one pass is not enough. No pass overshoots."""
    for slot in schedule.slots:
        slot.start = slot.end = -1
    # Only queues that break a wait never settle.
    for _ in range(100 + len(sequence)):
        is_settled = True
        for operation in sequence:
            slot = schedule.slots[operation]
            ready = -1 if slot.joined else earliest_start(shop, schedule, operation)
            if ready > slot.start:
                start, end = earliest_fit(shop, slot.machine, ready, slot.duration)
                set_times(schedule, operation, start, end)
                is_settled = False
        if is_settled:
            break


@kernel
def left_shift(shop: Shop, schedule: Schedule, sequence: Array, waiting: Array) -> None:
    """Start everything as early as its queue, its batch and its waits allow. The site's limit is not looked at."""
    sort_topologically(shop, schedule, sequence, waiting)
    if shop.is_tied:
        _delay_until_tied_rules_hold(shop, schedule, sequence)
    else:
        for operation in sequence:
            start_early(shop, schedule, operation)


@kernel
def earliest_alone(shop: Shop, ends: Array) -> None:
    """When each operation could end if its job had the plant to itself, and no max_wait."""
    for index, operation in enumerate(shop.operations):
        ready = operation.release
        if operation.job_previous != NONE:
            ready = max(ready, ends[operation.job_previous] + operation.min_wait)
        ends[index] = FAR
        for mode in shop.modes[operation.first_mode : operation.end_mode]:
            free = max(ready, shop.machines[mode.machine].free_from)
            ends[index] = min(ends[index], earliest_fit(shop, mode.machine, free, mode.duration)[1])


@kernel
def restore(shop: Shop, schedule: Schedule, placement: Placement, by_start: Array) -> None:
    clear_queues(schedule)
    for operation in by_start:
        slot, machine, start = schedule.slots[operation], placement.machine[operation], placement.start[operation]
        last = schedule.queues[machine].last
        first = NONE if last == NONE or placement.start[last] != start else first_member(schedule, last)
        slot.joined = first != NONE and may_join(shop, schedule, first, operation, NONE)
        insert_between(schedule, operation, machine, last, NONE)
        if slot.joined:
            fit_batch(shop, schedule, first, start)
        else:
            slot.duration = shop.modes[mode_on(shop, operation, machine)].duration
            slot.start, slot.end = earliest_fit(shop, machine, start, slot.duration)
