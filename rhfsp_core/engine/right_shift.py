"""The paper's right-shift: delay operations into cheaper hours wherever that delays nothing else."""

from rhfsp_core.engine.arrays import FAR, NONE, Array, Schedule, Shop
from rhfsp_core.engine.jit import inlined, kernel
from rhfsp_core.engine.pricing import operation_cost, standing
from rhfsp_core.engine.queues import machine_limit, sort_topologically
from rhfsp_core.engine.timing import earliest_fit, latest_fit, segment_index

# Costs are differences of running totals, so equal costs differ by rounding in proportion to those totals.
_TIE_PER_KW_SECOND = 1e-17
_TIE = 1e-9


@inlined
def _move_to_cheapest_start(shop: Shop, schedule: Schedule, operation: int, limit: int) -> None:
    """Cost is piecewise linear in the start, so step from one price or calendar edge to the next."""
    slot = schedule.slots[operation]
    machine, is_first, is_last = slot.machine, slot.previous == NONE, slot.next == NONE
    last_start = latest_fit(shop, machine, limit, slot.duration)[0]
    start, end = slot.start, slot.end
    if last_start <= start:
        return
    tie = _TIE + _TIE_PER_KW_SECOND * shop.machines[machine].power_kw * limit
    lowest = operation_cost(shop, machine, start, end, is_first, is_last)
    while start < last_start:
        start_meets_edge = shop.segments[segment_index(shop, machine, start + 1)].end - start
        resumes = earliest_fit(shop, machine, end, 1)[0]
        end_meets_edge = shop.segments[segment_index(shop, machine, resumes + 1)].end - resumes
        delay = min(start_meets_edge, end_meets_edge, last_start - start)
        start, end = earliest_fit(shop, machine, start + delay, slot.duration)
        cost = operation_cost(shop, machine, start, end, is_first, is_last)
        if cost <= lowest + tie:
            lowest, slot.start, slot.end = min(cost, lowest), start, end


@inlined
def _latest_end(shop: Shop, schedule: Schedule, operation: int, deadline: int) -> int:
    slot, job_next = schedule.slots[operation], shop.operations[operation].job_next
    limit = min(deadline, shop.operations[operation].due) if job_next == NONE else schedule.slots[job_next].start
    return min(limit, machine_limit(shop, schedule, slot.machine, operation, slot.next, FAR))


@kernel
def right_shift(shop: Shop, schedule: Schedule, sequence: Array, waiting: Array) -> None:
    """A move depends only on the operation's successors, so any backward order equals that of falling end times."""
    makespan = standing(shop, schedule)[1]
    sort_topologically(shop, schedule, sequence, waiting)
    for position in range(len(sequence) - 1, -1, -1):
        operation = sequence[position]
        limit = _latest_end(shop, schedule, operation, makespan)
        if limit > schedule.slots[operation].end:
            _move_to_cheapest_start(shop, schedule, operation, limit)
