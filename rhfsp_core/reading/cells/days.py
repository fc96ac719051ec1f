"""Days of the week and seasons, read and written."""

import re
from calendar import monthrange

from rhfsp_core.model.clock import MONTH_NAMES, WEEKDAY_NAMES
from rhfsp_core.model.problem import HOLIDAY, Season
from rhfsp_core.reading.cells.dates import month_number
from rhfsp_core.reading.cells.grid import Cell
from rhfsp_core.reading.cells.names import folded, refuse_error_value, shown
from rhfsp_core.reading.faults_and_notes import UnreadableError

RANGE_MARK = re.compile(r" ?(?:[-–—~]|\.\.| to | bis | through | until ) ?")
_WEEKDAYS = (
    "monday montag",
    "tuesday dienstag",
    "wednesday mittwoch",
    "thursday donnerstag",
    "friday freitag",
    "saturday samstag",
    "sunday sonntag",
)
_GROUPS = {
    **dict.fromkeys(["weekday", "workday", "working day", "business day", "werktag"], range(5)),
    **dict.fromkeys(["weekend", "wochenende"], range(5, 7)),
    **dict.fromkeys(
        ["holiday", "public holiday", "bank holiday", "feiertag", "feiertage"], range(HOLIDAY, HOLIDAY + 1)
    ),
}
_ALWAYS = {"all", "any", "daily", "every day", "everyday", "all days", "täglich", "all year", "*"}
_LEAP_YEAR = 2024


def days_of(cell: Cell) -> tuple[int, ...]:
    refuse_error_value(cell)
    if folded(cell) in _ALWAYS:
        return ()
    days: set[int] = set()
    for part in filter(None, map(str.strip, re.split(r"[,;/&+]| and | und ", folded(cell).replace(".", "")))):
        if group := _GROUPS.get(part) or _GROUPS.get(part.removesuffix("s")):
            days.update(group)
        elif len(ends := RANGE_MARK.split(part)) == 2:
            first, last = (_weekday(end, cell) for end in ends)
            days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
        else:
            days.update(_weekday(word, cell) for word in part.split())
    return tuple(sorted(days)) or (_weekday("", cell),)


def _weekday(word: str, cell: Cell) -> int:
    word = word.removesuffix("s") if len(word) > 3 else word
    for day, names in enumerate(_WEEKDAYS):
        if len(word) >= 2 and any(name.startswith(word) for name in names.split()):
            return day
    raise UnreadableError(f"{shown(cell)} does not name days.", "Write them as Mon-Fri; Sat, Sun; weekdays or holiday.")


def days_text(days: tuple[int, ...]) -> str | None:
    weekdays = [day for day in days if day != HOLIDAY]
    names = [WEEKDAY_NAMES[day] for day in weekdays]
    if len(weekdays) > 2 and weekdays[-1] - weekdays[0] == len(weekdays) - 1:
        names = [f"{names[0]}-{names[-1]}"]
    if HOLIDAY in days:
        names.append("holiday")
    return ", ".join(names) or None


def season_of(cell: Cell) -> Season | None:
    refuse_error_value(cell)
    if folded(cell) in _ALWAYS:
        return None
    ends = [_day_of_year(end) for end in RANGE_MARK.split(folded(cell))] if isinstance(cell, str) else []
    if not 1 <= len(ends) <= 2 or not (first := ends[0]) or not (last := ends[-1]):
        raise UnreadableError(f"{shown(cell)} is not a season.", "Write it as Jun-Sep or as 16 May - 15 Oct.")
    return (first[0], first[1] or 1), (last[0], last[1] or monthrange(_LEAP_YEAR, last[0])[1])


def _day_of_year(text: str) -> tuple[int, int | None] | None:
    parts = re.fullmatch(r"(?:(\d\d?)(?:st|nd|rd|th|\.)? ?)?([^\W\d]+)\.?(?: (\d\d?)(?:st|nd|rd|th)?)?", text)
    if not parts or not (month := month_number(parts[2])) or (parts[1] and parts[3]):
        return None
    day = int(digits) if (digits := parts[1] or parts[3]) else None
    return (month, day) if day is None or 1 <= day <= monthrange(_LEAP_YEAR, month)[1] else None


def season_text(season: Season | None) -> str | None:
    return " - ".join(f"{day} {MONTH_NAMES[month - 1]}" for month, day in season) if season else None
