"""Local edits of a timed schedule: set an operation down, and push its neighbours aside."""

from rhfsp_core.engine.arrays import NONE, Schedule, Shop
from rhfsp_core.engine.cost_annealing.journal import Journal, note, reprice
from rhfsp_core.engine.jit import inlined, inner
from rhfsp_core.engine.queues import insert_between, join, next_after
from rhfsp_core.engine.rules.batches import first_member, next_member
from rhfsp_core.engine.rules.calendars import earliest_fit, latest_fit, ready_to_end_from
from rhfsp_core.engine.rules.changeovers import free_before, machine_ready, ready_after


@inlined
def retime(shop: Shop, schedule: Schedule, journal: Journal, operation: int, start: int, end: int) -> None:
    """With the rest of its batch."""
    if shop.is_tied:
        operation = first_member(schedule, operation)
    while operation != NONE:
        note(schedule, journal, operation)
        schedule.slots[operation].start, schedule.slots[operation].end = start, end
        reprice(shop, schedule, journal, operation)
        operation = next_member(schedule, operation) if shop.is_tied else NONE


@inner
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
def _push_later(shop: Shop, schedule: Schedule, journal: Journal, held: int, give_up_at: float) -> bool:
    tally, entry, held_start = journal.tally[0], 0, schedule.slots[held].start
    while entry < tally.length:
        operation = journal.operations[entry]
        slot, job_next = schedule.slots[operation], shop.operations[operation].job_next
        entry += 1
        job_free = 0 if job_next == NONE else slot.end + shop.operations[job_next].min_wait
        machine_free = ready_after(shop, slot.machine, operation, slot.end, slot.next)
        origin, origin_ready = NONE + 0, 0
        if shop.is_tied:
            machine_free = machine_free if next_member(schedule, operation) == NONE else 0
            origin, end = shop.step_rules[operation].wait_from, slot.start - shop.step_rules[operation].max_wait
            if origin != NONE and schedule.slots[origin].end < end:
                behind = schedule.slots[origin]
                origin_ready = ready_to_end_from(shop, behind.machine, end, behind.duration)
        for way in range(2 + shop.is_tied):
            other = job_next if way == 0 else slot.next if way == 1 else origin
            ready = job_free if way == 0 else machine_free if way == 1 else origin_ready
            if other != NONE and schedule.slots[other].start < ready:
                pushed = schedule.slots[other]
                start, end = earliest_fit(shop, pushed.machine, ready, pushed.duration)
                retime(shop, schedule, journal, other, start, end)
                if schedule.slots[held].start != held_start:
                    return False
        if tally.extra_cost > give_up_at or tally.length > tally.most_length:
            return False
    return True


@inlined
def _push_earlier(shop: Shop, schedule: Schedule, journal: Journal, held: int, give_up_at: float) -> bool:
    tally, entry, held_start = journal.tally[0], 0, schedule.slots[held].start
    while entry < tally.length:
        operation = journal.operations[entry]
        slot, facts = schedule.slots[operation], shop.operations[operation]
        entry += 1
        if (
            slot.start < facts.release
            or tally.extra_cost > give_up_at
            or tally.length > tally.most_length
            or (slot.previous == NONE and slot.start < machine_ready(shop, schedule, slot.machine, NONE, operation))
        ):
            return False
        # Its job's step before, its machine's, and then each later step whose max_wait may count from it.
        for way in range(2 + (shop.step_rules[operation].last_of_chain - operation if shop.is_tied else 0)):
            if way == 0:
                other, limit = facts.job_previous + 0, slot.start - facts.min_wait
            elif way == 1:
                other = NONE if slot.joined else slot.previous
                limit = free_before(shop, slot.machine, other, operation, slot.start)
            else:
                other = operation + way - 1
                waiting, last_start = schedule.slots[other], slot.end + shop.step_rules[other].max_wait
                if shop.step_rules[other].wait_from != operation or waiting.start <= last_start:
                    continue
                limit = earliest_fit(shop, waiting.machine, last_start + 1, waiting.duration)[1] - 1
            if other != NONE and schedule.slots[other].end > limit:
                pushed = schedule.slots[other]
                start, end = latest_fit(shop, pushed.machine, limit, pushed.duration)
                retime(shop, schedule, journal, other, start, end)
                if start < 0 or schedule.slots[held].start != held_start:
                    return False
    return True


@inlined
def push_aside(shop: Shop, schedule: Schedule, journal: Journal, held: int, give_up_at: float) -> bool:
    """Make room for the edited operations. Fails if a push passes a release, grows too dear or goes on too long.

    Pushes around a cycle never end; coming back to `held` shows that early.
    """
    return _push_later(shop, schedule, journal, held, give_up_at) and _push_earlier(
        shop, schedule, journal, held, give_up_at
    )
