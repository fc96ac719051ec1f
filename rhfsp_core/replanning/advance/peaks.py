"""The peaks that a plan has already reached, which the next plan need not pay for again."""

from dataclasses import replace
from datetime import date

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.model.clock import HOUR, MINUTE
from rhfsp_core.model.meter import lay_out_meter
from rhfsp_core.model.problem import DemandRow, Problem
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.replanning.published import Published


def with_peaks_reached(published: Published, now: int, report: Report) -> Problem:
    problem = published.problem
    if not problem.demand:
        return problem
    first_day, today = problem.clock.wall(0).date(), problem.clock.wall(now).date()
    reached = _peaks_until(published, now)

    def carried_over(row: DemandRow) -> DemandRow:
        period = _period_start(row, today)
        paid_kw, later_kw = row.paid_kw(period == _period_start(row, first_day)), row.paid_kw(False)
        above_kw = max(paid_kw, round(reached.get((row.name, period), 0.0), 3))
        return replace(row, above_kw=above_kw, later_above_kw=None if above_kw == later_kw == 0 else later_kw)

    for row in {row.name: row for row in problem.demand}.values():
        if row.above_kw and row.later_above_kw is None and _period_start(row, today) > first_day:
            what = f"A new {row.per} has begun, and '{row.name}' still takes {row.above_kw:g} kW as paid for."
            report.note("Demand", what, "Lower it if that was the peak so far and not your contract.")
    return replace(problem, demand=tuple(map(carried_over, problem.demand)))


def _peaks_until(published: Published, now: int) -> dict[tuple[str, date], float]:
    """By charge and billing period: the highest of the meter's intervals that have ended."""
    meter, length = lay_out_meter(published.problem, now), published.problem.meter_minutes * MINUTE
    kw, kwh = meter.site_kw, Accounts(published.problem, published.plan).load(length).kwh[: len(meter.site_kw)]
    kw[: len(kwh)] += kwh * HOUR / length
    kw[meter.edges[1:] > now] = 0
    return {(charge.name, charge.first_day): float(kw[charge.intervals].max()) for charge in meter.charges}


def _period_start(row: DemandRow, day: date) -> date:
    return {"day": day, "month": day.replace(day=1), "year": day.replace(month=1, day=1)}[row.per]
