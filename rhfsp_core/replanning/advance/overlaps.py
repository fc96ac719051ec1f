"""A running step that is handing its pieces on in lots, which Status has no words for.

There, a job runs one step at a time, and nothing overlaps a running step. So the rest of such a step becomes a job of
its own, which holds its machine, its people and its tools, and the step itself counts as done.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Job, Problem, Route, Step, StepName, StepStatus
from rhfsp_core.model.routes import scaled
from rhfsp_core.model.status import with_rows
from rhfsp_core.replanning.advance.own_steps import on_own_route, with_every_step, with_own_steps

_REST = " (rest of step "


def whole_of(name: str) -> str:
    """Returns the name of the job that this one was set apart from, or else its own."""
    return name.partition(_REST)[0]


def with_overlaps_apart(problem: Problem, planned_ends: Mapping[tuple[str, int], int | None]) -> Problem:
    """A step that was about to take over the lots keeps its place, unless the one before has departed from the plan."""
    for job in [job for job in problem.jobs if any(step.transfer_lots > 1 for step in job.steps)]:
        rows = {step.number: problem.status_of(job, step) for step in job.steps}
        for giver, taker in pairwise(job.steps):
            given, taken = rows[giver.number], rows[taker.number]
            if not given or not taken or given.status not in ("done", "running") or taken.status == "done":
                continue
            ready, start = (given.end or 0) + to_seconds(taker.min_wait), taken.planned_start or taken.start or 0
            is_as_planned = giver.transfer_lots > 1 and planned_ends.get((job.name, giver.number)) == given.end
            keeps_place = taken.status != "running" and is_as_planned and 0 <= start < ready
            if keeps_place:
                problem = with_rows(problem, [replace(taken, status="pinned", start=start, planned_start=None)])
                problem = _released(problem, job.name, start)
            if given.status == "running" and (keeps_place or taken.status == "running"):
                problem = _with_rest_apart(problem, job, giver, given, taker)
            if keeps_place or (given.status == "running" == taken.status):
                end = min(0, given.end or 0, start - to_seconds(taker.min_wait) if keeps_place else 0)
                problem = with_rows(problem, [StepStatus(job.name, giver.number, "done", _named(given), None, end)])
    return problem


def _named(row: StepStatus) -> str | None:
    return row.machine if row.status == "done" else None


def _released(problem: Problem, name: str, start: int) -> Problem:
    """Should its pin be released, the step still cannot start before its lots are there."""
    jobs = (replace(job, release=max(job.release, start)) if job.name == name else job for job in problem.jobs)
    return replace(problem, jobs=tuple(jobs))


def _with_rest_apart(problem: Problem, job: Job, giver: Step, row: StepStatus, taker: Step) -> Problem:
    name = f"{job.name}{_REST}{giver.number})"
    step = replace(giver, min_wait=0.0, max_wait=None, wait_from=None, after=(), uses=(), transfer_lots=1)
    rest = replace(job, name=name, steps=(step,), release=0, due=None, lot_of=None, max_lot=None)
    if problem.routes:
        route = Route(name, (replace(step, makes=scaled(step.makes, 1 / (job.quantity or 1))),), (0.0,))
        rest, problem = on_own_route(rest, route), replace(problem, routes=(*problem.routes, route))
    problem = with_rows(replace(problem, jobs=(*problem.jobs, rest)), [replace(row, job=name)])

    def waiting_for_the_rest(other: Step) -> Step:
        is_waiting = any(each.step == giver.number and each.job in (job.name, job.order) for each in other.after)
        return replace(other, after=(*other.after, StepName(name))) if is_waiting else other

    def counts_from_it(other: Step) -> bool:
        return other.max_wait is not None and (
            other.wait_from == giver.number or (other.number, other.wait_from) == (taker.number, None)
        )

    problem = with_every_step(problem, waiting_for_the_rest)
    if any(map(counts_from_it, job.steps)):
        # A longest wait would now count from hour 0, and not from the step's true end.
        problem = with_own_steps(
            problem, job.name, lambda own: replace(own, max_wait=None, wait_from=None) if counts_from_it(own) else own
        )
    return problem
