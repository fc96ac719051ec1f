"""Replan's drafts, for all the tabs of a server. They are kept in the store, and go with their run."""

import threading
from collections import OrderedDict
from contextlib import suppress
from datetime import date
from typing import Any

import msgspec

from rhfsp_core.dashboard.background import Run, TaskRegistry
from rhfsp_core.dashboard.replan.draft import ReplanDraft, draft_id
from rhfsp_core.model.errors import InputError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.replanning.changes import events, supplies
from rhfsp_core.replanning.imports.files import Actuals, Files
from rhfsp_core.replanning.promising.enquiries import Enquiries
from rhfsp_core.storage.runs import StoreError

_KIND, _MOST_IN_MEMORY = "replan", 12
_EVENTS: dict[str, Any] = {
    "machine down": events.MachineDown,
    "runs long": events.RunsLong,
    "step ends": events.StepEnds,
    "do again": events.DoAgain,
    "new order": events.NewOrder,
    "urgent": events.Urgent,
    "cancelled": events.Cancelled,
    "more or fewer": supplies.MoreOrFewer,
    "away": supplies.Away,
    "delivery": supplies.DeliveryDiffers,
    "stock": supplies.StockCounted,
    "upkeep": supplies.UpkeepDiffers,
    "files": Files,
    "enquiries": Enquiries,
}
"""By the name that each is stored under."""
_NAMES = {kind: name for name, kind in _EVENTS.items()}


class _Stored(msgspec.Struct):
    name: str
    parent: str | None
    export: tuple[Source, ...]
    first_day: date | None
    now: int | None
    child: str | None
    has_actuals: bool
    events: list[tuple[str, Any]]


class DraftShelf:
    """Its methods raise StoreError where the store cannot be read."""

    def __init__(self, registry: TaskRegistry) -> None:
        self._registry, self._store = registry, registry.store
        self._drafts, self._lock = OrderedDict[str, ReplanDraft](), threading.RLock()

    def of_run(self, run: Run) -> ReplanDraft | None:
        """Returns None for a run that has no plans yet, or that is a what-if."""
        if not run.result or run.scenario:
            return None
        with self._lock:
            if not (draft := self._drafts.get(draft_id(run.id))):
                draft = ReplanDraft.of_run(run, run.result)
                with suppress(StoreError):
                    _restore(draft, self._load(draft.id))
            draft.follow(run, run.result)
            return self.keep(draft)

    def find(self, wanted: str) -> ReplanDraft | None:
        """Returns None where it has gone, with its run or by itself."""
        if wanted.startswith(draft_id("")):
            run = self._registry.find_run(wanted.removeprefix(draft_id("")))
            return self.of_run(run) if run else None
        with self._lock:
            draft = self._drafts.get(wanted)
            if not draft and (stored := self._load(wanted)):
                try:
                    draft = ReplanDraft.of_export(stored.export, Report())
                except InputError as error:
                    raise StoreError(f"These entries cannot be opened. {error}") from error
                draft.id, draft.name, draft.parent = wanted, stored.name, stored.parent
                _restore(draft, stored)
        if draft and draft.parent and (saved := self._store.find(draft.parent)):
            draft.name = saved.name
        return draft and self.keep(draft)

    def behind(self, run: Run) -> ReplanDraft | None:
        """Returns the draft that this run was started from, if it is still there."""
        with self._lock:
            held = [draft.id for draft in self._drafts.values() if draft.child == run.id]
        if not held and run.parent and (stored := self._load(draft_id(run.parent))) and stored.child == run.id:
            held = [draft_id(run.parent)]
        return self.find(held[0]) if held else None

    def newest_export(self) -> str | None:
        """Returns the id of the draft from an exported plan that was changed last."""
        return next((each.id for each in self._store.drafts(_KIND) if each.run is None), None)

    def keep(self, draft: ReplanDraft) -> ReplanDraft:
        with self._lock:
            self._drafts[draft.id] = draft
            self._drafts.move_to_end(draft.id)
            while len(self._drafts) > _MOST_IN_MEMORY:
                self._drafts.popitem(last=False)
        return draft

    def save(self, draft: ReplanDraft) -> None:
        """Raises StoreError where the store cannot be written."""
        entries = [(_NAMES[type(event)], event) for event in draft.events if not isinstance(event, Actuals)]
        facts = draft.name, draft.parent, draft.export, draft.first_day, draft.now, draft.child
        stored = _Stored(*facts, len(entries) < len(draft.events), entries)
        self._store.save_draft(draft.id, _KIND, msgspec.json.encode(stored), None if draft.export else draft.parent)

    def _load(self, wanted: str) -> _Stored | None:
        if (content := self._store.load_draft(wanted)) is None:
            return None
        try:
            stored = msgspec.json.decode(content, type=_Stored)
            stored.events = [(name, msgspec.convert(body, _EVENTS[name])) for name, body in stored.events]
        except (msgspec.MsgspecError, KeyError) as error:
            raise StoreError(f"These entries cannot be opened ({error}).") from error
        return stored


def _restore(draft: ReplanDraft, stored: _Stored | None) -> None:
    if stored:
        draft.date(stored.first_day)
        draft.events = [*draft.events[: stored.has_actuals], *(event for _, event in stored.events)]
        draft.child, draft.now = stored.child, stored.now
