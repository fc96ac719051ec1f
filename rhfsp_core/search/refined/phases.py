"""The refined search: IMOALO opens, then a search on single operations improves order, machine and timing."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from rhfsp_core.engine.arrays import FAR, Array, Placement, Rule, Shop, has_published_plan, rules_of
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.engine.cost_bound import cost_bounds
from rhfsp_core.engine.layout.pegging import has_only_stock
from rhfsp_core.engine.scoring import BREACH_WEIGHT, is_runnable, weighted_lateness
from rhfsp_core.engine.tabu import search as tabu
from rhfsp_core.model.clock import MINUTE
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.result import usual_reach
from rhfsp_core.search.archive import Archive, Member, is_cheaper
from rhfsp_core.search.budget import Budget
from rhfsp_core.search.refined import prioritise, punctual, shorten, steady
from rhfsp_core.search.refined.cheapen import CostAnnealing, typical_gain
from rhfsp_core.search.refined.searcher import NOMINAL_MOVES_PER_SECOND, Allowance, Searcher
from rhfsp_core.search.workers import WorkerPool
from rhfsp_core.search.workspace import Workspace

OPENING_SHARE = 0.04
STEADINESS_SHARES = (0.35, 0.12)
"""For the fewest changes, and for the least cost with no more."""
MAKESPAN_SHARE, TIED_MAKESPAN_SHARE = 0.28, 0.45
ANCHOR_SHARES = (0.35, 0.1)
"""Of what is left for cost, on a flat front and on a steep one. Sweeps get the rest. Peaks need long anneals on any."""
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


def most_useful_moves(shop: Shop) -> int:
    return _MOST_MOVES_PER_PAIR_OF_OPERATIONS * len(shop.operations) ** 2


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
        self.archive = Archive(start, shop.lateness_allowance)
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

    def run(self, mended: list[Placement]) -> None:
        """`mended` are fair copies of the published plan, if there is one."""
        self._keep_due_dates()
        if mended:
            self._steady(mended)
        usual_share = MAKESPAN_SHARE if self._keeps_rules(tabu.SUPPORTS) else TIED_MAKESPAN_SHARE
        self._shorten(usual_share if self._may_be_cheaper else 0.97)
        if self._fastest.score.makespan > self._shop.latest_end:
            self._shorten(0.8)
        if is_runnable(self._shop, self._fastest.score) and self._may_be_cheaper:
            self._cheapen()

    def count_evaluations(self) -> None:
        moves = sum(searcher.work_done for searcher in self._searchers)
        self._budget.evaluations_done = self._evaluations_before + int(moves / moves_per_evaluation(self._shop))

    def front(self) -> list[Member[Placement]]:
        """The plans worth offering; safe to call while the search runs."""
        front = Archive[Placement]()
        front.take_over(self.archive)
        front.members = [member for member in front.members if member.score.makespan <= self._reach]
        front.drop_near_twins(MINUTE)
        front.drop_least_useful(self._most_plans)
        return front.everything

    def tidy_front(self) -> list[Member[Placement]]:
        """With nothing in it delayed that saves nothing by that."""
        workspace, tidy = Workspace(self._shop), Archive[Placement](allowance=self._shop.lateness_allowance)
        for member in self.front():
            workspace.load(member.solution)
            if member.score.violation < BREACH_WEIGHT:
                workspace.undo_needless_delays()
            score = workspace.score()
            is_as_good = score.violation <= member.score.violation and not is_cheaper(
                member.score.cost, score.cost - 1e-4
            )
            tidy.add(*((score, workspace.placement()) if is_as_good else member))
        return tidy.everything

    def _keeps_rules(self, supported: Rule) -> bool:
        """Whether a phase that supports these rules can work on this shop."""
        return rules_of(self._shop) in supported

    @property
    def _may_be_cheaper(self) -> bool:
        return is_cheaper(self._cost_bounds(self._reach)[0], self._fastest.score.cost)

    def _cost_bounds(self, *deadlines: int) -> list[float]:
        return cost_bounds(self._shop, self._bounds.workload, deadlines)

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
        shop, alone = self._shop, self._bounds.ends_alone
        attainable = np.minimum(np.maximum(shop.operations["due"], alone), shop.latest_end)
        unavoidable = weighted_lateness(shop, alone)

        def meet(searcher: Searcher, allowance: Allowance, _: int) -> None:
            punctual.meet_due_dates(searcher, allowance, attainable)

        def cut(searcher: Searcher, allowance: Allowance, _: int) -> None:
            punctual.cut_lateness(searcher, allowance)

        def prioritised(searcher: Searcher, allowance: Allowance, _: int) -> None:
            prioritise.for_lateness(searcher, allowance, unavoidable)

        has_aims = shop.has_windows or (shop.operations["due"] < FAR).any()
        phases = [(meet, 0.08)] if has_aims and self._keeps_rules(tabu.SUPPORTS) else []
        # On a large shop too few orders could be decoded.
        phases += [(cut, 0.08), (prioritised if self._can_prioritise else cut, 0.6), (cut, 0.15)]
        for phase, share in phases:
            if self.archive.least_late.score.violation > unavoidable + 1e-6:
                self._run_phase(phase, share / 2 if has_published_plan(shop) else share)

    def _steady(self, mended: list[Placement]) -> None:
        def cut(searcher: Searcher, allowance: Allowance, _: int) -> None:
            steady.cut_changes(searcher, allowance, mended)

        def cheapen(searcher: Searcher, allowance: Allowance, _: int) -> None:
            CostAnnealing(searcher, self._typical_gain).cheapen_steadiest(allowance)

        for phase, share in zip((cut, cheapen), STEADINESS_SHARES, strict=True):
            if self.archive.steadiest.score.changes:
                self._run_phase(phase, share)

    @property
    def _typical_gain(self) -> float:
        return typical_gain(self._shop, self._bounds.workload, self._range[1])

    @property
    def _can_prioritise(self) -> bool:
        budget, searchers = self._budget, len(self._searchers)
        by_time = (budget.seconds or np.inf) * NOMINAL_MOVES_PER_SECOND
        by_work = (budget.evaluations or np.inf) * moves_per_evaluation(self._shop) / searchers
        return prioritise.is_affordable(self._shop, min(by_time, by_work) / 4)

    def _shorten(self, share: float) -> None:
        left = 1.0
        for phase, part in self._path_phases() if self._keeps_rules(tabu.SUPPORTS) else self._general_phases():
            if self._fastest.score.makespan > self._bounds.makespan:
                self._run_phase(phase, share * part / left)
                left -= share * part

    def _general_phases(self) -> list[tuple[Phase, float]]:
        """The annealers of priorities and of start times support every rule."""

        def squeeze(searcher: Searcher, allowance: Allowance, _: int) -> None:
            shorten.squeeze(searcher, allowance, self._bounds.makespan)

        def either(searcher: Searcher, allowance: Allowance, number: int) -> None:
            """The decoder packs well under a limit and in pools. Otherwise the searchers take one search each."""
            if self._can_prioritise and (self._shop.has_limit or self._shop.has_pools or number % 2):
                prioritise.for_makespan(searcher, allowance, self._bounds.makespan)
            else:
                squeeze(searcher, allowance, number)

        def tighten(searcher: Searcher, allowance: Allowance, _: int) -> None:
            if is_runnable(self._shop, searcher.fastest.score):
                shorten.shorten_with_pegged_stock(searcher, allowance, self._bounds.makespan)

        if has_only_stock(self._shop) and self._keeps_rules(tabu.SUPPORTS | Rule.POOLS):
            return [(either, 0.25), (tighten, 0.35), (tighten, 0.4)]
        if self._shop.has_pools:
            return [(either, 0.45), (either, 0.4), (squeeze, 0.15)]
        return [(either, 0.65), (squeeze, 0.35)]

    def _path_phases(self) -> list[tuple[Phase, float]]:
        shop, bound = self._shop, self._bounds.makespan

        def tighten(searcher: Searcher, allowance: Allowance, _: int) -> None:
            shorten.shorten_critical_path(searcher, allowance, bound)

        if not self._keeps_rules(shorten.ORDERS_SUPPORT):
            return [(tighten, 1 / 3)] * 3
        flow_shop = shorten.flow_shop_for(shop, self._bounds, self._fastest.score.makespan)
        of_orders = shorten.order_share(shop, flow_shop)

        def reorder(searcher: Searcher, allowance: Allowance, _: int) -> None:
            shorten.reorder_jobs(searcher, allowance, flow_shop, bound)

        return [(reorder, of_orders), *[(tighten, (1 - of_orders) / 3)] * 3]

    def _cheapen(self) -> None:
        size, searchers, gain = len(self._shop.operations), len(self._searchers), self._typical_gain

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
        tight, loose = self._cost_bounds(self._fastest.score.makespan, self._reach)
        steepness = (tight - loose) / max(abs(self._fastest.score.cost), 1e-9)
        self._run_phase(
            anchors, float(np.interp(0 if len(self._shop.charges) else steepness, (0, _STEEP), ANCHOR_SHARES))
        )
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
            work = min(work or np.inf, most_useful_moves(self._shop))
        self._range = (self._fastest.score.makespan, self._reach)

        def task(searcher: Searcher, number: int) -> None:
            phase(searcher, Allowance(searcher, seconds, work), number)

        for searcher in self._searchers:
            searcher.archive.take_over(self.archive)
        self._pool.run([partial(task, searcher, number) for number, searcher in enumerate(self._searchers)], budget)
        # Merged afresh in searcher order, since live additions settle ties by whichever thread came first.
        found = (member for searcher in self._searchers for member in searcher.archive.everything)
        merged = Archive(found, self._shop.lateness_allowance)
        merged.drop_least_useful(2 * self._most_plans)
        self.archive.take_over(merged)
        self.count_evaluations()
