"""Cells of an .xlsx or .xlsm workbook."""

import io
import re
import warnings
import zipfile
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import to_excel

from rhfsp_core.model import limits
from rhfsp_core.model.errors import InputError
from rhfsp_core.reading.cells.grid import SAVE_AS_XLSX, Cell, ErrorValue, Grid, Source, require_within_limits

_NOT_CALCULATED = "#UNCALCULATED"
_PREFIX = rb"((?:\w{1,9}:)?)"
_MERGED_RANGE = re.compile(rb"mergeCell ref=\"([A-Z]+\d+:[A-Z]+\d+)\"")
_FORMULA_WITHOUT_VALUE = re.compile(
    rb"<"
    + _PREFIX
    + rb"c (r=\"\w+\")(?![^>]*t=\"str\")[^>]*><\1f\b[^>]*(?:/>|>[^<]*</\1f>)(?:<\1v ?/>|<\1v></\1v>)?</\1c>"
)
# openpyxl reads the second form of text several times faster.
_INLINE_TEXT = re.compile(rb't="inlineStr"><is><t(?: [^>]*)?>([^<]*)</t></is>'), rb't="str"><v>\1</v>'
_EMPTY_CELL = re.compile(rb"<c r=\"\w+\" s=\"\d+\"(?: t=\"n\")? ?(?:/>|></c>)")


def read_xlsx(source: Source) -> list[Grid]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            slim, merged = _slimmed(source)
            workbook = load_workbook(slim, read_only=True, data_only=True, keep_links=False)
            # The public interface hides merged ranges in read-only mode, the only one that is fast enough.
            return [
                _read_sheet(source.name, sheet, merged.get(sheet._worksheet_path, [])) for sheet in workbook.worksheets
            ]
    except InputError:
        raise
    except Exception as error:  # A damaged file can fail anywhere in zip, XML or openpyxl, with any kind of error.
        raise InputError.at(source.name, "The file is damaged, cut short or not a workbook.", SAVE_AS_XLSX) from error


def _slimmed(source: Source) -> tuple[io.BytesIO, dict[str, list[bytes]]]:
    """The workbook without formatted but empty cells, and each sheet's merged ranges."""
    slim, merged, cells = io.BytesIO(), {}, 0
    with zipfile.ZipFile(io.BytesIO(source.content)) as original, zipfile.ZipFile(slim, "w") as copy:
        if sum(entry.file_size for entry in original.infolist()) > limits.UNPACKED_MEGABYTES * 2**20:
            what = f"Unpacked, it is larger than {limits.UNPACKED_MEGABYTES} MB."
            raise InputError.at(source.name, what, "Copy the tables into a new workbook.")
        if {"content.xml", "xl/workbook.bin"} & set(original.namelist()):
            raise InputError.at(
                source.name, "It is an OpenDocument (.ods) or binary (.xlsb) spreadsheet.", SAVE_AS_XLSX
            )
        for name in (name for name in dict.fromkeys(original.namelist()) if name.endswith((".xml", ".rels"))):
            content = original.read(name)
            if b"sheetData>" in content:
                merged[name] = _MERGED_RANGE.findall(content, content.rfind(b"sheetData>"))
                content = _slim_sheet(content)
                cells += content.count(b"<c ")
                require_within_limits(source.name, content.count(b"<row ") - 1, 0, cells)
            else:
                require_within_limits(source.name, 0, 0, content.count(b"<") // 4)
            copy.writestr(name, content)
    return slim, merged


def _slim_sheet(xml: bytes) -> bytes:
    prefix = (re.search(rb"<" + _PREFIX + rb"sheetData", xml) or [b"", b""])[1]
    last_value = max(xml.rfind(b"</" + prefix + tag) for tag in (b"v>", b"is>", b"f>"))
    last_tag = b"</" + prefix + b"row>" if last_value >= 0 else b"sheetData>"
    cut = xml.find(last_tag, max(0, last_value)) + len(last_tag)
    xml = _EMPTY_CELL.sub(b"", xml[:cut]) + b"</%bsheetData></%bworksheet>" % (prefix, prefix)
    xml = re.sub(*_INLINE_TEXT, xml)
    if b"<" + prefix + b"f" in xml:
        xml = _FORMULA_WITHOUT_VALUE.sub(rb'<\1c \2 t="e"><\1v>' + _NOT_CALCULATED.encode() + rb"</\1v></\1c>", xml)
    return xml


def _read_sheet(file: str, sheet: Any, merged: list[bytes]) -> Grid:
    grid, cells = Grid(file, sheet.title, []), 0
    sheet.reset_dimensions()
    for row in sheet.iter_rows():
        grid.rows.append([None if cell.value is None else _value(cell) for cell in row])
        cells += len(row)
        require_within_limits(grid.title, len(grid.rows), len(row), cells)
    for reference in merged:
        left, top, right, bottom = range_boundaries(reference.decode())
        value = grid.cell(top - 1, left - 1) if top <= len(grid.rows) else None
        # Text merged sideways is a title or a note, and counts once.
        right = left if isinstance(value, str) else min(right, limits.COLUMNS)
        for row in grid.rows[top - 1 : bottom] if value is not None else []:
            cells += right - left + 1
            require_within_limits(grid.title, 0, 0, cells)
            row += [None] * (right - len(row))
            row[left - 1 : right] = [value] * (right - left + 1)
    return grid


def _value(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return ErrorValue("" if value == _NOT_CALCULATED else str(value))
    if isinstance(value, str):
        return value.replace("_x000D_", "").strip() or None
    if isinstance(value, datetime):
        if value.year < 1905:
            return timedelta(days=to_excel(value, cell.parent.parent.epoch))
        return value if value.time() != time() or _shows_time(cell.number_format) else value.date()
    if type(value) is int and cell.has_style and re.fullmatch("00+", cell.number_format):
        return f"{value:0{len(cell.number_format)}}"
    return value


@lru_cache
def _shows_time(number_format: str) -> bool:
    return "h" in re.sub(r'"[^"]*"|\[\$[^]]*]|\\.', "", number_format).lower()
