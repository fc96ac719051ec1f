"""What each file or sheet was taken for, and each of its columns: what the mapping screen shows."""

from typing import NamedTuple

from rhfsp_core.model.errors import Question


class Choice(NamedTuple):
    """Something that the reader settled, or could not, and that an answer changes."""

    question: Question
    value: str | None


class ColumnAsRead(NamedTuple):
    where: str
    title: str
    samples: tuple[str, ...]
    meaning: Choice
    """Its value may be none of the options, as for a stage's times in a matrix."""
    unit: Choice | None = None


class TableAsRead(NamedTuple):
    file: str
    sheet: str | None
    title: str
    headers: tuple[str, ...]
    """What next week's export is known by."""
    holds: Choice
    columns: tuple[ColumnAsRead, ...] = ()
    is_plain: bool = True
    """Whether it is all in the workbook's own words."""
