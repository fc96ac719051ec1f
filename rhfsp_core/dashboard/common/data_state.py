"""The data that a planner works on, with the edits to its tables. It is saved as it changes."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import msgspec

from rhfsp_core.dashboard.common.samples import SAMPLES
from rhfsp_core.model.baselines import PlannedStarts
from rhfsp_core.model.errors import Fault, InputError
from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.storage.runs import RunStore, StoreError, new_run_id
from rhfsp_core.workbook.plain_form import Rows, cell_text, plain_sheets

OWN, SAMPLE, SCENARIOS = "data", "sample", "scenarios"
"""The kinds of draft that hold data. They are kept apart so that trying things never displaces a plant's own data."""


@dataclass(frozen=True)
class Data:
    name: str
    problem: Problem
    notes: tuple[Fault, ...] = ()
    planned_starts: PlannedStarts | None = None
    """The plant's own plan, where it came with the orders."""

    @property
    def is_sample(self) -> bool:
        """A replan or a what-if of a sample is one too. Their names go on after a comma."""
        return any(f"{self.name}, ".startswith(f"{name}, ") for name, _ in SAMPLES.values())


class _Saved(msgspec.Struct):
    """Every later release must open it: add fields only with defaults."""

    data: Data
    unsound: dict[str, list[list[str | int | float | None]]]
    in_full: bool


def as_json(saved: msgspec.Struct) -> bytes:
    """A problem may hold NumPy's numbers, which are written as plain ones."""
    return msgspec.json.encode(saved, enc_hook=lambda number: number.item())


class DataState:
    """While the edited tables have faults, `data` stays as it was before them."""

    def __init__(self, store: RunStore) -> None:
        self.store = store
        self.id: str | None = None
        self.data: Data | None = None
        self.faults: tuple[Fault, ...] = ()
        self.in_full = False
        self.layout = 0
        """It rises whenever the tables change otherwise than by typing into them."""
        self.not_saved: str | None = None
        self._tables: dict[str, Rows] = {}
        self._unsound: set[str] = set()
        self._owns_id = False

    @classmethod
    def restored(cls, store: RunStore, data_id: str | None) -> Self:
        """Its first change is saved under a new id, so two tabs that began alike never overwrite each other."""
        state = cls(store)
        with suppress(StoreError, msgspec.MsgspecError):
            if content := data_id and store.load_draft(data_id):
                saved = msgspec.json.decode(content, type=_Saved)
                state.id, state.data, state.in_full = data_id, saved.data, saved.in_full
                state._lay_out({name: [list(row) for row in rows] for name, rows in saved.unsound.items()})
        return state

    @classmethod
    def latest(cls, store: RunStore, fits: Callable[[Problem], bool] = lambda _: True) -> Self:
        """Of all the plants' own data that fits, that which any session changed last."""
        with suppress(StoreError):
            for state in (cls.restored(store, draft.id) for draft in store.drafts(OWN)):
                if state.data and fits(state.data.problem):
                    return state
        return cls(store)

    @property
    def tables(self) -> dict[str, Rows]:
        if self.data and not self._tables:
            self._tables = plain_sheets(self.data.problem, self.in_full)
        return self._tables

    def borrow(self, data: Data) -> None:
        """Show the data of a run or a study. Until it is changed, it is not saved as the plant's latest."""
        self.id, self._owns_id, self.data = None, False, data
        self._lay_out({})

    def use(self, data: Data, keeps_edits_in: Collection[str] = ()) -> None:
        """Unfinished edits in the named sheets go on, on top of the new data."""
        unsound = {name: self.tables[name] for name in self._unsound if name in keeps_edits_in}
        self._owns_id &= self.data is not None and self.data.name == data.name
        self.data = data
        self._lay_out(unsound)
        self._save()

    def edit(self, sheet: str, rows: Rows) -> None:
        self.tables[sheet] = rows
        self._unsound.add(sheet)
        self._read()
        self._save()

    def show_in_full(self, in_full: bool) -> None:
        self.in_full = in_full
        self._lay_out({name: self.tables[name] for name in self._unsound})

    def _lay_out(self, unsound: dict[str, Rows]) -> None:
        self._tables, self._unsound, self.faults, self.layout = {}, set(unsound), (), self.layout + 1
        if unsound:
            self.tables.update(unsound)
            self._read()

    def _read(self) -> None:
        assert self.data is not None
        report = Report()
        try:
            self.data = replace(self.data, problem=read_plain(self.tables, report), notes=tuple(report.notes))
            self.faults, self._unsound = (), set()
        except InputError as error:
            self.faults = error.faults

    def _save(self) -> None:
        assert self.data is not None
        if not self.id or not self._owns_id:
            self.id, self._owns_id = new_run_id(), True
        unsound = {
            name: [
                [cell if cell is None or isinstance(cell, int | float) else cell_text(cell) for cell in row]
                for row in self.tables[name]
            ]
            for name in self._unsound
        }
        content = as_json(_Saved(self.data, unsound, self.in_full))
        try:
            self.store.save_draft(self.id, SAMPLE if self.data.is_sample else OWN, content)
            self.not_saved = None
        except StoreError as error:
            self.not_saved = str(error)
