"""What the Status sheet means for the steps that are still to do."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, NamedTuple

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Operation, Problem, StepStatus


class Waits(NamedTuple):
    """An operation's waits, in seconds. Each counts from the end of another operation, or of a step that is done."""

    least: int = 0
    """After the job's previous operation."""
    release: int = 0
    """The earliest start that the job's release and a `min_wait` after a done step allow."""
    most: int | None = None
    most_from: int | None = None
    """The index of the operation whose end `most` counts from; None for a step that is done."""
    began: int = 0
    """When that done step ended."""


def operation_status(problem: Problem) -> list[StepStatus | None]:
    return [problem.status_of(operation.job, operation.step) for operation in problem.operations]


def with_rows(problem: Problem, rows: Iterable[StepStatus]) -> Problem:
    """These rows take the place of any that Status has for the same steps."""
    by_step = {(row.job, row.step): row for row in (*problem.status, *rows)}
    return replace(problem, status=tuple(by_step.values()))


def status_row(
    problem: Problem, operation: int, status: Literal["pinned", "planned"], machine: int, start: int
) -> StepStatus:
    job, step, _, _ = problem.operations[operation]
    return StepStatus(job.name, step.number, status, problem.machines[machine].name, int(start))


def with_pins(problem: Problem, plan: Plan) -> Problem:
    """With what the planner has pinned by hand written into Status."""
    rows = [status_row(problem, i, "pinned", plan.machine[i], plan.timing.start[i]) for i in sorted(plan.pins)]
    return with_rows(problem, rows) if rows else problem


def operation_waits(problem: Problem) -> list[Waits]:
    """By operation. A job's first step and a running step have none."""
    waits = []
    for job_index, indices in problem.open_jobs.items():
        job = problem.jobs[job_index]
        done = len(job.steps) - len(indices)
        place_of = {step.number: place for place, step in enumerate(job.steps)}
        ended = [(row.end or 0) if (row := problem.status_of(job, step)) else 0 for step in job.steps[:done]]
        for place, step in enumerate(job.steps[done:], done):
            row, release = problem.status_of(job, step), max(0, job.release)
            if row and row.status == "running":
                waits.append(Waits())
            elif place == 0:
                waits.append(Waits(release=release))
            else:
                least, most = to_seconds(step.min_wait), None if step.max_wait is None else to_seconds(step.max_wait)
                if place == done:
                    least, release = 0, max(release, ended[-1] + least)
                origin = place - 1 if step.wait_from is None else place_of[step.wait_from]
                if origin < done:
                    waits.append(Waits(least, release, most, None, ended[origin]))
                else:
                    waits.append(Waits(least, release, most, indices[origin - done]))
    return waits


def running_ends(problem: Problem) -> dict[int, int]:
    """By index of each machine that is at work at hour 0: when it falls free. A batch ends with its last member."""
    ends: dict[int, int] = {}
    for operation, row in zip(problem.operations, operation_status(problem), strict=True):
        if row and row.status == "running" and row.machine:
            machine = problem.machine_index[row.machine]
            end = (row.start or 0) + problem.durations(operation.step)[machine] if row.end is None else row.end
            ends[machine] = max(end, ends.get(machine, 1))
    return ends


def last_recipes(problem: Problem) -> dict[int, str | None]:
    """By index of each machine that a done step names: the recipe that its first changeover starts from."""
    done = [
        (row.end or 0, problem.machine_index[row.machine], Operation(job, step, index, 1).recipe)
        for index, job in enumerate(problem.jobs if problem.status else ())
        for step in job.steps
        if (row := problem.status_of(job, step)) and row.status == "done" and row.machine
    ]
    return {machine: recipe for _, machine, recipe in sorted(done, key=lambda entry: entry[0])}
