"""What a cell can hold."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta


@dataclass(frozen=True)
class ErrorValue:
    """A cell that shows #DIV/0! or the like. `text` is empty for a formula that was never calculated."""

    text: str

    def __str__(self) -> str:
        return self.text or "=…"


class Measure(float):
    """A number whose format shows a unit, as 0 "min" does. It counts as if the unit had been typed after it."""

    unit: str

    def __str__(self) -> str:
        return f"{self:.15g}"


def measure(number: float, unit: str) -> Measure:
    cell = Measure(number)
    cell.unit = unit
    return cell


Cell = str | int | float | bool | datetime | date | time | timedelta | ErrorValue | None
"""A `date` is a day without a time. Text is stripped, and never empty."""
