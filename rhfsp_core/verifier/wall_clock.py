"""Repeating rows: days, holidays, seasons and clock changes.

Where the engine lays rows out forwards from their days, this asks of each moment what the wall clock shows and which
rows hold then.
"""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache
from itertools import pairwise
from typing import Generic, TypeVar

from rhfsp_core.model.clock import DAY, Clock
from rhfsp_core.model.problem import HOLIDAY, SUNDAY, CrewRow, DemandRow, Problem, Season, Shift, SiteRow, TariffRow

Row = TypeVar("Row", Shift, TariffRow, SiteRow, DemandRow, CrewRow)


@lru_cache(maxsize=8)
def _leads(clock: Clock, until: int) -> list[tuple[int, int, int]]:
    """(start, end, lead) between clock changes. A moment plus its lead is wall seconds since the first midnight."""
    midnight = datetime.combine(clock.wall(0).date(), time())

    def lead(moment: int) -> int:
        return round((clock.wall(moment) - midnight).total_seconds()) - moment

    changes = []
    for before, after in pairwise([*range(0, until, DAY), until]):
        if lead(before) != lead(after):
            while after - before > 1:
                middle = (before + after) // 2
                before, after = (middle, after) if lead(middle) == lead(before) else (before, middle)
            changes.append(after)
    return [(start, end, lead(start)) for start, end in pairwise([0, *changes, until]) if start < end]


class WallClock(Generic[Row]):
    """The rows of one sheet on the plant's clock."""

    def __init__(self, problem: Problem, sheet: Sequence[Row]) -> None:
        self._clock, self._first_day = problem.clock, problem.clock.wall(0).date()
        self._holidays = set(problem.holidays)
        self._holiday_counts_as = HOLIDAY if any(HOLIDAY in row.days for row in sheet) else SUNDAY
        self._cycle = max([DAY, *(row.end for row in sheet)])

    def stretches(self, rows: Sequence[Row], until: int) -> Iterator[tuple[int, int, date, list[Row]]]:
        """Cut time wherever a row or a day could begin or end. Yields start, end, the date and the rows that hold."""
        cycle = self._cycle
        marks: set[int] = {0} | {edge % cycle for row in rows for edge in (row.start, row.end)}

        @cache
        def covering(time_in_cycle: int) -> list[tuple[Row, int]]:
            since = ((row, (time_in_cycle - row.start) % cycle) for row in rows)
            return [(row, seconds) for row, seconds in since if seconds <= (row.end - row.start - 1) % cycle]

        for first, last, lead in _leads(self._clock, until):
            turns = range((first + lead) // cycle * cycle, last + lead, cycle)
            edges = {first, last} | {turn + mark - lead for turn in turns for mark in marks}
            for start, end in pairwise(sorted([edge for edge in edges if first <= edge <= last])):
                wall = start + lead
                holding = [
                    row for row, since in covering(wall % cycle) if self._begins_on(row, self._day(wall - since))
                ]
                yield start, end, self._day(wall), holding

    def _day(self, wall: int) -> date:
        return self._first_day + timedelta(days=wall // DAY)

    def _begins_on(self, row: Row, day: date) -> bool:
        if row.days and (self._holiday_counts_as if day in self._holidays else day.weekday()) not in row.days:
            return False
        return isinstance(row, Shift) or row.season is None or _in_season(row.season, day)


def _in_season(season: Season, day: date) -> bool:
    first, last, today = (31 * month + number for month, number in (*season, (day.month, day.day)))
    return (today - first) % 403 <= (last - first) % 403
