"""The unit of each column: the nearest that is stated, or else the plain one, with a note or a question."""

import re
from collections.abc import Iterable
from datetime import tzinfo
from functools import cached_property

from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.reading.columns import stated_units as stated
from rhfsp_core.reading.columns.headers import BLANKS, Header, Rank, cells_below
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.columns.stated_units import Unit, unit_in_text
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid, column_letters
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.names import folded, shown, words_of
from rhfsp_core.workbook.values.numbers import looks_numeric, unit_in
from rhfsp_core.workbook.values.units import HOURS, POWER, PRICE, Dimension
from rhfsp_core.workbook.values.zones import zone_in_table
from rhfsp_core.workbook.vocabulary import SHEETS
from rhfsp_core.workbook.vocabulary.of_erp import PURCHASES

BARE_DATES = Question("unit:dates", "Dates given as numbers count from the start. In which unit?", HOURS.options)
_MOMENTS = {column.name for sheet in (*SHEETS, PURCHASES) for column in sheet.columns if column.is_moment}
_LONG_PERIOD = re.compile(r"weeks?|months?|shifts?|wochen?|周")
# The headers of Odoo and ERPNext.
_IN_MINUTES = re.compile(
    r"\b(manual duration|time cycle|duration expected|time operations|operation time operations)\b"
)
_OFTEN_IN_MINUTES = re.compile(
    r"\b(expected duration|default duration|duree prevue|duracion esperada|erwartete dauer)$"
)
_ASSUMED = "assumed"


class ColumnUnits:
    def __init__(self, grid: Grid, header: Header, units_row: int | None, report: Report) -> None:
        self._grid, self._header, self._units_row, self._report = grid, header, units_row, report
        self.steps_unit: str | None = None
        """Set where the steps' times are not in hours, which puts every bare duration or date in doubt."""
        self.has_cavities = "cavities" in header.columns
        """Whether this table or that of the orders says how many pieces a cycle makes."""
        self._settled: dict[int, Unit] = {}
        self._said: set[str] = set()
        taken = [*header.columns.items(), *((name, i) for name, more in header.addends.items() for i in more)]
        dimensions = {index: header.sheet.column(name).dimension for name, index in taken if name not in _MOMENTS}
        figures = {index: each for index, each in dimensions.items() if each} | dict.fromkeys(header.across, HOURS)
        self.holders = stated.unit_columns(grid, header, figures)
        """By a column's index, the column that holds its unit."""
        has_moments = any(name in _MOMENTS and header.sheet.column(name).dimension for name in header.columns)
        self.zone_holder = stated.zone_column(grid, header) if has_moments else None
        header.beside = {*self.holders.values(), *([] if self.zone_holder is None else [self.zone_holder])}

    def question(self, index: int, column: str, dimension: Dimension) -> Question:
        key, title = f"unit:{self._header.sheet.name}.{column}", shown(self._title(index))
        if column == "hours" and index in self._header.across:
            return Question(key, f"In which unit are the times in {self._grid.title}?", dimension.options)
        is_further = self._header.columns.get(column) != index
        return Question(
            f"{key}.{self._title(index)}" if is_further else key, f"In which unit is {title}?", dimension.options
        )

    def stated(self, index: int, column: str, dimension: Dimension) -> Unit | None:
        answers, title = self._report.answers, self._title(index)
        in_captions = None if column in _MOMENTS else self._in_captions.get(dimension)
        places = (
            (answers.get(self.question(index, column, dimension).key), "your answer"),
            (self._below(index), "the row below the header"),
            (
                stated.unit_after_name(title, self._header.across[index]) if index in self._header.across else title,
                "the header",
            ),
            (answers.get(BARE_DATES.key) if column in _MOMENTS else None, "your answer"),
        )
        units = [*filter(None, (unit_in_text(text, dimension, source) for text, source in places)), in_captions]
        pieces = next((unit.pieces for unit in units if unit and unit.pieces), None)
        return units[0] and units[0]._replace(pieces=pieces)

    def of(self, index: int, column: str, dimension: Dimension) -> Unit:
        if index not in self._settled:
            unit = self.stated(index, column, dimension)
            if unit is None and dimension is not PRICE:
                self._report_no_unit(index, column, dimension)
            self._settled[index] = unit or Unit(1.0, _ASSUMED)
        return self._settled[index]

    def in_row(self, row: int, index: int, column: str, dimension: Dimension) -> Unit:
        if index not in self.holders or self.question(index, column, dimension).key in self._report.answers:
            return self.of(index, column, dimension)
        text, figure = self._grid.cell(row, self.holders[index]), self._grid.cell(row, index)
        unit = unit_in_text(text, dimension, "") if text not in BLANKS else self.stated(index, column, dimension)
        if unit is None and _is_bare(figure):
            what = f"Its unit in column {column_letters(self.holders[index])} is {shown(text) if text else 'empty'}."
            raise UnreadableError(what, f"Use {', '.join(dimension.options)}.", self.question(index, column, dimension))
        return unit or Unit(1.0, _ASSUMED)

    def names(self, index: int, column: str, dimension: Dimension) -> list[str]:
        """The units that a column's cells are in, as its question would offer them."""
        unit = self.stated(index, column, dimension)
        is_answered = self.question(index, column, dimension).key in self._report.answers
        holder = None if is_answered else self.holders.get(index)
        texts = set(cells_below(self._grid, self._header.row, holder)) if holder is not None else set()
        cells = cells_below(self._grid, self._header.row, index)
        own = (unit_in_text(text, dimension, "") for text in texts | set(map(unit_in, cells)))
        factors = {each.factor for each in own if each}
        if holder is None and (any(map(_is_bare, cells)) or not (factors or any(map(stamp_of, cells)))):
            factors.add(unit.factor if unit else 1.0)
        return [option for option in dimension.options if dimension.factor(option) in factors]

    def zone(self, row: int, index: int) -> tzinfo | None:
        beside = None if self.zone_holder is None else self._grid.cell(row, self.zone_holder)
        zone = zone_in_table(beside)
        if beside not in BLANKS and not zone and folded(beside) != "local":
            raise UnreadableError(f"{shown(beside)} is not a time zone.", "Use a name such as UTC or Europe/Berlin.")
        return zone or _first_zone((self._below(index), self._title(index))) or self._zone_in_captions

    @cached_property
    def _zone_in_captions(self) -> tzinfo | None:
        # The zone of "Exported at 06:00 UTC" is that of the export.
        texts = (text for text in stated.captions(self._grid, self._header) if not stated.CLOCK_TIME.search(text))
        return _first_zone(texts)

    @cached_property
    def _in_captions(self) -> dict[Dimension, Unit | None]:
        return {each: stated.unit_in_captions(self._grid, self._header, each) for each in (HOURS, POWER, PRICE)}

    def _report_no_unit(self, index: int, column: str, dimension: Dimension) -> None:
        header, title, question = self._header, self._title(index), self.question(index, column, dimension)
        where, is_moment = self._grid.where(header.row, index), column in _MOMENTS
        remark = "" if index in header.across else label_of(title).remark or folded(self._below(index)).strip("-–")
        if not any(map(_is_bare, cells_below(self._grid, header.row, index, len(self._grid.rows)))):
            return
        if is_moment and (period := _LONG_PERIOD.search(folded(title))):
            self._report.fault(where, f"{shown(period[0])} is not a known unit.", "Give dates, hours or days.")
        elif remark and not is_moment and remark != folded(title):
            remedy = f"Use {', '.join(dimension.options)}."
            self._report.fault(where, f"{shown(remark)} is not a known unit.", remedy, question)
        elif dimension is HOURS and self.steps_unit and self._grid.file:
            what = f"{shown(title)} holds bare numbers, beside times in {self.steps_unit}."
            self._report.fault(where, what, "Say which unit they are in.", BARE_DATES if is_moment else question)
        elif dimension is HOURS and not is_moment and self._is_likely_in_minutes(index):
            what = f"{shown(title)} names no unit, and ERP systems give minutes under this header."
            self._report.fault(where, what, "Say which unit it is in.", question)
        elif not is_moment and header.ranks.get(column) != Rank.PLAIN and question.key not in self._said:
            self._said.add(question.key)
            what = (
                "The times name no unit, so they were"
                if index in header.across
                else f"{shown(title)} names no unit, so it was"
            )
            self._report.note(where, f"{what} read in {dimension.options[0]}.", "", question)

    def _is_likely_in_minutes(self, index: int) -> bool:
        title, cells = words_of(self._title(index)), cells_below(self._grid, self._header.row, index)
        is_long = any(int(digits[0]) >= 15 for cell in cells if (digits := re.match(r"\d{1,9}", folded(cell))))
        return bool(_IN_MINUTES.search(title) or (is_long and _OFTEN_IN_MINUTES.search(title)))

    def _title(self, index: int) -> Cell:
        return self._grid.cell(self._header.row, index)

    def _below(self, index: int) -> Cell:
        return self._grid.cell(self._units_row, index) if self._units_row else None


def _is_bare(cell: Cell) -> bool:
    """A number for which the unit makes a difference, and that names none itself."""
    return looks_numeric(cell) and not unit_in(cell) and bool(folded(cell).strip("0.,"))


def _first_zone(labels: Iterable[Cell]) -> tzinfo | None:
    return next(filter(None, (zone_in_table(label, is_label=True) for label in labels)), None)
