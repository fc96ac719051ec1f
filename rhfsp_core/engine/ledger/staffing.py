"""Whether the pools have what a run needs at some time, and if not, which time is worth trying next.

`gather_needs` comes first. The run itself must not be booked.
"""

from rhfsp_core.engine.arrays import FAR, NONE, Schedule, Shop
from rhfsp_core.engine.jit import inlined, inner
from rhfsp_core.engine.ledger.stretches import Pools, clash, stretch_at
from rhfsp_core.engine.rules.calendars import after_open_time, before_open_time, open_part


@inlined
def _add_needs(shop: Shop, pools: Pools, first: int, end: int) -> None:
    totals = pools.totals[0]
    for index in range(first, end):
        need, entry = shop.pool_tables.needs[index], 0
        while entry < totals.need_count and pools.needs[entry].pool != need.pool:
            entry += 1
        if entry == totals.need_count:
            pools.needs[entry], totals.need_count = need, entry + 1
        else:
            total = pools.needs[entry]
            total.run, total.load, total.after = total.run + need.run, total.load + need.load, total.after + need.after
            total.changeover += need.changeover


@inlined
def load_seconds(shop: Shop, schedule: Schedule, first: int, last: int, machine: int) -> int:
    """How long a run is attended: the longest that a member asks for, or else the machine's time."""
    seconds = shop.step_rules[first].load_seconds + 0
    while first != last:
        first = schedule.slots[first].next
        seconds = max(seconds, shop.step_rules[first].load_seconds)
    return seconds if seconds else shop.machines[machine].load_seconds + 0


@inner
def gather_needs(shop: Shop, schedule: Schedule, pools: Pools, first: int, last: int, machine: int) -> None:
    """Add up, by pool, the needs of a machine and of the operations from `first` to `last` of a queue."""
    totals = pools.totals[0]
    totals.need_count, totals.load_seconds = 0, load_seconds(shop, schedule, first, last, machine)
    _add_needs(shop, pools, shop.machines[machine].first_need, shop.machines[machine].end_need)
    while first != NONE:
        _add_needs(shop, pools, shop.step_rules[first].first_need, shop.step_rules[first].end_need)
        first = NONE if first == last else schedule.slots[first].next + 0


@inlined
def _clash_on(shop: Shop, pools: Pools, pool: int, machine: int, start: int, end: int, amount: int) -> tuple[int, int]:
    """As `clash`, but people are not needed while the machine is closed."""
    begins = ends = -1
    while start < end:
        opens, closes = open_part(shop, machine, start, end) if pools.facts[pool].is_freed_by_pauses else (start, end)
        if opens < closes:
            first, last = clash(pools, pool, opens, closes, amount)
            begins, ends = first if begins < 0 else begins, max(ends, last)
        start = closes
    return begins, ends


@inner
def run_clash(shop: Shop, pools: Pools, machine: int, start: int, end: int, duration: int) -> tuple[int, int, int]:
    """A pool that the run would overdraw, the next start worth trying, and the last end before. The pool may be NONE.

    An earlier start never mends a lack of stock, so for stock the last end is FAR.
    """
    seconds = min(pools.totals[0].load_seconds, duration)
    loaded_until = after_open_time(shop, machine, start, seconds)
    worst, next_start, last_end = NONE + 0, start, FAR
    for need in pools.needs[: pools.totals[0].need_count]:
        for part in range(3):
            since, until, amount = start, end, need.run
            if part == 1:
                until, amount = loaded_until, need.run + need.load if need.load else 0
            elif part == 2:
                since, until, amount = end, FAR, need.after
            if amount <= 0:
                continue
            begins, ends = _clash_on(shop, pools, need.pool, machine, since, until, amount)
            if ends > next_start:
                worst, next_start = need.pool + 0, ends
            if ends >= 0 and not pools.facts[need.pool].is_stock:
                if part == 1:
                    begins = after_open_time(shop, machine, begins, duration - seconds)
                last_end = min(last_end, begins, end - 1)
    return worst, next_start, last_end


@inner
def staffed_changeover(shop: Shop, pools: Pools, machine: int, start: int, seconds: int) -> tuple[int, int, int]:
    """The first start and end of a changeover that can be staffed, and the pool that it last waits for, or NONE."""
    awaited = NONE + 0
    while True:
        end = after_open_time(shop, machine, start, seconds)
        start = later = before_open_time(shop, machine, end, seconds)
        for need in pools.needs[: pools.totals[0].need_count]:
            if need.changeover > 0:
                ends = _clash_on(shop, pools, need.pool, machine, start, end, need.changeover)[1]
                if ends > later:
                    awaited, later = need.pool + 0, ends
        if later == start:
            return start, end, awaited
        start = later


@inner
def next_change(pools: Pools, time: int, otherwise: int) -> int:
    """When the use or the supply of a gathered pool next changes, if that is before `otherwise`."""
    for need in pools.needs[: pools.totals[0].need_count]:
        first = piece = pools.stretches[stretch_at(pools, need.pool, time)]
        while piece.end < otherwise:
            piece = pools.stretches[piece.next]
            if (piece.used, piece.there, piece.call_in) != (first.used, first.there, first.call_in):
                otherwise = piece.start
    return otherwise


@inlined
def is_in_stock(shop: Shop, pools: Pools, first: int, last: int) -> bool:
    """Whether what has been booked leaves enough, in the end, for these steps of one job."""
    for operation in range(first, last + 1):
        for need in shop.pool_tables.needs[shop.step_rules[operation].first_need : shop.step_rules[operation].end_need]:
            facts = pools.facts[need.pool]
            if facts.is_stock and need.run > 0:
                final, wanted = pools.stretches[stretch_at(pools, need.pool, facts.until - 1)], need.run
                for earlier in shop.pool_tables.needs[
                    shop.step_rules[first].first_need : shop.step_rules[operation].first_need
                ]:
                    wanted += earlier.after * (earlier.pool == need.pool)
                if final.used + wanted > final.there:
                    return False
    return True
