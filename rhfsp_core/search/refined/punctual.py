"""The refined search's first aim: keep the pins, the waits and the limit, and then the due dates."""

from rhfsp_core.engine.arrays import Array
from rhfsp_core.search.refined.annealing import Annealing
from rhfsp_core.search.refined.searcher import RULE_WEIGHT, Allowance, Searcher
from rhfsp_core.search.refined.shorten import meet_targets, seconds_per_kw

LATENESS_HOT = 0.3
"""In mean durations."""
_BATCHES_PER_OFFER = 25


def meet_due_dates(searcher: Searcher, allowance: Allowance, attainable: Array) -> None:
    searcher.workspace.load(searcher.archive.least_late.solution)
    meet_targets(searcher, allowance, attainable)
    searcher.offer()


def cut_lateness(searcher: Searcher, allowance: Allowance) -> None:
    shop, annealing = searcher.shop, Annealing(searcher, counts_energy=False)
    weights = shop.step_rules["lateness_weight"]
    weights = weights / max(weights.mean(), 1e-9)
    rule_price = RULE_WEIGHT * max(1, weights.max())
    searcher.workspace.load(searcher.archive.least_late.solution)
    annealing.price_due_dates(shop.operations["due"], weights)
    # Ends are aimed at no further than the plan in hand reaches, or last steps would stray over the whole horizon.
    reach = min(shop.latest_end, 3 * searcher.archive.least_late.score.makespan // 2)
    annealing.price_ends(reach, rule_price)
    annealing.price_latest_starts(rule_price, overdue_share=0.1)
    annealing.price_limit(rule_price * seconds_per_kw(shop))
    hot = LATENESS_HOT * shop.modes["duration"].mean()
    for batches in annealing.cool(reach, (hot, hot / 20, hot / 200), allowance):
        if annealing.lowest < 1e-3:
            break
        if batches % _BATCHES_PER_OFFER == 0:
            searcher.offer()
    searcher.offer()
    annealing.load_best()
    searcher.offer()
