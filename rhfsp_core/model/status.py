"""What the Status sheet means for the steps that are still to do."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Downtime, Operation, Problem, StepStatus
from rhfsp_core.model.work_time import WorkTime, outages_of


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


def is_fixed(row: StepStatus | None) -> bool:
    """Whether the step's time is settled."""
    return row is not None and (row.status == "running" or (row.status == "pinned" and row.start is not None))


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
    """With what the planner has pinned by hand written into Status and Upkeep."""
    steps = sorted(number for number in plan.pins if number < len(problem.operations))
    rows = [status_row(problem, i, "pinned", plan.machine[i], plan.timing.start[i]) for i in steps]
    starts = enumerate(plan.timing.upkeep_start, len(problem.operations))
    pinned = with_upkeep_pins(problem, {number: int(start) for number, start in starts if number in plan.pins})
    return with_rows(pinned, rows) if rows else pinned


def with_upkeep_pins(problem: Problem, starts: Mapping[int, int | None]) -> Problem:
    """`starts` is by the numbers that tasks have after the operations. None takes a pin out."""
    numbered = enumerate(problem.upkeep, len(problem.operations))
    tasks = tuple(replace(task, pinned_start=starts.get(number, task.pinned_start)) for number, task in numbered)
    return problem if tasks == problem.upkeep else replace(problem, upkeep=tasks)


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


class Running(NamedTuple):
    """What Status says of a machine that is at work at hour 0. A batch ends with its last member."""

    start: int | None
    end: int
    seconds: int
    """How long the work usually takes."""


def reported_runs(problem: Problem) -> dict[int, Running]:
    """By index of each machine that is at work at hour 0."""
    runs: dict[int, Running] = {}
    for operation, row in zip(problem.operations, operation_status(problem), strict=True):
        if row and row.status == "running" and row.machine:
            machine = problem.machine_index[row.machine]
            seconds = problem.durations(operation.step).get(machine, 0)
            end = (row.start or 0) + seconds if row.end is None else row.end
            mates = runs.get(machine, Running(row.start, 1, 0))
            start = None if row.start is None or mates.start is None else min(row.start, mates.start)
            runs[machine] = Running(start, max(end, mates.end), max(seconds, mates.seconds))
    return runs


def running_ends(problem: Problem) -> dict[int, int]:
    """By index of each machine that is at work at hour 0: when it falls free, after any repair."""
    return {machine: end_after_repairs(problem, machine, run) for machine, run in reported_runs(problem).items()}


def end_after_repairs(problem: Problem, machine: int, run: Running) -> int:
    """A machine that is down does no work, so the step makes up the open time that it loses.

    The reported end may allow for that already. It does not where the machine is down at that very moment, or as far as
    the step would get less than its usual time.
    """
    outages = outages_of(problem, machine)
    ahead = [(down, up) for down, up in outages if up > 0 and down < run.end]
    if not ahead:
        return run.end
    since = min(0, ahead[0][0] if run.start is None else run.start)
    time = WorkTime(problem, machine, since, run.end)
    lost = [time.seconds(max(down, since), min(up, run.end)) for down, up in ahead]
    short = 0 if run.start is None else run.seconds - time.seconds(since, run.end, outages)
    to_make_up = max(min(short, sum(lost)), lost[-1] if ahead[-1][1] >= run.end else 0)
    return time.after(run.end, to_make_up, outages) if to_make_up > 0 else run.end


def with_running_ends(problem: Problem, ends: Mapping[int, int]) -> Problem:
    """Writes into Status that these machines fall free at these moments, which allow for all their downtime."""
    named = {problem.machines[machine].name: end for machine, end in ends.items()}
    running = [row for row in problem.status if row.status == "running" and row.machine in named]
    problem = with_rows(problem, (replace(row, end=named[row.machine or ""]) for row in running))
    # A step that is quicker than usual would be given the lost time again. Without a start, its end is taken on trust.
    quick = {problem.machines[m].name for m, end in running_ends(problem).items() if end != ends.get(m, end)}
    rows = (row for row in problem.status if row.status == "running" and row.machine in quick)
    return with_rows(problem, (replace(row, start=None) for row in rows))


def with_downtime(problem: Problem, row: Downtime) -> Problem:
    """Adds downtime that no end in Status allows for. A running step keeps the open time that it had left."""
    broken, ends = replace(problem, downtime=(*problem.downtime, row)), running_ends(problem)
    for machine, run in reported_runs(problem).items():
        since = row.start if run.start is None else max(row.start, run.start)
        if problem.machines[machine].is_named_by(row.target) and since < min(row.end, ends[machine]):
            time = WorkTime(broken, machine, since, ends[machine])
            lost = time.seconds(since, min(row.end, ends[machine]), outages_of(problem, machine))
            if lost:
                ends[machine] = time.after(ends[machine], lost, outages_of(broken, machine))
    return with_running_ends(broken, ends)


def interruptions(problem: Problem) -> dict[StepStatus, str]:
    """By each running row whose machine is down before it ends: a sentence that says how it goes on."""
    ends, label, found = running_ends(problem), problem.clock.label, {}
    for row in problem.status:
        machine = problem.machine_index.get(row.machine or "", -1)
        if row.status == "running" and machine in ends:
            ahead = [(down, up) for down, up in outages_of(problem, machine) if up > 0 and down < ends[machine]]
            if ahead:
                found[row] = (
                    f"'{row.job}' step {row.step} is on '{row.machine}', which is down until {label(ahead[-1][1])}."
                    f" It goes on after that, and ends {label(ends[machine])}."
                )
    return found


def last_recipes(problem: Problem) -> dict[int, str | None]:
    """By index of each machine that a done step names: the recipe that its first changeover starts from."""
    done = [
        (row.end or 0, problem.machine_index[row.machine], Operation(job, step, index, 1).recipe)
        for index, job in enumerate(problem.jobs if problem.status else ())
        for step in job.steps
        if (row := problem.status_of(job, step)) and row.status == "done" and row.machine
    ]
    return {machine: recipe for _, machine, recipe in sorted(done, key=lambda entry: entry[0])}
