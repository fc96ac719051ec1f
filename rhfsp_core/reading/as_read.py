"""What each file or sheet was taken for, and each of its columns: what the mapping screen shows."""

from dataclasses import dataclass, field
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
    choices: tuple[Choice, ...] = ()
    """What settles the meanings of a download's columns, which are not chosen one by one."""


@dataclass
class SeriesAsRead:
    """A download of prices or loads, filled in as far as its reading gets."""

    titles: list[str]
    samples: list[tuple[str, ...]]
    meanings: dict[int, str]
    choices: dict[str, Choice] = field(default_factory=dict)

    def settle(self, question: Question, value: str | None, meanings: dict[int, str] | None = None) -> None:
        self.choices[question.key] = Choice(question, value)
        self.meanings |= meanings or {}
