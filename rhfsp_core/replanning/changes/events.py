"""What can differ from the plan. Moments are instants with a time zone, so that an entry outlasts a change of "now"."""

from dataclasses import dataclass, replace
from datetime import datetime
from statistics import median
from typing import Protocol

from rhfsp_core.model import limits
from rhfsp_core.model.clock import Clock
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.open_time import OpenTime
from rhfsp_core.model.problem import Downtime, Job, Problem, StepStatus
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.replanning.changes.floor import Floor, without_jobs
from rhfsp_core.workbook.routes import on_route
from rhfsp_core.workbook.values.names import folded

_URGENT_WEIGHT = 10


class Event(Protocol):
    def applied(self, problem: Problem, report: Report, /) -> Problem:
        """Raises InputError where it does not fit the problem."""

    def text(self, clock: Clock, /) -> str: ...


def _label(clock: Clock, instant: datetime) -> str:
    return clock.label(clock.seconds(instant))


@dataclass(frozen=True)
class MachineDown:
    machine: str
    start: datetime
    end: datetime
    work_resumes: bool
    """Whether a step that is interrupted goes on after the repair, rather than starting again."""

    def applied(self, problem: Problem, _: Report) -> Problem:
        start, end = problem.clock.seconds(self.start), problem.clock.seconds(self.end)
        if end <= start:
            raise InputError.at("", "The machine would be back before it goes down.", "Correct the two times.")
        if self.machine not in problem.machine_index:
            raise InputError.at("", f"'{self.machine}' is not among the machines.", "Take this entry back.")
        broken = replace(problem, downtime=(*problem.downtime, Downtime(self.machine, start, end)))
        floor, resumed = Floor(broken), []
        for row in floor.begun_on(self.machine):
            if (row.end or 0) <= start or (row.start is not None and row.start >= end):
                continue
            if self.work_resumes and (row.start is None or row.start < start):
                resumed.append(row)
            elif row.start is not None or row.status == "running":
                floor.reopen(row.job, row.step)
        for row in resumed:
            floor.ran(row.job, row.step, row.machine, row.start, _resumed_end(problem, broken, row, (start, end)))
        return floor.as_problem()

    def text(self, clock: Clock) -> str:
        return f"{self.machine} is down from {_label(clock, self.start)} until {_label(clock, self.end)}."


def _resumed_end(problem: Problem, broken: Problem, row: StepStatus, down: tuple[int, int]) -> int:
    """The step makes up the time that it lost. Calendars begin at hour 0, so the time before counts as open."""
    machine, end = problem.machine_index[row.machine or ""], row.end or 0
    lost_so_far = min(0, down[1]) - min(0, down[0])
    left = lost_so_far + (OpenTime(problem, end).seconds(machine, 0, end) if end > 0 else end)
    if left <= 0:
        return left
    if (new_end := OpenTime(broken, max(end, down[1])).after(machine, 0, left)) is None:
        what = f"'{row.job}' step {row.step} could not be finished on '{row.machine}' afterwards."
        raise InputError.at("", what, "Let it start again, or add prices that reach further.")
    return new_end


@dataclass(frozen=True)
class StepEnds:
    """Earlier or later than planned."""

    job: str
    step: int
    end: datetime

    def applied(self, problem: Problem, _: Report) -> Problem:
        floor, end = Floor(problem), problem.clock.seconds(self.end)
        row = floor.row(self.job, self.step) or StepStatus(self.job, self.step, "done")
        has_begun = row.status in ("done", "running")
        if has_begun and row.start is not None and end <= row.start:
            what = f"'{self.job}' step {self.step} only began {problem.clock.label(row.start)}."
            raise InputError.at("", what, "Give a later end.")
        if end > 0 and not row.machine:
            raise InputError.at("", f"It is not known where '{self.job}' step {self.step} runs.", "Have it done again.")
        floor.ran(self.job, self.step, row.machine, row.start if has_begun else None, end)
        return floor.as_problem()

    def text(self, clock: Clock) -> str:
        verb = "runs until" if clock.seconds(self.end) > 0 else "finished"
        return f"{self.job} step {self.step} {verb} {_label(clock, self.end)}."


@dataclass(frozen=True)
class DoAgain:
    job: str
    step: int

    def applied(self, problem: Problem, _: Report) -> Problem:
        floor = Floor(problem)
        floor.reopen(self.job, floor.step(self.job, self.step).number)
        return floor.as_problem()

    def text(self, _: Clock) -> str:
        return f"{self.job} must be done again from step {self.step}."


@dataclass(frozen=True)
class NewOrder:
    """It takes the steps, family and batch places of the order that it is `like`."""

    name: str
    like: Job
    quantity: float | None = None
    due: datetime | None = None
    is_urgent: bool = False

    def applied(self, problem: Problem, _: Report) -> Problem:
        if not 0 < len(self.name) <= limits.NAME_CHARACTERS:
            raise InputError.at("", "The order needs a name.", f"Use 1 to {limits.NAME_CHARACTERS} characters.")
        if any(folded(job.name) == folded(self.name) for job in problem.jobs):
            raise InputError.at("", f"There is already an order '{self.name}'.", "Give this one another name.")
        if self.is_urgent and not self.due:
            raise InputError.at("", "An urgent order needs a due date.", "Say by when it is wanted.")
        job = replace(
            self.like,
            name=self.name,
            release=0,
            due=problem.clock.seconds(self.due) if self.due else None,
            lateness_weight=_urgent_weight(problem) if self.is_urgent else _usual_weight(problem),
        )
        if self.quantity and (route := next((route for route in problem.routes if route.name == job.route), None)):
            job = on_route(job, route, self.quantity)
        if any(step.hours > limits.HORIZON_HOURS for step in job.steps):
            raise InputError.at("", f"A step would take over {limits.HORIZON_DAYS:,} days.", "Check the quantity.")
        return replace(problem, jobs=(*problem.jobs, job))

    def text(self, clock: Clock) -> str:
        what = f"{self.quantity:,.10g} of {self.like.route}" if self.quantity else f"like {self.like.name}"
        due = f", due {_label(clock, self.due)}" if self.due else ""
        return f"New {'urgent ' * self.is_urgent}order {self.name}: {what}{due}."


@dataclass(frozen=True)
class Urgent:
    job: str
    due: datetime

    def applied(self, problem: Problem, _: Report) -> Problem:
        old = Floor(problem).job(self.job)
        new = replace(old, due=problem.clock.seconds(self.due), lateness_weight=_urgent_weight(problem))
        return replace(problem, jobs=tuple(new if job is old else job for job in problem.jobs))

    def text(self, clock: Clock) -> str:
        return f"{self.job} is urgent, and due {_label(clock, self.due)}."


def _usual_weight(problem: Problem) -> float:
    return median(job.lateness_weight for job in problem.jobs) or 1.0 if problem.jobs else 1.0


def _urgent_weight(problem: Problem) -> float:
    heaviest = max([_URGENT_WEIGHT * _usual_weight(problem), *(job.lateness_weight for job in problem.jobs)])
    return min(heaviest, limits.LATENESS_WEIGHT)


@dataclass(frozen=True)
class Cancelled:
    job: str

    def applied(self, problem: Problem, _: Report) -> Problem:
        return without_jobs(problem, {Floor(problem).job(self.job).name})

    def text(self, _: Clock) -> str:
        return f"{self.job} is cancelled."
