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
from rhfsp_core.workbook.values.names import folded, refuse_error_value, shown, words_of

RANGE_MARK = re.compile(
    r" ?(?:[-–—−~〜至到]|\.\.| to | bis | through | thru | until | till | à | a | al | au | hasta ) ?"
)
_RANGE_OPENING = re.compile(r"^(from|von|de|del|desde|du|da|dal) ")
LIST_MARK = re.compile(r"[,;&+、，；]| and | und | et | y | e |(?<!\d)/|/(?= )")
WHOLE_YEAR: Season = ((1, 1), (12, 31))
_SEASON_NAME = re.compile(
    r"^[^:(]*[:(]|\([^)]*\)$|\b(summer|sommer|winter|spring|autumn|fall|season|verano|invierno|hiver|été)\b"
)
_DAY_OF_YEAR = (
    r"(?:(?P<day>\d\d?)(?:st|nd|rd|th|\.)? ?)?(?P<month>[^\W\d]+)\.?",
    r"(?P<month>[^\W\d]+)\.? (?P<day>\d\d?)(?:st|nd|rd|th)?",
    r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.",
    r"(?P<month>\d\d?)(?:月(?:(?P<day>\d\d?)日)?)?",
)
# By language, since "do" is Thursday in one and Sunday in another. The first that has every word of a cell counts.
_WEEKDAYS = (
    "monday montag,tuesday dienstag,wednesday mittwoch,thursday donnerstag,friday freitag,saturday samstag,"
    "sunday sonntag",
    "lunes,martes,miercoles,jueves,viernes,sabado,domingo",
    "lundi,mardi,mercredi,jeudi,vendredi,samedi,dimanche",
    "lunedi,martedi,mercoledi,giovedi,venerdi,sabato,domenica",
)
_GROUP_NAMES = {
    "weekday,workday,working day,business day,werktag,工作日,平日,laborable,l v,l a v,jours ouvre,feriali": range(5),
    "weekend,wochenende,周末,fin de semana,fines de semana,s d,fine settimana": range(5, 7),
    "holiday,public holiday,bank holiday,feiertag,feiertage,festivo,festivos nacionale,ferie,jours ferie,festivi": (
        range(HOLIDAY, HOLIDAY + 1)
    ),
}
_GROUPS = {name: days for names, days in _GROUP_NAMES.items() for name in names.split(",")}
_ALWAYS = {"all", "any", "daily", "every day", "everyday", "all days", "täglich", "all year", "*"}
_ALWAYS |= {"all year round", "year-round", "year round", "all months", "ganzjährig", "全年"}
_ALWAYS |= {"todos", "todos los días", "todo el año", "tous les jours", "toute l'année", "tutti i giorni"}
_LEAP_YEAR = 2024


def days_of(cell: Cell) -> tuple[int, ...]:
    refuse_error_value(cell)
    if folded(cell) in _ALWAYS:
        return ()
    text = folded(cell).replace(".", "")
    parts = [part.strip() for part in re.split(r"[,;/&+]| (?:and|und|y|et|e) ", text) if part.strip()]
    # Alone, "Mar" is the month.
    for language in _WEEKDAYS[:1] if text in ("ma", "mar", "mars") else _WEEKDAYS:
        found = [_days_in(part, language) for part in parts]
        if found and all(found):
            return tuple(sorted({day for days in found for day in days}))
    raise UnreadableError(f"{shown(cell)} does not name days.", "Write them as Mon-Fri; Sat, Sun; weekdays or holiday.")


def _days_in(part: str, language: str) -> Sequence[int]:
    """The days of a group, a range or a list. It is empty if the part is none of these."""
    name = words_of(part).removeprefix("dias ")
    if group := _GROUPS.get(name) or _GROUPS.get(name.removesuffix("s")):
        return group
    ends = RANGE_MARK.split(_RANGE_OPENING.sub("", part))
    days = [_weekday(word, language) for word in (ends if len(ends) == 2 else part.split())]
    known = [day for day in days if day is not None]
    if len(known) < len(days):
        return []
    return [(known[0] + step) % 7 for step in range((known[1] - known[0]) % 7 + 1)] if len(ends) == 2 else known


def _weekday(word: str, language: str) -> int | None:
    word = words_of(word)
    word = word.removesuffix("s") if len(word) > 3 else word
    days = enumerate(language.split(",")) if len(word) >= 2 else ()
    return next((day for day, names in days if any(name.startswith(word) for name in names.split())), None)


def next_days(days: tuple[int, ...]) -> tuple[int, ...]:
    """A period from 24:00 is one from 00:00 on the next day."""
    return tuple(sorted(day if day == HOLIDAY else (day + 1) % 7 for day in days))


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
        ends = [_day_of_year(end) for end in RANGE_MARK.split(_RANGE_OPENING.sub("", part))]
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
