"""A lower bound on the cost: all work in the cheapest hours, as a fluid, and with no demand charge."""

from collections.abc import Sequence

import numpy as np

from rhfsp_core.engine.arrays import Array, Shop
from rhfsp_core.engine.bounds import Workload

# On a large shop, prices are rounded down to fewer levels and calendars are left out. Both only weaken the bound.
_MOST_LEVELS_OF_MACHINES, _MOST_SEGMENTS_OF_CALENDARS = 20_000, 1_000_000


def cost_bounds(shop: Shop, workload: Workload, deadlines: Sequence[int]) -> list[float]:
    """For each deadline, a cost that no plan ending by then goes below."""
    rising, place = np.unique(deadlines, return_inverse=True)
    prices, seconds, calendar = _open_seconds_by_price(shop, rising)
    machines, is_paid = shop.machines, prices < 0
    least_kw, most_kw = np.full(len(machines), workload.mode_kw.max(initial=0)), np.zeros(len(machines))
    np.minimum.at(least_kw, shop.modes["machine"], workload.mode_kw)
    np.maximum.at(most_kw, shop.modes["machine"], workload.mode_kw)
    totals = np.zeros(len(rising))
    for stage, operations in enumerate(workload.by_stage):
        if len(operations) == 0:
            continue
        members = np.flatnonzero(machines["stage"] == stage)
        speed = workload.speeds[members, None]
        cost_per_work = (prices * np.where(is_paid, most_kw[members, None], least_kw[members, None]) / speed).ravel()
        cheapest_first = np.argsort(cost_per_work)
        capacity = (seconds[:, calendar[members]] * speed).reshape(len(rising), -1)[:, cheapest_first]
        least, most = workload.least_work[operations].sum(), workload.most_work[operations].sum()
        work = np.clip(capacity @ (cost_per_work[cheapest_first] < 0), least, most)
        used = np.diff(np.minimum(np.cumsum(capacity, axis=1), work[:, None]), prepend=0)
        at_one_price = workload.least_energy[operations].sum() * prices[0] if prices[0] >= 0 else -np.inf
        totals += np.maximum(used @ cost_per_work[cheapest_first], at_one_price)
    other_kw = np.max(
        [machines["idle_kw"], machines["warm_up_kw"], machines["running_kw"] + machines["base_kw"]], axis=0
    )
    totals += (seconds @ np.minimum(prices, 0))[:, calendar] @ other_kw
    if shop.has_solar:
        saved = np.cumsum(shop.intervals["surplus_kw"] * shop.intervals["solar_saving"].clip(0))
        totals -= saved[((rising - 1 - shop.meter_start) // shop.meter_length).clip(0, len(saved) - 1)]
    return totals[place].tolist()


def _open_seconds_by_price(shop: Shop, deadlines: Array) -> tuple[Array, Array, Array]:
    """The rising levels of price, the open seconds by deadline, calendar and level, and each machine's calendar."""
    segments = shop.segments[: 1 + np.searchsorted(shop.segments["end"], deadlines[-1])]
    prices = np.unique(segments["price"])
    prices = prices[:: 1 + len(prices) // max(8, _MOST_LEVELS_OF_MACHINES // len(shop.machines))]
    level = np.searchsorted(prices, segments["price"], side="right") - 1
    _, examples, calendar = np.unique(shop.machines["first_span"], return_index=True, return_inverse=True)
    calendars = [shop.spans[first:end] for first, end in shop.machines[["first_span", "end_span"]][examples].tolist()]
    open_spans = [(spans["start"], spans["end"]) for spans in calendars]
    if len(calendars) * len(segments) > _MOST_SEGMENTS_OF_CALENDARS:
        open_spans, calendar = [(np.zeros(1, np.int64), deadlines[-1:])], np.zeros_like(calendar)
    seconds = np.zeros((len(deadlines), len(open_spans), len(prices)))
    for number, (opens, closes) in enumerate(open_spans):
        marks = np.unique(np.concatenate([[0], segments["end"], opens, closes, deadlines]).clip(0, deadlines[-1]))
        ends = marks[1:]
        lengths = np.diff(marks) * (opens[np.searchsorted(closes, ends)] < ends)
        cells = np.searchsorted(deadlines, ends), level[np.searchsorted(segments["end"], ends)]
        np.add.at(seconds[:, number], cells, lengths)
    return prices, seconds.cumsum(axis=0), calendar
