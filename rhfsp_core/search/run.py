"""One search, from its first plan to its last, whichever the algorithm."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from rhfsp_core.engine.arrays import Array, Placement, Score, Shop, has_published_plan, job_count
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.engine.scoring import BREACH_WEIGHT
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.search import starts
from rhfsp_core.search.archive import Archive, Member
from rhfsp_core.search.budget import Budget
from rhfsp_core.search.paper.ant_lion import imoalo, moalo
from rhfsp_core.search.paper.mopso import mopso
from rhfsp_core.search.paper.nsga2 import nsga2
from rhfsp_core.search.paper.population import KeySearch, order_of
from rhfsp_core.search.refined import rescue
from rhfsp_core.search.refined.phases import OPENING_SHARE, Refinement, most_useful_moves, moves_per_evaluation
from rhfsp_core.search.refined.searcher import Allowance, Searcher
from rhfsp_core.search.workers import WorkerPool, available_cores
from rhfsp_core.search.workspace import HaltedError, Workspace

KEY_SEARCHES: dict[str, Callable[[KeySearch], None]] = {
    "imoalo": imoalo,
    "moalo": moalo,
    "nsga2": nsga2,
    "mopso": mopso,
}
DEFAULT_SECONDS = 10.0
DEFAULT_ITERATIONS = 100


def budget_for(parameters: Parameters, jobs: int) -> Budget:
    seconds, iterations, evaluations = parameters.seconds, parameters.iterations, parameters.evaluations
    is_unlimited = not (seconds or iterations or evaluations)
    if parameters.algorithm != "refined":
        return Budget(seconds, DEFAULT_ITERATIONS if is_unlimited else iterations, evaluations)
    # An iteration of the refined search is as much work as one of IMOALO.
    limits = [evaluations, iterations and iterations * parameters.population * jobs]
    return Budget(DEFAULT_SECONDS if is_unlimited else seconds, None, min(filter(None, limits), default=None))


class SearchRun:
    """`front` and `budget` may be read from any thread while `run` is under way."""

    def __init__(
        self, shop: Shop, bounds: Bounds, parameters: Parameters, published: Sequence[Member[Placement]] = ()
    ) -> None:
        self.budget = budget_for(parameters, job_count(shop))
        self.opening_front: list[Score] = []
        self._shop, self._bounds, self._parameters = shop, bounds, parameters
        (self._listed,) = self._decoded([np.arange(job_count(shop))])
        self._mended = [*published, *starts.mended(shop)] if has_published_plan(shop) else [*published]
        self._dispatched: list[Member[Placement]] = []
        self._keys: KeySearch | None = None
        self._refinement: Refinement | None = None

    def run(self, start: Sequence[Placement], stop: threading.Event, on_poll: Callable[[], None]) -> None:
        def poll() -> None:
            if self._refinement:
                self._refinement.count_evaluations()
            on_poll()

        parameters, budget = self._parameters, self.budget
        if not len(self._shop.operations):
            return
        with WorkerPool(parameters.workers or len(available_cores()), stop, poll) as pool:
            if self._shop.is_tied:
                self._dispatched = self._in_time(starts.dispatched(self._shop, pool.halt), pool)
            if parameters.algorithm != "refined":
                self._keys = KeySearch(self._shop, parameters, budget, pool)
                KEY_SEARCHES[parameters.algorithm](self._keys)
                if all(score.violation >= BREACH_WEIGHT for score in self.scores()):
                    self._dispatched += self._rescued(self.front(), pool)
                return
            members = self._scored(start) or self._open(pool)
            if all(member.score.violation >= BREACH_WEIGHT for member in members):
                members += self._rescued(members, pool)
            self._refinement = Refinement(self._shop, self._bounds, parameters, budget, pool, members)
            sound = [member.solution for member in self._mended if member.score.violation < BREACH_WEIGHT]
            self._refinement.run(sound or [self._refinement.archive.steadiest.solution] * bool(self._mended))

    def front(self) -> list[Member[Placement]]:
        if self._refinement:
            return self._refinement.tidy_front()
        members = self._keys.archive.everything if self._keys else []
        return self._with_starts(list(self._decoded([order_of(member.solution) for member in members])))

    def scores(self) -> list[Score]:
        """Those of `front`, near enough, without the work of making its plans."""
        if self._refinement:
            return [member.score for member in self._refinement.front()]
        members = self._keys.archive.everything if self._keys else []
        return [
            member.score for member in self._with_starts([Member(score, self._listed.solution) for score, _ in members])
        ]

    def _with_starts(self, found: list[Member[Placement]]) -> list[Member[Placement]]:
        """Job orders know no published plan. Rules of thumb stand in only where they are more punctual."""
        found = found or [self._listed]
        least = min(member.score.violation for member in found)
        more_punctual = [member for member in self._dispatched if member.score.violation < least]
        return Archive([*self._mended, *found, *more_punctual], self._shop.lateness_allowance).everything

    def _open(self, pool: WorkerPool) -> list[Member[Placement]]:
        seconds, evaluations = self.budget.seconds, self.budget.evaluations
        share = Budget(
            seconds and seconds * OPENING_SHARE,
            DEFAULT_ITERATIONS,
            evaluations and max(1, int(evaluations * OPENING_SHARE)),
        )
        self._keys = KeySearch(self._shop, self._parameters, share, pool)
        imoalo(self._keys)
        self.opening_front = [member.score for member in self._keys.archive.members]
        self.budget.evaluations_done = share.evaluations_done
        return [*self.front(), self._listed, *self._dispatched]

    def _in_time(self, decodings: Iterator[Member[Placement]], pool: WorkerPool) -> list[Member[Placement]]:
        """As many as are done before time is up."""
        done: list[Member[Placement]] = []

        def decode() -> None:
            with suppress(HaltedError):
                for member in decodings:
                    done.append(member)

        pool.run([decode], self.budget)
        return done

    def _rescued(self, broken: list[Member[Placement]], pool: WorkerPool) -> list[Member[Placement]]:
        """It takes half of the budget that is left, and goes beyond the budget rather than refuse a shop lightly."""
        shop, budget, found = self._shop, self.budget, Archive(broken)
        searcher = Searcher(shop, found, np.random.SeedSequence(self._parameters.seed), True, pool.halt)
        searcher.archive.take_over(found)
        seconds = budget.seconds and max(rescue.LEAST_SECONDS, (budget.seconds - budget.elapsed) / 2)
        by_budget = (
            budget.evaluations * moves_per_evaluation(shop) / 2 if budget.evaluations else np.inf if seconds else 0
        )
        work = max(rescue.LEAST_MOVES, min(by_budget, most_useful_moves(shop)))
        pool.run([lambda: rescue.find_any_plan(searcher, Allowance(searcher, seconds, work))], Budget())
        return searcher.archive.everything

    def _decoded(self, orders: Sequence[Array]) -> Iterator[Member[Placement]]:
        workspace = Workspace(self._shop)
        for order in orders:
            yield Member(workspace.decode_order(order, self._parameters.right_shift), workspace.placement())

    def _scored(self, placements: Sequence[Placement]) -> list[Member[Placement]]:
        workspace, members = Workspace(self._shop), []
        for placement in placements:
            workspace.load(placement)
            members.append(Member(workspace.score(), placement))
        return members
