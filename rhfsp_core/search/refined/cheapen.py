"""The refined search's work on cost: long anneals at a few deadlines, and sweeps that fill the front between them."""

from collections.abc import Sequence

import numpy as np

from rhfsp_core.engine.arrays import Array, Shop
from rhfsp_core.engine.cost_annealing.annealer import anneal, new_annealer
from rhfsp_core.model.clock import HOUR
from rhfsp_core.search.refined.searcher import Allowance, Searcher
from rhfsp_core.search.refined.shorten import job_targets

NUDGE_SHARE, TRADE_SHARE, LONGEST_RUN = 0.15, 0.4, 3
HOT, COLD, FROZEN = 0.7, 0.025, 0.002
"""Temperatures, in units of `typical_gain`."""
REHEATS, MOVES_PER_OPERATION = (0.08, 1.2), (400, 2500)
"""How far a sweep warms a plan at most, with few and with many moves to cool it again."""
_REHEAT_SPREAD = 4
MOVES_PER_PAIR_AND_TRY = 50
"""A very small shop has moves to spare. They go into fresh tries from the fastest plan, to get out of ruts."""
LATENESS_HOT = 0.3
"""In mean durations."""
_QUENCH_SHARE = 0.06
_BATCHES_PER_OFFER = 25


def typical_gain(shop: Shop, until: int) -> float:
    """Roughly what one operation gains by a better hour or machine: its energy times the spread of prices."""
    machine_power = shop.machines["power_kw"][shop.modes["machine"]]
    energy = np.minimum.reduceat(shop.modes["duration"] * machine_power, shop.operations["first_mode"]).mean()
    ends = np.minimum(shop.segments["end"], until)
    seconds = np.diff(ends, prepend=0).clip(0) * (shop.spans["start"][shop.segments["span"]] < ends)
    mean = np.average(shop.segments["price"], weights=seconds + 1e-9)
    spread = np.sqrt(np.average((shop.segments["price"] - mean) ** 2, weights=seconds + 1e-9))
    idle_energy = shop.machines["idle_kw"].mean() * HOUR
    return max(float(max(spread, abs(mean) / 4) * max(energy, idle_energy)), 1e-9)


class CostAnnealing:
    def __init__(self, searcher: Searcher, gain: float) -> None:
        self._searcher, self._gain = searcher, gain
        self._annealer = new_annealer(searcher.shop, searcher.state, NUDGE_SHARE, TRADE_SHARE, LONGEST_RUN)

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

    def cut_lateness(self, allowance: Allowance) -> None:
        """The same moves, with lateness priced so high that energy only settles ties."""
        shop, price = self._searcher.shop, self._lateness_price
        self._searcher.workspace.load(self._searcher.fastest.solution)
        hot = LATENESS_HOT * shop.modes["duration"].mean() * price
        targets = np.minimum(shop.operations["due"], shop.latest_end)
        self._cool(shop.latest_end, targets, (hot, hot / 20, hot / 200), allowance)

    def _try_afresh(self, previous: int, deadline: int, reheat: float, tries: int, allowance: Allowance) -> None:
        """Fit the previous deadline's plan to this one without warming it, then anneal the fastest again and again."""
        self._load_best_by(previous)
        self._cheapen(deadline, COLD, allowance.part(1 / tries))
        for left in range(tries - 1, 0, -1):
            if allowance.lasts:
                self._searcher.workspace.load(self._searcher.fastest.solution)
                self._cheapen(deadline, reheat, allowance.part(1 / left))

    @property
    def _lateness_price(self) -> float:
        return 1e4 * self._gain / self._searcher.shop.tick

    def _load_best_by(self, deadline: int) -> None:
        self._searcher.workspace.load((self._searcher.archive.cheapest_by(deadline) or self._searcher.fastest).solution)

    def _cheapen(self, deadline: int, hot: float, allowance: Allowance) -> None:
        temperatures = (hot * self._gain, COLD * self._gain, FROZEN * self._gain)
        self._cool(deadline, job_targets(self._searcher, deadline), temperatures, allowance)

    def _cool(
        self, deadline: int, targets: Array, temperatures: tuple[float, float, float], allowance: Allowance
    ) -> None:
        """From the first temperature to the second, and then a short quench to the third."""
        searcher, journal = self._searcher, self._annealer.journal
        journal.targets[:], journal.tally["lateness_price"] = targets, self._lateness_price
        moves, batches = int(min(searcher.batch, max(allowance.expected_moves / 6, 50))), 0
        step, spent, lowest = moves / max(allowance.expected_moves, 1), 0.0, np.inf
        while spent < 1:
            warmer, cooler = np.exp(np.interp([spent, spent + step], [0, 1 - _QUENCH_SHARE, 1], np.log(temperatures)))
            lowest = anneal(
                searcher.shop, searcher.workspace.schedule, self._annealer, deadline, warmer, cooler, moves, lowest
            )
            searcher.work_done += moves
            batches += 1
            if batches % _BATCHES_PER_OFFER == 0:
                searcher.offer()
            step, spent = allowance.spent - spent, allowance.spent
        searcher.offer()
        searcher.workspace.load(self._annealer.best)
        searcher.workspace.right_shift()
        searcher.offer()
