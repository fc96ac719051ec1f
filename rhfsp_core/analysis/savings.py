"""Which of right-shift's moves save something, and how much."""

import numpy as np
from numpy.typing import NDArray

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.timeline import Floats

_LEAST_SAVING, _LEAST_SHARE = 0.005, 0.05
_MOST_OF_THE_SAVING = 0.9


def savings_by_operation(before: Accounts, after: Accounts) -> Floats:
    """What each operation saves by starting later. It is 0 for one that only makes way, or saves a trifle of its cost.

    A machine's first run is credited with the idling that it spares, and the runs that left a peak with the charge.
    """
    runs, cost_before = after.runs, _cost_by_run(before)
    saved = cost_before - _cost_by_run(after)
    saved[runs.is_first] += (_standby_cost(before) - _standby_cost(after)).clip(0)[runs.machine[runs.is_first]]
    if before.readings and after.readings:
        for old, new in zip(before.readings.peaks, after.readings.peaks, strict=True):
            if old.cost > new.cost:
                stayed = after.drawing_in(old.span)
                left = {run: kw for run, kw in before.drawing_in(old.span).items() if run not in stayed}
                for run, kw in left.items():
                    saved[run] += (old.cost - new.cost) * kw / sum(left.values())
    counts = (runs.start > before.runs.start) & (saved >= np.maximum(_LEAST_SAVING, _LEAST_SHARE * abs(cost_before)))
    return (saved * counts)[runs.of_operation] * runs.share


def saves_most(savings: Floats) -> NDArray[np.bool_]:
    """The largest savings, which make nine tenths of the sum. A mark on nearly every operation would say nothing."""
    largest_first = np.sort(savings)[::-1]
    least = largest_first[np.searchsorted(largest_first.cumsum(), _MOST_OF_THE_SAVING * savings.sum())]
    return (savings > 0) & (savings >= least - _LEAST_SAVING)


def _cost_by_run(accounts: Accounts) -> Floats:
    work = accounts.states.working
    cost = work.cost(accounts.timeline.price)
    if accounts.readings:
        cost -= work.cost(accounts.readings.solar_discount)
    return np.bincount(work.source, cost, len(accounts.runs)).astype(float)


def _standby_cost(accounts: Accounts) -> Floats:
    """By machine."""
    idling, warming, price = accounts.states.idling, accounts.states.warming, accounts.timeline.price
    machines, costs = np.append(idling.machine, warming.machine), np.append(idling.cost(price), warming.cost(price))
    return np.bincount(machines, costs, len(accounts.problem.machines)).astype(float)
