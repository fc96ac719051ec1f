"""Work that cannot end within the deadline, the prices or the open hours."""

import numpy as np

from rhfsp_core.engine.arrays import Shop
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.model import limits
from rhfsp_core.model.calendar import open_spans
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import NoPlanError
from rhfsp_core.model.problem import Operation, Problem
from rhfsp_core.search.horizon import LONGEST_HORIZON
from rhfsp_core.search.plans import placed_operations


def refuse_if_too_long(problem: Problem, shop: Shop, bounds: Bounds) -> None:
    too_late, operations = np.flatnonzero(bounds.ends_alone > shop.latest_end), placed_operations(problem)
    if len(too_late):
        _refuse_steps_that_never_fit(problem, [operations[index] for index in too_late])
    if bounds.bottleneck.makespan > shop.latest_end and bounds.bottleneck.makespan >= bounds.ends_alone.max(initial=0):
        cause = (
            "With closed hours and the steps before and after it, the work on the bottleneck,"
            f" {bounds.bottleneck.name}, needs at least {hours_text(bounds.bottleneck.makespan)}"
        )
        raise no_room_error(problem, shop, cause)
    if len(too_late):
        job = operations[int(bounds.ends_alone.argmax())].job
        raise no_room_error(problem, shop, f"Job {job.name} alone needs at least {hours_text(bounds.makespan)}")
    if shop.running_until > shop.latest_end:
        raise no_room_error(problem, shop, f"The steps that are running need {hours_text(shop.running_until)}")


def no_room_error(problem: Problem, shop: Shop, cause: str) -> NoPlanError:
    """Complete a sentence about how long the work takes with what cuts it short, and the remedy."""
    end = f"{problem.clock.label(shop.latest_end)} ({hours_text(shop.latest_end)} after the start)"
    if shop.latest_end == problem.deadline:
        return NoPlanError(f"{cause}, but the deadline is {end}. Move the deadline, add capacity or take jobs out.")
    is_fee = problem.add_tariff_to_prices and bool(problem.prices)
    if problem.tariff and not is_fee:
        return NoPlanError(
            f"{cause}, but a plan may last {limits.HORIZON_DAYS:,} days at most. Check hours and shifts."
        )
    remedy = "Add prices that reach further" + ("." if is_fee else ", or a Tariff sheet for the time after them.")
    if shop.latest_end == 0:
        return NoPlanError(f"The prices end before the start, {problem.clock.label(0)}. Check the start. {remedy}")
    return NoPlanError(f"{cause}, but the prices end on {end}. {remedy}")


def hours_text(seconds: int) -> str:
    return f"{round(seconds / HOUR, 2):,g} h"


def _refuse_steps_that_never_fit(problem: Problem, suspects: list[Operation]) -> None:
    longest = [max((end - start for start, end in spans), default=0) for spans in open_spans(problem, LONGEST_HORIZON)]
    for job, step, _, _ in suspects:
        durations = problem.durations(step)
        if any(longest[m] >= (1 if problem.machines[m].can_pause else seconds) for m, seconds in durations.items()):
            continue
        closest = max(durations, key=lambda m: longest[m] / durations[m])
        machine, what = problem.machines[closest].name, f"Step {step.number} of job {job.name} ({step.stage})"
        if longest[closest] == 0:
            raise NoPlanError(f"{what} needs {machine}, which is never open. Check its shifts and downtime.")
        raise NoPlanError(
            f"{what} takes {hours_text(durations[closest])} on {machine}, which is open for at most "
            f"{hours_text(longest[closest])} at a stretch and cannot pause. "
            "Set can_pause to yes, lengthen the shift, or split the step."
        )
