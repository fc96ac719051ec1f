"""Where a table's header may stand, judged by the shape of its rows and not by their words."""

from itertools import islice

from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.workbook.values.numbers import looks_numeric
from rhfsp_core.workbook.values.time_ranges import is_clock_time, periods_in

ROWS_SEARCHED = 40


def first_filled_rows(grid: Grid) -> list[int]:
    """The rows among which a header is looked for."""
    filled = (index for index, row in enumerate(grid.rows) if any(cell is not None for cell in row))
    return list(islice(filled, ROWS_SEARCHED))


def row_above_figures(grid: Grid) -> int | None:
    """The widest row above the first wide one that holds a time or a number."""
    widths = _widths(grid)
    for first, width in widths.items():
        is_wide = width > 1 and 2 * width > max(each for row, each in widths.items() if row >= first)
        if is_wide and any(looks_numeric(cell) or is_clock_time(cell) or periods_in(cell) for cell in grid.rows[first]):
            # A corner may be empty, and a row of units under the header has gaps.
            above = (row for row in widths if row < first)
            return max(above, key=lambda row: (min(widths[row], width), row), default=None)
    return None


def top_row(grid: Grid) -> int:
    """The first row that is about as wide as the table. Unlike a row above figures, it may hold numbers itself."""
    widths = _widths(grid)
    widest = max(widths.values())
    return next(row for row, width in widths.items() if width >= widest - (widest > 3))


def _widths(grid: Grid) -> dict[int, int]:
    return {row: sum(cell is not None for cell in grid.rows[row]) for row in first_filled_rows(grid)}
