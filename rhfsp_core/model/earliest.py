"""How early a job's steps could run if only the calendars, the running steps and the pins stood in their way."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from rhfsp_core.model.calendar import Span
from rhfsp_core.model.open_time import OpenTime
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.model.status import operation_status, operation_waits, running_ends


class Reach(NamedTuple):
    operation: int
    ready: int
    """When the job's earlier steps, its release and the step's `min_wait` let it start."""
    start: int
    end: int


def is_fixed(row: StepStatus | None) -> bool:
    """Whether the step's time is settled."""
    return row is not None and (row.status == "running" or (row.status == "pinned" and row.start is not None))


class Earliest:
    """Every running and pinned step must name a machine that can run it."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.status, self.waits = problem, operation_status(problem), operation_waits(problem)
        self.durations = cache(lambda index: problem.durations(problem.operations[index].step))
        fixed = {index: row for index, row in enumerate(self.status) if row and is_fixed(row)}
        self.open_time = OpenTime(problem, max((row.start or 0 for row in fixed.values()), default=0))
        self.runs: dict[int, dict[int, list[int]]] = {}
        """The fixed operations by machine, then by start, in order. Running ones stand under -1."""
        for index, row in sorted(fixed.items(), key=lambda item: _run_start(item[1])):
            machine = problem.machine_index[row.machine or ""]
            self.runs.setdefault(machine, {}).setdefault(_run_start(row), []).append(index)
        self.spans: dict[int, Span] = {}
        """By fixed operation. The start is later than its pin where the machine is closed."""
        ends = running_ends(problem)
        for machine, runs in self.runs.items():
            for start, members in runs.items():
                span = (0, ends[machine]) if start < 0 else self.fit(machine, start, members)
                self.spans |= dict.fromkeys(members, span)

    def fit(self, machine: int, earliest: int, members: list[int]) -> Span:
        """Work that fits nowhere is put at the end of the known time."""
        seconds = max(self.durations(index)[machine] for index in members)
        never = max(earliest, self.open_time.until)
        return self.open_time.first_fit(machine, earliest, seconds) or (never, never + seconds)

    def of_job(self, job: int) -> Iterator[Reach]:
        end = 0
        for index in self.problem.open_jobs[job]:
            ready = max(end + self.waits[index].least, self.waits[index].release)
            if index in self.spans:
                start, end = self.spans[index]
            else:
                gaps = [self._first_gap(machine, ready, index) for machine in self._machines_for(index)]
                start, end = min(start for start, _ in gaps), min(end for _, end in gaps)
            yield Reach(index, ready, start, end)

    def _machines_for(self, index: int) -> list[int]:
        if (row := self.status[index]) and row.status == "pinned" and row.machine:
            return [self.problem.machine_index[row.machine]]
        return list(self.durations(index))

    def _first_gap(self, machine: int, earliest: int, index: int) -> Span:
        span = self.fit(machine, earliest, [index])
        for start, members in self.runs.get(machine, {}).items():
            taken_from, taken_until = self.spans[members[0]]
            may_join = start >= 0 and self.problem.machines[machine].batch_capacity
            if span[0] < taken_until and taken_from < span[1] and not may_join:
                span = self.fit(machine, taken_until, [index])
        return span


def _run_start(row: StepStatus) -> int:
    return -1 if row.status == "running" else row.start or 0
