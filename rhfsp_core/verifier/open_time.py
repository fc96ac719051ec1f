"""When each machine is open: on shift, not down, with a price, and with a row for each crew that it needs."""

from bisect import bisect_left
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from rhfsp_core.model.problem import Problem, Shift
from rhfsp_core.verifier.prices import Prices
from rhfsp_core.verifier.spans import Span, Spans
from rhfsp_core.verifier.wall_clock import WallClock


class Calendar(NamedTuple):
    """Machines share `usual`. `lost` is the part of it that one machine's own downtime takes away."""

    usual: Spans
    lost: Spans

    def open_seconds(self, start: int, end: int) -> int:
        return self.usual.seconds(start, end) - self.lost.seconds(start, end)

    def open_parts(self, start: int, end: int) -> list[Span]:
        parts = list(self.usual.within(start, end)) if start < end else []
        return [piece for part in parts for piece in self.lost.gaps(*part)] if self.lost else parts

    def last_open_parts(self, end: int, seconds: int) -> list[Span]:
        """The last open time before a moment. There must be that much since hour 0."""
        too_late = bisect_left(range(end + 1), True, key=lambda start: self.open_seconds(start, end) < seconds)
        return self.open_parts(too_late - 1, end)


def calendars(problem: Problem, prices: Prices, until: int) -> list[Calendar]:
    """The calendar of each machine."""
    wall_clock = WallClock(problem, problem.shifts)
    shifts: dict[str | None, set[Shift]] = defaultdict(set)
    downtime: dict[str | None, list[Span]] = defaultdict(list)
    for shift in problem.shifts:
        shifts[shift.target].add(Shift(None, shift.start, shift.end, shift.days))
    for row in problem.downtime:
        downtime[row.target].append((row.start, row.end))
    unusable = [*prices.priced.gaps(0, until), *downtime[None]]

    crew_clock, crews = WallClock(problem, problem.crews), {row.name for row in problem.crews}

    @cache
    def without_row(crew: str) -> list[Span]:
        stretches = crew_clock.stretches([row for row in problem.crews if row.name == crew], until)
        return [(start, end) for start, end, _, holding in stretches if not holding]

    @cache
    def usual(rows: frozenset[Shift], needed: frozenset[str]) -> Spans:
        stretches = wall_clock.stretches(list(rows), until) if rows else ()
        off_shift = [(start, end) for start, end, _, holding in stretches if not holding]
        unstaffed = [span for crew in needed for span in without_row(crew)]
        return Spans(Spans([*off_shift, *unstaffed, *unusable]).gaps(0, until))

    @cache
    def calendar(rows: frozenset[Shift], needed: frozenset[str], down: tuple[Span, ...]) -> Calendar:
        spans = usual(rows, needed)
        return Calendar(spans, Spans(part for span in down for part in spans.within(*span)))

    return [
        calendar(
            frozenset(shifts[None] | shifts[machine.stage] | shifts[machine.name]),
            frozenset(name for name, _ in machine.needs if name in crews),
            (*downtime[machine.stage], *downtime[machine.name]),
        )
        for machine in problem.machines
    ]
