"""A sheet's cells as they were stored, before any meaning is given to them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from rhfsp_core.model import limits
from rhfsp_core.model.errors import Fault, InputError, Question
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.numbers import NumberReader

SAVE_AS_XLSX = "Open it in Excel or LibreOffice and save it as an Excel workbook (.xlsx)."
USE_A_TABLE = "Export or save the data as CSV or as an Excel workbook (.xlsx)."


class Source(NamedTuple):
    name: str
    content: bytes


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@dataclass(frozen=True, eq=False)
class Grid:
    file: str
    sheet: str | None
    """A text file has no sheet."""
    rows: list[list[Cell]]
    separator: str | None = None
    hidden: bool = False
    caveats: tuple[Fault, ...] = ()
    """Worth a note, but only if the sheet is used: hidden rows, stray cells and the like."""
    faults: tuple[Fault, ...] = ()
    """They stop the reading only if the sheet is used, as when it is too large and was read in part."""
    origin: Callable[[int, int], tuple[int, int]] | None = None
    """For a grid that was reshaped: the row and column in which each cell stands in the file."""
    locate: Callable[[int, int | None], str] | None = None
    """For a grid that was put together from several: where a row or a cell stands, in words."""
    implied_settings: tuple[tuple[str, str], ...] = ()
    """Names and values, such as the meter's interval that a tariff goes by."""

    def report_use(self, report: Report) -> None:
        report.implied.update(self.implied_settings)
        for caveat in self.caveats:
            report.note(caveat.where, caveat.what, caveat.remedy, caveat.question)
        for fault in self.faults:
            report.fault(fault.where, fault.what, fault.remedy, fault.question)

    def number_reader(self, cells: Iterable[Cell], report: Report) -> NumberReader:
        """A reader for numbers that are written as in these cells of the grid."""
        question = Question(
            f"decimal:{self.sheet or self.file}", f"Which is the decimal mark in {self.title}?", ("point", "comma")
        )
        return NumberReader.for_cells(cells, question, report.answers.get(question.key), self.separator != ";")

    @property
    def title(self) -> str:
        return ", ".join(filter(None, [self.file, self.sheet and f"sheet {self.sheet}"]))

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else None

    def where(self, row: int, column: int | None = None) -> str:
        if self.locate:
            return self.locate(row, column)
        row, index = self.place(row, column or 0)
        return f"{self.title}, " + (f"row {row + 1}" if column is None else f"cell {column_letters(index)}{row + 1}")

    def place(self, row: int, column: int = 0) -> tuple[int, int]:
        return self.origin(row, column) if self.origin else (row, column)


def require_within_limits(where: str, rows: int, columns: int, cells: int) -> None:
    for what, count, limit in (
        ("rows", rows, limits.ROWS),
        ("columns", columns, limits.COLUMNS),
        ("cells", cells, limits.CELLS),
    ):
        if count > limit:
            raise InputError.at(where, f"It has more than {limit:,} {what}.", "Keep only the data for this plan.")


def damaged(file: str) -> InputError:
    return InputError.at(file, "The file is damaged, cut short or not a workbook.", SAVE_AS_XLSX)


def protected(file: str) -> InputError:
    return InputError.at(file, "It is protected by a password.", "Save a copy as .xlsx without the password.")
