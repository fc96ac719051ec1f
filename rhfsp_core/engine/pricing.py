"""What a schedule costs, exactly."""

from rhfsp_core.engine.arrays import NONE, Schedule, Shop
from rhfsp_core.engine.jit import inlined, inner, kernel
from rhfsp_core.engine.timing import open_seconds, segment_index

OVERRUN_WEIGHT = 1e12
"""One second past the deadline outweighs any lateness."""


@inlined
def paid_until(shop: Shop, machine: int, time: int) -> float:
    """The cost of one kW from hour 0 to `time`, drawn whenever the machine is open."""
    segment = shop.segments[segment_index(shop, machine, time)]
    return segment.paid_at_zero + segment.price * time


@inlined
def operation_cost(shop: Shop, machine: int, start: int, end: int, is_first: bool, is_last: bool) -> float:
    """An operation's share of the bill, such that the shares add up to it and each depends on its own times only.

    A machine's idle bill is `idle_kw * (paid_until(last end) - paid_until(first start))`. Its two terms go to
    the last and the first operation, and every operation pays for the power it draws above idle.
    """
    idle_kw = shop.machines[machine].idle_kw
    above_idle = shop.machines[machine].power_kw - idle_kw
    switched = 0.0 if shop.idle_always else idle_kw
    paid_at_end = (above_idle + switched * is_last) * paid_until(shop, machine, end)
    return paid_at_end - (above_idle + switched * is_first) * paid_until(shop, machine, start)


@inner
def standing(shop: Shop, schedule: Schedule) -> tuple[float, int]:
    """The violation (see `Score`) and the makespan."""
    lateness = makespan = 0
    for job in range(1, len(shop.job_first_operation)):
        last = shop.job_first_operation[job] - 1
        makespan = max(makespan, schedule.slots[last].end)
        lateness += max(0, schedule.slots[last].end - shop.operations[last].due)
    return lateness + OVERRUN_WEIGHT * max(0, makespan - shop.latest_end), makespan


@kernel
def score_schedule(shop: Shop, schedule: Schedule) -> tuple[float, int, float]:
    """The fields of a `Score`."""
    violation, makespan = standing(shop, schedule)
    cost = 0.0
    for slot in schedule.slots:
        cost += operation_cost(shop, slot.machine, slot.start, slot.end, slot.previous == NONE, slot.next == NONE)
    if shop.idle_always:
        for machine in range(len(shop.machines)):
            cost += shop.machines[machine].idle_kw * paid_until(shop, machine, makespan)
    return violation, makespan, cost


@kernel
def kilowatt_seconds(shop: Shop, schedule: Schedule, makespan: int) -> float:
    energy = 0.0
    for slot in schedule.slots:
        energy += (shop.machines[slot.machine].power_kw - shop.machines[slot.machine].idle_kw) * slot.duration
    for machine in range(len(shop.machines)):
        queue, on, off = schedule.queues[machine], 0, makespan
        if not shop.idle_always:
            if queue.first == NONE:
                continue
            on, off = schedule.slots[queue.first].start, schedule.slots[queue.last].end
        energy += shop.machines[machine].idle_kw * open_seconds(shop, machine, on, off)
    return energy
