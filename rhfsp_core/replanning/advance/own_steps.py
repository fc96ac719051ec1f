"""Altering the steps of one job, which may share its route with others."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from rhfsp_core.model.problem import Job, Problem, Route, Step, StepName
from rhfsp_core.model.rounding import tidy
from rhfsp_core.model.routes import own_links, steps_on, with_links


def with_own_steps(
    problem: Problem, name: str, change: Callable[[Step], Step | None], shares: Mapping[int, float] | None = None
) -> Problem:
    """`change` returns None for a step that goes. `shares` scales the times of steps, by their numbers.

    An order on a shared route gets a copy of the route, so that the others keep theirs.
    """
    job, share_of = next(job for job in problem.jobs if job.name == name), shares or {}

    def altered(step: Step) -> Step | None:
        new, share = change(step), share_of.get(step.number)
        if new is None or share is None:
            return new
        machines = tuple((machine, hours and tidy(hours * share)) for machine, hours in new.machines)
        return replace(new, hours=tidy(new.hours * share), machines=machines)

    new, routes = replace(job, steps=tuple(filter(None, map(altered, job.steps)))), problem.routes
    if route := next((route for route in routes if route.name == job.route), None):
        kept = [
            (own, tidy(per_unit * share_of.get(step.number, 1)))
            for step, per_unit in zip(route.steps, route.hours_per_unit, strict=True)
            if (own := altered(step))
        ]
        suffix = f" ({name})"
        copy = replace(
            route,
            name=route.name.removesuffix(suffix) + suffix,
            steps=tuple(step for step, _ in kept),
            hours_per_unit=tuple(per_unit for _, per_unit in kept),
        )
        new, routes = on_own_route(new, copy), (*(each for each in routes if each.name != copy.name), copy)
    return replace(problem, jobs=tuple(new if each is job else each for each in problem.jobs), routes=routes)


def on_own_route(job: Job, route: Route) -> Job:
    return replace(job, route=route.name, steps=with_links(steps_on(route, job.quantity), **own_links(job, route)))


def with_every_step(problem: Problem, change: Callable[[Step], Step]) -> Problem:
    """Alters the steps of all jobs and routes alike."""
    jobs = (replace(job, steps=tuple(map(change, job.steps))) for job in problem.jobs)
    routes = (replace(route, steps=tuple(map(change, route.steps))) for route in problem.routes)
    return replace(problem, jobs=tuple(jobs), routes=tuple(routes))


def without_links_to_gone_steps(problem: Problem, before: Problem) -> Problem:
    """Nothing waits any longer for a job or a step that was there `before`, and has left the problem."""
    steps = [step for owners in (problem.jobs, problem.routes) for owner in owners for step in owner.steps]
    awaited = {name for step in steps for name in step.after}
    if not awaited or not (gone := awaited & _step_names(before) - _step_names(problem)):
        return problem
    return with_every_step(problem, lambda step: replace(step, after=tuple(n for n in step.after if n not in gone)))


def _step_names(problem: Problem) -> set[StepName]:
    return {
        StepName(name, number)
        for job in problem.jobs
        for name in (job.name, job.order)
        for number in (None, *(step.number for step in job.steps))
    }
