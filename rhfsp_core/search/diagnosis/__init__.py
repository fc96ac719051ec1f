"""Why no plan can exist, or why none was found, by name."""

from dataclasses import replace

import numpy as np

from rhfsp_core.engine.arrays import NONE, Placement, Rule, Shop, job_count, rules_of
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.model.errors import BrokenPlanError, InputError, NearMissError, NoPlanError
from rhfsp_core.model.problem import Problem
from rhfsp_core.search.diagnosis import site_limit, waits
from rhfsp_core.search.diagnosis.too_long import refuse_if_too_long
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.plans import PlanMaker, placed_operations
from rhfsp_core.search.workspace import Workspace
from rhfsp_core.verifier import Verifier

_MOST_SUSPECTS = 5


def refuse_if_unfit(problem: Problem) -> None:
    """What the engine could not even lay out. The reader refuses the same, but a problem can be made without it."""
    if not problem.operations:
        raise InputError.at("Status", "Every step is done, so there is nothing to plan.", "Add orders.")
    for job, step, _, _ in placed_operations(problem):
        row = problem.status_of(job, step)
        pin = row.machine if row and row.status == "pinned" else None
        if pin is None and job.batch_places == 1 and step.machines == () and _takes_one(problem, step.stage):
            continue
        machines = [problem.machines[index] for index in problem.durations(step)]
        if not any(pin in (None, each.name) and each.has_room_for(job.batch_places) for each in machines):
            what = f"Step {step.number} of job {job.name} ({step.stage})"
            if pin:
                raise NoPlanError(f"{what} is pinned to {pin}, which cannot run it. Move the pin.")
            raise NoPlanError(f"{what} takes {job.batch_places:g} places, more than any batch has. Split the job.")


def _takes_one(problem: Problem, stage: str) -> bool:
    return problem.machines[problem.stages[stage][0]].has_room_for(1)


def refuse_if_impossible(problem: Problem, shop: Shop, bounds: Bounds) -> None:
    """Refuse before any search, but only on a proof."""
    refuse_if_too_long(problem, shop, bounds)
    site_limit.refuse_fixed_load(problem, shop, bounds)
    site_limit.refuse_steps_above_it(problem, shop)
    if Rule.MAX_WAITS in rules_of(shop):
        waits.refuse_if_too_short(problem)


def blame_a_job(problem: Problem, shop: Shop) -> None:
    """After a search in vain, raise an error that names a job for which no way is found even in an empty plant.

    That is no proof. The decoder is greedy, and other jobs can help: they lengthen a batch or spare a changeover.
    """
    operations = placed_operations(problem)
    suspects = _suspects(shop)[:_MOST_SUSPECTS] if shop.is_tied else []
    for job in [operations[shop.job_first_operation[index]].job for index in suspects]:
        job = replace(job, steps=tuple(replace(step, after=(), uses=()) for step in job.steps))
        alone = replace(problem, jobs=(job,), status=tuple(row for row in problem.status if row.job == job.name))
        alone = replace(alone, demand=(), deadline=None, upkeep=())
        waits.refuse_alone(replace(alone, site=(), forecast=()))
        if shop.has_limit:
            site_limit.refuse_alone(alone, prepare_shop(alone))


def _suspects(shop: Shop) -> list[int]:
    """The jobs that break a wait or find no place when all are taken as listed."""
    workspace, rules = Workspace(shop), shop.step_rules
    workspace.decode_order(np.arange(job_count(shop)), shift=False)
    slots, is_tied = workspace.schedule.slots, rules["wait_from"] != NONE
    latest = rules["latest_start"].copy()
    latest[is_tied] = np.minimum(
        latest[is_tied], slots["end"][rules["wait_from"][is_tied]] + rules["max_wait"][is_tied]
    )
    is_suspect = ((slots["start"] > latest) | (slots["end"] > shop.horizon)) & ~rules["is_upkeep"]
    return np.unique(shop.operations["job"][is_suspect]).tolist()


def breach_error(problem: Problem, shop: Shop, nearest: Placement) -> NoPlanError:
    """For a search that ended without a plan: what its nearest miss breaks, in the verifier's words."""
    machines, timing = PlanMaker(problem, shop).timed(nearest)
    try:
        Verifier(replace(problem, deadline=None), timing.makespan).measure(machines.tolist(), timing)
        broken = "a pin, a wait or the limit is missed by a hair."
    except BrokenPlanError as error:
        broken = str(error)
    remedy = "Loosen that rule, free a pin or add capacity; a longer search may also find a way."
    return NearMissError(f"No plan was found that keeps every rule. In the nearest: {broken} {remedy}", broken)
