"""Prices and opening times, laid out once for all the plans that end by some moment."""

from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rhfsp_core.model.calendar import open_spans
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.meter import Meter, is_metered, lay_out_meter
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.tariff import price_periods, unpriced_spans

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


class Rate:
    """Something per hour, such as kW or a price, that is constant between `edges` and 0 outside them."""

    def __init__(self, edges: Integers, levels: Floats) -> None:
        self.edges, self.levels = edges, levels
        self._totals = np.concatenate([[0.0], np.cumsum(levels * np.diff(edges) / HOUR)])

    @classmethod
    def of_spans(cls, starts: Integers, ends: Integers, levels: Floats) -> "Rate":
        """Spans that overlap add up."""
        edges, places = np.unique(np.concatenate([starts, ends, [0]]), return_inverse=True)
        steps = np.bincount(places, np.concatenate([levels, -levels, [0]]))
        return cls(edges, np.cumsum(steps, dtype=float)[:-1].round(9))

    def at(self, moments: ArrayLike) -> Floats:
        return np.concatenate([[0], self.levels, [0]])[np.searchsorted(self.edges, moments, side="right")]

    def between(self, starts: ArrayLike, ends: ArrayLike) -> Floats:
        """The rate times the hours."""
        first, last = (np.interp(np.asarray(each, float), self.edges, self._totals) for each in (starts, ends))
        return last - first

    def by_interval(self, edges: Integers) -> Floats:
        return self.between(edges[:-1], edges[1:])

    def means(self, edges: Integers) -> Floats:
        return self.by_interval(edges) * HOUR / np.diff(edges)

    def times(self, other: "Rate") -> "Rate":
        edges = np.union1d(self.edges, other.edges)
        return Rate(edges, self.at(edges[:-1]) * other.at(edges[:-1]))


class Timeline:
    def __init__(self, problem: Problem, makespan: int, until: int = 0) -> None:
        """`until` is for upkeep that ends after the makespan."""
        self.problem, self._makespan = problem, makespan
        # The last hour and the last interval of the meter are shown whole.
        self._until = max(makespan, until) + 2 * HOUR
        self.periods = price_periods(problem, self._until)
        self.open = open_spans(problem, self._until, unpriced_spans(self.periods, self._until))
        starts, ends = np.array([period[:2] for period in self.periods], np.int64).reshape(-1, 2).T
        self.price = Rate.of_spans(starts, ends, np.array([period.price for period in self.periods]))
        self._is_priced = Rate.of_spans(starts, ends, np.ones(len(starts)))
        # The distinct calendars stand end to end on one axis, so that one search serves every machine.
        calendars = {id(spans): spans for spans in self.open}
        offsets = {key: place * (self._until + 1) for place, key in enumerate(calendars)}
        self._offset = np.array([offsets[id(spans)] for spans in self.open], np.int64)
        edges = np.fromiter(chain.from_iterable(chain.from_iterable(calendars.values())), np.int64)
        edges += np.repeat(list(offsets.values()), [2 * len(spans) for spans in calendars.values()])
        self._opens, self._closes = edges[::2].copy(), edges[1::2].copy()

    @cached_property
    def meter(self) -> Meter | None:
        return lay_out_meter(self.problem, self._makespan) if is_metered(self.problem) else None

    def mean_prices(self, edges: Integers) -> Floats:
        """Over the priced time of each interval; NaN where there is none."""
        paid, hours = self.price.by_interval(edges), self._is_priced.by_interval(edges)
        return np.divide(paid, hours, out=np.full(len(paid), np.nan), where=hours > 1e-9)

    def open_parts(self, machines: Integers, starts: Integers, ends: Integers) -> tuple[Integers, Integers, Integers]:
        """The parts of each span in which its machine is open: the span's index, the start and the end."""
        offset = self._offset[machines]
        first = np.searchsorted(self._closes, starts + offset, side="right")
        counts = np.where(starts < ends, np.searchsorted(self._opens, ends + offset) - first, 0)
        source = np.repeat(np.arange(len(counts)), counts)
        span = np.arange(len(source)) + (first - np.cumsum(counts) + counts)[source]
        return (
            source,
            np.maximum(starts[source], self._opens[span] - offset[source]),
            np.minimum(ends[source], self._closes[span] - offset[source]),
        )
