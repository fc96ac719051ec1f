"""What the tabu search keeps between moves: the latest times, a topological order and the forbidden moves."""

from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import FAR, NONE, Array, Index, Schedule, Shop, record
from rhfsp_core.engine.jit import inlined, inner
from rhfsp_core.engine.randomness import below
from rhfsp_core.engine.rules.changeovers import free_before
from rhfsp_core.engine.timing import arc_limit, window_limit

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


class Tabu(NamedTuple):
    latest: Array
    targets: Array
    watched: Array
    """The operations that can miss a target or a window."""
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
    has_lots: bool


def new_tabu(shop: Shop, targets: Array, state: Array) -> Tabu:
    sequence, position, spare, marked, path = np.zeros((5, len(shop.operations)), Index)
    latest, hints = np.zeros(len(shop.operations), TIMES), np.full(len(shop.modes), NONE, Index)
    table, choice = np.zeros(_TABLE_SIZE, np.int32), np.zeros(1, CHOICE)
    watched = np.flatnonzero((shop.operations["job_next"] == NONE) | (shop.step_rules["latest_start"] < FAR))
    return Tabu(
        latest,
        targets,
        watched,
        sequence,
        position,
        spare,
        marked,
        path,
        hints,
        table,
        choice,
        state,
        bool((shop.arcs["lots"] > 1).any()),
    )


@inlined
def _entry(first: int, second: int) -> int:
    """Where the table notes that `first` may not come before `second`, or may not go to machine `-1 - second`."""
    return (first * 40_503 + second * 7) & (_TABLE_SIZE - 1)


@inlined
def is_tabu(tabu: Tabu, first: int, second: int) -> bool:
    return tabu.forbidden_until[_entry(first, second)] > tabu.choice[0].iteration


@inlined
def own_limit(shop: Shop, tabu: Tabu, operation: int, machine: int, duration: int) -> int:
    """By when an operation must end in this mode for its window and, as its job's last, for the job's target."""
    target = tabu.targets[operation] if shop.operations[operation].job_next == NONE else 2 * FAR
    return min(target, window_limit(shop, operation, machine, duration)) if shop.has_windows else target


@inlined
def job_limit(shop: Shop, schedule: Schedule, tabu: Tabu, operation: int, machine: int, duration: int) -> int:
    """By when an operation must end in this mode for itself and for the latest starts of its successors."""
    by_arcs = arc_limit(shop, schedule, tabu.latest, operation, machine, duration)[0]
    return min(by_arcs, own_limit(shop, tabu, operation, machine, duration))


@inlined
def queue_limit(shop: Shop, tabu: Tabu, machine: int, operation: int, later: int) -> int:
    return 2 * FAR if later == NONE else free_before(shop, machine, operation, later, tabu.latest[later].start)


@inner
def forbid_return(schedule: Schedule, tabu: Tabu, operation: int, machine: int, earlier: int) -> None:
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
