"""Between the engine's placements, which leave running steps out, and the model's plans."""

from dataclasses import replace

import numpy as np

from rhfsp_core.engine.arrays import Array, Index, Placement, Shop
from rhfsp_core.engine.layout.operations import running_machines
from rhfsp_core.engine.scoring import kilowatt_seconds
from rhfsp_core.model.changeover_times import with_changeover_times
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.plan import Plan, Timing
from rhfsp_core.model.problem import Operation, Problem
from rhfsp_core.search.workspace import Workspace


def placed_operations(problem: Problem) -> list[Operation]:
    """Those of `Shop.operations`."""
    return [problem.operations[index] for index in np.flatnonzero(running_machines(problem) < 0)]


class PlanMaker:
    def __init__(self, problem: Problem, shop: Shop) -> None:
        self._problem = problem
        self._workspace, self._running = Workspace(shop._replace(change_cost=0.0)), running_machines(problem)
        self._is_placed, self._running_ends = self._running < 0, shop.machines["free_from"][self._running]
        self._running_lateness = sum(
            max(0, int(self._running_ends[indices[-1]]) - due)
            for job, indices in problem.open_jobs.items()
            if not self._is_placed[indices[-1]] and (due := problem.jobs[job].due) is not None
        )

    def placement(self, plan: Plan) -> Placement:
        return Placement(
            plan.machine[self._is_placed].astype(Index), plan.timing.start[self._is_placed].astype(np.int64)
        )

    def timed(self, placement: Placement) -> tuple[Array, Timing]:
        """The machines and times of any placement, even one that breaks a rule."""
        self._workspace.load(placement)
        return self._with_running("machine", self._running), self._timing()

    def plan(self, placement: Placement) -> Plan:
        workspace, (machine, timing) = self._workspace, self.timed(placement)
        score = workspace.score()
        energy = kilowatt_seconds(workspace.shop, workspace.schedule, score.makespan) / HOUR
        workspace.left_shift()
        costs, lateness = (score.cost, workspace.score().cost), score.lateness + self._running_lateness
        plan = Plan(machine, timing, self._timing(), *costs, energy, lateness, changes=score.changes)
        return with_changeover_times(self._problem, replace(plan, problem=self._problem))

    def _timing(self) -> Timing:
        return Timing(self._with_running("start", 0), self._with_running("end", self._running_ends))

    def _with_running(self, field: str, of_running: Array | int) -> Array:
        values = np.full(len(self._running), of_running, np.int32)
        values[self._is_placed] = self._workspace.schedule.slots[field]
        return values
