"""The site's meter: its limit, what solar saves, and the demand charges."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from rhfsp_core.model.clock import DAY, HOUR, MINUTE
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.problem import DemandRow, Problem
from rhfsp_core.verifier.placed import Placed
from rhfsp_core.verifier.prices import Prices
from rhfsp_core.verifier.spans import Piece, Span, Spans, added_up
from rhfsp_core.verifier.wall_clock import WallClock

_LIMIT_TOLERANCE_KW = 1e-3
_NO_LOAD_KW = 1e-6
_LONGEST_PERIOD = {"day": 2 * DAY, "month": 32 * DAY, "year": 367 * DAY}
_DATE_PARTS = {"day": 3, "month": 2, "year": 1}


class SiteMeter:
    """Intervals follow the clock, and are numbered from the one that holds hour 0."""

    def __init__(self, problem: Problem, prices: Prices, until: int) -> None:
        self._problem, self._prices, self._until = problem, prices, until
        self._length, wall = problem.meter_minutes * MINUTE, problem.clock.wall(0)
        self._before_start = (wall.minute * MINUTE + wall.second) % self._length
        # A floor looks ahead to the end of its billing period.
        reach = until + max((_LONGEST_PERIOD[row.per] for row in problem.demand), default=0)
        self._end = self._span(self._touching(0, reach)[-1])[1]
        stretches = WallClock(problem, problem.site).stretches(problem.site, self._end)
        self._site_rows = [(start, end, row) for start, end, _, rows in stretches for row in rows]
        self._site_kw = self._other_load_less_solar()
        self._limits: dict[int, float] = {}
        for start, end, kw in [*self._repeating("limit_kw"), *self._dated("limit_kw")]:
            for interval in self._touching(start, min(end, until + self._length)):
                self._limits[interval] = min(kw, self._limits.get(interval, math.inf))

    def mean_kw(self, load: Iterable[Piece]) -> dict[int, float]:
        """By interval in which there is any."""
        return {interval: total / self._length for interval, total in self._totals(added_up(load)).items()}

    def check_limit(self, load: dict[int, float], placed: Placed) -> None:
        for interval, kw in load.items() if self._limits else ():
            total, limit = kw + self._site_kw.get(interval, 0.0), self._limits.get(interval, math.inf)
            if kw > _NO_LOAD_KW and total > limit + _LIMIT_TOLERANCE_KW:
                start, end = self._span(interval)
                raise BrokenPlanError(
                    f"At {placed.when(start)} the site draws {round(total, 3):,.10g} kW, above its limit of"
                    f" {limit:,.10g} kW, with {_at_work(placed, start, end)}."
                )

    def solar_energy(self, load: dict[int, float]) -> Iterator[tuple[Span, float]]:
        """The kWh that the load takes from the surplus, in each interval that has one."""
        for interval, kw in load.items():
            if (surplus := -self._site_kw.get(interval, 0.0)) > 0 and kw > _NO_LOAD_KW:
                yield self._span(interval), min(kw, surplus) * self._length / HOUR

    def solar_saving(self, load: dict[int, float]) -> float:
        """Energy up to the surplus costs the feed-in price instead of the interval's mean price."""
        return sum(
            kwh * (self._prices.between(*span) / self._prices.priced.seconds(*span) - self._problem.feed_in_price)
            for span, kwh in self.solar_energy(load)
        )

    def demand_charges(self, load: dict[int, float]) -> float:
        """An interval without load from the plan cannot pass the floor."""
        total = 0.0
        for terms, floor, intervals in self._charges:
            peak = max((load[each] + self._site_kw.get(each, 0.0) for each in intervals if each in load), default=floor)
            total += terms.price_per_kw * terms.share * max(0.0, peak - floor)
        return total

    @cached_property
    def _charges(self) -> list[tuple[DemandRow, float, list[int]]]:
        """For each charge and billing period: its terms, its floor, and the intervals that a plan could load."""
        demand, charges = self._problem.demand, []
        wall_clock, last = WallClock(self._problem, demand), self._touching(0, self._until)[-1]
        for name, terms in {row.name: row for row in demand}.items():
            by_period: dict[tuple[int, ...], list[int]] = defaultdict(list)
            for start, end, day, rows in wall_clock.stretches([row for row in demand if row.name == name], self._end):
                if rows:
                    by_period[(day.year, day.month, day.day)[: _DATE_PARTS[terms.per]]] += self._touching(start, end)
            present = self._problem.clock.wall(0).timetuple()[: _DATE_PARTS[terms.per]]
            for period, intervals in by_period.items():
                paid_kw = terms.paid_kw(period <= present)
                floor = max(paid_kw, *(self._site_kw.get(interval, 0.0) for interval in intervals))
                charges.append((terms, floor, [interval for interval in intervals if interval <= last]))
        return charges

    def _other_load_less_solar(self) -> dict[int, float]:
        """Rows of one sheet add up, and Forecast replaces Site. The first interval's mean is that from hour 0 on."""
        pieces: list[Piece] = []
        for column, sign in (("other_kw", 1), ("solar_kw", -1)):
            dated = self._dated(column)
            undated = Spans(Spans((start, end) for start, end, _ in dated).gaps(0, self._end))
            both = [*dated, *undated.parts_of(added_up(self._repeating(column)))]
            pieces += [(start, end, sign * kw) for start, end, kw in both]
        return {
            interval: total / (self._length if interval else self._length - self._before_start)
            for interval, total in self._totals(pieces).items()
        }

    def _repeating(self, column: str) -> list[Piece]:
        return [(start, end, kw) for start, end, row in self._site_rows if (kw := getattr(row, column)) is not None]

    def _dated(self, column: str) -> list[Piece]:
        rows = ((max(0, row.start), min(row.end, self._end), getattr(row, column)) for row in self._problem.forecast)
        return [(start, end, kw) for start, end, kw in rows if kw is not None and start < end]

    def _totals(self, pieces: Iterable[Piece]) -> dict[int, float]:
        """kW times seconds, by interval."""
        totals: dict[int, float] = defaultdict(float)
        for start, end, kw in pieces:
            interval, since = divmod(start + self._before_start, self._length)
            room, left = self._length - since, end - start
            while left > room:
                totals[interval] += kw * room
                interval, left, room = interval + 1, left - room, self._length
            totals[interval] += kw * left
        return totals

    def _touching(self, start: int, end: int) -> range:
        first, last = ((moment + self._before_start) // self._length for moment in (start, end - 1))
        return range(first, last + 1) if start < end else range(0)

    def _span(self, interval: int) -> tuple[int, int]:
        start = interval * self._length - self._before_start
        return max(0, start), start + self._length


def _at_work(placed: Placed, start: int, end: int) -> str:
    problem = placed.problem
    working = [
        (operation.power_on(machine := problem.machines[placed.machines[index]]), placed.name(index), machine.name)
        for index, operation in enumerate(problem.operations)
        if placed.starts[index] < end and placed.ends[index] > start
    ]
    working.sort(key=lambda entry: -entry[0])
    named = ", ".join(f"{name} on {machine} ({kw:,.10g} kW)" for kw, name, machine in working[:3])
    return named + f" and {len(working) - 3} more" * (len(working) > 3) or "machines idling or warming up"
