"""Simulated annealing on explicit start times: the least cost by a deadline.

A move sets one operation down anew, or trades it against a short run of others, and pushes the neighbours aside.
"""

import math
from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import FAR, NONE, Array, Index, Placement, Schedule, Shop, empty_schedule, placement_of
from rhfsp_core.engine.cost_annealing.edits import Journal, new_journal, push_aside, relocate, retime, slot_cost, undo
from rhfsp_core.engine.jit import inlined, kernel
from rhfsp_core.engine.queues import job_ready, machine_limit, machine_ready, mode_on, next_after
from rhfsp_core.engine.randomness import below, uniform
from rhfsp_core.engine.timing import earliest_fit, latest_fit, segment_index

# A chain of pushes that is this many temperatures too dear will hardly come right.
_HOPELESS = 10.0
_MOST_HINTS, _HINTS_TRIED = 1024, 16
# A large shop is worked on one block of operations at a time, which stays in the processor's cache.
_BLOCK, _MOVES_PER_BLOCK = 1024, 4096


class Annealer(NamedTuple):
    journal: Journal
    best: Placement
    hints: Array
    """By machine and stretch of time: an operation that was last seen there."""
    state: Array
    reach: int
    """How many ticks an operation may be set down outside the room that its job leaves it."""
    nudge_share: float
    trade_share: float
    longest_run: int


def new_annealer(shop: Shop, state: Array, nudge_share: float, trade_share: float, longest_run: int) -> Annealer:
    stretches = min(_MOST_HINTS, 2 * len(shop.operations) // len(shop.machines) + 1)
    hints = np.full((len(shop.machines), stretches), NONE, Index)
    reach = max(1, int(shop.modes["duration"].mean() / shop.tick))
    return Annealer(
        new_journal(shop),
        placement_of(empty_schedule(shop)),
        hints,
        state,
        reach,
        nudge_share,
        trade_share,
        longest_run,
    )


@inlined
def _job_limit(shop: Shop, schedule: Schedule, journal: Journal, operation: int) -> int:
    later = shop.operations[operation].job_next
    return journal.targets[operation] if later == NONE else schedule.slots[later].start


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
        edge = shop.segments[segment_index(shop, slot.machine, anchor) - 1].end
        at_edge = slot.start - anchor + (edge if edge < anchor else 0)
        machine_free = machine_ready(shop, schedule, slot.machine, slot.previous, operation)
        flush = max(job_ready(shop, schedule, operation), machine_free)
        return flush if at_edge < flush < slot.start else at_edge
    at_edge = slot.start - anchor + shop.segments[segment_index(shop, slot.machine, anchor + 1)].end
    machine_needed = machine_limit(shop, schedule, slot.machine, operation, slot.next, FAR)
    flush = min(_job_limit(shop, schedule, journal, operation), machine_needed) - slot.duration
    return flush if at_edge > flush > slot.start else min(at_edge, shop.latest_end)


@inlined
def _nudge(shop: Shop, schedule: Schedule, annealer: Annealer, operation: int) -> None:
    """A new start, in the same place in the queue."""
    slot, coins = schedule.slots[operation], below(annealer.state, 8)
    backwards, at_random, by_its_start = coins & 1 > 0, coins & 2 > 0, coins & 4 > 0
    if at_random:
        step = shop.tick * (1 + int(uniform(annealer.state) ** 2 * annealer.reach))
        wanted = slot.start - step if backwards else slot.start + step
    else:
        anchor = slot.start if by_its_start else slot.end
        wanted = _next_stop(shop, schedule, annealer.journal, operation, anchor, backwards)
    start, end = _fit(shop, slot.machine, slot.duration, wanted, backwards)
    if start >= 0:
        retime(shop, schedule, annealer.journal, operation, start, end)


@inlined
def _random_start(
    shop: Shop, schedule: Schedule, annealer: Annealer, operation: int, duration: int, deadline: int
) -> int:
    earliest = job_ready(shop, schedule, operation)
    latest = _job_limit(shop, schedule, annealer.journal, operation) - duration
    spill = shop.tick * below(annealer.state, annealer.reach + 1)
    low, high = max(0, min(earliest, latest) - spill), min(deadline - duration, max(earliest, latest) + spill)
    return low + shop.tick * below(annealer.state, max(0, int((high - low) / shop.tick)) + 1)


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
    shop: Shop, schedule: Schedule, annealer: Annealer, operation: int, mode: int, earlier: int, later: int, wanted: int
) -> None:
    """Between two operations: near `wanted` if there is room, or else flush against one of them."""
    machine, duration = shop.modes[mode].machine, shop.modes[mode].duration
    first_start = machine_ready(shop, schedule, machine, earlier, operation)
    last_start = machine_limit(shop, schedule, machine, operation, later, FAR) - duration
    backwards = below(annealer.state, 2) == 0
    wanted = min(max(wanted, first_start), last_start) if backwards else max(min(wanted, last_start), first_start)
    start, end = _fit(shop, machine, duration, wanted, backwards)
    if start >= 0:
        relocate(shop, schedule, annealer.journal, operation, mode, earlier, start, end)


@inlined
def _run_to_trade(shop: Shop, schedule: Schedule, annealer: Annealer, operation: int, first: int) -> tuple[int, int]:
    """The last of a run from `first` that could take the operation's place, and how long the run would take there."""
    slot, spill = schedule.slots[operation], annealer.reach * shop.tick
    last, length, candidate = NONE, 0, first
    for _ in range(1 + below(annealer.state, 2) * (annealer.longest_run - 1)):
        if candidate == NONE or shop.operations[candidate].job == shop.operations[operation].job:
            break
        mode = mode_on(shop, candidate, slot.machine)
        if mode == NONE or (last != NONE and length + shop.modes[mode].duration > slot.duration + shop.tick):
            break
        limit = _job_limit(shop, schedule, annealer.journal, candidate)
        if job_ready(shop, schedule, candidate) > slot.start + spill or limit < slot.end - spill:
            break
        last, length, candidate = candidate, length + shop.modes[mode].duration, schedule.slots[candidate].next
    return last, length


@inlined
def _trade(shop: Shop, schedule: Schedule, annealer: Annealer, operation: int, mode: int, first: int) -> None:
    """Let the operation change places with a run of operations that begins at `first`."""
    last, length = _run_to_trade(shop, schedule, annealer, operation, first)
    if last == NONE:
        return
    slot, machine, duration = schedule.slots[operation], shop.modes[mode].machine, shop.modes[mode].duration
    home, coins = slot.machine, below(annealer.state, 4)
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
    relocate(shop, schedule, annealer.journal, operation, mode, last, start, end)
    while place != last:
        following, home_mode = schedule.slots[first].next, mode_on(shop, first, home)
        start, ready = earliest_fit(shop, home, ready, shop.modes[home_mode].duration)
        relocate(shop, schedule, annealer.journal, first, home_mode, place, start, ready)
        place, first = first, following


@inlined
def _propose(shop: Shop, schedule: Schedule, annealer: Annealer, operation: int, deadline: int) -> None:
    choice, modes = uniform(annealer.state), shop.operations[operation]
    if choice < annealer.nudge_share:
        _nudge(shop, schedule, annealer, operation)
        return
    mode = modes.first_mode + below(annealer.state, modes.end_mode - modes.first_mode)
    machine, duration = shop.modes[mode].machine, shop.modes[mode].duration
    wanted = _random_start(shop, schedule, annealer, operation, duration, deadline)
    earlier = _last_before(schedule, annealer.hints, machine, wanted + (duration >> 1), deadline)
    if earlier == operation:
        earlier = schedule.slots[operation].previous
    later = next_after(schedule, machine, earlier)
    if later == operation:
        later = schedule.slots[operation].next
    if choice < annealer.nudge_share + annealer.trade_share:
        _trade(shop, schedule, annealer, operation, mode, earlier if below(annealer.state, 2) else later)
    else:
        _insert(shop, schedule, annealer, operation, mode, earlier, later, wanted)


@inlined
def _any_in_block(state: Array, first: int, count: int) -> int:
    """A block wraps round, so that every operation is drawn equally often."""
    operation = first + below(state, min(count, _BLOCK))
    return operation - count if operation >= count else operation


@inlined
def _keep_as_best(schedule: Schedule, best: Placement) -> None:
    for operation in range(len(schedule.slots)):
        best.machine[operation] = schedule.slots[operation].machine
        best.start[operation] = schedule.slots[operation].start


@kernel
def anneal(
    shop: Shop,
    schedule: Schedule,
    annealer: Annealer,
    deadline: int,
    hot: float,
    cold: float,
    moves: int,
    lowest: float,
) -> float:
    """Try moves while cooling from `hot` to `cold`. A cost below `lowest` is kept in `annealer.best`, and returned."""
    journal, tally, cost = annealer.journal, annealer.journal.tally[0], 0.0
    for operation in range(len(schedule.slots)):
        schedule.slots[operation].cost = slot_cost(shop, schedule, journal, operation)
        cost += schedule.slots[operation].cost
    temperature, cooling, next_copy = hot, (cold / hot) ** (1 / moves), 0
    for move in range(moves):
        # Copies are spaced out so that on a large shop they take no longer than the moves between them.
        if cost < lowest and move >= next_copy:
            _keep_as_best(schedule, annealer.best)
            lowest, next_copy = cost, move + len(schedule.slots) // 8
        temperature *= cooling
        if move % _MOVES_PER_BLOCK == 0:
            first_in_block = below(annealer.state, len(schedule.slots))
        operation = _any_in_block(annealer.state, first_in_block, len(schedule.slots))
        tally.length, tally.extra_cost = 0, 0.0
        _propose(shop, schedule, annealer, operation, deadline)
        if tally.length > 0:
            allowed = -temperature * math.log(uniform(annealer.state))
            fits = push_aside(shop, schedule, journal, operation, allowed + _HOPELESS * temperature)
            if fits and tally.extra_cost <= allowed:
                cost += tally.extra_cost
            else:
                undo(schedule, journal)
    return lowest
