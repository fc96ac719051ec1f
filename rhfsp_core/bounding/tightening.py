"""Raising the bounds of a front, by moving the relaxation's prices along averaged subgradients."""

import threading
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rhfsp_core.bounding.grid import Horizon, choose_grid
from rhfsp_core.bounding.relaxation import Relaxation
from rhfsp_core.bounding.work import Work
from rhfsp_core.model.meter import Floats
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Result

_SHARE_OF_SEARCH = 0.3

# Rough times, for choosing the grid, and in place of the clock where a run must repeat exactly.
_SECONDS_PER_EFFORT, _SECONDS_PER_ROUND, _SECONDS_PER_CHOICE = 1.3e-9, 6e-5, 1e-5
_SECONDS_PER_DECODED_STEP, _EFFORT_PER_OPTION_AND_CELL = 3e-8, 4
_LEAST_SECONDS, _LONGEST_WITHOUT_COMPILING = 0.05, 1.0
_FEWEST_CELLS, _MOST_CELLS, _MOST_PLACINGS = 8, 4_000, 3_000_000

_ROUNDS_WANTED, _FEWEST_ROUNDS, _MOST_ROUNDS = 600, 50, 500
"""For the whole front, and for one deadline."""
_COLD_STEP, _WARM_STEP, _LAST_STEP = 0.12, 0.04, 0.001
"""As shares of the mean price of a kWh."""
_NEW_DIRECTION, _NEW_MEAN = 0.3, 0.08


def tighten_bounds(result: Result, seconds: float | None = None, *, stop: threading.Event | None = None) -> Result:
    """Return the result with each plan's `cost_bound` raised as far as `seconds` allow, or until `stop` is set.

    By default it takes up to 0.3 of the search's time. After a search that no time limited, it counts work instead, so
    that its bounds repeat exactly too.
    """
    repeats = seconds is None and _repeats_exactly(result)
    if seconds is None:
        nominal = result.evaluations * len(result.problem.operations) * _SECONDS_PER_DECODED_STEP
        seconds = _SHARE_OF_SEARCH * (nominal if repeats else result.search_seconds)
    allowance, ends = Allowance(seconds, repeats, stop), [plan.makespan for plan in result.plans]
    relaxation = _relaxation(result.problem, max(ends), allowance)
    if relaxation is None:
        return result
    bounds = cost_bounds(relaxation, ends, _kwh_price(relaxation, result.plans), allowance)
    plans = [
        plan if bound <= (-np.inf if plan.cost_bound is None else plan.cost_bound) else replace(plan, cost_bound=bound)
        for plan, bound in zip(result.plans, bounds, strict=True)
    ]
    return replace(result, plans=tuple(plans))


def _repeats_exactly(result: Result) -> bool:
    given = result.parameters
    return bool(given and not given.seconds and (given.iterations or given.evaluations or given.algorithm != "refined"))


class Allowance:
    """Seconds to spend: by the clock, or as estimated from the work done."""

    def __init__(self, seconds: float, counts_work: bool = False, stop: threading.Event | None = None) -> None:
        self._seconds, self._counts_work, self._stop = seconds, counts_work, stop or threading.Event()
        self._began, self._counted = time.perf_counter(), 0.0

    @property
    def left(self) -> float:
        spent = self._counted if self._counts_work else time.perf_counter() - self._began
        return 0.0 if self._stop.is_set() else self._seconds - spent

    def count(self, seconds: float) -> None:
        self._counted += seconds

    def compile(self, relaxation: Relaxation) -> None:
        """The first call ever compiles the kernels. As with the search's own, that is not charged."""
        began = time.perf_counter()
        relaxation.bound(relaxation.first_prices())
        if (taken := time.perf_counter() - began) > _LONGEST_WITHOUT_COMPILING:
            self._began += taken


def cost_bounds(relaxation: Relaxation, ends: Sequence[int], kwh_price: float, allowance: Allowance) -> list[float]:
    """For each moment, what no plan that ends by then can go below; minus infinity where there was no time for it.

    `kwh_price` is about what a kWh costs in the plans, with all charges. It only sizes the steps.
    """
    allowance.compile(relaxation)
    cells = relaxation.grid.edge_after(np.array(ends)).tolist()
    deadlines = sorted(set(cells), reverse=True)
    # The others only take over the prices of the deadline before.
    count = np.clip(allowance.left / _round_seconds(relaxation) // _FEWEST_ROUNDS - 1, 1, len(deadlines))
    worked_on = [deadlines[round(place)] for place in np.linspace(0, len(deadlines) - 1, int(count))]
    prices, best, bounds = relaxation.first_prices(), -np.inf, {}
    for deadline in deadlines:
        if allowance.left > 0:
            relaxation.end_within(deadline)
            if deadline in worked_on:
                is_cold, others = deadline == deadlines[0], len(worked_on) - 1 - worked_on.index(deadline)
                seconds = 0.97 * allowance.left * (1 + is_cold) / (1 + is_cold + others)
                step = _COLD_STEP if is_cold else _WARM_STEP
                bound, prices = _ascend(relaxation, prices, step, kwh_price, allowance, seconds)
            else:
                bound, _ = relaxation.bound(relaxation.allowed(prices))
                allowance.count(_round_seconds(relaxation))
            best = max(best, bound)
        bounds[deadline] = best
    return [bounds[deadline] for deadline in cells]


def _relaxation(problem: Problem, until: int, allowance: Allowance) -> Relaxation | None:
    choices = sum(len(each.step.machines or problem.stages[each.step.stage]) for each in problem.operations)
    if allowance.left < max(_LEAST_SECONDS, 2 * choices * _SECONDS_PER_CHOICE):
        return None
    work = Work(horizon := Horizon(problem, until))
    allowance.count(choices * _SECONDS_PER_CHOICE)
    ways = [way for chain in work.chains for task in chain for way in task.ways]
    per_cell = _EFFORT_PER_OPTION_AND_CELL * len(ways) + 30 * (work.first_group + len(work.groups))
    cells_times_rounds = allowance.left / _SECONDS_PER_EFFORT / per_cell
    # A cell counts at its lowest price, which loses more than having few rounds does.
    for_prices = min(len(horizon.prices), cells_times_rounds / _FEWEST_ROUNDS)
    affordable = max(cells_times_rounds / _ROUNDS_WANTED, for_prices / 1.5)
    most_cells = int(min(affordable, _MOST_CELLS, _MOST_PLACINGS / (2 * len(set(ways)) + 1)))
    if not ways or most_cells < _FEWEST_CELLS:
        return None
    return Relaxation(choose_grid(horizon, np.array([way.seconds for way in ways]), most_cells), work)


def _kwh_price(relaxation: Relaxation, plans: Sequence[Plan]) -> float:
    """A scale for the steps. Prices of both signs can cancel in a plan's cost, so their own size counts too."""
    paid = sum(abs(plan.total_cost) for plan in plans) / max(sum(plan.energy_kwh for plan in plans), 1.0)
    return max(paid, float(np.abs(relaxation.grid.prices).mean()) / 2)


def _round_seconds(relaxation: Relaxation) -> float:
    return _SECONDS_PER_ROUND + relaxation.effort * _SECONDS_PER_EFFORT


def _ascend(
    relaxation: Relaxation, prices: Floats, step: float, kwh_price: float, allowance: Allowance, seconds: float
) -> tuple[float, Floats]:
    """The highest bound seen, and the mean of the last prices, which is usually where it was seen."""
    prices, stiffness, left = relaxation.allowed(prices), kwh_price * relaxation.stiffness(), allowance.left
    mean, direction, best = prices.copy(), np.zeros(len(prices)), -np.inf
    for rounds in range(_MOST_ROUNDS):
        progress = max(rounds / _MOST_ROUNDS, (left - allowance.left) / seconds)
        if progress >= 1:
            break
        bound, excess = relaxation.bound(prices)
        allowance.count(_round_seconds(relaxation))
        best = max(best, bound)
        direction += _NEW_DIRECTION * (excess - direction)
        prices = relaxation.allowed(prices + step * (_LAST_STEP / step) ** progress * stiffness * direction)
        mean += _NEW_MEAN * (prices - mean)
    return max(best, relaxation.bound(relaxation.allowed(mean))[0]), mean
