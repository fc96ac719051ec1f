"""What an edit of a schedule has changed and what that costs, and its undoing."""

from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import FAR, NONE, SLOT, Array, Index, Schedule, Shop, record
from rhfsp_core.engine.jit import inlined
from rhfsp_core.engine.queues import insert_between, join
from rhfsp_core.engine.rules.published_plan import is_changed
from rhfsp_core.engine.scoring import operation_cost

# A cap on the operations that one edit may touch keeps its time independent of the size of the shop.
_MOST_PUSHES = 60
# `drift_price` is per second between a start and the published one. Padding keeps the tallies of two threads
# out of one cache line.
TALLY = record(
    extra_cost=np.float64,
    length=np.int64,
    most_length=np.int64,
    target_price=np.float64,
    change_price=np.float64,
    drift_price=np.float64,
    busy_price=np.float64,
    shortage_price=np.float64,
    wage_smoothing=np.float64,
    counts_energy=np.bool_,
    has_penalties=np.bool_,
    padding=(np.int64, 8),
)
# Prices are per second past the due date and the latest start.
PENALTY = record(due=np.int64, due_price=np.float64, latest_start=np.int64, start_price=np.float64)


class Journal(NamedTuple):
    """The slots that the present edit has changed, as they were. It doubles as the queue of pushes to pass on."""

    operations: Array
    slots: Array
    tally: Array
    targets: Array
    """By operation: each second that it ends after this costs `target_price`."""
    penalties: Array
    """By operation. They and the changes count only with `has_penalties`."""


def new_journal(shop: Shop) -> Journal:
    count, capacity = len(shop.operations), shop.machines["batch_capacity"].max()
    batch = int(min(count, capacity / max(shop.step_rules["batch_places"].min(), 1e-9)))
    tally, penalties = np.zeros(1, TALLY), np.zeros(count, PENALTY)
    tally["most_length"], tally["counts_energy"] = _MOST_PUSHES + 12 * batch, True
    penalties["due"] = penalties["latest_start"] = FAR
    longest_chain = int((shop.step_rules["last_of_chain"] - np.arange(count)).max())
    most_arcs = int((shop.step_rules["end_arc"] - shop.step_rules["first_arc"]).max())
    tally["most_length"] += most_arcs * shop.has_arcs
    # The cap is looked at once for each entry, whose pushes may reach a batch along every arc and every wait.
    room = int(tally["most_length"][0]) + 24 + 12 * batch + (longest_chain + most_arcs) * (batch + 1)
    return Journal(np.zeros(room, Index), np.zeros(room, SLOT), tally, np.zeros(count, np.int64), penalties)


@inlined
def slot_cost(shop: Shop, schedule: Schedule, journal: Journal, operation: int) -> float:
    slot, tally = schedule.slots[operation], journal.tally[0]
    cost = operation_cost(shop, schedule, operation) if tally.counts_energy else 0.0
    cost += tally.target_price * max(0, slot.end - journal.targets[operation])
    if tally.has_penalties:
        penalty, rules = journal.penalties[operation], shop.step_rules[operation]
        cost += penalty.due_price * max(0, slot.end - penalty.due)
        cost += penalty.start_price * max(0, slot.start - penalty.latest_start)
        cost += 0.0 if slot.joined else tally.busy_price * slot.duration
        if rules.planned_machine != NONE:
            cost += tally.change_price * is_changed(shop, operation, slot.machine, slot.start)
            cost += tally.drift_price * abs(slot.start - rules.planned_start)
    return cost


@inlined
def note(schedule: Schedule, journal: Journal, operation: int) -> None:
    tally = journal.tally[0]
    journal.operations[tally.length] = operation
    journal.slots[tally.length] = schedule.slots[operation]
    tally.length += 1


@inlined
def reprice(shop: Shop, schedule: Schedule, journal: Journal, operation: int) -> None:
    cost = slot_cost(shop, schedule, journal, operation)
    journal.tally[0].extra_cost += cost - schedule.slots[operation].cost
    schedule.slots[operation].cost = cost


@inlined
def undo(schedule: Schedule, journal: Journal) -> None:
    for entry in range(journal.tally[0].length - 1, -1, -1):
        operation, old = journal.operations[entry], journal.slots[entry]
        slot = schedule.slots[operation]
        if slot.machine != old.machine or slot.previous != old.previous:
            join(schedule, slot.machine, slot.previous, slot.next)
            insert_between(schedule, operation, old.machine, old.previous, old.next)
        schedule.slots[operation] = old
