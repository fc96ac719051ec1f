"""Dates and times in their usual spellings."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple

from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import folded, words_of
from rhfsp_core.workbook.values.zones import fixed_zone

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
DATE_ORDER = Question("date-order", "In dates such as 03/04/2027, which comes first?", (DAY_FIRST, MONTH_FIRST))

_MONTHS = (
    "january januar janvier enero jänner gennaio", "february februar février febrero febbraio",
    "march märz mrz mars marzo", "april avril abril aprile", "may mai mayo maggio", "june juni juin junio giugno",
    "july juli juillet julio luglio", "august août agosto", "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre", "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
)  # fmt: skip
_DAY = re.compile(
    r"(?:[a-z]{2,10}\.?,? )??("
    r"\d{4}[-/.年] ?\d\d?[-/.月] ?\d\d?日?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d)(?!\d)|20\d\d[01]\d[0-3]\d(?!\d)"
    r"|\d\d?(?:st|nd|rd|th)?[-. ]*[^\W\d]{3,10}[-., ]*(?:\d{4}|\d\d(?![\d:]))|[^\W\d]{3,10}\.? \d\d?(?:st|nd|rd|th)?,?"
    r" \d{4})"
)
_DAY_IN_PROSE = re.compile(rf"(?<![a-z\d]){_DAY.pattern}")
_TIME = re.compile(
    r"[t,; ]*(\d\d?)(?:[:.h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(?= ?[ap]))(?: ?([ap])\.?m\.?)?(?: uhr)? ?\(?(.*?)\)?"
)
_EITHER_ORDER = re.compile(r"(?<![\w/-])\d\d?[-/]\d\d?[-/]\d{2,4}")
_YEARS = range(1971, 2200)


class Stamp(NamedTuple):
    """A date as written. `first` and `second` are month and day, unless `order` is open or says otherwise."""

    year: int
    first: int
    second: int
    order: str | None = MONTH_FIRST
    seconds: int | None = None
    """None for a date alone."""
    offset: tzinfo | None = None

    def wall(self, date_order: str | None) -> datetime:
        order = self.order or (date_order if self.first != self.second else MONTH_FIRST)
        if order is None:
            what = f"In {self.first:02}/{self.second:02}/{self.year}, either number could be the day."
            raise UnreadableError(what, "Say which comes first, or write dates as 2027-01-31.", DATE_ORDER)
        month, day = (self.first, self.second) if order == MONTH_FIRST else (self.second, self.first)
        try:
            if self.year in _YEARS:
                return datetime(self.year, month, day) + timedelta(seconds=self.seconds or 0)
        except ValueError:
            pass
        raise UnreadableError(
            f"There is no day {day} in month {month} of {self.year} to plan for.", "Correct the date."
        )


def month_number(word: str) -> int | None:
    word = words_of(word)
    found = [n for n, names in enumerate(_MONTHS, 1) if any(name.startswith(word) for name in words_of(names).split())]
    return found[0] if len(found) == 1 and len(word) >= 3 else None


def stamp_of(cell: Cell) -> Stamp | None:
    """None where the cell is not a date."""
    if isinstance(cell, datetime):
        rounded = round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6)
        return Stamp(cell.year, cell.month, cell.day, MONTH_FIRST, rounded, cell.tzinfo)
    if isinstance(cell, date):
        return Stamp(cell.year, cell.month, cell.day)
    return _written_stamp(cell) if isinstance(cell, str) else None


def dates_within(cell: Cell) -> list[Cell]:
    """The days that a title names, without their times."""
    if isinstance(cell, date):
        return [cell.date() if isinstance(cell, datetime) else cell]
    found = _DAY_IN_PROSE.findall(folded(cell)[:300]) if isinstance(cell, str) else []
    return [text for text in found if stamp_of(text)]


# In a series, each row's end is the next row's start.
@lru_cache(maxsize=8)
def _written_stamp(cell: str) -> Stamp | None:
    if not (found := _DAY.match(text := cell.lower() if cell.isascii() else folded(cell))):
        return None
    day, rest = _day(found[1]), text[found.end() :]
    clock = _time(rest) if rest else (None, None)
    return Stamp(*day, *clock) if day and clock else None


@lru_cache(maxsize=2048)
def _day(text: str) -> tuple[int, int, int, str | None] | None:
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    if len(numbers) == 1:
        return numbers[0] // 10_000, numbers[0] // 100 % 100, numbers[0] % 100, MONTH_FIRST
    year = numbers[-1] + 2000 * (numbers[-1] < 100)
    if len(numbers) == 2:
        month = month_number(re.sub(r"\d+(st|nd|rd|th)?", "", text))
        return (year, month, numbers[0], MONTH_FIRST) if month else None
    if numbers[0] > 99:
        return numbers[0], numbers[1], numbers[2], MONTH_FIRST
    if numbers[1] > 12:
        return year, numbers[0], numbers[1], MONTH_FIRST
    # Dates with points are written day first everywhere.
    return year, numbers[0], numbers[1], DAY_FIRST if numbers[0] > 12 or "." in text else None


@lru_cache(maxsize=2048)
def _time(text: str) -> tuple[int, tzinfo | None] | None:
    parts = _TIME.fullmatch(text[:60])
    if not parts:
        return None
    hour, minute, second = (int(part or 0) for part in parts.groups()[:3])
    offset = fixed_zone(parts[5]) if parts[5] else None
    half_of_day = parts[4]
    latest = (12, 59, 59) if half_of_day else (24, 0, 0)
    if (hour, minute, second) > latest or max(minute, second) > 59 or (parts[5] and not offset):
        return None
    if half_of_day:
        hour = hour % 12 + (12 if half_of_day == "p" else 0)
    return hour * 3600 + minute * 60 + second, offset


def evident_order(cells: Iterable[Cell]) -> str | None:
    """The order of day and month in dates such as 03/04/2027, if those that leave no doubt all agree."""
    texts = {found[0] for cell in cells if isinstance(cell, str) and (found := _EITHER_ORDER.search(cell))}
    orders = {stamp.order for stamp in map(stamp_of, texts) if stamp and stamp.order}
    return orders.pop() if len(orders) == 1 else None
