"""Simulated annealing on the order in which operations are decoded, for lateness and for a tied shop's makespan.

A move changes the priority of a whole job, or of its steps up to or from one of them. That reorders many queues at
once, which no move of a single operation can. Another move overrules the decoder's choice of a step's machine.
"""

import math
from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import FAR, NONE, Array, Placement, Schedule, Shop
from rhfsp_core.engine.decoding.decoder import Scratch, decode
from rhfsp_core.engine.decoding.guide import Guide
from rhfsp_core.engine.decoding.tied_decoder import decode_tied
from rhfsp_core.engine.jit import inlined, inner, kernel
from rhfsp_core.engine.ledger.booking import book_noted, commit_booking, note_run
from rhfsp_core.engine.ledger.site_load import Load
from rhfsp_core.engine.ledger.stretches import Pools, clear_pools, shortage
from rhfsp_core.engine.queues import keep_placement
from rhfsp_core.engine.randomness import below, uniform
from rhfsp_core.engine.rules.batches import last_member, set_times
from rhfsp_core.engine.scoring import standing, wait_overruns
from rhfsp_core.engine.timing import JOB, POOL, QUEUE, latest

_EXCHANGE, _GATHER, _SHIFT = 0.22, 0.44, 0.74
"""Where each kind of move ends on the way from 0 to 1. The rest split a job."""
_JOB_REACH, _STEP_REACH = 0.6, 0.3
"""How far a move goes at most, as a share of the whole order."""


class Aim(NamedTuple):
    """The price of a second of each."""

    lateness: float
    broken_rules: float
    makespan: float
    mean_end: float
    """Of the jobs. It leads the way where the makespan stays the same, and does not count for the best."""
    allowed_lateness: float = 0.0
    justifies: bool = False
    """Whether each order is improved by a backward pass before it is judged."""
    machine_share: float = 0.0
    """Of the moves, those that give a step another machine, or leave the choice to the decoder again."""


class Priorities(NamedTuple):
    ranks: Array
    """By operation, its place in the present order."""
    keys: Array
    """By operation, its key in the order being tried."""
    best: Placement
    costs: Array
    """Of the present order, and of the best."""
    state: Array


def new_priorities(ranks: Array, best: Placement, state: Array) -> Priorities:
    """`best` is written over."""
    present, keys = np.tile(ranks.astype(np.float64), (2, 1))
    return Priorities(present, keys, best, np.full(2, np.inf), state)


@inlined
def _move(shop: Shop, priorities: Priorities, sequence: Array) -> None:
    ranks, keys, state = priorities.ranks, priorities.keys, priorities.state
    operation, kind = below(state, len(keys)), uniform(state)
    job = shop.operations[operation].job
    first, end = shop.job_first_operation[job], shop.job_first_operation[job + 1]
    reach = len(keys) * (_JOB_REACH if kind < _SHIFT else _STEP_REACH)
    distance = (1.5 + reach * uniform(state) ** 2) * (2 * below(state, 2) - 1)
    wanted = ranks[operation] + distance
    if kind < _EXCHANGE:
        other = shop.operations[sequence[min(len(keys) - 1, max(0, int(wanted)))]].job
        other_first, other_end = shop.job_first_operation[other], shop.job_first_operation[other + 1]
        for step in range(end - first):
            keys[first + step] = ranks[other_first + step * (other_end - other_first) // (end - first)]
        for step in range(other_end - other_first):
            keys[other_first + step] = ranks[first + step * (end - first) // (other_end - other_first)]
        return
    for step in range(first, end):
        if kind < _SHIFT:
            keys[step] = wanted if kind < _GATHER else ranks[step] + distance
        elif distance > 0 and step >= operation:
            keys[step] = max(wanted, ranks[step])
        elif distance < 0 and step <= operation:
            keys[step] = min(wanted, ranks[step])


@inner
def _sort_again(sequence: Array, keys: Array) -> None:
    """By insertion, since it is nearly in order. A job's steps keep their order among equal keys."""
    for place in range(1, len(sequence)):
        operation = sequence[place]
        while place > 0 and (keys[sequence[place - 1]], sequence[place - 1]) > (keys[operation], operation):
            sequence[place] = sequence[place - 1]
            place -= 1
        sequence[place] = operation


@inner
def _justify(shop: Shop, schedule: Schedule, pools: Pools, sequence: Array, keys: Array) -> None:
    """Pack a decoded schedule against its end, the last to end first, and order the operations by those starts.

    Decoding that order packs it to the front again, and often closer (Valls, Ballestín and Quintanilla, 2005).
    """
    makespan = standing(shop, schedule)[1]
    for operation in range(len(keys)):
        keys[operation] = schedule.slots[operation].end
    _sort_again(sequence, keys)
    clear_pools(shop, pools, 0.0)
    for operation in sequence[::-1]:
        slot = schedule.slots[operation]
        if not slot.joined:
            ceiling = max(slot.end, min(makespan, shop.operations[operation].due))
            run = operation + 0, last_member(schedule, operation) + 0
            start, end, _, _ = latest(shop, schedule, pools, run, ceiling, JOB | QUEUE | POOL)
            set_times(schedule, operation, start, end)
            note_run(shop, schedule, pools, operation, False)
            book_noted(shop, schedule, pools)
            commit_booking(pools)
    for operation in range(len(keys)):
        keys[operation] = schedule.slots[operation].start
    _sort_again(sequence, keys)


@kernel
def anneal_priorities(
    shop: Shop,
    schedule: Schedule,
    scratch: Scratch,
    load: Load,
    pools: Pools | None,
    guide: Guide,
    priorities: Priorities,
    aim: Aim,
    temperature: float,
    halt: Array,
    moves: int,
) -> None:
    ranks, keys, costs, sequence = priorities.ranks, priorities.keys, priorities.costs, scratch.sequence
    for _ in range(moves):
        for operation in range(len(keys)):
            keys[operation], sequence[int(ranks[operation])] = ranks[operation], operation
        operation = below(priorities.state, len(keys)) if aim.machine_share > 0 else 0
        wish, facts = guide.wishes[operation], shop.operations[operation]
        wished_before, choices = wish.machine, facts.end_mode - facts.first_mode
        if aim.machine_share > 0 and choices > 1 and uniform(priorities.state) < aim.machine_share:
            machine = shop.modes[facts.first_mode + below(priorities.state, choices)].machine
            is_freed = wish.machine != NONE and below(priorities.state, 3) > 0
            wish.machine, wish.patience = NONE if is_freed else machine, FAR // 4
        elif costs[0] < math.inf:
            _move(shop, priorities, sequence)
            _sort_again(sequence, keys)
        broken = overdue = ends = 0
        if pools is not None or shop.is_tied:
            for is_justified in (False, True):
                if not decode_tied(shop, schedule, load, pools, guide, sequence, halt):
                    return
                if pools is None or is_justified or not aim.justifies:
                    break
                _justify(shop, schedule, pools, sequence, keys)
            broken, overdue = wait_overruns(shop, schedule)
            broken += shortage(pools)
        else:
            decode(shop, schedule, scratch, FAR)
        lateness, makespan, _ = standing(shop, schedule)
        cost = aim.broken_rules * (broken + overdue / 10 + max(0, makespan - shop.latest_end))
        cost += aim.lateness * max(0.0, lateness - aim.allowed_lateness) + aim.makespan * makespan
        for end in shop.job_first_operation[1:]:
            ends += schedule.slots[end - 1].end
        guided_cost = cost + aim.mean_end * ends / (len(shop.job_first_operation) - 1)
        if guided_cost <= costs[0] - temperature * math.log(uniform(priorities.state)):
            costs[0] = guided_cost
            for place in range(len(sequence)):
                ranks[sequence[place]] = place
        else:
            wish.machine = wished_before
        if cost < costs[1]:
            costs[1] = cost
            keep_placement(schedule, priorities.best)
