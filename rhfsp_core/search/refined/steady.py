"""The refined search's work on a published plan: as few changes as possible. Costs are counted in changes."""

from collections.abc import Sequence

from rhfsp_core.engine.arrays import Placement, Shop
from rhfsp_core.search.refined.annealing import Annealing
from rhfsp_core.search.refined.searcher import Allowance, Searcher
from rhfsp_core.search.refined.shorten import seconds_per_kw

HOT, COLD, FROZEN = 0.35, 0.08, 0.002
DRIFT = 0.05
"""For moving a step by one mean duration."""
LATENESS = (1.0, 100.0)
"""For one mean duration too late: at first, when a late plan may lead to a steadier one, and at the end."""
MOVES_PER_OPERATION_AND_TRY = 20_000
_RULE = 1000.0
_BATCHES_PER_OFFER = 5


def cut_changes(searcher: Searcher, allowance: Allowance, starts: Sequence[Placement]) -> None:
    """Try by turns from the steadiest plan so far and from one of the starts."""
    shop, annealing = searcher.shop, Annealing(searcher, counts_energy=False)
    duration = shop.modes["duration"].mean()
    _price_rules(annealing, shop, DRIFT)

    def reprice(spent: float) -> None:
        annealing.price_total_lateness(LATENESS[0] * (LATENESS[1] / LATENESS[0]) ** spent / duration)

    tries = max(1, int(allowance.expected_moves / len(shop.operations) / MOVES_PER_OPERATION_AND_TRY))
    for left in range(tries, 0, -1):
        if searcher.archive.steadiest.score.changes == 0 or not allowance.lasts:
            return
        afresh = starts[int(searcher.generator.integers(len(starts)))]
        searcher.workspace.load(afresh if (tries - left) % 2 == 0 else searcher.archive.steadiest.solution)
        reach = _aim_ends(annealing, searcher)
        for batches in annealing.cool(reach, (HOT, COLD, FROZEN), allowance.part(1 / left), reprice):
            if batches % _BATCHES_PER_OFFER == 0:
                searcher.keep()
        searcher.keep()
        annealing.load_best()
        searcher.keep()


def give_way(searcher: Searcher, allowance: Allowance) -> None:
    """Bring the workspace's schedule nearer to the published one. Lateness counts, but does not outrank that."""
    shop, annealing = searcher.shop, Annealing(searcher, counts_energy=False)
    _price_rules(annealing, shop, 4 * DRIFT)
    annealing.price_due_dates(shop.operations["due"], LATENESS[0] / shop.modes["duration"].mean())
    for _ in annealing.cool(_aim_ends(annealing, searcher), (COLD, COLD / 10, FROZEN / 1000), allowance):
        pass
    annealing.load_best()


def _price_rules(annealing: Annealing, shop: Shop, drift: float) -> None:
    annealing.price_changes(1.0, drift / shop.modes["duration"].mean())
    annealing.price_latest_starts(_RULE / shop.tick)
    annealing.price_limit(_RULE / shop.tick * seconds_per_kw(shop))


def _aim_ends(annealing: Annealing, searcher: Searcher) -> int:
    shop = searcher.shop
    ends = max(searcher.workspace.schedule.slots["end"].max(), shop.step_rules["planned_start"].max())
    reach = min(shop.latest_end, int(ends) * 5 // 4 + int(shop.modes["duration"].max()))
    annealing.price_ends(reach, _RULE / shop.tick)
    return reach
