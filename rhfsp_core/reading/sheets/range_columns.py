"""A column of periods, such as 22:00-06:00, as the two columns `from` and `to`."""

from dataclasses import replace

from rhfsp_core.reading.cells.grid import Grid
from rhfsp_core.reading.cells.time_ranges import time_range
from rhfsp_core.reading.sheets.headers import find_header
from rhfsp_core.reading.sheets.vocabulary import Sheet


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
