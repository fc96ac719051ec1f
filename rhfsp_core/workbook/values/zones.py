"""Time zones, by name or offset: in a setting, a header, a title, a column of their own or a number format."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import KnownNames, folded, name_of, shown

_OFFSETS = {
    "z": 0, "utc": 0, "gmt": 0, "bst": 1, "wet": 0, "west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2,
    "eest": 3, "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "aest": 10, "aedt": 11,
    "jst": 9, "kst": 9,
}  # fmt: skip
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?(\d\d))?")
_CANDIDATE = re.compile(r"(?:utc|gmt) ?[+-]\d\d?(?::?\d\d)?|[a-z]+/[a-z_]+|[a-z]{3,}")
# As the label of a whole series, CET stands for the clock that changes to CEST.
_CHANGING = {
    r"cet|cest|mez|mesz|central european": "Europe/Brussels",
    r"eet|eest": "Europe/Helsinki",
    r"wet|west|bst|uk time": "Europe/London",
    r"ept|edt|eastern (prevailing )?time": "America/New_York",
    r"cpt|cdt|central (prevailing )?time": "America/Chicago",
    r"ppt|pdt|pacific (prevailing )?time": "America/Los_Angeles",
}
_FIXED = re.compile(r"(?:utc(?!h)|(?<!m)gmt)(?: ?[+-]\d\d?(?::?\d\d)?)?|\b(?:aest|jst|kst|est|mst|pst)\b")
# In a title, these name an area, are ordinary words, or tell when the file was made.
_MISLEADING = re.compile(r"\b(?:[Ww]est|WEST|[Ww]et|[Ee]st|[Cc]et)\b|\d:\d\d(?: ?[AP]M)? ?\(?[A-Z]{3,4}\b\S*")


def fixed_zone(text: str) -> tzinfo | None:
    """For an offset such as +02:00 or UTC-5, or an abbreviation such as CEST."""
    if parts := _OFFSET.fullmatch(text):
        offset = timedelta(hours=int(parts[2]), minutes=int(parts[3] or 0))
        return timezone(offset if parts[1] == "+" else -offset) if offset < timedelta(hours=15) else None
    return timezone(timedelta(hours=_OFFSETS[text])) if text in _OFFSETS else None


@lru_cache
def zone_names() -> list[str]:
    # "localtime" is the server's own zone, on which no plan may depend.
    return sorted(available_timezones() - {"localtime", "posixrules", "Factory"})


def named_zone(cell: Cell) -> ZoneInfo:
    names = KnownNames(zone_names(), "time zone", "")
    if found := names.get(name_of(cell).replace(" ", "_")):
        return ZoneInfo(found)
    city = next((name for name in zone_names() if folded(name).endswith("/" + folded(cell))), None)
    raise UnreadableError(
        f"{shown(cell)} is not a time zone.",
        f"Use a name such as {city or names.nearest(cell, 0.7) or 'Europe/Berlin'}.",
    )


@lru_cache(maxsize=256)
def zone_in_table(cell: Cell, is_label: bool = False) -> tzinfo | None:
    """Stricter than `zone_named_in`, since a plant's tables are full of short codes. A label is a header or a title."""
    for part in _CANDIDATE.findall(folded(cell)):
        if "/" in part and (name := next((name for name in zone_names() if name.lower() == part), None)):
            return ZoneInfo(name)
        # "Est." is an estimate, and "West" a site.
        if part in ("est", "west", "wet") and not re.search(rf"(^|\(){part}($|\))", folded(cell)):
            continue
        if is_label and is_zone(part) and (changing := _changing_zone(part)):
            return changing
        if zone := fixed_zone(part):
            return zone
    return None


def _changing_zone(text: str) -> ZoneInfo | None:
    return next((ZoneInfo(name) for pattern, name in _CHANGING.items() if re.search(rf"\b({pattern})\b", text)), None)


@lru_cache(maxsize=256)
def zone_named_in(text: str, is_prose: bool = False) -> tzinfo | None:
    """The zone of a whole series of prices or loads."""
    if full := next((name for name in re.findall(r"[A-Z]\w+(?:/[A-Z]\w+)+", text) if name in zone_names()), None):
        return ZoneInfo(full)
    text = _MISLEADING.sub("", text) if is_prose else text
    text = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)).replace("_", " ")
    found = _FIXED.search(text)
    return _changing_zone(text) or (fixed_zone(found[0]) if found else None)


def is_zone(cell: Cell) -> bool:
    """Nothing but a zone, such as UTC, CET/CEST, +02:00 or Europe/Berlin."""
    if not isinstance(cell, str) or re.fullmatch(r"[+-]\d\d?|-\d+|z", folded(cell)):
        return False
    return ("/" in cell and cell in zone_names()) or all(map(fixed_zone, folded(cell).split("/")))
