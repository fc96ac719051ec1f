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
    """Of the solutions with the least violation, those that no other beats on both objectives, fastest first.

    `members` is replaced, never changed, so other threads may read it at any time.
    """

    def __init__(self, members: Iterable[Member[Solution]] = ()) -> None:
        self.members: list[Member[Solution]] = []
        self._lock = threading.Lock()
        for member in members:
            self.add(*member)

    def cheapest_by(self, deadline: int) -> Member[Solution] | None:
        members = self.members
        count = bisect_right(members, deadline, key=lambda member: member.score.makespan)
        return members[count - 1] if count else None

    def admits(self, score: Score) -> bool:
        if not self.members or score.violation != self.members[0].score.violation:
            return not self.members or score.violation < self.members[0].score.violation
        rival = self.cheapest_by(score.makespan)
        return rival is None or is_cheaper(score.cost, rival.score.cost)

    def add(self, score: Score, solution: Solution) -> bool:
        with self._lock:
            if not self.admits(score):
                return False
            peers = self.members if self.members and self.members[0].score.violation == score.violation else []
            faster = [member for member in peers if member.score.makespan < score.makespan]
            cheaper = [member for member in peers[len(faster) :] if is_cheaper(member.score.cost, score.cost)]
            self.members = [*faster, Member(score, solution), *cheaper]
            return True

    def crowding(self) -> Array:
        """For each member, how many lie within a twentieth of the archive's range on both objectives."""
        points = np.array([member.score[1:] for member in self.members])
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
                makespans, costs = np.array([member.score[1:] for member in self.members]).T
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
