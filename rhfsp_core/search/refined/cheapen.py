"""The refined search's work on cost: long anneals at a few deadlines, and sweeps that fill the front between them."""

from collections.abc import Sequence

import numpy as np

from rhfsp_core.engine.arrays import CALL_IN, Array, Shop, has_published_plan
from rhfsp_core.engine.bounds import Workload
from rhfsp_core.model.clock import HOUR
from rhfsp_core.search.refined.annealing import Annealing
from rhfsp_core.search.refined.equal_tools import EqualTools
from rhfsp_core.search.refined.peaks import Peaks, dearest_peak_second
from rhfsp_core.search.refined.searcher import Allowance, Searcher
from rhfsp_core.search.refined.shorten import job_targets

HOT, COLD, FROZEN = 0.7, 0.025, 0.002
"""Temperatures, in units of `typical_gain`."""
REHEATS, MOVES_PER_OPERATION = (0.08, 1.2), (400, 2500)
"""How far a sweep warms a plan at most, with few and with many moves to cool it again."""
_REHEAT_SPREAD = 4
MOVES_PER_PAIR_AND_TRY = 50
"""A very small shop has moves to spare. They go into fresh tries from the fastest plan, to get out of ruts."""
_BATCHES_PER_OFFER = 25
BATCHES_PER_DEAL = 25
_BATCHES_PER_DEAL = 100
"""Dealing packs the tools tightly, which leaves the moves in between less room."""
_NARROW_SHARE, _BARE_PEAK_FROM = 0.4, 0.8
"""How many steps of a sweep start on fewer intervals, and from where in an anneal the peak alone counts."""
DEMAND_WEIGHT, IDLING_WEIGHT, WAGE_WEIGHT = 0.3, 1.5, 0.2
"""In `typical_gain`."""
WAGE_SMOOTHING = 0.8


def typical_gain(shop: Shop, workload: Workload, until: int) -> float:
    """Roughly what one operation gains by a better hour or machine: on its energy, a peak, idling or wages."""
    seconds = np.diff(np.minimum(shop.segments["end"], until), prepend=0) + 1e-9
    mean = np.average(shop.segments["price"], weights=seconds)
    spread = np.sqrt(np.average((shop.segments["price"] - mean) ** 2, weights=seconds))
    price = max(spread, abs(mean) / 4) + DEMAND_WEIGHT * dearest_peak_second(shop, until)
    idle_kw = shop.machines["idle_kw"].mean()
    on_idling = IDLING_WEIGHT * abs(mean) * idle_kw * shop.modes["duration"].mean()
    shifts = _call_ins(shop, until)
    per_second = shifts["wage"] * shifts["one_person"] + shifts["price"] / (shifts["end"] - shifts["start"])
    on_wages = WAGE_WEIGHT * per_second.mean() * shop.modes["duration"].mean() if len(shifts) else 0
    return float(max(price * max(workload.least_energy.mean(), idle_kw * HOUR), on_idling, on_wages, 1e-9))


def _call_ins(shop: Shop, until: int) -> Array:
    shifts = shop.pool_tables.call_ins if shop.has_pools else np.zeros(0, CALL_IN)
    return shifts[shifts["start"] < until]


class CostAnnealing:
    def __init__(self, searcher: Searcher, gain: float) -> None:
        shop, self._searcher, self._gain, self._peaks = searcher.shop, searcher, gain, Peaks(searcher.shop)
        self._equal_tools = None if has_published_plan(shop) else EqualTools(shop)
        self._lateness_price = 1e4 * gain / shop.tick
        self._annealing = annealing = Annealing(searcher, True, self._peaks.row_count)
        annealing.price_changes(shop.change_cost)
        annealing.price_latest_starts(100 * self._lateness_price)
        annealing.price_limit(1e10 * gain)
        if shop.lateness_allowance:
            annealing.price_total_lateness(self._lateness_price)

    def anneal_at(self, deadlines: Sequence[int], allowance: Allowance) -> None:
        """A full anneal for each deadline."""
        for done, deadline in enumerate(deadlines):
            self._load_best_by(deadline)
            self._cheapen(deadline, HOT, allowance.part(1 / (len(deadlines) - done)))

    def sweep(self, deadlines: Sequence[int], allowance: Allowance) -> None:
        """Carry the best plan from deadline to deadline, warming it each time, so that gains spread."""
        size = len(self._searcher.shop.operations)
        moves_each = allowance.expected_moves / len(deadlines) / size
        warmest = np.exp(np.interp(moves_each, MOVES_PER_OPERATION, np.log(REHEATS)))
        tries = int(moves_each / size / MOVES_PER_PAIR_AND_TRY)
        for done, deadline in enumerate(deadlines):
            if not allowance.lasts:
                return
            previous, step = deadlines[max(0, done - 1)], allowance.part(1 / (len(deadlines) - done))
            reheat = warmest / _REHEAT_SPREAD ** self._searcher.generator.random()
            if tries > 2:
                self._try_afresh(previous, deadline, reheat, tries, step)
            else:
                # Going down, the plan for the deadline before is squeezed into this one.
                self._load_best_by(max(deadline, previous))
                self._cheapen(deadline, reheat, step)

    def cheapen_steadiest(self, allowance: Allowance) -> None:
        """With no more changes than it has. Which steps they fall on, and where those go, bears on the bill."""
        score, placement = self._searcher.archive.steadiest
        self._annealing.price_changes(self._lateness_price * self._searcher.shop.tick / 100)
        self._searcher.workspace.load(placement)
        self._cheapen(score.makespan, HOT, allowance)

    def _try_afresh(self, previous: int, deadline: int, reheat: float, tries: int, allowance: Allowance) -> None:
        """Fit the previous deadline's plan to this one without warming it, then anneal the fastest again and again."""
        self._load_best_by(previous)
        self._cheapen(deadline, COLD, allowance.part(1 / tries))
        for left in range(tries - 1, 0, -1):
            if allowance.lasts:
                self._searcher.workspace.load(self._searcher.fastest.solution)
                self._cheapen(deadline, reheat, allowance.part(1 / left))

    def _deal(self) -> None:
        if self._equal_tools:
            workspace = self._searcher.workspace
            workspace.load(self._equal_tools.dealt(workspace.schedule.slots))

    def _load_best_by(self, deadline: int) -> None:
        self._searcher.workspace.load((self._searcher.archive.cheapest_by(deadline) or self._searcher.fastest).solution)

    def _cheapen(self, deadline: int, hot: float, allowance: Allowance) -> None:
        searcher, annealing, workspace = self._searcher, self._annealing, self._searcher.workspace
        targets = deadline if searcher.shop.lateness_allowance else job_targets(searcher, deadline)
        annealing.price_ends(targets, self._lateness_price)

        # A broad start lowers a level load, and a narrow one keeps a low peak that has been found.
        widest = 1.0 if hot == HOT or not self._peaks.row_count else min(1, searcher.generator.random() / _NARROW_SHARE)

        has_wages = bool(_call_ins(searcher.shop, deadline)["price"].any())

        def follow_peaks(spent: float) -> None:
            annealing.smooth_wages(WAGE_SMOOTHING * max(0, 1 - spent / _BARE_PEAK_FROM))
            if spent == 0:
                workspace.score()  # Books the load.
            breadth = widest * max(0, 1 - spent / _BARE_PEAK_FROM)
            self._peaks.set_hinges(annealing.charge_hinges, workspace.site_load.kw, deadline, breadth)

        temperatures = (hot * self._gain, COLD * self._gain, FROZEN * self._gain)
        for batches in annealing.cool(
            deadline, temperatures, allowance, follow_peaks if self._peaks.row_count or has_wages else None
        ):
            if batches % _BATCHES_PER_DEAL == 0:
                self._deal()
            if batches % _BATCHES_PER_OFFER == 0:
                searcher.offer()
        searcher.offer()
        annealing.load_best()
        self._deal()
        workspace.right_shift()
        searcher.offer()
