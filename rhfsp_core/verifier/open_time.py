"""When each machine is open: on shift, not down, and with a price."""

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


def calendars(problem: Problem, prices: Prices, until: int) -> list[Calendar]:
    """By machine."""
    wall_clock = WallClock(problem, problem.shifts)
    shifts: dict[str | None, set[Shift]] = defaultdict(set)
    downtime: dict[str | None, list[Span]] = defaultdict(list)
    for shift in problem.shifts:
        shifts[shift.target].add(Shift(None, shift.start, shift.end, shift.days))
    for row in problem.downtime:
        downtime[row.target].append((row.start, row.end))
    unusable = [*prices.priced.gaps(0, until), *downtime[None]]

    @cache
    def usual(rows: frozenset[Shift]) -> Spans:
        stretches = wall_clock.stretches(list(rows), until) if rows else ()
        off_shift = [(start, end) for start, end, _, holding in stretches if not holding]
        return Spans(Spans([*off_shift, *unusable]).gaps(0, until))

    @cache
    def calendar(rows: frozenset[Shift], down: tuple[Span, ...]) -> Calendar:
        return Calendar(usual(rows), Spans(part for span in down for part in usual(rows).within(*span)))

    return [
        calendar(
            frozenset(shifts[None] | shifts[machine.stage] | shifts[machine.name]),
            (*downtime[machine.stage], *downtime[machine.name]),
        )
        for machine in problem.machines
    ]
