"""Why no plan can exist, by name."""

import numpy as np

from rhfsp_core.engine.arrays import Shop
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.model import limits
from rhfsp_core.model.calendar import open_spans
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import NoPlanError
from rhfsp_core.model.problem import Problem
from rhfsp_core.search.horizon import LONGEST_HORIZON


def refuse_if_impossible(problem: Problem, shop: Shop, bounds: Bounds) -> None:
    too_late = np.flatnonzero(bounds.ends_alone > shop.latest_end)
    if len(too_late):
        _refuse_steps_that_never_fit(problem, too_late.tolist())
    if bounds.bottleneck.makespan > shop.latest_end and bounds.bottleneck.makespan >= bounds.ends_alone.max():
        cause = (
            "With closed hours and the steps before and after it, the work on the bottleneck,"
            f" {bounds.bottleneck.name}, needs at least {_hours(bounds.makespan)}"
        )
        raise no_room_error(problem, shop, cause)
    if len(too_late):
        job = problem.operations[int(bounds.ends_alone.argmax())].job
        raise no_room_error(problem, shop, f"Job {job.name} alone needs at least {_hours(bounds.makespan)}")


def no_room_error(problem: Problem, shop: Shop, cause: str) -> NoPlanError:
    """Complete a sentence about how long the work takes with what cuts it short, and the remedy."""
    end = f"{problem.clock.label(shop.latest_end)} ({_hours(shop.latest_end)} after the start)"
    if shop.latest_end == problem.deadline:
        return NoPlanError(f"{cause}, but the deadline is {end}. Move the deadline, add capacity or take jobs out.")
    if problem.tariff:
        return NoPlanError(
            f"{cause}, but a plan may last {limits.HORIZON_DAYS:,} days at most. Check hours and shifts."
        )
    remedy = "Add prices that reach further, or a Tariff sheet for the time after them."
    if shop.latest_end == 0:
        return NoPlanError(f"The prices end before the start, {problem.clock.label(0)}. Check the start. {remedy}")
    return NoPlanError(f"{cause}, but the prices end on {end}. {remedy}")


def _hours(seconds: int) -> str:
    return f"{round(seconds / HOUR, 2):,g} h"


def _refuse_steps_that_never_fit(problem: Problem, suspects: list[int]) -> None:
    longest = [max((end - start for start, end in spans), default=0) for spans in open_spans(problem, LONGEST_HORIZON)]
    for job, step, _, _ in (problem.operations[index] for index in suspects):
        durations = problem.durations(step)
        if any(longest[m] >= (1 if problem.machines[m].can_pause else seconds) for m, seconds in durations.items()):
            continue
        closest = max(durations, key=lambda m: longest[m] / durations[m])
        machine, what = problem.machines[closest].name, f"Step {step.number} of job {job.name} ({step.stage})"
        if longest[closest] == 0:
            raise NoPlanError(f"{what} needs {machine}, which is never open. Check its shifts and downtime.")
        raise NoPlanError(
            f"{what} takes {_hours(durations[closest])} on {machine}, which is open for at most "
            f"{_hours(longest[closest])} at a stretch and cannot pause. "
            "Set can_pause to yes, lengthen the shift, or split the step."
        )
