"""Tabu search on the critical path: the shortest makespan that keeps the due dates and the windows.

The schedule holds every operation's earliest times, and `Tabu.latest` its latest ones, counted back from a target
for each job. The *excess* is by how much the worst job misses its target, or a step its window.
"""

from rhfsp_core.engine.arrays import FAR, NONE, Rule, Schedule, Shop
from rhfsp_core.engine.jit import inner, kernel
from rhfsp_core.engine.left_shift import sort_topologically, start_early
from rhfsp_core.engine.queues import insert_between, join, next_after
from rhfsp_core.engine.randomness import below
from rhfsp_core.engine.rules.calendars import latest_fit
from rhfsp_core.engine.rules.changeovers import machine_ready
from rhfsp_core.engine.tabu.moves import choose_move
from rhfsp_core.engine.tabu.state import Tabu, forbid_return, job_limit, own_limit, queue_limit
from rhfsp_core.engine.timing import arc_hold, predecessor, predecessor_count

SUPPORTS = Rule.WINDOWS | Rule.ARCS
"""It starts everything as early as it can, which the other rules may forbid."""


@inner
def _update_times(shop: Shop, schedule: Schedule, tabu: Tabu, first: int, last: int) -> None:
    for position in range(first, len(tabu.sequence)):
        start_early(shop, schedule, tabu.sequence[position])
    for position in range(last, -1, -1):
        operation = tabu.sequence[position]
        slot, latest = schedule.slots[operation], tabu.latest[operation]
        limit = job_limit(shop, schedule, tabu, operation, slot.machine, slot.duration)
        limit = min(limit, queue_limit(shop, tabu, slot.machine, operation, slot.next))
        latest.start, latest.end = latest_fit(shop, slot.machine, limit, slot.duration)


@inner
def _worst_miss(shop: Shop, schedule: Schedule, tabu: Tabu) -> tuple[int, int]:
    """The operation that ends longest after its own limit, and by how much."""
    worst, excess, ties = 0, -4 * FAR, 0
    for operation in tabu.watched:
        slot = schedule.slots[operation]
        miss = slot.end - own_limit(shop, tabu, operation, slot.machine, slot.duration)
        if miss >= excess:
            ties, excess = ties + 1 if miss == excess else 1, miss
            if below(tabu.state, ties) == 0:
                worst = operation
    return worst, excess


@inner
def _trace_path(shop: Shop, schedule: Schedule, tabu: Tabu, operation: int) -> int:
    """Fill `tabu.path`, backwards, with a chain of operations that holds this one up; return its length."""
    length = 0
    while operation != NONE:
        tabu.path[length] = operation
        length += 1
        slot = schedule.slots[operation]
        free = machine_ready(shop, schedule, slot.machine, slot.previous, operation)
        ready, awaited = arc_hold(shop, schedule, operation, slot.machine, slot.duration)
        release = shop.operations[operation].release
        wait = free - max(ready, release)
        held_by_machine = wait > 0 or (wait == 0 and below(tabu.state, 2) == 0)
        operation = slot.previous if held_by_machine else awaited if ready >= release else NONE
    return length


@inner
def _mend_order(shop: Shop, schedule: Schedule, tabu: Tabu, first: int, second: int) -> None:
    """Put `first` ahead of `second` in the sequence, by moving `second` and all that follows from it."""
    low, high = tabu.position[second], tabu.position[first]
    kept, moved = low + 0, 0
    for position in range(low, high + 1):
        operation = tabu.sequence[position]
        previous = schedule.slots[operation].previous
        follows = operation == second or (previous != NONE and tabu.marked[previous] > 0)
        for number in range(predecessor_count(shop, operation)):
            follows |= tabu.marked[predecessor(shop, operation, number)] > 0
        if follows:
            tabu.marked[operation], tabu.spare[moved] = 1, operation
            moved += 1
        else:
            tabu.sequence[kept], tabu.position[operation] = operation, kept
            kept += 1
    for index in range(moved):
        operation = tabu.spare[index]
        tabu.sequence[kept + index], tabu.position[operation], tabu.marked[operation] = operation, kept + index, 0


@inner
def _make_move(shop: Shop, schedule: Schedule, tabu: Tabu, operation: int, mode: int, earlier: int) -> None:
    slot, machine = schedule.slots[operation], shop.modes[mode].machine
    forbid_return(schedule, tabu, operation, machine, earlier)
    join(schedule, slot.machine, slot.previous, slot.next)
    later = next_after(schedule, machine, earlier)
    insert_between(schedule, operation, machine, earlier, later)
    slot.duration = shop.modes[mode].duration
    first = last = tabu.position[operation]
    if earlier != NONE and tabu.position[earlier] > last:
        last = tabu.position[earlier]
        _mend_order(shop, schedule, tabu, earlier, operation)
    elif later != NONE and tabu.position[later] < first:
        first = tabu.position[later]
        _mend_order(shop, schedule, tabu, operation, later)
    _update_times(shop, schedule, tabu, first, last)


@kernel
def tabu_search(shop: Shop, schedule: Schedule, tabu: Tabu, iterations: int, to_beat: int) -> tuple[int, int]:
    """Move until the excess is below `to_beat` or the iterations are done; return the excess and the iterations."""
    sort_topologically(shop, schedule, tabu.sequence, tabu.spare)
    for position in range(len(tabu.sequence)):
        tabu.position[tabu.sequence[position]] = position
    _update_times(shop, schedule, tabu, 0, len(tabu.sequence) - 1)
    choice, done = tabu.choice[0], 0
    while True:
        worst, excess = _worst_miss(shop, schedule, tabu)
        if excess < to_beat or done == iterations:
            return excess, done
        done += 1
        choice.iteration, choice.best_excess, choice.excess, choice.ties = choice.iteration + 1, to_beat, FAR, 0
        choose_move(shop, schedule, tabu, _trace_path(shop, schedule, tabu, worst))
        if choice.ties:
            _make_move(shop, schedule, tabu, choice.operation, choice.mode, choice.earlier)
