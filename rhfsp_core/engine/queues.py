"""The machines' queues, and the earliest and latest times that they allow."""

from rhfsp_core.engine.arrays import FAR, NONE, Array, Placement, Schedule, Shop
from rhfsp_core.engine.jit import inlined, inner, kernel
from rhfsp_core.engine.timing import earliest_fit, free_before, ready_after


@inlined
def join(schedule: Schedule, machine: int, earlier: int, later: int) -> None:
    """Make two operations neighbours; NONE stands for that end of the queue."""
    if earlier == NONE:
        schedule.queues[machine].first = later
    else:
        schedule.slots[earlier].next = later
    if later == NONE:
        schedule.queues[machine].last = earlier
    else:
        schedule.slots[later].previous = earlier


@inlined
def insert_between(schedule: Schedule, operation: int, machine: int, earlier: int, later: int) -> None:
    schedule.slots[operation].machine = machine
    join(schedule, machine, earlier, operation)
    join(schedule, machine, operation, later)


@inlined
def clear_queues(schedule: Schedule) -> None:
    for queue in schedule.queues:
        queue.first = queue.last = NONE


@inlined
def mode_on(shop: Shop, operation: int, machine: int) -> int:
    """NONE where the machine may not run the operation."""
    for mode in range(shop.operations[operation].first_mode, shop.operations[operation].end_mode):
        if shop.modes[mode].machine == machine:
            return mode
    return NONE


@inlined
def next_after(schedule: Schedule, machine: int, earlier: int) -> int:
    return schedule.queues[machine].first if earlier == NONE else schedule.slots[earlier].next


@inlined
def job_ready(shop: Shop, schedule: Schedule, operation: int) -> int:
    earlier = shop.operations[operation].job_previous
    return shop.operations[operation].release if earlier == NONE else schedule.slots[earlier].end


@inlined
def machine_ready(shop: Shop, schedule: Schedule, machine: int, earlier: int, operation: int) -> int:
    """When `operation` could start on the machine if it came straight after `earlier`."""
    return 0 if earlier == NONE else ready_after(shop, machine, earlier, schedule.slots[earlier].end, operation)


@inlined
def machine_limit(shop: Shop, schedule: Schedule, machine: int, operation: int, later: int, otherwise: int) -> int:
    """By when `operation` must end if it came straight before `later`."""
    return otherwise if later == NONE else free_before(shop, machine, operation, later, schedule.slots[later].start)


@inner
def sort_topologically(shop: Shop, schedule: Schedule, sequence: Array, waiting: Array) -> None:
    """Fill `sequence` so that each operation follows its job and machine predecessors."""
    count = 0
    for operation in range(len(sequence)):
        waiting[operation] = (shop.operations[operation].job_previous != NONE) + (
            schedule.slots[operation].previous != NONE
        )
        if waiting[operation] == 0:
            sequence[count] = operation
            count += 1
    done = 0
    while done < count:
        for successor in (shop.operations[sequence[done]].job_next, schedule.slots[sequence[done]].next):
            if successor != NONE:
                waiting[successor] -= 1
                if waiting[successor] == 0:
                    sequence[count] = successor
                    count += 1
        done += 1


@inlined
def start_early(shop: Shop, schedule: Schedule, operation: int) -> None:
    slot = schedule.slots[operation]
    ready = max(
        job_ready(shop, schedule, operation), machine_ready(shop, schedule, slot.machine, slot.previous, operation)
    )
    slot.start, slot.end = earliest_fit(shop, slot.machine, ready, slot.duration)


@kernel
def left_shift(shop: Shop, schedule: Schedule, sequence: Array, waiting: Array) -> None:
    """Start everything as early as its queue allows."""
    sort_topologically(shop, schedule, sequence, waiting)
    for operation in sequence:
        start_early(shop, schedule, operation)


@kernel
def earliest_alone(shop: Shop, ends: Array) -> None:
    """When each operation could end if its job had the plant to itself."""
    for index in range(len(ends)):
        operation = shop.operations[index]
        ready = operation.release if operation.job_previous == NONE else ends[operation.job_previous]
        ends[index] = FAR
        for mode in shop.modes[operation.first_mode : operation.end_mode]:
            ends[index] = min(ends[index], earliest_fit(shop, mode.machine, ready, mode.duration)[1])


@kernel
def restore(shop: Shop, schedule: Schedule, placement: Placement, by_start: Array) -> None:
    clear_queues(schedule)
    for operation in by_start:
        slot, machine = schedule.slots[operation], placement.machine[operation]
        slot.duration = shop.modes[mode_on(shop, operation, machine)].duration
        slot.start, slot.end = earliest_fit(shop, machine, placement.start[operation], slot.duration)
        insert_between(schedule, operation, machine, schedule.queues[machine].last, NONE)
