"""Numbers, with either decimal mark, thousands marks and units; durations; clock times."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Self

from rhfsp_core.model.clock import HOUR, to_seconds
from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.model.rounding import tidy
from rhfsp_core.workbook.values.cells import Cell, Measure
from rhfsp_core.workbook.values.names import folded, refuse_error_value, shown
from rhfsp_core.workbook.values.units import HOURS, Dimension

_PLAIN = re.compile(r"-?(?:\d+|0\.\d+|\d+\.(?:\d\d?|\d{4,}))", re.ASCII)
_WITH_UNIT = re.compile(r"([+-]?)([^\d.,+-]*)([+-]?)((?:\d[\d.,' ]*)?\d|[.,]\d+)(e[+-]?\d+)?\.? ?(\D*)", re.IGNORECASE)
_FITS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([,' ]\d{3})+)(\.\d+)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d+)?"),
}
_HOURS_AND_MINUTES = re.compile(r"(\d{1,5})(?::| ?h ?)([0-5]?\d)(?::([0-5]\d)(?:\.\d+)?)?(?: ?(?:h|m|min|uhr))?")
_HALF_OF_DAY = re.compile(r"(.*\d) ?([ap])\.?m\.?")
_TYPE_A_NUMBER = "Type a number, such as 2.5."


def _split(text: str) -> re.Match[str] | None:
    return _WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")[:100])


def looks_numeric(cell: Cell) -> bool:
    if isinstance(cell, str):
        parts = _split(cell)
        return bool(
            parts
            and len(parts[2].strip()) <= 3
            and not parts[2][-1:].isalpha()
            and any(fit.fullmatch(parts[4]) for fit in _FITS.values())
        )
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def unit_in(cell: Cell) -> str:
    """The unit that is typed beside a number or shown by its format, if any."""
    if isinstance(cell, str) and (parts := _split(cell)):
        return f"{parts[2]} {parts[6]}".strip()
    return cell.unit if isinstance(cell, Measure) else ""


@dataclass(frozen=True)
class NumberReader:
    """`decimal_mark` settles numbers such as 1,250 that fit both marks; None means that nothing settles them."""

    decimal_mark: str | None
    point_is_usual: bool
    question: Question

    @classmethod
    def for_cells(cls, cells: Iterable[Cell], question: Question, answer: str | None, point_is_usual: bool) -> Self:
        """Take the decimal mark from the answer to the question, or else from the cells that fit only one mark."""
        marks = set()
        for parts in filter(None, map(_split, {cell for cell in cells if isinstance(cell, str)})):
            fitting = [mark for mark, pattern in _FITS.items() if pattern.fullmatch(parts[4])]
            marks |= set(fitting) if len(fitting) == 1 else set()
        mark = {"point": ".", "comma": ","}.get(answer or "")
        return cls(mark or (min(marks) if len(marks) == 1 else None), not marks and point_is_usual, question)

    def number(self, cell: Cell, dimension: Dimension | None = None, factor: float = 1.0) -> float:
        """`factor` is the column's unit; one in the cell overrides it."""
        if isinstance(cell, str) and _PLAIN.fullmatch(cell):
            value = float(cell)
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            value = float(cell) if abs(cell) < 1e300 else math.inf
            if isinstance(cell, Measure) and dimension:
                factor = dimension.factor(cell.unit) or factor
        elif isinstance(cell, str) and (parts := _split(cell)) and not (parts[1] and parts[3]):
            value = float(parts[1] + parts[3] + self._digits(parts[4], cell) + (parts[5] or ""))
            if unit := unit_in(cell):
                refuse_error_value(cell)
                if dimension is None or not dimension.is_unit(unit):
                    raise UnreadableError(f"{shown(cell)} is not a number with a known unit.", "Type the number alone.")
                factor = dimension.factor(unit) or factor
        else:
            refuse_error_value(cell)
            remedy = "Format the cell as a number and type it again." if isinstance(cell, date) else _TYPE_A_NUMBER
            raise UnreadableError(f"{shown(cell)} is not a number.", remedy)
        if not math.isfinite(value * factor):
            raise UnreadableError(f"{shown(cell)} is not a finite number.", _TYPE_A_NUMBER)
        return tidy(value * factor)

    def _digits(self, digits: str, cell: str) -> str:
        readings = {
            mark: re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".")
            for mark, fit in _FITS.items()
            if fit.fullmatch(digits)
        }
        if not readings:
            raise UnreadableError(f"{shown(cell)} is not a number.", _TYPE_A_NUMBER)
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if mark := self.decimal_mark or ("." if self.point_is_usual and "." in digits else None):
            return readings[mark]
        what = f"{shown(cell)} could be {readings['.']} or {readings[',']}."
        raise UnreadableError(
            what, "Say which decimal mark is used, or type it without a thousands mark.", self.question
        )

    def hours(self, cell: Cell, factor: float = 1.0) -> float:
        seconds = _clock_seconds(cell)
        if seconds is None:
            return self.number(cell, HOURS, factor)
        if factor < 1 and isinstance(cell, str) and cell.count(":") == 1:
            raise UnreadableError(
                f"{shown(cell)} could be hours and minutes, or minutes and seconds.", "Type a plain number."
            )
        return tidy(seconds / HOUR)

    def clock_time(self, cell: Cell) -> int:
        """Seconds since midnight."""
        half = _HALF_OF_DAY.fullmatch(folded(cell)) if isinstance(cell, str) else None
        if isinstance(cell, str) and re.fullmatch(r"\d\d?\.(15|30|45)( uhr)?", folded(cell)):
            raise UnreadableError(
                f"{shown(cell)} could be hours and minutes, or a decimal.", "Write it with a colon, as in 07:30."
            )
        bare = cell.lower().removesuffix("uhr").strip() if isinstance(cell, str) else cell
        try:
            seconds = to_seconds(self.hours(half[1] if half else bare))
        except (UnreadableError, OverflowError):
            refuse_error_value(cell)
            seconds = -1
        if seconds < 0 or (half and seconds >= 13 * HOUR):
            raise UnreadableError(f"{shown(cell)} is not a time of day.", "Type it as 7, 7.5 or 07:30.")
        return seconds % (12 * HOUR) + 12 * HOUR * (half[2] == "p") if half else seconds


PLAIN_NUMBERS = NumberReader(".", True, Question("", ""))
"""For cells such as times of day, in which no decimal mark is in doubt."""


def _clock_seconds(cell: Cell) -> int | None:
    if isinstance(cell, timedelta):
        return round(cell.total_seconds())
    if isinstance(cell, time):
        return cell.hour * HOUR + cell.minute * 60 + cell.second + round(cell.microsecond / 1e6)
    if isinstance(cell, str) and (parts := _HOURS_AND_MINUTES.fullmatch(folded(cell))):
        return int(parts[1]) * HOUR + int(parts[2]) * 60 + int(parts[3] or 0)
    return None


def within(value: float, least: float, most: float, what: str) -> float:
    if not least <= value <= most:
        raise UnreadableError(f"{value:g} is out of range for '{what}'.", f"Use a value from {least:,} to {most:,}.")
    return value
