"""Putting a fresh list of jobs in the place of the old one, matched by name and step."""

from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from typing import TypeVar

from rhfsp_core.model.problem import Job, Problem, Route, Step, StepStatus
from rhfsp_core.replanning.changes.floor import BEGUN, Floor
from rhfsp_core.workbook.routes import on_route
from rhfsp_core.workbook.values.names import folded

_JOB_FACTS = ("release", "due", "family", "lateness_weight", "batch_places")
_STEP_RULES = ("machines", "min_wait", "max_wait", "wait_from", "recipe", "power_kw")
Part = TypeVar("Part", Job, Step)


def completed(fresh: Sequence[Job], problem: Problem) -> tuple[list[Job], dict[str, int]]:
    """With what the list leaves out taken from the old jobs: columns that it lacks, and steps before its first.

    Also returns the first listed step of each job whose earlier steps are left out, as a list of open operations does.
    """
    old = {folded(job.name): job for job in problem.jobs}
    facts = _never_given(Job, _JOB_FACTS, fresh)
    rules = _never_given(Step, _STEP_RULES, [step for job in fresh for step in job.steps])
    jobs, first_steps = [], dict[str, int]()
    for job in fresh:
        if before := old.get(folded(job.name)):
            twins = {(step.number, step.stage): step for step in before.steps}
            earlier = [step for step in before.steps if step.number < job.steps[0].number]
            steps = [_with_fields(step, twins.get((step.number, step.stage), step), rules) for step in job.steps]
            first_steps |= {before.name: job.steps[0].number} if earlier else {}
            job = replace(_with_fields(job, before, facts), name=before.name, steps=_with_origins([*earlier, *steps]))
        jobs.append(job)
    return jobs, first_steps


def _never_given(kind: type[Part], names: Iterable[str], parts: Sequence[Part]) -> list[str]:
    defaults = {field.name: field.default for field in fields(kind)}
    return [name for name in names if all(getattr(part, name) == defaults[name] for part in parts)]


def _with_fields(part: Part, source: Part, names: Iterable[str]) -> Part:
    return replace(part, **{name: getattr(source, name) for name in names})


def _with_origins(steps: Sequence[Step]) -> tuple[Step, ...]:
    """A wait cannot count from a step that is gone."""
    numbers = {None, *(step.number for step in steps)}
    return tuple(step if step.wait_from in numbers else replace(step, wait_from=None) for step in steps)


def with_jobs(problem: Problem, fresh: Sequence[Job], routes: Sequence[Route]) -> Problem:
    """Jobs of the same name are replaced, and keep their Status as far as it fits. The others are added."""
    jobs = {job.name: job for job in (*problem.jobs, *fresh)}
    known = {route.name: route for route in (*problem.routes, *routes)}
    # A workbook holds either orders on routes or jobs with their own steps.
    if not all(job.route in known and on_route(job, known[job.route], job.quantity) == job for job in jobs.values()):
        jobs, known = {name: replace(job, route=None, quantity=None) for name, job in jobs.items()}, {}
    steps = {(job.name, step.number): step for job in jobs.values() for step in job.steps}

    def fits(row: StepStatus) -> bool:
        if not (step := steps.get((row.job, row.step))):
            return False
        return row.status != "planned" or problem.machine_index[row.machine or ""] in problem.durations(step)

    status = tuple(filter(fits, problem.status))
    floor = Floor(replace(problem, jobs=tuple(jobs.values()), routes=tuple(known.values()), status=status))
    # The row that said how far a job had come may have gone with its step.
    for row in problem.status:
        earlier = [step.number for step in jobs[row.job].steps if step.number < row.step]
        if row.status in BEGUN and not fits(row) and earlier and not floor.is_done(row.job, earlier[-1]):
            floor.put(StepStatus(row.job, earlier[-1], "done"))
    return floor.as_problem()
