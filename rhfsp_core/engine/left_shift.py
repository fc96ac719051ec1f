"""Timing given queues: as they were stored, or with everything as early as it can be."""

from rhfsp_core.engine.arrays import LAST_HOURS, NONE, Array, Placement, Schedule, Shop
from rhfsp_core.engine.jit import inlined, inner, kernel
from rhfsp_core.engine.ledger.booking import book_all, book_noted, commit_booking, discard_booking, note_run
from rhfsp_core.engine.ledger.stretches import Pools
from rhfsp_core.engine.queues import clear_queues, insert_between, mode_on
from rhfsp_core.engine.rules.batches import first_member, fit_batch, last_member, may_join, set_times
from rhfsp_core.engine.rules.calendars import earliest_fit
from rhfsp_core.engine.rules.changeovers import machine_ready
from rhfsp_core.engine.timing import (
    EVERYTHING,
    UNSHARED,
    Times,
    earliest,
    job_ready,
    predecessor_count,
    successor,
    successor_count,
)

_MOST_PASSES_IN_POOLS = 20


@inner
def sort_topologically(shop: Shop, schedule: Schedule, sequence: Array, waiting: Array) -> None:
    """Fill `sequence` so that each operation follows the one before it in its queue, and a batch all that it awaits."""
    for operation in range(len(sequence)):
        waiting[operation] = schedule.slots[operation].previous != NONE
    for operation in range(len(sequence)):
        waiting[first_member(schedule, operation)] += predecessor_count(shop, operation)
    count = 0
    for operation in range(len(sequence)):
        if waiting[operation] == 0:
            sequence[count] = operation
            count += 1
    done = 0
    while done < count:
        operation, arcs = sequence[done], successor_count(shop, sequence[done])
        for number in range(arcs + 1):
            later = successor(shop, operation, number) if number < arcs else schedule.slots[operation].next
            if shop.is_tied and number < arcs:
                later = first_member(schedule, later)
            if later != NONE:
                waiting[later] -= 1
                if waiting[later] == 0:
                    sequence[count] = later
                    count += 1
        done += 1


@inlined
def start_early(shop: Shop, schedule: Schedule, operation: int) -> None:
    """The fast path of `earliest`, for a shop without batches, max_waits and pools."""
    slot = schedule.slots[operation]
    ready = max(
        job_ready(shop, schedule, operation), machine_ready(shop, schedule, slot.machine, slot.previous, operation)
    )
    slot.start, slot.end = earliest_fit(shop, slot.machine, ready, slot.duration)


@inner
def earliest_in_place(shop: Shop, schedule: Schedule, pools: Pools | None, first: int, floor: int, heeds: int) -> Times:
    """`earliest` for the run that begins with `first`, at its present place in its queue."""
    slot, run = schedule.slots[first], (first, last_member(schedule, first) + 0)
    return earliest(shop, schedule, pools, run, slot.machine, slot.previous, slot.duration, floor, heeds)


@inlined
def _delay_until_tied_rules_hold(shop: Shop, schedule: Schedule, pools: Pools | None, sequence: Array) -> None:
    """A max_wait delays the step that it counts from, so one pass is not enough. No pass overshoots."""
    for slot in schedule.slots:
        slot.start = slot.end = -1
    # Only queues that break a wait never settle.
    for _ in range(100 + len(sequence)):
        is_settled = True
        for operation in sequence:
            slot = schedule.slots[operation]
            if not slot.joined:
                start, end, _, _ = earliest_in_place(shop, schedule, pools, operation, 0, UNSHARED)
                if start > slot.start:
                    set_times(schedule, operation, start, end)
                    is_settled = False
        if is_settled:
            break


@kernel
def left_shift(shop: Shop, schedule: Schedule, pools: Pools | None, sequence: Array, waiting: Array) -> None:
    """Start everything as early as its queue, its batch and its arcs allow. Pools and the limit are left aside."""
    sort_topologically(shop, schedule, sequence, waiting)
    if shop.is_tied:
        _delay_until_tied_rules_hold(shop, schedule, pools, sequence)
    else:
        for operation in sequence:
            start_early(shop, schedule, operation)


@kernel
def left_shift_in_pools(shop: Shop, schedule: Schedule, pools: Pools, by_start: Array) -> None:
    """Bring one run after another forward to where it can be staffed, so that the schedule holds at every step.

    Steps that must follow each other at once cannot move one at a time, and stay.
    """
    book_all(shop, schedule, pools, 0.0)
    for _ in range(_MOST_PASSES_IN_POOLS):
        is_settled = True
        for operation in by_start:
            slot = schedule.slots[operation]
            if slot.joined or earliest_in_place(shop, schedule, pools, operation, 0, UNSHARED)[0] >= slot.start:
                continue
            note_run(shop, schedule, pools, operation, False)
            start, end, _, _ = earliest_in_place(shop, schedule, pools, operation, 0, EVERYTHING)
            if start < slot.start:
                set_times(schedule, operation, start, end)
                book_noted(shop, schedule, pools)
                commit_booking(pools)
                is_settled = False
            else:
                discard_booking(shop, schedule, pools)
        if is_settled:
            break


@kernel
def restore(shop: Shop, schedule: Schedule, placement: Placement, by_start: Array) -> None:
    clear_queues(schedule)
    for operation in by_start:
        slot, machine, start = schedule.slots[operation], placement.machine[operation], placement.start[operation]
        slot.changeover_start = placement.changeover_start[operation] if len(placement.changeover_start) else LAST_HOURS
        last = schedule.queues[machine].last
        first = NONE if last == NONE or placement.start[last] != start else first_member(schedule, last)
        slot.joined = first != NONE and may_join(shop, schedule, first, operation, NONE)
        insert_between(schedule, operation, machine, last, NONE)
        if slot.joined:
            fit_batch(shop, schedule, first, start)
        else:
            slot.duration = shop.modes[mode_on(shop, operation, machine)].duration
            slot.start, slot.end = earliest_fit(shop, machine, start, slot.duration)
