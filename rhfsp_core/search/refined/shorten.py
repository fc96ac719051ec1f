"""The refined search's work on the makespan, with no job later than it is."""

import numpy as np

from rhfsp_core.engine.arrays import FAR, Array, Placement, Rule, Shop, job_count
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.engine.layout.pegging import pegged
from rhfsp_core.engine.order_annealing import annealer
from rhfsp_core.engine.order_annealing.flow_shop import FlowShop, as_flow_shop
from rhfsp_core.engine.scoring import BREACH_WEIGHT
from rhfsp_core.engine.tabu.search import tabu_search
from rhfsp_core.engine.tabu.state import new_tabu
from rhfsp_core.search.refined.annealing import Annealing
from rhfsp_core.search.refined.searcher import Allowance, Searcher

ORDERS_SUPPORT = Rule.WINDOWS
"""The flow shop is blind to every rule. Decoding its orders again mends the windows, but not the others."""
ORDER_HOT, ORDER_COLD = 0.10, 0.014
"""Temperatures, in the flow shop's start intervals."""
ORDER_TUNING = annealer.Tuning(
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
"""The flow shop can count to this many times the makespan in hand."""
TABU_PATIENCE = 20_000
"""Iterations without a gain after which the search returns to its best plan."""
PEGGED_MOVES_PER_PAIR, PEGGED_JITTER, PEGGED_LEEWAY = 10, 0.15, 0.3
"""The work of one try; how far some jobs are shifted for the next, as a share of the makespan; and how much longer
than the best a plan may be to go on from, in mean durations."""
SQUEEZE_HOT, SQUEEZE_COLD = 0.05, 0.01
"""Temperatures, in mean durations."""
SQUEEZE_STEP = 0.01
"""Of the makespan."""
BUSY_PRICE = 0.15
"""For a second of a machine's time, where a second past the deadline costs 1. It fills batches and fast machines."""
_BATCHES_PER_OFFER = 25


def job_targets(searcher: Searcher, deadline: int) -> Array:
    """When each operation must end so that no job is later than its due date, or than it is on the workspace."""
    due = np.maximum(searcher.shop.operations["due"], searcher.workspace.schedule.slots["end"])
    due[searcher.shop.step_rules["lateness_weight"] == 0] = FAR
    return np.minimum(due, deadline)


def seconds_per_kw(shop: Shop) -> float:
    """For how long a mean run would have to leave an interval to take a kW off it."""
    own_kw = shop.step_rules["power_kw"]
    kw = np.where(own_kw < 0, shop.machines["power_kw"][shop.modes["machine"][shop.operations["first_mode"]]], own_kw)
    return shop.meter_length / max(float(kw.mean()), 1e-3)


def flow_shop_for(shop: Shop, bounds: Bounds, makespan: int) -> FlowShop:
    stress = np.zeros(len(shop.operations))
    for _, bound, operations in bounds.bottlenecks:
        closeness = np.exp((bound / bounds.bottleneck.makespan - 1) / _NEAR_BOTTLENECK)
        stress[operations] = np.maximum(stress[operations], closeness)
    emphasis = BOTTLENECK_SHARE * stress / stress.sum() + (1 - BOTTLENECK_SHARE) / len(stress)
    return as_flow_shop(shop, _HEADROOM * makespan, emphasis)


def _is_plain(flow_shop: FlowShop) -> bool:
    is_one_pass = len(flow_shop.visits) == len(np.unique(flow_shop.visits["first_machine"]))
    return is_one_pass and bool(flow_shop.visits["has_equal_machines"].all())


def order_tuning(flow_shop: FlowShop) -> annealer.Tuning:
    # With re-entry or unequal machines, a move upsets the queues far from where it was made.
    return ORDER_TUNING if _is_plain(flow_shop) else ORDER_TUNING._replace(reach=np.inf)


def order_share(shop: Shop, flow_shop: FlowShop) -> float:
    """Of the time for the makespan. The rest is for tabu search, which sees what the flow shop cannot."""
    if (
        shop.has_windows
        or shop.machines["ever_closed"].any()
        or len(shop.changeovers)
        or (shop.operations["due"] < FAR).any()
    ):
        return 0.1
    if _is_plain(flow_shop):
        return 0.98  # Here packing can reach every schedule worth having.
    # The order of jobs matters more, and the critical path less, the more jobs there are.
    return float(np.clip(job_count(shop) / 60, 0.2, 0.85))


def reorder_jobs(searcher: Searcher, allowance: Allowance, flow_shop: FlowShop, bound: int) -> None:
    search, tuning = annealer.new_order_annealer(flow_shop, searcher.generator, searcher.state), order_tuning(flow_shop)
    work_per_round = len(flow_shop.job) // 3 + 10
    rounds, offered, batches = max(1, searcher.batch // work_per_round), np.inf, 0
    while True:
        annealer.anneal_orders(
            flow_shop, search, tuning, ORDER_HOT * (ORDER_COLD / ORDER_HOT) ** allowance.spent, rounds
        )
        searcher.work_done += work_per_round * rounds
        makespan = annealer.best_makespan(flow_shop, search)
        is_done = not allowance.lasts or round(makespan, 3) <= bound
        if makespan < offered and (is_done or batches % _BATCHES_PER_OFFER == 0):
            _offer_queues(searcher, annealer.best_queues(flow_shop, search))
            offered = makespan
        if is_done:
            return
        batches += 1


def _offer_queues(searcher: Searcher, queues: Placement) -> None:
    searcher.workspace.load(queues)
    searcher.workspace.left_shift()
    searcher.offer()
    # With closed hours or changeovers, choosing the machines again may do better.
    searcher.workspace.decode_by_priority(queues.start)
    searcher.offer()


def shorten_critical_path(searcher: Searcher, allowance: Allowance, bound: int) -> None:
    """Aim just below the best makespan, again and again."""
    searcher.workspace.load(searcher.fastest.solution)
    searcher.workspace.left_shift()
    while allowance.lasts and (makespan := searcher.workspace.score().makespan) > bound:
        if not meet_targets(searcher, allowance, job_targets(searcher, makespan - searcher.shop.tick)):
            break
        searcher.offer()


def shorten_with_pegged_stock(searcher: Searcher, allowance: Allowance, bound: int) -> None:
    """Tabu search with each step pegged to its material. Where that leads nowhere, the material is dealt out anew."""
    shop, workspace, generator = searcher.shop, searcher.workspace, searcher.generator
    workspace.load(searcher.fastest.solution)
    due = job_targets(searcher, FAR)
    while allowance.lasts and (makespan := searcher.fastest.score.makespan) > bound:
        attempt = allowance.part(1)
        attempt.work = min(attempt.work or np.inf, PEGGED_MOVES_PER_PAIR * len(shop.operations) ** 2)
        targets = np.minimum(due, makespan - shop.tick)
        is_met = meet_targets(searcher, attempt, targets, pegged(shop, workspace.schedule.slots))
        searcher.offer()
        if not is_met:
            if workspace.score().makespan > makespan + PEGGED_LEEWAY * shop.modes["duration"].mean():
                workspace.load(searcher.fastest.solution)
            jitter = generator.normal(0, PEGGED_JITTER * makespan, job_count(shop)) * (
                generator.random(job_count(shop)) < 0.3
            )
            workspace.decode_by_priority(workspace.schedule.slots["start"] + jitter[shop.operations["job"]])
            if workspace.score().violation >= BREACH_WEIGHT:
                workspace.load(searcher.fastest.solution)


def meet_targets(searcher: Searcher, allowance: Allowance, targets: Array, shop: Shop | None = None) -> bool:
    """Search until every job ends by its target. If that fails, the workspace holds the nearest miss.

    `shop` stands in for the searcher's own.
    """
    shop = shop or searcher.shop
    tabu, workspace = new_tabu(shop, targets, searcher.state), searcher.workspace
    work_per_iteration, fruitless = len(shop.operations) // 12 + 15, 0
    best_excess, best = tabu_search(shop, workspace.schedule, tabu, 0, 0)[0], workspace.placement()
    while best_excess > 0 and allowance.lasts:
        excess, iterations = tabu_search(
            shop, workspace.schedule, tabu, searcher.batch // work_per_iteration, best_excess
        )
        searcher.work_done += work_per_iteration * (iterations + 5)
        fruitless += iterations
        if excess < best_excess:
            best, best_excess, fruitless = workspace.placement(), excess, 0
        elif fruitless > TABU_PATIENCE:
            workspace.load(best)
            fruitless = 0
    workspace.load(best)
    return best_excess <= 0


def squeeze(searcher: Searcher, allowance: Allowance, bound: int) -> None:
    """Under any rules: anneal towards a deadline just below the best makespan, and lower it whenever it is met."""
    shop, workspace, annealing = searcher.shop, searcher.workspace, Annealing(searcher, counts_energy=False)
    duration = shop.modes["duration"].mean()
    workspace.load(searcher.fastest.solution)
    due = job_targets(searcher, FAR)
    annealing.price_latest_starts(10.0)
    annealing.price_busy_time(BUSY_PRICE)
    annealing.price_limit(seconds_per_kw(shop))
    while allowance.lasts and (makespan := searcher.fastest.score.makespan) > bound:
        deadline = max(bound, makespan - max(1, int(SQUEEZE_STEP * makespan / shop.tick)) * shop.tick)
        annealing.price_ends(np.minimum(due, deadline), 1.0)
        temperature = duration * SQUEEZE_HOT * (SQUEEZE_COLD / SQUEEZE_HOT) ** allowance.spent
        annealing.lowest = -np.inf
        annealing.run(deadline, temperature, temperature, searcher.batch // 4)
        searcher.offer()
