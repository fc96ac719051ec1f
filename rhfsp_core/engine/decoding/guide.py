"""What steers the decoder besides the order of the operations, and what it notes about each on the way."""

from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import NONE, Array, Index, Shop, record

# A step starts no sooner than `start`, and counts as ending `patience` sooner on `machine`. A task of upkeep that
# `reserves_a_place` holds the end of its window until its turn comes. The other fields are the decoder's own.
WISH = record(
    start=np.int64,
    patience=np.int64,
    earliest_end=np.int64,
    machine=Index,
    reserves_a_place=np.bool_,
    makes_stock=np.bool_,
    is_placed=np.bool_,
    has_had_turn=np.bool_,
)


class Guide(NamedTuple):
    wishes: Array
    pins: Array
    """The operations with a pinned start, earliest first."""
    upkeep: Array
    """The other tasks of upkeep, those with the narrowest window first."""
    most_free_kw: float
    has_stock: bool


def new_guide(shop: Shop) -> Guide:
    rules, release = shop.step_rules, shop.operations["release"]
    wishes, leeway = np.zeros(len(rules), WISH), rules["latest_start"] - release
    wishes["machine"], wishes["reserves_a_place"] = NONE, True
    if shop.has_pools:
        made_before = np.append(0, np.cumsum(shop.pool_tables.needs["after"] < 0))
        makes_stock = made_before[rules["end_need"]] > made_before[rules["first_need"]]
        wishes["makes_stock"][rules["first_of_unit"][makes_stock]] = True
    pins, upkeep = np.flatnonzero(leeway <= 0), np.flatnonzero(rules["is_upkeep"] & (leeway > 0))
    return Guide(
        wishes,
        pins[np.argsort(release[pins], kind="stable")].astype(Index),
        upkeep[np.argsort(leeway[upkeep], kind="stable")].astype(Index),
        float(shop.intervals["free_kw"][:-1].max(initial=0)),
        shop.has_pools and bool(shop.pool_tables.pools["is_stock"].any()),
    )
