"""Each pool's use over time, as a linked list of stretches, with running totals of the shortage and the wages.

A pool's fixed stretches begin at every change of its supply and on an even grid, from which any moment is found in a
few steps. Bookings split them, and the pieces are joined again as soon as their use is the same.
"""

import math
from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import NEED, NONE, STRETCH, Array, Shop, record
from rhfsp_core.engine.jit import inlined, inner

# What an operation holds at present. The first member of a run `leads`: it holds what the machine needs too.
BOOKING = record(
    start=np.int64,
    end=np.int64,
    loaded_until=np.int64,
    changeover_start=np.int64,
    changeover_end=np.int64,
    machine=np.int64,
    leads=np.bool_,
    is_booked=np.bool_,
)
# An operation's part in the present change.
NOTE = record(next=np.int64, is_noted=np.bool_, is_queued=np.bool_, keeps_changeover=np.bool_)
# `shortage` is in seconds, each counted once for every grain that is lacking. The `kept_` figures are those of the last
# commit. `need_count` and `load_seconds` go with `Pools.needs`. Padding keeps two threads out of one cache line.
TOTALS = record(
    shortage=np.int64,
    wages=np.float64,
    kept_shortage=np.int64,
    kept_wages=np.float64,
    smoothing=np.float64,
    first_unused=np.int64,
    first_spare=np.int64,
    first_stale=np.int64,
    first_noted=np.int64,
    need_count=np.int64,
    load_seconds=np.int64,
    padding=(np.int64, 9),
)


class Pools(NamedTuple):
    facts: Array
    """A copy of `PoolTables.pools`, in which `used_until` grows."""
    stretches: Array
    call_ins: Array
    bookings: Array
    """Row 0 holds each operation's booking, and row 1 the one from before the present change."""
    notes: Array
    needs: Array
    """Those of the run that is being fitted, one entry per pool."""
    totals: Array


def new_pools(shop: Shop) -> Pools | None:
    """Returns None for a shop without pools.

    Kernels guard each use with `pools is not None`, which numba decides when it compiles. So a planner who has no pools
    never waits for their code, which would double the first start.
    """
    tables, count = shop.pool_tables, len(shop.operations)
    if tables is None:
        return None
    stretches = np.zeros(len(tables.stretches) + _most_splits(shop), STRETCH)
    stretches[: len(tables.stretches)] = tables.stretches
    totals = np.zeros(1, TOTALS)
    totals["first_unused"] = len(tables.stretches)
    totals["first_spare"] = totals["first_stale"] = totals["first_noted"] = NONE
    bookings, notes, needs = np.zeros((2, count), BOOKING), np.zeros(count, NOTE), np.zeros(len(tables.pools), NEED)
    return Pools(tables.pools.copy(), stretches, tables.call_ins.copy(), bookings, notes, needs, totals)


def _most_splits(shop: Shop) -> int:
    """A need is cut at five moments of its run, and a crew's also wherever a machine opens or closes."""
    own = (shop.step_rules["end_need"] - shop.step_rules["first_need"]).sum()
    of_machine = (shop.machines["end_need"] - shop.machines["first_need"]).max()
    edges, crews = (
        len(np.unique([shop.spans["start"], shop.spans["end"]])),
        shop.pool_tables.pools["is_freed_by_pauses"],
    )
    return int(5 * (own + of_machine * len(shop.operations)) + edges * crews.sum()) + 2


@inlined
def shortage(pools: Pools | None) -> int:
    """How far the booked schedule overdraws its pools, as of the last commit."""
    if pools is None:
        return 0
    return pools.totals[0].kept_shortage


@inlined
def stretch_at(pools: Pools, pool: int, time: int) -> int:
    facts = pools.facts[pool]
    stretch = facts.first_stretch + min(max(time, 0) // facts.grid_seconds, facts.grid_count - 1)
    while pools.stretches[stretch].end <= time:
        stretch = pools.stretches[stretch].next + 0
    return stretch


@inlined
def _split(pools: Pools, stretch: int, time: int) -> int:
    """Cut a stretch at a moment within it, and return the part that begins there."""
    old, totals = pools.stretches[stretch], pools.totals[0]
    if old.start == time:
        return stretch
    fresh = totals.first_spare
    if fresh == NONE:
        fresh, totals.first_unused = totals.first_unused, totals.first_unused + 1
    else:
        totals.first_spare = pools.stretches[fresh].next
    pools.stretches[fresh] = old
    new = pools.stretches[fresh]
    new.start, new.previous, new.is_fixed = time, stretch, False
    pools.stretches[old.next].previous, old.end, old.next = fresh, time, fresh
    return fresh


@inlined
def _join_to_previous(pools: Pools, stretch: int) -> None:
    piece = pools.stretches[stretch]
    if not piece.is_fixed and pools.stretches[piece.previous].used == piece.used:
        before, totals = pools.stretches[piece.previous], pools.totals[0]
        before.end, before.next, pools.stretches[piece.next].previous = piece.end, piece.next, piece.previous
        piece.next, totals.first_spare = totals.first_spare, stretch


@inlined
def _mark_stale(pools: Pools, call_in: int) -> None:
    if call_in != NONE and not pools.call_ins[call_in].is_stale:
        totals, shift = pools.totals[0], pools.call_ins[call_in]
        shift.is_stale, shift.next_stale, totals.first_stale = True, totals.first_stale, call_in


@inlined
def _grains_over(excess: int, grain: int) -> int:
    return 0 if excess <= 0 else (excess + grain - 1) // grain


@inner
def hold(pools: Pools, pool: int, start: int, end: int, amount: int) -> None:
    """Add to a pool's use between two moments. A negative amount takes the booking off again."""
    facts, totals = pools.facts[pool], pools.totals[0]
    start, end = max(start, 0), min(end, facts.until)
    if start >= end:
        return
    facts.used_until = max(facts.used_until, end)
    first = stretch = _split(pools, stretch_at(pools, pool, start), start)
    while pools.stretches[stretch].start < end:
        piece = pools.stretches[stretch]
        if piece.end > end:
            _split(pools, stretch, end)
        before, seconds = piece.used, piece.end - piece.start
        piece.used += amount
        if max(before, piece.used) > piece.free:
            lacking = _grains_over(piece.used - piece.there, facts.grain)
            totals.shortage += seconds * (lacking - _grains_over(before - piece.there, facts.grain))
            if piece.call_in != NONE:
                paid = max(0, piece.used - piece.free) - max(0, before - piece.free)
                totals.wages += pools.call_ins[piece.call_in].wage * seconds * paid
                _mark_stale(pools, piece.call_in)
        stretch = piece.next + 0
    _join_to_previous(pools, stretch)
    _join_to_previous(pools, first)


@inner
def clash(pools: Pools, pool: int, start: int, end: int, amount: int) -> tuple[int, int]:
    """When `amount` more would first be too much between two moments, and when the last such time is over.

    Both are -1 where there is enough throughout.
    """
    stretch, begins, ends = stretch_at(pools, pool, start), -1, -1
    while end > 0:
        piece = pools.stretches[stretch]
        if piece.start >= end and piece.start != ends:
            break
        if piece.used + amount > piece.there:
            begins, ends = piece.start if begins < 0 else begins, piece.end
        elif piece.end >= end:
            break
        stretch = piece.next + 0
    return begins, ends


@inner
def settle_wages(pools: Pools) -> float:
    """Bring the cost per shift up to date, and return all the wages.

    A cost per shift goes by a maximum, which few moves change. So with `smoothing`, up to that share of the last
    person's cost is let off, the less of the shift they are needed for.
    """
    totals = pools.totals[0]
    while totals.first_stale != NONE:
        shift = pools.call_ins[totals.first_stale]
        stretch, people, needed_for = shift.first_stretch + 0, 0, 0
        while shift.price != 0 and pools.stretches[stretch].start < shift.end:
            piece = pools.stretches[stretch]
            now = _grains_over(piece.used - piece.free, shift.one_person)
            if now > people:
                people, needed_for = now, 0
            needed_for += (piece.end - piece.start) * (now == people)
            stretch = piece.next + 0
        let_off = totals.smoothing * (1 - math.sqrt(needed_for / (shift.end - shift.start))) if people else 0.0
        cost = shift.price * (people - let_off)
        totals.wages, shift.cost = totals.wages + cost - shift.cost, cost
        totals.first_stale, shift.is_stale = shift.next_stale, False
    return totals.wages


@inner
def clear_pools(shop: Shop, pools: Pools, smoothing: float) -> None:
    """Leave only what the running steps hold."""
    totals = pools.totals[0]
    totals.first_unused, totals.first_spare, totals.first_noted = len(shop.pool_tables.stretches), NONE, NONE
    totals.shortage, totals.wages, totals.smoothing = 0, 0.0, smoothing
    for pool, facts in enumerate(pools.facts):
        stretch = facts.first_stretch + 0
        while shop.pool_tables.stretches[stretch].start < facts.used_until:
            piece = pools.stretches[stretch] = shop.pool_tables.stretches[stretch]
            if piece.call_in != NONE:
                shift = pools.call_ins[piece.call_in]
                totals.wages += shift.wage * (piece.end - piece.start) * max(0, piece.used - piece.free)
                shift.cost = 0.0
                _mark_stale(pools, piece.call_in)
            stretch = piece.next + 0
        facts.used_until = shop.pool_tables.pools[pool].used_until
    for operation in range(len(pools.notes)):
        pools.bookings[0, operation].is_booked = pools.notes[operation].is_noted = False
    totals.kept_shortage, totals.kept_wages = 0, settle_wages(pools)
