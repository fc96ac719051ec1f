"""Site and Demand: what the meter sees besides the plan, and what its peaks cost."""

import re
from dataclasses import replace
from functools import partial
from typing import Any, Literal

from rhfsp_core.model import limits
from rhfsp_core.model.clock import Clock
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.problem import DemandRow, SiteRow
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.files.reshaping import lines_of, reshaped
from rhfsp_core.reading.sheets.bill.windows import with_windows
from rhfsp_core.reading.sheets.range_columns import header_row
from rhfsp_core.reading.sheets.rule_rows import rule_rows
from rhfsp_core.workbook.values.cells import Cell, measure
from rhfsp_core.workbook.values.names import folded, shown, words_of
from rhfsp_core.workbook.values.numbers import looks_numeric, unit_in, within
from rhfsp_core.workbook.values.units import DEMAND_PRICE

UNNAMED_CHARGE = "Demand charge"
_PER_POWER = re.compile(r"(?:/|per|pro|je)[ _]?([km]w)a?(?![a-z])")
_BillingPeriod = Literal["day", "month", "year"]
_PERIODS: dict[_BillingPeriod, str] = {
    "day": r"\b(days?|daily|tag|taglich|jour|dia)\b|[日天]",
    "month": r"\b(months?|monthly|mo|monat|monatlich|mois|mes)\b|月",
    "year": r"\b(years?|yearly|yr|annual|annually|annum|jahr|jahrlich|ano|kw ?a)\b|年",
}


def read_site(table: Table | None, clock: Clock) -> tuple[SiteRow, ...]:
    site = []
    for row, windows in with_windows(rule_rows(table), clock):
        if loads := site_loads(row):
            site += [SiteRow(*window, **loads) for window in windows]
    return tuple(site)


def site_loads(row: Row) -> dict[str, Any]:
    """Empty if the row has a fault, or gives none."""
    loads = {column: row.number(column) for column in ("other_kw", "solar_kw", "limit_kw")}
    loads = {column: kw for column, kw in loads.items() if kw is not None}
    if row.is_sound and not loads:
        row.table.report.note(row.where(), "This row gives no other_kw, solar_kw or limit_kw, so it is not used.")
    return loads if row.is_sound else {}


def with_plain_price_header(grid: Grid) -> Grid:
    """A header such as "Demand charge (EUR/kW/year)" hands its unit and its billing period on to its cells."""
    top = header_row(grid)
    units = {} if top is None else {i: _PER_POWER.search(folded(cell)) for i, cell in enumerate(grid.rows[top])}
    column = next((index for index, unit in units.items() if unit), None)
    if top is None or column is None or (header := folded(grid.cell(top, column))) == "price_per_kw":
        return grid
    unit = f"per {_PER_POWER.findall(header)[-1]} {_period_in(header) or ''}"
    lines = lines_of(grid, range(top, len(grid.rows)))
    lines[0][column] = lines[0][column].reading("price_per_kw")
    for line in lines[1:]:
        if looks_numeric(cell := line[column].cell) and not DEMAND_PRICE.factor(unit_in(cell)):
            line[column] = line[column].reading(
                measure(cell, unit) if isinstance(cell, int | float) else f"{cell} {unit}"
            )
    return reshaped(grid, top, lines)


def read_demand(table: Table | None, clock: Clock) -> tuple[DemandRow, ...]:
    """A charge's later rows may leave its name and its terms empty."""
    demand: list[DemandRow] = []
    firsts: dict[str, tuple[DemandRow, Row]] = {}
    name = ""
    for row, windows in with_windows(rule_rows(table), clock):
        is_continued = name and row.cell("price_per_kw") is None
        name = row.name("name") or (name if is_continued else f"{UNNAMED_CHARGE} {len(firsts) + 1}".removesuffix(" 1"))
        terms = _terms(row, is_first=folded(name) not in firsts)
        first, first_row = firsts.setdefault(folded(name), (replace(DemandRow(name, 0.0), **terms), row))
        for column in (column for column, value in terms.items() if value != getattr(first, column)):
            if first_row.is_sound:
                what = f"The charge {shown(name)} has another '{column}' in {first_row.where(column)}."
                row.fault(column, what, "Make them agree, or give this charge its own name.")
        demand += [replace(first, **window._asdict()) for window in windows]
    return tuple(demand)


def _terms(row: Row, is_first: bool) -> dict[str, Any]:
    table = row.table

    def price(cell: Cell) -> float:
        return within(table.numbers.number(cell, DEMAND_PRICE), 0, limits.MONEY, "price_per_kw")

    terms = {
        "price_per_kw": row.read("price_per_kw", price, required=is_first),
        "per": row.read("per", _billing_period)
        or (_period_in(unit_in(row.cell("price_per_kw"))) if is_first else None),
        "above_kw": row.number("above_kw"),
        "share": row.read("share", partial(_share, table)),
        "later_above_kw": row.number("later_above_kw"),
    }
    return {column: value for column, value in terms.items() if value is not None}


def _share(table: Table, cell: Cell) -> float:
    is_percent = "%" in f"{cell} {table.grid.cell(table.header.row, table.columns['share'])}" and isinstance(cell, str)
    share = table.numbers.number(str(cell).replace("%", "").strip()) / 100 if is_percent else table.numbers.number(cell)
    if not 0 <= share <= 1:
        raise UnreadableError(f"{shown(cell)} is not a share.", "Write a quarter as 0.25 or as 25%.")
    return share


def _period_in(text: Cell) -> _BillingPeriod | None:
    return next((period for period, words in _PERIODS.items() if re.search(words, words_of(text))), None)


def _billing_period(cell: Cell) -> _BillingPeriod:
    if re.search(r"\d", str(cell)) or not (period := _period_in(cell)):
        raise UnreadableError(f"{shown(cell)} is not a billing period.", "Use day, month or year.")
    return period
