"""A grid seen as one of the workbook's sheets: its data rows, and typed access that reports every bad cell."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TypeVar

from rhfsp_core.model.errors import Question
from rhfsp_core.reading.cells.grid import Cell, Grid, column_letters
from rhfsp_core.reading.cells.names import folded, name_of, shown, words_of
from rhfsp_core.reading.cells.numbers import NumberReader, looks_numeric, within
from rhfsp_core.reading.cells.units import HOURS, Dimension
from rhfsp_core.reading.faults_and_notes import Report, UnreadableError
from rhfsp_core.reading.sheets.headers import Header, column_key, column_label
from rhfsp_core.reading.sheets.vocabulary import SETTINGS, Column

Value = TypeVar("Value")

BLANKS = (None, "-", "–")
TOTAL = re.compile(
    r"^(grand |sub ?)?(totals?|sum|summe|gesamt|gesamtsumme|average|mean|合计|总计)\b|\b(total|ergebnis)$"
)
_KEY_COLUMNS = ("job", "stage", "route", "machine", "from", "to")
_NAME_COLUMNS = (
    "job",
    "stage",
    "route",
    "machine",
    "from_family",
    "to_family",
    "family",
    "recipe",
    "status",
    "name",
    "setting",
    "days",
    "season",
)


class Table:
    def __init__(self, grid: Grid, header: Header, report: Report) -> None:
        self.grid, self.header, self.report = grid, header, report
        self.sheet, self.columns = header.sheet, header.columns
        self._factors: dict[int, float] = {}
        self._units_row = self._find_units_row()

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, index) for index in self.data_rows)

    def check_columns(self, also_used: frozenset[int] = frozenset()) -> bool:
        """Report missing, doubtful and unused columns. Returns whether the rows can be read."""
        grid, header = self.grid, self.header
        used = {*self.columns.values(), *also_used}
        unused = [index for index, cell in enumerate(grid.rows[header.row]) if cell is not None and index not in used]
        for column in self.sheet.columns:
            if column in header.missing:
                what = f"No column for '{column.name}' was found."
                remedy = f"Add a column headed '{column.name}', or say which it is."
                self.report.fault(grid.where(header.row), what, remedy, self._which_column(column, unused))
            elif rivals := header.rivals.get(column.name):
                what = f"Columns {' and '.join(map(column_letters, rivals))} could each be '{column.name}'."
                self.report.fault(
                    grid.where(header.row),
                    what,
                    "Rename or remove one, or say which it is.",
                    self._which_column(column, rivals),
                )
        if header.missing or header.rivals:
            return False
        for index in unused:
            self.report.note(
                grid.where(header.row, index), f"The column {shown(grid.cell(header.row, index))} is not used."
            )
        self._check_unheaded_cells(used)
        return True

    def _which_column(self, column: Column, candidates: list[int]) -> Question | None:
        options = tuple(column_label(self.grid, self.header.row, index) for index in candidates)
        prompt = f"Which column of {self.grid.title} is '{column.name}'?"
        return Question(column_key(self.sheet, column), prompt, options) if options else None

    def _check_unheaded_cells(self, used: set[int]) -> None:
        header, reported = self.grid.rows[self.header.row], set(used)
        last_headed = max(index for index, cell in enumerate(header) if cell is not None)
        for row in self.data_rows:
            for index, cell in enumerate(self.grid.rows[row]):
                if cell is None or index in reported or self.grid.cell(self.header.row, index) is not None:
                    continue
                reported.add(index)
                if self.grid.separator and index > last_headed:
                    remedy = f"Put values that contain '{self.grid.separator}' in quotes, or give the column a header."
                    self.report.fault(
                        self.grid.where(row, index), "The row has more values than there are headers.", remedy
                    )
                else:
                    self.report.note(self.grid.where(row, index), "This column has no header, so it is not used.")

    def _find_units_row(self) -> int | None:
        """A row under the header that holds only units, or the lower half of merged header cells."""
        row = self.header.row + 1
        if row >= len(self.grid.rows) or self.sheet is SETTINGS:
            return None
        cells = {index: cell for index, cell in enumerate(self.grid.rows[row]) if cell is not None}
        if not all(isinstance(cell, str) and not re.search(r"\d", cell) for cell in cells.values()):
            return None
        dimensions = [column.dimension for column in self.sheet.columns if column.dimension] or [HOURS]
        names_a_unit = any(dimension.is_unit(str(cell)) for dimension in dimensions for cell in cells.values())
        repeats_header = any(cell == self.grid.cell(self.header.row, index) for index, cell in cells.items())
        all_bracketed = all(str(cell)[0] in "([" for cell in cells.values())
        # A job called H whose hours are missing is not a row of units.
        has_no_name = all(cells.get(self.columns.get(name, -1)) in BLANKS for name in ("stage", "route"))
        return row if cells and ((names_a_unit and has_no_name) or repeats_header or all_bracketed) else None

    @cached_property
    def data_rows(self) -> list[int]:
        """Without empty rows, repeated headers, totals, and notes below the table."""
        rows, header = self.grid.rows, self.grid.rows[self.header.row]
        below = range((self._units_row or self.header.row) + 1, len(rows))
        filled = [index for index in below if any(cell not in BLANKS for cell in rows[index]) and rows[index] != header]
        while filled and self._is_note(filled[-1]):
            self.report.note(self.grid.where(filled.pop()), "This row was taken for a note, and left out.")
        totals = {index for index in filled if self._is_total(index, index == filled[-1])}
        for index in sorted(totals):
            self.report.note(self.grid.where(index), "This row was taken for a total, and left out.")
        return [index for index in filled if index not in totals]

    def _is_note(self, row: int) -> bool:
        if self.sheet is SETTINGS:
            return False
        cells = [cell for cell in self.grid.rows[row] if cell is not None]
        is_set_apart = all(cell is None for cell in self.grid.rows[row - 1])
        is_text = all(isinstance(cell, str) and not looks_numeric(cell) for cell in cells)
        label = str(cells[0])
        if len(cells) == 1:
            # A single short word right under the table is more likely a row that was cut off.
            return is_text and (is_set_apart or " " in label or not label[0].isalnum() or len(label) > 12)
        return len(cells) == 2 and (label.endswith(":") or (is_text and is_set_apart))

    def _is_total(self, row: int, is_last: bool) -> bool:
        cells = self.grid.rows[row]
        labels = [cell for cell in cells if isinstance(cell, str) and not looks_numeric(cell)]
        if not labels or not TOTAL.search(words_of(labels[0])) or self.sheet is SETTINGS:
            return False
        label = labels[0]
        keys = {name: self.grid.cell(row, self.columns[name]) for name in _KEY_COLUMNS if name in self.columns}
        # With one key column, as in the wide layout, a job may well be called Total, unless it comes last.
        is_bare = all(cell in (None, label) for cell in keys.values()) and (len(keys) > 1 or is_last)
        return len(labels) == 1 and (is_bare or keys.get("from") == label)

    @cached_property
    def numbers(self) -> NumberReader:
        skipped = {index for name, index in self.columns.items() if name in _NAME_COLUMNS}
        if "stage" in self.columns:
            skipped |= set(range(len(self.grid.rows[self.header.row]))) - set(self.columns.values())
        cells = (
            cell for row in self.data_rows for index, cell in enumerate(self.grid.rows[row]) if index not in skipped
        )
        return NumberReader.for_cells(cells, self.grid, self.report)

    def factor(self, column: str) -> float:
        dimension = next(known.dimension for known in self.sheet.columns if known.name == column)
        return self.factor_at(self.columns[column], dimension, column) if dimension else 1.0

    def factor_at(self, index: int, dimension: Dimension, column: str | None = None) -> float:
        """The unit of a column: as answered, or as its header or the row below says, or else the plain one."""
        if index in self._factors:
            return self._factors[index]
        label = str(self.grid.cell(self.header.row, index))
        below = str(self.grid.cell(self._units_row, index) or "") if self._units_row else ""
        bracketed = " ".join(re.findall(r"[(\[](.*?)[)\]]", label))
        question = Question(
            f"unit:{self.sheet.name}.{column or 'hours'}", f"In which unit is {shown(label)}?", dimension.options
        )
        # The "min" of min_wait is not minutes.
        in_label = words_of(label).removeprefix("min ") if column == "min_wait" else label
        texts = (self.report.answers.get(question.key, ""), below, bracketed, in_label if column else "")
        factor = next(filter(None, map(dimension.factor, texts)), None)
        if factor is None and column in ("hours", "hours_per_unit", "power_kw", "idle_kw"):
            where = self.grid.where(self.header.row, index)
            if stated := words_of(bracketed or below):
                self.report.fault(
                    where, f"{shown(stated)} is not a known unit.", f"Use {', '.join(dimension.options)}.", question
                )
            elif any(
                looks_numeric(cell := self.grid.cell(row, index)) and folded(cell)[-1].isdigit()
                for row in self.data_rows
            ):
                self.report.note(
                    where, f"{shown(label)} names no unit, so it was read in {dimension.options[0]}.", "", question
                )
        self._factors[index] = factor or 1.0
        return self._factors[index]


class Row:
    """Each getter returns None for a cell that is empty or bad. A bad cell, or an empty required one, is reported."""

    def __init__(self, table: Table, index: int) -> None:
        self.table, self.index = table, index
        self.is_sound = True

    def cell(self, column: str) -> Cell:
        index = self.table.columns.get(column)
        return None if index is None else self.table.grid.cell(self.index, index)

    def where(self, column: str | None = None) -> str:
        return self.table.grid.where(self.index, self.table.columns.get(column or ""))

    def fault(self, column: str, what: str, remedy: str, question: Question | None = None) -> None:
        self.is_sound = False
        self.table.report.fault(self.where(column), what, remedy, question)

    def read(self, column: str, parse: Callable[[Cell], Value], required: bool = False) -> Value | None:
        cell = self.cell(column)
        if cell is None or (not required and cell in BLANKS):
            if required:
                self.fault(column, f"'{column}' is empty.", "Fill it in, or delete the row.")
            return None
        try:
            return parse(cell)
        except UnreadableError as error:
            self.fault(column, error.what, error.remedy, error.question)
            return None

    def name(self, column: str, required: bool = False) -> str | None:
        return self.read(column, name_of, required)

    def number(self, column: str, least: float, most: float, required: bool = False) -> float | None:
        def parse(cell: Cell) -> float:
            dimension = next(known.dimension for known in self.table.sheet.columns if known.name == column)
            numbers, factor = self.table.numbers, self.table.factor(column)
            value = numbers.hours(cell, factor) if dimension is HOURS else numbers.number(cell, dimension, factor)
            return within(value, least, most, column)

        return self.read(column, parse, required)
