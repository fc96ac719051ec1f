"""Taking orders out of the problem, and what becomes of the orders that wait for them."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import Delivery, Job, Problem, Step, StepStatus
from rhfsp_core.model.rounding import tidy
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.replanning.advance.own_steps import with_own_steps, without_links_to_gone_steps
from rhfsp_core.replanning.changes.facts import Facts
from rhfsp_core.replanning.changes.floor import Floor
from rhfsp_core.report.sentences import some_of


def waiting_for(problem: Problem, names: Collection[str]) -> list[str]:
    """Returns the other jobs that cannot be finished without these: by `after`, or for lack of what they make."""
    open_steps = {(job.name, step.number) for job, step, *_ in problem.operations if job.name in names}
    awaited = {
        (name, number)
        for job in problem.jobs
        for step in job.steps
        if (job.name, step.number) in open_steps
        for name in (job.name, job.order)
        for number in (None, step.number)
    }
    short = _shortfalls(problem, names)
    waiting = (
        job.name
        for job, step in _not_begun(problem)
        if job.name not in names and (awaited.intersection(step.after) or short.keys() & dict(step.uses))
    )
    return list(dict.fromkeys(waiting))


def without_orders(problem: Problem, facts: Facts, report: Report) -> Problem:
    """Takes out those that are cancelled, and the unfinished ones that a list of all open orders leaves out."""
    unfinished = {operation.job.name for operation in problem.operations}
    fates = dict.fromkeys(facts.unlisted, "go ahead") | facts.cancelled
    gone = {name for name in fates if name in unfinished}
    if not gone:
        return problem
    with_theirs = {name for name in gone if fates[name] == "cancelled too"}
    while more := waiting_for(problem, with_theirs) if with_theirs else []:
        orders = {job.order for job in problem.jobs if job.name in more}
        with_theirs |= {job.name for job in problem.jobs if job.order in orders}
    if taken_along := sorted(with_theirs - gone):
        report.note("", f"These wait for a cancelled order, and are cancelled too: {_quoted(taken_along)}.")
    gone |= with_theirs
    for name in sorted(name for name in gone if fates.get(name, "") is None):
        if waiting := [each for each in waiting_for(problem, [name]) if each not in gone]:
            what = f"'{name}' is cancelled, but these wait for it: {_quoted(waiting)}."
            raise InputError.at("", what, "Say whether they are cancelled too, or go ahead without it.")
    if waiting := waiting_for(problem, gone):
        report.note("", f"These go ahead without the parts that they waited for: {_quoted(waiting)}.")
        bought = [Delivery(material, tidy(quantity)) for material, quantity in _shortfalls(problem, gone).items()]
        for row in bought:
            report.note("Materials", f"{row.quantity:,.10g} of '{row.material}' are taken to come from elsewhere.")
        problem = replace(problem, materials=(*problem.materials, *bought))
    return without_links_to_gone_steps(_without_jobs(problem, gone), problem)


def _quoted(names: Collection[str]) -> str:
    return some_of([f"'{name}'" for name in names], 10)


def _not_begun(problem: Problem) -> list[tuple[Job, Step]]:
    rows = ((job, step, problem.status_of(job, step)) for job, step, *_ in problem.operations)
    return [(job, step) for job, step, row in rows if not row or row.status != "running"]


def _shortfalls(problem: Problem, names: Collection[str]) -> dict[str, float]:
    """By each material that these jobs were to make: what the others would lack in the end."""
    lost = {name for job, step, *_ in problem.operations if job.name in names for name, _ in step.makes}
    lacking = Counter[str]()
    for job, step in _not_begun(problem) if lost else ():
        lacking.update(dict(step.uses) if job.name not in names else {})
    for job, step, *_ in problem.operations if lost else ():
        lacking.subtract(dict(step.makes) if job.name not in names else {})
    for row in problem.materials:
        lacking.subtract({row.material: row.quantity})
    return {material: lacking[material] for material in sorted(lost) if lacking[material] > 1e-7}


def _without_jobs(problem: Problem, names: Collection[str]) -> Problem:
    """What a machine ran last stays, as far as it has come, because the next changeover starts from it."""
    floor, last_steps = Floor(problem), dict[str, int]()
    for machine in problem.machines if problem.changeovers else ():
        last = max(floor.begun_on(machine.name), key=lambda row: row.end or 0, default=None)
        if last and last.job in names:
            last_steps[last.job] = max(last.step, last_steps.get(last.job, last.step))
    withdrawn = [
        StepStatus(job.name, step.number, "cancelled", row.machine, row.planned_start or row.start, row.end)
        for job, step, *_ in problem.operations
        if job.name in names and (row := problem.status_of(job, step))
    ]
    for name, number in last_steps.items():
        problem = with_own_steps(problem, name, partial(_up_to, number))
    status = [
        replace(row, status="done", end=0) if row.job in names and row.status == "running" else row
        for row in problem.status
        if row.job not in names or (row.job in last_steps and row.step <= last_steps[row.job])
    ]
    jobs = tuple(job for job in problem.jobs if job.name not in names or job.name in last_steps)
    return replace(problem, jobs=jobs, status=tuple(status), withdrawn=(*problem.withdrawn, *withdrawn))


def _up_to(number: int, step: Step) -> Step | None:
    return step if step.number <= number else None
