"""A sheet of any kind of workbook as a grid: merged cells filled in, and stray cells and hidden rows noted."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rhfsp_core.model import limits
from rhfsp_core.model.errors import Fault, InputError, Question
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid, column_letters, require_within_limits
from rhfsp_core.workbook.values.cells import Cell

_FilledRows = dict[int, dict[int, Cell]]
_FAR_ROWS, _FAR_COLUMNS, _MOST_STRAYS = 100, 26, 5
_ROWS_TO_RECOGNISE = 200
_LEAVE_OUT = "leave them out"


class Area(NamedTuple):
    """Its first and last rows and columns, counted from 0."""

    top: int
    left: int
    bottom: int
    right: int


class SheetFacts(NamedTuple):
    merged: list[Area]
    hidden_rows: list[int]
    """They are counted from 0."""
    doubtful_zeros: list[str]
    """Cells with formulas that may or may not have been calculated."""


def sheet_grid(grid: Grid, cells: Iterable[tuple[int, int, Cell]], facts: SheetFacts, report: Report) -> Grid:
    """Fill an empty grid with the cells, each given after its row and column."""
    filled: _FilledRows = {}
    try:
        for row, column, cell in cells:
            if cell is not None:
                filled.setdefault(row, {})[column] = cell
        strays = _remove_strays(filled)
        _fill_merged(filled, facts.merged, grid.title)
        widths = [max(cells) + 1 for cells in filled.values()]
        require_within_limits(grid.title, max(filled, default=0), max(widths, default=0), sum(widths))
    except InputError as error:
        first_rows = {row: cells for row, cells in filled.items() if row < _ROWS_TO_RECOGNISE}
        return replace(grid, rows=_dense(first_rows), faults=error.faults)
    caveats = tuple(_caveats(grid, [row for row in facts.hidden_rows if row in filled], strays, facts, report))
    if report.answers.get(_hidden_rows_question(grid).key) == _LEAVE_OUT:
        for row in facts.hidden_rows:
            filled.pop(row, None)
    return replace(grid, rows=_dense(filled), caveats=caveats)


def _remove_strays(filled: _FilledRows) -> list[str]:
    """Take out the odd cell that stands far below or far to the right of everything else, and say where it was."""
    rows = _far_out({row: len(cells) for row, cells in filled.items()}, _FAR_ROWS)
    columns = _far_out(Counter(column for cells in filled.values() for column in cells), _FAR_COLUMNS)
    strays = {(row, column) for row in rows for column in filled[row]}
    strays |= {(row, column) for column in columns for row, cells in filled.items() if column in cells}
    for row, column in strays:
        del filled[row][column]
        if not filled[row]:
            del filled[row]
    return [f"{column_letters(column)}{row + 1}" for row, column in sorted(strays)]


def _far_out(counts: Mapping[int, int], gap: int) -> list[int]:
    """The last lines, if a wide gap parts them from the rest and each holds a single cell."""
    lines = sorted(counts)
    for first in range(max(1, len(lines) - _MOST_STRAYS), len(lines)):
        if lines[first] - lines[first - 1] > gap and all(counts[line] == 1 for line in lines[first:]):
            return lines[first:]
    return []


def _fill_merged(filled: _FilledRows, merged: list[Area], where: str) -> None:
    count, last_row = 0, max(filled, default=0)
    for top, left, bottom, right in merged:
        if (value := filled.get(top, {}).get(left)) is None:
            continue
        # Text merged sideways is a title or a note, and counts once.
        columns = range(left, left + 1 if isinstance(value, str) else min(right + 1, limits.COLUMNS))
        for row in range(top, min(bottom, last_row) + 1):
            require_within_limits(where, 0, 0, count := count + len(columns))
            filled.setdefault(row, {}).update(dict.fromkeys(columns, value))


def _dense(filled: _FilledRows) -> list[list[Cell]]:
    rows = (filled.get(row, {}) for row in range(max(filled, default=-1) + 1))
    return [[cells.get(i) for i in range(min(max(cells, default=-1) + 1, limits.COLUMNS))] for cells in rows]


def _hidden_rows_question(grid: Grid) -> Question:
    prompt = f"What about the hidden rows of {grid.title}?"
    return Question(f"hidden-rows:{grid.sheet}", prompt, ("read them", _LEAVE_OUT))


def _caveats(grid: Grid, hidden: list[int], strays: list[str], facts: SheetFacts, report: Report) -> Iterator[Fault]:
    if grid.hidden:
        yield Fault(grid.title, "This sheet is hidden, but it was read.", "Unhide it to check what it holds.")
    if hidden:
        question = _hidden_rows_question(grid)
        fate = "left out" if report.answers.get(question.key) == _LEAVE_OUT else "read like the others"
        what = f"Rows that are filtered out or hidden were {fate}: {_listed([row + 1 for row in hidden])}."
        yield Fault(grid.title, what, "", question)
    if strays:
        yield Fault(grid.title, f"Stray cells far from the table were left out: {_listed(strays)}.")
    if facts.doubtful_zeros:
        what = f"Formulas that are stored as 0 may never have been calculated: {_listed(facts.doubtful_zeros)}."
        yield Fault(grid.title, what, "If 0 is wrong, recalculate the workbook and save it.")


def _listed(places: Sequence[int | str]) -> str:
    more = f" and {len(places) - 5:,} more" if len(places) > 5 else ""
    return ", ".join(map(str, places[:5])) + more
