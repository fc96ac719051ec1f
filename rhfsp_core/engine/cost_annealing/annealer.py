"""Simulated annealing on explicit start times: the least cost by a deadline.

What counts as cost is set in the journal and the site's terms, so the same moves also cut lateness or changes.
"""

import math
from typing import NamedTuple

from rhfsp_core.engine.arrays import Array, Placement, Schedule, Shop
from rhfsp_core.engine.cost_annealing.edits import push_aside
from rhfsp_core.engine.cost_annealing.journal import slot_cost, undo
from rhfsp_core.engine.cost_annealing.moves import Mover, propose
from rhfsp_core.engine.cost_annealing.site_terms import (
    SiteTerms,
    lateness_change,
    load_change,
    opening_cost,
    settle_pools,
)
from rhfsp_core.engine.jit import inlined, kernel
from rhfsp_core.engine.ledger.site_load import commit_change, discard_change
from rhfsp_core.engine.ledger.stretches import shortage
from rhfsp_core.engine.queues import keep_placement
from rhfsp_core.engine.randomness import below, uniform

# A chain of pushes that is this many temperatures too dear will hardly come right.
_HOPELESS = 10.0
# A large shop is worked on one block of operations at a time, which stays in the processor's cache.
_BLOCK, _MOVES_PER_BLOCK = 1024, 4096
UNSTAFFED = 1e18
"""A schedule that overdraws a pool ranks this much worse than its cost, for each second of its shortage."""


class Annealer(NamedTuple):
    mover: Mover
    terms: SiteTerms
    best: Placement


@inlined
def _any_in_block(state: Array, first: int, count: int) -> int:
    """A block wraps round, so that every operation is drawn equally often."""
    operation = first + below(state, min(count, _BLOCK))
    return operation - count if operation >= count else operation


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
    mover, terms, journal = annealer.mover, annealer.terms, annealer.mover.journal
    tally, lateness, cost = journal.tally[0], terms.lateness[0], opening_cost(shop, schedule, journal, terms, deadline)
    for operation in range(len(schedule.slots)):
        schedule.slots[operation].cost = slot_cost(shop, schedule, journal, operation)
        cost += schedule.slots[operation].cost
    books_load = len(terms.load.booked) > 0 and (tally.counts_energy or len(terms.hinges) > 0)
    temperature, cooling, next_copy = hot, (cold / hot) ** (1 / moves), 0
    for move in range(moves):
        # Copies are spaced out so that on a large shop they take no longer than the moves between them.
        if cost < lowest and move >= next_copy and cost + UNSTAFFED * shortage(terms.pools) < lowest:
            keep_placement(schedule, annealer.best)
            lowest, next_copy = cost + UNSTAFFED * shortage(terms.pools), move + len(schedule.slots) // 8
        temperature *= cooling
        if move % _MOVES_PER_BLOCK == 0:
            first_in_block = below(mover.state, len(schedule.slots))
        operation = _any_in_block(mover.state, first_in_block, len(schedule.slots))
        tally.length, tally.extra_cost = 0, 0.0
        propose(shop, schedule, mover, operation, deadline)
        if tally.length == 0:
            continue
        allowed = -temperature * math.log(uniform(mover.state))
        fits = push_aside(shop, schedule, journal, operation, allowed + _HOPELESS * temperature)
        if fits and lateness.price > 0:
            tally.extra_cost += lateness_change(shop, schedule, journal, terms)
        if fits and books_load:
            tally.extra_cost += load_change(shop, schedule, journal, terms)
        if fits:
            settle_pools(shop, schedule, journal, terms.pools, allowed)
        if fits and tally.extra_cost <= allowed:
            cost, lateness.total = cost + tally.extra_cost, lateness.total + lateness.extra
            if books_load:
                commit_change(terms.load)
        else:
            if fits and books_load:
                discard_change(terms.load)
            undo(schedule, journal)
    return lowest
