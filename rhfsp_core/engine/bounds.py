"""A lower bound on the makespan, and the stage or machine behind it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.alone import alone
from rhfsp_core.engine.arrays import NONE, Array, Shop, operation_of_mode
from rhfsp_core.model.problem import Problem


class Bottleneck(NamedTuple):
    """A stage or a machine, and the makespan that its work alone forces."""

    name: str
    makespan: int
    operations: Array


class Workload:
    """What each operation asks for at least and at most, whichever machine runs it. Batches count as full at least."""

    def __init__(self, problem: Problem, shop: Shop) -> None:
        operations, modes = shop.operations, shop.modes
        owner = operation_of_mode(shop)
        capacity, own_kw = shop.machines["batch_capacity"][modes["machine"]], shop.step_rules["power_kw"][owner]
        share = np.divide(shop.step_rules["batch_places"][owner], capacity, np.ones(len(modes)), where=capacity > 0)
        self.speeds = np.array([machine.speed for machine in problem.machines] + [1.0] * len(problem.upkeep))
        self.mode_kw = np.where(own_kw < 0, shop.machines["power_kw"][modes["machine"]], own_kw)
        work = modes["duration"] * self.speeds[modes["machine"]]
        self.least_work = np.minimum.reduceat(work * share, operations["first_mode"])
        self.most_work = np.maximum.reduceat(work, operations["first_mode"])
        self.least_energy = np.minimum.reduceat(modes["duration"] * share * self.mode_kw, operations["first_mode"])
        self.first_machine = modes["machine"][operations["first_mode"]]
        self.by_stage = _grouped(shop.machines["stage"][self.first_machine], len(problem.stages))


def _grouped(keys: Array, count: int) -> list[Array]:
    """For each key below `count`, where it stands."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.searchsorted(keys[order], np.arange(1, count + 1)))[:count]


class Bounds:
    """Work is treated as a fluid that a stage's machines share in proportion to their speeds."""

    def __init__(self, problem: Problem, shop: Shop) -> None:
        self._problem, self._shop, self.workload = problem, shop, Workload(problem, shop)
        self._heads, self.ends_alone, self._tails, _ = alone(shop)
        self.bottlenecks = [
            Bottleneck(name, self._group_bound(machines, members), members)
            for name, machines, members in self._groups()
            if len(members)
        ]
        nothing = Bottleneck("", 0, self._tails)
        self.bottleneck = max(self.bottlenecks, key=lambda bottleneck: bottleneck.makespan, default=nothing)
        self.by_limit = self._limit_bound()
        """How long the site's limit takes to let the work's energy through."""
        longest_job = int(self.ends_alone.max(initial=shop.running_until))
        self.makespan = max(longest_job, self.bottleneck.makespan, self.by_limit)

    def _groups(self) -> Iterator[tuple[str, list[int], Array]]:
        problem, operations = self._problem, self._shop.operations
        for (name, machines), members in zip(problem.stages.items(), self.workload.by_stage, strict=True):
            yield f"stage {name}", machines, members
        has_no_choice = operations["end_mode"] - operations["first_mode"] == 1
        own = _grouped(np.where(has_no_choice, self.workload.first_machine, NONE), len(problem.machines))
        for index, machine in enumerate(problem.machines):
            if len(problem.stages[machine.stage]) > 1:
                yield f"machine {machine.name}", [index], own[index]

    def _group_bound(self, machines: list[int], operations: Array) -> int:
        """Any subset gives a bound; those that arrive late or have far to go may give a higher one."""
        heads, tails = self._heads[operations], self._tails[operations]
        subsets = [heads >= cut for cut in _cuts(heads, (0, 0.1, 0.25, 0.5, 0.75))]
        subsets += [tails >= cut for cut in _cuts(tails, (0.1, 0.25, 0.5))]
        bound = max(self._with_ramps(machines, operations[subset]) for subset in subsets)
        facts = self._shop.machines[machines]
        if facts["ever_closed"].any() or facts["free_from"].any():
            bound = max(bound, self._within_open_hours(machines, operations))
        return self._in_ticks(bound)

    def _in_ticks(self, seconds: float) -> int:
        return math.ceil(seconds / self._shop.tick - 1e-6) * self._shop.tick

    def _with_ramps(self, machines: list[int], operations: Array) -> float:
        """Each machine in use waits for a first operation, and its last one has a way to go."""
        speeds = np.sort(self.workload.speeds[machines])[::-1][: len(operations)]
        ramps = np.sort(self._heads[operations])[: len(speeds)] + np.sort(self._tails[operations])[: len(speeds)]
        work = self.workload.least_work[operations].sum()
        return float(np.min((work + np.cumsum(speeds * ramps)) / np.cumsum(speeds)))

    def _within_open_hours(self, machines: list[int], operations: Array) -> float:
        shop, head, speeds = self._shop, int(self._heads[operations].min()), dict[tuple[int, int, int], float]()
        for index in machines:
            key = shop.machines[["first_span", "end_span", "free_from"]][index].item()
            speeds[key] = speeds.get(key, 0) + self.workload.speeds[index]
        moments, steps = [], []
        for (first, end, free_from), speed in speeds.items():
            for edge, step in (("start", speed), ("end", -speed)):
                moments.append(shop.spans[edge][first:end].clip(max(head, free_from)))
                steps.append(np.full(end - first, step))
        order = np.argsort(all_moments := np.concatenate(moments), kind="stable")
        rates, work = np.cumsum(np.concatenate(steps)[order])[:-1].clip(0), self.workload.least_work[operations].sum()
        return _time_to_reach(work, all_moments[order], rates) + int(self._tails[operations].min())

    def _limit_bound(self) -> int:
        """A short run can draw a whole interval's energy, so only the intervals before the last are counted."""
        shop, energy = self._shop, self.workload.least_energy.sum()
        if not shop.has_limit:
            return 0
        passed = np.cumsum(shop.intervals["room_kw"] + 1e-4) * shop.meter_length
        return max(0, shop.meter_start + int(np.searchsorted(passed, energy)) * shop.meter_length)


def _cuts(values: Array, shares: tuple[float, ...]) -> set[int]:
    rising = np.sort(values)
    return {int(rising[math.ceil(share * (len(values) - 1))]) for share in shares}


def _time_to_reach(work: float, moments: Array, rates: Array) -> float:
    done = np.concatenate([[0], np.cumsum(rates * np.diff(moments))])
    last = min(len(rates) - 1, int(np.searchsorted(done, work * (1 - 1e-9))) - 1)
    return float(moments[0] if last < 0 else moments[last] + (work * (1 - 1e-9) - done[last]) / max(rates[last], 1e-9))
