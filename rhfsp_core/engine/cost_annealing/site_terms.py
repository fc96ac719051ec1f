"""The terms of the annealer's cost that no single operation bears: gaps, the site's load, pools and total lateness."""

from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import FAR, Array, Schedule, Shop, record
from rhfsp_core.engine.cost_annealing.journal import Journal
from rhfsp_core.engine.jit import inlined, inner
from rhfsp_core.engine.ledger.booking import (
    book_all,
    book_noted,
    commit_booking,
    discard_booking,
    note_next_run,
    note_run,
)
from rhfsp_core.engine.ledger.site_load import TOLERANCE_KW, Load, book_schedule, note_draw, solar_change, sum_change
from rhfsp_core.engine.ledger.stretches import Pools

# In an interval, each kW of the plan above `level_kw` costs `price`.
HINGE = record(level_kw=np.float64, price=np.float64)
# Each weighted second of lateness beyond `allowed` costs `price`.
LATENESS = record(allowed=np.float64, price=np.float64, total=np.float64, extra=np.float64, padding=(np.int64, 12))


class SiteTerms(NamedTuple):
    load: Load
    pools: Pools | None
    hinges: Array
    """By row and interval. They stand for the limit and the demand charges."""
    lateness: Array


def new_site_terms(shop: Shop, load: Load, pools: Pools | None, rows: int) -> SiteTerms:
    return SiteTerms(load, pools, np.zeros((rows, len(shop.intervals)), HINGE), np.zeros(1, LATENESS))


@inlined
def _lateness(shop: Shop, operation: int, end: int) -> float:
    return shop.step_rules[operation].lateness_weight * max(0, end - shop.operations[operation].due)


@inlined
def _book_pools(shop: Shop, schedule: Schedule, journal: Journal, pools: Pools | None) -> float:
    if pools is None:
        return 0.0
    tally, totals = journal.tally[0], pools.totals[0]
    book_all(shop, schedule, pools, tally.wage_smoothing)
    return totals.wages * tally.counts_energy + totals.shortage * tally.shortage_price


@inner
def opening_cost(shop: Shop, schedule: Schedule, journal: Journal, terms: SiteTerms, deadline: int) -> float:
    """Book the schedule as if it lasted until the deadline, and return what the terms come to."""
    load, lateness, counts_energy, cost = terms.load, terms.lateness[0], journal.tally[0].counts_energy, 0.0
    lateness.total = lateness.extra = 0.0
    for operation in range(len(schedule.slots) if lateness.price else 0):
        lateness.total += _lateness(shop, operation, schedule.slots[operation].end)
    if len(load.booked):
        cost = book_schedule(shop, schedule, load, deadline) * counts_energy
    cost += _book_pools(shop, schedule, journal, terms.pools)
    for interval in range(load.present[0].used):
        kw, facts = load.kw[interval], shop.intervals[interval]
        cost -= facts.solar_saving * min(kw, facts.surplus_kw) * counts_energy
        for hinge in terms.hinges[:, interval]:
            cost += hinge.price * (kw - hinge.level_kw) if kw > hinge.level_kw + TOLERANCE_KW else 0.0
    return cost + lateness.price * max(0.0, lateness.total - lateness.allowed)


@inlined
def lateness_change(shop: Shop, schedule: Schedule, journal: Journal, terms: SiteTerms) -> float:
    lateness = terms.lateness[0]
    lateness.extra = 0.0
    for entry in range(journal.tally[0].length):
        operation, first_entry = journal.operations[entry], 0
        if shop.operations[operation].due < FAR:
            while journal.operations[first_entry] != operation:
                first_entry += 1
            if first_entry == entry:
                lateness.extra += _lateness(shop, operation, schedule.slots[operation].end)
                lateness.extra -= _lateness(shop, operation, journal.slots[entry].end)
    beyond = lateness.total - lateness.allowed
    return lateness.price * (max(0.0, beyond + lateness.extra) - max(0.0, beyond))


@inlined
def settle_pools(shop: Shop, schedule: Schedule, journal: Journal, pools: Pools | None, allowed: float) -> None:
    """Add what the journal's edit costs in wages and shortage to its tally, and book it if that is still `allowed`."""
    if pools is None:
        return
    tally, totals = journal.tally[0], pools.totals[0]
    # Booking takes long, so it is spared where the pools could not make up for the rest.
    if (
        tally.extra_cost - abs(totals.kept_wages) * tally.counts_energy - totals.shortage * tally.shortage_price
        > allowed
    ):
        return
    for entry in range(tally.length):
        edited = journal.operations[entry]
        note_run(shop, schedule, pools, edited, False)
        note_next_run(shop, schedule, pools, schedule.slots[edited].next)
        note_next_run(shop, schedule, pools, journal.slots[entry].next)
    book_noted(shop, schedule, pools)
    tally.extra_cost += (totals.wages - totals.kept_wages) * tally.counts_energy
    tally.extra_cost += (totals.shortage - totals.kept_shortage) * tally.shortage_price
    if tally.extra_cost <= allowed:
        commit_booking(pools)
    else:
        discard_booking(shop, schedule, pools)


@inlined
def load_change(shop: Shop, schedule: Schedule, journal: Journal, terms: SiteTerms) -> float:
    """What the journal's edit costs in gaps and on the meter. The change of load is left noted."""
    load, cost = terms.load, 0.0
    for entry in range(journal.tally[0].length):
        edited = journal.operations[entry]
        for operation in (edited, schedule.slots[edited].next, journal.slots[entry].next):
            note_draw(shop, schedule, load, operation, True)
    sum_change(load)
    for row in range(len(terms.hinges)):
        for interval in range(load.present[0].first, load.present[0].end):
            hinge = terms.hinges[row, interval]
            above = load.kw[interval] - hinge.level_kw
            cost += hinge.price * (max(0.0, above + load.change[interval]) - max(0.0, above))
    if journal.tally[0].counts_energy:
        cost += load.present[0].gap_cost + (solar_change(shop, load) if shop.has_solar else 0.0)
    return cost
