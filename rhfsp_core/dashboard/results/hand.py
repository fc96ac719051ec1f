"""The planner's hand on a run: which operation is selected, and the edits with their undo and redo."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import streamlit as st

from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.analysis.explanations.slip import Slips
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.analysis.upkeep import PlacedUpkeep
from rhfsp_core.dashboard.background import Run
from rhfsp_core.dashboard.common import session
from rhfsp_core.dashboard.results.plan_picker import PlanPicker
from rhfsp_core.editing import pins
from rhfsp_core.editing.effect import effect_of
from rhfsp_core.editing.history import Edit, History, restored
from rhfsp_core.editing.moves import MoveError, move
from rhfsp_core.editing.snapping import snapped
from rhfsp_core.editing.upkeep_snapping import snapped_upkeep
from rhfsp_core.model.result import Result
from rhfsp_core.report.reasons import step_name


@dataclass
class _Kept:
    run_id: str
    history: History = field(default_factory=History)
    selected: int | None = None
    refusal: str | None = None
    gestures: int = 0
    slips: Slips | None = None


class Hand:
    def __init__(self, run: Run, picker: PlanPicker) -> None:
        self._run, self.run_id, self._picker, self.review = run, run.id, picker, picker.review
        kept: _Kept | None = st.session_state.get("hand")
        self._kept = st.session_state["hand"] = kept if kept and kept.run_id == run.id else _Kept(run.id)
        if not self.history.leads_to(self.review.result):
            self._kept.history = History()
        self.refusal, self._kept.refusal = self._kept.refusal, None

    @property
    def history(self) -> History:
        return self._kept.history

    @property
    def selected(self) -> int | None:
        return self._kept.selected

    @property
    def gestures(self) -> int:
        return self._kept.gestures

    @property
    def slips(self) -> Slips:
        """Kept from click to click, so that a plan's network is worked out once."""
        if self._kept.slips is None or self._kept.slips.network.accounts is not self.review.after:
            self._kept.slips = Slips(Network(self.review.after))
        return self._kept.slips

    @property
    def network(self) -> Network:
        return self.slips.network

    @property
    def last_edit(self) -> Edit | None:
        """If it made the plan in view."""
        return self.history.done[-1] if self.history.done and self.review.plan.by_hand else None

    def select(self, operation: int | None) -> None:
        self._kept.selected = operation
        self._kept.gestures += 1

    def upkeep(self, number: int) -> PlacedUpkeep | None:
        """The task of upkeep, if the number is not that of an operation."""
        place = number - len(self.review.problem.operations)
        return self.review.after.upkeep[place] if place >= 0 else None

    def in_hand(self, operation: int) -> list[int]:
        """A batch is handled as one, unless the planner says otherwise for the selected member."""
        if self.upkeep(operation):
            return [operation]
        network = self.network
        is_alone = not st.session_state.get(self.whole_batch_key(operation), True)
        return [operation] if is_alone else network.members(network.run_of[operation])

    def whole_batch_key(self, operation: int) -> str:
        return f"whole_batch_{self._run.id}_{operation}"

    def move(self, operation: int, machine: int, start: int, reach: int) -> None:
        """`reach` is how many seconds the start may be off."""
        review, operations = self.review, self.in_hand(operation)
        self.select(operation)
        if task := self.upkeep(operation):
            start, present = snapped_upkeep(review.after, task, start, reach), (task.machine, task.start)
        else:
            start = start if start < 0 else snapped(self.network, operation, machine, start, reach)
            present = review.plan.machine[operation], review.plan.timing.start[operation]
        if (machine, start) == present:
            return
        try:
            after = move(review.result, review.plan, operations, machine, start)
        except MoveError as error:
            self._kept.refusal = str(error)
            return
        place = f"{review.problem.machines[machine].name}, {review.problem.clock.label(start)}"
        effect = effect_of(review, PlanReview(after, after.all_plans[-1]), operations)
        self._apply(self._edit(f"Moved {self._name(operation)} to {place}", after)._replace(effect=effect))

    def refuse(self, reason: str) -> None:
        self._kept.refusal = reason

    def pin(self, operation: int) -> None:
        self._change_pins("Pinned", pins.pin, operation)

    def unpin(self, operation: int) -> None:
        self._change_pins("Unpinned", pins.unpin, operation)

    def undo(self) -> None:
        if self.history.done and self._is_up_to_date():
            edit = self.history.undo()
            self._show(edit.before, edit.number)

    def redo(self) -> None:
        if self.history.undone and self._is_up_to_date():
            edit = self.history.redo()
            self._show(edit.after, len(edit.after.all_plans))

    def _change_pins(self, verb: str, change: Callable[..., Result], operation: int) -> None:
        after = change(self.review.result, self.review.plan, self.in_hand(operation))
        self._apply(self._edit(f"{verb} {self._name(operation)}", after))

    def _name(self, operation: int) -> str:
        if placed := self.upkeep(operation):
            return placed.task.name
        return step_name(self.review.problem, operation) + " with its batch" * (len(self.in_hand(operation)) > 1)

    def _edit(self, what: str, after: Result) -> Edit:
        return Edit(what, self.review.result, self.review.result.number_of(self.review.plan), after)

    def _apply(self, edit: Edit) -> None:
        if self._run.result is not edit.before:
            self._kept.refusal = "The plan had changed meanwhile. This is how it stands now."
            return
        self.history.add(edit)
        self._show(edit.after, len(edit.after.all_plans))

    def _is_up_to_date(self) -> bool:
        return self._run.result is not None and self.history.leads_to(self._run.result)

    def _show(self, result: Result, number: int) -> None:
        if (data := session.data()) and data.problem == self._run.problem != result.problem:
            session.set_data(replace(data, problem=result.problem))
        self._run.revise(restored(result, self._run.result or result))
        self._picker.choose(number)
