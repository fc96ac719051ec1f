"""Other prices, and not waiting for cheap ones."""

from collections.abc import Sequence
from dataclasses import replace

from rhfsp_core.model.clock import DAY
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import DatedCarbon, DatedPrice, Problem
from rhfsp_core.model.tariff import carbon_periods, price_periods, tariff_slots
from rhfsp_core.reading.columns.headers import NOT_USED
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.replacing_sheets import read_over, sheets_in
from rhfsp_core.studies.scenarios.scenario import Scenario, require_between

_DATED_DAYS = 400


def other_prices(problem: Problem, grids: Sequence[Grid], report: Report) -> Scenario:
    if not {"Tariff", "Prices", "Demand", "Carbon"} & sheets_in(grids, report):
        raise InputError.at(
            grids[0].file,
            "It holds no tariff, prices, carbon or demand charges.",
            "Use the columns from, to and price, or a market's download.",
        )
    other = read_over(problem, grids, report)
    if other.clock != problem.clock and problem.clock.start and other.clock.start != problem.clock.start:
        raise InputError.at(
            grids[0].file, "It has another start than the present data.", "Use a file that holds only the prices."
        )
    bill = ("tariff", "prices", "carbon", "demand", "feed_in_price", "add_tariff_to_prices", "clock")
    used = (table.file for table in report.tables if table.holds.value != NOT_USED)
    files = " and ".join(dict.fromkeys(used)) or grids[0].file
    changed = replace(problem, **{name: getattr(other, name) for name in bill})
    has_own_carbon = any(row.carbon is not None for row in other.tariff) or other.carbon != problem.carbon
    return Scenario(f"Prices from {files}", changed if has_own_carbon else _on_same_grid(changed, problem))


def stretched_tariff(problem: Problem, factor: int) -> Scenario:
    """Table 7 of the paper: every price period lasts `factor` times as long."""
    require_between(factor, 2, 10, "stretch")
    name = f"Tariff periods ×{factor}"
    if problem.prices or any(row.days or row.season for row in problem.tariff):
        periods = price_periods(problem, _DATED_DAYS * DAY // factor)
        prices = tuple(DatedPrice(period.start * factor, period.end * factor, period.price) for period in periods)
        stretched = replace(problem, tariff=(), prices=prices, add_tariff_to_prices=False)
        return Scenario(name, _on_same_grid(stretched, problem))
    rows = []
    for slot in tariff_slots(problem.tariff, problem.clock.wall(0).date(), (), 0):
        row = problem.tariff[slot.rows[0]]
        rows.append(replace(row, start=slot.start * factor, end=slot.end * factor, carbon=None))
    return Scenario(name, _on_same_grid(replace(problem, tariff=tuple(rows)), problem))


def _on_same_grid(changed: Problem, problem: Problem) -> Problem:
    """Other prices make the grid no cleaner, so carbon that stood in the old tariff stays, as dated values."""
    if all(row.carbon is None for row in problem.tariff):
        return changed
    periods = carbon_periods(replace(problem, prices=()), _DATED_DAYS * DAY)
    return replace(changed, carbon=tuple(DatedCarbon(period.start, period.end, period.price) for period in periods))


def without_right_shift(problem: Problem) -> Scenario:
    """Figure 15 of the paper."""
    return Scenario("Without right-shift", problem, right_shift=False)
