"""Periods typed in one cell, such as 22:00-06:00."""

import re
from dataclasses import replace

from rhfsp_core.files.cells.days import RANGE_MARK
from rhfsp_core.files.cells.grid import Cell, Grid
from rhfsp_core.files.cells.names import folded
from rhfsp_core.files.sheets.headers import find_header
from rhfsp_core.files.sheets.vocabulary import Sheet

_TIME = re.compile(r"\d{1,3}([:.h]\d\d?)?( ?([ap]m|h|uhr))?")


def time_range(cell: Cell) -> list[str] | None:
    ends = RANGE_MARK.split(folded(cell)) if isinstance(cell, str) else []
    return ends if len(ends) == 2 and all(map(_TIME.fullmatch, ends)) else None


def with_ranges_split(grid: Grid, sheet: Sheet) -> Grid:
    """Where `from` and `to` are missing and a column holds ranges: that column as `from`, and `to` after the last."""
    header = find_header(grid, sheet, {})
    if {column.name for column in header.missing} != {"from", "to"} or header.row + 1 >= len(grid.rows):
        return grid
    index = next((index for index, cell in enumerate(grid.rows[header.row + 1]) if time_range(cell)), None)
    if index is None:
        return grid
    width, rows = max(map(len, grid.rows)), grid.rows[: header.row]
    for number, row in enumerate(grid.rows[header.row :]):
        row = [*row, *[None] * (width + 1 - len(row))]
        row[index], row[width] = ("from", "to") if number == 0 else time_range(row[index]) or (row[index], None)
        rows.append(row)
    return replace(grid, rows=rows)
