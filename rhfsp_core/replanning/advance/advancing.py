"""Moving a plan's problem on to a later moment, as if all went to plan."""

import warnings
from dataclasses import replace
from datetime import date

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.plan import NO_CHANGEOVER, Plan
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.model.published import weighted_lateness
from rhfsp_core.model.result import Result
from rhfsp_core.model.status import reported_runs, with_running_ends
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.replanning.advance.forgetting import without_the_past
from rhfsp_core.replanning.advance.overlaps import with_overlaps_apart
from rhfsp_core.replanning.advance.peaks import with_peaks_reached
from rhfsp_core.replanning.advance.shifting import moved_to
from rhfsp_core.replanning.advance.stock import balances, progress_of, with_stock
from rhfsp_core.replanning.advance.upkeep import with_open_upkeep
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
    problem = as_planned(published, seconds, report)
    problem = with_stock(problem, balances(problem, progress_of(published.problem), progress_of(problem)), report)
    problem = carried_over(problem, published, seconds, report)
    for note in report.notes:
        warnings.warn(str(note), stacklevel=2)
    return problem


def as_planned(published: Published, now: int, report: Report) -> Problem:
    """Every step and task is where the plan has it, and the stock is still that of the plan's start.

    `now` is in seconds since then. What has happened can be entered before the problem is `carried_over`.
    """
    starts = zip(published.problem.upkeep, published.plan.timing.upkeep_start, strict=True)
    problem = replace(
        with_peaks_reached(published, now, report),
        status=_status_at(published, now),
        withdrawn=(),
        published_lateness=weighted_lateness(published.problem, published.plan.timing, now),
        upkeep=tuple(replace(task, planned_start=int(start)) for task, start in starts),
    )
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


def carried_over(problem: Problem, published: Published, now: int, report: Report) -> Problem:
    """Makes a problem to plan from an advanced one, whose running steps have their true ends."""
    old, plan = published.problem, published.plan
    ends = zip(old.operations, plan.timing.end.tolist(), strict=True)
    problem = with_overlaps_apart(problem, {(job.name, step.number): end - now for (job, step, *_), end in ends})
    problem = with_running_ends(problem, reported_ends(problem))
    is_staffed_as_planned = (problem.crews, problem.tooling, len(problem.absences)) == (
        old.crews,
        old.tooling,
        len(old.absences),
    )
    problem = with_open_upkeep(problem, is_staffed_as_planned, report)
    return without_the_past(with_waiting_machines(problem, published, now), now)


def reported_ends(problem: Problem) -> dict[int, int]:
    return {machine: run.end for machine, run in reported_runs(problem).items()}


def _status_at(published: Published, now: int) -> tuple[StepStatus, ...]:
    problem, plan, rows = published.problem, published.plan, _done_before(published.problem)
    places = zip(plan.machine.tolist(), plan.timing.start.tolist(), plan.timing.end.tolist(), strict=True)
    changeovers = plan.timing.changeover_start
    for index, ((job, step, *_), (machine, start, end)) in enumerate(zip(problem.operations, places, strict=True)):
        row = StepStatus(job.name, step.number, "planned", problem.machines[machine].name, start, end)
        earlier = problem.status_of(job, step) or row
        if earlier.status == "running":
            row = replace(earlier, status="done" if end <= now else "running", end=end)
        elif start < now:
            row = replace(row, status="done" if end <= now else "running")
        elif earlier.status == "pinned":
            row = earlier if earlier.start is not None else replace(earlier, planned_start=start)
        if row.status in ("planned", "pinned"):
            # Only people, tools and upkeep make it matter when in its gap a changeover lies.
            matters = problem.upkeep or problem.crews or problem.tooling
            begins = int(changeovers[index]) if matters and changeovers is not None else NO_CHANGEOVER
            row = replace(row, changeover_start=begins if begins >= now else None)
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
