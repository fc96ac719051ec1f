"""pymoo's NSGA-II over our decoder and right-shift."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

from rhfsp_core import evaluate
from rhfsp_core.engine.arrays import Score
from rhfsp_core.engine.decoding.job_orders import scan_orders
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point, joint_front
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.workers import available_cores
from rhfsp_core.search.workspace import Workspace


class _JobOrders(PymooProblem):
    def __init__(self, problem: Problem) -> None:
        super().__init__(n_var=len(problem.jobs), n_obj=2, n_ieq_constr=1, xl=0, xu=len(problem.jobs) - 1, vtype=int)
        self.workspace = Workspace(prepare_shop(problem))

    def _evaluate(self, orders: np.ndarray, out: dict, *_: object, **__: object) -> None:
        scores, no_scans = np.full((len(orders), len(Score._fields)), np.inf), np.zeros((len(orders), 2), np.int64)
        orders = np.ascontiguousarray(orders, np.int64)
        scan_orders(*self.workspace.decoder_arrays, orders, no_scans, scores, True, np.zeros(1, bool))
        out["G"], out["F"] = scores[:, :1], scores[:, 1:3]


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
