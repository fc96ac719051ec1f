"""The refined search's work on cost: long anneals at a few deadlines, and sweeps that fill the front between them."""

from collections.abc import Sequence

import numpy as np

from rhfsp_core.engine.annealing import anneal, new_annealer
from rhfsp_core.engine.arrays import Array, Shop
from rhfsp_core.model.clock import HOUR
from rhfsp_core.search.lane import Allowance, Lane
from rhfsp_core.search.shorten import job_targets

NUDGE_SHARE, TRADE_SHARE, LONGEST_RUN = 0.15, 0.4, 3
HOT, COLD, FROZEN = 0.5, 0.025, 0.002
"""Temperatures, in units of `typical_gain`."""
REHEATS = (0.04, 0.15)
STRETCH = True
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


class Cooler:
    def __init__(self, lane: Lane, gain: float) -> None:
        self._lane, self._gain = lane, gain
        self._annealer = new_annealer(lane.shop, lane.state, NUDGE_SHARE, TRADE_SHARE, LONGEST_RUN)

    def anneal_at(self, deadlines: Sequence[int], allowance: Allowance) -> None:
        """A full anneal for each deadline."""
        lane = self._lane
        for done, deadline in enumerate(deadlines):
            lane.bench.load((lane.archive.cheapest_by(deadline) or lane.fastest).solution)
            if STRETCH:
                lane.bench.stretch(deadline)
            self._cool(deadline, job_targets(lane, deadline), HOT, allowance.part(1 / (len(deadlines) - done)))

    def sweep(self, deadlines: Sequence[int], allowance: Allowance) -> None:
        """Carry one plan from deadline to deadline, warming it a little each time, so that gains spread."""
        lane = self._lane
        lane.bench.load((lane.archive.cheapest_by(deadlines[0]) or lane.fastest).solution)
        for done, deadline in enumerate(deadlines):
            if not allowance.lasts:
                return
            reheat = REHEATS[0] * (REHEATS[1] / REHEATS[0]) ** lane.generator.random()
            self._cool(deadline, job_targets(lane, deadline), reheat, allowance.part(1 / (len(deadlines) - done)))
            following = deadlines[min(done + 1, len(deadlines) - 1)]
            if following < deadline:
                # The bench is squeezed into the shorter deadline, starting from the best plan for this one.
                following = deadline
            lane.bench.load((lane.archive.cheapest_by(following) or lane.fastest).solution)

    def cut_lateness(self, allowance: Allowance) -> None:
        """The same moves, with lateness priced so that a tenth of a mean duration outweighs any energy."""
        lane = self._lane
        lane.bench.load(lane.fastest.solution)
        targets = np.minimum(lane.shop.operations["due"], lane.shop.latest_end)
        scale = 1e3 * self._gain
        self._cool(lane.shop.latest_end, targets, 1e3 * HOT, allowance, 1e3, scale / lane.shop.modes["duration"].mean())

    def _cool(
        self,
        deadline: int,
        targets: Array,
        hot: float,
        allowance: Allowance,
        scale: float = 1,
        lateness_price: float = 0,
    ) -> None:
        lane, journal = self._lane, self._annealer.journal
        journal.targets[:] = targets
        journal.tally["lateness_price"] = lateness_price or 1e4 * self._gain / lane.shop.tick
        stops = (
            [0, 1 - _QUENCH_SHARE, 1],
            np.log(np.array([hot, min(hot, COLD * scale), FROZEN * scale]) * self._gain),
        )
        moves, batches = int(min(lane.batch, max(allowance.expected_moves / 12, 50))), 0
        step, spent = moves / max(allowance.expected_moves, 1), 0.0
        while spent < 1:
            warmer, cooler = np.exp(np.interp([spent, spent + step], *stops))
            anneal(lane.shop, lane.bench.schedule, self._annealer, deadline, warmer, cooler, moves)
            lane.work_done += moves
            batches += 1
            if batches % _BATCHES_PER_OFFER == 0:
                lane.offer()
            step, spent = allowance.spent - spent, allowance.spent
        lane.bench.right_shift()
        lane.offer()
