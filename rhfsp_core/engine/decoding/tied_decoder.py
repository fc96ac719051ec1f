"""The decoder for shops with batches, max_waits, pinned starts or a site limit.

It chooses as `decoder.py` does, but works on the queues themselves, so that it can take a step back. Pinned starts are
set down first, then whatever leads up to a latest start, then the rest. It can also follow an earlier plan.
"""

import math
from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import FAR, NONE, Array, Index, Schedule, Shop, record
from rhfsp_core.engine.jit import inlined, inner, kernel, pasted
from rhfsp_core.engine.queues import clear_queues, insert_between, next_after
from rhfsp_core.engine.rules.batches import first_member, fit_batch, last_member, leave_queue, may_join, next_member
from rhfsp_core.engine.rules.calendars import earliest_fit, ready_to_end_from
from rhfsp_core.engine.rules.changeovers import changeover_seconds, machine_limit, machine_ready
from rhfsp_core.engine.rules.site_load import (
    Load,
    clear_load,
    commit_change,
    discard_change,
    last_above_ceiling,
    note_around,
)
from rhfsp_core.engine.rules.waits import job_limit, job_ready, wait_limit
from rhfsp_core.model.clock import HOUR

# A step starts no sooner than `start`, and counts as ending `patience` sooner on `machine`.
WISH = record(start=np.int64, patience=np.int64, earliest_end=np.int64, machine=Index, is_placed=np.bool_)
_EXACT_RETRIES, _MOST_RETRIES = 20, 5000


class Guide(NamedTuple):
    wishes: Array
    pins: Array
    """The operations with a pinned start, earliest first."""
    most_free_kw: float


def new_guide(shop: Shop) -> Guide:
    wishes = np.zeros(len(shop.operations), WISH)
    wishes["machine"] = NONE
    pins = np.flatnonzero(shop.step_rules["latest_start"] <= shop.operations["release"])
    by_start = pins[np.argsort(shop.operations["release"][pins], kind="stable")].astype(Index)
    return Guide(wishes, by_start, float(shop.intervals["free_kw"][:-1].max(initial=0)))


@inner
def _enter(
    shop: Shop, schedule: Schedule, load: Load, operation: int, machine: int, earlier: int, joins: bool, start: int
) -> None:
    """The change of load is left noted."""
    later = next_after(schedule, machine, earlier)
    insert_between(schedule, operation, machine, earlier, later)
    schedule.slots[operation].joined = joins
    first = first_member(schedule, operation)
    fit_batch(shop, schedule, first, start)
    if shop.has_limit:
        note_around(shop, schedule, load, (operation, first, later + 0), NONE)


@inner
def _withdraw(shop: Shop, schedule: Schedule, load: Load, operation: int, is_booked: bool) -> None:
    later, stays = schedule.slots[operation].next, leave_queue(schedule, operation)
    if stays != NONE:
        fit_batch(shop, schedule, stays, schedule.slots[stays].start)
    if is_booked:
        note_around(shop, schedule, load, (operation, stays, later + 0), operation)
        commit_change(load)


@inner
def _start_within_limit(
    shop: Shop, schedule: Schedule, load: Load, operation: int, machine: int, earlier: int, joins: bool, start: int
) -> int:
    """`start` if the site's limit allows it, and otherwise the next one that is worth trying."""
    _enter(shop, schedule, load, operation, machine, earlier, joins, start)
    interval, length, kw = last_above_ceiling(shop, load), shop.meter_length, load.noted[0].run_kw
    if interval >= 0:
        edge = shop.meter_start + (interval + 1) * length
        overlap = min(schedule.slots[operation].end, edge) - max(start, edge - length)
        excess = load.kw[interval] + load.change[interval] - shop.intervals[interval].free_kw
        wanted = edge - max(0.0, overlap - excess * length / kw) if overlap > 0 and kw > 0 else start + length
        start = max(start + 1, math.ceil(wanted / shop.tick - 1e-7) * shop.tick)
    discard_change(load)
    _withdraw(shop, schedule, load, operation, False)
    return start


@inlined
def _joined_end(shop: Shop, schedule: Schedule, guide: Guide, first: int, duration: int) -> int:
    """When the batch would end with a member of this duration; FAR if it has no room to grow so long."""
    slot = schedule.slots[first]
    if duration <= slot.duration:
        return slot.end
    start, end = earliest_fit(shop, slot.machine, slot.start, duration)
    last = last_member(schedule, first)
    limit = machine_limit(shop, schedule, slot.machine, last, schedule.slots[last].next, FAR)
    while first != NONE:
        later = shop.operations[first].job_next
        if later != NONE and guide.wishes[later].is_placed:
            limit = min(limit, job_limit(shop, schedule, first, FAR))
        first = next_member(schedule, first)
    return end if start == slot.start and end <= limit else FAR


@inlined
def _never_fits(shop: Shop, guide: Guide, operation: int, machine: int, duration: int) -> bool:
    """Spares the search for room under the limit from running through the whole horizon."""
    own, facts = shop.step_rules[operation].power_kw, shop.machines[machine]
    kw = (facts.power_kw if own < 0 else own) - facts.reserved_kw
    return kw > guide.most_free_kw + 1e-3 and duration >= 2 * shop.meter_length and not facts.can_pause


@inlined
def _shuts_out_next_step(shop: Shop, operation: int, machine: int) -> bool:
    """Whether that step needs this very machine, and sooner than the changeover between the two allows."""
    later = shop.operations[operation].job_next + 0
    if later == NONE or shop.step_rules[later].wait_from != operation:
        return False
    facts = shop.operations[later]
    needs_it = facts.end_mode == facts.first_mode + 1 and shop.modes[facts.first_mode].machine == machine
    return needs_it and changeover_seconds(shop, machine, operation, later) > shop.step_rules[later].max_wait


@inner
def _place(shop: Shop, schedule: Schedule, load: Load, guide: Guide, operation: int, ready: int, latest: int) -> None:
    """Of the places that start least after `latest`, take the one that ends first.

    Joining a batch takes none of the machine's time, so it counts as ending half the duration sooner.
    """
    wish, facts, is_urgent = guide.wishes[operation], shop.operations[operation], shop.step_rules[operation].is_urgent
    heeds_limit = shop.has_limit and shop.step_rules[operation].latest_start > facts.release
    ready = max(ready, min(wish.start, latest))
    best_rank, best = (4 * FAR, 4 * FAR), (0, 0, False, 0)
    for mode in shop.modes[facts.first_mode : facts.end_mode]:
        machine, duration, lowest = mode.machine + 0, mode.duration + 0, ready
        favour = wish.patience if machine == wish.machine else 0
        if _shuts_out_next_step(shop, operation, machine):
            favour = -FAR
        takes_batches = shop.machines[machine].batch_capacity > 0
        bonus = (1 if is_urgent or wish.machine != NONE else duration // 2 + 1) if takes_batches else 0
        if (max(0, ready - latest), ready + duration - favour - bonus) >= best_rank:
            continue
        if wish.earliest_end > 0:
            lowest = max(ready, ready_to_end_from(shop, machine, wish.earliest_end, duration))
        if heeds_limit and _never_fits(shop, guide, operation, machine, duration):
            lowest = max(lowest, shop.horizon + shop.meter_length)
        earlier, joins = schedule.queues[machine].last + 0, False
        while earlier != NONE and schedule.slots[earlier].start >= ready:
            earlier = schedule.slots[earlier].previous
        # By turns, the gap after `earlier` and the batch that follows that gap.
        while True:
            later = next_after(schedule, machine, earlier) + 0
            if joins:
                start, end, limit, earlier = schedule.slots[later].start, FAR, FAR - 1, last_member(schedule, later)
                if (max(0, start - latest), start + duration - favour - bonus) >= best_rank:
                    break
                if may_join(shop, schedule, later, operation, NONE):
                    end = _joined_end(shop, schedule, guide, later, duration)
            else:
                free = machine_ready(shop, schedule, machine, earlier, operation)
                start, end = earliest_fit(shop, machine, max(lowest, free), duration)
                limit = machine_limit(shop, schedule, machine, operation, later, 2 * FAR)
            while wish.earliest_end <= end <= limit:
                rank = (max(0, start - latest), end - favour - (bonus if joins else 0))
                if rank >= best_rank:
                    break
                allowed = start
                if heeds_limit:
                    allowed = _start_within_limit(shop, schedule, load, operation, machine, earlier, joins, start)
                if allowed == start:
                    best_rank, best = rank, (machine, earlier, joins, start)
                if allowed == start or joins:
                    break
                start, end = earliest_fit(shop, machine, allowed, duration)
            if later == NONE:
                break
            joins = not joins
    _enter(shop, schedule, load, operation, *best)
    if shop.has_limit:
        commit_change(load)
    wish.is_placed = True


@inlined
def _is_pinned(shop: Shop, operation: int) -> bool:
    return shop.step_rules[operation].latest_start <= shop.operations[operation].release


@pasted
def _place_chain(shop: Shop, schedule: Schedule, load: Load, guide: Guide, operation: int) -> None:
    """Place the steps that max_waits tie together. Where one waits too long, begin again later at the wait's origin."""
    last, retries = shop.step_rules[operation].last_of_chain, 0
    while operation <= last:
        rules, wish, slot = shop.step_rules[operation], guide.wishes[operation], schedule.slots[operation]
        ready, limit = job_ready(shop, schedule, operation), wait_limit(shop, schedule, operation)
        if wish.is_placed and slot.start < ready:
            _withdraw(shop, schedule, load, operation, shop.has_limit)
            wish.is_placed = False
        if not wish.is_placed:
            _place(shop, schedule, load, guide, operation, ready, min(limit, rules.latest_start, rules.wait_ends))
        origin = rules.wait_from + 0
        if slot.start <= limit or _is_pinned(shop, origin) or slot.end > shop.horizon or retries == _MOST_RETRIES:
            operation += 1
            continue
        # Small misses can repeat for as long as a better machine is busy, so the steps grow.
        least_delay = min(HOUR, shop.tick << min(12, max(0, retries - _EXACT_RETRIES)))
        delay = slot.start - limit if _is_pinned(shop, operation) else max(slot.start - limit, least_delay)
        guide.wishes[origin].earliest_end = schedule.slots[origin].end + delay
        for placed in range(operation, origin - 1, -1):
            if not _is_pinned(shop, placed):
                _withdraw(shop, schedule, load, placed, shop.has_limit)
                guide.wishes[placed].is_placed = False
        operation, retries = origin, retries + 1


@kernel
def decode_tied(shop: Shop, schedule: Schedule, load: Load, guide: Guide, sequence: Array) -> None:
    """Every operation gets a place. Where a rule cannot be kept, the schedule's score says so."""
    clear_queues(schedule)
    clear_load(load, True)
    for wish in guide.wishes:
        wish.is_placed, wish.earliest_end = False, 0
    for operation in guide.pins:
        start = shop.operations[operation].release
        _place(shop, schedule, load, guide, operation, start, start)
    for is_urgent in (True, False):
        for operation in sequence:
            earlier = shop.operations[operation].job_previous
            begins_chain = earlier == NONE or shop.step_rules[earlier].last_of_chain == earlier
            if begins_chain and shop.step_rules[operation].is_urgent == is_urgent:
                _place_chain(shop, schedule, load, guide, operation)
