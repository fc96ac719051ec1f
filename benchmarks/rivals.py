"""General solvers, given the same problem and the same time."""

import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

from rhfsp_core import evaluate, solve
from rhfsp_core.engine.arrays import Index, Placement
from rhfsp_core.engine.horizon import prepare_shop
from rhfsp_core.engine.job_orders import scan_orders
from rhfsp_core.engine.workbench import Workbench
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point, joint_front
from rhfsp_core.model.verifier import verify
from rhfsp_core.search.crew import available_cores

_STARTING_PLAN_SHARE = 0.05


class _JobOrders(PymooProblem):
    def __init__(self, problem: Problem) -> None:
        super().__init__(n_var=len(problem.jobs), n_obj=2, n_ieq_constr=1, xl=0, xu=len(problem.jobs) - 1, vtype=int)
        self.bench = Workbench(prepare_shop(problem))

    def _evaluate(self, orders: np.ndarray, out: dict, *_: object, **__: object) -> None:
        bench, scores, no_scans = self.bench, np.full((len(orders), 3), np.inf), np.zeros((len(orders), 2), np.int64)
        scan_orders(
            bench.shop,
            bench.schedule,
            bench.scratch,
            np.ascontiguousarray(orders, np.int64),
            no_scans,
            scores,
            True,
            np.zeros(1, bool),
        )
        out["G"], out["F"] = scores[:, :1], scores[:, 1:]


def _one_nsga2_run(problem: Problem, seconds: float, seed: int) -> list[list[int]]:
    algorithm = NSGA2(
        100,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(prob=0.5),
        return_least_infeasible=True,
    )
    return np.atleast_2d(minimize(_JobOrders(problem), algorithm, TimeBasedTermination(seconds), seed=seed).X).tolist()


def pymoo_nsga2(problem: Problem, seconds: float, seed: int, pool: ProcessPoolExecutor) -> list[Point]:
    """pymoo works on one core, so it gets an independent run on each, and their joint front counts."""
    runs = [pool.submit(_one_nsga2_run, problem, seconds, seed + 1000 * core) for core in available_cores()]
    orders = {tuple(order) for run in runs for order in run.result()}
    return joint_front(evaluate(problem, [problem.jobs[index].name for index in order]).points[0] for order in orders)


def cp_sat(problem: Problem, seconds: float, seed: int) -> Point | None:
    """The makespan alone, from a plan by IMOALO. None for a plant with rules that this model lacks."""
    if (
        problem.shifts
        or problem.downtime
        or problem.changeovers
        or problem.prices
        or any(job.due is not None for job in problem.jobs)
    ):
        return None
    began, shop = time.perf_counter(), prepare_shop(problem)
    hint = solve(
        problem, algorithm="imoalo", seconds=seconds * _STARTING_PLAN_SHARE, seed=seed, right_shift=False
    ).fastest
    model, tick = cp_model.CpModel(), shop.tick
    horizon = hint.makespan // tick
    makespan, starts, ends, choices = model.new_int_var(0, horizon, ""), [], [], []
    on_machine, on_stage = defaultdict(list), defaultdict(list)
    for index, (job, step, _, _) in enumerate(problem.operations):
        durations = {machine: duration // tick for machine, duration in problem.durations(step).items()}
        start, end = (model.new_int_var(max(0, job.release) // tick, horizon, "") for _ in range(2))
        length = model.new_int_var_from_domain(cp_model.Domain.from_values(list(durations.values())), "")
        chosen = {machine: model.new_bool_var("") for machine in durations}
        model.add_exactly_one(chosen.values())
        model.add(length == sum(durations[machine] * chosen[machine] for machine in durations))
        on_stage[step.stage].append(model.new_interval_var(start, length, end, ""))
        for machine, duration in durations.items():
            on_machine[machine].append(model.new_optional_fixed_size_interval_var(start, duration, chosen[machine], ""))
            model.add_hint(chosen[machine], bool(machine == hint.machine[index]))
        for variable, value in (
            (start, hint.timing.start[index]),
            (end, hint.timing.end[index]),
            (length, hint.timing.end[index] - hint.timing.start[index]),
        ):
            model.add_hint(variable, int(value) // tick)
        starts.append(start)
        ends.append(end)
        choices.append(chosen)
    for first, end_of_job in pairwise(shop.job_first_operation.tolist()):
        for end, following in zip(ends[first:end_of_job], [*starts[first + 1 : end_of_job], makespan], strict=True):
            model.add(end <= following)
    for intervals in on_machine.values():
        model.add_no_overlap(intervals)
    for stage, intervals in on_stage.items():
        # Redundant, but it lets the solver reason about a stage before machines are chosen.
        model.add_cumulative(intervals, [1] * len(intervals), len(problem.stages[stage]))
    model.add_hint(makespan, horizon)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.1, seconds - (time.perf_counter() - began))
    solver.parameters.num_workers, solver.parameters.random_seed = len(available_cores()), seed
    plan = hint
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        machines = [
            next(machine for machine, is_chosen in chosen.items() if solver.value(is_chosen)) for chosen in choices
        ]
        bench = Workbench(shop)
        bench.load(Placement(np.array(machines, Index), np.array([solver.value(start) * tick for start in starts])))
        bench.left_shift()
        bench.right_shift()
        verify(problem, [plan := bench.take_plan()])
    return Point(plan.makespan, plan.cost)
