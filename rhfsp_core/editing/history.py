"""Undo and redo."""

from dataclasses import dataclass, field, replace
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


def _is_edited_alike(one: Result, other: Result) -> bool:
    """The plant's plan and tighter bounds may be added at any time, and are no edits."""
    return one.problem is other.problem and one.own is other.own


def restored(earlier: Result, present: Result) -> Result:
    """A result from the history, with what has been added since."""
    plans = present.plans if present.problem is earlier.problem else earlier.plans
    return replace(earlier, plans=plans, plant_plan=present.plant_plan)


@dataclass
class History:
    done: list[Edit] = field(default_factory=list)
    undone: list[Edit] = field(default_factory=list)

    def leads_to(self, result: Result) -> bool:
        """False where the result has been edited elsewhere since, such as in another window."""
        if self.done:
            return _is_edited_alike(self.done[-1].after, result)
        return not self.undone or _is_edited_alike(self.undone[-1].before, result)

    def add(self, edit: Edit) -> None:
        self.done, self.undone = [*self.done, edit][-_MOST_KEPT:], []

    def undo(self) -> Edit:
        self.undone.append(self.done.pop())
        return self.undone[-1]

    def redo(self) -> Edit:
        self.done.append(self.undone.pop())
        return self.done[-1]
