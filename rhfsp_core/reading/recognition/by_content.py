"""What a table's own headers and cells say that it is, whatever it is called."""

from collections.abc import Mapping

from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.files.header_rows import top_row
from rhfsp_core.reading.recognition.layouts import Certainty, Match, Places, as_sheet, certainty_by_name
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.names import words_of
from rhfsp_core.workbook.values.time_ranges import is_clock_time, names_days

_OF_CLOSURES = (known.DOWNTIME, known.ABSENCE, known.UPKEEP)


def first_cells(match: Match, column: str, count: int = 20) -> list[Cell]:
    index, grid = match.header.columns.get(column), match.grid
    rows = range(match.header.row + 1, min(len(grid.rows), match.header.row + 1 + count))
    return [] if index is None else [cell for row in rows if (cell := grid.cell(row, index)) is not None]


def has_dates(match: Match) -> bool:
    return any(map(stamp_of, first_cells(match, "from") + first_cells(match, "to")))


def has_clock_times(match: Match) -> bool:
    times = first_cells(match, "from") + first_cells(match, "to")
    return any(is_clock_time(cell) or ":" in str(cell) for cell in times) and not has_dates(match)


def times_fit(match: Match) -> bool:
    """A sheet whose rows repeat has no dates, and one whose rows happen once has no times of day."""
    if "from" not in match.header.columns:
        return True
    return not (has_clock_times(match) if match.header.sheet.column("from").is_moment else has_dates(match))


def plain_readings(grid: Grid, answers: Mapping[str, str], places: Places) -> list[Match]:
    """The table as each sheet of which it has the plain columns and no others, with cells that fit."""
    titles = {words_of(cell) for cell in grid.rows[top_row(grid)] if cell is not None}
    sheets = (sheet for sheet in known.SHEETS if titles <= {words_of(column.name) for column in sheet.columns})
    return [
        match
        for match in (as_sheet(grid, sheet, answers, places) for sheet in sheets)
        if match.header.is_plain and times_fit(match) and _has_own_columns(match)
    ]


def _has_own_columns(match: Match) -> bool:
    """Names with two dates may as well be holidays."""
    telltales = ("count",) if match.header.sheet is known.ABSENCE else match.header.sheet.telltales
    return not telltales or not match.header.columns.keys().isdisjoint(telltales)


def calendar_against_name(match: Match, answers: Mapping[str, str], places: Places) -> Match | None:
    """The table as Shifts where its name speaks of closures, or as Downtime where it speaks of shifts.

    Neither reading is safe: weekly maintenance looks like shifts, and dated shifts look like downtime.
    """
    grid = match.source
    if match.name not in ("Shifts", "Downtime") and (match.header.sheet not in _OF_CLOSURES or match.header.is_plain):
        return None
    if certainty_by_name(grid, known.SHIFTS) != Certainty.COLUMNS:
        dated = as_sheet(grid, known.DOWNTIME, answers, places)
        return dated if not dated.header.missing and has_dates(dated) else None
    said = min(certainty_by_name(grid, sheet) for sheet in _OF_CLOSURES)
    weekly = as_sheet(grid, known.SHIFTS, answers, places)
    if said == Certainty.COLUMNS or weekly.header.missing or has_dates(weekly):
        return None
    # In a workbook's sheet, and under the plain name, 8:00 may be eight hours since the start.
    counts_hours = bool(grid.sheet) or (match.header.is_plain and match.certainty == Certainty.PLAIN_NAME)
    has_days = any(map(names_days, first_cells(weekly, "days")))
    return weekly if has_days or (has_clock_times(weekly) and not counts_hours) else None
