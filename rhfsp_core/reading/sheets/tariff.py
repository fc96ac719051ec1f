"""The Tariff, with its check for gaps and overlaps."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, MONTH_NAMES, WEEKDAY_NAMES, Clock, clock_text
from rhfsp_core.model.problem import HOLIDAY, Season, TariffRow
from rhfsp_core.model.tariff import cycle_length, tariff_slots
from rhfsp_core.reading.cells.days import days_text, season_of
from rhfsp_core.reading.cells.grid import Cell
from rhfsp_core.reading.cells.moments import require_start
from rhfsp_core.reading.prices.levels import note_unusual_level
from rhfsp_core.reading.sheets.plant_rules import next_days, rule_rows, weekly_period
from rhfsp_core.reading.sheets.table import Row, Table


def read_tariff(
    table: Table | None, clock: Clock, holidays: Sequence[date], currency: str | None
) -> tuple[TariffRow, ...]:
    def dated_season(cell: Cell) -> Season | None:
        if season := season_of(cell):
            require_start(clock, "This row names a season")
        return season

    rows, tariff, all_placed = rule_rows(table), [], True
    for row in rows:
        start, end, days = weekly_period(row, clock, limits.HORIZON_DAYS * DAY)
        season = row.read("season", dated_season)
        all_placed = all_placed and row.is_sound
        price = row.number("price", -limits.PRICE_PER_KWH, limits.PRICE_PER_KWH, required=True)
        tariff.append(TariffRow(start, end, price or 0.0, row.name("name"), days, season))
    cycle = cycle_length(tariff)
    for row in (row for row, period in zip(rows, tariff, strict=True) if period.start > cycle):
        row.fault("from", f"It is later than the end of the tariff's cycle, {clock_text(cycle)}.", "Correct the time.")
        all_placed = False
    tariff = [replace(row, start=0, days=next_days(row.days)) if row.start == cycle else row for row in tariff]
    if table and tariff and all_placed:
        _check_coverage(table, rows, tariff, clock, holidays)
        note_unusual_level([row.price for row in tariff], currency, table.grid.title, "unit:Tariff.price", table.report)
    return tuple(tariff)


def _check_coverage(
    table: Table, rows: list[Row], tariff: list[TariffRow], clock: Clock, holidays: Sequence[date]
) -> None:
    """Try every day that a plan could reach, and name each kind of gap or overlap once."""
    first_day, cycle = clock.wall(0).date(), cycle_length(tariff)
    varies = any(row.days or row.season for row in tariff)
    days_by_kind = defaultdict[tuple[str, tuple[int, ...]], list[date]](list)
    until = (limits.HORIZON_DAYS + 2) * DAY if varies else 0
    for start, end, claims in tariff_slots(tariff, first_day, holidays, until):
        if len({tariff[index].price for index in claims}) != 1 and all(rows[index].is_sound for index in claims):
            hours = f"{clock_text(start % cycle)} to {clock_text(start % cycle + end - start)}"
            days_by_kind[hours, claims].append(first_day + timedelta(days=start // DAY))
    hint = ""
    if any(row.days and row.end <= row.start for row in tariff):
        hint = " A row that runs past midnight goes by the day on which it starts."
    for (hours, claims), days in days_by_kind.items():
        when = f"from {hours} on {_days_in_words(days, holidays)}" if varies else f"from {hours}"
        if claims:
            numbers = " and ".join(str(rows[index].index + 1) for index in claims[:5])
            what = f"Rows {numbers} give different prices {when}."
            table.report.fault(rows[claims[-1]].where("from"), what, f"Shorten one of them.{hint}")
        else:
            remedy = f"Add a row for these hours, or lengthen one.{hint}"
            table.report.fault(table.grid.title, f"There is no price {when}.", remedy)


def _days_in_words(days: list[date], holidays: Sequence[date]) -> str:
    first = days[0]
    kinds = tuple(sorted({HOLIDAY if day in holidays else day.weekday() for day in days}))
    dated = f"{WEEKDAY_NAMES[first.weekday()]} {first.day} {MONTH_NAMES[first.month - 1]} {first.year}"
    return dated if len(days) == 1 else f"{days_text(kinds)}, first on {dated}"
