"""When enough of each crew and tool is there, with nothing else to do."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache, cached_property

from rhfsp_core.model import limits
from rhfsp_core.model.calendar import Span, complement, open_spans, parts_within
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.pools import supply
from rhfsp_core.model.problem import Amounts, Problem

_LEEWAY = 1e-6
_WEEK = 7 * DAY


class Staffing:
    """It looks past everything that happens once, until the weeks or the seasons repeat."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        once = [row.end for rows in (problem.absences, problem.downtime, problem.upkeep) for row in rows]
        once += [((day - problem.clock.wall(0).date()).days + 1) * DAY for day in problem.holidays]
        repeats = 55 * _WEEK if any(row.season for row in problem.crews) else 3 * _WEEK
        self.until = min(limits.HORIZON_DAYS * DAY, max([0, *once]) + repeats)
        self._supply = cache(lambda name: supply(problem, name, self.until))
        self._short = cache(self._short_of)
        self._longest = cache(self._longest_work)
        self.most = cache(lambda name: max(stretch.there for stretch in self._supply(name)))
        """The most of a crew or a tool that is ever there."""

    def beyond(self, needs: Amounts) -> tuple[str, float] | None:
        """The first need that is more than there ever is."""
        return next(((name, amount) for name, amount in needs if amount > self.most(name) + _LEEWAY), None)

    def met(self, needs: Amounts) -> list[Span]:
        """When all these needs are met at once."""
        return complement((span for need in needs for span in self._short(*need)), self.until)

    def scarce(self, needs: Amounts) -> Amounts:
        """Those of the needs that are not met at all times."""
        return tuple(need for need in needs if self._short(*need))

    def longest(self, machine: int, needs: Amounts, at_first: Amounts, first_seconds: int) -> float:
        """The most seconds that one step can work on a machine, if it needs `at_first` for its first seconds."""
        alike, can_pause = self._first_alike[machine], self._problem.machines[machine].can_pause
        return self._longest(alike, can_pause, self.scarce(needs), self.scarce(at_first), first_seconds)

    def longest_changeover(self, machine: int, needs: Amounts) -> float:
        """The most seconds that a changeover can take. On any machine, it goes on after a closure."""
        return self._longest(self._first_alike[machine], True, self.scarce(needs), (), 0)

    def _short_of(self, name: str, amount: float) -> list[Span]:
        return [(stretch.start, stretch.end) for stretch in self._supply(name) if stretch.there + _LEEWAY < amount]

    @cached_property
    def _open(self) -> list[tuple[Span, ...]]:
        return open_spans(self._problem, self.until)

    @cached_property
    def _first_alike(self) -> list[int]:
        firsts: dict[object, int] = {}
        return [firsts.setdefault(spans, index) for index, spans in enumerate(self._open)]

    def _longest_work(
        self, machine: int, can_pause: bool, needs: Amounts, at_first: Amounts, first_seconds: int
    ) -> float:
        stretches = list(self._stretches(machine, can_pause, needs))
        longest = 0.0
        for start, end in self._stretches(machine, can_pause, at_first) if first_seconds else stretches:
            if end - start >= first_seconds:
                longest = max(longest, stretches[bisect_right(stretches, (start, math.inf)) - 1][1] - start)
        return longest

    def _stretches(self, machine: int, can_pause: bool, needs: Amounts) -> Iterator[tuple[int, float]]:
        """What one step may cover, in the machine's open seconds since hour 0. One that never ends has no end."""
        met = self.met(needs)
        worked, first, last, began, ended = 0, 0, None, 0, 0
        for opens, closes in self._open[machine]:
            for start, end in parts_within(met, opens, closes):
                if worked + start - opens != last or not (can_pause or start == ended):
                    if last is not None:
                        yield first, last
                    first, began = worked + start - opens, start
                last, ended = worked + end - opens, end
            worked += closes - opens
        if last is not None:
            goes_on = last == worked and (can_pause or ended == self.until) and self.until - began > _WEEK
            yield first, math.inf if goes_on else last
