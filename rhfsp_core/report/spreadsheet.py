"""Writing workbooks: typed cells, tables with frozen headers, and pages that print well."""

import io
import math
import textwrap
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import Any

import xlsxwriter

from rhfsp_core.model.clock import HOUR, repeat_mark
from rhfsp_core.model.result import Point
from rhfsp_core.report.listings.listing import DECIMALS, Kind, Listing, figure_text
from rhfsp_core.workbook.plain_form import Rows, cell_text
from rhfsp_core.workbook.values.cells import Cell

Worksheet = Any

GRIDLINES = {"visible": True, "line": {"color": "#E3E6EA"}}
_MOMENT_FORMATS: dict[Kind, str] = {"moment": "ddd d mmm yyyy hh:mm", "soon": "ddd d mmm hh:mm", "entry": "d mmm hh:mm"}
_LINE, _ROOM_TO_WRITE = 15, 24
_WIDEST_COLUMN = 70
_A4 = 9
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 15, "font_color": "#17406B"},
    "heading": {"bold": True, "font_size": 12, "font_color": "#17406B"},
    "note": {"italic": True, "font_color": "#555555"},
    "wrapped": {"text_wrap": True, "valign": "top"},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#17406B", "text_wrap": True, "valign": "vcenter"},
    "row": {"valign": "top", "bottom": 1, "bottom_color": "#D9DDE3"},
    "total": {"bold": True},
    "alert": {"bold": True, "font_color": "#B03A00"},
}


def _kind_style(kind: Kind) -> dict[str, Any]:
    if kind == "prose":
        return {"align": "left", "indent": 1, "text_wrap": True}
    if kind not in DECIMALS:
        box = {"bg_color": "#FFFBEA", "left": 1, "left_color": "#D9DDE3"} if kind == "entry" else {}
        return {"align": "left", "indent": 1, "num_format": _MOMENT_FORMATS.get(kind, "General")} | box
    digits = f"{0:.{DECIMALS[kind]}f}"
    return {"align": "right", "num_format": {"percent": f"{digits}%", "count": digits}.get(kind, f"#,##{digits}")}


class Book:
    def __init__(self) -> None:
        self._content = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._content, {"in_memory": True})
        self._formats: dict[object, Any] = {}
        self._looks: dict[int, dict[str, Any]] = {}
        """By the id of each format."""

    def style(self, name: str = "plain", kind: Kind | None = None, /, **extra: Any) -> Any:
        key = (name, kind, *extra.items())
        if key not in self._formats:
            looks = (_kind_style(kind) if kind else {}) | _STYLES[name] | extra
            self._formats[key] = self.workbook.add_format(looks)
            self._looks[id(self._formats[key])] = looks
        return self._formats[key]

    def sheet(self, name: str, landscape: bool = False) -> Worksheet:
        sheet = self.workbook.add_worksheet(name)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.75, 0.7)
        sheet.set_header("&L&B&A", {"scale_with_doc": False})
        sheet.set_footer("&RPage &P of &N", {"scale_with_doc": False})
        if landscape:
            sheet.set_landscape()
        return sheet

    def put(self, sheet: Worksheet, row: int, column: int, cell: Cell, style: Any) -> None:
        """Text is always written as text, never as a formula or a link."""
        if isinstance(cell, str):
            sheet.write_string(row, column, _guarded(cell), style)
        elif isinstance(cell, datetime) and (mark := repeat_mark(cell)):
            looks = self._looks[id(style)]
            marked = looks | {"num_format": f'{looks.get("num_format", _MOMENT_FORMATS["moment"])}"{mark}"'}
            sheet.write_datetime(row, column, cell.replace(tzinfo=None), self.style(**marked))
        elif isinstance(cell, date | timedelta):
            sheet.write_datetime(row, column, cell, style)
        elif cell is None or cell != cell:
            sheet.write_blank(row, column, None, style)
        else:
            sheet.write_number(row, column, cell, style)

    def table(self, sheet: Worksheet, top: int, listing: Listing, prose_width: int = _WIDEST_COLUMN) -> int:
        """Returns the first row below it."""
        sheet.set_row(top, _LINE * (3 if max(map(len, listing.columns)) >= 30 else 2) + 3)
        least_height = _ROOM_TO_WRITE if "entry" in listing.columns.values() else _LINE
        for column, (title, kind) in enumerate(listing.columns.items()):
            self.put(sheet, top, column, title, self.style("header", kind))
            style = self.style("row", kind)
            for row, cells in enumerate(listing.rows, top + 1):
                self.put(sheet, row, column, cells[column], style)
                if kind == "prose":
                    # LibreOffice does not fit a row to its wrapped text when it opens the file.
                    lines = len(textwrap.wrap(str(cells[column]), prose_width - 4))
                    sheet.set_row(row, max(least_height, _LINE * lines + 2))
            # An empty row keeps the totals out of sorting and filtering.
            for row, total in enumerate(listing.totals, top + len(listing.rows) + 2):
                self.put(sheet, row, column, total.get(title), self.style("total", kind))
        return top + 1 + len(listing.rows) + (len(listing.totals) + 1 if listing.totals else 0)

    def table_sheet(self, name: str, listing: Listing, landscape: bool = False) -> Worksheet:
        sheet = self.sheet(name, landscape)
        self.table(sheet, 0, listing)
        fit_columns(sheet, [listing])
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(listing.rows), len(listing.columns) - 1)
        return sheet

    def tables_sheet(self, name: str, tables: dict[str, Listing]) -> Worksheet:
        """Several tables below each other, each under its heading."""
        sheet, row = self.sheet(name, landscape=True), 0
        for heading, listing in tables.items():
            self.put(sheet, row, 0, heading, self.style("heading"))
            row = self.table(sheet, row + 1, listing) + 1
        fit_columns(sheet, list(tables.values()))
        sheet.freeze_panes(0, 1)
        return sheet

    def input_sheet(self, name: str, rows: Rows) -> Worksheet:
        """A sheet in the plain form, to be read again."""
        sheet = self.sheet(name)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        times = {timedelta: "[hh]:mm", datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd"}
        for column, cells in enumerate(zip(*rows, strict=True)):
            sheet.set_column(column, column, max(12, _width(map(cell_text, cells[:500]))))
            self.put(sheet, 0, column, cells[0], self.style("header"))
            for row, cell in enumerate(cells[1:], 1):
                if cell is not None:
                    self.put(
                        sheet, row, column, cell, self.style(align="left", num_format=times.get(type(cell), "General"))
                    )
        return sheet

    def front_chart(self, points: Sequence[Point], cost_title: str, subtype: str = "marker_only") -> Any:
        """Without series yet. Left alone, both axes would start at zero."""
        chart = self.workbook.add_chart({"type": "scatter", "subtype": subtype})
        hours = _round_floor([point.makespan / HOUR for point in points])
        chart.set_x_axis({"name": "Makespan (h)", "num_format": "#,##0.0", "min": hours})
        cost = _round_floor([point.cost for point in points])
        chart.set_y_axis({"name": cost_title, "num_format": "#,##0.00", "min": cost, "major_gridlines": GRIDLINES})
        return chart

    @staticmethod
    def place_beside(sheet: Worksheet, chart: Any, columns: int) -> None:
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 760, "height": 400})
        sheet.insert_chart(1, columns, chart, {"x_offset": 16, "y_offset": 8})

    def content(self) -> bytes:
        self.workbook.close()
        return self._content.getvalue()


def _round_floor(values: Sequence[float]) -> float:
    """A round number below the least, in proportion to the spread."""
    step = 10 ** math.floor(math.log10(max(max(values) - min(values), 0.1)))
    return (math.ceil(min(values) / step) - 1) * step


def _guarded(text: str) -> str:
    """XlsxWriter takes text in <r> tags for its own markup; a space at the end keeps it text."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


def _width(texts: Iterable[str]) -> float:
    # Wide scripts take two columns a character.
    widths = (len(text) + (0 if text.isascii() else sum(ord(c) > 0x2E80 for c in text)) for text in texts)
    return min(_WIDEST_COLUMN, 3 + max(widths, default=0))


def _as_wide_as_shown(cell: Any, kind: Kind) -> str:
    is_moment = isinstance(cell, date) or kind == "entry"
    mark = repeat_mark(cell) if isinstance(cell, datetime) else ""
    return f"{_MOMENT_FORMATS.get(kind, _MOMENT_FORMATS['moment'])}{mark} " if is_moment else figure_text(cell, kind)


def fit_columns(
    sheet: Worksheet, listings: Sequence[Listing], prose_width: int = _WIDEST_COLUMN, is_tight: bool = False
) -> None:
    """A title may wrap, but not within a word. Tight columns of figures let a wide list print larger."""
    widths: dict[int, float] = {}
    for listing in listings:
        sample = listing.rows[:: len(listing.rows) // 500 + 1]
        # A date that is too wide for its column shows as ####, so none with a mark may be missed.
        sample += [row for row in listing.rows if any(isinstance(cell, datetime) and cell.tzinfo for cell in row)]
        for column, (title, kind) in enumerate(listing.columns.items()):
            cells = [*(row[column] for row in sample), *(total.get(title) for total in listing.totals)]
            texts = [*(_as_wide_as_shown(cell, kind) for cell in cells), *(f"{word} " for word in title.split())]
            width = min(prose_width, _width(texts)) if kind == "prose" else _width(texts)
            width -= 2 * (is_tight and kind not in ("text", "prose"))
            widths[column] = max(widths.get(column, 0), width, min(18, len(title) / 2 + 3))
    for column, width in widths.items():
        sheet.set_column(column, column, width)
