"""Other prices, and not waiting for cheap ones."""

from collections.abc import Sequence
from dataclasses import replace

from rhfsp_core.model.clock import DAY
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import DatedPrice, Problem
from rhfsp_core.model.tariff import price_periods, tariff_slots
from rhfsp_core.reading.columns.headers import NOT_USED
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.replacing_sheets import read_over, sheets_in
from rhfsp_core.studies.scenarios.scenario import Scenario, require_between

_STRETCHED_DAYS = 400


def other_prices(problem: Problem, grids: Sequence[Grid], report: Report) -> Scenario:
    if not {"Tariff", "Prices", "Demand"} & sheets_in(grids, report):
        raise InputError.at(
            grids[0].file,
            "It holds no tariff, prices or demand charges.",
            "Use the columns from, to and price, or a market's download.",
        )
    other = read_over(problem, grids, report)
    if other.clock != problem.clock and problem.clock.start and other.clock.start != problem.clock.start:
        raise InputError.at(
            grids[0].file, "It has another start than the present data.", "Use a file that holds only the prices."
        )
    bill = ("tariff", "prices", "demand", "feed_in_price", "add_tariff_to_prices", "clock")
    used = (table.file for table in report.tables if table.holds.value != NOT_USED)
    files = " and ".join(dict.fromkeys(used)) or grids[0].file
    return Scenario(f"Prices from {files}", replace(problem, **{name: getattr(other, name) for name in bill}))


def stretched_tariff(problem: Problem, factor: int) -> Scenario:
    """Table 7 of the paper: every price period lasts `factor` times as long."""
    require_between(factor, 2, 10, "stretch")
    name = f"Tariff periods ×{factor}"
    if problem.prices or any(row.days or row.season for row in problem.tariff):
        periods = price_periods(problem, _STRETCHED_DAYS * DAY // factor)
        prices = tuple(DatedPrice(period.start * factor, period.end * factor, period.price) for period in periods)
        return Scenario(name, replace(problem, tariff=(), prices=prices, add_tariff_to_prices=False))
    rows = []
    for slot in tariff_slots(problem.tariff, problem.clock.wall(0).date(), (), 0):
        row = problem.tariff[slot.rows[0]]
        rows.append(replace(row, start=slot.start * factor, end=slot.end * factor))
    return Scenario(name, replace(problem, tariff=tuple(rows)))


def without_right_shift(problem: Problem) -> Scenario:
    """Figure 15 of the paper."""
    return Scenario("Without right-shift", problem, right_shift=False)
