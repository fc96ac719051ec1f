"""What can go wrong, in words a planner can act on."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Question:
    """Something only the planner can settle. The reader takes the answer under `key`."""

    key: str
    prompt: str
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: where it is, what it is and how to mend it."""

    where: str
    what: str
    remedy: str = ""
    question: Question | None = None

    def __str__(self) -> str:
        return " ".join(filter(None, [self.where and f"{self.where}:", self.what, self.remedy]))


class InputError(ValueError):
    """The input cannot be used. `faults` lists every reason."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))

    @classmethod
    def at(cls, where: str, what: str, remedy: str = "", question: Question | None = None) -> "InputError":
        return cls([Fault(where, what, remedy, question)])


class NoPlanError(Exception):
    """The input is sound, but no plan was found within its rules. The message names the cause."""


class NearMissError(NoPlanError):
    """A search ended without a plan, and without a proof that there is none. `broken` is what its nearest breaks."""

    def __init__(self, message: str, broken: str = "") -> None:
        super().__init__(message)
        self.broken = broken


class BrokenPlanError(Exception):
    """A plan failed verification, so it is not handed out."""


class UnreadableError(Exception):
    """Raised by code that knows what is wrong with a value but not where the value stands."""

    def __init__(self, what: str, remedy: str = "", question: Question | None = None) -> None:
        super().__init__(what)
        self.what, self.remedy, self.question = what, remedy, question
