"""Cells of an .xlsx or .xlsm workbook."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.datetime import to_excel

from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid, Source, require_within_limits
from rhfsp_core.reading.files.stored_sheets import SheetFacts, sheet_grid
from rhfsp_core.reading.files.xlsx_package import NOT_CALCULATED, opened_package
from rhfsp_core.workbook.values.cells import Cell, ErrorValue, measure
from rhfsp_core.workbook.values.units import HOURS, is_known_unit
from rhfsp_core.workbook.values.zones import zone_named_in

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*]|\[[^]]*]|[_*].|General|E[+-]|([^\d#?.,%@()+-])')


def read_xlsx(source: Source, original: zipfile.ZipFile, report: Report) -> list[Grid]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        package, facts = opened_package(source.name, original)
        grids, cells = [], 0
        for sheet in load_workbook(package, read_only=True, data_only=True, keep_links=False).worksheets:
            # The public interface hides merged ranges in read-only mode, the only one that is fast enough.
            known = facts.get(sheet._worksheet_path, SheetFacts([], [], []))
            grid = Grid(source.name, sheet.title, [], hidden=sheet.sheet_state != "visible")
            grids.append(sheet_grid(grid, _cells(sheet, grid.title), known, report))
            cells += sum(map(len, grids[-1].rows))
            require_within_limits(source.name, 0, 0, cells)
        return grids


def _cells(sheet: Any, where: str) -> Iterator[tuple[int, int, Cell]]:
    sheet.reset_dimensions()
    rows = count = 0
    for number, row in enumerate(sheet.iter_rows()):
        cells = [(number, index, value) for index, cell in enumerate(row) if (value := _value(cell)) is not None]
        if cells:
            yield from cells
            count += len(row)
            require_within_limits(where, rows, len(cells), count)
            rows += 1


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return None
    if cell.data_type == "e":
        return ErrorValue("" if value == NOT_CALCULATED else str(value))
    if isinstance(value, str):
        return _unescaped(value)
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


def _unescaped(text: str) -> str | None:
    """Workbooks write a character that XML cannot hold as _xHHHH_, and an underscore that would begin one too."""
    if "_x" in text:
        text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text).replace("\r", "")
        text = text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "ignore")
    return text.strip() or None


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
