"""Days of the week and seasons, read and written."""

import re
from calendar import monthrange
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import groupby

from rhfsp_core.model.calendar import in_season
from rhfsp_core.model.clock import MONTH_NAMES, WEEKDAY_NAMES
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.problem import HOLIDAY, Season
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import month_number
from rhfsp_core.workbook.values.names import folded, refuse_error_value, shown

RANGE_MARK = re.compile(r" ?(?:[-–—−~〜至到]|\.\.| to | bis | through | thru | until | till | à ) ?")
LIST_MARK = re.compile(r"[,;&+、，；]| and | und | et | y |(?<!\d)/|/(?= )")
WHOLE_YEAR: Season = ((1, 1), (12, 31))
_SEASON_NAME = re.compile(r"^[^:(]*[:(]|\([^)]*\)$|\b(summer|sommer|winter|spring|autumn|fall|season)\b")
_DAY_OF_YEAR = (
    r"(?:(?P<day>\d\d?)(?:st|nd|rd|th|\.)? ?)?(?P<month>[^\W\d]+)\.?",
    r"(?P<month>[^\W\d]+)\.? (?P<day>\d\d?)(?:st|nd|rd|th)?",
    r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.",
    r"(?P<month>\d\d?)(?:月(?:(?P<day>\d\d?)日)?)?",
)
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
    **dict.fromkeys(["weekday", "workday", "working day", "business day", "werktag", "工作日", "平日"], range(5)),
    **dict.fromkeys(["weekend", "wochenende", "周末"], range(5, 7)),
    **dict.fromkeys(
        ["holiday", "public holiday", "bank holiday", "feiertag", "feiertage"], range(HOLIDAY, HOLIDAY + 1)
    ),
}
_ALWAYS = {"all", "any", "daily", "every day", "everyday", "all days", "täglich", "all year", "*"}
_ALWAYS |= {"all year round", "year-round", "year round", "all months", "ganzjährig", "全年"}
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


def seasons_of(cell: Cell) -> tuple[Season | None, ...]:
    """Each stretch of the year that the cell names. None stands for no season in particular."""
    refuse_error_value(cell)
    text = folded(cell)
    if text in _ALWAYS:
        return (None,)
    if seasons := _seasons(text) or _seasons(_SEASON_NAME.sub("", text).strip(" :()[]")):
        return seasons
    remedy = "Write its months, as in Jun-Sep; Mar-May, Sep-Oct; or 16 May - 15 Oct."
    raise UnreadableError(f"{shown(cell)} is not a season.", remedy)


def _seasons(text: str) -> tuple[Season, ...]:
    seasons = []
    for part in filter(None, map(str.strip, LIST_MARK.split(text))):
        ends = [_day_of_year(end) for end in RANGE_MARK.split(part.removeprefix("from "))]
        if len(ends) > 2 or not (first := ends[0]) or not (last := ends[-1]):
            return ()
        seasons.append(((first[0], first[1] or 1), (last[0], last[1] or monthrange(_LEAP_YEAR, last[0])[1])))
    return tuple(seasons)


def _day_of_year(text: str) -> tuple[int, int | None] | None:
    """A month's number and perhaps a day. Numbers with a slash are left alone, since either could be the month."""
    spelled = (re.fullmatch(pattern, text) for pattern in _DAY_OF_YEAR)
    if not (parts := next(filter(None, spelled), None)):
        return None
    month = int(parts["month"]) if parts["month"].isdecimal() else month_number(parts["month"])
    day = int(parts["day"]) if parts["day"] else None
    if not month or month > 12:
        return None
    return (month, day) if day is None or 1 <= day <= monthrange(_LEAP_YEAR, month)[1] else None


def rest_of_year(seasons: Sequence[Season]) -> tuple[Season, ...]:
    days = (date(_LEAP_YEAR, 1, 1) + timedelta(days=number) for number in range(366))
    runs = groupby(days, lambda day: any(in_season(season, day) for season in seasons))
    free = [[(day.month, day.day) for day in run] for is_taken, run in runs if not is_taken]
    return tuple((run[0], run[-1]) for run in free)


def season_text(season: Season | None) -> str | None:
    return " - ".join(f"{day} {MONTH_NAMES[month - 1]}" for month, day in season) if season else None
