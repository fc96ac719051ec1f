"""What the site's meter sees besides the plan, interval by interval: other load, solar, the limit and the charges."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rhfsp_core.model.calendar import Span, merged, repeated
from rhfsp_core.model.clock import MINUTE, Clock
from rhfsp_core.model.problem import DemandRow, Problem

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


class Charge(NamedTuple):
    """One demand charge in one billing period."""

    name: str
    first_day: date
    price_per_kw: float
    """Times the charge's `share`."""
    floor_kw: float
    """What would be paid for anyway."""
    intervals: Integers
    """Those of the meter that touch the window, in order."""


class Meter(NamedTuple):
    """Intervals follow the clock, so the first may begin before hour 0. Its site figures are those from hour 0 on."""

    edges: Integers
    other_kw: Floats
    solar_kw: Floats
    limit_kw: Floats
    """Infinite where there is none."""
    charges: list[Charge]

    @property
    def site_kw(self) -> Floats:
        return self.other_kw - self.solar_kw


def is_metered(problem: Problem) -> bool:
    """Whether anything depends on the load of the whole site."""
    return bool(problem.site or problem.forecast or problem.demand)


def lay_out_meter(problem: Problem, until: int) -> Meter:
    """The intervals that reach to `until`. Floors look further, to the end of their billing periods."""
    clock, length = problem.clock, problem.meter_minutes * MINUTE
    first = -((clock.wall(0).minute * MINUTE + clock.wall(0).second) % length)
    periods = {row.per: list(_billing_periods(clock, row.per, until)) for row in problem.demand}
    furthest = max([until, 1, *(each[-1][1][1] for each in periods.values())])
    edges = np.arange(first, furthest + length, length)
    rows = list(repeated(problem, problem.site, problem.site, int(edges[-1])))
    dated = [((row.start, row.end), row) for row in problem.forecast]
    other, solar = (mean_kw(edges, _column(rows, name), _column(dated, name)) for name in ("other_kw", "solar_kw"))
    limit = np.full(len(other), np.inf)
    for span, kw in [*_column(rows, "limit_kw"), *_column(dated, "limit_kw")]:
        touched = limit[_touching(edges, span)]
        np.minimum(touched, kw, out=touched)
    count = max(1, int(np.searchsorted(edges, until)))
    charges = [
        charge._replace(intervals=charge.intervals[charge.intervals < count])
        for terms in {row.name: row for row in problem.demand}.values()
        for charge in _charges(problem, terms, periods[terms.per], edges, other - solar)
        if charge.intervals[0] < count
    ]
    return Meter(edges[: count + 1], other[:count], solar[:count], limit[:count], charges)


def _column(rows: Iterable[tuple[Span, object]], name: str) -> list[tuple[Span, float]]:
    return [(span, kw) for span, row in rows if (kw := getattr(row, name)) is not None]


def _touching(edges: Integers, span: Span) -> slice:
    first, length, (start, end) = int(edges[0]), int(edges[1] - edges[0]), span
    return slice((max(0, start) - first) // length, -((first - end) // length) if end > 0 else 0)


def mean_kw(
    edges: Integers, repeating: Sequence[tuple[Span, float]], dated: Sequence[tuple[Span, float]] = ()
) -> Floats:
    """Rows of one sheet add up, and dated ones replace the repeating."""
    spans = np.array([span for span, _ in [*repeating, *dated]], np.int64).reshape(-1, 2).clip(0, edges[-1])
    marks = np.union1d(edges.clip(0), spans)
    starts, ends = np.searchsorted(marks, spans).T

    def total(rows: slice, values: Sequence[float]) -> Floats:
        steps = np.bincount(starts[rows], values, len(marks)) - np.bincount(ends[rows], values, len(marks))
        return np.cumsum(steps)[:-1].round(9)

    own, of_dated = slice(len(repeating)), slice(len(repeating), None)
    is_dated = total(of_dated, [1.0] * len(dated)) > 0
    kw = np.where(is_dated, total(of_dated, [kw for _, kw in dated]), total(own, [kw for _, kw in repeating]))
    return np.add.reduceat(kw * np.diff(marks), np.searchsorted(marks, edges[:-1])) / np.diff(edges.clip(0))


def _billing_periods(clock: Clock, per: str, until: int) -> Iterator[tuple[date, Span]]:
    today = clock.wall(0).date()
    days = [{"day": today, "month": today.replace(day=1), "year": today.replace(month=1, day=1)}[per]]
    starts = [0]
    while starts[-1] < max(until, 1):
        later = days[-1] + timedelta(days={"day": 1, "month": 31, "year": 366}[per])
        days.append(later if per == "day" else later.replace(day=1))
        starts.append(clock.seconds(datetime.combine(days[-1], time(), clock.zone)))
    return zip(days, pairwise(starts), strict=False)


def _charges(
    problem: Problem, terms: DemandRow, periods: Sequence[tuple[date, Span]], edges: Integers, site_kw: Floats
) -> Iterator[Charge]:
    rows, in_window = [row for row in problem.demand if row.name == terms.name], np.zeros(len(site_kw), np.bool_)
    for span in merged(span for span, _ in repeated(problem, rows, problem.demand, int(edges[-1]))):
        in_window[_touching(edges, span)] = True
    for first_day, span in periods:
        period = _touching(edges, span)
        if len(intervals := period.start + np.flatnonzero(in_window[period])):
            floor = max(terms.paid_kw(span[0] == 0), float(site_kw[intervals].max()))
            yield Charge(terms.name, first_day, terms.price_per_kw * terms.share, floor, intervals)
