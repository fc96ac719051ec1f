"""The refined search's work on time: keep the due dates, then finish as early as possible."""

import numpy as np

from rhfsp_core.engine import flow
from rhfsp_core.engine.arrays import Array
from rhfsp_core.engine.tabu import tabu_search
from rhfsp_core.engine.tabu_state import new_tabu
from rhfsp_core.search.lane import Allowance, Lane

FLOW_HOT, FLOW_COLD = 0.021, 0.004
"""Temperatures, in mean durations."""
FLOW_LEEWAY, FLOW_PATIENCE = 0.4, 0.8
"""In mean durations; see `flow.Tuning`."""
DISPATCH_SHARE, SLACK_WEIGHT = 0.6, 0.5
TABU_PATIENCE = 20_000
"""Iterations without a gain after which the search returns to its best plan."""
_BATCHES_PER_OFFER = 25


def job_targets(lane: Lane, deadline: int) -> Array:
    """When each operation must end so that no job is later than its due date, or than it is on the bench."""
    due = np.maximum(lane.shop.operations["due"], lane.bench.schedule.slots["end"])
    return np.minimum(due, deadline)


def reorder_jobs(lane: Lane, allowance: Allowance, levels: Array, bound: int) -> None:
    shop, size = lane.shop, len(lane.shop.operations)
    search = flow.new_flow(shop, levels, lane.generator.permutation(levels.shape[1]), lane.state)
    duration, work_per_sweep = shop.modes["duration"].mean(), levels.size // 8 + 1
    tuning = flow.Tuning(duration * FLOW_LEEWAY, int(duration * FLOW_PATIENCE), DISPATCH_SHARE, SLACK_WEIGHT)
    moves, batches = max(1, lane.batch * 4 // size), 0
    while True:
        temperature = duration * FLOW_HOT * (FLOW_COLD / FLOW_HOT) ** allowance.spent
        lane.work_done += work_per_sweep * flow.anneal_orders(shop, search, tuning, temperature, moves)
        is_done = not allowance.lasts or flow.best_makespan(search) <= bound
        if is_done or batches % _BATCHES_PER_OFFER == 0:
            queues = flow.best_queues(shop, search)
            lane.bench.load(queues)
            lane.bench.left_shift()
            lane.offer()
            # With closed hours or changeovers, choosing the machines again may do better.
            lane.bench.decode_by_priority(queues.start)
            lane.offer()
        if is_done:
            return
        batches += 1


def shorten_critical_path(lane: Lane, allowance: Allowance, bound: int) -> None:
    """Aim just below the best makespan, again and again."""
    lane.bench.load(lane.fastest.solution)
    lane.bench.left_shift()
    while allowance.lasts and (makespan := lane.bench.score().makespan) > bound:
        if not meet_targets(lane, allowance, job_targets(lane, makespan - lane.shop.tick)):
            break
        lane.offer()


def meet_targets(lane: Lane, allowance: Allowance, targets: Array) -> bool:
    """Search until every job ends by its target. If that fails, the bench holds the nearest miss."""
    tabu, bench = new_tabu(lane.shop, targets, lane.state), lane.bench
    work_per_iteration = len(lane.shop.operations) // 12 + 15
    best, best_excess, fruitless = bench.placement(), tabu_search(lane.shop, bench.schedule, tabu, 0, 0)[0], 0
    while best_excess > 0 and allowance.lasts:
        excess, iterations = tabu_search(lane.shop, bench.schedule, tabu, lane.batch // work_per_iteration, best_excess)
        lane.work_done += work_per_iteration * (iterations + 5)
        fruitless += iterations
        if excess < best_excess:
            best, best_excess, fruitless = bench.placement(), excess, 0
        elif fruitless > TABU_PATIENCE:
            bench.load(best)
            fruitless = 0
    bench.load(best)
    return best_excess <= 0
