"""Keeping the published plan on offer, where nothing has happened to it."""

from collections.abc import Sequence

from rhfsp_core.engine.arrays import Placement, Shop
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.published import weighted_lateness
from rhfsp_core.search.archive import Member
from rhfsp_core.search.plans import PlanMaker
from rhfsp_core.search.starts import as_published

_ROUNDING_HOURS = 1e-3


def with_unchanged(front: Sequence[Member[Placement]], problem: Problem, shop: Shop) -> list[Placement]:
    """Returns the front's plans, fastest first.

    A search drops the published plan for a more punctual one. It is put back if it holds, and is no later than it was.
    """
    members, most = list(front), problem.published_lateness + _ROUNDING_HOURS
    if problem.has_published_plan and all(member.score.changes for member in members):
        for member in as_published(problem, shop):
            _, timing = PlanMaker(problem, shop).timed(member.solution)
            if member.score.violation <= most * HOUR and weighted_lateness(problem, timing) <= most:
                members.insert(sum(other.score[1:3] <= member.score[1:3] for other in members), member)
    return [member.solution for member in members]
