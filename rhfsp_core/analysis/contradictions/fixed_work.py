"""A plant that holds only what cannot move: running steps, pinned steps, and upkeep that has one possible start."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from rhfsp_core.analysis.contradictions.rows import RUNNING, fixed_runs
from rhfsp_core.analysis.timetable import Answer, Members, Timetable
from rhfsp_core.engine.timing import ARC, CLOSED, JOB, MACHINE, POOL
from rhfsp_core.model.calendar import Span
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.problem import Delivery, Problem
from rhfsp_core.model.status import operation_status, running_ends
from rhfsp_core.rules.lowering.primitives import Pool

_DAYS_AHEAD = 30


class Shortage(NamedTuple):
    operation: int
    pool: Pool
    until: int | None
    """None where it is not known when there will be enough."""
    holder: int | None
    """A fixed operation that has some of it meanwhile."""


class Reach(NamedTuple):
    """How early a step that is not fixed could run on one machine."""

    end: int
    start: int
    machine: int
    shortage: Shortage | None
    """What keeps it, or a step that it waits for, from being earlier still."""


class FixedWork:
    """All that it finds holds for every plan. Each fixed step must name a machine that can run it."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.runs = problem, fixed_runs(problem)
        tasks = enumerate((task.as_pinned for task in problem.upkeep), len(problem.operations))
        starts = {number: task.start for number, task in tasks if task.start == task.end - task.duration >= 0}
        self.until = max([0, *starts.values(), *(start for start, _ in self.runs)]) + _DAYS_AHEAD * DAY
        self.timetable = Timetable(_with_parts_delivered(problem, self.until), self.until)
        self.spans: dict[int, Span] = {}
        """By fixed operation. The start is later than its pin where the machine is closed."""
        self.shortages: dict[int, Shortage] = {}
        """By the first operation of each fixed run that lacks something beside those that were set down before it."""
        self._machine_of, self._taken = dict[int, int](), defaultdict[int, list[Span]](list)
        self._reaches: dict[int, list[Reach]] = {}
        ends = running_ends(problem)
        for (start, machine), rows in self.runs.items():
            self._machine_of |= dict.fromkeys(rows, machine)
            if start == RUNNING:
                self.spans |= dict.fromkeys(rows, (0, ends[machine]))
        for number, start in starts.items():
            self._set_down([number], min(self.timetable.modes(number)), start)
        for (start, machine), rows in self.runs.items():
            if start != RUNNING:
                self._set_down(list(rows), machine, start)

    def first_start(self, operation: int) -> int:
        if operation in self.spans:
            return self.spans[operation][0]
        self._settle(operation)
        return min(reach.start for reach in self._reaches[operation])

    def ready(self, operation: int) -> tuple[Answer, Shortage | None]:
        """When its window and all that it waits for let a pinned step start, and any shortage on the way there."""
        for earlier in self.timetable.predecessors(operation):
            self._settle(earlier)
        ways = ((self.timetable.earliest([operation], JOB), lacks) for lacks in self._ways_to(operation))
        return min(list(ways), key=lambda way: way[0].start)

    def _set_down(self, run: Members, machine: int, start: int) -> None:
        timetable = self.timetable
        timetable.put(run, machine)
        span = timetable.earliest(run, CLOSED, start).span
        timetable.set_times(run, span)
        if shortage := self._shortage(run, span):
            self.shortages[run[0]] = shortage
        else:
            timetable.book_for_good(run)
        self.spans |= dict.fromkeys(run, span)
        self._taken[machine].append(span)

    def _shortage(self, run: Members, span: Span) -> Shortage | None:
        if not (lacking := self.timetable.lacking(run, span)):
            return None
        (pool, until), primitives = lacking, self.timetable.primitives
        holders = (
            other
            for other, (start, end) in self.spans.items()
            if start < span[1] and span[0] < end and other not in self.shortages
            if pool in {*primitives.operation_needs[other], *primitives.machine_needs[self._machine_of.get(other, -1)]}
        )
        holder = None if primitives.pools[pool].kind == "material" else next(holders, None)
        return Shortage(run[0], primitives.pools[pool], until if until < primitives.until else None, holder)

    def _settle(self, wanted: int) -> None:
        """Find the reaches of a step and of all before it. Steps that wait for each other are left at hour 0."""
        path, seen = [wanted], {wanted}
        while path:
            operation = path[-1]
            if operation in self.spans or operation in self._reaches:
                path.pop()
            elif unseen := [each for each in self.timetable.predecessors(operation) if each not in seen][:1]:
                path += unseen
                seen.update(unseen)
            else:
                reaches = [self._reach_on(operation, machine) for machine in self.timetable.modes(operation)]
                self._reaches[operation] = sorted(reaches, key=lambda reach: reach.end)
                self._suppose(operation, self._reaches[operation][0])

    def _suppose(self, operation: int, reach: Reach) -> None:
        self.timetable.put([operation], reach.machine)
        self.timetable.set_times([operation], (reach.start, reach.end))

    def _ways_to(self, operation: int) -> Iterator[Shortage | None]:
        """Set the step before down in each way that might let this one start first, and yield what it lacks then.

        Without transfer lots, that is only the way that ends first.
        """
        operations, before = self.problem.operations, operation - 1
        overlaps = before in self.timetable.predecessors(operation) and operations[before].step.transfer_lots > 1
        for way in self._reaches[before][::-1] if overlaps and before in self._reaches else [None]:
            if way:
                self._suppose(before, way)
            ready = self.timetable.earliest([operation], JOB)
            reaches = self._reaches.get(ready.other or 0) if ready.cause == ARC else None
            yield reaches[0].shortage if reaches else None

    def _reach_on(self, operation: int, machine: int) -> Reach:
        self.timetable.put([operation], machine)
        reaches = [self._first_gap(operation, machine, shortage) for shortage in self._ways_to(operation)]
        return min(reaches, key=lambda reach: reach.end)

    def _first_gap(self, operation: int, machine: int, inherited: Shortage | None) -> Reach:
        run, heeds = [operation], JOB | MACHINE | CLOSED
        found = self.timetable.earliest(run, heeds)
        # On a machine that takes batches, it may join a fixed run and share what that holds.
        if self.problem.machines[machine].batch_capacity:
            return Reach(found.end, found.start, machine, inherited)
        if shortage := self._shortage(run, found.span):
            found = self.timetable.earliest(run, heeds | POOL)
        for taken_from, taken_until in self._taken[machine]:
            if found.start < taken_until and taken_from < found.end:
                found = self.timetable.earliest(run, heeds | POOL, taken_until)
        return Reach(found.end, found.start, machine, shortage or inherited)


def _with_parts_delivered(problem: Problem, until: int) -> Problem:
    """What a step is still to make counts as delivered at the earliest moment that the step could end."""
    rows = zip(problem.operations, operation_status(problem), strict=True)
    makers = [
        index for index, (each, row) in enumerate(rows) if each.step.makes and not (row and row.status == "running")
    ]
    if not makers:
        return problem
    ends, jobs, deliveries = Timetable(problem, until).ends_alone(), list(problem.jobs), list(problem.materials)
    for index in makers:
        _, step, job, _ = problem.operations[index]
        deliveries += [Delivery(name, amount, ends[index]) for name, amount in step.makes]
        steps = (replace(each, makes=()) if each is step else each for each in jobs[job].steps)
        jobs[job] = replace(jobs[job], steps=tuple(steps))
    return replace(problem, jobs=tuple(jobs), materials=tuple(deliveries))
