"""The refined search's work on cost: long anneals at a few deadlines, and sweeps that fill the front between them."""

from collections.abc import Sequence

import numpy as np

from rhfsp_core.engine.arrays import Shop, has_published_plan
from rhfsp_core.engine.bounds import Workload
from rhfsp_core.model.clock import HOUR
from rhfsp_core.search.refined.annealing import Annealing
from rhfsp_core.search.refined.equal_tools import EqualTools
from rhfsp_core.search.refined.peaks import Peaks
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
BATCHES_PER_DEAL = 10


def typical_gain(shop: Shop, workload: Workload, until: int) -> float:
    """Roughly what one operation gains by a better hour or machine: its energy times the spread of prices."""
    seconds = np.diff(np.minimum(shop.segments["end"], until), prepend=0) + 1e-9
    mean = np.average(shop.segments["price"], weights=seconds)
    spread = np.sqrt(np.average((shop.segments["price"] - mean) ** 2, weights=seconds))
    demand = shop.charges["price_per_kw"][shop.windows[shop.charges["first"]] < until / shop.meter_length].sum() / until
    energy = max(workload.least_energy.mean(), shop.machines["idle_kw"].mean() * HOUR)
    return max(float(max(spread, (abs(mean) + demand) / 4) * energy), 1e-9)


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

        def follow_peaks(spent: float) -> None:
            if spent == 0:
                workspace.score()  # Books the load.
            breadth = min(1, hot / HOT) ** 0.5 * (1 - spent)
            self._peaks.set_hinges(annealing.charge_hinges, workspace.site_load.kw, deadline, breadth)

        temperatures = (hot * self._gain, COLD * self._gain, FROZEN * self._gain)
        for batches in annealing.cool(
            deadline, temperatures, allowance, follow_peaks if self._peaks.row_count else None
        ):
            if batches % BATCHES_PER_DEAL == 0:
                self._deal()
            if batches % _BATCHES_PER_OFFER == 0:
                searcher.offer()
        searcher.offer()
        annealing.load_best()
        self._deal()
        workspace.right_shift()
        searcher.offer()
