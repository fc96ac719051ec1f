"""When machines are open, and the laying out of wall-clock rules in real time."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from rhfsp_core.model.clock import DAY, Clock
from rhfsp_core.model.problem import HOLIDAY, SUNDAY, Problem, Shift, TariffRow

Span = tuple[int, int]


class SteadyStretch(NamedTuple):
    """Real seconds without a clock change. Adding `lead` gives wall seconds since the first day's midnight."""

    start: int
    end: int
    lead: int


@lru_cache(maxsize=16)
def steady_stretches(clock: Clock, until: int) -> tuple[SteadyStretch, ...]:
    midnight = datetime.combine(clock.wall(0).date(), time())

    def lead_at(moment: int) -> int:
        return round((clock.wall(moment) - midnight).total_seconds()) - moment

    def first_change(moments: range) -> int:
        return moments[bisect_left(moments, True, key=lambda moment: lead_at(moment) != lead_at(moments[0]))]

    stretches, start, lead = [], 0, lead_at(0)
    for day in range(0, until, DAY):
        moments = range(day, min(day + DAY, until) + 1)
        if lead_at(moments[-1]) != lead:
            change = first_change(moments)
            stretches.append(SteadyStretch(start, change, lead))
            start, lead = change, lead_at(change)
    return (*stretches, SteadyStretch(start, until, lead))


def in_real_time(wall_start: int, wall_end: int, stretches: Iterable[SteadyStretch]) -> Iterator[Span]:
    """The real spans during which the wall clock is within the given one."""
    for stretch in stretches:
        start, end = max(stretch.start, wall_start - stretch.lead), min(stretch.end, wall_end - stretch.lead)
        if start < end:
            yield start, end


class DayKinds:
    """Which weekday, or holiday, each date counts as for the rows of one sheet."""

    def __init__(self, rows: Iterable[Shift | TariffRow], holidays: Collection[date]) -> None:
        self._holiday_kind = HOLIDAY if any(HOLIDAY in row.days for row in rows) else SUNDAY
        self._holidays = set(holidays)

    def includes(self, days: tuple[int, ...], day: date) -> bool:
        return not days or (self._holiday_kind if day in self._holidays else day.weekday()) in days


def merged(spans: Iterable[Span]) -> list[Span]:
    """Sorted spans, with those that touch or overlap made one."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif start < end:
            result.append((start, end))
    return result


def complement(spans: Iterable[Span], until: int) -> list[Span]:
    edges = [0, *(min(max(edge, 0), until) for span in merged(spans) for edge in span), until]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]


def parts_within(spans: Sequence[Span], start: int, end: int) -> Iterator[Span]:
    """The pieces of sorted, disjoint spans that lie between two moments."""
    index = bisect_right(spans, start, key=lambda span: span[1])
    while index < len(spans) and spans[index][0] < end and start < end:
        yield max(start, spans[index][0]), min(end, spans[index][1])
        index += 1


def open_spans(problem: Problem, until: int, unpriced: Sequence[Span] = ()) -> list[tuple[Span, ...]]:
    """For each machine, when it is open. Time without a price counts as closed."""
    by_rules: dict[object, tuple[Span, ...]] = {}
    result = []
    for machine in problem.machines:
        shifts = tuple(shift for shift in problem.shifts if machine.is_named_by(shift.target))
        down = tuple((row.start, row.end) for row in problem.downtime if machine.is_named_by(row.target))
        if (shifts, down) not in by_rules:
            off_shift = complement(_on_shift(problem, shifts, until), until) if shifts else []
            by_rules[shifts, down] = tuple(complement([*off_shift, *down, *unpriced], until))
        result.append(by_rules[shifts, down])
    return result


def _on_shift(problem: Problem, shifts: Sequence[Shift], until: int) -> Iterator[Span]:
    kinds, stretches = DayKinds(problem.shifts, problem.holidays), steady_stretches(problem.clock, until)
    first_day = problem.clock.wall(0).date()
    for day in range(-1, until // DAY + 3):
        for shift in shifts:
            if kinds.includes(shift.days, first_day + timedelta(days=day)):
                end = shift.end + DAY * (shift.end <= shift.start)
                yield from in_real_time(day * DAY + shift.start, day * DAY + end, stretches)
