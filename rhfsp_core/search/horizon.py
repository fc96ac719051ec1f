"""How far ahead prices and calendars must be laid out."""

import numpy as np

from rhfsp_core.engine.arrays import Array, Shop
from rhfsp_core.engine.shop import build_shop
from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.problem import Problem
from rhfsp_core.search.workspace import Workspace

LONGEST_HORIZON = limits.HORIZON_DAYS * DAY


def prepare_shop(problem: Problem, order: Array | None = None) -> Shop:
    """A shop with room for the deadline, and for twice as long as the jobs take in the given (or listed) order."""
    order = np.arange(len(problem.jobs)) if order is None else order
    furthest = LONGEST_HORIZON if problem.tariff else min(LONGEST_HORIZON, max(0, problem.prices[-1].end))
    horizon = min(furthest, 60 * DAY)
    while True:
        shop = build_shop(problem, horizon)
        wanted = max(2 * Workspace(shop).decode_order(order, shift=False).makespan + 2 * DAY, problem.deadline or 0)
        if wanted <= horizon or horizon == furthest:
            return shop
        horizon = min(furthest, 2 * max(wanted, horizon) // DAY * DAY)
