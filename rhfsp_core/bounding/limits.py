"""What ties the jobs together, as rows that can be given a price in place of being kept.

A row says that the use of a resource in some cells stays within its room, or else something is paid. Rows that share a
budget stand for one charge: priced within that budget, they never ask for more than the charge would.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rhfsp_core.bounding.grid import Grid, running_total
from rhfsp_core.bounding.placings import firsts
from rhfsp_core.bounding.work import FIRST_POOL, POWER, Work
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.meter import Floats, Integers, Meter
from rhfsp_core.model.pools import Supply

# The verifier lets this much pass.
_SPARE_KW, _SPARE_PEOPLE = 1e-3, 1e-6


class Rows(NamedTuple):
    """By row, except for the last two. Prices are money per hour for a unit of the resource."""

    resource: Integers
    first_cell: Integers
    end_cell: Integers
    sign: Floats
    """-1 where the row holds the use up, not down."""
    room: Floats
    """Units times hours."""
    hours: Floats
    rebate: Floats
    """Taken off the bound once a plan reaches the row's cells."""
    budget_rows: Integers
    """By budget: its first row, and the row after its last."""
    budget: Floats
    """What its rows' prices times their hours may add up to."""


class _RowList:
    def __init__(self) -> None:
        self._columns: list[list[NDArray]] = []
        self._budget_rows: list[Integers] = []
        self._budgets: list[Floats] = []
        self._count = 0

    def add(
        self,
        resource: int,
        cells: tuple[Integers, Integers],
        room: Floats | float,
        hours: Floats,
        budget: Floats | float | None = None,
        sign: float = 1.0,
        rebate: Floats | float = 0.0,
    ) -> None:
        """One budget is shared by these rows; an array gives each its own."""
        self._columns.append(list(np.broadcast_arrays(resource, *cells, sign, room, hours, rebate)))
        if budget is not None:
            edges = self._count + firsts([1] * len(hours) if np.ndim(budget) else [len(hours)])
            self._budget_rows.append(np.column_stack([edges[:-1], edges[1:]]))
            self._budgets.append(np.atleast_1d(budget))
        self._count += len(hours)

    def rows(self) -> Rows:
        budget_rows = np.concatenate([np.zeros((0, 2), np.int64), *self._budget_rows])
        columns = map(np.concatenate, zip(*self._columns, strict=True))
        return Rows._make([*columns, budget_rows, np.concatenate([np.zeros(0), *self._budgets])])


def rows_of(grid: Grid, work: Work, open_hours: Floats) -> Rows:
    rows = _RowList()
    for number, hours in enumerate(open_hours):
        # Being on counts as negative use, so a group has no room of its own.
        cells = np.flatnonzero(hours)
        rows.add(work.first_group + number, (cells, cells + 1), 0.0, hours[cells])
    for number, stretches in enumerate(grid.horizon.supplies.values()):
        _add_pool(rows, grid, FIRST_POOL + number, stretches)
    if grid.horizon.meter:
        _add_meter(rows, grid, grid.horizon.meter)
    return rows.rows()


def _add_pool(rows: _RowList, grid: Grid, resource: int, stretches: list[Supply]) -> None:
    spans, cells = [(each.start, each.end) for each in stretches], np.arange(len(grid))
    counts = np.array([(each.there, each.free) for each in stretches]) + _SPARE_PEOPLE
    there, free = (np.diff(running_total(spans, grid.edges, column)) / HOUR for column in counts.T)
    rows.add(resource, (cells, cells + 1), there, grid.hours)
    for row, start, end in dict.fromkeys(each.call_in for each in stretches if each.call_in):
        own = cells[grid.edge_after(start) : grid.edge_before(end)]
        hours = grid.hours[own]
        if row.cost_per_hour > 0:
            rows.add(resource, (own, own + 1), free[own], hours, row.cost_per_hour * hours)
        if row.cost_per_shift > 0:
            rows.add(resource, (own, own + 1), free[own], hours, row.cost_per_shift)


def _add_meter(rows: _RowList, grid: Grid, meter: Meter) -> None:
    """Its rows are for blocks: the shortest stretches that are both whole cells and whole intervals."""
    first_interval = np.append(0, 1 + np.flatnonzero(np.isin(meter.edges[1:-1], grid.edges)))
    first_cell = grid.edge_before(meter.edges[first_interval])
    end_cell = np.append(first_cell[1:], len(grid))
    interval_hours = (meter.edges[1] - meter.edges[0]) / HOUR

    def total(kw: Floats) -> Floats:
        return np.add.reduceat(kw, first_interval) * interval_hours

    def cells(blocks: NDArray[np.bool_]) -> tuple[Integers, Integers]:
        return first_cell[blocks], end_cell[blocks]

    hours, site = total(np.ones(len(meter.site_kw))), total(meter.site_kw)
    room = total(np.maximum(meter.limit_kw - meter.site_kw, 0) + _SPARE_KW)
    limited = np.isfinite(room)
    rows.add(POWER, cells(limited), room[limited], hours[limited])
    for charge in meter.charges:
        inside = total(np.bincount(charge.intervals, minlength=len(meter.site_kw)).astype(float)) == hours
        room = charge.floor_kw * hours - site
        rows.add(POWER, cells(inside), room[inside], hours[inside], max(charge.price_per_kw, 0.0))
    # Solar saves its gain on the lesser of load and surplus, and so no more than on any mixture of the two.
    surplus_kw, horizon = np.maximum(-meter.site_kw, 0), grid.horizon
    money, seconds = (np.diff(running_total(horizon.price_spans, meter.edges, rate)) for rate in (horizon.prices, 1.0))
    gains = (money / np.maximum(seconds, 1) - horizon.problem.feed_in_price) * (surplus_kw * seconds > 0)
    gain, surplus = np.maximum.reduceat(gains, first_interval), total(surplus_kw)
    sunny = gain > 0
    rows.add(POWER, cells(sunny), -surplus[sunny], hours[sunny], (gain * hours)[sunny], -1.0, (gain * surplus)[sunny])
