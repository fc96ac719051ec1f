"""Pools as tables: their supply as fixed stretches, the shifts that are paid extra, and who needs how much."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rhfsp_core.engine.arrays import CALL_IN, FAR, NEED, NONE, POOL, STRETCH, Array, PoolTables
from rhfsp_core.model.calendar import Span, parts_within
from rhfsp_core.model.clock import HOUR, MINUTE
from rhfsp_core.model.pools import CallIn
from rhfsp_core.rules.lowering.primitives import Needs, Pool, Primitives

# Amounts are whole numbers of a small unit, so that taking a booking off leaves no trace.
_UNITS_IN_ONE, _MOST_UNITS = 10**8, 2**58
_PLENTY = 2**62
_MOST_GRID_STRETCHES = 200_000

Held = list[tuple[Span, int]]
"""What running steps hold of one pool."""


def lay_out_pools(
    primitives: Primitives,
    placed: Sequence[int],
    step_rules: Array,
    machines: Array,
    open_by_machine: Sequence[tuple[Span, ...]],
    mean_duration: float,
) -> PoolTables | None:
    """Each operation and machine is pointed to its needs. Machines with equal needs share them.

    Returns None where nothing needs a pool.
    """
    pools, rows = np.zeros(len(primitives.pools), POOL), list[tuple[int, ...]]()
    if not len(pools):
        return None
    scales = _scales(primitives)
    for number, operation in enumerate(placed):
        first = len(rows)
        rows += _in_units(primitives.operation_needs[operation], scales)
        step_rules[["first_need", "end_need"]][number] = first, len(rows)
    shared: dict[object, tuple[int, int]] = {}
    for machine, own in primitives.machine_needs.items():
        entries = _in_units(own, scales)
        if entries not in shared:
            shared[entries] = len(rows), len(rows) + len(entries)
            rows += entries
        machines[["first_need", "end_need"]][machine] = shared[entries]
    if not rows:
        return None
    needs = np.array(rows, NEED)

    held = _held_by_running_steps(primitives, scales, open_by_machine)
    grid = _grid_seconds(primitives, len(placed), mean_duration)
    all_stretches, call_ins, count = [], list[tuple[object, ...]](), 0
    for index, pool in enumerate(primitives.pools):
        seconds = FAR if pool.kind == "material" else grid
        stretches = _stretches(pool, held[index], scales[index], primitives.until, seconds, count, call_ins)
        amounts = np.abs([needs[part][needs["pool"] == index] for part in ("run", "load", "changeover")])
        for name, value in {
            "until": primitives.until,
            "used_until": max((end for (_, end), _ in held[index]), default=0),
            "grid_seconds": seconds,
            "grid_count": max(1, -(-primitives.until // seconds)),
            "grain": np.median(amounts[amounts > 0]) if amounts.any() else 1,
            "first_stretch": count,
            "is_freed_by_pauses": pool.kind == "crew",
            "is_stock": pool.kind == "material",
        }.items():
            pools[name][index] = value
        all_stretches.append(stretches)
        count += len(stretches)
    return PoolTables(pools, np.concatenate(all_stretches, dtype=STRETCH), np.array(call_ins, CALL_IN), needs)


def supply_edges(primitives: Primitives) -> Array:
    """Where any pool's supply changes, so that a start is worth trying there."""
    return np.array([stretch.start for pool in primitives.pools for stretch in pool.supply], np.int64)


def _scales(primitives: Primitives) -> list[float]:
    """By pool, the units in one person, tool or piece. They are fewer where a stock would overflow otherwise."""
    totals = [max((abs(stretch.there) for stretch in pool.supply), default=0.0) for pool in primitives.pools]
    for needs in primitives.operation_needs.values():
        for pool, need in needs.items():
            totals[pool] += need.run + abs(need.after)
    return [min(_UNITS_IN_ONE, 10.0 ** math.floor(math.log10(_MOST_UNITS / max(total, 1)))) for total in totals]


def _units(amount: float, scale: float) -> int:
    """Rounded down, so that three thirds never come to more than one."""
    return math.floor(amount * scale * (1 + math.copysign(1e-14, amount)))


def _in_units(needs: Needs, scales: list[float]) -> tuple[tuple[int, ...], ...]:
    return tuple(
        (*(_units(amount, scales[pool]) for amount in (need.run, need.load, need.changeover, need.after)), pool)
        for pool, need in needs.items()
    )


def _held_by_running_steps(
    primitives: Primitives, scales: list[float], open_by_machine: Sequence[tuple[Span, ...]]
) -> defaultdict[int, Held]:
    held: defaultdict[int, Held] = defaultdict(list)
    ends = {machine: primitives.running_ends[operation] for operation, machine in primitives.running.items()}
    holders = [(machine, primitives.machine_needs[machine]) for machine in ends]
    holders += [(machine, primitives.operation_needs[operation]) for operation, machine in primitives.running.items()]
    for machine, needs in holders:
        for pool, need in needs.items():
            spans: list[Span] = [(0, ends[machine])]
            if primitives.pools[pool].kind == "crew":
                spans = list(parts_within(open_by_machine[machine], 0, ends[machine]))
            held[pool] += [(span, _units(need.run, scales[pool])) for span in spans]
    return held


def _grid_seconds(primitives: Primitives, operations: int, mean_duration: float) -> int:
    """About as long as a run, or shorter where very many runs share a pool."""
    crowding = max(1.0, operations / 500)
    wanted = max(2 * mean_duration / crowding, primitives.until * len(primitives.pools) / _MOST_GRID_STRETCHES)
    return max(1, math.ceil(wanted / MINUTE)) * MINUTE


def _stretches(
    pool: Pool, held: Held, scale: float, until: int, grid_seconds: int, first: int, call_ins: list[tuple[object, ...]]
) -> Array:
    """Those on the grid come first. The last begins at `until` and has plenty, so that every search for room ends."""
    grid = np.arange(0, max(until, 1), grid_seconds)
    supply_starts = np.array([stretch.start for stretch in pool.supply], np.int64)
    others = np.concatenate([supply_starts, np.array([span for span, _ in held], np.int64).ravel(), [until]])
    starts = np.concatenate([grid, np.setdiff1d(others.clip(0, until), grid)])
    stretches, by_time = np.zeros(len(starts), STRETCH), np.argsort(starts)
    stretches["start"], stretches["is_fixed"] = starts, True
    stretches["end"][by_time] = [*starts[by_time][1:], 8 * FAR]
    stretches["next"][by_time] = first + np.roll(by_time, -1)
    for (start, end), amount in held:
        stretches["used"][(start <= starts) & (starts < min(end, until))] += amount

    numbers: dict[CallIn | None, int] = {None: NONE}
    for stretch in pool.supply:
        if stretch.call_in and stretch.call_in not in numbers:
            numbers[stretch.call_in], row = len(call_ins), stretch.call_in.row
            begins = first + by_time[np.searchsorted(starts, stretch.start, sorter=by_time)]
            prices = row.cost_per_hour / HOUR / scale, row.cost_per_shift
            call_ins.append((stretch.start, stretch.call_in.end, *prices, round(scale), 0.0, begins, NONE, False))
    supply = [(-_units(-each.there, scale), -_units(-each.free, scale), numbers[each.call_in]) for each in pool.supply]
    holding = np.where(starts < until, np.searchsorted(supply_starts, starts, side="right") - 1, -1)
    there, free, stretches["call_in"] = np.array([*supply, (_PLENTY, _PLENTY, NONE)], np.int64)[holding].T
    # Running steps are never refused, so they alone make no shortage.
    stretches["there"], stretches["free"] = np.maximum(there, stretches["used"]), free
    return stretches
