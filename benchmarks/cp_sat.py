"""OR-Tools CP-SAT on the makespan, from a starting plan."""

import time
from collections import defaultdict
from itertools import combinations, pairwise

import numpy as np
from ortools.sat.python import cp_model

from rhfsp_core import solve
from rhfsp_core.engine.arrays import Index, Placement, Shop
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point
from rhfsp_core.model.status import operation_waits
from rhfsp_core.rules.lowering import lower
from rhfsp_core.rules.lowering.primitives import Primitives
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.plans import PlanMaker
from rhfsp_core.search.workers import available_cores
from rhfsp_core.search.workspace import Workspace
from rhfsp_core.verifier import verify

_STARTING_PLAN_SHARE = 0.05


class _Model(cp_model.CpModel):
    """Times are in ticks, and every variable has the starting plan's value as its hint."""

    def __init__(self, problem: Problem, shop: Shop, hint: Plan) -> None:
        super().__init__()
        self._problem, self._tick, self._hint = problem, shop.tick, hint
        self._starts, self._ends, self._choices = [], [], []
        self._on_machine, self._on_stage = defaultdict(dict), defaultdict(list)
        for index in range(len(problem.operations)):
            self._add_operation(index)
        makespan = self._time(0, hint.makespan)
        waits = operation_waits(problem)
        for indices in problem.open_jobs.values():
            self.add(self._ends[indices[-1]] <= makespan)
            for earlier, later in pairwise(indices):
                wait = waits[later]
                self.add(self._starts[later] >= self._ends[earlier] + wait.least // self._tick)
                if wait.most is not None:
                    self.add(self._starts[later] <= self._ends[wait.most_from] + wait.most // self._tick)
        for machine, intervals in self._on_machine.items():
            if capacity := problem.machines[machine].batch_capacity:
                self._add_batches(machine, intervals, capacity)
            else:
                self.add_no_overlap(intervals.values())
        for stage, intervals in self._on_stage.items():
            # Redundant, but it lets the solver reason about a stage before machines are chosen.
            places = sum(int(problem.machines[machine].batch_capacity or 1) for machine in problem.stages[stage])
            self.add_cumulative(intervals, [1] * len(intervals), places)
        self._add_primitives(lower(problem, hint.makespan))
        self.minimize(makespan)

    def placement(self, solver: cp_model.CpSolver) -> Placement:
        machines = [next(machine for machine in chosen if solver.value(chosen[machine])) for chosen in self._choices]
        starts = [solver.value(start) * self._tick for start in self._starts]
        return Placement(np.array(machines, Index), np.array(starts))

    def _add_primitives(self, primitives: Primitives) -> None:
        """Assemblies, and a cumulative or a reservoir for each pool, in hundredths. Dips in a supply are filled."""
        tick = self._tick
        for arc in primitives.arcs:
            self.add(self._starts[arc.later] >= self._ends[arc.earlier] + arc.lag // tick)
        for number, pool in enumerate(primitives.pools):
            supply = [(each.start // tick, each.end // tick, round(100 * each.there)) for each in pool.supply]
            most = max(there for _, _, there in supply)
            if pool.kind == "material":
                levels = [0, *(there for _, _, there in supply)]
                moves = [(start, there - before) for (start, _, there), before in zip(supply, levels, strict=False)]
                for index, needs in primitives.operation_needs.items():
                    uses, lasting = round(100 * needs[number].run), round(100 * needs[number].after)
                    moves += [(self._starts[index], -uses), (self._ends[index], uses - lasting)]
                self.add_reservoir_constraint(*zip(*(move for move in moves if move[1]), strict=True), 0, 10**9)
                continue
            held = [(self.new_fixed_size_interval_var(a, b - a, ""), most - there) for a, b, there in supply]
            for machine, intervals in self._on_machine.items():
                for index, interval in intervals.items():
                    needs = primitives.machine_needs[machine][number], primitives.operation_needs[index][number]
                    held.append((interval, round(100 * sum(need.run for need in needs))))
                    if loading := round(100 * sum(need.load for need in needs)):
                        length = to_seconds(self._problem.machines[machine].load_hours or 0) // tick
                        arguments = self._starts[index], length, self._choices[index][machine], ""
                        held.append((self.new_optional_fixed_size_interval_var(*arguments), loading))
            if held := [each for each in held if each[1]]:
                self.add_cumulative(*zip(*held, strict=True), most)

    def _add_batches(self, machine: int, intervals: dict[int, cp_model.IntervalVar], capacity: float) -> None:
        """Each job takes one place, and only steps of equal length share a batch."""
        self.add_cumulative(intervals.values(), [1] * len(intervals), int(capacity))
        operations, starts, ends = self._problem.operations, self._starts, self._ends
        for one, other in combinations(intervals, 2):
            ways = [ends[one] <= starts[other], ends[other] <= starts[one]]
            gap = self._hint.timing.start[other] - self._hint.timing.start[one]
            hints = [gap > 0, gap < 0, gap == 0]
            if len({(operations[each].recipe, operations[each].step.hours) for each in (one, other)}) == 1:
                ways.append(starts[one] == starts[other])
            chosen = [self.new_bool_var("") for _ in ways]
            for way, flag, holds in zip(ways, chosen, hints, strict=False):
                self.add(way).only_enforce_if(flag)
                self.add_hint(flag, bool(holds and self._hint.machine[one] == self._hint.machine[other] == machine))
            self.add_bool_or([*chosen, ~self._choices[one][machine], ~self._choices[other][machine]])

    def _time(self, earliest: int, hinted: int) -> cp_model.IntVar:
        variable = self.new_int_var(max(0, earliest) // self._tick, self._hint.makespan // self._tick, "")
        self.add_hint(variable, int(hinted) // self._tick)
        return variable

    def _add_operation(self, index: int) -> None:
        (job, step, _, _), hint = self._problem.operations[index], self._hint
        durations = {machine: seconds // self._tick for machine, seconds in self._problem.durations(step).items()}
        start, end = self._time(job.release, hint.timing.start[index]), self._time(job.release, hint.timing.end[index])
        length = self.new_int_var_from_domain(cp_model.Domain.from_values(list(durations.values())), "")
        self.add_hint(length, durations[hint.machine[index]])
        chosen = {machine: self.new_bool_var("") for machine in durations}
        self.add_exactly_one(chosen.values())
        self.add(length == sum(durations[machine] * chosen[machine] for machine in durations))
        self._on_stage[step.stage].append(self.new_interval_var(start, length, end, ""))
        for machine, duration in durations.items():
            interval = self.new_optional_fixed_size_interval_var(start, duration, chosen[machine], "")
            self._on_machine[machine][index] = interval
            self.add_hint(chosen[machine], bool(machine == hint.machine[index]))
        self._starts.append(start)
        self._ends.append(end)
        self._choices.append(chosen)


def cp_sat(problem: Problem, seconds: float, seed: int) -> Point | None:
    """None for a plant with rules that this model lacks."""
    has_due_dates = any(job.due is not None for job in problem.jobs)
    calendars = problem.shifts or problem.downtime or problem.prices
    has_lots = any(operation.step.transfer_lots > 1 for operation in problem.operations)
    if (
        calendars
        or has_lots
        or problem.upkeep
        or problem.changeovers
        or problem.status
        or problem.has_site_limit
        or has_due_dates
    ):
        return None
    began, shop = time.perf_counter(), prepare_shop(problem)
    opening = solve(problem, algorithm="imoalo", seconds=seconds * _STARTING_PLAN_SHARE, seed=seed, right_shift=False)
    plan = opening.fastest
    model, solver = _Model(problem, shop, plan), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.1, seconds - (time.perf_counter() - began))
    solver.parameters.num_workers, solver.parameters.random_seed = len(available_cores()), seed
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        workspace = Workspace(shop)
        workspace.load(model.placement(solver))
        workspace.left_shift()
        workspace.right_shift()
        verify(problem, [plan := PlanMaker(problem, shop).plan(workspace.placement())])
    return Point(plan.makespan, plan.total_cost)
