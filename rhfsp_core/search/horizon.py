"""How far ahead prices and calendars must be laid out."""

import numpy as np

from rhfsp_core.engine.alone import alone
from rhfsp_core.engine.arrays import Array, Shop, job_count
from rhfsp_core.engine.layout.shop import build_shop
from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.problem import Problem
from rhfsp_core.search.workspace import Workspace

LONGEST_HORIZON = limits.HORIZON_DAYS * DAY


def prepare_shop(problem: Problem, order: Array | None = None, weighs_carbon: bool = False) -> Shop:
    """A shop with room for the deadline, and for twice as long as the jobs take in the given (or listed) order."""
    shop, fits = _long_enough(problem, order, weighs_carbon, reserves_idling=True)
    if not fits and shop.has_limit and shop.machines["reserved_kw"].any():
        return _long_enough(problem, order, weighs_carbon, reserves_idling=False)[0]
    return shop


def _long_enough(
    problem: Problem, order: Array | None, weighs_carbon: bool, reserves_idling: bool
) -> tuple[Shop, bool]:
    furthest = LONGEST_HORIZON if problem.tariff else min(LONGEST_HORIZON, max(0, problem.prices[-1].end))
    horizon, left_over = min(furthest, 60 * DAY), -1
    last_awaited = max([0, *(row.at for row in problem.materials), *(away.end for away in problem.absences)])
    while True:
        workspace = Workspace(shop := build_shop(problem, horizon, reserves_idling, weighs_carbon))
        makespan = workspace.decode_order(np.arange(job_count(shop)) if order is None else order, shift=False).makespan
        left_before, left_over = left_over, int((workspace.work_ends > shop.horizon).sum())
        # Where a wait, a pool or the limit shuts a step out for good, more time only makes the refusal slow.
        is_hopeless = (
            shop.is_tied and 0 < left_over == left_before and 2 * max(alone(shop).ends.max(), last_awaited) < horizon
        )
        wanted = max(2 * makespan + 2 * DAY, problem.deadline or 0)
        if wanted <= horizon or horizon == furthest or is_hopeless:
            return shop, left_over == 0
        horizon = min(furthest, 2 * max(wanted, horizon) // DAY * DAY)
