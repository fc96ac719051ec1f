"""One play of a plan, as a floor follows it: in the planned order, and nothing before its planned start."""

from typing import NamedTuple

from rhfsp_core.engine.arrays import FAR, NONE, Array, Schedule, Shop
from rhfsp_core.engine.jit import inner, kernel
from rhfsp_core.engine.ledger.staffing import gather_needs, staffed_changeover
from rhfsp_core.engine.ledger.stretches import Pools, clear_pools, hold
from rhfsp_core.engine.rules.batches import last_member, next_member
from rhfsp_core.engine.rules.calendars import after_open_time, open_part
from rhfsp_core.engine.rules.changeovers import changeover_seconds, free_after
from rhfsp_core.engine.timing import ARC, CLOSED, POOL, QUEUE, earliest
from rhfsp_core.simulation.outlook import Mishap

MISHAPS = len(Mishap)
_RUNS_LONG, _BREAKS_DOWN, _MISSES_CLOSING, _LACKS_HELP, _LACKS_STOCK = map(int, Mishap)


class Script(NamedTuple):
    planned: Array
    """The plan's slots."""
    events: Array
    """In planned order: twice the first operation of a run for its changeover, and one more for the run itself."""
    ready: Array
    """By operation: when its changeover is over, in a shop with pools."""
    delay: Array
    """By operation: the longest single delay among those that reach its end."""
    culprit: Array
    """Whose that is, as the operation times `MISHAPS` plus the mishap; or -1."""


@inner
def _hold_open(shop: Shop, pools: Pools, pool: int, machine: int, start: int, end: int, amount: int) -> None:
    while amount != 0 and start < end:
        closes = end
        if pools.facts[pool].is_freed_by_pauses:
            start, closes = open_part(shop, machine, start, end)
        hold(pools, pool, start, closes, amount)
        start = closes


@inner
def _change_over(shop: Shop, schedule: Schedule, pools: Pools, script: Script, first: int) -> None:
    slot = schedule.slots[first]
    machine, seconds = slot.machine + 0, changeover_seconds(shop, slot.machine, slot.previous, first)
    gather_needs(shop, schedule, pools, first, last_member(schedule, first), machine)
    ready = max(script.planned[first].changeover_start, free_after(shop, schedule, machine, slot.previous))
    slot.changeover_start, script.ready[first], _ = staffed_changeover(shop, pools, machine, ready, seconds)
    for need in pools.needs[: pools.totals[0].need_count]:
        _hold_open(shop, pools, need.pool, machine, slot.changeover_start, script.ready[first], need.changeover)


@kernel
def play(shop: Shop, schedule: Schedule, pools: Pools | None, script: Script, seconds: Array, repairs: Array) -> None:
    """Time the schedule again, with the open `seconds` that each run takes this time. `repairs` are part of them."""
    if pools is not None:
        clear_pools(shop, pools, 0.0)
    for event in script.events:
        first = event // 2
        if pools is not None and event % 2 == 0:
            _change_over(shop, schedule, pools, script, first)
            continue
        slot, planned, run = schedule.slots[first], script.planned[first], (first, last_member(schedule, first) + 0)
        machine, before = slot.machine + 0, slot.previous + 0
        free = ready = start = planned.start
        awaited, cause, other = NONE + 0, 0, NONE + 0
        if script.ready[first] > start:
            start, awaited = script.ready[first], before
        for heeds in (QUEUE, ARC, CLOSED | POOL):
            # Lots are taken up as fast as the step really runs, but the floor finds it room by its planned time.
            duration = seconds[first] if heeds == ARC else planned.duration + 0
            start, _, cause, other = earliest(shop, schedule, pools, run, machine, before, duration, start, heeds)
            if heeds == QUEUE:
                free = start
            if heeds != CLOSED | POOL:
                awaited, ready = other if start > ready and cause else awaited, start
        end = after_open_time(shop, machine, start, seconds[first])
        if pools is not None:
            # A step that is due keeps its claim while it waits, so later ones get only what it leaves.
            loaded = after_open_time(shop, machine, start, min(pools.totals[0].load_seconds, seconds[first]))
            for need in pools.needs[: pools.totals[0].need_count]:
                _hold_open(shop, pools, need.pool, machine, free, end, need.run)
                _hold_open(shop, pools, need.pool, machine, free, loaded if loaded > start else free, need.load)
                _hold_open(shop, pools, need.pool, machine, end, FAR, need.after)

        delay, overrun = end - planned.end - (ready - planned.start), seconds[first] - planned.duration
        mishap = _BREAKS_DOWN if 2 * repairs[first] > max(overrun, 0) else _RUNS_LONG
        if 2 * overrun < delay:
            mishap = _MISSES_CLOSING
            if pools is not None and cause == POOL:
                mishap = _LACKS_STOCK if pools.facts[other].is_stock else _LACKS_HELP
        culprit = first * MISHAPS + mishap if delay > 0 else -1
        if awaited != NONE and script.delay[awaited] > max(delay, 0):
            delay, culprit = script.delay[awaited], script.culprit[awaited]
        member = first
        while member != NONE:
            slot = schedule.slots[member]
            slot.start, slot.end, slot.duration = start, end, seconds[first]
            script.delay[member], script.culprit[member] = min(delay, end - planned.end), culprit
            member = next_member(schedule, member)
