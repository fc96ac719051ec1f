"""What the tabu search keeps between moves: the latest times, a topological order and the forbidden moves."""

from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import NONE, Array, Index, Schedule, Shop, record
from rhfsp_core.engine.jit import inlined, inner
from rhfsp_core.engine.randomness import below
from rhfsp_core.engine.rules.changeovers import free_before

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
def is_tabu(tabu: Tabu, first: int, second: int) -> bool:
    return tabu.forbidden_until[_entry(first, second)] > tabu.choice[0].iteration


@inlined
def job_limit(shop: Shop, tabu: Tabu, operation: int) -> int:
    later = shop.operations[operation].job_next
    return tabu.targets[operation] if later == NONE else tabu.latest[later].start - shop.operations[later].min_wait


@inlined
def latest_end(shop: Shop, tabu: Tabu, machine: int, operation: int, later: int) -> int:
    limit = job_limit(shop, tabu, operation)
    if later == NONE:
        return limit
    return min(limit, free_before(shop, machine, operation, later, tabu.latest[later].start))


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
