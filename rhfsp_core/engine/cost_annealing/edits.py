"""Local edits of a timed schedule: set an operation down, push its neighbours aside, and undo."""

from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import NONE, SLOT, Array, Index, Schedule, Shop, record
from rhfsp_core.engine.jit import inlined, inner
from rhfsp_core.engine.pricing import operation_cost
from rhfsp_core.engine.queues import insert_between, join, next_after
from rhfsp_core.engine.timing import earliest_fit, free_before, latest_fit, ready_after

# A cap on the operations that one edit may touch keeps its time independent of the size of the shop.
MOST_PUSHES = 60
# Padding keeps the tallies of two threads out of one cache line.
TALLY = record(extra_cost=np.float64, lateness_price=np.float64, length=np.int64, padding=(np.int64, 13))


class Journal(NamedTuple):
    """The slots that the present edit has changed, as they were. It doubles as the queue of pushes to pass on."""

    operations: Array
    slots: Array
    tally: Array
    targets: Array
    """By operation: each second that it ends after this costs `lateness_price`."""


def new_journal(shop: Shop) -> Journal:
    room = MOST_PUSHES + 24
    return Journal(
        np.zeros(room, Index), np.zeros(room, SLOT), np.zeros(1, TALLY), np.zeros(len(shop.operations), np.int64)
    )


@inlined
def slot_cost(shop: Shop, schedule: Schedule, journal: Journal, operation: int) -> float:
    slot = schedule.slots[operation]
    cost = operation_cost(shop, slot.machine, slot.start, slot.end, slot.previous == NONE, slot.next == NONE)
    return cost + journal.tally[0].lateness_price * max(0, slot.end - journal.targets[operation])


@inlined
def _note(schedule: Schedule, journal: Journal, operation: int) -> None:
    tally = journal.tally[0]
    journal.operations[tally.length] = operation
    journal.slots[tally.length] = schedule.slots[operation]
    tally.length += 1


@inlined
def _reprice(shop: Shop, schedule: Schedule, journal: Journal, operation: int) -> None:
    cost = slot_cost(shop, schedule, journal, operation)
    journal.tally[0].extra_cost += cost - schedule.slots[operation].cost
    schedule.slots[operation].cost = cost


@inlined
def retime(shop: Shop, schedule: Schedule, journal: Journal, operation: int, start: int, end: int) -> None:
    _note(schedule, journal, operation)
    schedule.slots[operation].start, schedule.slots[operation].end = start, end
    _reprice(shop, schedule, journal, operation)


@inner
def relocate(
    shop: Shop, schedule: Schedule, journal: Journal, operation: int, mode: int, earlier: int, start: int, end: int
) -> None:
    """Move an operation to just after `earlier` in the queue of the mode's machine."""
    slot, machine = schedule.slots[operation], shop.modes[mode].machine
    old_machine, old_earlier, old_later = slot.machine, slot.previous, slot.next
    _note(schedule, journal, operation)
    join(schedule, old_machine, old_earlier, old_later)
    later = next_after(schedule, machine, earlier)
    insert_between(schedule, operation, machine, earlier, later)
    slot.start, slot.end, slot.duration = start, end, shop.modes[mode].duration
    _reprice(shop, schedule, journal, operation)
    # The ends of a queue carry its idle cost, and the two left side by side may need a longer changeover.
    needs_check = shop.machines[old_machine].changeover_table != NONE
    for neighbour, is_affected in (
        (old_earlier + 0, old_later == NONE or needs_check),
        (old_later + 0, old_earlier == NONE),
        (earlier, later == NONE),
        (later + 0, earlier == NONE),
    ):
        if is_affected and neighbour != NONE:
            _note(schedule, journal, neighbour)
            _reprice(shop, schedule, journal, neighbour)


@inlined
def _push_later(shop: Shop, schedule: Schedule, journal: Journal, pinned: int, give_up_at: float) -> bool:
    tally, entry = journal.tally[0], 0
    while entry < tally.length:
        operation = journal.operations[entry]
        slot = schedule.slots[operation]
        entry += 1
        machine_ready = ready_after(shop, slot.machine, operation, slot.end, slot.next)
        for successor, ready in ((shop.operations[operation].job_next, slot.end), (slot.next, machine_ready)):
            if successor != NONE and schedule.slots[successor].start < ready:
                pushed = schedule.slots[successor]
                start, end = earliest_fit(shop, pushed.machine, ready, pushed.duration)
                retime(shop, schedule, journal, successor, start, end)
                if successor == pinned:
                    return False
        if tally.extra_cost > give_up_at or tally.length > MOST_PUSHES:
            return False
    return True


@inlined
def _push_earlier(shop: Shop, schedule: Schedule, journal: Journal, pinned: int, give_up_at: float) -> bool:
    tally, entry = journal.tally[0], 0
    while entry < tally.length:
        operation = journal.operations[entry]
        slot = schedule.slots[operation]
        entry += 1
        if (
            slot.start < shop.operations[operation].release
            or tally.extra_cost > give_up_at
            or tally.length > MOST_PUSHES
        ):
            return False
        machine_limit = free_before(shop, slot.machine, slot.previous, operation, slot.start)
        for predecessor, limit in (
            (shop.operations[operation].job_previous, slot.start),
            (slot.previous, machine_limit),
        ):
            if predecessor != NONE and schedule.slots[predecessor].end > limit:
                pushed = schedule.slots[predecessor]
                start, end = latest_fit(shop, pushed.machine, limit, pushed.duration)
                retime(shop, schedule, journal, predecessor, start, end)
                if start < 0 or predecessor == pinned:
                    return False
    return True


@inlined
def push_aside(shop: Shop, schedule: Schedule, journal: Journal, pinned: int, give_up_at: float) -> bool:
    """Make room for the edited operations. Fails if a push passes a release, grows too dear or goes on too long.

    Pushes around a cycle never end; coming back to `pinned` shows that early.
    """
    return _push_later(shop, schedule, journal, pinned, give_up_at) and _push_earlier(
        shop, schedule, journal, pinned, give_up_at
    )


@inlined
def undo(schedule: Schedule, journal: Journal) -> None:
    for entry in range(journal.tally[0].length - 1, -1, -1):
        operation, old = journal.operations[entry], journal.slots[entry]
        slot = schedule.slots[operation]
        if slot.machine != old.machine or slot.previous != old.previous:
            join(schedule, slot.machine, slot.previous, slot.next)
            insert_between(schedule, operation, old.machine, old.previous, old.next)
        schedule.slots[operation] = old
