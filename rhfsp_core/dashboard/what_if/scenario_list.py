"""The scenarios that a planner has put together on What-if."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import msgspec

from rhfsp_core.dashboard.common.data_state import SCENARIOS, Data, as_json
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import Problem
from rhfsp_core.storage.runs import RunStore, StoreError, new_run_id
from rhfsp_core.studies.batch import Batch
from rhfsp_core.studies.scenarios import Scenario
from rhfsp_core.studies.what_if import AS_IT_IS, named_apart

Change = Callable[[Problem], Scenario]


class Entry(NamedTuple):
    id: str
    scenario: Scenario
    change: Change | None
    """What makes it again from other data. One that came back from the store has none."""


class _Saved(msgspec.Struct):
    """Every later release must open it: add fields only with defaults."""

    data: Data
    scenarios: list[Scenario]
    study_id: str | None


class ScenarioList:
    """It is saved as it changes, under an id of its own. `saved_id` is that of an earlier list to begin with."""

    def __init__(self, store: RunStore, saved_id: str | None = None) -> None:
        self._store, self._own_id, self.id = store, new_run_id(), saved_id
        self.entries: list[Entry] = []
        self._data: Data | None = None
        self._study_id: str | None = None
        with suppress(StoreError, msgspec.MsgspecError):
            if content := saved_id and store.load_draft(saved_id):
                saved = msgspec.json.decode(content, type=_Saved)
                self._data, self._study_id = saved.data, saved.study_id
                self.entries = [Entry(new_run_id(), scenario, None) for scenario in saved.scenarios]

    @property
    def scenarios(self) -> list[Scenario]:
        return [entry.scenario for entry in self.entries]

    def follow(self, data: Data) -> list[str]:
        """Make the scenarios again where the data has been edited. Returns the names of those that no longer fit."""
        earlier, self._data = self._data, data
        if earlier is None or earlier.problem is data.problem or earlier.problem == data.problem:
            return []
        entries, self.entries, lost = self.entries, [], []
        for entry in entries:
            try:
                if entry.change is None or earlier.name != data.name:
                    lost.append(entry.scenario.name)
                else:
                    self.add(entry.change)
            except InputError:
                lost.append(entry.scenario.name)
        if entries:
            self._save()
        return lost

    def add(self, change: Change) -> None:
        """Raises InputError."""
        assert self._data is not None
        scenario = change(self._data.problem)
        for other in (Scenario(AS_IT_IS, self._data.problem), *self.scenarios):
            if other._replace(name=scenario.name) == scenario:
                raise InputError.at("", f"That is the same as '{other.name}'.", "Change something else.")
        self.entries.append(Entry(new_run_id(), named_apart(scenario, self.scenarios), change))
        self._save()

    def remove(self, entry_id: str) -> None:
        self.entries = [entry for entry in self.entries if entry.id != entry_id]
        self._save()

    def take_over(self, study_id: str, batch: Batch) -> None:
        """A study of this very data brings its scenarios along, once, and takes none of the others away."""
        as_it_is, *tried = batch.variants
        if study_id == self._study_id or not self._data or as_it_is.problem != self._data.problem:
            return
        self._study_id = study_id
        for variant in tried:
            scenario = Scenario(variant.name, variant.problem, variant.parameters.right_shift)
            if all(other._replace(name=scenario.name) != scenario for other in self.scenarios):
                self.entries.append(Entry(new_run_id(), named_apart(scenario, self.scenarios), None))

    def _save(self) -> None:
        assert self._data is not None
        saved = _Saved(self._data, self.scenarios, self._study_id)
        # A store that cannot be written is reported where it costs more: with the study's results.
        with suppress(StoreError):
            self._store.save_draft(self._own_id, SCENARIOS, as_json(saved))
            self.id = self._own_id
