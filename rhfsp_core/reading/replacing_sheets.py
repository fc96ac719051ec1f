"""Reading a problem again with some of its sheets replaced or edited."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rhfsp_core.model.problem import ForecastRow, Problem
from rhfsp_core.model.routes import materials_used
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.reader import read_sheets
from rhfsp_core.reading.recognition.matching import recognise
from rhfsp_core.reading.recognition.material_lists import may_be_supply
from rhfsp_core.reading.series.load_columns import IN_WORDS
from rhfsp_core.reading.sheets.bill.forecast import is_export
from rhfsp_core.workbook.plain_form import Rows, plain_sheets
from rhfsp_core.workbook.vocabulary.of_erp import STOCK


def read_plain(sheets: Mapping[str, Rows], report: Report, more: Sequence[Grid] = ()) -> Problem:
    return read_sheets([*more, *(Grid("", name, rows) for name, rows in sheets.items() if len(rows) > 1)], report)


def sheets_in(grids: Sequence[Grid], report: Report, beside: Problem | None = None) -> set[str]:
    """Stock, Purchases and Bill of materials are among them. `beside` is the problem that they would be read over."""
    found = recognise(grids, Report(report.answers), materials_used(beside) if beside else ())
    dated = {"Prices": found.price_grids, "Forecast": found.forecast_grids, "Carbon": found.carbon_grids}
    lists = {match.name for match in found.material_lists}
    lists |= {STOCK.name} if not beside and any(map(may_be_supply, found.unused)) else set()
    return {*found.tables, *lists, *(name for name, some in dated.items() if some)}


def sheets_replaced(problem: Problem, grids: Sequence[Grid], report: Report) -> set[str]:
    """Those of the grids' kinds. A new tariff also displaces the dated prices, which would hide it."""
    sheets = sheets_in(grids, report, problem)
    is_hidden = "Tariff" in sheets and problem.prices and not problem.add_tariff_to_prices
    return sheets | {"Prices"} if is_hidden else sheets


def read_over(problem: Problem, grids: Sequence[Grid], report: Report) -> Problem:
    replaced = sheets_replaced(problem, grids, report)
    kept = {name: rows for name, rows in plain_sheets(problem).items() if name not in replaced}
    new = read_plain(kept, report, grids)
    return with_rest_of_forecast(new, problem, grids, report) if "Forecast" in replaced else new


def with_rest_of_forecast(new: Problem, old: Problem, grids: Sequence[Grid], report: Report) -> Problem:
    """Where the grids' forecasts are a meter's exports, what they do not measure stays as it was."""
    if all(map(is_export, recognise(grids, Report(report.answers)).forecast_grids)):
        return replace(new, forecast=(*_not_replaced(old.forecast, new.forecast), *new.forecast))
    return new


def _not_replaced(old: Sequence[ForecastRow], new: Sequence[ForecastRow]) -> list[ForecastRow]:
    """An inverter's export replaces the solar of Forecast, but neither its other load nor its limits."""
    given: dict[str, Any] = {name: None for name in IN_WORDS if any(getattr(row, name) is not None for row in new)}
    rows = (replace(row, **given) for row in old)
    return [row for row in rows if row != ForecastRow(row.start, row.end)]
