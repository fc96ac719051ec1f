"""Queue-time limits that count from a running step. That step cannot be held back, so a breakdown can doom them."""

from collections.abc import Collection
from dataclasses import replace
from typing import TypeVar

from rhfsp_core.model.clock import HOUR, to_seconds
from rhfsp_core.model.earliest import Earliest
from rhfsp_core.model.problem import Job, Problem, Route
from rhfsp_core.model.status import operation_status, operation_waits
from rhfsp_core.rules.contradictions import contradictions

Stepped = TypeVar("Stepped", Job, Route)


def waits_after_running(problem: Problem) -> list[int]:
    """The operations that have such a limit."""
    running = {index for index, row in enumerate(operation_status(problem)) if row and row.status == "running"}
    waits = enumerate(operation_waits(problem))
    return [index for index, wait in waits if wait.most is not None and wait.most_from in running]


def lost_wait_text(problem: Problem, operation: int, latest_start: int, reason: str) -> str:
    job, step, _, _ = problem.operations[operation]
    hours, until = to_seconds(step.max_wait or 0) / HOUR, problem.clock.label(latest_start)
    return f"'{job.name}' step {step.number} may wait {hours:g} h, until {until}, but {reason}."


def doomed_waits(problem: Problem) -> dict[int, str]:
    """By operation: why no plan can keep its limit, even without the pins."""
    problem = replace(problem, status=tuple(row for row in problem.status if row.status != "pinned"))
    if not (limited := set(waits_after_running(problem))) or contradictions(problem):
        return {}
    earliest, label, doomed = Earliest(problem), problem.clock.label, {}
    for job in sorted({problem.operations[index].job_index for index in limited}):
        for index, _, start, _ in earliest.of_job(job):
            waits = earliest.waits[index]
            if index in limited and waits.most is not None and waits.most_from is not None:
                latest = earliest.spans[waits.most_from][1] + waits.most
                if start > latest:
                    doomed[index] = lost_wait_text(problem, index, latest, f"cannot start before {label(start)}")
    return doomed


def without_waits(problem: Problem, operations: Collection[int]) -> Problem:
    """An order on a shared route gets a copy of the route, so that the others keep their limits."""
    if not operations:
        return problem
    steps = {(problem.operations[index].job.name, problem.operations[index].step.number) for index in operations}

    def lifted(owner: Stepped, job: str) -> Stepped:
        own = (replace(s, max_wait=None, wait_from=None) if (job, s.number) in steps else s for s in owner.steps)
        return replace(owner, steps=tuple(own))

    jobs, routes = [], {route.name: route for route in problem.routes}
    for job in problem.jobs:
        if (new := lifted(job, job.name)) != job and job.route in routes:
            name = job.route if job.route.endswith(suffix := f" ({job.name})") else job.route + suffix
            routes[name], new = replace(lifted(routes[job.route], job.name), name=name), replace(new, route=name)
        jobs.append(new)
    return replace(problem, jobs=tuple(jobs), routes=tuple(routes.values()))
