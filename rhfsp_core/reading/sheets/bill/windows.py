"""When a row of Tariff, Site, Demand or Crews holds: between two clock times, on some days, in some seasons."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from rhfsp_core.model.clock import DAY, MINUTE, Clock
from rhfsp_core.model.problem import Season
from rhfsp_core.reading.columns.table import Row
from rhfsp_core.reading.sheets.rule_rows import clock_times
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.days import WHOLE_YEAR, days_of, next_days, rest_of_year, seasons_of
from rhfsp_core.workbook.values.moments import require_start
from rhfsp_core.workbook.values.names import words_of

_OTHER_MONTHS = re.compile(r"(all )?(other|remaining) months|rest of (the )?year|ubrige monate|其[余他]月份?")
_OTHER_DAYS = re.compile(r"(all )?(other|remaining) days|(ubrige|sonstige) tage")
_QUARTER_HOUR = 15 * MINUTE


class Window(NamedTuple):
    start: int
    end: int
    days: tuple[int, ...]
    season: Season | None


def read_windows(
    rows: Sequence[Row], clock: Clock, latest: int, is_all_day: Callable[[Row], bool]
) -> list[list[Window]]:
    """For each row, one window for each of its seasons. They mean nothing unless the row is still sound afterwards."""
    periods = [(0, DAY) if is_all_day(row) else clock_times(row, latest) for row in rows]
    days = [row.read("days", partial(_days, clock)) for row in rows]
    other_days = tuple(sorted({*range(7)}.difference(*(own or () for own in days))))
    starts, ends = {start % DAY for start, _ in periods}, {end % DAY for _, end in periods}
    seasons = [row.read("season", partial(_seasons, clock)) for row in rows]
    named = {season for own in seasons for season in own or () if season and season != WHOLE_YEAR}
    windows = []
    for row, (start, end), own_days, own_seasons in zip(rows, periods, days, seasons, strict=True):
        is_rest = _OTHER_DAYS.fullmatch(words_of(row.cell("days")))
        if is_rest and not other_days:
            row.fault("days", "The other rows leave no day over.", "Name the days, or delete the row.")
        when = other_days if is_rest else own_days or ()
        during = (None,) if own_seasons is None else own_seasons or rest_of_year(list(named))
        windows.append([Window(_round_start(start, ends), _round_end(end, starts), when, each) for each in during])
    return windows


def with_windows(rows: Sequence[Row], clock: Clock) -> Iterator[tuple[Row, list[Window]]]:
    """Without `from` and `to`, a row holds for the whole day."""
    all_windows = read_windows(rows, clock, DAY, lambda row: {row.cell("from"), row.cell("to")} <= {None, "-", "–"})
    for row, windows in zip(rows, all_windows, strict=True):
        yield (
            row,
            [each._replace(start=0, days=next_days(each.days)) if each.start == DAY else each for each in windows],
        )


def _days(clock: Clock, cell: Cell) -> tuple[int, ...]:
    """Empty also for the days that no other row names."""
    is_rest = _OTHER_DAYS.fullmatch(words_of(cell))
    days = () if is_rest else days_of(cell)
    if days or is_rest:
        require_start(clock, "This row names days of the week")
    return days


def _seasons(clock: Clock, cell: Cell) -> tuple[Season | None, ...]:
    """Empty for the months that no other row names."""
    seasons = () if _OTHER_MONTHS.fullmatch(words_of(cell)) else seasons_of(cell)
    if seasons == (WHOLE_YEAR,) and clock.start is None:
        return (None,)
    if any(seasons):
        require_start(clock, "This row names a season")
    return seasons


def _round_end(end: int, starts: set[int]) -> int:
    """06:59 names the last minute of a period that ends at 07:00, unless another row starts then."""
    short = -end % _QUARTER_HOUR
    return end + short if short in (1, MINUTE) and end % DAY not in starts else end


def _round_start(start: int, ends: set[int]) -> int:
    """07:01 names the first minute of a period that follows one which ends at 07:00."""
    over = start % _QUARTER_HOUR
    return start - over if over in (1, MINUTE) and start % DAY not in ends and (start - over) % DAY in ends else start
