"""Choosing among plans by their plays."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from rhfsp_core.engine.arrays import Placement, Shop
from rhfsp_core.model.parameters import LARGEST_SEED
from rhfsp_core.model.problem import Problem
from rhfsp_core.search.archive import Member, is_cheaper
from rhfsp_core.search.plans import PlanMaker
from rhfsp_core.simulation.outlook import Outlook
from rhfsp_core.simulation.playing import Player

_FEWEST_PLAYS, _MOST_PLAYS, _STEPS_PLAYED = 60, 400, 100_000
_SEED = LARGEST_SEED + 1
"""One that `simulate` refuses, so that what is shown later comes from plays that the search never saw."""


class Candidate(NamedTuple):
    member: Member[Placement]
    outlook: Outlook
    shortfall: float
    """By how much the orders' chances fall short of the aim, weighted and added up."""
    mean_cost: float
    """The search's cost, with wages and changes, as it turns out in the plays."""


class Judge:
    """Every plan meets the same luck, so that their differences are their own."""

    def __init__(self, problem: Problem, shop: Shop, confidence: float, until: int) -> None:
        self._maker, self._player = PlanMaker(problem, shop), Player(problem, until)
        self._plays = min(_MOST_PLAYS, max(_FEWEST_PLAYS, _STEPS_PLAYED // len(problem.operations)))
        # A plan that only just passes here would fail on other plays half the time.
        self.error = math.sqrt(confidence * (1 - confidence) / self._plays)
        self.aim = min(1.0, confidence + 2.5 * self.error)

    def candidates(self, front: Sequence[Member[Placement]], count: int) -> list[Candidate]:
        """The ends of a front, some evenly between them, and the steadiest."""
        places = {round(step * (len(front) - 1) / (count - 1)) for step in range(count)} if front else set()
        places.update(sorted(range(len(front)), key=lambda place: front[place].score.changes)[:1])
        return [self._candidate(front[place]) for place in sorted(places)]

    def _candidate(self, member: Member[Placement]) -> Candidate:
        outlook = self._player.outlook(plan := self._maker.plan(member.solution), self._plays, _SEED)
        shortfall = sum(order.weight * max(0.0, self.aim - order.on_time) for order in outlook.orders)
        return Candidate(member, outlook, shortfall, member.score.cost + outlook.total_cost.mean() - plan.total_cost)

    def front(self, candidates: Sequence[Candidate]) -> list[Member[Placement]]:
        """Of those with the least shortfall, as far as the plays can tell, the ones that no other beats."""
        least = min(each.shortfall for each in candidates)
        admitted = [each for each in candidates if each.shortfall <= least + self.error * (1 + math.sqrt(least) * 3)]
        by_plays: list[Candidate] = []
        for each in sorted(admitted, key=lambda each: (each.member.score.makespan, each.mean_cost)):
            if not by_plays or is_cheaper(each.mean_cost, by_plays[-1].mean_cost):
                by_plays.append(each)
        # A plan that only looks cheaper than a later one would mislead.
        members: list[Member[Placement]] = []
        for each in reversed(by_plays):
            if not members or is_cheaper(members[-1].score.cost, each.member.score.cost):
                members.append(each.member)
        steadiest = min((each.member for each in admitted), key=lambda member: member.score.changes)
        if all(steadiest.score.changes < member.score.changes for member in members):
            members.append(steadiest)
        return sorted(members, key=lambda member: member.score[1:3])
