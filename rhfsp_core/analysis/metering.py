"""What the site's meter records under a plan, and what solar and the demand charges make of that."""

from typing import NamedTuple

import numpy as np

from rhfsp_core.analysis.timeline import Rate, Timeline
from rhfsp_core.model.calendar import Span
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.meter import Charge, Meter

_LIMIT_TOLERANCE_KW = 1e-3
_NO_LOAD_KW = 1e-6


class Peak(NamedTuple):
    """The meter's highest interval in the window of one charge, in one billing period."""

    charge: Charge
    span: Span
    kw: float

    @property
    def excess_kw(self) -> float:
        return max(0.0, self.kw - self.charge.floor_kw)

    @property
    def cost(self) -> float:
        return self.charge.price_per_kw * self.excess_kw


class Breach(NamedTuple):
    start: int
    kw: float
    limit_kw: float


class Readings:
    """By interval of the meter."""

    def __init__(self, timeline: Timeline, meter: Meter, power: Rate) -> None:
        self.meter, self.hours = meter, timeline.problem.meter_minutes * 60 / HOUR
        self.plan_kw = power.by_interval(meter.edges) / self.hours
        self.kw = self.plan_kw + meter.site_kw
        self._draws = self.plan_kw > _NO_LOAD_KW
        solar_kw = np.minimum(self.plan_kw, (-meter.site_kw).clip(0))
        discount = np.nan_to_num(timeline.mean_prices(meter.edges) - timeline.problem.feed_in_price)
        self.solar_saving = float(solar_kw @ discount * self.hours)
        share = np.divide(solar_kw, self.plan_kw, out=np.zeros(len(solar_kw)), where=self._draws)
        self.solar_discount = Rate(meter.edges, share * discount)
        """What solar takes off each of the plan's kWh."""
        self.peaks = [self._peak_of(charge) for charge in meter.charges]

    @property
    def highest_kw(self) -> float:
        """While the plan draws power."""
        return float(self.kw[self._draws].max() if self._draws.any() else self.kw.max())

    @property
    def breach(self) -> Breach | None:
        """Where the limit is passed furthest. Only a plan before right-shift can do that."""
        excess = np.where(self._draws, self.kw - self.meter.limit_kw, 0)
        worst = int(excess.argmax())
        if excess[worst] <= _LIMIT_TOLERANCE_KW:
            return None
        return Breach(self._span(worst)[0], float(self.kw[worst]), float(self.meter.limit_kw[worst]))

    def _peak_of(self, charge: Charge) -> Peak:
        highest = int(charge.intervals[self.kw[charge.intervals].round(6).argmax()])
        return Peak(charge, self._span(highest), float(self.kw[highest]))

    def _span(self, interval: int) -> Span:
        return max(0, int(self.meter.edges[interval])), int(self.meter.edges[interval + 1])
