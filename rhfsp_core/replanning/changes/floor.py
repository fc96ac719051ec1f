"""Correcting Status, together with what follows from each correction.

What the plan had after a delayed step, in its job or on its machine, cannot have begun either. Everything else is still
taken to have gone to plan.
"""

from collections import defaultdict
from collections.abc import Collection, Container
from dataclasses import replace
from functools import cached_property

from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import Job, Problem, Step, StepStatus

BEGUN = ("done", "running")


class Floor:
    """A problem's Status, open to edits."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._jobs = problem, {job.name: job for job in problem.jobs}
        self._rows: dict[str, dict[int, StepStatus]] = {name: {} for name in self._jobs}
        self._seen_on: dict[str | None, dict[tuple[str, int], None]] = {}
        self._published = {(row.job, row.step): row for row in problem.status}
        for row in problem.status:
            self.put(row)

    def as_problem(self) -> Problem:
        rows = (own[number] for own in self._rows.values() for number in sorted(own))
        return replace(self._problem, status=tuple(rows))

    def job(self, name: str) -> Job:
        if name not in self._jobs:
            raise InputError.at("", f"'{name}' is not among the orders.", "Take this entry back.")
        return self._jobs[name]

    def step(self, job: str, number: int) -> Step:
        if not (found := next((step for step in self.job(job).steps if step.number == number), None)):
            raise InputError.at("", f"'{job}' has no step {number}.", "Take this entry back.")
        return found

    def row(self, job: str, number: int) -> StepStatus | None:
        return self._rows[job].get(self.step(job, number).number)

    def put(self, row: StepStatus) -> None:
        self._rows[row.job][row.step] = row
        self._seen_on.setdefault(row.machine, {})[row.job, row.step] = None

    def begun_on(self, machine: str | None) -> list[StepStatus]:
        rows = (self._rows[job].get(number) for job, number in self._seen_on.get(machine, ()))
        return [row for row in rows if row and row.machine == machine and row.status in BEGUN]

    def is_done(self, job: str, number: int) -> bool:
        begun = (row for row in self._rows[job].values() if row.status in BEGUN)
        return any(row.step > number or (row.step, row.status) == (number, "done") for row in begun)

    def had_parts(self, step: Step, start: int) -> bool:
        """Whether all that the step waits for in other jobs had ended by then."""
        for name, number in step.after:
            for job in self._named.get(name, ()):
                awaited = job.steps[-1].number if number is None else number
                row = self._rows[job.name].get(awaited)
                if not self.is_done(job.name, awaited) or (row and (row.end or 0) > start and row.end is not None):
                    return False
        return True

    @cached_property
    def _named(self) -> dict[str, list[Job]]:
        """An order's name stands for all of its lots."""
        named = defaultdict(list)
        for job in self._jobs.values():
            for name in {job.name, job.order}:
                named[name].append(job)
        return named

    def reopen(self, job: str, number: int) -> None:
        """This step and the job's later ones are still to do. They keep their published places."""
        rows, previous = self._rows[job], self._previous(job, number)
        if previous is not None and previous not in rows and self.is_done(job, previous):
            self.put(StepStatus(job, previous, "done"))
        for row in [row for row in rows.values() if row.step >= number and row.status in BEGUN]:
            published = self._published.get((job, row.step), row)
            if published.machine and published.start is not None:
                self.put(replace(published, status="planned"))
            else:
                del rows[row.step]

    def stands_at(self, job: str, number: int) -> None:
        """The steps before this one are done, and it is not. The number may lie between steps, or after the last."""
        if (previous := self._previous(job, number)) is not None and not self.is_done(job, previous):
            row = self._rows[job].get(previous)
            self._record(replace(row, end=0) if row and row.status == "running" else StepStatus(job, previous, "done"))
        later = [step.number for step in self.job(job).steps if step.number >= number]
        if later and self.is_done(job, later[0]):
            self.reopen(job, later[0])

    def ran(
        self,
        job: str,
        number: int,
        machine: str | None,
        start: int | None,
        end: int,
        known: Container[tuple[str, int]] = (),
    ) -> None:
        """The step is done if its end has passed, and otherwise running.

        The rest of its batch shares its times, but for the steps whose own times are `known`.
        """
        old, row = self.row(job, number), StepStatus(job, number, "running", machine, start, end)
        mates = (mate for mate in self._mates(old, machine) if (mate.job, mate.step) not in known)
        batch = [row, *(replace(row, job=mate.job, step=mate.step) for mate in mates)]
        for member in batch:
            self._record(member)
        if machine and (start is not None or end > 0):
            self._clear_machine(row, {(member.job, member.step) for member in batch})

    def _mates(self, row: StepStatus | None, machine: str | None) -> list[StepStatus]:
        if not row or not machine or row.machine != machine or not self._takes_batches(machine):
            return []
        if row.start is None:
            return [each for each in self.begun_on(machine) if each.status == row.status == "running" and each != row]
        others = (self._rows[job].get(number) for job, number in self._seen_on[machine] if job != row.job)
        return [
            other
            for other in others
            if other
            and (other.machine, other.start) == (machine, row.start)
            and ((previous := self._previous(other.job, other.step)) is None or self.is_done(other.job, previous))
        ]

    def _record(self, row: StepStatus) -> None:
        end, old = row.end or 0, self._rows[row.job].get(row.step)
        began = min(0, end if row.start is None else row.start)
        for other in sorted(self._rows[row.job].values(), key=lambda other: other.step):
            if other.step < row.step and other.status not in BEGUN:
                del self._rows[row.job][other.step]
            elif other.step < row.step and self._may_overlap(other, row):
                if (other.end or 0) > end:
                    self._end_by(other, min(0, end))
            elif other.step < row.step and (other.status == "running" or (other.end or 0) > began):
                self._end_by(other, began)
            elif other.step > row.step and other.status in BEGUN:
                if self._may_overlap(row, other):
                    # It gets its last lot as much later as this step ends.
                    if old and (delay := end - (old.end or 0)) > 0:
                        self.ran(other.job, other.step, other.machine, other.start, (other.end or 0) + delay)
                elif end > 0 or (row.end is not None and other.start is not None and other.start < end):
                    self.reopen(row.job, other.step)
                break
        self.put(replace(row, status="done" if end <= 0 else "running"))

    def _may_overlap(self, earlier: StepStatus, later: StepStatus) -> bool:
        """Whether pieces are handed on in lots all the way between the two, and they began in that order."""
        between = (step for step in self.job(earlier.job).steps if earlier.step <= step.number < later.step)
        if not earlier.machine or not later.machine or earlier.start is None or later.start is None:
            return False
        is_batch = self._takes_batches(earlier.machine) or self._takes_batches(later.machine)
        return earlier.start < later.start and not is_batch and all(step.transfer_lots > 1 for step in between)

    def _clear_machine(self, row: StepStatus, batch: Collection[tuple[str, int]]) -> None:
        """What the machine ran before must have ended, and what was to follow has had to wait."""
        start, end = row.start or 0, row.end or 0
        for other in self.begun_on(row.machine):
            other_start, other_end = other.start, other.end or 0
            if (other.job, other.step) in batch or other_end <= start:
                continue
            if other_start == start and self._takes_batches(row.machine or ""):
                continue
            if other_start is None or other_start < start:
                if other.status == "running" or other_start is not None:
                    self._end_by(other, start)
            elif other_start < end:
                self.reopen(other.job, other.step)

    def _end_by(self, row: StepStatus, end: int) -> None:
        if self._rows[row.job].get(row.step) == row:
            self.put(replace(row, status="done", start=None if (row.start or 0) >= end else row.start, end=end))

    def _previous(self, job: str, number: int) -> int | None:
        return max((step.number for step in self.job(job).steps if step.number < number), default=None)

    def _takes_batches(self, machine: str) -> bool:
        return bool(self._problem.machines[self._problem.machine_index[machine]].batch_capacity)
