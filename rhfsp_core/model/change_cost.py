"""What one change to the published plan is worth in money."""

import numpy as np

from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.tariff import price_periods


def change_cost(problem: Problem) -> float:
    if not problem.has_published_plan:
        return 0.0
    return usual_change_cost(problem) if problem.change_cost is None else float(problem.change_cost)


def usual_change_cost(problem: Problem) -> float:
    """A quarter of a mean step's electricity."""
    periods = price_periods(problem, 7 * DAY)
    seconds = [period.end - period.start for period in periods]
    price = np.average([abs(period.price) for period in periods], weights=seconds) if periods else 0
    sample = problem.operations[:: 1 + len(problem.operations) // 500]
    kilowatt_seconds = [
        np.mean([each.power_on(problem.machines[m]) * time for m, time in problem.durations(each.step).items()])
        for each in sample
    ]
    return float(f"{np.mean(kilowatt_seconds) / HOUR * price / 4:.2g}") or 1.0
