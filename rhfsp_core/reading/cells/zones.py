"""Time zones that are named in a header, a title, a column of their own or a number format."""

import re
from datetime import tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

from rhfsp_core.reading.cells.dates import fixed_zone, zone_names
from rhfsp_core.reading.cells.grid import Cell
from rhfsp_core.reading.cells.names import folded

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


@lru_cache(maxsize=256)
def zone_named_in(text: str, is_prose: bool = False) -> tzinfo | None:
    if full := next((name for name in re.findall(r"[A-Z]\w+(?:/[A-Z]\w+)+", text) if name in zone_names()), None):
        return ZoneInfo(full)
    text = _MISLEADING.sub("", text) if is_prose else text
    text = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)).replace("_", " ")
    for pattern, name in _CHANGING.items():
        if re.search(rf"\b({pattern})\b", text):
            return ZoneInfo(name)
    found = _FIXED.search(text)
    return fixed_zone(found[0]) if found else None


def is_zone(cell: Cell) -> bool:
    """Nothing but a zone, such as UTC, CET/CEST, +02:00 or Europe/Berlin."""
    if not isinstance(cell, str) or re.fullmatch(r"[+-]\d\d?|-\d+|z", folded(cell)):
        return False
    return ("/" in cell and cell in zone_names()) or all(map(fixed_zone, folded(cell).split("/")))
