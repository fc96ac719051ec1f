"""Contradictions that need no timing: within one row, and among the rows that share a run."""

from collections.abc import Iterator

from rhfsp_core.analysis.contradictions.contradiction import MOVE_THE_PIN, Contradiction, step_name
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.model.status import is_fixed, operation_status

RUNNING = -1
"""Stands for the start of a run that is under way."""

FixedRuns = dict[tuple[int, int], dict[int, StepStatus]]
"""By start and machine, the earliest first: the row of each operation."""


def fixed_runs(problem: Problem) -> FixedRuns:
    runs: FixedRuns = {}
    for index, row in enumerate(operation_status(problem)):
        if row and is_fixed(row):
            start = RUNNING if row.status == "running" else row.start or 0
            runs.setdefault((start, problem.machine_index[row.machine or ""]), {})[index] = row
    return dict(sorted(runs.items()))


def within_rows(problem: Problem) -> Iterator[Contradiction]:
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


def in_shared_runs(problem: Problem, runs: FixedRuns) -> Iterator[Contradiction]:
    operations = problem.operations
    for (_, machine), rows in runs.items():
        host, ((leader, first), *others) = problem.machines[machine], rows.items()
        places = operations[leader].job.batch_places
        for index, row in others:
            places += operations[index].job.batch_places
            if not host.batch_capacity:
                reason = "which takes one job at a time"
            elif operations[index].recipe != operations[leader].recipe:
                reason = "but their recipes differ"
            elif not host.has_room_for(places):
                reason = f"whose batches have only {host.batch_capacity:g} places"
            else:
                continue
            what = f"{step_name(row)} is {row.status} together with {step_name(first)} on '{host.name}', {reason}."
            remedy = "Correct the machine, or mark one of them as done." if row.status == "running" else MOVE_THE_PIN
            yield Contradiction(row, "machine", what, remedy, first)
