"""Undo and redo."""

from dataclasses import dataclass, field
from typing import NamedTuple

from rhfsp_core.editing.effect import Effect
from rhfsp_core.model.result import Result

_MOST_KEPT = 100


class Edit(NamedTuple):
    what: str
    before: Result
    number: int
    """Of the plan that was edited."""
    after: Result
    effect: Effect | None = None
    """None where nothing moved."""


@dataclass
class History:
    done: list[Edit] = field(default_factory=list)
    undone: list[Edit] = field(default_factory=list)

    def leads_to(self, result: Result) -> bool:
        """False where the result has been edited elsewhere since, such as in another window."""
        if self.done:
            return self.done[-1].after is result
        return not self.undone or self.undone[-1].before is result

    def add(self, edit: Edit) -> None:
        self.done, self.undone = [*self.done, edit][-_MOST_KEPT:], []

    def undo(self) -> Edit:
        self.undone.append(self.done.pop())
        return self.undone[-1]

    def redo(self) -> Edit:
        self.done.append(self.undone.pop())
        return self.done[-1]
