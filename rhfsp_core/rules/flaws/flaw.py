"""What a check of the whole problem finds, and where in the problem it lies."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import Fault
from rhfsp_core.model.problem import Operation, StepName

_MOST_NAMED = 8


class Entry(NamedTuple):
    """One record of a problem, by the field that holds it and its index there."""

    field: Literal["machines", "crews", "upkeep"]
    place: int


class Flaw(NamedTuple):
    """Its text names its subject, so it also makes sense without a cell."""

    subject: StepName | Entry
    column: str
    what: str
    remedy: str
    other: Entry | None = None
    """The record that it clashes with."""

    def as_fault(self, where: str = "") -> Fault:
        sheet = "Jobs" if isinstance(self.subject, StepName) else self.subject.field.capitalize()
        return Fault(where or sheet, self.what, self.remedy)


def name_of_step(operation: Operation) -> StepName:
    return StepName(operation.job.name, operation.step.number)


def step_text(operation: Operation) -> str:
    return f"'{operation.job.name}' step {operation.step.number}"


def number_text(number: float) -> str:
    return f"{number:,.4f}".rstrip("0").rstrip(".")


def hours_text(seconds: float) -> str:
    return f"{number_text(round(seconds / HOUR, 2))} h"


def listed(names: Iterable[str]) -> str:
    """Such as "'A', 'B' and 'C'", or the first few and how many more."""
    quoted = [f"'{name}'" for name in dict.fromkeys(names)]
    if len(quoted) > _MOST_NAMED + 1:
        quoted[_MOST_NAMED:] = [f"{len(quoted) - _MOST_NAMED:,} more"]
    return " and ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))
