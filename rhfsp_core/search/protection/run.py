"""A search in rounds, each on a problem with other margins. The plans are carried back and judged by their plays."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from rhfsp_core.engine.arrays import Placement, Score, Shop, job_count
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.engine.scoring import BREACH_WEIGHT
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Unprotected, usual_reach
from rhfsp_core.search.archive import Archive, Member
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.protection.judging import Candidate, Judge
from rhfsp_core.search.protection.margins import Margins, with_margins
from rhfsp_core.search.protection.sizing import first_margins, mended_margins
from rhfsp_core.search.run import SearchRun, budget_for
from rhfsp_core.search.starts import as_published
from rhfsp_core.search.workspace import Workspace
from rhfsp_core.simulation.outlook import Outlook, likely
from rhfsp_core.simulation.playing import compile_plays

_PLAIN_SHARE, _SHARES, _FREEING_SHARE = 0.06, (0.2, 0.2, 0.44), 0.1
"""Of the budget: for a first round without margins, for each round with them, and for a last one without."""
_SECOND_TRY_SHARE = 0.4
_JUDGED_EACH_ROUND, _JUDGED_IN_THE_END = 3, 14


class ProtectedRun:
    """Stands in for a `SearchRun` where the problem has a `confidence` or a `due_margin`."""

    def __init__(self, problem: Problem, shop: Shop, bounds: Bounds, parameters: Parameters) -> None:
        self._problem, self._shop, self._bounds, self._parameters = problem, shop, bounds, parameters
        if problem.confidence:
            compile_plays()
        self.budget = budget_for(parameters, job_count(shop))
        self.opening_front: list[Score] = []
        self.unprotected: tuple[Unprotected, ...] = ()
        self._round = SearchRun(shop, bounds, parameters, as_published(problem, shop))
        self._chosen: list[Member[Placement]] = []
        self._share_left, self._rounds, self._seconds_kept_back = 1.0, 0, 0.0

    def front(self) -> list[Member[Placement]]:
        """Where no plan keeps the rules, it has the one that comes nearest."""
        if self._chosen:
            return self._chosen
        found = self._round.front()
        return self._carried_back(member.solution for member in found) or found

    def scores(self) -> list[Score]:
        return [member.score for member in self._chosen] or self._round.scores()

    def run(self, start: Sequence[Placement], stop: threading.Event, on_poll: Callable[[], None]) -> None:
        self._stop, self._on_poll, problem = stop, on_poll, self._problem
        if not len(self._shop.operations):
            return
        if problem.confidence is None:
            self._search(with_margins(problem, Margins(), 0), 1.0, start)
            return
        plain = self._search(None, _PLAIN_SHARE, start)
        # Any plan at all comes first, and margins get what is left.
        for share in (_SECOND_TRY_SHARE, 1 - _SECOND_TRY_SHARE - _PLAIN_SHARE):
            if not plain and not stop.is_set():
                plain = self._search(None, share, [member.solution for member in self._round.front()])
        if plain and self._share_left > _PLAIN_SHARE:
            self._protect(problem.confidence, plain, start)

    def _protect(self, confidence: float, plain: list[Member[Placement]], start: Sequence[Placement]) -> None:
        problem, began = self._problem, time.perf_counter()
        judge = Judge(problem, self._shop, confidence, 2 * plain[-1].score.makespan)
        rivals = judge.candidates(plain, _JUDGED_EACH_ROUND)
        self.unprotected = tuple(map(_unprotected, rivals))
        earlier = judge.candidates(self._carried_back(start), _JUDGED_IN_THE_END)
        if self.budget.seconds:
            each = (time.perf_counter() - began) / len(rivals + earlier)
            self._seconds_kept_back = min(each * 2 * _JUDGED_IN_THE_END, self.budget.seconds / 4)
        self._chosen = judge.front(rivals + earlier)
        # Plans without margins stay in the running, since they may be safe as they are, unless a margin was asked for.
        candidates = earlier if problem.due_margin else rivals + earlier
        candidates += self._rounds_with_margins(judge, confidence, rivals[0].outlook, candidates, start)
        if self._stop.is_set():
            return
        # What the margins cost shows when the search may use them up again.
        start, reach = [member.solution for member in (*self._chosen, *plain)], self._chosen[-1].score.makespan
        freed = self._search(None, _FREEING_SHARE, start, reach)
        front = Archive(freed or plain, math.inf)
        as_early = [front.members[0], *filter(None, (front.cheapest_by(each.score.makespan) for each in self._chosen))]
        rivals = judge.candidates(list({each.score: each for each in as_early}.values()), _JUDGED_IN_THE_END + 1)
        self.unprotected = tuple(map(_unprotected, rivals))
        self._chosen = judge.front(candidates if problem.due_margin and candidates else candidates + rivals)

    def _rounds_with_margins(
        self, judge: Judge, confidence: float, fastest: Outlook, known: list[Candidate], start: Sequence[Placement]
    ) -> list[Candidate]:
        """`fastest` is how the fastest plan without margins fares."""
        problem = self._problem
        # Cheap plans are sought as far beyond its real finish as they usually are beyond a planned one.
        reach = usual_reach(round(likely(fastest.makespan)[1]))
        until = (problem.deadline or reach) + 7 * DAY
        hopeless = frozenset(order.order for order in fastest.orders if order.planned_end > order.due)
        margins = first_margins(problem, confidence, until)
        shares = [share * (self._share_left - _FREEING_SHARE) / sum(_SHARES) for share in _SHARES]
        candidates, best, least = list[Candidate](), list[Member[Placement]](), math.inf
        while shares and not self._stop.is_set():
            found = self._search(with_margins(problem, margins, until), shares.pop(0), start, reach)
            judged = judge.candidates(found, _JUDGED_EACH_ROUND)
            candidates += judged
            if judged:
                self._chosen = judge.front(known + candidates)
                if (shortfall := min(each.shortfall for each in judged)) <= least + judge.error:
                    best, least = found, min(shortfall, least)
            start = list({member.score: member.solution for member in (*found, *self._chosen)}.values())
            mended = mended_margins(margins, [each.outlook for each in judged], judge.aim, hopeless)
            margins, shares = mended, [sum(shares)] if shares and mended == margins else shares
        if best and not self._stop.is_set():
            candidates += judge.candidates(best, _JUDGED_IN_THE_END)
            self._chosen = judge.front(known + candidates)
        return candidates

    def _search(
        self, harder: Problem | None, share: float, start: Sequence[Placement], reach: int | None = None
    ) -> list[Member[Placement]]:
        """One round, on the true problem or a harder one. Returns those of its plans that hold in the true one.

        Without a deadline, cheaper plans are sought as far as `reach`.
        """
        problem, shop, bounds, budget = self._problem, self._shop, self._bounds, self.budget
        if harder:
            problem, shop = harder, prepare_shop(harder, weighs_carbon=bool(harder.carbon_price and harder.has_carbon))
            bounds, start = Bounds(harder, shop), _fitted(shop, start)
        if reach and not shop.has_deadline:
            shop = shop._replace(latest_end=min(reach, shop.latest_end), has_deadline=True)
        left = budget.seconds and (budget.seconds - budget.elapsed - self._seconds_kept_back)
        parameters = replace(
            self._parameters,
            seconds=budget.seconds and max(0.01, (left or 0) * min(1, share / self._share_left)),
            iterations=budget.iterations and math.ceil(budget.iterations * share),
            evaluations=budget.evaluations and math.ceil(budget.evaluations * share),
            seed=self._parameters.later_seed(1000 * self._rounds),
        )
        self._share_left, self._rounds = self._share_left - share, self._rounds + 1
        self._round = run = SearchRun(shop, bounds, parameters, as_published(problem, shop))
        iterations, evaluations = budget.iterations_done, budget.evaluations_done

        def poll() -> None:
            budget.iterations_done = iterations + run.budget.iterations_done
            budget.evaluations_done = evaluations + run.budget.evaluations_done
            self._on_poll()

        run.run(start, self._stop, poll)
        poll()
        return self._carried_back(member.solution for member in run.front())

    def _carried_back(self, placements: Iterable[Placement]) -> list[Member[Placement]]:
        """With the same machines and starts, and the true times."""
        workspace, valid = Workspace(self._shop), []
        for placement in placements:
            workspace.load(placement)
            score = workspace.score(checks_starts=True)
            if score.violation < BREACH_WEIGHT and score.makespan <= self._shop.latest_end:
                valid.append(Member(score, workspace.placement()))
        return valid


def _fitted(shop: Shop, placements: Sequence[Placement]) -> list[Placement]:
    """Plans of another round, with their steps put off as far as this round's margins make them."""
    workspace, fitted = Workspace(shop), []
    for placement in placements:
        workspace.load(placement)
        if workspace.score(checks_starts=True).violation >= BREACH_WEIGHT:
            workspace.decode_by_priority(placement.start, placement, shop.horizon)
        if workspace.score(checks_starts=True).violation < BREACH_WEIGHT:
            fitted.append(workspace.placement())
    return fitted


def _unprotected(rival: Candidate) -> Unprotected:
    outlook = rival.outlook
    return Unprotected(
        outlook.plan.makespan, outlook.plan.total_cost, float(outlook.total_cost.mean()), outlook.mean_late_orders
    )
