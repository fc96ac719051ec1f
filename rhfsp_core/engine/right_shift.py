"""The paper's right-shift: delay operations into cheaper hours wherever that delays nothing else and raises no peak.

Wages count as electricity does, so a delay never saves less than it adds to them.
"""

from rhfsp_core.engine.arrays import FAR, NONE, Array, Schedule, Shop
from rhfsp_core.engine.jit import inlined, inner, kernel, pasted
from rhfsp_core.engine.ledger.booking import (
    book_all,
    book_noted,
    commit_booking,
    discard_booking,
    note_next_run,
    note_run,
)
from rhfsp_core.engine.ledger.site_load import (
    TOLERANCE_KW,
    Load,
    billed_kw,
    book_schedule,
    commit_change,
    discard_change,
    last_above_ceiling,
    note_around,
    solar_change,
)
from rhfsp_core.engine.ledger.staffing import gather_needs, next_change
from rhfsp_core.engine.ledger.stretches import Pools
from rhfsp_core.engine.left_shift import earliest_in_place, sort_topologically
from rhfsp_core.engine.rules.batches import last_member, next_member, run_kw, set_times
from rhfsp_core.engine.rules.calendars import earliest_fit, latest_fit
from rhfsp_core.engine.rules.changeovers import machine_limit
from rhfsp_core.engine.rules.prices import edge_after
from rhfsp_core.engine.rules.published_plan import is_changed
from rhfsp_core.engine.scoring import operation_cost, run_cost, standing
from rhfsp_core.engine.timing import CLOSED, UNSHARED, job_limit, latest

# Costs are differences of running totals, so equal costs differ by rounding in proportion to those totals.
_TIE_PER_KW_SECOND = 1e-17
_TIE = 1e-9
# A pool that hundreds of runs share changes every few seconds.
_TRIES_AT_EVERY_CHANGE = 8


@inlined
def _next_candidate(shop: Shop, machine: int, duration: int, start: int, end: int, last_start: int) -> tuple[int, int]:
    """Cost is piecewise linear in the start, so step from one price or calendar edge to the next."""
    resumes = earliest_fit(shop, machine, end, 1)[0]
    delay = min(edge_after(shop, machine, start) - start, edge_after(shop, machine, resumes) - resumes)
    return earliest_fit(shop, machine, min(start + delay, last_start), duration)


@pasted
def _delay_alone(shop: Shop, schedule: Schedule, operation: int, makespan: int) -> None:
    """The fast path of `_move_batch`, for a shop in which a start affects nothing but the operation's own cost."""
    slot = schedule.slots[operation]
    machine, start, end = slot.machine, slot.start, slot.end
    limit = min(
        job_limit(shop, schedule, operation, min(makespan, shop.operations[operation].due)),
        machine_limit(shop, schedule, machine, operation, slot.next, FAR),
    )
    if limit <= end:
        return
    last_start, kw = latest_fit(shop, machine, limit, slot.duration)[0], run_kw(shop, schedule, operation)
    tie = _TIE + _TIE_PER_KW_SECOND * shop.machines[machine].power_kw * limit
    lowest = run_cost(shop, schedule, operation, kw, start, end)
    while start < last_start:
        start, end = _next_candidate(shop, machine, slot.duration, start, end, last_start)
        cost = run_cost(shop, schedule, operation, kw, start, end)
        if cost <= lowest + tie:
            lowest, slot.start, slot.end = min(cost, lowest), start, end


@pasted
def _start_range(
    shop: Shop, schedule: Schedule, pools: Pools | None, first: int, makespan: int, is_delay: bool
) -> tuple[int, int]:
    """The starts to try for a batch, after or before its present one. No member becomes a change, or more overdue."""
    slot, high, member, ceiling = schedule.slots[first], FAR, first, makespan
    low = slot.start if is_delay else earliest_in_place(shop, schedule, pools, first, 0, UNSHARED - CLOSED)[0]
    while member != NONE:
        rules = shop.step_rules[member]
        ceiling, high = min(ceiling, shop.operations[member].due), min(high, rules.wait_ends)
        if rules.planned_machine != NONE and not is_changed(shop, member, slot.machine, slot.start):
            low, high = max(low, rules.planned_start), min(high, rules.planned_start + shop.change_seconds)
        member = next_member(schedule, member)
    if not is_delay:
        return low, slot.start
    run = first, last_member(schedule, first) + 0
    return slot.start, min(high, latest(shop, schedule, pools, run, ceiling, UNSHARED)[0])


@inner
def _wages_at(shop: Shop, schedule: Schedule, pools: Pools, first: int, keeps: bool) -> float:
    """How much more the wages are with a run at its new times; infinite if it cannot be staffed there."""
    totals = pools.totals[0]
    if schedule.slots[first].start == pools.bookings[0, first].start:
        return 0.0
    note_run(shop, schedule, pools, first, False)
    note_next_run(shop, schedule, pools, schedule.slots[last_member(schedule, first)].next)
    book_noted(shop, schedule, pools)
    extra = totals.wages - totals.kept_wages if totals.shortage <= totals.kept_shortage else float("inf")
    if keeps:
        commit_booking(pools)
    else:
        discard_booking(shop, schedule, pools)
    return extra


@inner
def _next_in_pools(shop: Shop, schedule: Schedule, pools: Pools, first: int, stride: int, otherwise: int) -> int:
    """The next start at which a run's start, the end of its loading or its end meets a change in one of its pools.

    Changes within `stride` of the present start are passed over.
    """
    slot = schedule.slots[first]
    gather_needs(shop, schedule, pools, first, last_member(schedule, first), slot.machine)
    for offset in (0, min(pools.totals[0].load_seconds, slot.duration), slot.end - slot.start):
        otherwise = next_change(pools, slot.start + stride + offset, otherwise + offset) - offset
    return otherwise


@inlined
def _cost_at(
    shop: Shop, schedule: Schedule, load: Load, pools: Pools | None, first: int, start: int, end: int, keeps: bool
) -> float:
    """Set a batch down, and return all the cost that its times bear on; infinite if it raises a peak or lacks staff."""
    set_times(schedule, first, start, end)
    cost, last = operation_cost(shop, schedule, first), last_member(schedule, first)
    if last != first:
        cost += operation_cost(shop, schedule, last)
    if pools is not None:
        cost += _wages_at(shop, schedule, pools, first, keeps)
    if len(load.booked):
        note_around(shop, schedule, load, (first, schedule.slots[last].next + 0, NONE), NONE)
        cost += load.present[0].gap_cost + solar_change(shop, load)
        if keeps:
            commit_change(load)
        else:
            cost = cost if last_above_ceiling(shop, load) < 0 else float("inf")
            discard_change(load)
    return cost


@inner
def _move_batch(
    shop: Shop, schedule: Schedule, load: Load, pools: Pools | None, first: int, makespan: int, is_delay: bool
) -> None:
    """To the cheapest start: of equal costs the latest if `is_delay`, and otherwise the earliest."""
    slot = schedule.slots[first]
    low, high = _start_range(shop, schedule, pools, first, makespan, is_delay)
    if low >= high:
        return
    tie = 1e3 * (_TIE + _TIE_PER_KW_SECOND * shop.machines[slot.machine].power_kw * makespan)
    start, end = best_start, best_end = slot.start, slot.end
    lowest, is_first_try, is_last_try = float("inf"), True, False
    tries = 0
    while True:
        cost = _cost_at(shop, schedule, load, pools, first, start, end, is_last_try)
        if is_last_try:
            return
        if cost < lowest - tie or (cost <= lowest + tie and (is_delay or start < best_start)):
            lowest, best_start, best_end = min(cost, lowest), start, end
        if is_first_try and not is_delay:
            start, end = earliest_fit(shop, slot.machine, low, slot.duration)
        elif start < high:
            tries, stride = tries + 1, 0 if tries < _TRIES_AT_EVERY_CHANGE else (high - low) // _TRIES_AT_EVERY_CHANGE
            stop = _next_in_pools(shop, schedule, pools, first, stride, high) if pools is not None else high
            start, end = _next_candidate(shop, slot.machine, slot.duration, start, end, stop)
        else:
            start = FAR
        is_first_try, is_last_try = False, start > high
        if is_last_try:
            start, end = best_start, best_end


@kernel
def move_to_cheapest(
    shop: Shop, schedule: Schedule, load: Load, pools: Pools | None, sequence: Array, waiting: Array, is_delay: bool
) -> None:
    """Right-shift under any rules; or, without `is_delay`, bring forward whatever saves nothing by waiting.

    A delay waits only for the operation's successors, so any backward order will do.
    """
    sort_topologically(shop, schedule, sequence, waiting)
    makespan = standing(shop, schedule)[1]
    if is_delay and not (shop.is_tied or len(load.booked) or shop.change_seconds >= 0):
        for position in range(len(sequence) - 1, -1, -1):
            _delay_alone(shop, schedule, sequence[position], makespan)
        return
    if len(load.booked):
        book_schedule(shop, schedule, load, makespan)
    if pools is not None:
        book_all(shop, schedule, pools, 0.0)
    used = min(len(shop.intervals), (makespan - shop.meter_start) // shop.meter_length + 1)
    for interval in range(used):
        load.ceiling[interval] = shop.intervals[interval].room_kw
    for charge, facts in enumerate(shop.charges):
        peak = billed_kw(shop, load, charge)
        for interval in shop.windows[facts.first : facts.end]:
            if interval >= used:
                break
            load.ceiling[interval] = min(
                load.ceiling[interval], peak - shop.intervals[interval].site_kw - TOLERANCE_KW / 2
            )
    for count in range(len(sequence)):
        operation = sequence[len(sequence) - 1 - count if is_delay else count]
        if not schedule.slots[operation].joined:
            _move_batch(shop, schedule, load, pools, operation, makespan, is_delay)
