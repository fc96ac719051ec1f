"""Periods typed in one cell, such as 22:00-06:00."""

import re

from rhfsp_core.reading.cells.days import RANGE_MARK
from rhfsp_core.reading.cells.grid import Cell
from rhfsp_core.reading.cells.names import folded

_TIME = re.compile(r"\d{1,3}([:.h]\d\d?)?( ?([ap]m|h|uhr))?")


def time_range(cell: Cell) -> list[str] | None:
    ends = RANGE_MARK.split(folded(cell)) if isinstance(cell, str) else []
    return ends if len(ends) == 2 and all(map(_TIME.fullmatch, ends)) else None
