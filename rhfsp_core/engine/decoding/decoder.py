"""The paper's decoder: each operation in turn goes where it finishes first, into a gap if one is large enough.

It is the fast path of `tied_decoder.py` for a shop without any `Rule`, and a test holds the two equal.
"""

from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import FAR, NONE, Array, Index, Schedule, Shop, record
from rhfsp_core.engine.jit import inlined, inner, kernel
from rhfsp_core.engine.queues import clear_queues, insert_between
from rhfsp_core.engine.rules.calendars import earliest_fit
from rhfsp_core.engine.rules.changeovers import free_before, ready_after
from rhfsp_core.engine.timing import job_ready

GAP = record(start=np.int64, end=np.int64, earlier=Index, later=Index)


class Scratch(NamedTuple):
    gaps: Array
    """Each machine's free stretches in order, from `first_gap` to `last_gap`; the last never ends."""
    last_gap: Array
    sequence: Array
    waiting: Array


def new_scratch(shop: Shop) -> Scratch:
    return Scratch(
        np.zeros(len(shop.modes) + len(shop.machines), GAP),
        np.zeros(len(shop.machines), np.int64),
        np.zeros(len(shop.operations), Index),
        np.zeros(len(shop.operations), Index),
    )


@inlined
def _first_gap_reaching(gaps: Array, first: int, last: int, time: int) -> int:
    if first == last or gaps[last - 1].end < time:
        return last
    while first < last:
        middle = (first + last) >> 1
        if gaps[middle].end < time:
            first = middle + 1
        else:
            last = middle
    return first


@inlined
def _best_gap(shop: Shop, scratch: Scratch, operation: int, ready: int) -> tuple[int, int, int, int]:
    """The mode, gap, start and end with the earliest end."""
    best_mode = best_gap = best_start = 0
    best_end = FAR
    for mode in range(shop.operations[operation].first_mode, shop.operations[operation].end_mode):
        machine, duration = shop.modes[mode].machine, shop.modes[mode].duration
        if ready + duration >= best_end:
            break
        last = scratch.last_gap[machine]
        first = _first_gap_reaching(scratch.gaps, shop.machines[machine].first_gap, last, ready + duration)
        for index in range(first, last + 1):
            gap = scratch.gaps[index]
            if gap.start + duration >= best_end:
                break
            if gap.end - gap.start < duration:
                continue
            free = ready_after(shop, machine, gap.earlier, gap.start, operation)
            start, end = earliest_fit(shop, machine, max(ready, free), duration)
            if end <= free_before(shop, machine, operation, gap.later, gap.end):
                if end < best_end:
                    best_mode, best_gap, best_start, best_end = mode, index, start, end
                break
    return best_mode, best_gap, best_start, best_end


@inlined
def _split_gap(shop: Shop, scratch: Scratch, machine: int, index: int, operation: int, start: int, end: int) -> None:
    """Take an operation's time out of a gap, and forget any rest that nothing could use."""
    gaps, last = scratch.gaps, scratch.last_gap[machine]
    keeps_left = start - gaps[index].start >= shop.machines[machine].shortest_duration
    keeps_right = gaps[index].end - end >= shop.machines[machine].shortest_duration
    if keeps_left and keeps_right:
        for moved in range(last, index - 1, -1):
            gaps[moved + 1] = gaps[moved]
        scratch.last_gap[machine] += 1
    elif not keeps_left and not keeps_right:
        for moved in range(index, last):
            gaps[moved] = gaps[moved + 1]
        scratch.last_gap[machine] -= 1
    if keeps_left:
        gaps[index].end, gaps[index].later = start, operation
        index += 1
    if keeps_right:
        gaps[index].start, gaps[index].earlier = end, operation


@kernel
def decode(shop: Shop, schedule: Schedule, scratch: Scratch, give_up_after: int) -> bool:
    """Place the operations of `scratch.sequence`. Returns False as soon as one ends after `give_up_after`."""
    clear_queues(schedule)
    for machine in range(len(shop.machines)):
        scratch.last_gap[machine] = shop.machines[machine].first_gap
        gap = scratch.gaps[scratch.last_gap[machine]]
        gap.start, gap.end, gap.earlier, gap.later = shop.machines[machine].free_from, FAR, NONE, NONE
    for operation in scratch.sequence:
        mode, index, start, end = _best_gap(shop, scratch, operation, job_ready(shop, schedule, operation))
        if end > give_up_after:
            return False
        slot, machine = schedule.slots[operation], shop.modes[mode].machine
        slot.start, slot.end, slot.duration, slot.joined = start, end, shop.modes[mode].duration, False
        insert_between(schedule, operation, machine, scratch.gaps[index].earlier, scratch.gaps[index].later)
        _split_gap(shop, scratch, machine, index, operation, start, end)
    return True


@inner
def list_job_by_job(shop: Shop, order: Array, sequence: Array) -> None:
    count = 0
    for job in order:
        for operation in range(shop.job_first_operation[job], shop.job_first_operation[job + 1]):
            sequence[count] = operation
            count += 1
