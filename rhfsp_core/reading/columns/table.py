"""A grid seen as one of the workbook's sheets: its data rows, and typed access that reports every bad cell."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TypeVar

from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.reading.columns.column_questions import check_columns
from rhfsp_core.reading.columns.column_units import ColumnUnits
from rhfsp_core.reading.columns.headers import BLANKS, Header, Rank
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.columns.stated_units import is_unit
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.moments import MomentReader
from rhfsp_core.workbook.values.names import folded, name_of, shown, words_of
from rhfsp_core.workbook.values.numbers import NumberReader, looks_numeric, tidy, within
from rhfsp_core.workbook.values.statuses import Standing
from rhfsp_core.workbook.values.units import HOURS, Dimension
from rhfsp_core.workbook.vocabulary import SETTINGS, Kind

Value = TypeVar("Value")

TOTAL = re.compile(
    r"^(grand |sub ?)?(totals?|sum|summe|gesamt|gesamtsumme|average|mean|合计|总计)\b|\b(total|ergebnis)$"
)
_COMPACT_DATE = re.compile(r"(20\d\d)([01]\d)([0-3]\d)")
_END_OF_DAY = "by the end of that day"
_KEY_COLUMNS = ("job", "stage", "route", "machine", "from", "to")
_NAMING = (
    Kind.NAME,
    Kind.FAMILY,
    Kind.FAMILY_OR_ANY,
    Kind.TARGET,
    Kind.MACHINES,
    Kind.DAYS,
    Kind.SEASON,
    Kind.STEP_NAMES,
)


class Table:
    def __init__(self, grid: Grid, header: Header, report: Report) -> None:
        self.grid, self.header, self.report = grid, header, report
        self.sheet, self.columns = header.sheet, header.columns
        self._of_first_rows: dict[tuple[int, int | None], bool] = {}
        self._distinct: dict[str, set[Cell]] = {}
        self._units_row = self._find_units_row()
        self.units = ColumnUnits(grid, header, self._units_row, report)
        self.bounds = {column.name: column.bounds for column in self.sheet.readable}
        self.dimensions = {column.name: column.dimension for column in self.sheet.readable}
        self.known_numbers: dict[object, float] = {}
        self.left_out: dict[int, Standing] = {}
        """The rows that are not to be planned, each with why. See `leave_out_rows`."""

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, index) for index in self.data_rows if index not in self.left_out)

    @property
    def all_rows(self) -> list["Row"]:
        """Unlike the table's own rows, these take in those that are left out."""
        return [Row(self, index) for index in self.data_rows]

    def distinct(self, column: str) -> set[Cell]:
        """The different cells of a column, in all rows."""
        if column not in self._distinct:
            self._distinct[column] = {row.cell(column) for row in self.all_rows}
        return self._distinct[column]

    def is_of_first_rows(self, index: int, key: int | None) -> bool:
        """Whether a column speaks for a whole order, from the first of its rows, which alone has its name in `key`."""
        if (index, key) not in self._of_first_rows:
            unnamed = [row for row in self.data_rows if key is not None and self.grid.cell(row, key) is None]
            own = [self.columns[name] for name in ("step", "stage", "machines", "hours") if name in self.columns]
            is_blank = all(self.grid.cell(row, index) in BLANKS for row in unnamed)
            self._of_first_rows[index, key] = bool(unnamed) and is_blank and index < min(own, default=index + 1)
        return self._of_first_rows[index, key]

    def check_columns(self, has_quantities: bool = False) -> bool:
        """Report missing, doubtful and unused columns. Returns whether the rows can be read."""
        if can_be_read := check_columns(self.grid, self.header, self.report, has_quantities):
            self._check_unheaded_cells(self.header.used)
        return can_be_read

    @cached_property
    def names_machines(self) -> bool:
        """Whether its steps are given by machine, rather than by stage."""
        title = self.grid.cell(self.header.row, self.columns["stage"]) if "stage" in self.columns else "machine"
        return "machine" in label_of(title).words

    @cached_property
    def has_due_days(self) -> bool:
        """An ERP system writes a day as its midnight, but an order is not late until that day ends."""
        index = self.columns["due"]
        title, cells = self.grid.cell(self.header.row, index), {self.grid.cell(row, index) for row in self.data_rows}
        if self.header.ranks.get("due") == Rank.PLAIN or any(stamp and stamp.seconds for stamp in map(stamp_of, cells)):
            return False
        question = Question("due-days", "When is an order due on its due date?", (_END_OF_DAY, "at 00:00"))
        if question.key not in self.report.answers:
            what = f"Every time under {shown(title)} is 00:00, so orders were taken to be due {_END_OF_DAY}."
            self.report.note(self.grid.where(self.header.row, index), what, "", question)
        return self.report.answers.get(question.key, _END_OF_DAY) == _END_OF_DAY

    def seen_with(self, header: Header) -> "Table":
        """The same rows under other columns."""
        table = Table(self.grid, header, self.report)
        table.data_rows, table.units.steps_unit = self.data_rows, self.units.steps_unit
        return table

    def indices(self, column: str) -> list[int]:
        """More than one where several columns add up."""
        return [self.columns[column], *self.header.addends.get(column, ())] if column in self.columns else []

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
        if not all(
            isinstance(cell, str) and (not re.search(r"\d", cell) or is_unit(cell, HOURS)) for cell in cells.values()
        ):
            return None
        dimensions = [column.dimension for column in self.sheet.readable if column.dimension] or [HOURS]
        names_a_unit = any(is_unit(cell, dimension) for dimension in dimensions for cell in cells.values())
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
        if self.sheet is SETTINGS or self.header.width == 1:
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
        labels = (cell for cell in cells if isinstance(cell, str) and not looks_numeric(cell))
        label = next(labels, None)
        if label is None or not TOTAL.search(words_of(label)) or self.sheet is SETTINGS:
            return False
        keys = {name: self.grid.cell(row, self.columns[name]) for name in _KEY_COLUMNS if name in self.columns}
        # With one key column, as in the wide layout, a job may well be called Total, unless it comes last.
        is_bare = all(cell in (None, label) for cell in keys.values()) and (len(keys) > 1 or is_last)
        return next(labels, None) is None and (is_bare or keys.get("from") == label)

    @cached_property
    def numbers(self) -> NumberReader:
        names = {column.name for column in self.sheet.readable if column.kind in _NAMING} - {"value"}
        skipped = {index for name, index in self.columns.items() if name in names}
        if self.columns.keys() & {"stage", "machine"}:
            skipped |= set(range(len(self.grid.rows[self.header.row]))) - self.header.used
        skipped |= self.header.dismissed
        cells = (
            cell for row in self.data_rows for index, cell in enumerate(self.grid.rows[row]) if index not in skipped
        )
        return self.grid.number_reader(cells, self.report)

    def factor(self, column: str) -> float:
        dimension = self.dimensions[column]
        return self.units.of(self.columns[column], column, dimension).factor if dimension else 1.0


class Row:
    """Each getter returns None for a cell that is empty or bad. A bad cell, or an empty required one, is reported."""

    def __init__(self, table: Table, index: int) -> None:
        self.table, self.index = table, index
        self.is_sound = True
        self.step_scale = 1
        """What its job's step numbers are multiplied by, where one of them is 3.5 or the like."""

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

    def number(self, column: str, required: bool = False) -> float | None:
        """In the unit and within the bounds that the column declares. Several columns of one meaning add up."""
        if column not in self.table.columns:
            return self.read(column, self.table.numbers.number, required) if required else None
        numbers = [self.number_at(index, column, *self.table.bounds[column]) for index in self.table.indices(column)]
        if required and all(self.cell_at(index) in BLANKS for index in self.table.indices(column)):
            return self.read(column, self.table.numbers.number, required)
        filled = [number for number in numbers if number is not None]
        return tidy(sum(filled)) if filled else None

    def number_at(self, index: int, column: str, least: float, most: float) -> float | None:
        """In hours, kW or whatever else `column` is counted in."""
        cell, numbers = self.cell_at(index), self.table.numbers
        if cell in BLANKS:
            return None
        dimension = self.table.dimensions.get(column, HOURS)
        try:
            factor = self._factor(index, column, dimension) if dimension else 1.0
            # Many orders have the same times. A cell that carries a unit equals one without, so it is read afresh.
            key = (column, least, most, factor, cell) if type(cell) in (int, float, str) else None
            if key is None or key not in self.table.known_numbers:
                value = numbers.hours(cell, factor) if dimension is HOURS else numbers.number(cell, dimension, factor)
                self.table.known_numbers[key] = within(value, least, most, column)
            return self.table.known_numbers[key]
        except UnreadableError as error:
            self.is_sound = False
            self.table.report.fault(self.table.grid.where(self.index, index), error.what, error.remedy, error.question)
            return None

    def moment(
        self, column: str, moments: MomentReader, end_of_day: bool = False, required: bool = False
    ) -> int | None:
        def parse(_: Cell) -> int:
            return self.moment_at(self.table.columns[column], column, moments, end_of_day)

        return self.read(column, parse, required) if required or column in self.table.columns else None

    def moment_at(self, index: int, column: str, moments: MomentReader, end_of_day: bool = False) -> int:
        """Unlike the getters, it raises UnreadableError for a bad cell."""
        cell = self.cell_at(index)
        if compact := _COMPACT_DATE.fullmatch(folded(cell)):
            cell = "-".join(compact.groups())
        if not (stamp := stamp_of(cell)):
            return moments.moment(cell, self.table.numbers, self._factor(index, column, HOURS), end_of_day)
        if column == "due" and stamp.seconds == 0 and self.table.has_due_days:
            cell = stamp.wall(moments.date_order).date()
        elif stamp.seconds is not None and not stamp.offset and (zone := self.table.units.zone(self.index, index)):
            cell = stamp.wall(moments.date_order).replace(tzinfo=zone)
        return moments.moment(cell, self.table.numbers, 1.0, end_of_day)

    def cell_at(self, index: int) -> Cell:
        return self.table.grid.cell(self.index, index)

    def _factor(self, index: int, column: str, dimension: Dimension) -> float:
        return self.table.units.in_row(self.index, index, column, dimension).factor
