"""One thread's share of the refined search: its schedule, its view of the front and its allowance."""

import time
from dataclasses import dataclass

import numpy as np

from rhfsp_core.engine.arrays import Array, Placement, Score, Shop, has_published_plan
from rhfsp_core.engine.randomness import random_state
from rhfsp_core.engine.scoring import BREACH_WEIGHT
from rhfsp_core.search.archive import Archive, Member
from rhfsp_core.search.workspace import Workspace

NOMINAL_MOVES_PER_SECOND = 4e6
"""Only for planning how finely to divide a time budget."""
RULE_WEIGHT = 300.0
"""While due dates are sought, a second past a pin or the deadline counts as this many of lateness."""


class Searcher:
    """Work is counted in annealing moves. Searchers never read each other's finds in mid-phase, so runs repeat."""

    def __init__(
        self, shop: Shop, shared: Archive[Placement], seed: np.random.SeedSequence, may_wait: bool, halt: Array
    ) -> None:
        self.shop, self.halt = shop, halt
        self.generator = np.random.default_rng(seed)
        self.state = random_state(self.generator)
        self.workspace = Workspace(shop)
        self.archive: Archive[Placement] = Archive(allowance=shop.lateness_allowance)
        self.work_done = 0
        self.work_per_move = 1 + 2 * (len(shop.intervals) > 0) + 3 * shop.has_pools
        """A move that is booked on the meter or in pools takes longer."""
        self.batch = max(4000 if shop.has_pools else 20_000, 3 * len(shop.operations))
        """Moves per kernel call: a few milliseconds, so that Stop is heard."""
        self._shared, self._may_wait, self._spare = shared, may_wait, Workspace(shop)

    @property
    def fastest(self) -> Member[Placement]:
        return self.archive.members[0]

    def least_late_slots(self) -> Array:
        self._spare.load(self.archive.least_late.solution)
        return self._spare.schedule.slots

    def allowed_lateness(self) -> float:
        """In weighted seconds: what the least late plan and the allowance admit."""
        late = np.maximum(0, self.least_late_slots()["end"] - self.shop.operations["due"])
        return float(self.shop.step_rules["lateness_weight"] @ late) + self.shop.lateness_allowance

    def offer(self) -> None:
        """Archive the workspace's schedule, and the same queues run early and then right-shifted."""
        shop, spare, score = self.shop, self._spare, self.workspace.score()
        # Queues that break a rule may have no timing at all.
        if score.violation < BREACH_WEIGHT:
            spare.copy(self.workspace)
            spare.left_shift()
            if self._may_wait and not (shop.has_limit and spare.score().violation >= BREACH_WEIGHT):
                spare.right_shift()
            # This one goes first: where it is as good, no plan should wait for nothing.
            self._keep(spare.score(), spare.placement())
        if self._may_wait or shop.has_limit or has_published_plan(shop) or score.violation >= BREACH_WEIGHT:
            self._keep(score, self.workspace.placement())

    def keep(self) -> None:
        """Archive the workspace's schedule just as it is."""
        self._keep(self.workspace.score(), self.workspace.placement())

    def _keep(self, score: Score, placement: Placement) -> None:
        if self.archive.add(score, placement):
            self._shared.add(score, placement)


@dataclass
class Allowance:
    """A stretch of a searcher's time, its work, or both. It ends with the first to run out, or on a halt."""

    searcher: Searcher
    seconds: float | None
    work: float | None

    def __post_init__(self) -> None:
        self._began, self._work_before = time.perf_counter(), self.searcher.work_done

    @property
    def spent(self) -> float:
        """From 0 to 1."""
        of_time = 0 if self.seconds is None else (time.perf_counter() - self._began) / max(self.seconds, 1e-9)
        of_work = 0 if self.work is None else (self.searcher.work_done - self._work_before) / max(self.work, 1)
        return 1.0 if self.searcher.halt[0] else min(1.0, max(of_time, of_work))

    @property
    def lasts(self) -> bool:
        return self.spent < 1

    @property
    def expected_moves(self) -> float:
        by_time = np.inf if self.seconds is None else self.seconds * NOMINAL_MOVES_PER_SECOND
        return min(by_time, np.inf if self.work is None else self.work) / self.searcher.work_per_move

    def part(self, share: float) -> "Allowance":
        """A share of what is left."""
        share *= 1 - self.spent
        return Allowance(self.searcher, self.seconds and self.seconds * share, self.work and self.work * share)
