"""Local edits of a timed schedule: set an operation down, and push its neighbours aside."""

from rhfsp_core.engine.arrays import NONE, Schedule, Shop
from rhfsp_core.engine.cost_annealing.journal import Journal, note, reprice
from rhfsp_core.engine.jit import inlined, inner, pasted
from rhfsp_core.engine.queues import insert_between, join, next_after
from rhfsp_core.engine.rules.batches import first_member, next_member
from rhfsp_core.engine.rules.calendars import earliest_fit, latest_fit, ready_to_end_from
from rhfsp_core.engine.rules.changeovers import free_before, machine_ready, ready_after
from rhfsp_core.engine.timing import (
    end_to_start_by,
    next_follower,
    origin_end,
    predecessor,
    predecessor_count,
    predecessor_limit,
    successor,
    successor_count,
    successor_ready,
    wait_limit,
)


@inlined
def _retime_alone(shop: Shop, schedule: Schedule, journal: Journal, operation: int, start: int, end: int) -> None:
    note(schedule, journal, operation)
    schedule.slots[operation].start, schedule.slots[operation].end = start, end
    reprice(shop, schedule, journal, operation)


@inner
def _retime_batch(shop: Shop, schedule: Schedule, journal: Journal, member: int, start: int, end: int) -> None:
    member = first_member(schedule, member)
    while member != NONE:
        _retime_alone(shop, schedule, journal, member, start, end)
        member = next_member(schedule, member)


@inlined
def retime(shop: Shop, schedule: Schedule, journal: Journal, operation: int, start: int, end: int) -> None:
    """Give an operation other times, with the rest of its batch."""
    if shop.is_tied and (schedule.slots[operation].joined or next_member(schedule, operation) != NONE):
        _retime_batch(shop, schedule, journal, operation, start, end)
    else:
        _retime_alone(shop, schedule, journal, operation, start, end)


@inlined
def relocate(
    shop: Shop, schedule: Schedule, journal: Journal, operation: int, mode: int, earlier: int, start: int, end: int
) -> None:
    """Move an operation that no member follows to just after `earlier` in the queue of the mode's machine."""
    slot, machine = schedule.slots[operation], shop.modes[mode].machine
    old_machine, old_earlier, old_later = slot.machine, slot.previous, slot.next
    note(schedule, journal, operation)
    join(schedule, old_machine, old_earlier, old_later)
    later = next_after(schedule, machine, earlier)
    insert_between(schedule, operation, machine, earlier, later)
    slot.start, slot.end, slot.duration, slot.joined = start, end, shop.modes[mode].duration, False
    # The ends of a queue carry its idle cost, and the two left side by side may need a longer changeover.
    needs_check = shop.machines[old_machine].changeover_table != NONE
    for affected in (
        operation,
        old_earlier + 0 if old_later == NONE or needs_check else NONE,
        old_later + 0 if old_earlier == NONE else NONE,
        earlier if later == NONE else NONE,
        later + 0 if earlier == NONE else NONE,
    ):
        if affected != NONE:
            if affected != operation:
                note(schedule, journal, affected)
            reprice(shop, schedule, journal, affected)


@inlined
def _delay(shop: Shop, schedule: Schedule, journal: Journal, operation: int, ready: int) -> None:
    slot = schedule.slots[operation]
    start, end = earliest_fit(shop, slot.machine, ready, slot.duration)
    retime(shop, schedule, journal, operation, start, end)


@inlined
def _advance(shop: Shop, schedule: Schedule, journal: Journal, operation: int, limit: int) -> None:
    slot = schedule.slots[operation]
    start, end = latest_fit(shop, slot.machine, limit, slot.duration)
    retime(shop, schedule, journal, operation, start, end)


@inlined
def _pull_origin_along(shop: Shop, schedule: Schedule, journal: Journal, operation: int) -> None:
    """The step that the operation's max_wait counts from must not end too soon."""
    if schedule.slots[operation].start > wait_limit(shop, schedule, operation):
        origin, end = shop.step_rules[operation].wait_from, origin_end(shop, schedule, operation)
        slot = schedule.slots[origin]
        _delay(shop, schedule, journal, origin, ready_to_end_from(shop, slot.machine, end, slot.duration))


@inlined
def _pull_waiting_along(shop: Shop, schedule: Schedule, journal: Journal, operation: int) -> None:
    """The steps whose max_wait counts from the operation must not start too late."""
    follower = next_follower(shop, operation, operation)
    while follower != NONE:
        slot, limit = schedule.slots[follower], wait_limit(shop, schedule, follower)
        if slot.start > limit:
            _advance(shop, schedule, journal, follower, end_to_start_by(shop, slot.machine, limit, slot.duration))
        follower = next_follower(shop, operation, follower)


@inlined
def _push_later(shop: Shop, schedule: Schedule, journal: Journal, held: int, give_up_at: float) -> bool:
    tally, entry, held_start = journal.tally[0], 0, schedule.slots[held].start
    while entry < tally.length:
        operation = journal.operations[entry]
        slot = schedule.slots[operation]
        entry += 1
        for number in range(successor_count(shop, operation)):
            later, ready = successor(shop, operation, number), successor_ready(shop, schedule, operation, number)
            if schedule.slots[later].start < ready:
                _delay(shop, schedule, journal, later, ready)
        if slot.next != NONE and not schedule.slots[slot.next].joined:
            free = ready_after(shop, slot.machine, operation, slot.end, slot.next)
            if schedule.slots[slot.next].start < free:
                _delay(shop, schedule, journal, slot.next, free)
        if shop.is_tied:
            _pull_origin_along(shop, schedule, journal, operation)
        if (
            schedule.slots[held].start != held_start
            or tally.extra_cost > give_up_at
            or tally.length > tally.most_length
        ):
            return False
    return True


@inlined
def _push_earlier(shop: Shop, schedule: Schedule, journal: Journal, held: int, give_up_at: float) -> bool:
    """Whatever is pushed is looked at in its turn, so a start before hour 0 is caught as one before its release."""
    tally, entry, held_start = journal.tally[0], 0, schedule.slots[held].start
    while entry < tally.length:
        operation = journal.operations[entry]
        slot, facts = schedule.slots[operation], shop.operations[operation]
        entry += 1
        if slot.start < facts.release or tally.extra_cost > give_up_at or tally.length > tally.most_length:
            return False
        if slot.previous == NONE:
            if slot.start < machine_ready(shop, schedule, slot.machine, NONE, operation):
                return False
        elif not slot.joined:
            limit = free_before(shop, slot.machine, slot.previous, operation, slot.start)
            if schedule.slots[slot.previous].end > limit:
                _advance(shop, schedule, journal, slot.previous, limit)
        for number in range(predecessor_count(shop, operation)):
            earlier, limit = predecessor(shop, operation, number), predecessor_limit(shop, schedule, operation, number)
            if schedule.slots[earlier].end > limit:
                _advance(shop, schedule, journal, earlier, limit)
        if shop.is_tied:
            _pull_waiting_along(shop, schedule, journal, operation)
        if schedule.slots[held].start != held_start:
            return False
    return True


@pasted
def push_aside(shop: Shop, schedule: Schedule, journal: Journal, held: int, give_up_at: float) -> bool:
    """Make room for the edited operations. Fails if a push passes a release, grows too dear or goes on too long.

    Pushes around a cycle never end; coming back to `held` shows that early.
    """
    return _push_later(shop, schedule, journal, held, give_up_at) and _push_earlier(
        shop, schedule, journal, held, give_up_at
    )
