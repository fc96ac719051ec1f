"""Finding any plan at all, where every decoded order breaks a rule.

The annealer keeps arcs and max_waits by pushing, and only pays for windows, pools and the limit. So it starts from a
schedule that keeps the former and is merely late for some pins: one decoded as if those were releases.
"""

import numpy as np

from rhfsp_core.engine.arrays import FAR, Shop, job_count
from rhfsp_core.engine.scoring import BREACH_WEIGHT
from rhfsp_core.search.refined.annealing import Annealing
from rhfsp_core.search.refined.prioritise import decoding_work
from rhfsp_core.search.refined.searcher import Allowance, Searcher
from rhfsp_core.search.refined.shorten import seconds_per_kw
from rhfsp_core.search.workspace import Workspace

LEAST_MOVES, LEAST_SECONDS = 1_500_000, 2.0
"""However small the budget, a shop is not refused before one of these is spent."""
HOT = (0.1, 1.5)
"""The range of first temperatures, in mean durations."""
MOVES_PER_OPERATION, GROWTH = 200, 1.2
"""For the first try, and from each try to the next."""


def find_any_plan(searcher: Searcher, allowance: Allowance) -> None:
    shop, loose = searcher.shop, Workspace(_without_latest_starts(searcher.shop))
    annealing, moves = Annealing(searcher, counts_energy=False), float(MOVES_PER_OPERATION * len(shop.operations))
    annealing.price_latest_starts(1.0, overdue_share=1e-3)
    annealing.price_limit(seconds_per_kw(shop))
    while allowance.lasts and searcher.archive.least_late.score.violation >= BREACH_WEIGHT:
        priorities = searcher.generator.permutation(job_count(shop))[shop.operations["job"]]
        for workspace in (searcher.workspace, loose):
            workspace.decode_by_priority(priorities)
            searcher.work_done += decoding_work(shop, workspace.score())
        searcher.keep()
        searcher.workspace.load(loose.placement())
        reach = min(shop.horizon, 3 * int(loose.work_ends.max()) // 2)
        annealing.price_ends(reach, 1.0)
        hot = shop.modes["duration"].mean() * np.exp(searcher.generator.uniform(*np.log(HOT)))
        for _ in annealing.cool(reach, (hot, hot / 20, hot / 2000), Allowance(searcher, None, moves)):
            if annealing.lowest < 1e-3 or not allowance.lasts:
                break
        annealing.load_best()
        searcher.offer()
        moves *= GROWTH


def _without_latest_starts(shop: Shop) -> Shop:
    rules = shop.step_rules.copy()
    rules["latest_start"][~rules["is_upkeep"]] = FAR
    return shop._replace(step_rules=rules)
