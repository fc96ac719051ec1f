"""Stock as arcs and windows, for algorithms that know no pools.

Each step is pegged to the deliveries and the steps whose material it takes in a given schedule, first in, first out.
Any timing that keeps those pegs leaves no stock below zero (after Policella, Cesta, Oddi and Smith, 2007).
"""

import numpy as np

from rhfsp_core.engine.arrays import NONE, Array, Shop
from rhfsp_core.engine.layout.operations import arc_table, listed_arcs


def has_only_stock(shop: Shop) -> bool:
    return shop.has_pools and bool(shop.pool_tables.pools["is_stock"].all())


def pegged(shop: Shop, slots: Array) -> Shop:
    """The shop with the pegs of a schedule that keeps its stock."""
    tables, operations, rules = shop.pool_tables, shop.operations.copy(), shop.step_rules.copy()
    owner = np.repeat(np.arange(len(rules)), rules["end_need"] - rules["first_need"])
    needs, pegs = tables.needs[: len(owner)], list[tuple[int, int, int, int]]()
    ends = [*tables.pools["first_stretch"][1:], len(tables.stretches)]
    for pool, (first, end) in enumerate(zip(tables.pools["first_stretch"], ends, strict=True)):
        stretches, own = np.sort(tables.stretches[first:end], order="start"), needs["pool"] == pool
        steps, uses, makes = owner[own], needs["run"][own], (needs["run"] - needs["after"])[own]
        moments = np.append(stretches["start"], slots["end"][steps])
        amounts = np.append(np.diff(stretches["there"], prepend=0), makes)
        arriving = np.flatnonzero(amounts > 0)[np.argsort(moments[amounts > 0], kind="stable")]
        arrived, makers = np.cumsum(amounts[arriving]), np.append(np.full(len(stretches), NONE), steps)[arriving]
        taking = np.flatnonzero(uses > 0)[np.argsort(slots["start"][steps[uses > 0]], kind="stable")]
        for step, amount, taken in zip(steps[taking], uses[taking], np.cumsum(uses[taking]), strict=True):
            for source in range(np.searchsorted(arrived, taken - amount, "right"), np.searchsorted(arrived, taken) + 1):
                if makers[source] == NONE:
                    operations["release"][step] = max(operations["release"][step], moments[arriving[source]])
                else:
                    pegs.append((makers[source], step, 0, 1))
    arcs = arc_table(np.hstack([listed_arcs(shop.arcs, rules), np.array(pegs, np.int64).reshape(-1, 4).T]), rules)
    return shop._replace(operations=operations, step_rules=rules, arcs=arcs, has_arcs=True)
