"""A scenario, and what the makers of scenarios share."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from rhfsp_core.model.errors import InputError, UnreadableError
from rhfsp_core.model.problem import Problem, Step
from rhfsp_core.workbook.values.names import KnownNames


class Scenario(NamedTuple):
    name: str
    problem: Problem
    right_shift: bool = True


def known_name(name: str, names: Iterable[str], kind: str, sheet: str) -> str:
    try:
        return KnownNames(names, kind, sheet).find(name)
    except UnreadableError as error:
        raise InputError.at("", error.what, error.remedy) from None


def with_steps(problem: Problem, change: Callable[[tuple[Step, ...]], Iterable[Step]]) -> Problem:
    """The steps of each job and each route, changed."""
    jobs = tuple(replace(job, steps=tuple(change(job.steps))) for job in problem.jobs)
    routes = tuple(replace(route, steps=tuple(change(route.steps))) for route in problem.routes)
    return replace(problem, jobs=jobs, routes=routes)


def require_somewhere_to_run(problem: Problem, stage: str, remedy: str, without: str | None = None) -> None:
    for job, step, _, _ in problem.operations:
        if step.stage == stage:
            machines = (problem.machines[index] for index in problem.durations(step))
            if not any(each.name != without and each.has_room_for(job.batch_places) for each in machines):
                why = "can run nowhere else" if without else f"takes {job.batch_places:g} places, and would fit nowhere"
                raise InputError.at(without or stage, f"Step {step.number} of job {job.name} {why}.", remedy)


def require_between(value: float, least: float, most: float, what: str) -> None:
    if not least <= value <= most:
        raise InputError.at(what, f"{value:g} is out of range.", f"Use a value from {least:,} to {most:,}.")
