"""Giving one operation its place in a schedule that is being decoded, and taking it out again."""

import math

from rhfsp_core.engine.arrays import FAR, LAST_HOURS, NONE, Schedule, Shop
from rhfsp_core.engine.decoding.guide import Guide
from rhfsp_core.engine.jit import inlined, inner
from rhfsp_core.engine.ledger.booking import (
    book_noted,
    commit_booking,
    discard_booking,
    note_next_run,
    note_run,
    note_withdrawn,
)
from rhfsp_core.engine.ledger.site_load import Load, commit_change, discard_change, last_above_ceiling, note_around
from rhfsp_core.engine.ledger.stretches import Pools
from rhfsp_core.engine.queues import insert_between, next_after
from rhfsp_core.engine.rules.batches import first_member, fit_batch, last_member, leave_queue, may_join, next_member
from rhfsp_core.engine.rules.calendars import earliest_fit, ready_to_end_from
from rhfsp_core.engine.rules.changeovers import changeover_seconds, free_after, machine_limit
from rhfsp_core.engine.timing import (
    CLOSED,
    POOL,
    POOLS,
    QUEUE,
    WINDOW,
    earliest,
    is_pinned,
    job_ready_on,
    last_start,
    latest,
    successor,
    successor_count,
    successor_ready,
)


@inner
def _enter(
    shop: Shop, schedule: Schedule, load: Load, operation: int, machine: int, earlier: int, joins: bool, start: int
) -> None:
    """The change of load is left noted."""
    later = next_after(schedule, machine, earlier)
    insert_between(schedule, operation, machine, earlier, later)
    schedule.slots[operation].joined, schedule.slots[operation].changeover_start = joins, LAST_HOURS
    first = first_member(schedule, operation)
    fit_batch(shop, schedule, first, start)
    if shop.has_limit:
        note_around(shop, schedule, load, (operation, first, later + 0), NONE)


@inner
def _leave(shop: Shop, schedule: Schedule, operation: int) -> int:
    """Returns the first of the members that stay, or NONE."""
    stays = leave_queue(schedule, operation)
    if stays != NONE:
        fit_batch(shop, schedule, stays, schedule.slots[stays].start)
    return stays


@inner
def _book(shop: Shop, schedule: Schedule, pools: Pools, operation: int) -> None:
    """Book an operation that has just entered its queue. The change is left open."""
    note_run(shop, schedule, pools, operation, False)
    note_next_run(shop, schedule, pools, schedule.slots[operation].next)
    book_noted(shop, schedule, pools)


@inner
def withdraw(shop: Shop, schedule: Schedule, load: Load, pools: Pools | None, guide: Guide, operation: int) -> None:
    later = schedule.slots[operation].next + 0
    stays, guide.wishes[operation].is_placed = _leave(shop, schedule, operation), False
    if shop.has_limit:
        note_around(shop, schedule, load, (operation, stays, later), operation)
        commit_change(load)
    if pools is not None:
        note_withdrawn(shop, pools, operation)
        if stays != NONE:
            note_run(shop, schedule, pools, stays, True)
        note_next_run(shop, schedule, pools, later)
        book_noted(shop, schedule, pools)
        commit_booking(pools)


@inner
def _start_after_trial(
    shop: Shop, schedule: Schedule, load: Load, pools: Pools | None, operation: int, place: tuple[int, int, bool, int]
) -> int:
    """The place's start if the site's limit and the pools allow it, and otherwise the next one that is worth trying.

    Only a trial shows what joining a batch needs, and whether the next run's changeover can still be staffed.
    """
    _enter(shop, schedule, load, operation, *place)
    start, length = place[3], shop.meter_length
    interval = last_above_ceiling(shop, load) if shop.has_limit else -1
    if interval >= 0:
        edge, kw = shop.meter_start + (interval + 1) * length, load.noted[0].run_kw
        overlap = min(schedule.slots[operation].end, edge) - max(start, edge - length)
        excess = load.kw[interval] + load.change[interval] - shop.intervals[interval].free_kw
        wanted = edge - max(0.0, overlap - excess * length / kw) if overlap > 0 and kw > 0 else start + length
        start = max(start + 1, math.ceil(wanted / shop.tick - 1e-7) * shop.tick)
    elif pools is not None and (place[2] or schedule.slots[operation].next != NONE):
        _book(shop, schedule, pools, operation)
        if pools.totals[0].shortage > pools.totals[0].kept_shortage:
            start = FAR
        discard_booking(shop, schedule, pools)
    discard_change(load)
    _leave(shop, schedule, operation)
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
        for number in range(successor_count(shop, first)):
            later = successor(shop, first, number)
            if guide.wishes[later].is_placed:
                limit = min(
                    limit, slot.end + schedule.slots[later].start - successor_ready(shop, schedule, first, number)
                )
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
def place(
    shop: Shop, schedule: Schedule, load: Load, pools: Pools | None, guide: Guide, operation: int, heeds_arcs: bool
) -> None:
    """Of the places that start least after the last start that is allowed, take the one that ends first.

    Joining a batch takes none of the machine's time, so it counts as ending half the duration sooner. A pin is set
    down whatever the limit and the pools say, and the rest must fit around it. That comes before
    its predecessors have places, so without `heeds_arcs`.
    """
    wish, facts, is_urgent = guide.wishes[operation], shop.operations[operation], shop.step_rules[operation].is_urgent
    is_free = not is_pinned(shop, operation)
    heeds = QUEUE | CLOSED | POOLS * is_free
    ready = final_start = facts.release
    if heeds_arcs:
        ready = job_ready_on(shop, schedule, operation, NONE, 0)
        final_start = min(last_start(shop, schedule, operation), shop.step_rules[operation].wait_ends)
    ready = max(ready, min(wish.start, final_start))
    best_rank, best = (4 * FAR, 4 * FAR), (0, 0, False, 0)
    # Machines that are alike wait alike for the pools: by their needs, calendar and duration, until when.
    alike, staffed_from = (-1, -1, -1, -1), 0
    for mode in shop.modes[facts.first_mode : facts.end_mode]:
        machine, duration, mode_ready = mode.machine + 0, mode.duration + 0, ready
        host = shop.machines[machine]
        favour = wish.patience if machine == wish.machine else 0
        if _shuts_out_next_step(shop, operation, machine):
            favour = -FAR
        bonus = (1 if is_urgent or wish.machine != NONE else duration // 2 + 1) if host.batch_capacity > 0 else 0
        if shop.has_arcs and heeds_arcs:
            mode_ready = max(ready, job_ready_on(shop, schedule, operation, machine, duration))
        lowest, kind = mode_ready, (host.first_need + 0, host.end_need + 0, host.first_span + 0, duration)
        if kind == alike and host.batch_capacity == 0:
            lowest = max(lowest, staffed_from)
        if (max(0, lowest - final_start), lowest + duration - favour - bonus) >= best_rank:
            continue
        if wish.earliest_end > 0:
            lowest = max(lowest, ready_to_end_from(shop, machine, wish.earliest_end, duration))
        if shop.has_limit and is_free and _never_fits(shop, guide, operation, machine, duration):
            lowest = max(lowest, shop.horizon + shop.meter_length)
        earlier, joins = schedule.queues[machine].last + 0, False
        while earlier != NONE and schedule.slots[earlier].start >= mode_ready:
            earlier = schedule.slots[earlier].previous
        # By turns, the gap after `earlier` and the batch that follows that gap.
        while True:
            later = next_after(schedule, machine, earlier) + 0
            start, end, limit, floor = 0, FAR, FAR - 1, lowest
            if joins:
                start, earlier = schedule.slots[later].start, last_member(schedule, later)
                if (max(0, start - final_start), start + duration - favour - bonus) >= best_rank:
                    break
                if may_join(shop, schedule, later, operation, NONE):
                    end = _joined_end(shop, schedule, guide, later, duration)
            else:
                limit = machine_limit(shop, schedule, machine, operation, later, 2 * FAR)
            needs_trial = shop.has_limit or (shop.has_pools and (joins or host.changeover_table != NONE))
            while joins or max(floor, free_after(shop, schedule, machine, earlier)) + duration <= limit:
                if pools is not None and not joins:
                    # Looking through the pools takes long, so it is spared where the place would lose without them.
                    start = max(floor, free_after(shop, schedule, machine, earlier))
                    if (max(0, start - final_start), start + duration - favour) >= best_rank:
                        break
                if not joins:
                    run = operation, operation
                    start, end, cause, _ = earliest(
                        shop, schedule, pools, run, machine, earlier, duration, floor, heeds
                    )
                    if cause == POOL and floor == lowest and host.changeover_table == NONE:
                        if earlier == NONE or schedule.slots[earlier].end <= lowest:
                            alike, staffed_from = kind, start if host.free_from <= lowest else 0
                        lowest = start
                rank = (max(0, start - final_start), end - favour - (bonus if joins else 0))
                if not wish.earliest_end <= end <= limit or rank >= best_rank:
                    break
                floor = start
                if needs_trial and is_free:
                    floor = _start_after_trial(shop, schedule, load, pools, operation, (machine, earlier, joins, start))
                if floor == start:
                    best_rank, best = rank, (machine, earlier, joins, start)
                if floor == start or joins:
                    break
            if later == NONE:
                break
            joins = not joins
    _enter(shop, schedule, load, operation, *best)
    if shop.has_limit:
        commit_change(load)
    if pools is not None:
        _book(shop, schedule, pools, operation)
        commit_booking(pools)
    wish.is_placed = True


@inner
def reserve_last_place(shop: Shop, schedule: Schedule, pools: Pools, guide: Guide, operation: int) -> None:
    """Set a task of upkeep down as late as its window and the pools allow, if they allow it anywhere."""
    slot, mode = schedule.slots[operation], shop.modes[shop.operations[operation].first_mode]
    slot.machine, slot.duration, slot.next, slot.joined = mode.machine, mode.duration, NONE, False
    slot.start, slot.end, _, _ = latest(shop, schedule, pools, (operation, operation), FAR, WINDOW | POOL)
    if slot.start >= shop.operations[operation].release:
        insert_between(schedule, operation, mode.machine, NONE, NONE)
        _book(shop, schedule, pools, operation)
        commit_booking(pools)
        guide.wishes[operation].is_placed = True
