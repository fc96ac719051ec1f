"""The tabu search's choice of a move on the critical path.

A move's excess is estimated from the earliest times before it and the latest times after it, as by Balas and
Vazacopoulos (1998) within a queue and by Mastrolilli and Gambardella (2000) between machines.
"""

from rhfsp_core.engine.arrays import FAR, NONE, Schedule, Shop
from rhfsp_core.engine.jit import inlined, pasted
from rhfsp_core.engine.queues import next_after
from rhfsp_core.engine.randomness import below
from rhfsp_core.engine.rules.calendars import earliest_fit, latest_fit
from rhfsp_core.engine.rules.changeovers import free_before, machine_ready, ready_after
from rhfsp_core.engine.tabu.state import Tabu, is_tabu, job_limit, queue_limit
from rhfsp_core.engine.timing import job_ready, job_ready_on, predecessor, predecessor_count, successor, successor_count

_PLACES_TRIED = 8
_OPERATIONS_TRIED = 30
"""Of a long path's operations, about this many are tried, beside the ends of its blocks."""


@inlined
def _may_precede(schedule: Schedule, tabu: Tabu, first: int, second: int) -> bool:
    """True if the times prove that no chain leads from `second` to `first`."""
    if first == second:
        return False
    early, late, other_early, other_late = (
        schedule.slots[first],
        tabu.latest[first],
        schedule.slots[second],
        tabu.latest[second],
    )
    if tabu.has_lots:
        # Steps may overlap along a chain, but both their starts and their ends still rise.
        return early.start <= other_early.start or early.end <= other_early.end or late.start <= other_late.start
    return early.start < other_early.end or late.start < other_late.end


@inlined
def _may_go_behind(shop: Shop, schedule: Schedule, tabu: Tabu, operation: int, earlier: int) -> bool:
    for number in range(successor_count(shop, operation) if earlier != NONE else 0):
        if not _may_precede(schedule, tabu, earlier, successor(shop, operation, number)):
            return False
    return True


@inlined
def _may_go_before(shop: Shop, schedule: Schedule, tabu: Tabu, operation: int, later: int) -> bool:
    for number in range(predecessor_count(shop, operation) if later != NONE else 0):
        if not _may_precede(schedule, tabu, predecessor(shop, operation, number), later):
            return False
    return True


@inlined
def _limit_in_place(shop: Shop, schedule: Schedule, tabu: Tabu, operation: int) -> int:
    slot = schedule.slots[operation]
    return job_limit(shop, schedule, tabu, operation, slot.machine, slot.duration)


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
    slot = schedule.slots[operation]
    own_ready, own_limit = job_ready(shop, schedule, operation), _limit_in_place(shop, schedule, tabu, operation)
    machine, passed, earlier = slot.machine, slot.next, slot.previous
    earlier_end = shop.machines[machine].free_from if earlier == NONE else schedule.slots[earlier].end
    excess, is_forbidden = -FAR, False
    for distance in range(1, skip + _PLACES_TRIED):
        if passed == NONE or not _may_go_behind(shop, schedule, tabu, operation, passed):
            break
        ready = max(job_ready(shop, schedule, passed), ready_after(shop, machine, earlier, earlier_end, passed))
        earlier, earlier_end = passed, earliest_fit(shop, machine, ready, schedule.slots[passed].duration)[1]
        excess = max(excess, earlier_end - _limit_in_place(shop, schedule, tabu, passed))
        if excess > tabu.choice[0].excess:
            break
        is_forbidden |= is_tabu(tabu, passed, operation)
        passed = schedule.slots[passed].next
        if distance >= skip:
            free = ready_after(shop, machine, earlier, earlier_end, operation)
            end = earliest_fit(shop, machine, max(own_ready, free), slot.duration)[1]
            own = end - min(own_limit, queue_limit(shop, tabu, machine, operation, passed))
            _consider(tabu, max(excess, own), is_forbidden, operation, mode, earlier)


@inlined
def _try_earlier(shop: Shop, schedule: Schedule, tabu: Tabu, operation: int, mode: int, skip: int) -> None:
    slot = schedule.slots[operation]
    own_ready, own_limit = job_ready(shop, schedule, operation), _limit_in_place(shop, schedule, tabu, operation)
    machine, passed, later = slot.machine, slot.previous, slot.next
    later_start = FAR if later == NONE else tabu.latest[later].start
    excess, is_forbidden = -FAR, False
    for distance in range(1, skip + _PLACES_TRIED):
        if passed == NONE or not _may_go_before(shop, schedule, tabu, operation, passed):
            break
        limit = min(
            _limit_in_place(shop, schedule, tabu, passed), free_before(shop, machine, passed, later, later_start)
        )
        later, later_start = passed, latest_fit(shop, machine, limit, schedule.slots[passed].duration)[0]
        excess = max(excess, job_ready(shop, schedule, passed) - later_start)
        if excess > tabu.choice[0].excess:
            break
        is_forbidden |= is_tabu(tabu, operation, passed)
        passed = schedule.slots[passed].previous
        if distance >= skip:
            limit = min(own_limit, free_before(shop, machine, operation, later, later_start))
            ready = max(own_ready, machine_ready(shop, schedule, machine, passed, operation))
            own = ready - latest_fit(shop, machine, limit, slot.duration)[0]
            _consider(tabu, max(excess, own), is_forbidden, operation, mode, passed)


@inlined
def _try_other_machine(shop: Shop, schedule: Schedule, tabu: Tabu, operation: int, mode: int) -> None:
    machine, duration = shop.modes[mode].machine, shop.modes[mode].duration
    ready = job_ready_on(shop, schedule, operation, machine, duration)
    limit = job_limit(shop, schedule, tabu, operation, machine, duration)
    if ready + duration - limit > tabu.choice[0].excess:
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
    is_forbidden = is_tabu(tabu, operation, -1 - machine)
    while _may_go_behind(shop, schedule, tabu, operation, earlier):
        free = machine_ready(shop, schedule, machine, earlier, operation)
        end = earliest_fit(shop, machine, max(ready, free), duration)[1]
        must_end_by = min(limit, queue_limit(shop, tabu, machine, operation, later))
        if not tabu.has_lots or _may_go_before(shop, schedule, tabu, operation, later):
            _consider(tabu, end - must_end_by, is_forbidden, operation, mode, earlier)
        if must_end_by == limit:
            break
        earlier, later = later, schedule.slots[later].next


@pasted
def _try_block(shop: Shop, schedule: Schedule, tabu: Tabu, last: int, first: int, length: int) -> None:
    """A block is a stretch of the path on one machine; `last` and `first` are its ends as indices of the path."""
    machine = schedule.slots[tabu.path[last]].machine
    # On a plain machine, a block gets no shorter unless an end changes, and the path's own ends do not count.
    is_plain = shop.machines[machine].changeover_table == NONE and not shop.machines[machine].ever_closed
    ends_plan = is_plain and last == 0 and tabu.targets[tabu.path[0]] < shop.operations[tabu.path[0]].due
    ends_plan &= shop.step_rules[tabu.path[0]].latest_start == FAR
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
                must_leave_block = (is_plain and is_inside) or starts_plan
                _try_later(shop, schedule, tabu, operation, mode, index - last if must_leave_block else 1)
            if index < first and not (starts_plan and is_inside):
                must_leave_block = (is_plain and is_inside) or ends_plan
                _try_earlier(shop, schedule, tabu, operation, mode, first - index if must_leave_block else 1)


@pasted
def choose_move(shop: Shop, schedule: Schedule, tabu: Tabu, length: int) -> None:
    last = 0
    for first in range(length):
        if first == length - 1 or tabu.path[first + 1] != schedule.slots[tabu.path[first]].previous:
            _try_block(shop, schedule, tabu, last, first, length)
            last = first + 1
