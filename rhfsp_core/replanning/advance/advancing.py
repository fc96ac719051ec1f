"""Moving a plan's problem on to a later moment, as if all went to plan."""

import warnings
from dataclasses import replace
from datetime import date

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.model.result import Result
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.replanning.advance.peaks import with_peaks_reached
from rhfsp_core.replanning.advance.shifting import moved_to
from rhfsp_core.replanning.advance.waiting_machines import with_waiting_machines
from rhfsp_core.replanning.published import Published


def advance(result: Result, plan: Plan, now: date | str | float, *, start: date | str | None = None) -> Problem:
    """The problem for the next plan. It starts `now`, and its Status says where each step is if all went to plan.

    `now` is a date and time on the plant's clock, or the hours since the plan's start. A shop without a start date
    needs `start`: when `plan` began. Raises InputError for a bad moment. What was assumed is issued as warnings.
    """
    report = Report()
    published = Published.of(result, plan).dated(start, report)
    seconds = published.moment(now, "now", report)
    problem = with_waiting_machines(as_planned(published, seconds, report), published, seconds)
    for note in report.notes:
        warnings.warn(str(note), stacklevel=2)
    return problem


def as_planned(published: Published, now: int, report: Report) -> Problem:
    """`now` is in seconds since the published plan's start."""
    problem = replace(with_peaks_reached(published, now, report), status=_status_at(published, now))
    if problem.deadline is not None and problem.deadline <= now:
        report.note("", f"The deadline, {problem.clock.label(problem.deadline)}, has passed, and is left out.")
        problem = replace(problem, deadline=None)
    if now >= published.plan.makespan:
        ended = f"By the plan, every step was done by {problem.clock.label(published.plan.makespan)}."
        report.note("", ended, "Add the next orders before planning again.")
    if problem.prices and (problem.add_tariff_to_prices or not problem.tariff):
        last = max(price.end for price in problem.prices)
        if last < now + 24 * HOUR:
            report.note("", f"The prices end {problem.clock.label(last)}, and no plan can go further.", "Add new ones.")
    return moved_to(problem, now)


def _status_at(published: Published, now: int) -> tuple[StepStatus, ...]:
    problem, plan, rows = published.problem, published.plan, _done_before(published.problem)
    places = zip(plan.machine.tolist(), plan.timing.start.tolist(), plan.timing.end.tolist(), strict=True)
    for (job, step, *_), (machine, start, end) in zip(problem.operations, places, strict=True):
        row = StepStatus(job.name, step.number, "planned", problem.machines[machine].name, start, end)
        earlier = problem.status_of(job, step) or row
        if earlier.status == "running":
            row = replace(earlier, status="done" if end <= now else "running", end=end)
        elif start < now:
            row = replace(row, status="done" if end <= now else "running")
        elif earlier.status == "pinned":
            row = earlier if earlier.start is not None else replace(earlier, planned_start=start)
        rows[job.name, step.number] = row
    keys = ((job.name, step.number) for job in problem.jobs for step in job.steps)
    return tuple(rows[key] for key in keys if key in rows)


def _done_before(problem: Problem) -> dict[tuple[str, int], StepStatus]:
    """An end that was left out means hour 0, which is about to move, so it is written down where a wait may need it."""
    rows = {(row.job, row.step): replace(row, end=row.end or 0) for row in problem.status if row.status == "done"}
    for job, step, *_ in problem.operations:
        if step.wait_from is not None:
            rows.setdefault((job.name, step.wait_from), StepStatus(job.name, step.wait_from, "done", end=0))
    return rows
