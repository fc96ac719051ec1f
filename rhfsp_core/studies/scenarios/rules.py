"""Other waits, batch sizes, switching off, and other ways to weigh lateness."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from rhfsp_core.model import limits
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import Problem, Step
from rhfsp_core.studies.scenarios.scenario import (
    Scenario,
    known_name,
    require_between,
    require_somewhere_to_run,
    with_steps,
)
from rhfsp_core.workbook.values.names import KnownNames, folded


def changed_waits(problem: Problem, stage: str, min_wait: float, max_wait: float | None) -> Scenario:
    """Before every step of the stage. A limit that counts from an earlier step still does."""
    stage = known_name(stage, problem.stages, "stage", "Machines")
    require_between(min_wait, 0, limits.HORIZON_HOURS, "least wait")
    if max_wait is not None:
        require_between(max_wait, min_wait, limits.HORIZON_HOURS, "longest wait")
    if not any(
        step.stage == stage for job in problem.jobs for step in job.steps if step is not job.steps[0] or step.after
    ):
        raise InputError.at(stage, "No step comes before it, so there is nothing to wait after.", "Name a later stage.")

    def changed(steps: tuple[Step, ...]) -> Iterator[Step]:
        for place, step in enumerate(steps):
            if place and step.stage == stage:
                origin = None if max_wait is None else step.wait_from
                step = replace(step, min_wait=min_wait, max_wait=max_wait, wait_from=origin)
            elif step.stage == stage and step.after:
                # A longest wait counts only from the job's own steps.
                step = replace(step, min_wait=min_wait)
            yield step

    span = f"{min_wait:g} h or more" if max_wait is None else f"{min_wait:g} to {max_wait:g} h"
    return Scenario(f"Waits of {span} before {stage}", with_steps(problem, changed))


def batch_capacity(problem: Problem, target: str, places: float | None) -> Scenario:
    """For a machine or a stage. None is one job at a time."""
    if places is not None:
        require_between(places, 0.001, limits.QUANTITY, "places")
    found, changed = _with_machines(problem, target, {"batch_capacity": places})
    for stage in {machine.stage for machine in changed.machines if machine.is_named_by(found)}:
        require_somewhere_to_run(changed, stage, "Give it more places.")
    name = found or "All machines"
    return Scenario(f"{name} without batches" if places is None else f"{name} with batches of {places:g}", changed)


def switched_off(problem: Problem, target: str, off_after: float | None, warm_up: float) -> Scenario:
    """For a machine, a stage or "all". None is never."""
    if off_after is None:
        found, changed = _with_machines(problem, target, {"off_after": None, "warm_up": 0.0, "warm_up_kw": None})
        return Scenario(f"{found or 'All machines'} never switched off", changed)
    require_between(off_after, 0, limits.HORIZON_HOURS, "off after")
    require_between(warm_up, 0, off_after, "warm-up")
    found, changed = _with_machines(problem, target, {"off_after": off_after, "warm_up": warm_up})
    warming = f", warming up for {warm_up:g} h" if warm_up else ""
    return Scenario(f"{found or 'All machines'} off in gaps over {off_after:g} h{warming}", changed)


def weighted_job(problem: Problem, name: str, weight: float) -> Scenario:
    require_between(weight, 0, limits.LATENESS_WEIGHT, "weight")
    name = known_name(name, dict.fromkeys(job.order for job in problem.jobs), "job", "Jobs")
    if any(job.order == name and job.due is None for job in problem.jobs):
        raise InputError.at(name, "It has no due date, so it is never late.", "Name a job that has one.")
    jobs = tuple(replace(job, lateness_weight=weight) if job.order == name else job for job in problem.jobs)
    return Scenario(f"Lateness of {name} counted ×{weight:g}", replace(problem, jobs=jobs))


def allowed_lateness(problem: Problem, hours: float) -> Scenario:
    require_between(hours, 0, limits.HORIZON_HOURS, "allowance")
    return Scenario(f"{hours:g} h more lateness allowed", replace(problem, lateness_allowance=hours))


def _with_machines(problem: Problem, target: str, values: dict[str, Any]) -> tuple[str | None, Problem]:
    """The target as the data spells it, or None for all."""
    names = [*problem.stages, *problem.machine_index]
    is_all = folded(target) == "all" and not KnownNames(names, "", "").get(target)
    found = None if is_all else known_name(target, names, "machine or stage", "Machines")
    machines = tuple(replace(each, **values) if each.is_named_by(found) else each for each in problem.machines)
    return found, replace(problem, machines=machines)
