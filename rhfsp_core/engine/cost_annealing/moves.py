"""The annealer's moves: each sets an operation down anew, or trades it against a short run of others."""

from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import FAR, NONE, Array, Index, Schedule, Shop
from rhfsp_core.engine.cost_annealing.batch_moves import propose_on_batches
from rhfsp_core.engine.cost_annealing.edits import relocate, retime
from rhfsp_core.engine.cost_annealing.journal import Journal, new_journal
from rhfsp_core.engine.jit import inlined, pasted
from rhfsp_core.engine.queues import mode_on, next_after
from rhfsp_core.engine.randomness import below, uniform
from rhfsp_core.engine.rules.calendars import earliest_fit, latest_fit
from rhfsp_core.engine.rules.changeovers import machine_limit, machine_ready
from rhfsp_core.engine.rules.prices import edge_after, edge_before
from rhfsp_core.engine.timing import job_limit, job_ready

_MOST_HINTS, _HINTS_TRIED = 1024, 16
_RETURN_SHARE = 0.3
"""Of the moves of a planned step, those that head for its published place."""


class Mover(NamedTuple):
    journal: Journal
    hints: Array
    """By machine and stretch of time: an operation that was last seen there."""
    state: Array
    reach: int
    """How many ticks an operation may be set down outside the room that its job leaves it."""
    nudge_share: float
    trade_share: float
    longest_run: int


def new_mover(shop: Shop, state: Array, nudge_share: float, trade_share: float, longest_run: int) -> Mover:
    stretches = min(_MOST_HINTS, 2 * len(shop.operations) // len(shop.machines) + 1)
    hints = np.full((len(shop.machines), stretches), NONE, Index)
    reach = max(1, int(shop.modes["duration"].mean() / shop.tick))
    return Mover(new_journal(shop), hints, state, reach, nudge_share, trade_share, longest_run)


@inlined
def _job_limit(shop: Shop, schedule: Schedule, journal: Journal, operation: int) -> int:
    return job_limit(shop, schedule, operation, journal.targets[operation])


@inlined
def _fit(shop: Shop, machine: int, duration: int, start: int, backwards: bool) -> tuple[int, int]:
    if backwards:
        return latest_fit(shop, machine, start + duration, duration)
    return earliest_fit(shop, machine, max(0, start), duration)


@inlined
def _next_stop(shop: Shop, schedule: Schedule, journal: Journal, operation: int, anchor: int, backwards: bool) -> int:
    """The nearest start at which `anchor` (the start or the end) meets a price edge, or the operation a neighbour."""
    slot = schedule.slots[operation]
    if backwards:
        at_edge = slot.start - anchor + edge_before(shop, slot.machine, anchor)
        machine_free = machine_ready(shop, schedule, slot.machine, slot.previous, operation)
        flush = max(job_ready(shop, schedule, operation), machine_free)
        return flush if at_edge < flush < slot.start else at_edge
    at_edge = slot.start - anchor + edge_after(shop, slot.machine, anchor)
    machine_needed = machine_limit(shop, schedule, slot.machine, operation, slot.next, FAR)
    flush = min(_job_limit(shop, schedule, journal, operation), machine_needed) - slot.duration
    return flush if at_edge > flush > slot.start else min(at_edge, shop.latest_end)


@inlined
def _nudge(shop: Shop, schedule: Schedule, mover: Mover, operation: int) -> None:
    """A new start, in the same place in the queue."""
    slot, coins = schedule.slots[operation], below(mover.state, 8)
    backwards, at_random, by_its_start = coins & 1 > 0, coins & 2 > 0, coins & 4 > 0
    if at_random:
        step = shop.tick * (1 + int(uniform(mover.state) ** 2 * mover.reach))
        wanted = slot.start - step if backwards else slot.start + step
    else:
        anchor = slot.start if by_its_start else slot.end
        wanted = _next_stop(shop, schedule, mover.journal, operation, anchor, backwards)
    start, end = _fit(shop, slot.machine, slot.duration, wanted, backwards)
    if start >= 0:
        retime(shop, schedule, mover.journal, operation, start, end)


@inlined
def _random_start(shop: Shop, schedule: Schedule, mover: Mover, operation: int, duration: int, deadline: int) -> int:
    earliest = job_ready(shop, schedule, operation)
    latest = _job_limit(shop, schedule, mover.journal, operation) - duration
    spill = shop.tick * below(mover.state, mover.reach + 1)
    if shop.has_pools and shop.step_rules[operation].is_upkeep:
        deadline = max(deadline, earliest) + 2 * duration
    low, high = max(0, min(earliest, latest) - spill), min(deadline - duration, max(earliest, latest) + spill)
    return low + shop.tick * below(mover.state, max(0, int((high - low) / shop.tick)) + 1)


@inlined
def _last_before(schedule: Schedule, hints: Array, machine: int, time: int, deadline: int) -> int:
    """The machine's last operation whose middle is before `time`."""
    column = min(hints.shape[1] - 1, int(time * hints.shape[1] / deadline))
    found = schedule.queues[machine].first
    # Hints go stale as operations change machine, and a walk from the head of the queue grows with the shop.
    for near in range(column, max(-1, column - _HINTS_TRIED), -1):
        if hints[machine, near] != NONE and schedule.slots[hints[machine, near]].machine == machine:
            found = hints[machine, near]
            break
    while found != NONE:
        later = schedule.slots[found].next
        if later == NONE or schedule.slots[later].start + schedule.slots[later].end >= 2 * time:
            break
        found = later
    while found != NONE and schedule.slots[found].start + schedule.slots[found].end >= 2 * time:
        found = schedule.slots[found].previous
    hints[machine, column] = found
    return found


@inlined
def _insert(
    shop: Shop, schedule: Schedule, mover: Mover, operation: int, mode: int, earlier: int, later: int, wanted: int
) -> None:
    """Between two operations: near `wanted` if there is room, or else flush against one of them."""
    machine, duration = shop.modes[mode].machine, shop.modes[mode].duration
    first_start = machine_ready(shop, schedule, machine, earlier, operation)
    last_start = machine_limit(shop, schedule, machine, operation, later, FAR) - duration
    backwards = below(mover.state, 2) == 0
    wanted = min(max(wanted, first_start), last_start) if backwards else max(min(wanted, last_start), first_start)
    start, end = _fit(shop, machine, duration, wanted, backwards)
    if start >= 0:
        relocate(shop, schedule, mover.journal, operation, mode, earlier, start, end)


@inlined
def _run_to_trade(shop: Shop, schedule: Schedule, mover: Mover, operation: int, first: int) -> tuple[int, int]:
    """The last of a run from `first` that could take the operation's place, and how long the run would take there."""
    slot, spill = schedule.slots[operation], mover.reach * shop.tick
    last, length, candidate = NONE, 0, first
    for _ in range(1 + below(mover.state, 2) * (mover.longest_run - 1)):
        if candidate == NONE or shop.operations[candidate].job == shop.operations[operation].job:
            break
        mode = mode_on(shop, candidate, slot.machine)
        if mode == NONE or (last != NONE and length + shop.modes[mode].duration > slot.duration + shop.tick):
            break
        limit = _job_limit(shop, schedule, mover.journal, candidate)
        if job_ready(shop, schedule, candidate) > slot.start + spill or limit < slot.end - spill:
            break
        last, length, candidate = candidate, length + shop.modes[mode].duration, schedule.slots[candidate].next
    return last, length


@inlined
def _trade(shop: Shop, schedule: Schedule, mover: Mover, operation: int, mode: int, first: int) -> None:
    """Let the operation change places with a run of operations that begins at `first`."""
    last, length = _run_to_trade(shop, schedule, mover, operation, first)
    if last == NONE:
        return
    slot, machine, duration = schedule.slots[operation], shop.modes[mode].machine, shop.modes[mode].duration
    home, coins = slot.machine, below(mover.state, 4)
    ends_as_run_did, run_ends_as_it_did = coins & 1 > 0, coins & 2 > 0
    if machine == home:
        # Each side keeps the outer edge, so that whatever lies between slides along.
        ends_as_run_did = schedule.slots[first].start > slot.start
        run_ends_as_it_did = not ends_as_run_did
    wanted = schedule.slots[last].end - duration if ends_as_run_did else schedule.slots[first].start
    start, end = _fit(shop, machine, duration, wanted, ends_as_run_did)
    if start < 0:
        return
    ready, place = max(0, slot.end - length) if run_ends_as_it_did else slot.start, slot.previous
    if place == last:
        place = operation
    relocate(shop, schedule, mover.journal, operation, mode, last, start, end)
    while place != last:
        following, home_mode = schedule.slots[first].next, mode_on(shop, first, home)
        start, ready = earliest_fit(shop, home, ready, shop.modes[home_mode].duration)
        relocate(shop, schedule, mover.journal, first, home_mode, place, start, ready)
        place, first = first, following


@inlined
def _published_place(shop: Shop, mover: Mover, operation: int, otherwise: int) -> tuple[int, int]:
    """A mode and a start at which the operation is no change; failing that, the other mode and -1."""
    rules = shop.step_rules[operation]
    mode = mode_on(shop, operation, rules.planned_machine)
    if mode == NONE:
        return otherwise, -1
    return mode, max(0, rules.planned_start + shop.change_seconds * (below(mover.state, 3) - 1))


@pasted
def propose(shop: Shop, schedule: Schedule, mover: Mover, operation: int, deadline: int) -> None:
    choice, modes = uniform(mover.state), shop.operations[operation]
    if choice < mover.nudge_share:
        _nudge(shop, schedule, mover, operation)
        return
    mode, wanted = modes.first_mode + below(mover.state, modes.end_mode - modes.first_mode), -1
    if shop.change_seconds >= 0 and uniform(mover.state) < _RETURN_SHARE:
        mode, wanted = _published_place(shop, mover, operation, mode)
    machine, duration = shop.modes[mode].machine, shop.modes[mode].duration
    if wanted < 0:
        wanted = _random_start(shop, schedule, mover, operation, duration, deadline)
    earlier = _last_before(schedule, mover.hints, machine, wanted + (duration >> 1), deadline)
    home = schedule.slots[operation].machine
    if shop.is_tied and shop.machines[machine].batch_capacity + shop.machines[home].batch_capacity > 0:
        propose_on_batches(shop, schedule, mover.journal, operation, machine, earlier, wanted, mover.state)
        return
    if earlier == operation:
        earlier = schedule.slots[operation].previous
    later = next_after(schedule, machine, earlier)
    if later == operation:
        later = schedule.slots[operation].next
    if choice < mover.nudge_share + mover.trade_share:
        _trade(shop, schedule, mover, operation, mode, earlier if below(mover.state, 2) else later)
    else:
        _insert(shop, schedule, mover, operation, mode, earlier, later, wanted)
