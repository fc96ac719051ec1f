"""After a repair, which minds only the steps: upkeep and changeovers go back to where they were, if they can."""

from collections.abc import Collection

import numpy as np

from rhfsp_core.analysis.carbon import with_carbon
from rhfsp_core.engine.arrays import LAST_HOURS, Array, Placement
from rhfsp_core.engine.layout.operations import placed_indices
from rhfsp_core.engine.scoring import BREACH_WEIGHT
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.plans import PlanMaker
from rhfsp_core.search.workspace import Workspace


def with_rest_put_back(problem: Problem, before: Plan, repaired: Plan, moved: Collection[int]) -> Plan:
    """No step's machine or start changes. A changeover follows a step that is `moved` or goes to another machine."""
    has_places = (problem.crews or problem.tooling or problem.upkeep) and before.timing.changeover_start is not None
    if not (problem.upkeep or (has_places and problem.changeovers)):
        return repaired
    shop = prepare_shop(problem)
    maker, workspace = PlanMaker(problem, shop), Workspace(shop)
    old, kept = maker.placement(before), maker.placement(repaired)
    stays = (old.machine == kept.machine) & ~np.isin(placed_indices(problem), list(moved))

    def put_back(placement: Placement, field: str, numbers: Array) -> Placement:
        """All at once if that keeps the rules, and otherwise each half in turn."""
        if not len(numbers):
            return placement
        times = getattr(placement, field).copy()
        times[numbers] = getattr(old, field)[numbers]
        workspace.load(wished := placement._replace(**{field: times}))
        if workspace.score(checks_starts=True).violation < BREACH_WEIGHT:
            return wished._replace(changeover_start=workspace.schedule.slots["changeover_start"].copy())
        for half in np.array_split(numbers, 2) if len(numbers) > 1 else ():
            placement = put_back(placement, field, half)
        return placement

    found = kept
    # A task may need the place of a changeover that has strayed, and a changeover that of a task.
    for field in ("changeover_start", "start", "changeover_start"):
        was, now = getattr(old, field), getattr(found, field)
        if len(was) == len(now) > 0:
            may_go = shop.step_rules["is_upkeep"] if field == "start" else (was != LAST_HOURS) & (now != LAST_HOURS)
            found = put_back(found, field, np.flatnonzero(stays & may_go & (was != now)))
    return repaired if found is kept else with_carbon(problem, maker.plan(found))
