"""The scenarios that a planner has put together on What-if."""

from collections.abc import Callable
from typing import NamedTuple

from rhfsp_core.dashboard.common.data_state import Data
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import Problem
from rhfsp_core.storage.runs import new_run_id
from rhfsp_core.studies.batch import Batch
from rhfsp_core.studies.scenarios import Scenario
from rhfsp_core.studies.what_if import AS_IT_IS, named_apart

Change = Callable[[Problem], Scenario]


class Entry(NamedTuple):
    id: str
    scenario: Scenario
    change: Change | None
    """What makes it again from other data. One that came back with a saved study has none."""


class ScenarioList:
    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self._data: Data | None = None
        self._study_id: str | None = None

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
        return lost

    def add(self, change: Change) -> None:
        """Raises InputError."""
        assert self._data is not None
        scenario = change(self._data.problem)
        for other in (Scenario(AS_IT_IS, self._data.problem), *self.scenarios):
            if other._replace(name=scenario.name) == scenario:
                raise InputError.at("", f"That is the same as '{other.name}'.", "Change something else.")
        self.entries.append(Entry(new_run_id(), named_apart(scenario, self.scenarios), change))

    def remove(self, entry_id: str) -> None:
        self.entries = [entry for entry in self.entries if entry.id != entry_id]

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
