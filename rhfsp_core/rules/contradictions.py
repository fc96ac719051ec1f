"""Rows of Status that no plan could honour."""

from collections.abc import Iterator
from typing import NamedTuple

from rhfsp_core.model.changeovers import changeover_rules
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.earliest import Earliest, Reach, is_fixed
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.model.status import last_recipes

_MOVE_THE_PIN = "Move the pin, or make the step 'planned'."


class Contradiction(NamedTuple):
    row: StepStatus
    column: str
    what: str
    remedy: str = _MOVE_THE_PIN
    other: StepStatus | None = None
    """The row that it clashes with."""
    reason: str = ""
    """For a pinned start: the part of `what` that says why it cannot hold."""


def step_name(row: StepStatus) -> str:
    return f"'{row.job}' step {row.step}"


def lost_pin_text(problem: Problem, pin: StepStatus, reason: str) -> str:
    return f"{step_name(pin)} is pinned to {problem.clock.label(pin.start or 0)} on '{pin.machine}', but {reason}."


def contradictions(problem: Problem, direct_changeovers: bool = False) -> list[Contradiction]:
    """One per row at most. Rows are only held against each other once each is sound by itself.

    With `direct_changeovers`, no pin may count on a step in between to spare it a changeover.
    """
    found = list(_within_rows(problem))
    if not found and any(map(is_fixed, problem.status)):
        found = list(_BetweenRows(problem, direct_changeovers).found())
    return list({each.row: each for each in reversed(found)}.values())[::-1]


def _within_rows(problem: Problem) -> Iterator[Contradiction]:
    jobs, label = {job.name: job for job in problem.jobs}, problem.clock.label
    for row in problem.status:
        name, now = step_name(row), f"the plan's start, {label(0)}"
        if row.status == "done" and (row.end or 0) > 0:
            yield Contradiction(row, "end", f"{name} is done, but ends after {now}.", "Make it 'running'.")
        if row.status not in ("running", "pinned"):
            continue
        job, machine = jobs[row.job], problem.machine_index[row.machine or ""]
        durations = problem.durations(next(step for step in job.steps if step.number == row.step))
        if machine not in durations or not problem.machines[machine].has_room_for(job.batch_places):
            remedy = "Name another machine, or allow this one in Jobs."
            yield Contradiction(row, "machine", f"{name} cannot run on '{row.machine}'.", remedy)
        elif row.status == "pinned":
            if (row.start or 0) < 0:
                remedy = "Make it 'running' or 'done', or move the pin."
                yield Contradiction(row, "start", f"{name} is pinned to a time before {now}.", remedy)
        elif (row.start or 0) > 0:
            yield Contradiction(row, "start", f"{name} is running, but starts after {now}.", "Make it 'pinned'.")
        elif (end := (row.start or 0) + durations[machine] if row.end is None else row.end) <= 0:
            what = f"{name} is running, but would have ended {label(end)}, by {now}."
            yield Contradiction(row, "end", what, "Give the time at which it will end, or make it 'done'.")


class _BetweenRows:
    def __init__(self, problem: Problem, direct_changeovers: bool) -> None:
        self._direct_changeovers = direct_changeovers
        self._problem, self._label, self._earliest = problem, problem.clock.label, Earliest(problem)
        self._rows = {index: row for index, row in enumerate(self._earliest.status) if row}
        self._changeovers, self._last_recipes = changeover_rules(problem), last_recipes(problem)

    def found(self) -> Iterator[Contradiction]:
        for machine, runs in self._earliest.runs.items():
            before: int | None = None
            for start, members in runs.items():
                yield from self._sharing(machine, members)
                if start >= 0 and (clash := self._clash(machine, start, members[0], before)):
                    yield from (self._pin(member, *clash) for member in members)
                else:
                    before = members[0]
        for job, operations in self._problem.open_jobs.items():
            if any(index in self._earliest.spans and self._rows[index].status == "pinned" for index in operations):
                yield from self._along_job(job)

    def _sharing(self, machine: int, members: list[int]) -> Iterator[Contradiction]:
        host, operations, first = self._problem.machines[machine], self._problem.operations, self._rows[members[0]]
        places = operations[members[0]].job.batch_places
        for index in members[1:]:
            row, places = self._rows[index], places + operations[index].job.batch_places
            if not host.batch_capacity:
                reason = "which takes one job at a time"
            elif operations[index].recipe != operations[members[0]].recipe:
                reason = "but their recipes differ"
            elif not host.has_room_for(places):
                reason = f"whose batches have only {host.batch_capacity:g} places"
            else:
                continue
            what = f"{step_name(row)} is {row.status} together with {step_name(first)} on '{host.name}', {reason}."
            remedy = "Correct the machine, or mark one of them as done." if row.status == "running" else _MOVE_THE_PIN
            yield Contradiction(row, "machine", what, remedy, first)

    def _clash(self, machine: int, start: int, index: int, before: int | None) -> tuple[str, StepStatus | None] | None:
        """Why a pin does not fit onto its machine, whose latest fixed operation so far is `before`."""
        problem, open_time, (opens, end) = self._problem, self._earliest.open_time, self._earliest.spans[index]
        if opens != start:
            is_open = open_time.seconds(machine, start, start + 1)
            return "the machine closes before it would end" if is_open else "the machine is closed then", None
        if problem.deadline is not None and end > problem.deadline:
            return f"it would end after the deadline, {self._label(problem.deadline)}", None
        other, free = (None, 0) if before is None else (self._rows[before], self._earliest.spans[before][1])
        if other and free > start:
            return f"{step_name(other)} holds the machine until {self._label(free)}", other
        recipe = self._last_recipes.get(machine) if before is None else problem.operations[before].recipe
        gap = open_time.seconds(machine, free, start)
        needed = self._changeovers[machine].seconds(recipe, problem.operations[index].recipe)
        if gap < needed and (self._direct_changeovers or all(gap < each for _, each in self._unfixed_on(machine))):
            return f"the changeover from '{recipe}' needs {needed / HOUR:g} h before it", other
        return None

    def _unfixed_on(self, machine: int) -> Iterator[tuple[int, int]]:
        """The other operations that the machine could run, each with its seconds."""
        for index, operation in enumerate(self._problem.operations):
            if index not in self._earliest.spans and operation.step.stage == self._problem.machines[machine].stage:
                yield from ((index, s) for m, s in self._earliest.durations(index).items() if m == machine)

    def _along_job(self, job: int) -> Iterator[Contradiction]:
        for reach in self._earliest.of_job(job):
            index, row = reach.operation, self._rows.get(reach.operation)
            if row and is_fixed(row) and reach.ready > reach.start:
                is_released = self._problem.jobs[job].release < reach.ready
                cause = "its earlier steps do not let it start" if is_released else "the job is not released"
                previous = self._rows.get(index - 1) if index - 1 in self._problem.open_jobs[job] else None
                reason = f"{cause} before {self._label(reach.ready)}"
                yield self._pin(index, reason, previous if is_fixed(previous) else None)
            yield from self._overlong_wait(reach)

    def _overlong_wait(self, reach: Reach) -> Iterator[Contradiction]:
        waits, row = self._earliest.waits[reach.operation], self._rows.get(reach.operation)
        if waits.most is None or waits.most_from is None or waits.most_from not in self._earliest.spans:
            return
        origin, number = self._rows[waits.most_from], self._problem.operations[reach.operation].step.number
        if reach.start <= self._latest_end(waits.most_from) + waits.most:
            return
        limit = f"within {waits.most / HOUR:g} h after"
        if row and is_fixed(row):
            yield self._pin(reach.operation, f"it must start {limit} step {origin.step}", origin)
        elif origin.status == "pinned":
            reason = f"step {number} must start {limit} it, and cannot before {self._label(reach.start)}"
            yield self._pin(waits.most_from, reason)

    def _latest_end(self, index: int) -> int:
        """Longer steps may join a pinned batch."""
        row, span, operations = self._rows[index], self._earliest.spans[index], self._problem.operations
        machine = self._problem.machine_index[row.machine or ""]
        if row.status == "running" or not self._problem.machines[machine].batch_capacity:
            return span[1]
        joiners = [i for i, _ in self._unfixed_on(machine) if operations[i].recipe == operations[index].recipe]
        return max(span[1], self._earliest.fit(machine, span[0], [index, *joiners])[1])

    def _pin(self, index: int, reason: str, other: StepStatus | None = None) -> Contradiction:
        row = self._rows[index]
        return Contradiction(row, "start", lost_pin_text(self._problem, row, reason), other=other, reason=reason)
