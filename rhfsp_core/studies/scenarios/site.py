"""Another limit for the site, another contract, or more solar."""

import math
from collections.abc import Iterator
from dataclasses import replace

from rhfsp_core.model import limits
from rhfsp_core.model.calendar import merged, parts_within, repeated
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import DemandRow, ForecastRow, Problem, SiteRow
from rhfsp_core.studies.scenarios.scenario import Scenario, known_name, require_between

USUAL_DAILY_YIELD = 3.5
MOST_DAILY_YIELD = 7.5
"""kWh a day for each kW of peak power. With more, noon would pass the peak power."""
_SUN_HOURS = 12


def standing_limit(problem: Problem) -> float | None:
    return min((row.limit_kw for row in problem.site if row.limit_kw is not None and _holds_always(row)), default=None)


def site_limit(problem: Problem, kw: float) -> Scenario:
    """In place of the limit that always holds. Lower ones for some hours stay."""
    require_between(kw, 0, limits.POWER_KW, "limit")
    rows = (replace(row, limit_kw=None) if _holds_always(row) else row for row in problem.site)
    kept = (row for row in rows if (row.other_kw, row.solar_kw, row.limit_kw) != (None, None, None))
    return Scenario(f"Site limit of {kw:,g} kW", replace(problem, site=(*kept, SiteRow(limit_kw=kw))))


def contract(problem: Problem, charge: str | None, kw: float) -> Scenario:
    """The kW of a demand charge that are paid for anyway. The only charge need not be named."""
    require_between(kw, 0, limits.POWER_KW, "contract")
    names = list(dict.fromkeys(row.name for row in problem.demand))
    if not names:
        raise InputError.at("contract", "There is no demand charge.", "Add one on the Data page or in Demand first.")
    if charge is None and len(names) > 1:
        raise InputError.at("contract", "There are several demand charges.", f"Name one of: {' | '.join(names)}.")
    name = known_name(charge or names[0], names, "charge", "Demand")

    def changed(row: DemandRow) -> DemandRow:
        if row.later_above_kw is None:
            return replace(row, above_kw=kw)
        # A peak that this billing period has already reached is paid for, whatever the contract.
        reached = row.above_kw if row.above_kw > row.later_above_kw else 0
        return replace(row, above_kw=max(kw, reached), later_above_kw=kw)

    demand = tuple(changed(row) if row.name == name else row for row in problem.demand)
    return Scenario(f"Contract of {kw:,g} kW" + f" for {name}" * (len(names) > 1), replace(problem, demand=demand))


def solar(problem: Problem, peak_kw: float, daily_yield: float = USUAL_DAILY_YIELD) -> Scenario:
    """On top of any that the site has. Every day is alike: half a sine wave around noon of standard time."""
    require_between(peak_kw, 1, limits.POWER_KW, "solar")
    require_between(daily_yield, 0.1, MOST_DAILY_YIELD, "daily yield")
    summer_time = problem.clock.local(0).dst()
    sunrise = 6 * HOUR + (max(0, round(summer_time.total_seconds())) if summer_time else 0)
    so_far = [(1 - math.cos(math.pi * hour / _SUN_HOURS)) / 2 for hour in range(_SUN_HOURS + 1)]
    rows = [
        SiteRow(
            sunrise + hour * HOUR,
            sunrise + (hour + 1) * HOUR,
            solar_kw=round(peak_kw * daily_yield * (so_far[hour + 1] - so_far[hour]), 2),
        )
        for hour in range(_SUN_HOURS)
    ]
    changed = replace(problem, site=(*problem.site, *rows), forecast=(*problem.forecast, *_dated(problem, rows)))
    more = " more" * any(row.solar_kw for sheet in (problem.site, problem.forecast) for row in sheet)
    return Scenario(f"{peak_kw:,g} kW{more} solar, at {daily_yield:g} kWh per kW a day", changed)


def _dated(problem: Problem, rows: list[SiteRow]) -> Iterator[ForecastRow]:
    """Where Forecast has solar it replaces Site's, so the new panels must stand there too."""
    if forecast := merged((row.start, row.end) for row in problem.forecast if row.solar_kw is not None):
        for span, row in repeated(problem, rows, rows, max(0, forecast[-1][1])):
            yield from (ForecastRow(*part, solar_kw=row.solar_kw) for part in parts_within(forecast, *span))


def _holds_always(row: SiteRow) -> bool:
    return (row.end - row.start) % DAY == 0 and not row.days and not row.season
