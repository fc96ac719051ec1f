"""Demand charges as something that annealing can follow.

A bare peak changes with hardly any move. So each charge is paid on the mean of its k highest intervals: a level,
and a share of the price for each kW above it. k falls to 1 as the plan cools.
"""

import numpy as np

from rhfsp_core.engine.arrays import Array, Shop

HIGHEST_SHARE, NARROWING = 0.95, 1.3
"""The share of a window's intervals that count at first, and the power by which that falls. A level load can only be
lowered all at once, so most of the window must count for long."""


def dearest_peak_second(shop: Shop, until: int) -> float:
    """What a kW-second costs in the dearest window, if the load there is level."""
    used = until // shop.meter_length + 1
    counts = np.array([np.searchsorted(shop.windows[first:end], used) for first, end in shop.charges[["first", "end"]]])
    return float((shop.charges["price_per_kw"][counts > 0] / counts[counts > 0]).max(initial=0)) / shop.meter_length


class Peaks:
    def __init__(self, shop: Shop) -> None:
        self._shop, self._windows = shop, [shop.windows[first:end] for first, end in shop.charges[["first", "end"]]]
        # The billing periods of one charge follow each other, and so can share a row of hinges.
        overlaps = [
            index == 0 or window[0] <= self._windows[index - 1][-1] for index, window in enumerate(self._windows)
        ]
        self._rows, self.row_count = np.cumsum(overlaps, dtype=int) - 1, sum(overlaps)

    def set_hinges(self, hinges: Array, load_kw: Array, deadline: int, breadth: float) -> None:
        """`breadth` is 1 for the most intervals, and 0 for the highest alone."""
        shop = self._shop
        used, hinges["price"] = -((shop.meter_start - deadline) // shop.meter_length), 0
        for charge, row, window in zip(shop.charges, self._rows, self._windows, strict=True):
            if window[0] < used:
                intervals = window[: np.searchsorted(window, used)]
                site_kw = shop.intervals["site_kw"][intervals]
                count = max(1.0, HIGHEST_SHARE * len(intervals) * breadth**NARROWING)
                falling = np.append(np.sort(load_kw[intervals] + site_kw)[::-1], -np.inf)
                hinges["level_kw"][row, intervals] = max(charge.floor_kw, falling[int(count)]) - site_kw
                hinges["price"][row, intervals] = charge.price_per_kw / count
