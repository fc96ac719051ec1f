"""The refined search: IMOALO opens, then operation-visit search improves order, machine and timing."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from rhfsp_core.engine.arrays import FAR, Array, Placement, Shop
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.model.clock import MINUTE
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.result import usual_reach
from rhfsp_core.search.archive import Archive, Member, is_cheaper
from rhfsp_core.search.budget import Budget
from rhfsp_core.search.refined import shorten
from rhfsp_core.search.refined.cheapen import CostAnnealing, typical_gain
from rhfsp_core.search.refined.searcher import Allowance, Searcher
from rhfsp_core.search.workers import WorkerPool

OPENING_SHARE = 0.04
MAKESPAN_SHARE = 0.28
ANCHOR_SHARES = (0.35, 0.1)
"""Of what is left for cost, on a flat front and on a steep one. Sweeps get the rest."""
SWEEPS = (6, 2)
"""Likewise. A steep front is better served by small steps than by many sweeps."""
_STEEP = 0.5
MOVES_PER_OPERATION_AND_ANCHOR = 15_000
MOVES_PER_OPERATION_AND_STEP = (4000, 4000, 2000, 1000, 400, 250)
"""For the last sweeps: a few warm steps find where the work should lie, and many cool ones then fill the front."""
_MOST_MOVES_PER_PAIR_OF_OPERATIONS = 4000
"""In a phase other than a sweep. A very small shop is done with it by then."""
_SEARCHERS_WITHOUT_CLOCK = 4
_MOST_ANCHORS = 6
_MOST_PLANS, _MOST_STORED_OPERATIONS = 400, 500_000

Phase = Callable[[Searcher, Allowance, int], None]
"""Its last argument is the searcher's number."""


def moves_per_evaluation(shop: Shop) -> float:
    """An annealing move takes about as long as decoding two operations."""
    return len(shop.operations) / 2


class Refinement:
    def __init__(
        self,
        shop: Shop,
        bounds: Bounds,
        parameters: Parameters,
        budget: Budget,
        pool: WorkerPool,
        start: Iterable[Member[Placement]],
    ) -> None:
        self.archive = Archive(start)
        self._shop, self._bounds, self._budget, self._pool = shop, bounds, budget, pool
        # Without a clock, a fixed number of searchers gives the same plans on any number of workers.
        seeds = np.random.SeedSequence(parameters.seed).spawn(
            pool.workers if budget.seconds else _SEARCHERS_WITHOUT_CLOCK
        )
        self._searchers = [Searcher(shop, self.archive, seed, parameters.right_shift, pool.halt) for seed in seeds]
        self._most_plans = int(np.clip(_MOST_STORED_OPERATIONS // len(shop.operations), 24, _MOST_PLANS))
        self._evaluations_before = budget.evaluations_done
        self._range = (self._fastest.score.makespan, self._reach)
        """The front's range as the present phase began."""

    def run(self) -> None:
        if self._fastest.score.violation > 0:
            self._keep_due_dates()
        cost_is_settled = not is_cheaper(self._bounds.costs([self._reach])[0], self._fastest.score.cost)
        self._shorten(0.97 if cost_is_settled else MAKESPAN_SHARE)
        if self._fastest.score.makespan > self._shop.latest_end:
            self._shorten(0.8)
        if is_cheaper(self._bounds.costs([self._reach])[0], self._fastest.score.cost):
            self._cheapen()

    def count_evaluations(self) -> None:
        moves = sum(searcher.work_done for searcher in self._searchers)
        self._budget.evaluations_done = self._evaluations_before + int(moves / moves_per_evaluation(self._shop))

    def front(self) -> list[Member[Placement]]:
        """The plans worth offering; safe to call while the search runs."""
        front = Archive(member for member in self.archive.members if member.score.makespan <= self._reach)
        front.drop_near_twins(MINUTE)
        front.drop_least_useful(self._most_plans)
        return front.members

    @property
    def _fastest(self) -> Member[Placement]:
        return self.archive.members[0]

    @property
    def _reach(self) -> int:
        """The latest finish that the front covers."""
        shortest = self._fastest.score.makespan
        wanted = self._shop.latest_end if self._shop.has_deadline else usual_reach(shortest)
        return max(shortest, min(wanted, self._shop.latest_end))

    def _keep_due_dates(self) -> None:
        attainable = np.minimum(
            np.maximum(self._shop.operations["due"], self._bounds.ends_alone), self._shop.latest_end
        )

        def meet(searcher: Searcher, allowance: Allowance, _: int) -> None:
            searcher.workspace.load(searcher.fastest.solution)
            shorten.meet_targets(searcher, allowance, attainable)
            searcher.offer()

        def cut(searcher: Searcher, allowance: Allowance, _: int) -> None:
            CostAnnealing(searcher, typical_gain(self._shop, self._range[1])).cut_lateness(allowance)

        unavoidable = np.maximum(0, self._bounds.ends_alone - self._shop.operations["due"]).sum()
        for phase, share in ((meet, 0.1), (cut, 0.25), (meet, 0.1), (cut, 0.25)):
            if self._fastest.score.violation > unavoidable and (self._shop.operations["due"] < FAR).any():
                self._run_phase(phase, share)

    def _shorten(self, share: float) -> None:
        shop, bound = self._shop, self._bounds.makespan
        flow_shop = shorten.flow_shop_for(shop, self._bounds, self._fastest.score.makespan)
        of_orders = shorten.order_share(shop, flow_shop)

        def reorder(searcher: Searcher, allowance: Allowance, _: int) -> None:
            shorten.reorder_jobs(searcher, allowance, flow_shop, bound)

        def tighten(searcher: Searcher, allowance: Allowance, _: int) -> None:
            shorten.shorten_critical_path(searcher, allowance, bound)

        left = 1.0
        for phase, part in ((reorder, of_orders), *[(tighten, (1 - of_orders) / 3)] * 3):
            if self._fastest.score.makespan > bound:
                self._run_phase(phase, share * part / left)
                left -= share * part

    def _cheapen(self) -> None:
        size, searchers, gain = len(self._shop.operations), len(self._searchers), typical_gain(self._shop, self._reach)

        def anchors(searcher: Searcher, allowance: Allowance, number: int) -> None:
            affordable = allowance.expected_moves / size / MOVES_PER_OPERATION_AND_ANCHOR
            each = int(np.clip(affordable, 1, max(1, _MOST_ANCHORS // searchers)))
            deadlines = self._deadlines(np.linspace(0, 1, max(2, each * searchers)) ** 2)
            CostAnnealing(searcher, gain).anneal_at(deadlines[number::searchers], allowance)

        def sweeps(searcher: Searcher, allowance: Allowance, number: int, moves: int, upwards: bool) -> None:
            steps = max(4, int(allowance.expected_moves / size / moves))
            fractions = (np.arange(steps + 1) + number * steps + searcher.generator.random() - 0.5) / (
                steps * searchers
            )
            deadlines = sorted(set(self._deadlines(fractions.clip(0, 1) ** 1.3)), reverse=not upwards)
            CostAnnealing(searcher, gain).sweep(deadlines, allowance)

        # On a steep front each deadline needs a plan of its own; on a flat one, a few good plans serve all.
        tight, loose = self._bounds.costs([self._fastest.score.makespan, self._reach])
        steepness = (tight - loose) / max(abs(self._fastest.score.cost), 1e-9)
        self._run_phase(anchors, float(np.interp(steepness, (0, _STEEP), ANCHOR_SHARES)))
        count = round(np.interp(steepness, (0, _STEEP), SWEEPS))
        for done, moves in enumerate(MOVES_PER_OPERATION_AND_STEP[-count:]):
            self._run_phase(partial(sweeps, moves=moves, upwards=done % 2 == 1), 1 / (count - done), is_capped=False)

    def _deadlines(self, fractions: Array) -> list[int]:
        shortest, reach, tick = *self._range, self._shop.tick
        return (shortest + np.round(fractions * ((reach - shortest) // tick)).astype(int) * tick).tolist()

    def _run_phase(self, phase: Phase, share: float, is_capped: bool = True) -> None:
        """Give every searcher the present front and `share` of the budget that is left."""
        budget = self._budget
        self.count_evaluations()
        if not self._pool.may_continue(budget):
            return
        seconds = budget.seconds and share * (budget.seconds - budget.elapsed)
        evaluations = budget.evaluations and share * (budget.evaluations - budget.evaluations_done)
        work = evaluations and evaluations * moves_per_evaluation(self._shop) / len(self._searchers)
        if is_capped:
            work = min(work or np.inf, _MOST_MOVES_PER_PAIR_OF_OPERATIONS * len(self._shop.operations) ** 2)
        self._range = (self._fastest.score.makespan, self._reach)

        def task(searcher: Searcher, number: int) -> None:
            phase(searcher, Allowance(searcher, seconds, work), number)

        for searcher in self._searchers:
            searcher.archive.members = self.archive.members
        self._pool.run([partial(task, searcher, number) for number, searcher in enumerate(self._searchers)], budget)
        # Merged afresh in searcher order, since live additions settle ties by whichever thread came first.
        merged = Archive(member for searcher in self._searchers for member in searcher.archive.members)
        merged.drop_least_useful(2 * self._most_plans)
        self.archive.members = merged.members
        self.count_evaluations()
