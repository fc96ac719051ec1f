"""Tabu search on the critical path: the shortest makespan that keeps the due dates.

The schedule holds every operation's earliest times, and `Tabu.latest` its latest ones, counted back from a target
for each job. The *excess* is by how much the worst job misses its target. A move's excess is estimated from the
earliest times before it and the latest times after it, as by Balas and Vazacopoulos (1998) within a queue and by
Mastrolilli and Gambardella (2000) between machines.
"""

from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import FAR, NONE, Array, Index, Schedule, Shop, record
from rhfsp_core.engine.jit import inlined, inner, kernel
from rhfsp_core.engine.queues import (
    insert_between,
    job_ready,
    join,
    machine_ready,
    next_after,
    sort_topologically,
    start_early,
)
from rhfsp_core.engine.randomness import below
from rhfsp_core.engine.timing import earliest_fit, free_before, latest_fit, ready_after

TIMES = record(start=np.int64, end=np.int64)
# The best move seen in this iteration. Padding keeps two threads' records out of one cache line.
CHOICE = record(
    excess=np.int64,
    operation=np.int64,
    mode=np.int64,
    earlier=np.int64,
    ties=np.int64,
    iteration=np.int64,
    best_excess=np.int64,
    padding=(np.int64, 9),
)
_TABLE_SIZE = 1 << 15
_SHORTEST_TENURE, _TENURE_SPREAD, _EXTRA_TENURE_OF_MACHINES = 10, 14, 18
_PLACES_TRIED = 8
_OPERATIONS_TRIED = 30
"""Of a long path's operations, about this many are tried, beside the ends of its blocks."""


class Tabu(NamedTuple):
    latest: Array
    targets: Array
    sequence: Array
    """A topological order, mended after each move."""
    position: Array
    spare: Array
    marked: Array
    path: Array
    hints: Array
    """By mode: where in that machine's queue the operation was last tried."""
    forbidden_until: Array
    choice: Array
    state: Array


def new_tabu(shop: Shop, targets: Array, state: Array) -> Tabu:
    sequence, position, spare, marked, path = np.zeros((5, len(shop.operations)), Index)
    latest, hints = np.zeros(len(shop.operations), TIMES), np.full(len(shop.modes), NONE, Index)
    table, choice = np.zeros(_TABLE_SIZE, np.int32), np.zeros(1, CHOICE)
    return Tabu(latest, targets, sequence, position, spare, marked, path, hints, table, choice, state)


@inlined
def _entry(first: int, second: int) -> int:
    """Where the table notes that `first` may not come before `second`, or may not go to machine `-1 - second`."""
    return (first * 40_503 + second * 7) & (_TABLE_SIZE - 1)


@inlined
def _is_forbidden(tabu: Tabu, first: int, second: int) -> bool:
    return tabu.forbidden_until[_entry(first, second)] > tabu.choice[0].iteration


@inlined
def _job_limit(shop: Shop, tabu: Tabu, operation: int) -> int:
    later = shop.operations[operation].job_next
    return tabu.targets[operation] if later == NONE else tabu.latest[later].start


@inlined
def _latest_end(shop: Shop, tabu: Tabu, machine: int, operation: int, later: int) -> int:
    limit = _job_limit(shop, tabu, operation)
    return (
        limit if later == NONE else min(limit, free_before(shop, machine, operation, later, tabu.latest[later].start))
    )


@inner
def _update_times(shop: Shop, schedule: Schedule, tabu: Tabu, first: int, last: int) -> None:
    for position in range(first, len(tabu.sequence)):
        start_early(shop, schedule, tabu.sequence[position])
    for position in range(last, -1, -1):
        operation = tabu.sequence[position]
        slot, latest = schedule.slots[operation], tabu.latest[operation]
        limit = _latest_end(shop, tabu, slot.machine, operation, slot.next)
        latest.start, latest.end = latest_fit(shop, slot.machine, limit, slot.duration)


@inlined
def _may_precede(schedule: Schedule, tabu: Tabu, first: int, second: int) -> bool:
    """True if the times prove that no chain leads from `second` to `first`."""
    if first == NONE or second == NONE:
        return True
    return first != second and (
        schedule.slots[first].start < schedule.slots[second].end or tabu.latest[first].start < tabu.latest[second].end
    )


@inlined
def _consider(tabu: Tabu, excess: int, is_forbidden: bool, operation: int, mode: int, earlier: int) -> None:
    choice = tabu.choice[0]
    if is_forbidden and excess >= choice.best_excess:
        excess = FAR
    if excess > choice.excess:
        return
    choice.ties = choice.ties + 1 if excess == choice.excess else 1
    if below(tabu.state, choice.ties) == 0:
        choice.excess, choice.operation, choice.mode, choice.earlier = excess, operation, mode, earlier


@inlined
def _try_later(shop: Shop, schedule: Schedule, tabu: Tabu, operation: int, mode: int, skip: int) -> None:
    """Consider places further down its own queue, past at least `skip` others."""
    slot, job_next = schedule.slots[operation], shop.operations[operation].job_next
    machine, passed, earlier = slot.machine, slot.next, slot.previous
    earlier_end = 0 if earlier == NONE else schedule.slots[earlier].end
    excess, is_forbidden = -FAR, False
    for distance in range(1, skip + _PLACES_TRIED):
        if passed == NONE or not _may_precede(schedule, tabu, passed, job_next):
            break
        ready = max(job_ready(shop, schedule, passed), ready_after(shop, machine, earlier, earlier_end, passed))
        earlier, earlier_end = passed, earliest_fit(shop, machine, ready, schedule.slots[passed].duration)[1]
        excess = max(excess, earlier_end - _job_limit(shop, tabu, passed))
        if excess > tabu.choice[0].excess:
            break
        is_forbidden |= _is_forbidden(tabu, passed, operation)
        passed = schedule.slots[passed].next
        if distance >= skip:
            ready = max(
                job_ready(shop, schedule, operation), ready_after(shop, machine, earlier, earlier_end, operation)
            )
            own = earliest_fit(shop, machine, ready, slot.duration)[1] - _latest_end(
                shop, tabu, machine, operation, passed
            )
            _consider(tabu, max(excess, own), is_forbidden, operation, mode, earlier)


@inlined
def _try_earlier(shop: Shop, schedule: Schedule, tabu: Tabu, operation: int, mode: int, skip: int) -> None:
    slot, job_previous = schedule.slots[operation], shop.operations[operation].job_previous
    machine, passed, later = slot.machine, slot.previous, slot.next
    later_start = FAR if later == NONE else tabu.latest[later].start
    excess, is_forbidden = -FAR, False
    for distance in range(1, skip + _PLACES_TRIED):
        if passed == NONE or not _may_precede(schedule, tabu, job_previous, passed):
            break
        limit = min(_job_limit(shop, tabu, passed), free_before(shop, machine, passed, later, later_start))
        later, later_start = passed, latest_fit(shop, machine, limit, schedule.slots[passed].duration)[0]
        excess = max(excess, job_ready(shop, schedule, passed) - later_start)
        if excess > tabu.choice[0].excess:
            break
        is_forbidden |= _is_forbidden(tabu, operation, passed)
        passed = schedule.slots[passed].previous
        if distance >= skip:
            limit = min(_job_limit(shop, tabu, operation), free_before(shop, machine, operation, later, later_start))
            ready = max(job_ready(shop, schedule, operation), machine_ready(shop, schedule, machine, passed, operation))
            own = ready - latest_fit(shop, machine, limit, slot.duration)[0]
            _consider(tabu, max(excess, own), is_forbidden, operation, mode, passed)


@inlined
def _try_other_machine(shop: Shop, schedule: Schedule, tabu: Tabu, operation: int, mode: int) -> None:
    machine, facts = shop.modes[mode].machine, shop.operations[operation]
    ready, limit = job_ready(shop, schedule, operation), _job_limit(shop, tabu, operation)
    if ready + shop.modes[mode].duration - limit > tabu.choice[0].excess:
        return
    # No place before the last operation that is done by `ready` can be better than the one after it.
    earlier = tabu.hints[mode]
    if earlier == NONE or schedule.slots[earlier].machine != machine:
        earlier = schedule.queues[machine].first
    while earlier != NONE and schedule.slots[earlier].end > ready:
        earlier = schedule.slots[earlier].previous
    later = next_after(schedule, machine, earlier)
    while later != NONE and schedule.slots[later].end <= ready:
        earlier, later = later, schedule.slots[later].next
    tabu.hints[mode] = earlier
    is_forbidden = _is_forbidden(tabu, operation, -1 - machine)
    while _may_precede(schedule, tabu, earlier, facts.job_next):
        free = machine_ready(shop, schedule, machine, earlier, operation)
        end = earliest_fit(shop, machine, max(ready, free), shop.modes[mode].duration)[1]
        latest_end = _latest_end(shop, tabu, machine, operation, later)
        _consider(tabu, end - latest_end, is_forbidden, operation, mode, earlier)
        if latest_end == limit:
            break
        earlier, later = later, schedule.slots[later].next


@inner
def _worst_job_end(shop: Shop, schedule: Schedule, tabu: Tabu) -> int:
    worst, excess, ties = 0, -FAR, 0
    for job in range(1, len(shop.job_first_operation)):
        last = shop.job_first_operation[job] - 1
        if schedule.slots[last].end - tabu.targets[last] >= excess:
            ties = ties + 1 if schedule.slots[last].end - tabu.targets[last] == excess else 1
            excess = schedule.slots[last].end - tabu.targets[last]
            if below(tabu.state, ties) == 0:
                worst = last
    return worst


@inner
def _trace_path(shop: Shop, schedule: Schedule, tabu: Tabu, operation: int) -> int:
    """Fill `tabu.path`, backwards, with a chain of operations that holds this one up; return its length."""
    length = 0
    while operation != NONE:
        tabu.path[length] = operation
        length += 1
        slot = schedule.slots[operation]
        wait = machine_ready(shop, schedule, slot.machine, slot.previous, operation) - job_ready(
            shop, schedule, operation
        )
        held_by_machine = wait > 0 or (wait == 0 and below(tabu.state, 2) == 0)
        operation = slot.previous if held_by_machine else shop.operations[operation].job_previous
    return length


@inlined
def _try_block(shop: Shop, schedule: Schedule, tabu: Tabu, last: int, first: int, length: int) -> None:
    """A block is a stretch of the path on one machine; `last` and `first` are its ends as indices of the path."""
    machine = schedule.slots[tabu.path[last]].machine
    # On a plain machine, a block gets no shorter unless an end changes, and the path's own ends do not count.
    is_plain = shop.machines[machine].changeover_table == NONE and not shop.machines[machine].ever_closed
    ends_plan = is_plain and last == 0 and tabu.targets[tabu.path[0]] < shop.operations[tabu.path[0]].due
    starts_plan = is_plain and first == length - 1 and schedule.slots[tabu.path[first]].start == 0
    for index in range(last, first + 1):
        operation, is_inside = tabu.path[index], last < index < first
        if is_inside and below(tabu.state, length) >= _OPERATIONS_TRIED:
            continue
        for mode in range(shop.operations[operation].first_mode, shop.operations[operation].end_mode):
            if shop.modes[mode].machine != machine:
                _try_other_machine(shop, schedule, tabu, operation, mode)
                continue
            if index > last and not (ends_plan and is_inside):
                _try_later(
                    shop,
                    schedule,
                    tabu,
                    operation,
                    mode,
                    index - last if (is_plain and is_inside) or starts_plan else 1,
                )
            if index < first and not (starts_plan and is_inside):
                _try_earlier(
                    shop, schedule, tabu, operation, mode, first - index if (is_plain and is_inside) or ends_plan else 1
                )


@inner
def _choose_move(shop: Shop, schedule: Schedule, tabu: Tabu, length: int) -> None:
    last = 0
    for first in range(length):
        if first == length - 1 or tabu.path[first + 1] != schedule.slots[tabu.path[first]].previous:
            _try_block(shop, schedule, tabu, last, first, length)
            last = first + 1


@inner
def _mend_order(shop: Shop, schedule: Schedule, tabu: Tabu, first: int, second: int) -> None:
    """Put `first` ahead of `second` in the sequence, by moving `second` and all that follows from it."""
    low, high = tabu.position[second], tabu.position[first]
    kept, moved = low + 0, 0
    for position in range(low, high + 1):
        operation = tabu.sequence[position]
        job_previous, previous = shop.operations[operation].job_previous, schedule.slots[operation].previous
        if (
            operation == second
            or (job_previous != NONE and tabu.marked[job_previous])
            or (previous != NONE and tabu.marked[previous])
        ):
            tabu.marked[operation], tabu.spare[moved] = 1, operation
            moved += 1
        else:
            tabu.sequence[kept], tabu.position[operation] = operation, kept
            kept += 1
    for index in range(moved):
        operation = tabu.spare[index]
        tabu.sequence[kept + index], tabu.position[operation], tabu.marked[operation] = operation, kept + index, 0


@inner
def _forbid_return(schedule: Schedule, tabu: Tabu, operation: int, machine: int, earlier: int) -> None:
    slot = schedule.slots[operation]
    until = tabu.choice[0].iteration + _SHORTEST_TENURE + below(tabu.state, _TENURE_SPREAD)
    if machine != slot.machine:
        tabu.forbidden_until[_entry(operation, -1 - slot.machine)] = until + _EXTRA_TENURE_OF_MACHINES
    elif earlier != NONE and schedule.slots[earlier].start > slot.start:
        while earlier != operation:
            tabu.forbidden_until[_entry(operation, earlier)] = until
            earlier = schedule.slots[earlier].previous
    else:
        passed = slot.previous
        while passed != earlier:
            tabu.forbidden_until[_entry(passed, operation)] = until
            passed = schedule.slots[passed].previous


@inner
def _make_move(shop: Shop, schedule: Schedule, tabu: Tabu, operation: int, mode: int, earlier: int) -> None:
    slot, machine = schedule.slots[operation], shop.modes[mode].machine
    _forbid_return(schedule, tabu, operation, machine, earlier)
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
        worst = _worst_job_end(shop, schedule, tabu)
        excess = schedule.slots[worst].end - tabu.targets[worst]
        if excess < to_beat or done == iterations:
            return excess, done
        done += 1
        choice.iteration, choice.best_excess, choice.excess, choice.ties = choice.iteration + 1, to_beat, FAR, 0
        _choose_move(shop, schedule, tabu, _trace_path(shop, schedule, tabu, worst))
        if choice.ties:
            _make_move(shop, schedule, tabu, choice.operation, choice.mode, choice.earlier)
