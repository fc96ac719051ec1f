"""Time cut into cells. Every cell has one price of electricity, and the relaxation gives it others."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rhfsp_core.model.calendar import Span, open_spans
from rhfsp_core.model.clock import DAY, HOUR, MINUTE
from rhfsp_core.model.meter import Floats, Integers, Meter, is_metered, lay_out_meter
from rhfsp_core.model.pools import Supply, pool_names, supply
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.tariff import price_periods, unpriced_spans

_STEPS = (*(minutes * MINUTE for minutes in (1, 5, 15, 30)), *(hours * HOUR for hours in (1, 2, 4, 8)), DAY)
_CELLS_PER_OPERATION = 8


class Horizon:
    """The problem's prices, calendars, meter and pools, laid out until `until`."""

    def __init__(self, problem: Problem, until: int) -> None:
        self.problem, self.until = problem, until
        # Solar saves an interval's mean price, and the last interval may reach past the end.
        periods = price_periods(problem, until + problem.meter_minutes * MINUTE)
        self.price_spans = np.array([(period.start, period.end) for period in periods], np.int64).reshape(-1, 2)
        self.prices = np.array([period.price for period in periods])
        self.calendars = open_spans(problem, until, unpriced_spans(periods, until))
        self.meter: Meter | None = lay_out_meter(problem, until) if is_metered(problem) else None
        self.supplies: dict[str, list[Supply]] = {name: supply(problem, name, until) for name in pool_names(problem)}

    def marks(self) -> list[Integers]:
        """Moments that had better be edges of cells, in groups: those that matter most come first."""
        windows = [np.zeros(0, np.int64)]
        if meter := self.meter:
            windows += [meter.edges[np.setxor1d(charge.intervals, charge.intervals + 1)] for charge in meter.charges]
        calendars = [edge for calendar in set(self.calendars) for span in calendar for edge in span]
        pools = [stretch.start for stretches in self.supplies.values() for stretch in stretches]
        groups = (self.price_spans.ravel(), np.concatenate(windows), calendars, pools)
        return [np.array(group, np.int64) for group in groups]


@dataclass(frozen=True, eq=False)
class Grid:
    """Cell `k` lies between `edges[k]` and `edges[k + 1]`. Any rising edges from 0 to `horizon.until` give a bound."""

    horizon: Horizon
    edges: Integers

    def __len__(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def hours(self) -> Floats:
        return np.diff(self.edges) / HOUR

    @cached_property
    def prices(self) -> Floats:
        """The lowest price of each cell. No machine is open where there is none."""
        starts, ends = self.horizon.price_spans.T
        marks = np.union1d(self.edges[:-1], starts[starts < self.edges[-1]])
        period = np.searchsorted(ends, marks, side="right")
        is_priced = np.append(starts, self.edges[-1])[period] <= marks
        prices = np.where(is_priced, np.append(self.horizon.prices, np.inf)[period], np.inf)
        return np.nan_to_num(np.minimum.reduceat(prices, np.searchsorted(marks, self.edges[:-1])), posinf=0.0)

    def edge_before(self, moment: int | Integers) -> Integers:
        """The number of the last edge that is not after the moment."""
        return np.maximum(np.searchsorted(self.edges, moment, side="right") - 1, 0)

    def edge_after(self, moment: int | Integers) -> Integers:
        """The number of the first edge that is not before the moment."""
        return np.minimum(np.searchsorted(self.edges, moment), len(self))


def running_total(spans: Iterable[Span] | Integers, moments: Integers, rates: Floats | float = 1.0) -> Floats:
    """Rate times seconds from hour 0 until each moment. The spans are sorted and do not overlap."""
    edges = np.array([(0, 0), *spans], np.int64)
    amounts = np.append(0, np.diff(edges[1:]).ravel() * rates)
    totals = np.cumsum(amounts)
    return np.interp(moments, edges.ravel(), np.column_stack([totals - amounts, totals]).ravel())


def choose_grid(horizon: Horizon, durations: Integers, most_cells: int) -> Grid:
    """Cells in step with the clock, as long as the durations allow, and longer if there would be too many."""
    common, fine = np.gcd.reduce(durations), np.median(durations) / _CELLS_PER_OPERATION
    longest_exact = HOUR // 2 if horizon.meter else HOUR
    exact = [step for step in _STEPS if common % step == 0 and step <= longest_exact]
    wanted = max([_STEPS[0], *exact, *(step for step in _STEPS if step <= fine)])
    fitting = [step for step in _STEPS if step >= wanted and horizon.until <= step * most_cells]
    step = fitting[0] if fitting else DAY * -(-horizon.until // (DAY * most_cells))
    wall = horizon.problem.clock.wall(0)
    since_midnight = wall.hour * HOUR + wall.minute * MINUTE + wall.second
    edges = np.union1d(np.arange(-since_midnight % step, horizon.until, step), [0, horizon.until])
    for marks in horizon.marks():
        finer = np.union1d(edges, marks.clip(0, horizon.until))
        if len(finer) <= 2 * most_cells:
            edges = finer
    return Grid(horizon, edges)
