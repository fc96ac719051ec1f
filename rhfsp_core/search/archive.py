"""The best plans found so far."""

import threading
from bisect import bisect_right
from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from rhfsp_core.engine.arrays import Array, Score

Solution = TypeVar("Solution")

_NICHE_RADIUS = 1 / 20


class Member(NamedTuple, Generic[Solution]):
    score: Score
    solution: Solution


def is_cheaper(cost: float, other: float) -> bool:
    """Cheaper by more than rounding."""
    return cost < other - 1e-9 * max(1.0, abs(other))


class Archive(Generic[Solution]):
    """Of the solutions within `allowance` of the least violation, those that no other beats on both objectives.

    `members`, fastest first, is replaced and never changed, so other threads may read it at any time. The least late
    and the steadiest solution are kept besides.
    """

    def __init__(self, members: Iterable[Member[Solution]] = (), allowance: float = 0.0) -> None:
        self.members: list[Member[Solution]] = []
        self._allowance, self._lock = allowance, threading.Lock()
        self._extremes: tuple[Member[Solution], ...] = ()
        for member in members:
            self.add(*member)

    @property
    def least_late(self) -> Member[Solution]:
        return self._extremes[0]

    @property
    def steadiest(self) -> Member[Solution]:
        return self._extremes[1]

    @property
    def everything(self) -> list[Member[Solution]]:
        """Fastest first."""
        distinct = {member.score: member for member in (*self._extremes, *self.members)}
        return sorted(distinct.values(), key=lambda member: member.score[1:3])

    def take_over(self, other: "Archive[Solution]") -> None:
        self.members, self._extremes = other.members, other._extremes

    def cheapest_by(self, deadline: int) -> Member[Solution] | None:
        return _cheapest_by(self.members, deadline)

    def add(self, score: Score, solution: Solution) -> bool:
        """Returns whether it was kept."""
        with self._lock:
            new = Member(score, solution)
            most_violation = min(score.violation, (self._extremes or (new,))[0].score.violation) + self._allowance
            if score.violation > most_violation:
                return False
            members = self.members
            if members and score.violation < self.least_late.score.violation:
                members = [member for member in members if member.score.violation <= most_violation]
            rival = _cheapest_by(members, score.makespan)
            if rival is None or is_cheaper(score.cost, rival.score.cost):
                faster = [member for member in members if member.score.makespan < score.makespan]
                cheaper = [member for member in members[len(faster) :] if is_cheaper(member.score.cost, score.cost)]
                members = [*faster, new, *cheaper]
            elif score.violation >= self.least_late.score.violation and _upset(new) >= _upset(self.steadiest):
                return False
            # Of equals the first is taken, so the front goes first.
            known = [*members, *(each for each in self._extremes if each.score.violation <= most_violation), new]
            self.members, self._extremes = members, (min(known, key=_violation), min(known, key=_upset))
            return True

    def crowding(self) -> Array:
        """For each member, how many lie within a twentieth of the archive's range on both objectives."""
        points = np.array([member.score[1:3] for member in self.members])
        radius = np.ptp(points, axis=0) * _NICHE_RADIUS
        return (np.abs(points[:, None] - points) <= radius).all(axis=2).sum(axis=1)

    def draw(self, count: int, generator: np.random.Generator) -> list[Solution]:
        """Roulette that favours members with few neighbours."""
        weights = 1 / self.crowding()
        return [self.members[i].solution for i in generator.choice(len(weights), count, p=weights / weights.sum())]

    def drop_crowded(self, size: int, generator: np.random.Generator) -> None:
        """Shrink by roulette on crowding, keeping both extremes."""
        while len(self.members) > size:
            weights = self.crowding()[1:-1]
            self._drop(1 + generator.choice(len(weights), p=weights / weights.sum()))

    def drop_least_useful(self, size: int) -> None:
        """Shrink by dropping the members that save the least money over the least time, keeping both extremes."""
        with self._lock:
            while len(self.members) > size:
                makespans, costs = np.array([member.score[1:3] for member in self.members]).T
                self._drop(1 + int(np.argmin(np.diff(makespans)[1:] * -np.diff(costs)[:-1])))

    def drop_near_twins(self, seconds: int) -> None:
        """But for the fastest, drop each member that ends less than this before a cheaper one that stays."""
        kept: list[Member[Solution]] = []
        for member in reversed(self.members[1:]):
            if not kept or kept[-1].score.makespan - member.score.makespan >= seconds:
                kept.append(member)
        self.members = self.members[:1] + kept[::-1]

    def _drop(self, index: int) -> None:
        self.members = self.members[:index] + self.members[index + 1 :]


def _cheapest_by(members: list[Member[Solution]], deadline: int) -> Member[Solution] | None:
    count = bisect_right(members, deadline, key=lambda member: member.score.makespan)
    return members[count - 1] if count else None


def _violation(member: Member[Solution]) -> float:
    return member.score.violation


def _upset(member: Member[Solution]) -> tuple[int, float]:
    """Cost settles ties, but a plan that needs no change is left as it is."""
    return member.score.changes, member.score.cost if member.score.changes else 0.0
