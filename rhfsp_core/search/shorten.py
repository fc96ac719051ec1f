"""The refined search's work on time: keep the due dates, then finish as early as possible."""

import numpy as np

from rhfsp_core.engine import flow
from rhfsp_core.engine.arrays import FAR, Array, Placement, Shop, job_count
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.engine.levels import Line, lay_out_line
from rhfsp_core.engine.tabu import tabu_search
from rhfsp_core.engine.tabu_state import new_tabu
from rhfsp_core.search.lane import Allowance, Lane

FLOW_HOT, FLOW_COLD = 0.10, 0.014
"""Temperatures, in the line's beats."""
FLOW_TUNING = flow.Tuning(
    most_patience=1.8,
    reach=6.0,
    critical_draws=5,
    leeway=0.8,
    slack_weight=0.78,
    exchange_share=0.3,
    rounds_per_replacement=900,
    most_lag=40.0,
)
BOTTLENECK_SHARE = 0.6
"""Of the reward for slack. The rest goes to all operations alike."""
_NEAR_BOTTLENECK = 0.04
"""A stage counts 1/e as much for each such share by which its bound is below the highest."""
_HEADROOM = 4
"""The line can count to this many times the makespan in hand."""
TABU_PATIENCE = 20_000
"""Iterations without a gain after which the search returns to its best plan."""
_BATCHES_PER_OFFER = 25


def job_targets(lane: Lane, deadline: int) -> Array:
    """When each operation must end so that no job is later than its due date, or than it is on the bench."""
    due = np.maximum(lane.shop.operations["due"], lane.bench.schedule.slots["end"])
    return np.minimum(due, deadline)


def line_for(shop: Shop, bounds: Bounds, makespan: int) -> Line:
    stress = np.zeros(len(shop.operations))
    for _, bound, operations in bounds.bottlenecks:
        closeness = np.exp((bound / bounds.bottleneck.makespan - 1) / _NEAR_BOTTLENECK)
        stress[operations] = np.maximum(stress[operations], closeness)
    emphasis = BOTTLENECK_SHARE * stress / stress.sum() + (1 - BOTTLENECK_SHARE) / len(stress)
    return lay_out_line(shop, _HEADROOM * makespan, emphasis)


def _is_plain(line: Line) -> bool:
    is_one_pass = len(line.levels) == len(np.unique(line.levels["first_machine"]))
    return is_one_pass and bool(line.levels["has_equal_machines"].all())


def flow_tuning(line: Line) -> flow.Tuning:
    # With re-entry or unequal machines, a move upsets the queues far from where it was made.
    return FLOW_TUNING if _is_plain(line) else FLOW_TUNING._replace(reach=np.inf)


def flow_share(shop: Shop, line: Line) -> float:
    """Of the time for the makespan. The rest is for tabu search, which sees what the line cannot."""
    if shop.machines["ever_closed"].any() or len(shop.changeovers) or (shop.operations["due"] < FAR).any():
        return 0.1
    if _is_plain(line):
        return 0.98  # Here packing can reach every schedule worth having.
    # The order of jobs matters more, and the critical path less, the more jobs there are.
    return float(np.clip(job_count(shop) / 60, 0.2, 0.85))


def reorder_jobs(lane: Lane, allowance: Allowance, line: Line, bound: int) -> None:
    search, tuning = flow.new_flow(line, lane.generator, lane.state), flow_tuning(line)
    work_per_round = len(line.job) // 3 + 10
    rounds, offered, batches = max(1, lane.batch // work_per_round), np.inf, 0
    while True:
        flow.anneal_orders(line, search, tuning, FLOW_HOT * (FLOW_COLD / FLOW_HOT) ** allowance.spent, rounds)
        lane.work_done += work_per_round * rounds
        makespan = flow.best_makespan(line, search)
        is_done = not allowance.lasts or round(makespan, 3) <= bound
        if makespan < offered and (is_done or batches % _BATCHES_PER_OFFER == 0):
            _offer_queues(lane, flow.best_queues(line, search))
            offered = makespan
        if is_done:
            return
        batches += 1


def _offer_queues(lane: Lane, queues: Placement) -> None:
    lane.bench.load(queues)
    lane.bench.left_shift()
    lane.offer()
    # With closed hours or changeovers, choosing the machines again may do better.
    lane.bench.decode_by_priority(queues.start)
    lane.offer()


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
