"""When machines are open, and the laying out of wall-clock rules in real time."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache
from typing import NamedTuple, TypeVar

from rhfsp_core.model.clock import DAY, Clock
from rhfsp_core.model.problem import (
    HOLIDAY,
    SUNDAY,
    Amounts,
    Changeover,
    CrewRow,
    DemandRow,
    Downtime,
    Machine,
    Problem,
    Season,
    Shift,
    SiteRow,
    TariffRow,
)

Span = tuple[int, int]
Row = TypeVar("Row", Shift, SiteRow, DemandRow, CrewRow)
Targeted = TypeVar("Targeted", Shift, Downtime, Changeover)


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

    def __init__(
        self, rows: Iterable[Shift | TariffRow | SiteRow | DemandRow | CrewRow], holidays: Collection[date]
    ) -> None:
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


def first_seconds(spans: Iterable[Span], seconds: int) -> list[Span]:
    """The first pieces of sorted spans, as long as that in all."""
    parts = []
    for start, end in spans:
        if seconds <= 0:
            break
        parts.append((start, min(end, start + seconds)))
        seconds -= end - start
    return parts


def last_seconds(spans: Sequence[Span], seconds: int) -> list[Span]:
    """The last pieces of sorted spans, as long as that in all."""
    parts = []
    for start, end in reversed(spans):
        if seconds > 0:
            parts.append((max(start, end - seconds), end))
            seconds -= end - start
    return parts[::-1]


def in_season(season: Season | None, day: date) -> bool:
    if season is None:
        return True
    first, last = season
    today = (day.month, day.day)
    return first <= today <= last if first <= last else today >= first or today <= last


def repeated(problem: Problem, rows: Sequence[Row], sheet: Sequence[Row], until: int) -> Iterator[tuple[Span, Row]]:
    """Each real span in which one of `rows` holds. They are all or some of `sheet`, whose holiday rows count."""
    kinds, stretches = DayKinds(sheet, problem.holidays), steady_stretches(problem.clock, until)
    first_day = problem.clock.wall(0).date()
    for number in range(-1, until // DAY + 3) if rows else ():
        day = first_day + timedelta(days=number)
        for row in rows:
            if kinds.includes(row.days, day) and (isinstance(row, Shift) or in_season(row.season, day)):
                end = row.end + DAY * (row.end <= row.start)
                for span in in_real_time(number * DAY + row.start, number * DAY + end, stretches):
                    yield span, row


def rows_by_machine(machines: Sequence[Machine], rows: Iterable[Targeted]) -> list[tuple[Targeted, ...]]:
    """For each machine the rows that name all machines, then its stage, then itself."""
    by_target: dict[str | None, list[Targeted]] = {}
    for row in rows:
        by_target.setdefault(row.target, []).append(row)
    return [
        tuple(row for name in dict.fromkeys((None, machine.stage, machine.name)) for row in by_target.get(name, ()))
        for machine in machines
    ]


def unstaffed(problem: Problem, crew: str, until: int) -> list[Span]:
    """When no row of a crew holds. A tool's name gives no spans."""
    rows = [row for row in problem.crews if row.name == crew]
    return complement((span for span, _ in repeated(problem, rows, problem.crews, until)), until) if rows else []


def open_spans(problem: Problem, until: int, unpriced: Sequence[Span] = ()) -> list[tuple[Span, ...]]:
    """For each machine, when it is open. It is closed without a price, and while a crew that it needs has no row."""

    @cache
    def off_shift(shifts: tuple[Shift, ...]) -> list[Span]:
        on_shift = (span for span, _ in repeated(problem, shifts, problem.shifts, until))
        return complement(on_shift, until) if shifts else []

    @cache
    def calendar(shifts: tuple[Shift, ...], down: tuple[Span, ...], needs: Amounts) -> tuple[Span, ...]:
        without_crew = [span for name, _ in needs for span in unstaffed(problem, name, until)]
        return tuple(complement([*off_shift(shifts), *down, *unpriced, *without_crew], until))

    shifts, downtime = (
        rows_by_machine(problem.machines, problem.shifts),
        rows_by_machine(problem.machines, problem.downtime),
    )
    return [
        calendar(own, tuple((row.start, row.end) for row in down), machine.needs)
        for own, down, machine in zip(shifts, downtime, problem.machines, strict=True)
    ]
