"""Between the engine's placements, which leave running steps out, and the model's plans."""

import numpy as np

from rhfsp_core.engine.arrays import LAST_HOURS, Array, Index, Placement, Shop
from rhfsp_core.engine.layout.operations import placed_indices, running_machines
from rhfsp_core.engine.scoring import changeover_starts, kilowatt_seconds
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.plan import NO_CHANGEOVER, Plan, Timing
from rhfsp_core.model.problem import Operation, Problem
from rhfsp_core.search.workspace import Workspace


def placed_operations(problem: Problem) -> list[Operation]:
    """Those of `Shop.operations`, without the tasks of upkeep that follow them."""
    return [problem.operations[index] for index in np.flatnonzero(running_machines(problem) < 0)]


class PlanMaker:
    def __init__(self, problem: Problem, shop: Shop) -> None:
        self._problem, self._workspace = problem, Workspace(shop._replace(change_cost=0.0))
        self._running, self._placed = running_machines(problem), np.array(placed_indices(problem), np.int64)
        self._running_ends = shop.machines["free_from"][self._running]

    def placement(self, plan: Plan) -> Placement:
        problem, timing = self._problem, plan.timing
        machine = np.append(plan.machine, len(problem.machines) + np.arange(len(problem.upkeep)))
        start = np.append(timing.start, np.array(timing.upkeep_start, np.int64))
        placement = Placement(machine[self._placed].astype(Index), start[self._placed].astype(np.int64))
        if timing.changeover_start is None or not self._workspace.shop.has_pools:
            return placement
        changeovers = np.append(timing.changeover_start, np.full(len(problem.upkeep), NO_CHANGEOVER))[self._placed]
        return placement._replace(changeover_start=np.where(changeovers == NO_CHANGEOVER, LAST_HOURS, changeovers))

    def timed(self, placement: Placement) -> tuple[Array, Timing]:
        """The machines and times of any placement, even one that breaks a rule."""
        self._workspace.load(placement)
        self._workspace.score()  # Places the changeovers.
        return self._machines(), self._timing()

    def plan(self, placement: Placement) -> Plan:
        workspace = self._workspace
        workspace.load(placement)
        score, wages = workspace.score(), workspace.wages
        machine, timing = self._machines(), self._timing()
        energy = kilowatt_seconds(workspace.shop, workspace.schedule, score.makespan) / HOUR
        workspace.left_shift()
        early_cost, early_wages = workspace.score().cost, workspace.wages
        return Plan(
            machine,
            timing,
            self._timing(),
            cost=score.cost - wages,
            cost_before_shift=early_cost - early_wages,
            energy_kwh=energy,
            lateness=self._lateness(timing),
            changes=score.changes,
            labour_cost=wages,
            labour_cost_before_shift=early_wages,
            problem=self._problem,
        )

    def _lateness(self, timing: Timing) -> int:
        """The shop's own leaves out the jobs whose last step is running."""
        by_order: dict[str, int] = {}
        for index, operations in self._problem.open_jobs.items():
            job = self._problem.jobs[index]
            if job.due is not None:
                by_order[job.order] = max(by_order.get(job.order, 0), int(timing.end[operations[-1]]) - job.due)
        return sum(by_order.values())

    def _machines(self) -> Array:
        return self._with_running(self._workspace.schedule.slots["machine"], self._running)

    def _timing(self) -> Timing:
        workspace, slots = self._workspace, self._workspace.schedule.slots
        changeovers = np.full(len(slots), NO_CHANGEOVER, np.int64)
        changeover_starts(workspace.shop, workspace.schedule, changeovers)
        return Timing(
            self._with_running(slots["start"], 0),
            self._with_running(slots["end"], self._running_ends),
            self._with_running(changeovers, NO_CHANGEOVER),
            tuple(slots["start"][workspace.shop.step_rules["is_upkeep"]].tolist()),
        )

    def _with_running(self, of_placed: Array, of_running: Array | int) -> Array:
        values, is_placed = np.full(len(self._running), of_running, np.int32), self._running < 0
        values[is_placed] = of_placed[: is_placed.sum()]
        return values
