"""Changes to the order of jobs on a line.

A move edits one chain's ends, which the next packing reads only as an order. It returns the shares of the queue between
which it changed that order.
"""

from typing import Any

from rhfsp_core.engine.arrays import FAR, NONE, Array
from rhfsp_core.engine.jit import inlined, inner
from rhfsp_core.engine.levels import Line
from rhfsp_core.engine.randomness import below, uniform

_NEARBY_SHARE, _FEW_LEVELS_SHARE = 0.4, 0.2
_ROWS_PER_NEARBY_DRAW, _SIMILAR_DRAWS, _LEVELS_EACH_WAY = 4, 10, 2


@inlined
def _any_row(level: Any, state: Array) -> int:
    return level.first_row + below(state, level.size)


@inlined
def critical_row(line: Line, pivot: int, schedules: Array, chain: int, draws: int, state: Array) -> int:
    """Of some rows drawn from a level, the one on the longest path."""
    critical, longest = NONE, -FAR
    for _ in range(draws):
        row = _any_row(line.levels[pivot], state)
        path = schedules[0, row, chain] + schedules[1, row, chain] - line.shortest[line.job[row], pivot]
        if path > longest:
            critical, longest = row, path
    return critical


@inlined
def _span(level: Any, ends: Array, chain: int, row: int, other: int) -> tuple[int, int]:
    early, late = min(ends[row, chain], ends[other, chain]), max(ends[row, chain], ends[other, chain])
    before = through = 0
    for rival in range(level.first_row, level.first_row + level.size):
        before += ends[rival, chain] < early
        through += ends[rival, chain] <= late
    return before * level.share_per_row, through * level.share_per_row


@inlined
def _nearby_row(level: Any, ends: Array, chain: int, row: int, state: Array) -> int:
    nearest, least = row, FAR
    for _ in range(level.size // _ROWS_PER_NEARBY_DRAW + 1):
        other = _any_row(level, state)
        distance = abs(ends[other, chain] - ends[row, chain])
        if other != row and distance < least:
            nearest, least = other, distance
    return nearest


@inlined
def _similar_row(line: Line, level: Any, row: int, state: Array) -> int:
    nearest, least, durations = row, FAR, line.shortest[line.job[row]]
    for _ in range(_SIMILAR_DRAWS):
        other, difference = _any_row(level, state), 0
        others = line.shortest[line.job[other]]
        for number in range(len(durations)):
            difference += abs(durations[number] - others[number])
        if other != row and difference < least:
            nearest, least = other, difference
    return nearest


@inner
def shift_job(line: Line, ends: Array, chain: int, pivot: int, row: int, state: Array) -> tuple[int, int]:
    """Move a row next to another on level `pivot`, and its job by as much time on all levels, or on a few around."""
    level, first, end = line.levels[pivot], 0, len(line.levels)
    other = _nearby_row(level, ends, chain, row, state) if uniform(state) < _NEARBY_SHARE else _any_row(level, state)
    span = _span(level, ends, chain, row, other)
    shift = ends[other, chain] - ends[row, chain] + (2 * below(state, 2) - 1 << line.bits)
    if uniform(state) < _FEW_LEVELS_SHARE:
        first = max(first, pivot - below(state, _LEVELS_EACH_WAY + 1))
        end = min(end, pivot + 1 + below(state, _LEVELS_EACH_WAY + 1))
    for number in range(first, end):
        moved = line.row_at[number, line.job[row]]
        if moved != NONE:
            ends[moved, chain] += shift
    return span


@inner
def exchange_jobs(line: Line, ends: Array, chain: int, pivot: int, row: int, state: Array) -> tuple[int, int]:
    """Exchange a row's job with one of similar durations, which disturbs the rest least."""
    other = _similar_row(line, line.levels[pivot], row, state)
    span = _span(line.levels[pivot], ends, chain, row, other)
    shift = ends[other, chain] - ends[row, chain]
    for number in range(len(line.levels)):
        mine, theirs = line.row_at[number, line.job[row]], line.row_at[number, line.job[other]]
        if mine != NONE and theirs != NONE:
            ends[mine, chain], ends[theirs, chain] = ends[theirs, chain], ends[mine, chain]
        elif mine != NONE:
            ends[mine, chain] += shift
        elif theirs != NONE:
            ends[theirs, chain] -= shift
    return span
