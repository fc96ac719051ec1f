"""Packs `WIDTH` schedules of a line at once, each as an item of the vectors.

A schedule is the end of each row, tagged with its machine. Packing takes the levels in turn, forwards from the start or
backwards from the end, and on each the rows in the order in which they begin in a schedule of the other direction.
Packing to and fro closes gaps (double justification).
"""

from typing import Any, NamedTuple

from rhfsp_core.engine.arrays import Array
from rhfsp_core.engine.jit import inlined, kernel
from rhfsp_core.engine.levels import LONGEST, NOT_ELIGIBLE, Line
from rhfsp_core.engine.sorting import BLOCK, sort_rows
from rhfsp_core.engine.vectors import WIDTH, Vector, gather, greater, lesser, load, new_vectors, scatter, store, where

FORWARDS, BACKWARDS = 0, 1
MAKESPAN, MEAN_END = -2, -1
"""The last two rows of a schedule."""

_LOOK_AHEAD = 4
"""So many rows may overtake the next. The number is built into `Waiting`, which lets them stay in registers."""

Entry = tuple[Vector, Vector]
"""When a row is ready, tagged with its place in the level, and its duration on the first machine."""
Waiting = tuple[Entry, Entry, Entry, Entry]


class Packer(NamedTuple):
    patience: Array
    """One vector. See `_contest`."""
    window: Array
    """Two vectors: the shares of each queue between which rows may overtake."""
    ready: Array
    """By place in the level, and tagged with it."""
    queue: Array
    """Places, in the order that the other direction gives."""
    served: Array
    """Places, in the order of service."""
    ends: Array
    """In the order of service, and tagged with the machine."""
    free_at: Array
    """By machine, and tagged with its place in the stage."""


def new_packer(line: Line) -> Packer:
    rows = int(line.levels["size"].max()) + max(_LOOK_AHEAD, BLOCK)
    return Packer(*map(new_vectors, (1, 2, rows, rows, rows, rows, len(line.shop_machine))))


def new_schedules(line: Line) -> Array:
    """By direction and row. After the levels' rows come one that stays zero, `MAKESPAN` and `MEAN_END`."""
    return new_vectors(2, len(line.job) + 3)


@inlined
def _form_queue(line: Line, packer: Packer, level: Any, schedules: Array, direction: int, first_come: bool) -> None:
    queue, tag, mirrored, packed = packer.queue, (1 << line.bits) - 1, schedules[1 - direction], schedules[direction]
    makespan = load(mirrored, len(mirrored) + MAKESPAN)
    for place in range(level.size):
        row = level.first_row + place
        ready = greater(load(packed, line.row_before[direction, row]) & ~tag, line.release[direction, row])
        start = makespan - (load(mirrored, row) & ~tag)
        store(packer.ready, place, ready | place)
        store(queue, place, (greater(ready, start) if first_come else start) | place)
    sort_rows(queue, level.size, line.pairs[level.first_pair : level.end_pair])
    for position in range(level.size):
        store(queue, position, load(queue, position) & tag)
    # Beyond the queue's end stands a row that is never ready, and so never overtakes.
    store(packer.ready, level.size, NOT_ELIGIBLE)
    for position in range(level.size, level.size + _LOOK_AHEAD):
        store(queue, position, level.size)


@inlined
def _entry(packer: Packer, durations: Array, position: int) -> Entry:
    return gather(packer.ready, packer.queue, position), gather(durations, packer.queue, position)


@inlined
def _contest(first: Entry, rival: Entry, free_at: Vector, patience: Vector) -> tuple[Entry, Entry]:
    """The winner and the loser. The rival wins if it can start sooner by more than `patience`."""
    overtakes = greater(free_at, rival[0]) + patience < first[0]
    winner = where(overtakes, rival[0], first[0]), where(overtakes, rival[1], first[1])
    return winner, (where(overtakes, first[0], rival[0]), where(overtakes, first[1], rival[1]))


@inlined
def _first_waiting(packer: Packer, durations: Array) -> Waiting:
    return (
        _entry(packer, durations, 0),
        _entry(packer, durations, 1),
        _entry(packer, durations, 2),
        _entry(packer, durations, 3),
    )


@inlined
def _take_next(
    packer: Packer, level: Any, waiting: Waiting, durations: Array, position: int, free_at: Vector
) -> tuple[Entry, Waiting]:
    share = position * level.share_per_row
    is_outside = (share < load(packer.window, 0)) | (load(packer.window, 1) < share)
    patience = where(is_outside, LONGEST, load(packer.patience, 0))
    fifth = _entry(packer, durations, position + _LOOK_AHEAD)
    first, second, third, fourth = waiting
    first, second = _contest(first, second, free_at, patience)
    first, third = _contest(first, third, free_at, patience)
    first, fourth = _contest(first, fourth, free_at, patience)
    first, fifth = _contest(first, fifth, free_at, patience)
    return first, (second, third, fourth, fifth)


@inlined
def _serve_on_equal_machines(line: Line, packer: Packer, level: Any, tag: int) -> None:
    """Of the machines that are free in time, take the one that has waited least. They are kept sorted by `free_at`."""
    free_at, first, last = packer.free_at, level.first_machine, level.first_machine + level.machines - 1
    durations = line.durations[level.first_duration :]
    waiting = _first_waiting(packer, durations)
    for position in range(level.size):
        this = load(free_at, first)
        (entry, duration), waiting = _take_next(packer, level, waiting, durations, position, this)
        store(packer.served, position, entry & tag)
        start = greater(entry, this) | tag
        untagged_end = lesser(start - tag + duration, LONGEST)
        end = untagged_end | this & tag
        # One pass finds the machine, takes it out of the sorted list and puts it back in its new place.
        for machine in range(first, last):
            following = load(free_at, machine + 1)
            is_busy = start < following
            store(free_at, machine, where(is_busy, lesser(following, greater(this, end)), this))
            end, this = where(is_busy, end, untagged_end | following & tag), following
        store(free_at, last, greater(this, end))
        store(packer.ends, position, end)


@inlined
def _serve_on_unequal_machines(line: Line, packer: Packer, level: Any, tag: int) -> None:
    """Take the machine that ends first; of equals, the one that has waited least."""
    free_at, first = packer.free_at, level.first_machine
    soonest = load(free_at, first)
    for machine in range(first + 1, first + level.machines):
        soonest = lesser(soonest, load(free_at, machine))
    durations = line.durations[level.first_duration :]
    waiting = _first_waiting(packer, durations)
    for position in range(level.size):
        (entry, _), waiting = _take_next(packer, level, waiting, durations, position, soonest)
        store(packer.served, position, entry & tag)
        best_end = best_free_at = entry | NOT_ELIGIBLE
        for machine in range(level.machines):
            this = load(free_at, first + machine)
            duration = gather(line.durations[level.first_duration + machine * level.size :], packer.served, position)
            end = (greater(entry, this) & ~tag) + duration
            is_better = (end < best_end) | (end == best_end) & (best_free_at < this)
            best_end, best_free_at = where(is_better, end, best_end), where(is_better, this, best_free_at)
        soonest = end = lesser(best_end, LONGEST) | best_free_at & tag
        for machine in range(first, first + level.machines):
            this = load(free_at, machine)
            this = where(this == best_free_at, end, this)
            store(free_at, machine, this)
            soonest = lesser(soonest, this)
        store(packer.ends, position, end)


@inlined
def _record_level(line: Line, packer: Packer, level: Any, packed: Array) -> None:
    rows, total = packed[level.first_row :], load(packer.ends, 0) & 0
    for position in range(level.size):
        end = load(packer.ends, position)
        scatter(rows, packer.served, packer.ends, position)
        total = total + (end >> line.bits)
    store(packer.ends, 0, total)
    for item in range(WIDTH):
        packed[MEAN_END, item] += int((packer.ends[0, item] << line.bits) * level.weight)


@kernel
def pack(line: Line, packer: Packer, schedules: Array, direction: int, first_come: bool) -> None:
    """Fill `schedules[direction]`. With `first_come`, a row that is ready late also queues late."""
    tag, packed = (1 << line.bits) - 1, schedules[direction]
    store(packed, len(packed) + MEAN_END, 0)
    for level in line.levels:
        for machine in range(level.machines):
            store(packer.free_at, level.first_machine + machine, machine)
    for count in range(len(line.levels)):
        level = line.levels[len(line.levels) - 1 - count if direction == BACKWARDS else count]
        _form_queue(line, packer, level, schedules, direction, first_come)
        if level.has_equal_machines:
            _serve_on_equal_machines(line, packer, level, tag)
        else:
            _serve_on_unequal_machines(line, packer, level, tag)
        _record_level(line, packer, level, packed)
    makespan = load(packed, 0)
    for row in range(len(line.job)):
        makespan = greater(makespan, load(packed, row) + line.release[1 - direction, row])
    store(packed, len(packed) + MAKESPAN, lesser(makespan, LONGEST) & ~tag)
