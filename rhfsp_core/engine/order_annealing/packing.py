"""Packs `WIDTH` schedules of a flow shop at once, each as an item of the vectors.

A schedule is the end of each row, tagged with its machine. Packing takes the visits in turn, forwards from the start or
backwards from the end, and on each the rows in the order in which they begin in a schedule of the other direction.
Packing to and fro closes gaps (double justification).
"""

from typing import Any, NamedTuple

from rhfsp_core.engine.arrays import Array
from rhfsp_core.engine.jit import inlined, kernel
from rhfsp_core.engine.order_annealing.flow_shop import LONGEST, NOT_ELIGIBLE, FlowShop
from rhfsp_core.engine.order_annealing.sorting import BLOCK, sort_rows
from rhfsp_core.engine.order_annealing.vectors import (
    WIDTH,
    Vector,
    gather,
    greater,
    lesser,
    load,
    new_vectors,
    scatter,
    store,
    where,
)

FORWARDS, BACKWARDS = 0, 1
MAKESPAN, MEAN_END = -2, -1
"""The last two rows of a schedule."""

_LOOK_AHEAD = 4
"""So many rows may overtake the next. The number is built into `Waiting`, which lets them stay in registers."""

Entry = tuple[Vector, Vector]
"""When a row is ready, tagged with its place in the visit, and its duration on the first machine."""
Waiting = tuple[Entry, Entry, Entry, Entry]


class Packer(NamedTuple):
    patience: Array
    """One vector. See `_contest`."""
    window: Array
    """Two vectors: the shares of each queue between which rows may overtake."""
    ready: Array
    """By place in the visit, and tagged with it."""
    queue: Array
    """Places, in the order that the other direction gives."""
    served: Array
    """Places, in the order of service."""
    ends: Array
    """In the order of service, and tagged with the machine."""
    free_at: Array
    """By machine, and tagged with its place in the stage."""


def new_packer(flow_shop: FlowShop) -> Packer:
    rows = int(flow_shop.visits["size"].max()) + max(_LOOK_AHEAD, BLOCK)
    return Packer(*map(new_vectors, (1, 2, rows, rows, rows, rows, len(flow_shop.shop_machine))))


def new_schedules(flow_shop: FlowShop) -> Array:
    """By direction and row. After the visits' rows come one that stays zero, `MAKESPAN` and `MEAN_END`."""
    return new_vectors(2, len(flow_shop.job) + 3)


@inlined
def _form_queue(
    flow_shop: FlowShop, packer: Packer, visit: Any, schedules: Array, direction: int, first_come: bool
) -> None:
    queue, tag, mirrored, packed = (
        packer.queue,
        (1 << flow_shop.bits) - 1,
        schedules[1 - direction],
        schedules[direction],
    )
    makespan = load(mirrored, len(mirrored) + MAKESPAN)
    for place in range(visit.size):
        row = visit.first_row + place
        ready = greater(load(packed, flow_shop.row_before[direction, row]) & ~tag, flow_shop.release[direction, row])
        start = makespan - (load(mirrored, row) & ~tag)
        store(packer.ready, place, ready | place)
        store(queue, place, (greater(ready, start) if first_come else start) | place)
    sort_rows(queue, visit.size, flow_shop.pairs[visit.first_pair : visit.end_pair])
    for position in range(visit.size):
        store(queue, position, load(queue, position) & tag)
    # Beyond the queue's end stands a row that is never ready, and so never overtakes.
    store(packer.ready, visit.size, NOT_ELIGIBLE)
    for position in range(visit.size, visit.size + _LOOK_AHEAD):
        store(queue, position, visit.size)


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
    packer: Packer, visit: Any, waiting: Waiting, durations: Array, position: int, free_at: Vector
) -> tuple[Entry, Waiting]:
    share = position * visit.share_per_row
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
def _serve_on_equal_machines(flow_shop: FlowShop, packer: Packer, visit: Any, tag: int) -> None:
    """Of the machines that are free in time, take the one that has waited least. They are kept sorted by `free_at`."""
    free_at, first, last = packer.free_at, visit.first_machine, visit.first_machine + visit.machines - 1
    durations = flow_shop.durations[visit.first_duration :]
    waiting = _first_waiting(packer, durations)
    for position in range(visit.size):
        this = load(free_at, first)
        (entry, duration), waiting = _take_next(packer, visit, waiting, durations, position, this)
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
def _serve_on_unequal_machines(flow_shop: FlowShop, packer: Packer, visit: Any, tag: int) -> None:
    """Take the machine that ends first; of equals, the one that has waited least."""
    free_at, first = packer.free_at, visit.first_machine
    soonest = load(free_at, first)
    for machine in range(first + 1, first + visit.machines):
        soonest = lesser(soonest, load(free_at, machine))
    durations = flow_shop.durations[visit.first_duration :]
    waiting = _first_waiting(packer, durations)
    for position in range(visit.size):
        (entry, _), waiting = _take_next(packer, visit, waiting, durations, position, soonest)
        store(packer.served, position, entry & tag)
        best_end = best_free_at = entry | NOT_ELIGIBLE
        for machine in range(visit.machines):
            this = load(free_at, first + machine)
            duration = gather(
                flow_shop.durations[visit.first_duration + machine * visit.size :], packer.served, position
            )
            end = (greater(entry, this) & ~tag) + duration
            is_better = (end < best_end) | (end == best_end) & (best_free_at < this)
            best_end, best_free_at = where(is_better, end, best_end), where(is_better, this, best_free_at)
        soonest = end = lesser(best_end, LONGEST) | best_free_at & tag
        for machine in range(first, first + visit.machines):
            this = load(free_at, machine)
            this = where(this == best_free_at, end, this)
            store(free_at, machine, this)
            soonest = lesser(soonest, this)
        store(packer.ends, position, end)


@inlined
def _record_visit(flow_shop: FlowShop, packer: Packer, visit: Any, packed: Array) -> None:
    rows, total = packed[visit.first_row :], load(packer.ends, 0) & 0
    for position in range(visit.size):
        end = load(packer.ends, position)
        scatter(rows, packer.served, packer.ends, position)
        total = total + (end >> flow_shop.bits)
    store(packer.ends, 0, total)
    for item in range(WIDTH):
        packed[MEAN_END, item] += int((packer.ends[0, item] << flow_shop.bits) * visit.weight)


@kernel
def pack(flow_shop: FlowShop, packer: Packer, schedules: Array, direction: int, first_come: bool) -> None:
    """Fill `schedules[direction]`. With `first_come`, a row that is ready late also queues late."""
    tag, packed = (1 << flow_shop.bits) - 1, schedules[direction]
    store(packed, len(packed) + MEAN_END, 0)
    for visit in flow_shop.visits:
        for machine in range(visit.machines):
            store(packer.free_at, visit.first_machine + machine, machine)
    for count in range(len(flow_shop.visits)):
        visit = flow_shop.visits[len(flow_shop.visits) - 1 - count if direction == BACKWARDS else count]
        _form_queue(flow_shop, packer, visit, schedules, direction, first_come)
        if visit.has_equal_machines:
            _serve_on_equal_machines(flow_shop, packer, visit, tag)
        else:
            _serve_on_unequal_machines(flow_shop, packer, visit, tag)
        _record_visit(flow_shop, packer, visit, packed)
    makespan = load(packed, 0)
    for row in range(len(flow_shop.job)):
        makespan = greater(makespan, load(packed, row) + flow_shop.release[1 - direction, row])
    store(packed, len(packed) + MAKESPAN, lesser(makespan, LONGEST) & ~tag)
