"""Changes to the order of jobs on a flow shop.

A move edits one chain's ends, which the next packing reads only as an order. It returns the shares of the queue between
which it changed that order.
"""

from typing import Any

from rhfsp_core.engine.arrays import FAR, NONE, Array
from rhfsp_core.engine.jit import inlined, inner
from rhfsp_core.engine.order_annealing.flow_shop import FlowShop
from rhfsp_core.engine.randomness import below, uniform

_NEARBY_SHARE, _FEW_VISITS_SHARE = 0.4, 0.2
_ROWS_PER_NEARBY_DRAW, _SIMILAR_DRAWS, _VISITS_EACH_WAY = 4, 10, 2


@inlined
def _any_row(visit: Any, state: Array) -> int:
    return visit.first_row + below(state, visit.size)


@inlined
def critical_row(flow_shop: FlowShop, pivot: int, schedules: Array, chain: int, draws: int, state: Array) -> int:
    """Of some rows drawn from a visit, the one on the longest path."""
    critical, longest = NONE, -FAR
    for _ in range(draws):
        row = _any_row(flow_shop.visits[pivot], state)
        path = schedules[0, row, chain] + schedules[1, row, chain] - flow_shop.shortest[flow_shop.job[row], pivot]
        if path > longest:
            critical, longest = row, path
    return critical


@inlined
def _span(visit: Any, ends: Array, chain: int, row: int, other: int) -> tuple[int, int]:
    early, late = min(ends[row, chain], ends[other, chain]), max(ends[row, chain], ends[other, chain])
    before = through = 0
    for rival in range(visit.first_row, visit.first_row + visit.size):
        before += ends[rival, chain] < early
        through += ends[rival, chain] <= late
    return before * visit.share_per_row, through * visit.share_per_row


@inlined
def _nearby_row(visit: Any, ends: Array, chain: int, row: int, state: Array) -> int:
    nearest, least = row, FAR
    for _ in range(visit.size // _ROWS_PER_NEARBY_DRAW + 1):
        other = _any_row(visit, state)
        distance = abs(ends[other, chain] - ends[row, chain])
        if other != row and distance < least:
            nearest, least = other, distance
    return nearest


@inlined
def _similar_row(flow_shop: FlowShop, visit: Any, row: int, state: Array) -> int:
    nearest, least, durations = row, FAR, flow_shop.shortest[flow_shop.job[row]]
    for _ in range(_SIMILAR_DRAWS):
        other, difference = _any_row(visit, state), 0
        others = flow_shop.shortest[flow_shop.job[other]]
        for number in range(len(durations)):
            difference += abs(durations[number] - others[number])
        if other != row and difference < least:
            nearest, least = other, difference
    return nearest


@inner
def shift_job(flow_shop: FlowShop, ends: Array, chain: int, pivot: int, row: int, state: Array) -> tuple[int, int]:
    """Move a row next to another on visit `pivot`, and its job by as much time on all visits, or on a few around."""
    visit, first, end = flow_shop.visits[pivot], 0, len(flow_shop.visits)
    other = _nearby_row(visit, ends, chain, row, state) if uniform(state) < _NEARBY_SHARE else _any_row(visit, state)
    span = _span(visit, ends, chain, row, other)
    shift = ends[other, chain] - ends[row, chain] + (2 * below(state, 2) - 1 << flow_shop.bits)
    if uniform(state) < _FEW_VISITS_SHARE:
        first = max(first, pivot - below(state, _VISITS_EACH_WAY + 1))
        end = min(end, pivot + 1 + below(state, _VISITS_EACH_WAY + 1))
    for number in range(first, end):
        moved = flow_shop.row_at[number, flow_shop.job[row]]
        if moved != NONE:
            ends[moved, chain] += shift
    return span


@inner
def exchange_jobs(flow_shop: FlowShop, ends: Array, chain: int, pivot: int, row: int, state: Array) -> tuple[int, int]:
    """Exchange a row's job with one of similar durations, which disturbs the rest least."""
    other = _similar_row(flow_shop, flow_shop.visits[pivot], row, state)
    span = _span(flow_shop.visits[pivot], ends, chain, row, other)
    shift = ends[other, chain] - ends[row, chain]
    for number in range(len(flow_shop.visits)):
        mine, theirs = flow_shop.row_at[number, flow_shop.job[row]], flow_shop.row_at[number, flow_shop.job[other]]
        if mine != NONE and theirs != NONE:
            ends[mine, chain], ends[theirs, chain] = ends[theirs, chain], ends[mine, chain]
        elif mine != NONE:
            ends[mine, chain] += shift
        elif theirs != NONE:
            ends[theirs, chain] -= shift
    return span
