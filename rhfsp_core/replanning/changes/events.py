"""What can differ from the plan. Moments are instants with a time zone, so that an entry outlasts a change of "now"."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from statistics import median
from typing import Protocol

from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, HOUR, Clock, to_seconds
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.lots import lots_on
from rhfsp_core.model.problem import Downtime, Job, Problem, Route
from rhfsp_core.model.routes import scaled
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.progress.sighting import Sighting
from rhfsp_core.replanning.changes.facts import Breakdown, Facts, InterruptedWork, WaitingOrders
from rhfsp_core.workbook.routes import on_route
from rhfsp_core.workbook.values.names import folded

_URGENT_WEIGHT = 10
_LONG_AGO = 14 * DAY


class Event(Protocol):
    def enter(self, facts: Facts, report: Report, /) -> None:
        """Adds what it says to the facts. Raises InputError where it does not fit the problem."""

    def text(self, clock: Clock, /) -> str: ...


def label_of(clock: Clock, instant: datetime) -> str:
    return clock.label(clock.seconds(instant))


@dataclass(frozen=True)
class MachineDown:
    machine: str
    start: datetime
    end: datetime
    work: InterruptedWork = "resumes"

    def enter(self, facts: Facts, _: Report) -> None:
        start, end = facts.problem.clock.seconds(self.start), facts.problem.clock.seconds(self.end)
        if end <= start:
            raise InputError.at("", "The machine would be back before it goes down.", "Correct the two times.")
        if self.machine not in facts.problem.machine_index:
            raise InputError.at("", f"'{self.machine}' is not among the machines.", "Take this entry back.")
        facts.breakdowns.append(Breakdown(Downtime(self.machine, start, end), self.work))

    def text(self, clock: Clock) -> str:
        fate = {"starts again": " Its work starts again.", "moves": " The rest of its work may move."}.get(
            self.work, ""
        )
        return f"{self.machine} is down from {label_of(clock, self.start)} until {label_of(clock, self.end)}.{fate}"


@dataclass(frozen=True)
class RunsLong:
    """The step takes so many more hours of work, whenever its machine can do them."""

    job: str
    step: int
    hours: float

    def enter(self, facts: Facts, _: Report) -> None:
        key, seconds = facts.step(self.job, self.step), to_seconds(self.hours)
        seen = facts.sightings.get(key)
        if seen and seen.has_begun and seen.end is not None:
            facts.see([_ending(self.job, self.step, seen.end + seconds)])
        else:
            facts.longer[key] = facts.longer.get(key, 0) + seconds

    def text(self, _: Clock) -> str:
        return f"{self.job} step {self.step} runs {round(to_seconds(self.hours) / HOUR, 2):g} h longer."


@dataclass(frozen=True)
class StepEnds:
    """It has ended, or will, earlier or later than planned."""

    job: str
    step: int
    end: datetime

    def enter(self, facts: Facts, _: Report) -> None:
        facts.step(self.job, self.step)
        problem, end = facts.problem, facts.problem.clock.seconds(self.end)
        if end < problem.clock.seconds(facts.published_clock.origin) - _LONG_AGO:
            what = f"{problem.clock.wall(end):%Y-%m-%d} is long before the published plan began."
            raise InputError.at("", what, "Correct the date.")
        facts.see([_ending(self.job, self.step, end)])

    def text(self, clock: Clock) -> str:
        verb = "runs until" if clock.seconds(self.end) > 0 else "finished"
        return f"{self.job} step {self.step} {verb} {label_of(clock, self.end)}."


def _ending(job: str, step: int, end: int) -> Sighting:
    return Sighting("", job, step, "running" if end > 0 else "done", end=end)


@dataclass(frozen=True)
class DoAgain:
    job: str
    step: int

    def enter(self, facts: Facts, _: Report) -> None:
        facts.again.add(facts.step(self.job, self.step))

    def text(self, _: Clock) -> str:
        return f"{self.job} must be done again from step {self.step}."


@dataclass(frozen=True)
class NewOrder:
    """It takes the steps, item, family and batch places of the order that it is `like`."""

    name: str
    like: Job
    quantity: float | None = None
    due: datetime | None = None
    is_urgent: bool = False

    def enter(self, facts: Facts, report: Report) -> None:
        if self.is_urgent and not self.due:
            raise InputError.at("", "An urgent order needs a due date.", "Say by when it is wanted.")
        problem = facts.problem
        route = next((route for route in problem.routes if route.name == self.like.route), None)
        job = replace(
            self._as_ordered(route, report),
            due=problem.clock.seconds(self.due) if self.due else None,
            lateness_weight=_urgent_weight(problem) if self.is_urgent else usual_weight(problem),
        )
        facts.problem = with_new_jobs(problem, lots_on(job, route) if route else [job])

    def _as_ordered(self, route: Route | None, report: Report) -> Job:
        like = self.like
        job = replace(like, name=self.name, release=0, lot_of=None, details=())
        if any(step.after for step in like.steps):
            what = f"'{self.name}' does not wait for the orders that '{like.name}' waits for."
            report.note("", what, "If it needs parts of its own, upload it together with them.")
        share = self.quantity / like.quantity if self.quantity and like.quantity else 1
        steps = (replace(s, after=(), uses=scaled(s.uses, share), makes=scaled(s.makes, share)) for s in job.steps)
        job = replace(job, steps=tuple(steps))
        if route:
            quantity = self.quantity or like.quantity
            return on_route(replace(job, quantity=quantity, steps=job.steps if like.quantity else ()), route, quantity)
        return job

    def text(self, clock: Clock) -> str:
        what = f"{self.quantity:,.10g} of {self.like.route}" if self.quantity else f"like {self.like.name}"
        due = f", due {label_of(clock, self.due)}" if self.due else ""
        return f"New {'urgent ' * self.is_urgent}order {self.name}: {what}{due}."


def with_new_jobs(problem: Problem, jobs: Sequence[Job]) -> Problem:
    """Raises InputError where a name is taken, or a step is impossibly long."""
    taken = {folded(name) for job in problem.jobs for name in (job.name, job.order)}
    for job in jobs:
        if not 0 < len(job.name) <= limits.NAME_CHARACTERS:
            raise InputError.at("", "The order needs a name.", f"Use 1 to {limits.NAME_CHARACTERS} characters.")
        if taken & {folded(job.name), folded(job.order)}:
            raise InputError.at("", f"There is already an order '{job.order}'.", "Give this one another name.")
        if any(step.hours > limits.HORIZON_HOURS for step in job.steps):
            raise InputError.at("", f"A step would take over {limits.HORIZON_DAYS:,} days.", "Check the quantity.")
    return replace(problem, jobs=(*problem.jobs, *jobs))


@dataclass(frozen=True)
class Urgent:
    job: str
    due: datetime

    def enter(self, facts: Facts, _: Report) -> None:
        problem, lots = facts.problem, {job.name for job in facts.lots(self.job)}
        due, weight = problem.clock.seconds(self.due), _urgent_weight(problem)
        jobs = (replace(job, due=due, lateness_weight=weight) if job.name in lots else job for job in problem.jobs)
        facts.problem = replace(problem, jobs=tuple(jobs))

    def text(self, clock: Clock) -> str:
        return f"{self.job} is urgent, and due {label_of(clock, self.due)}."


def usual_weight(problem: Problem) -> float:
    return median(job.lateness_weight for job in problem.jobs) or 1.0 if problem.jobs else 1.0


def _urgent_weight(problem: Problem) -> float:
    heaviest = max([_URGENT_WEIGHT * usual_weight(problem), *(job.lateness_weight for job in problem.jobs)])
    return min(heaviest, limits.LATENESS_WEIGHT)


@dataclass(frozen=True)
class Cancelled:
    """`waiting` must be given where other orders wait for this one."""

    job: str
    waiting: WaitingOrders | None = None

    def enter(self, facts: Facts, _: Report) -> None:
        facts.cancelled |= {job.name: self.waiting for job in facts.lots(self.job)}

    def text(self, _: Clock) -> str:
        others = {
            "cancelled too": ", with the orders that wait for it",
            "go ahead": ", and others no longer wait for it",
        }
        return f"{self.job} is cancelled{others.get(self.waiting or '', '')}."
