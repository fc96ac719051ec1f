"""Putting a fresh list of jobs in the place of the old one, matched by name and step."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import fields, replace
from typing import TypeVar

from rhfsp_core.model.lots import in_lots, lots_on
from rhfsp_core.model.problem import Job, Problem, Route, Step, StepStatus
from rhfsp_core.model.routes import follows
from rhfsp_core.replanning.changes.floor import BEGUN, Floor
from rhfsp_core.workbook.routes import as_one_order
from rhfsp_core.workbook.values.names import folded
from rhfsp_core.workbook.vocabulary import columns_of

_JOB_FACTS = [field for field in columns_of(Job) if field not in ("name", "route", "quantity")]
_STEP_RULES = [field for field in columns_of(Step) if field not in ("number", "stage", "hours")]
Part = TypeVar("Part", Job, Step)


def completed(read: Problem, problem: Problem) -> tuple[list[Job], dict[str, int]]:
    """With what the list leaves out taken from the old jobs: columns that it lacks, and steps before its first.

    Also returns the next step of each job where the list says so, or leaves out the earlier ones.
    """
    old, fresh = {folded(job.name): job for job in problem.jobs}, _in_their_lots(read, problem)
    facts = _never_given(Job, [*_JOB_FACTS, "quantity"], fresh)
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
    names = {folded(job.name): job.name for job in jobs}
    for row in read.status:
        lots = (
            [job.name for job in jobs if folded(job.order) == folded(row.job)]
            if folded(row.job) not in names
            else [names[folded(row.job)]]
        )
        first_steps |= dict.fromkeys(lots, row.step + 1)
    return jobs, first_steps


def _in_their_lots(read: Problem, problem: Problem) -> list[Job]:
    """An order that is in lots stays so, where the list has it whole because it lacks the column `max_lot`."""
    old_lots, routes = defaultdict[str, list[Job]](list), {route.name: route for route in read.routes}
    for job in (job for job in problem.jobs if job.lot_of):
        old_lots[folded(job.order)].append(job)
    jobs = []
    for job in read.jobs:
        lots = [] if job.lot_of or job.max_lot else old_lots.get(folded(job.name), [])
        whole, most = as_one_order(lots) if lots else job, max((lot.quantity or 0 for lot in lots), default=0)
        if not lots:
            jobs.append(job)
        elif not most or job.quantity in (None, whole.quantity):
            facts = [name for name in _JOB_FACTS if name not in ("lot_of", "max_lot", "batch_places")]
            jobs += [_with_fields(lot, job, facts) for lot in lots]
        elif job.route in routes:
            jobs += lots_on(replace(job, name=whole.name, max_lot=whole.max_lot or most), routes[job.route])
        else:
            once = [replace(step, hours=0.0, machines=()) for step in job.steps]
            jobs += in_lots(replace(job, name=whole.name), once, most)
    return jobs


def _never_given(kind: type[Part], names: Iterable[str], parts: Sequence[Part]) -> list[str]:
    defaults = {field.name: field.default for field in fields(kind)}
    return [name for name in names if all(getattr(part, name) == defaults[name] for part in parts)]


def _with_fields(part: Part, source: Part, names: Iterable[str]) -> Part:
    return replace(part, **{name: getattr(source, name) for name in names})


def _with_origins(steps: Sequence[Step]) -> tuple[Step, ...]:
    """A wait cannot count from a step that is gone."""
    numbers = {None, *(step.number for step in steps)}
    return tuple(step if step.wait_from in numbers else replace(step, wait_from=None) for step in steps)


def with_jobs(problem: Problem, fresh: Sequence[Job], routes: Sequence[Route], whole: Container[str] = ()) -> Problem:
    """Jobs of the same name are replaced, and keep their Status as far as it fits. The others are added.

    Of the orders that are given `whole`, old lots that are no longer among them go.
    """
    names, by_order = {job.name: job for job in fresh}, defaultdict[str, dict[str, Job]](dict)
    for job in (*problem.jobs, *fresh):
        if job.name in names or job.order not in whole:
            by_order[job.order][job.name] = names.get(job.name, job)
    jobs: dict[str, Job] = {}
    for lots in by_order.values():
        # An order has one due date and one weight, whichever of its lots the list names.
        newest = next((lot for lot in lots.values() if lot.name in names), None)
        jobs |= {name: _with_fields(lot, newest or lot, ("due", "lateness_weight")) for name, lot in lots.items()}
    known = {route.name: route for route in (*problem.routes, *routes)}
    # A workbook holds either orders on routes or jobs with their own steps.
    if not all(job.route in known and follows(job, known[job.route]) for job in jobs.values()):
        jobs, known = {name: replace(job, route=None) for name, job in jobs.items()}, {}
    steps = {(job.name, step.number): step for job in jobs.values() for step in job.steps}

    def fits(row: StepStatus) -> bool:
        if not (step := steps.get((row.job, row.step))):
            return False
        return row.status != "planned" or problem.machine_index[row.machine or ""] in problem.durations(step)

    status = tuple(filter(fits, problem.status))
    floor = Floor(replace(problem, jobs=tuple(jobs.values()), routes=tuple(known.values()), status=status))
    # The row that said how far a job had come may have gone with its step.
    for row in (row for row in problem.status if row.job in jobs):
        earlier = [step.number for step in jobs[row.job].steps if step.number < row.step]
        if row.status in BEGUN and not fits(row) and earlier and not floor.is_done(row.job, earlier[-1]):
            floor.put(StepStatus(row.job, earlier[-1], "done"))
    return floor.as_problem()
