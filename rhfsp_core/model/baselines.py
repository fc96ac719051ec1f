"""The plan that the plant made itself, which a result's plans are measured against."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from rhfsp_core.model.clock import Clock
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem


class Repair(NamedTuple):
    """Something in the plant's plan that could not stay as it was, in a sentence."""

    job: str
    step: int | None
    what: str


class StatedStep(NamedTuple):
    """Where and when the plant's plan has one of `Problem.operations`."""

    machine: int | None
    """None where the plan names a stage, or no machine that can run it."""
    start: int
    latest_start: int
    """It is later than `start` where the plan gives only a day."""


class StatedPlan(NamedTuple):
    """The plant's plan as its file has it, with gaps and overlaps."""

    source: str
    steps: dict[int, StatedStep]
    """By the index of the operation, in the order of the file."""
    repairs: tuple[Repair, ...] = ()


class PlannedStart(NamedTuple):
    job: str
    step: int
    start: int
    latest_start: int


class PlannedStarts(NamedTuple):
    """The plant's plan by the names of its steps, so that it outlasts edits to the data that it came with."""

    source: str
    clock: Clock
    """The one that its times count from."""
    starts: tuple[PlannedStart, ...]

    def stated(self, problem: Problem) -> StatedPlan | None:
        """None where the problem has none of its steps."""
        places = {(each.job.name, each.step.number): index for index, each in enumerate(problem.operations)}
        offset = problem.clock.seconds(self.clock.origin) if self.clock.start and problem.clock.start else 0
        steps = {}
        for job, number, start, latest in self.starts:
            if (index := places.get((job, number))) is not None:
                first, *others = problem.durations(problem.operations[index].step)
                steps[index] = StatedStep(None if others else first, start + offset, latest + offset)
        return StatedPlan(self.source, steps) if steps else None


@dataclass(frozen=True, eq=False)
class PlantPlan:
    """The plant's plan after repair. It holds for `lenient(problem)`."""

    source: str
    plan: Plan
    repairs: tuple[Repair, ...] = ()
    broken_rules: tuple[str, ...] = ()


def _without_deadline(problem: Problem) -> Problem:
    return replace(problem, deadline=None)


def _without_longest_waits(problem: Problem) -> Problem:
    jobs = (
        replace(job, steps=tuple(replace(step, max_wait=None, wait_from=None) for step in job.steps))
        for job in problem.jobs
    )
    return replace(problem, jobs=tuple(jobs))


def _without_limit(problem: Problem) -> Problem:
    return replace(
        problem,
        site=tuple(replace(row, limit_kw=None) for row in problem.site),
        forecast=tuple(replace(row, limit_kw=None) for row in problem.forecast),
    )


def _without_pins(problem: Problem) -> Problem:
    return replace(
        problem,
        status=tuple(row for row in problem.status if row.status in ("done", "running")),
        upkeep=tuple(replace(task, pinned_start=None) for task in problem.upkeep),
    )


_LIFTS: tuple[Callable[[Problem], Problem], ...] = (
    _without_deadline,
    _without_longest_waits,
    _without_limit,
    _without_pins,
)


def lenient(problem: Problem) -> Problem:
    """The problem without the rules that a floor can break. Mending those would no longer give the plant's plan."""
    for lift in _LIFTS:
        problem = lift(problem)
    return problem


def with_each_rule(problem: Problem) -> Iterator[Problem]:
    """The lenient problem with one of its lifted rules put back, for each that the problem has."""
    for kept in (lift for lift in _LIFTS if lift(problem) != problem):
        strict = problem
        for lift in (lift for lift in _LIFTS if lift is not kept):
            strict = lift(strict)
        yield strict
