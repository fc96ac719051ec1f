"""The site's meter as tables."""

from collections import Counter

import numpy as np

from rhfsp_core.engine.arrays import CHARGE, INTERVAL, Array, Index
from rhfsp_core.engine.layout.time_tables import paid_by
from rhfsp_core.model.calendar import Span
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.meter import Meter, mean_kw
from rhfsp_core.model.tariff import Period


def site_edges(meter: Meter) -> Array:
    """Where the surplus, the limit or a window changes, so that a start is worth trying there."""
    surplus = np.maximum(0, -meter.site_kw)
    changes = [1 + np.flatnonzero((surplus[1:] != surplus[:-1]) | (meter.limit_kw[1:] != meter.limit_kw[:-1]))]
    changes += [np.setxor1d(charge.intervals, charge.intervals + 1) for charge in meter.charges]
    return meter.edges[np.concatenate(changes)].clip(0)


def meter_intervals(
    meter: Meter, periods: list[Period], segments: Array, feed_in_price: float, machines: Array, spans: Array
) -> Array:
    edges, intervals = meter.edges, np.zeros(len(meter.edges), INTERVAL)
    priced = mean_kw(edges, [((period.start, period.end), 1.0) for period in periods]) * np.diff(edges.clip(0))
    price = np.diff(paid_by(segments, edges)) / np.maximum(priced, 1)
    intervals["site_kw"][:-1], intervals["surplus_kw"][:-1] = meter.site_kw, np.maximum(0, -meter.site_kw)
    intervals["solar_saving"][:-1] = (price - feed_in_price / HOUR) * np.diff(edges)
    intervals["room_kw"] = intervals["free_kw"] = [*np.maximum(0, meter.limit_kw - meter.site_kw), np.inf]
    if np.isfinite(meter.limit_kw).any():
        # The first interval may have begun before hour 0, and the meter averages over all of it.
        share_ahead = np.diff(edges.clip(0)) / np.diff(edges)
        intervals["free_kw"][:-1] -= mean_kw(edges, _reserved(machines, spans, int(edges[-1]))) * share_ahead
    return intervals


def _reserved(machines: Array, spans: Array, until: int) -> list[tuple[Span, float]]:
    totals = Counter[tuple[int, int, int]]()
    for machine in machines:
        calendar = int(machine.first_span), int(machine.end_span)
        totals[*calendar, until] += machine.reserved_kw
        if machine.free_from:
            totals[*calendar, int(machine.free_from)] += machine.running_kw + machine.base_kw - machine.reserved_kw
    return [
        ((start, min(end, last)), kw)
        for (first_span, end_span, last), kw in totals.items()
        for start, end in spans[["start", "end"]][first_span:end_span].tolist()
        if start < last
    ]


def meter_charges(meter: Meter | None) -> tuple[Array, Array]:
    """`Shop.charges` and `Shop.windows`."""
    listed = meter.charges if meter else []
    charges = np.array([(charge.price_per_kw, charge.floor_kw, 0, len(charge.intervals)) for charge in listed], CHARGE)
    sizes = charges["end"].copy()
    charges["first"], charges["end"] = np.cumsum(sizes) - sizes, np.cumsum(sizes)
    return charges, np.concatenate([[], *(charge.intervals for charge in listed)]).astype(Index)
