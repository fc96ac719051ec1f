"""A quick mending of the published plan, as after a move by hand: the rest gives way as little as it can."""

from collections.abc import Sequence

import numpy as np

from rhfsp_core.engine.arrays import NONE, Placement, Score, Shop
from rhfsp_core.engine.scoring import OVERRUN_WEIGHT
from rhfsp_core.search import starts
from rhfsp_core.search.archive import Archive, Member
from rhfsp_core.search.refined import steady
from rhfsp_core.search.refined.searcher import Allowance, Searcher

_MOVES_PER_OPERATION = 2000


def repaired(shop: Shop, seconds: float, published: Sequence[Member[Placement]] = ()) -> Placement:
    """May break a rule, where no way round it was found."""

    def rank(member: Member[Placement]) -> tuple[float, int, int]:
        return _broken(member.score), member.score.changes, _drift(shop, member.solution)

    members = [*published, *starts.mended(shop)]
    best = min(members, key=rank)
    if rank(best) == (0, 0, 0):
        return best.solution
    searcher = Searcher(shop, Archive(), np.random.SeedSequence(0), True, np.zeros(1, np.bool_))
    searcher.archive = Archive(members)
    searcher.workspace.load(best.solution)
    steady.give_way(searcher, Allowance(searcher, seconds, _MOVES_PER_OPERATION * len(shop.operations)))
    annealed = Member(searcher.workspace.score(checks_starts=True), searcher.workspace.placement())
    return min(best, annealed, key=rank).solution


def _broken(score: Score) -> float:
    return score.violation if score.violation >= OVERRUN_WEIGHT else 0


def _drift(shop: Shop, placement: Placement) -> int:
    is_planned = shop.step_rules["planned_machine"] != NONE
    return int(np.abs(placement.start - shop.step_rules["planned_start"])[is_planned].sum())
