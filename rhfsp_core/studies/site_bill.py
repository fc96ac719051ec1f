"""The part of the site's bill that no plan causes. A scenario may change it, and a plan's cost would not show that."""

import numpy as np

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.meter import is_metered, lay_out_meter
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.tariff import price_periods


def energy_without_plan(problem: Problem, until: int) -> float:
    """What other load costs until then, less what solar saves on it and earns."""
    if not (is_metered(problem) and (periods := price_periods(problem, until))):
        return 0.0
    meter = lay_out_meter(problem, until)
    edges = meter.edges.clip(0, until)
    totals = np.cumsum([0, *((period.end - period.start) * period.price for period in periods)])
    marks = [edge for period in periods for edge in (period.start, period.end)]
    price_seconds = np.diff(np.interp(edges, marks, totals.repeat(2)[1:-1]))
    bought, sold = meter.site_kw.clip(0), (-meter.site_kw).clip(0)
    return float(bought @ price_seconds - sold @ np.diff(edges) * problem.feed_in_price) / HOUR


def floors_without_plan(problem: Problem, until: int) -> float:
    """The plan's share of the kW that are paid for anyway, at each charge's own price."""
    charges = lay_out_meter(problem, until).charges if problem.demand else []
    return sum(charge.price_per_kw * max(0.0, charge.floor_kw) for charge in charges)
