"""Periods of the day typed in one cell, such as 22:00-06:00, 5-8 PM or "Mon-Fri 8-11, 17-21"."""

import re
from datetime import time, timedelta
from functools import lru_cache

from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.days import LIST_MARK, RANGE_MARK, days_of
from rhfsp_core.workbook.values.names import folded, words_of

_TIME = r"(?:(?:[01]\d|2[0-4])[0-5]\d|\d{1,3}(?:[:.h]\d\d?(?::\d\d)?)?)(?: ?(?:[ap]m|h\b|uhr))?"
_RANGE = re.compile(rf"(?:from |von |de )?({_TIME})(?:{RANGE_MARK.pattern})({_TIME})(?!\d)")
_CLOCK = re.compile(r"\d\d?(:\d\d(:\d\d)?[abx*]?|(:\d\d(:\d\d)?)? ?[ap]m)")
_SLOT = re.compile(r"(?:(?:he?|hr|hour|hora|ora|heure|stunde|period|sp|q)[ _]?)?(\d{1,3})(?:\.0)? ?[abxh*]?")
_SPELLINGS = {
    r"(?<![a-z])([ap])\.? ?m\b\.?": r"\1m",
    r"(12(:00)? ?)?\b(noon|midday)": "12 pm",
    r"(12(:00)? ?)?\bmidnight": "12 am",
    r"all day|whole day|all hours|all times|any ?time|ganztägig|全天|^24 ?(h|hours)$": "0-24",
    r"todo el día|toute la journée|tutto il giorno": "0-24",
    r"(?<=\d)[时時点](?!\d)|次日|翌日?|\(?next day\)?|\bhrs\b": "",
}
_OTHER_HOURS = re.compile(
    r"(at |in )?(all |any |the )?(other|remaining)( hours?| times?| periods?)?|(the )?rest( of (the )?(day|time|week))?"
    r"|otherwise|else|(alle )?(ubrige|sonstige|restliche)n? (zeit|zeiten|stunden)|sonst|其[余他它]\w*"
    r"|(el )?resto( de (las )?horas| del dia)?|(les )?autres heures|altre ore"
)


def plain_spelling(cell: Cell) -> str:
    text = folded(cell)
    for spelling, plain in _SPELLINGS.items():
        text = re.sub(spelling, plain, text)
    return text.strip()


@lru_cache(maxsize=1024)
def time_range(cell: Cell) -> tuple[str, str] | None:
    found = _RANGE.fullmatch(plain_spelling(cell)) if isinstance(cell, str) else None
    return _ends(found) if found else None


def periods_in(cell: Cell) -> tuple[list[tuple[str, str]], str | None] | None:
    """The ranges in a cell, and any days that stand before or after them all. None if it holds anything else."""
    if not isinstance(cell, str) or not (found := list(_RANGE.finditer(text := plain_spelling(cell)))):
        return None
    before, after = text[: found[0].start()], text[found[-1].end() :]
    between = _RANGE.sub("", text[len(before) : len(text) - len(after)])
    days = f"{before} {after}".strip(" ,:().").removeprefix("on ")
    if LIST_MARK.sub("", between).strip() or (days and not names_days(days)) or re.match(r" ?(and|&|\+)", after):
        return None
    return [_ends(each) for each in found], days or None


def _ends(found: re.Match[str]) -> tuple[str, str]:
    start, end = (re.sub(r"^(\d\d)\.?(\d\d)(?![\d:])", r"\1:\2", part) for part in found.groups())
    start, end = (re.sub(r"^(\d)\.([0-5]\d)", r"\1:\2", part) for part in (start, end))
    hours = [int(re.split(r"\D", part)[0]) for part in (start, end)]
    if end.endswith(("am", "pm")) and not start.endswith(("am", "pm")) and 1 <= hours[0] <= 12:
        # 5-8 PM starts in the same half of the day as it ends, and 11-2 PM in the other.
        start += " am" if end.endswith("am") == (hours[0] % 12 <= hours[1] % 12) else " pm"
    return start, end


def names_days(cell: Cell) -> bool:
    try:
        return isinstance(cell, str) and days_of(cell) is not None
    except UnreadableError:
        return False


def means_other_hours(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_OTHER_HOURS.fullmatch(words_of(cell)))


def is_clock_time(cell: Cell) -> bool:
    return isinstance(cell, time | timedelta) or (
        isinstance(cell, str) and len(cell) < 16 and bool(_CLOCK.fullmatch(plain_spelling(cell)))
    )


def slot_number(cell: Cell) -> int | None:
    """The number of an hour or a shorter slot within its day, as in 7, H07 or "Hour 3A"."""
    found = _SLOT.fullmatch(folded(cell))
    return int(found[1]) if found else None


def names_a_time(cell: Cell) -> bool:
    return is_clock_time(cell) or slot_number(cell) is not None or time_range(cell) is not None
