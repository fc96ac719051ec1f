"""The machines' queues, as linked lists."""

from rhfsp_core.engine.arrays import NONE, Placement, Schedule, Shop
from rhfsp_core.engine.jit import inlined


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
def keep_placement(schedule: Schedule, placement: Placement) -> None:
    for operation in range(len(schedule.slots)):
        placement.machine[operation] = schedule.slots[operation].machine
        placement.start[operation] = schedule.slots[operation].start
    for operation in range(len(placement.changeover_start)):
        placement.changeover_start[operation] = schedule.slots[operation].changeover_start
