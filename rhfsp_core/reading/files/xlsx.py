"""Cells of an .xlsx or .xlsm workbook."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import to_excel

from rhfsp_core.model import limits
from rhfsp_core.model.errors import Fault, InputError, Question
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import SAVE_AS_XLSX, Grid, Source, column_letters, require_within_limits
from rhfsp_core.reading.files.xlsx_package import NOT_CALCULATED, SheetFacts, opened_package
from rhfsp_core.workbook.values.cells import Cell, ErrorValue, measure
from rhfsp_core.workbook.values.units import HOURS, is_known_unit
from rhfsp_core.workbook.values.zones import zone_named_in

_FilledRows = dict[int, dict[int, Cell]]
_FAR_ROWS, _FAR_COLUMNS, _MOST_STRAYS = 100, 26, 5
_ROWS_TO_RECOGNISE = 200
_LEAVE_OUT = "leave them out"
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*]|\[[^]]*]|[_*].|General|E[+-]|([^\d#?.,%@()+-])')


def read_xlsx(source: Source, report: Report) -> list[Grid]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            package, facts = opened_package(source)
            grids, cells = [], 0
            for sheet in load_workbook(package, read_only=True, data_only=True, keep_links=False).worksheets:
                # The public interface hides merged ranges in read-only mode, the only one that is fast enough.
                known = facts.get(sheet._worksheet_path, SheetFacts([], [], []))
                grids.append(_read_sheet(source.name, sheet, known, report))
                require_within_limits(source.name, 0, 0, cells := cells + sum(map(len, grids[-1].rows)))
            return grids
    except InputError:
        raise
    except Exception as error:  # A damaged file can fail anywhere in zip, XML or openpyxl, with any kind of error.
        raise InputError.at(source.name, "The file is damaged, cut short or not a workbook.", SAVE_AS_XLSX) from error


def _read_sheet(file: str, sheet: Any, facts: SheetFacts, report: Report) -> Grid:
    grid = Grid(file, sheet.title, [], hidden=sheet.sheet_state != "visible")
    filled: _FilledRows = {}
    try:
        _read_cells(sheet, filled, grid.title)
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


def _read_cells(sheet: Any, filled: _FilledRows, where: str) -> None:
    sheet.reset_dimensions()
    count = 0
    for number, row in enumerate(sheet.iter_rows()):
        if row and (cells := {i: value for i, cell in enumerate(row) if (value := _value(cell)) is not None}):
            filled[number] = dict(cells)
            require_within_limits(where, len(filled) - 1, len(cells), count := count + len(row))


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


def _fill_merged(filled: _FilledRows, merged: list[str], where: str) -> None:
    count, last_row = 0, max(filled, default=0)
    for left, top, right, bottom in map(range_boundaries, merged):
        if (value := filled.get(top - 1, {}).get(left - 1)) is None:
            continue
        # Text merged sideways is a title or a note, and counts once.
        columns = range(left - 1, left if isinstance(value, str) else min(right, limits.COLUMNS))
        for row in range(top - 1, min(bottom, last_row + 1)):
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


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return None
    if cell.data_type == "e":
        return ErrorValue("" if value == NOT_CALCULATED else str(value))
    if isinstance(value, str):
        return value.replace("_x000D_", "").strip() or None
    if isinstance(value, datetime):
        if value.year < 1905:
            return timedelta(days=to_excel(value, cell.parent.parent.epoch))
        if value.time() == time() and not _shows_time(cell.number_format):
            return value.date()
        return value.replace(tzinfo=_zone_shown(cell.number_format))
    if type(value) in (int, float) and cell.has_style:
        if type(value) is int and re.fullmatch("00+", cell.number_format):
            return f"{value:0{len(cell.number_format)}}"
        if shown := _unit_shown(cell.number_format):
            return measure(value / shown[1], shown[0])
    return value


@lru_cache
def _shows_time(number_format: str) -> bool:
    return "h" in re.sub(r'"[^"]*"|\[\$[^]]*]|\\.', "", number_format).lower()


@lru_cache
def _zone_shown(number_format: str) -> tzinfo | None:
    literal = "".join("".join(parts) for parts in re.findall(r'"([^"]*)"|\\(.)', number_format))
    return UTC if literal.endswith("Z") and "ME" not in literal else zone_named_in(literal)


@lru_cache
def _unit_shown(number_format: str) -> tuple[str, int] | None:
    """The unit, and what the number is divided by for it: each comma after the digits stands for a thousand."""
    positive = number_format.partition(";")[0]
    unit = "".join("".join(parts) for parts in _LITERAL.findall(positive)).strip()
    commas = re.search(r"[0#](,*)[^0#]*$", _LITERAL.sub("", positive))
    scale = 1000 ** len(commas[1]) if commas else 1
    # After a scaled number, M stands for millions and not for minutes.
    return (unit, scale) if is_known_unit(unit) and not (scale > 1 and HOURS.factor(unit)) else None
