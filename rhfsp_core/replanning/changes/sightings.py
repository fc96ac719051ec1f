"""What files say of single steps, entered into Status in place of what the plan had assumed."""

from collections.abc import Sequence
from functools import cached_property

from rhfsp_core.model.clock import MINUTE
from rhfsp_core.model.open_time import OpenTime
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.progress.sighting import Sighting
from rhfsp_core.replanning.changes.floor import BEGUN, Floor

_GRACE = 30 * MINUTE
"""What a step is given that is still running when it should have ended."""


def with_sightings(problem: Problem, sightings: Sequence[Sighting], report: Report) -> Problem:
    """Sightings that cannot all be true are faults."""
    entry = _Entry(problem, sightings, report)
    at_work = {each.job for each in sightings if each.state == "running"}
    ahead = (each for each in sightings if each.state in ("waiting", "next") and each.job not in at_work)
    for each in {each.job: each for each in sorted(ahead, key=lambda each: -each.step)}.values():
        entry.floor.stands_at(each.job, each.step)
        if each.state == "waiting":
            entry.floor.reopen(each.job, each.step)
    begun = [complete for each in sightings if each.state in BEGUN and (complete := entry.completed(each))]
    for each in sorted(begun, key=lambda each: (each.end or 0, each.step)):
        entry.floor.ran(each.job, each.step, each.machine, each.start, each.end or 0, entry.sighted)
    for each in (each for each in sightings if each.state in ("pinned", "planned")):
        entry.place(each)
    entry.check(begun)
    report.raise_faults()
    return entry.floor.as_problem()


class _Entry:
    def __init__(self, problem: Problem, sightings: Sequence[Sighting], report: Report) -> None:
        self.floor, self.sighted = Floor(problem), {(each.job, each.step): each for each in sightings}
        self._problem, self._report, self._label = problem, report, problem.clock.label

    @cached_property
    def _open_time(self) -> OpenTime:
        return OpenTime(self._problem)

    def completed(self, seen: Sighting) -> Sighting | None:
        """With the plan's machine and times where the file leaves them out and they still fit."""
        step = self.floor.step(seen.job, seen.step)
        planned = self._problem.status_of(self.floor.job(seen.job), step) or StepStatus(seen.job, seen.step, "planned")
        machine, start, end = seen.machine or planned.machine, seen.start, seen.end
        seconds = self._problem.durations(step).get(self._problem.machine_index.get(machine or "", -1))
        if start is not None and start > 0:
            what = f"{seen.name} began {self._label(start)}, which is after now, {self._label(0)}."
            return self._fault(seen, what, "Correct this time, or the time now.")
        if start is not None and end is not None and end <= start:
            return self._fault(seen, f"{seen.name} does not end after it starts.", "Correct one of the two times.")
        if start is None and planned.machine == machine and (planned.start or 0) < min(0, end or 0):
            start = planned.start
        if seen.state == "done" and (end or 0) <= 0:
            if end is None:
                end = min(0, planned.end or 0) if seen.start is None else min(0, seen.start + (seconds or -seen.start))
            return seen._replace(machine=machine, start=start, end=end)
        if not machine or not seconds:
            what = f"{seen.name} cannot run on '{machine}'." if machine else f"It is not known where {seen.name} runs."
            return self._fault(seen, what, "Name the machine that it runs on.")
        if seen.state == "done":
            self._report.note(seen.where, f"{seen.name} ends after now, so it is taken to be running until then.")
        if end is None and start is None and planned.status == "running" and planned.machine == machine:
            end = planned.end
        if end is None:
            end = self._expected_end(seen, planned, machine, start, seconds)
        if end <= 0:
            what = f"{seen.name} should have ended {self._label(end)}. It is given until {self._label(_GRACE)}."
            self._report.note(seen.where, what, "Give its end if you know better.")
        return seen._replace(state="running", machine=machine, start=start, end=end if end > 0 else _GRACE)

    def _expected_end(self, seen: Sighting, planned: StepStatus, machine: str, start: int | None, seconds: int) -> int:
        if start is None:
            self._report.note(
                seen.where, f"{seen.name} is running, with no time given. It is taken to have just begun."
            )
        elif planned.machine == machine and planned.end and abs((planned.start or 0) - start) < MINUTE:
            return planned.end
        left = seconds + (start or 0)
        return left if left <= 0 else self._open_time.after(self._problem.machine_index[machine], 0, left) or left

    def place(self, seen: Sighting) -> None:
        self.floor.reopen(seen.job, seen.step)
        planned = self.floor.row(seen.job, seen.step) or StepStatus(seen.job, seen.step, "planned")
        machine = seen.machine or planned.machine
        if seen.state == "pinned" and not machine:
            self._fault(seen, f"{seen.name} is pinned, but to no machine.", "Name the machine.")
        elif seen.state == "pinned":
            self.floor.put(StepStatus(seen.job, seen.step, "pinned", machine, seen.start))
        elif machine and seen.start is not None:
            self.floor.put(StepStatus(seen.job, seen.step, "planned", machine, seen.start, seen.end))

    def check(self, begun: Sequence[Sighting]) -> None:
        """Entering one sighting overrules whatever stands against it, which must not be another."""
        for each in begun:
            row, given = self.floor.row(each.job, each.step), self.sighted[each.job, each.step]
            if row and row.status == each.state and (each.state == "running" or given.end in (None, row.end)):
                continue
            others = [other for other in self.sighted.values() if other is not given]
            overlapping = (
                other
                for other in begun
                if other is not each
                and other.machine == each.machine
                and _began(other) < (each.end or 0)
                and _began(each) < (other.end or 0)
            )
            if other := next(overlapping, None):
                what = f"{each.name} and {other.name} would be on '{each.machine}' at the same time."
            elif other := min(
                (o for o in others if o.job == each.job), key=lambda o: abs(o.step - each.step), default=None
            ):
                what = f"{each.name} and its step {other.step} would be out of order."
            else:
                what = f"{each.name} does not fit the other times that are given."
            self._fault(each, what + (f" See {other.where}." if other else ""), "Correct one of them.")

    def _fault(self, seen: Sighting, what: str, remedy: str) -> Sighting | None:
        self._report.fault(seen.where, what, remedy)
        return None


def _began(seen: Sighting) -> int:
    return min(0, seen.end or 0) - 1 if seen.start is None else seen.start
