"""The annealer of start times, with its aim set from outside: what costs what, and how it cools."""

from collections.abc import Callable, Iterator

import numpy as np

from rhfsp_core.engine.arrays import FAR, Array, has_published_plan
from rhfsp_core.engine.cost_annealing.annealer import UNSTAFFED, Annealer, anneal
from rhfsp_core.engine.cost_annealing.moves import new_mover
from rhfsp_core.engine.cost_annealing.site_terms import new_site_terms
from rhfsp_core.engine.ledger.site_load import TOLERANCE_KW
from rhfsp_core.search.refined.searcher import Allowance, Searcher

NUDGE_SHARE, TRADE_SHARE, LONGEST_RUN = 0.15, 0.4, 3
_QUENCH_SHARE = 0.06
FIRST_STRICTNESS, STRICTNESS, TIGHTENING, LOOSENING = 100.0, (5.0, 1e9), 1.6, 0.8
"""What it costs to lack one person or tool for a mean duration, in temperatures: at first, its range, and its steps."""

Temperatures = tuple[float, float, float]
"""From the first to the second, and then a short quench to the third."""


class Annealing:
    """All prices are 0 until they are set. Row 0 of the hinges is the limit's, where there is one."""

    def __init__(self, searcher: Searcher, counts_energy: bool, rows_for_charges: int = 0) -> None:
        self._searcher, shop, workspace = searcher, searcher.shop, searcher.workspace
        self._terms = new_site_terms(shop, workspace.site_load, workspace.pools, shop.has_limit + rows_for_charges)
        mover = new_mover(shop, searcher.state, NUDGE_SHARE, TRADE_SHARE, LONGEST_RUN)
        self._annealer, self._journal = Annealer(mover, self._terms, workspace.placement()), mover.journal
        self._journal.tally["counts_energy"] = counts_energy
        self._terms.lateness["allowed"] = searcher.allowed_lateness()
        self.charge_hinges = self._terms.hinges[int(shop.has_limit) :]
        self._strictness, self._mean_duration = FIRST_STRICTNESS, float(shop.modes["duration"].mean())
        self.lowest = np.inf
        """The cost of the best schedule since it was last set."""

    def price_ends(self, targets: Array | int, per_second: float) -> None:
        """Upkeep has only its window to keep."""
        shop = self._searcher.shop
        window_ends = shop.step_rules["latest_start"] + shop.modes["duration"][shop.operations["first_mode"]]
        self._journal.targets[:] = np.where(shop.step_rules["is_upkeep"], window_ends, targets)
        self._journal.tally["target_price"] = per_second

    def price_due_dates(self, due: Array, per_second: Array | float) -> None:
        self._journal.penalties["due"], self._journal.penalties["due_price"] = due, per_second
        self._journal.tally["has_penalties"] = True

    def price_total_lateness(self, per_second: float) -> None:
        """Beyond what the least late plan and the allowance admit."""
        self._terms.lateness["price"] = per_second * (self._searcher.shop.operations["due"] < FAR).any()

    def price_latest_starts(self, per_second: float, overdue_share: float | None = None) -> None:
        """Pins and waits. One that began before hour 0 may stay as overrun as it is, unless given a share."""
        rules, penalties = self._searcher.shop.step_rules, self._journal.penalties
        if (np.minimum(rules["latest_start"], rules["wait_ends"]) < FAR).any():
            overrun = self._searcher.least_late_slots()["start"] if overdue_share is None else 0
            penalties["latest_start"] = np.minimum(rules["latest_start"], np.maximum(rules["wait_ends"], overrun))
            penalties["start_price"] = per_second * np.where(rules["latest_start"] < FAR, 1, overdue_share or 1)
            self._journal.tally["has_penalties"] = True

    def price_changes(self, each: float, drift_per_second: float = 0.0) -> None:
        if has_published_plan(self._searcher.shop):
            tally = self._journal.tally
            tally["change_price"], tally["drift_price"], tally["has_penalties"] = each, drift_per_second, True

    def price_busy_time(self, per_second: float) -> None:
        self._journal.tally["busy_price"], self._journal.tally["has_penalties"] = per_second, True

    def price_limit(self, per_kw: float) -> None:
        shop = self._searcher.shop
        if shop.has_limit:
            self._terms.hinges[0]["level_kw"] = shop.intervals["room_kw"] + TOLERANCE_KW / 2
            self._terms.hinges[0]["price"] = per_kw

    def smooth_wages(self, share: float) -> None:
        """See `settle_wages`."""
        self._journal.tally["wage_smoothing"] = share

    def cool(
        self,
        deadline: int,
        temperatures: Temperatures,
        allowance: Allowance,
        reprice: Callable[[float], None] | None = None,
    ) -> Iterator[int]:
        """Anneal the workspace's schedule, and yield the count of batches after each.

        `reprice` is told before each batch how far the cooling has come, from 0 to 1.
        """
        searcher, self.lowest = self._searcher, np.inf
        moves, batches = int(min(searcher.batch, max(allowance.expected_moves / 6, 50))), 0
        step, spent = moves / max(allowance.expected_moves, 1), 0.0
        while spent < 1:
            if reprice:
                reprice(spent)
                # Costs at other prices do not compare, but a best that can be staffed still beats one that cannot.
                self.lowest = np.inf if self.lowest > UNSTAFFED / 2 else UNSTAFFED / 2
            warmer, cooler = np.exp(np.interp([spent, spent + step], [0, 1 - _QUENCH_SHARE, 1], np.log(temperatures)))
            self.run(deadline, warmer, cooler, moves)
            yield (batches := batches + 1)
            step, spent = allowance.spent - spent, allowance.spent

    def run(self, deadline: int, warmer: float, cooler: float, moves: int) -> None:
        shop, schedule = self._searcher.shop, self._searcher.workspace.schedule
        if self._terms.pools is not None:
            self._price_shortage(self._terms.pools.totals["kept_shortage"][0] > 0, warmer)
        self.lowest = anneal(shop, schedule, self._annealer, deadline, warmer, cooler, moves, self.lowest)
        self._searcher.work_done += moves * self._searcher.work_per_move

    def _price_shortage(self, is_short: bool, temperature: float) -> None:
        """Pools may be overdrawn on the way, at a price that rises for as long as they are and falls otherwise."""
        self._strictness = float(np.clip(self._strictness * (TIGHTENING if is_short else LOOSENING), *STRICTNESS))
        self._journal.tally["shortage_price"] = self._strictness * temperature / self._mean_duration

    def load_best(self) -> None:
        self._searcher.workspace.load(self._annealer.best)
