"""Fields for numbers that are read as a workbook's cells are. A browser's own number field makes 125 of 12,5."""

from typing import Any

import streamlit as st

from rhfsp_core.model import limits
from rhfsp_core.model.errors import Fault, Question, UnreadableError
from rhfsp_core.workbook.plain_form import cell_text
from rhfsp_core.workbook.values.numbers import NumberReader, within
from rhfsp_core.workbook.values.units import HOURS, Dimension

_READER = NumberReader(None, True, Question("", ""))


def typed_number(text: str, label: str, least: float, most: float, dimension: Dimension | None = None) -> float | None:
    """None stands for an empty field. Raises UnreadableError."""
    if not (text := text.strip()):
        return None
    try:
        return within(
            _READER.hours(text) if dimension is HOURS else _READER.number(text, dimension), least, most, label
        )
    except UnreadableError as error:
        raise UnreadableError(
            error.what, "Type it without a thousands mark." if error.question else error.remedy
        ) from None


class Fields:
    """The number fields of one form. A field that cannot be read gives its first value, and adds to `faults`."""

    def __init__(self, key: str) -> None:
        self._key = key
        self.faults: list[Fault] = []

    def number(
        self, label: str, value: float, least: float, most: float, dimension: Dimension | None = None, **options: Any
    ) -> float:
        typed = self.optional(label, value, least, most, dimension, **options)
        if typed is None:
            self.faults.append(Fault(label, "It is empty.", "Type a number."))
        return value if typed is None else typed

    def hours(self, label: str, value: float, least: float = 0, **options: Any) -> float:
        return self.number(label, value, least, limits.HORIZON_HOURS, HOURS, **options)

    def optional(
        self,
        label: str,
        value: float | None,
        least: float,
        most: float,
        dimension: Dimension | None = None,
        **options: Any,
    ) -> float | None:
        """It may be left empty. With another `value`, as for another machine, it starts afresh."""
        options.setdefault("width", 170)
        text = st.text_input(label, cell_text(value), key=f"{self._key}:{label}:{value}", **options)
        try:
            return typed_number(text or "", label, least, most, dimension)
        except UnreadableError as error:
            self.faults.append(Fault(label, error.what, error.remedy))
            return value
