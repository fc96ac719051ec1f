"""Site, Forecast and Demand: what the meter sees besides the plan, and what its peaks cost."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal

from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, Clock
from rhfsp_core.model.problem import DemandRow, ForecastRow, Season, SiteRow
from rhfsp_core.reading.cells.days import days_of, season_of
from rhfsp_core.reading.cells.grid import Cell
from rhfsp_core.reading.cells.moments import MomentReader, require_start
from rhfsp_core.reading.cells.names import folded, shown, words_of
from rhfsp_core.reading.faults_and_notes import UnreadableError
from rhfsp_core.reading.sheets.plant_rules import next_days, rule_rows, weekly_period
from rhfsp_core.reading.sheets.table import Row, Table

_PERIODS: dict[str, Literal["day", "month", "year"]] = {"day": "day", "month": "month", "year": "year"}


def read_site(table: Table | None, clock: Clock) -> tuple[SiteRow, ...]:
    read = [(row, SiteRow(**_window(row, clock), **_loads(row))) for row in rule_rows(table)]
    return tuple(site for row, site in read if row.is_sound)


def read_forecast(table: Table | None, moments: MomentReader) -> tuple[ForecastRow, ...]:
    def moment(row: Row, column: str, cell: Cell) -> int:
        return moments.moment(cell, row.table.numbers, row.table.factor(column), end_of_day=column == "to")

    forecast = []
    for row in table if table and table.check_columns() else ():
        start, end = (row.read(column, partial(moment, row, column), required=True) or 0 for column in ("from", "to"))
        if row.is_sound and end <= start:
            row.fault("to", "The period does not end after it starts.", "Correct 'from' or 'to'.")
        loads = _loads(row)
        if row.is_sound:
            forecast.append(ForecastRow(start, end, **loads))
    return tuple(forecast)


def read_demand(table: Table | None, clock: Clock) -> tuple[DemandRow, ...]:
    """A charge's later rows may leave its terms empty."""
    demand: list[DemandRow] = []
    firsts: dict[str, tuple[DemandRow, Row]] = {}
    for row in rule_rows(table):
        name, window = row.name("name", required=True) or "", _window(row, clock)
        terms: dict[str, Any] = {
            "price_per_kw": row.number("price_per_kw", 0, limits.MONEY, required=folded(name) not in firsts),
            "per": row.read("per", _billing_period),
            "above_kw": row.number("above_kw", 0, limits.POWER_KW),
            "share": row.number("share", 0, 1),
            "later_above_kw": row.number("later_above_kw", 0, limits.POWER_KW),
        }
        terms = {column: value for column, value in terms.items() if value is not None}
        if not row.is_sound:
            continue
        first, first_row = firsts.get(folded(name)) or firsts.setdefault(folded(name), (DemandRow(name, **terms), row))
        for column in (column for column, value in terms.items() if value != getattr(first, column)):
            what = f"Row {first_row.index + 1} gives another '{column}' for the charge {shown(name)}."
            row.fault(column, what, "Make them agree, or give this charge its own name.")
        demand.append(replace(first, **window))
    return tuple(demand)


def _window(row: Row, clock: Clock) -> dict[str, Any]:
    """Without `from` and `to`, the whole day."""

    def dated_days(cell: Cell) -> tuple[int, ...]:
        if days := days_of(cell):
            require_start(clock, "This row names days of the week")
        return days

    def dated_season(cell: Cell) -> Season | None:
        if season := season_of(cell):
            require_start(clock, "This row names a season")
        return season

    if row.cell("from") is None and row.cell("to") is None:
        start, end, days = 0, DAY, row.read("days", dated_days) or ()
    else:
        start, end, days = weekly_period(row, clock, DAY)
    start, days = (0, next_days(days)) if start == DAY else (start, days)
    return {"start": start, "end": end, "days": days, "season": row.read("season", dated_season)}


def _loads(row: Row) -> dict[str, Any]:
    return {column: row.number(column, 0, limits.POWER_KW) for column in ("other_kw", "solar_kw", "limit_kw")}


def _billing_period(cell: Cell) -> Literal["day", "month", "year"]:
    if words_of(cell) not in _PERIODS:
        raise UnreadableError(f"{shown(cell)} is not a billing period.", "Use day, month or year.")
    return _PERIODS[words_of(cell)]
