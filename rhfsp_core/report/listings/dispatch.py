"""The lists that are handed to the floor: one for each machine, for each shift and for each crew."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.staffing import Activity, PoolUse
from rhfsp_core.model.calendar import Span
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Job, Operation
from rhfsp_core.model.status import last_recipes
from rhfsp_core.report.listings.job_columns import JobColumns
from rhfsp_core.report.listings.listing import Column, Listing, listing_of, moment
from rhfsp_core.report.wording import amounts_text


class _Entry(NamedTuple):
    machine: int
    start: int
    end: int
    activity: Activity
    number: int
    """That of an operation, or of a task of upkeep."""


class FloorLists:
    def __init__(self, accounts: Accounts) -> None:
        self._accounts, self._problem, self._columns = accounts, accounts.problem, JobColumns(accounts.problem)
        self._upkeep = {each.number: each for each in accounts.upkeep}
        self._last_recipes = last_recipes(self._problem)
        self._has_passes = any(operation.visit > 1 for operation in self._problem.operations)

    @property
    def machines(self) -> list[int]:
        """Those that have work or upkeep."""
        return sorted({*self._accounts.plan.machine.tolist(), *(each.machine for each in self._upkeep.values())})

    def of_machine(self, machine: int) -> Listing:
        """The members of a batch share its number. The last two columns are for the operator to fill in."""
        runs, own = self._accounts.runs, self._accounts.runs.on(machine)
        entries = [*(entry for run in own for entry in self._members(run)), *self._upkeep_entries(machine)]
        entries.sort(key=lambda entry: entry.start)
        queued, jobs = self._operations(entries), self._jobs(entries)
        numbers = [int(runs.of_operation[e.number]) - own.start + 1 if e.activity == "run" else None for e in entries]
        passes: Column = ("Pass", "count", (each.visit if each else None for each in queued))
        return listing_of(
            ("No.", "count", numbers),
            *self._times(entries),
            ("Job", "text", (job.name if job else None for job in jobs)),
            ("Step", "count", (each.step.number if each else None for each in queued)),
            *[passes] * self._has_passes,
            *self._what_to_make(entries),
            *self._columns.due(jobs),
            ("Work (h)", "hours", map(self._working_hours, entries)),
            ("Notes", "prose", (" ".join(self._notes(entry)) or None for entry in entries)),
            ("Machine", "text", [self._problem.machines[machine].name] * len(entries)),
            ("Actual start", "entry", [None] * len(entries)),
            ("Actual end", "entry", [None] * len(entries)),
        )

    def of_shift(self, shift: Span) -> Listing:
        """By machine: all that goes on during the shift, with its own start and end."""
        accounts, runs = self._accounts, self._accounts.runs

        def is_in_shift(parts: list[Span]) -> bool:
            return any(start < shift[1] and end > shift[0] for start, end in parts)

        entries = [entry for entry in self._upkeep_entries() if is_in_shift([(entry.start, entry.end)])]
        for run in np.flatnonzero((runs.free_from < shift[1]) & (runs.end > shift[0])).tolist():
            leader, changeover = int(runs.leader[run]), accounts.changeovers.get(run, [])
            if is_in_shift(changeover):
                entries.append(
                    _Entry(int(runs.machine[run]), changeover[0][0], changeover[-1][1], "changeover", leader)
                )
            if is_in_shift(accounts.working_parts(leader)):
                entries += self._members(run)
        entries.sort()

        def handover(entry: _Entry) -> str | None:
            notes = ["Begun earlier."] * (entry.start < shift[0]) + ["Goes on after."] * (entry.end > shift[1])
            return " ".join(notes) or None

        return listing_of(
            self._machine_names(entries),
            *self._times(entries),
            *self._tasks(entries),
            *self._columns.due(self._jobs(entries)),
            ("Handover", "text", map(handover, entries)),
        )

    def of_crew(self, crew: PoolUse) -> Listing:
        """In order of time. Work that pauses has a row for each part, and a batch stands under its first job."""
        entries = [_Entry(each.machine, each.start, each.end, each.activity, each.operation) for each in crew.claims]
        return listing_of(
            *self._times(entries),
            self._machine_names(entries),
            *self._tasks(entries),
            ("People", "hours", (each.amount for each in crew.claims)),
        )

    def _members(self, run: int) -> Iterator[_Entry]:
        runs = self._accounts.runs
        for index in runs.members(run):
            yield _Entry(int(runs.machine[run]), int(runs.start[run]), int(runs.end[run]), "run", index)

    def _upkeep_entries(self, machine: int | None = None) -> list[_Entry]:
        own = (each for each in self._upkeep.values() if machine in (None, each.machine))
        return [_Entry(each.machine, each.start, each.end, "upkeep", each.number) for each in own]

    def _operations(self, entries: list[_Entry]) -> list[Operation | None]:
        return [None if each.activity == "upkeep" else self._problem.operations[each.number] for each in entries]

    def _jobs(self, entries: list[_Entry]) -> list[Job | None]:
        return [each.job if each else None for each in self._operations(entries)]

    def _machine_names(self, entries: list[_Entry]) -> Column:
        return "Machine", "text", (self._problem.machines[each.machine].name for each in entries)

    def _times(self, entries: list[_Entry]) -> list[Column]:
        return [
            ("Start", "soon", (moment(self._problem.clock, each.start) for each in entries)),
            ("End", "soon", (moment(self._problem.clock, each.end) for each in entries)),
        ]

    def _what_to_make(self, entries: list[_Entry]) -> list[Column]:
        places = [(None if each.activity == "upkeep" else each.number, each.machine) for each in entries]
        return [*self._columns.product(self._jobs(entries)), *self._columns.tool(places)]

    def _tasks(self, entries: list[_Entry]) -> list[Column]:
        return [
            ("Task", "prose", map(self._task, entries)),
            ("Job", "text", (job.name if job else None for job in self._jobs(entries))),
            ("Step", "count", (each.step.number if each else None for each in self._operations(entries))),
            *self._what_to_make(entries),
        ]

    def _task(self, entry: _Entry) -> str:
        if entry.activity == "upkeep":
            return f"Upkeep: {self._upkeep[entry.number].task.name}"
        if entry.activity != "changeover":
            return entry.activity.capitalize()
        runs, operations = self._accounts.runs, self._problem.operations
        run = runs.of_operation[entry.number]
        old = self._last_recipes.get(entry.machine) if runs.is_first[run] else operations[runs.leader[run - 1]].recipe
        return f"Change from {old} to {operations[entry.number].recipe}"

    def _working_hours(self, entry: _Entry) -> float:
        parts = [(entry.start, entry.end)] if entry.activity == "upkeep" else self._accounts.working_parts(entry.number)
        return sum(end - start for start, end in parts) / HOUR

    def _notes(self, entry: _Entry) -> list[str]:
        if entry.activity == "run":
            return _notes(self._accounts, entry.number)
        needs = amounts_text(self._upkeep[entry.number].task.needs)
        return [f"{self._task(entry)}.", *([f"Needs {needs}."] if needs else [])]


def _notes(accounts: Accounts, operation: int) -> list[str]:
    """What concerns the whole run stands with its first member, and switching off with its last."""
    problem, runs, states = accounts.problem, accounts.runs, accounts.states
    run, clock, status = int(runs.of_operation[operation]), problem.clock, accounts.status[operation]
    notes = {"running": ["Running now."], "pinned": ["Pinned."]}.get(status or "", [])
    step, material = problem.operations[operation].step, []
    if step.uses and status != "running":
        material.append(f"Takes {amounts_text(step.uses)}.")
    if step.transfer_lots > 1 and step is not problem.operations[operation].job.steps[-1]:
        material.append(f"Hand on in {step.transfer_lots} lots.")
    is_last = states.switches_off[run] and runs.members(run)[-1] == operation
    switch_off = [f"Switch off {clock.label(runs.end[run])}."] if is_last else []
    if runs.leader[run] != operation:
        return [*notes, f"In the batch with {problem.operations[runs.leader[run]].job.name}.", *material, *switch_off]
    if runs.size[run] > 1:
        capacity = problem.machines[runs.machine[run]].batch_capacity
        notes.append(f"One batch of {runs.size[run]} jobs: {runs.places[run]:g} of {capacity:g} places.")
    if states.starts_cold[run] and status != "running":
        warms = " to warm up" if states.on_at[run] < runs.start[run] else ""
        notes.append(f"Switch on {clock.label(states.on_at[run])}{warms}.")
    if changeover := accounts.changeovers.get(run):
        until = f" until {clock.label(changeover[-1][1])}" if changeover[-1][1] < runs.start[run] else ""
        recipe = problem.operations[operation].recipe
        notes.append(f"Change over to {recipe} from {clock.label(changeover[0][0])}{until}.")
    if len(parts := accounts.working_parts(operation)) > 1:
        notes.append(f"Pauses from {clock.label(parts[0][1])} while closed.")
    return notes + material + switch_off
