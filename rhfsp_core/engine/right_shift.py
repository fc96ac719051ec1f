"""The paper's right-shift: delay operations into cheaper hours wherever that delays nothing else and raises no peak."""

from rhfsp_core.engine.arrays import FAR, NONE, Array, Schedule, Shop
from rhfsp_core.engine.jit import inlined, inner, kernel
from rhfsp_core.engine.left_shift import earliest_start, sort_topologically
from rhfsp_core.engine.rules.batches import last_member, next_member, run_kw, set_times
from rhfsp_core.engine.rules.calendars import earliest_fit, latest_fit
from rhfsp_core.engine.rules.changeovers import machine_limit
from rhfsp_core.engine.rules.prices import edge_after
from rhfsp_core.engine.rules.published_plan import is_changed
from rhfsp_core.engine.rules.site_load import (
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
from rhfsp_core.engine.rules.waits import job_limit, wait_limit
from rhfsp_core.engine.scoring import operation_cost, run_cost, standing

# Costs are differences of running totals, so equal costs differ by rounding in proportion to those totals.
_TIE_PER_KW_SECOND = 1e-17
_TIE = 1e-9


@inlined
def _next_candidate(shop: Shop, machine: int, duration: int, start: int, end: int, last_start: int) -> tuple[int, int]:
    """Cost is piecewise linear in the start, so step from one price or calendar edge to the next."""
    resumes = earliest_fit(shop, machine, end, 1)[0]
    delay = min(edge_after(shop, machine, start) - start, edge_after(shop, machine, resumes) - resumes)
    return earliest_fit(shop, machine, min(start + delay, last_start), duration)


@inlined
def _latest_end(shop: Shop, schedule: Schedule, operation: int, makespan: int) -> int:
    return job_limit(shop, schedule, operation, min(makespan, shop.operations[operation].due))


@inlined
def _delay_alone(shop: Shop, schedule: Schedule, operation: int, makespan: int) -> None:
    """For a shop in which a start affects nothing but the operation's own cost."""
    slot = schedule.slots[operation]
    machine, start, end = slot.machine, slot.start, slot.end
    limit = min(
        _latest_end(shop, schedule, operation, makespan),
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


@inlined
def _start_range(shop: Shop, schedule: Schedule, first: int, makespan: int, is_delay: bool) -> tuple[int, int]:
    """The starts to try for a batch, after or before its present one. No member becomes a change, or more overdue."""
    slot, last = schedule.slots[first], last_member(schedule, first)
    low, high = slot.start if is_delay else earliest_start(shop, schedule, first), FAR if is_delay else slot.start
    limit, member = machine_limit(shop, schedule, slot.machine, last, schedule.slots[last].next, FAR), first
    while member != NONE:
        rules = shop.step_rules[member]
        limit = min(limit, _latest_end(shop, schedule, member, makespan))
        high = min(high, rules.latest_start, rules.wait_ends, wait_limit(shop, schedule, member))
        if rules.planned_machine != NONE and not is_changed(shop, member, slot.machine, slot.start):
            low, high = max(low, rules.planned_start), min(high, rules.planned_start + shop.change_seconds)
        member = next_member(schedule, member)
    if not is_delay:
        return low, slot.start
    return slot.start, min(high, latest_fit(shop, slot.machine, limit, slot.duration)[0])


@inlined
def _cost_at(shop: Shop, schedule: Schedule, load: Load, first: int, start: int, end: int, keeps: bool) -> float:
    """Set a batch down, and return all the cost that its times bear on; infinite if it raises a peak."""
    set_times(schedule, first, start, end)
    cost, last = operation_cost(shop, schedule, first), last_member(schedule, first)
    if last != first:
        cost += operation_cost(shop, schedule, last)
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
def _move_batch(shop: Shop, schedule: Schedule, load: Load, first: int, makespan: int, is_delay: bool) -> None:
    """To the cheapest start: of equal costs the latest if `is_delay`, and otherwise the earliest."""
    slot = schedule.slots[first]
    low, high = _start_range(shop, schedule, first, makespan, is_delay)
    if low >= high:
        return
    tie = 1e3 * (_TIE + _TIE_PER_KW_SECOND * shop.machines[slot.machine].power_kw * makespan)
    start, end = best_start, best_end = slot.start, slot.end
    lowest, is_first_try, is_last_try = float("inf"), True, False
    while True:
        cost = _cost_at(shop, schedule, load, first, start, end, is_last_try)
        if is_last_try:
            return
        if cost < lowest - tie or (cost <= lowest + tie and (is_delay or start < best_start)):
            lowest, best_start, best_end = min(cost, lowest), start, end
        if is_first_try and not is_delay:
            start, end = earliest_fit(shop, slot.machine, low, slot.duration)
        elif start < high:
            start, end = _next_candidate(shop, slot.machine, slot.duration, start, end, high)
        else:
            start = FAR
        is_first_try, is_last_try = False, start > high
        if is_last_try:
            start, end = best_start, best_end


@kernel
def move_to_cheapest(
    shop: Shop, schedule: Schedule, load: Load, sequence: Array, waiting: Array, is_delay: bool
) -> None:
    """Right-shift under any rules; or, without `is_delay`, bring forward whatever saves nothing by waiting."""
    sort_topologically(shop, schedule, sequence, waiting)
    makespan = standing(shop, schedule)[1]
    if len(load.booked):
        book_schedule(shop, schedule, load, makespan)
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
            _move_batch(shop, schedule, load, operation, makespan, is_delay)


@kernel
def right_shift(shop: Shop, schedule: Schedule, load: Load, sequence: Array, waiting: Array) -> None:
    """A move waits only for the operation's successors, so any backward order will do."""
    if shop.is_tied or len(load.booked) or shop.change_seconds >= 0:
        move_to_cheapest(shop, schedule, load, sequence, waiting, True)
        return
    sort_topologically(shop, schedule, sequence, waiting)
    makespan = standing(shop, schedule)[1]
    for position in range(len(sequence) - 1, -1, -1):
        _delay_alone(shop, schedule, sequence[position], makespan)
