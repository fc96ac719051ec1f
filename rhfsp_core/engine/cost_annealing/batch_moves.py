"""Moves on machines that take batches: join one, leave one, swap members, and move or swap whole batches."""

from rhfsp_core.engine.arrays import FAR, NONE, Array, Schedule, Shop
from rhfsp_core.engine.cost_annealing.edits import relocate
from rhfsp_core.engine.cost_annealing.journal import Journal, note, reprice
from rhfsp_core.engine.jit import inlined, inner, pasted
from rhfsp_core.engine.queues import mode_on, next_after
from rhfsp_core.engine.randomness import below, uniform
from rhfsp_core.engine.rules.batches import first_member, fit_batch, last_member, may_join, next_member
from rhfsp_core.engine.rules.changeovers import machine_limit, machine_ready
from rhfsp_core.engine.timing import job_ready

_JOIN_SHARE, _LEAVE_SHARE, _SWAP_BATCHES_SHARE = 0.45, 0.2, 0.15


@inner
def _form_batch(shop: Shop, schedule: Schedule, journal: Journal, first: int, last: int, ready: int) -> None:
    """Make one batch of a stretch of a queue."""
    for is_noted in (False, True):
        member, end = first, schedule.slots[last].next
        while member != end:
            if is_noted:
                reprice(shop, schedule, journal, member)
            else:
                note(schedule, journal, member)
                schedule.slots[member].joined = member != first
            member = schedule.slots[member].next
        if not is_noted:
            fit_batch(shop, schedule, first, max(0, ready))


@inner
def _move_stretch(
    shop: Shop, schedule: Schedule, journal: Journal, first: int, last: int, machine: int, earlier: int
) -> None:
    """Take members out of their batch, close up the rest, and queue them one by one after `earlier`."""
    head, tail, start = first_member(schedule, first), last_member(schedule, last), schedule.slots[first].start
    stays_first = head if head != first else next_member(schedule, last)
    stays_last = tail if tail != last else schedule.slots[first].previous
    member = next_member(schedule, first)
    while member != NONE:
        note(schedule, journal, member)
        schedule.slots[member].joined = False
        member = next_member(schedule, member)
    while earlier != last:
        following = schedule.slots[first].next
        relocate(shop, schedule, journal, first, mode_on(shop, first, machine), earlier, start, start)
        earlier, first = first, following
    if stays_first != NONE:
        _form_batch(shop, schedule, journal, stays_first, stays_last, start)


@inner
def _duration_on(shop: Shop, schedule: Schedule, first: int, last: int, machine: int) -> int:
    """How long the members would take as a batch of their own there; -1 if they may not."""
    duration, places, member, end = 0, 0.0, first, schedule.slots[last].next
    while member != end:
        mode = mode_on(shop, member, machine)
        if mode == NONE:
            return -1
        duration, places = max(duration, shop.modes[mode].duration), places + shop.step_rules[member].batch_places
        member = schedule.slots[member].next
    return duration if first == last or places <= shop.machines[machine].batch_capacity + 1e-9 else -1


@inlined
def _any_member(schedule: Schedule, first: int, state: Array) -> int:
    chosen, count = first, 0
    while first != NONE:
        count += 1
        chosen, first = first if below(state, count) == 0 else chosen, next_member(schedule, first)
    return chosen


@pasted
def _join(shop: Shop, schedule: Schedule, journal: Journal, operation: int, first: int, state: Array) -> None:
    """Join the batch of `first`. If that is full, one of its members takes the operation's place."""
    slot, batch = schedule.slots[operation], schedule.slots[first]
    home, home_start, machine, start, leaving = slot.machine + 0, slot.start, batch.machine + 0, batch.start, NONE + 0
    if not may_join(shop, schedule, first, operation, NONE) or below(state, 4) == 0:
        leaving, home_first = _any_member(schedule, first, state), first_member(schedule, operation)
        is_alone = home_first == operation and next_member(schedule, operation) == NONE
        if (
            not may_join(shop, schedule, first, operation, leaving)
            or mode_on(shop, leaving, home) == NONE
            or not (is_alone or may_join(shop, schedule, home_first, leaving, operation))
        ):
            return
    # Either the batch waits for its new member, or that member's earlier steps are brought forward.
    waits = below(state, 3) > 0
    if leaving != NONE:
        home_first, home_last = first_member(schedule, operation), last_member(schedule, operation)
        first = next_member(schedule, first) if first == leaving else first
        place = schedule.slots[leaving].previous
        _move_stretch(shop, schedule, journal, leaving, leaving, home, home_last)
        ready = max(home_start, job_ready(shop, schedule, leaving) if waits else 0)
        _form_batch(shop, schedule, journal, home_first, leaving, ready)
    if first != NONE:
        place = last_member(schedule, first)
    elif place != NONE and schedule.slots[place].machine == home and next_member(schedule, place) != NONE:
        place = last_member(schedule, place)
    _move_stretch(shop, schedule, journal, operation, operation, machine, place)
    ready = max(start, job_ready(shop, schedule, operation) if waits else 0)
    _form_batch(shop, schedule, journal, operation if first == NONE else first, operation, ready)


@pasted
def _swap_batches(shop: Shop, schedule: Schedule, journal: Journal, first: int, other: int) -> None:
    if schedule.slots[other].start < schedule.slots[first].start:
        first, other = other, first
    last, other_last = last_member(schedule, first), last_member(schedule, other)
    home, start, place = schedule.slots[first].machine + 0, schedule.slots[first].start, schedule.slots[first].previous
    machine, other_start, other_end = (
        schedule.slots[other].machine + 0,
        schedule.slots[other].start,
        schedule.slots[other].end,
    )
    duration = _duration_on(shop, schedule, first, last, machine)
    if duration < 0 or _duration_on(shop, schedule, other, other_last, home) < 0:
        return
    _move_stretch(shop, schedule, journal, first, last, machine, other_last)
    _form_batch(shop, schedule, journal, first, last, other_end - duration if machine == home else other_start)
    _move_stretch(shop, schedule, journal, other, other_last, home, place)
    _form_batch(shop, schedule, journal, other, other_last, start)


@inner
def propose_on_batches(
    shop: Shop,
    schedule: Schedule,
    journal: Journal,
    operation: int,
    machine: int,
    earlier: int,
    wanted: int,
    state: Array,
) -> None:
    """A move towards `wanted` on the machine, where `earlier` is the last of a batch, or NONE."""
    choice, first, last = uniform(state), first_member(schedule, operation), last_member(schedule, operation)
    is_own_batch = earlier == last
    before = schedule.slots[first].previous + 0 if is_own_batch else earlier
    later = next_after(schedule, machine, earlier) + 0
    after = schedule.slots[last].next + 0 if later == first else later
    if choice < _JOIN_SHARE + _SWAP_BATCHES_SHARE:
        other = before if below(state, 2) else after
        if other != NONE and choice < _JOIN_SHARE:
            _join(shop, schedule, journal, operation, first_member(schedule, other), state)
        elif other != NONE:
            _swap_batches(shop, schedule, journal, first, first_member(schedule, other))
        return
    if first != last and choice > 1 - _LEAVE_SHARE:
        before = schedule.slots[operation].previous + 0 if earlier == operation else earlier
        after = schedule.slots[operation].next + 0 if later == operation else later
        first = last = operation
    duration = _duration_on(shop, schedule, first, last, machine)
    if duration >= 0:
        first_start = machine_ready(shop, schedule, machine, before, operation)
        last_start = machine_limit(shop, schedule, machine, operation, after, FAR) - duration
        wanted = (
            min(max(wanted, first_start), last_start) if below(state, 2) else max(min(wanted, last_start), first_start)
        )
        _move_stretch(shop, schedule, journal, first, last, machine, before)
        _form_batch(shop, schedule, journal, first, last, wanted)
