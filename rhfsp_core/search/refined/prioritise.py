"""The refined search's use of the decoder: annealing the priorities of jobs and their steps."""

import numpy as np

from rhfsp_core.engine.arrays import Array, Score, Shop, job_count
from rhfsp_core.engine.decoding.guide import new_guide
from rhfsp_core.engine.decoding.priorities import Aim, anneal_priorities, new_priorities
from rhfsp_core.engine.scoring import is_runnable
from rhfsp_core.model.clock import HOUR
from rhfsp_core.search.refined.searcher import RULE_WEIGHT, Allowance, Searcher

LATENESS_TEMPERATURES, MAKESPAN_TEMPERATURES, JUSTIFIED_TEMPERATURES = (1.2, 0.2), (0.2, 0.03), (0.05, 0.01)
"""In mean durations. Justifying an order shakes it up by itself, so it needs less warmth."""
MEAN_END, MACHINE_SHARE = 0.2, 0.25
_FEWEST_DECODINGS_PER_JOB = 30


def decoding_work(shop: Shop, typical: Score | None = None) -> int:
    """The work of one decoding, in annealing moves, if it comes out like the typical one."""
    work = 1 + int(len(shop.operations) * (4 if shop.has_limit or shop.has_pools else 1 if shop.is_tied else 0.2))
    # A chain of waits that finds no place is tried again hour by hour, for months.
    return work if typical is None or is_runnable(shop, typical) else max(work, 2 * typical.makespan // HOUR)


def is_affordable(shop: Shop, work: float) -> bool:
    return job_count(shop) > 1 and work >= _FEWEST_DECODINGS_PER_JOB * job_count(shop) * decoding_work(shop)


def for_lateness(searcher: Searcher, allowance: Allowance, unavoidable: float) -> None:
    """From the least late plan's order of jobs, one job after another."""
    job = searcher.shop.operations["job"]
    middles = np.bincount(job, searcher.archive.least_late.solution.start) / np.bincount(job)
    weight = max(float(searcher.shop.step_rules["lateness_weight"].mean()), 1e-9)
    aim = Aim(1 / weight, RULE_WEIGHT, 0.0, 0.0, float(unavoidable))
    _anneal(searcher, allowance, aim, LATENESS_TEMPERATURES, 0, middles[job])


def for_makespan(searcher: Searcher, allowance: Allowance, bound: int) -> None:
    aim = Aim(3.0, RULE_WEIGHT, 1.0, MEAN_END, searcher.allowed_lateness(), searcher.shop.has_pools, MACHINE_SHARE)
    temperatures = JUSTIFIED_TEMPERATURES if aim.justifies else MAKESPAN_TEMPERATURES
    _anneal(searcher, allowance, aim, temperatures, bound, searcher.fastest.solution.start)


def _anneal(
    searcher: Searcher, allowance: Allowance, aim: Aim, temperatures: tuple[float, float], goal: int, keys: Array
) -> None:
    shop, workspace = searcher.shop, searcher.workspace
    priorities = new_priorities(np.argsort(np.argsort(keys, kind="stable")), workspace.placement(), searcher.state)
    arrays = *workspace.decoder_arrays[:-1], new_guide(shop)
    hot, cold = np.array(temperatures) * shop.modes["duration"].mean()
    offered = np.inf
    while allowance.lasts and offered > goal:
        work = decoding_work(shop, searcher.archive.least_late.score)
        moves = max(1, searcher.batch // work)
        anneal_priorities(*arrays, priorities, aim, hot * (cold / hot) ** allowance.spent, searcher.halt, moves)
        searcher.work_done += moves * work
        if priorities.costs[1] < offered:
            offered = priorities.costs[1]
            workspace.load(priorities.best)
            searcher.offer()
