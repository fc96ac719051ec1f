"""The Tariff, with its check for gaps and overlaps."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from rhfsp_core.model import limits
from rhfsp_core.model.calendar import Span, complement
from rhfsp_core.model.clock import DAY, MONTH_NAMES, WEEKDAY_NAMES, Clock, clock_text
from rhfsp_core.model.errors import Fault
from rhfsp_core.model.problem import HOLIDAY, TariffRow
from rhfsp_core.model.tariff import cycle_length, tariff_slots
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.series.levels import note_unusual_level
from rhfsp_core.reading.sheets.bill.windows import read_windows
from rhfsp_core.reading.sheets.rule_rows import rule_rows
from rhfsp_core.workbook.values.days import WHOLE_YEAR, days_text, next_days
from rhfsp_core.workbook.values.time_ranges import means_other_hours
from rhfsp_core.workbook.values.zones import zone_named_in

_WEEK = tuple(range(7))


class _Period(NamedTuple):
    terms: TariffRow
    row: Row


def read_tariff(
    table: Table | None, clock: Clock, holidays: Sequence[date], currency: str | None
) -> tuple[TariffRow, ...]:
    rows = rule_rows(table)
    windows = read_windows(rows, clock, limits.HORIZON_DAYS * DAY, _is_the_rest)
    all_placed, periods = all(row.is_sound for row in rows), []
    for row, own in zip(rows, windows, strict=True):
        price = row.number("price", required=True) or 0.0
        name, carbon = row.name("name"), row.number("carbon")
        periods += [
            _Period(TariffRow(start, end, price, name, days, season, carbon), row) for start, end, days, season in own
        ]
    cycle = cycle_length([terms for terms, _ in periods])
    for row in (row for terms, row in periods if terms.start > cycle):
        row.fault("from", f"It is later than the end of the tariff's cycle, {clock_text(cycle)}.", "Correct the time.")
        all_placed = False
    periods = [
        _Period(replace(terms, start=0, days=next_days(terms.days)) if terms.start == cycle else terms, row)
        for terms, row in periods
    ]
    if not (table and periods and all_placed):
        return tuple(terms for terms, _ in periods)
    readings = [_with_other_hours_filled(reading) for reading in _readings_of_whole_year(periods)]
    faults = [list(_gaps_and_overlaps(table, reading, clock, holidays)) for reading in readings]
    best = min(range(len(readings)), key=lambda index: bool(faults[index]))
    for fault in faults[best]:
        table.report.fault(fault.where, fault.what, fault.remedy)
    prices = [terms.price for terms, _ in periods]
    note_unusual_level(prices, currency, table.grid.title, "unit:Tariff.price", table.report)
    _note_other_zone(table, clock)
    return tuple(terms for terms, _ in readings[best])


def _is_the_rest(row: Row) -> bool:
    return means_other_hours(row.cell("name") if row.cell("from") is None else row.cell("from"))


def _readings_of_whole_year(periods: list[_Period]) -> Iterator[list[_Period]]:
    """Beside shorter seasons, Jan-Dec is the base that they override. It may itself override rows without a season."""
    seasons = {terms.season for terms, _ in periods}
    if WHOLE_YEAR in seasons and seasons - {WHOLE_YEAR, None}:
        yield [
            _Period(replace(terms, season=None) if terms.season == WHOLE_YEAR else terms, row) for terms, row in periods
        ]
    yield periods


def _with_other_hours_filled(periods: list[_Period]) -> list[_Period]:
    """ "All other hours" becomes rows for exactly what the rows of its season leave free."""
    stated = [terms for terms, row in periods if not _is_the_rest(row)]
    every_day = (*_WEEK, HOLIDAY) if any(HOLIDAY in terms.days for terms, _ in periods) else _WEEK
    result = []
    for terms, row in periods:
        if not _is_the_rest(row):
            result.append(_Period(terms, row))
            continue
        rivals = [other for other in stated if other.season in (None, WHOLE_YEAR, terms.season)]
        narrower = {
            day for other, _ in periods if other not in stated and other.season == terms.season for day in other.days
        }
        days_by_hours = defaultdict[tuple[Span, ...], list[int]](list)
        for day in terms.days or [day for day in every_day if day not in narrower]:
            days_by_hours[tuple(complement(_hours_taken(rivals, day), DAY))].append(day)
        for hours, days in days_by_hours.items():
            own = () if tuple(days) == every_day and not any(other.days for other in rivals) else tuple(days)
            result += [_Period(replace(terms, start=start, end=end, days=own), row) for start, end in hours]
    return result


def _hours_taken(tariff: Sequence[TariffRow], day: int) -> Iterator[Span]:
    for row in tariff:
        if not row.days or day in row.days:
            yield row.start, row.end if row.end > row.start else DAY
        if row.end <= row.start and (not row.days or (day - 1) % 7 in row.days):
            yield 0, row.end


def _gaps_and_overlaps(table: Table, periods: list[_Period], clock: Clock, holidays: Sequence[date]) -> Iterator[Fault]:
    """Try every day that a plan could reach, and name each kind of gap or overlap once."""
    tariff, rows = [terms for terms, _ in periods], [row for _, row in periods]
    first_day, cycle = clock.wall(0).date(), cycle_length(tariff)
    varies = any(row.days or row.season for row in tariff)
    days_by_kind = defaultdict[tuple[str, tuple[int, ...]], list[date]](list)
    until = (limits.HORIZON_DAYS + 2) * DAY if varies else 0
    for start, end, claims in tariff_slots(tariff, first_day, holidays, until):
        if len({(tariff[index].price, tariff[index].carbon) for index in claims}) != 1 and all(
            rows[index].is_sound for index in claims
        ):
            hours = f"{clock_text(start % cycle)} to {clock_text(start % cycle + end - start)}"
            days_by_kind[hours, claims].append(first_day + timedelta(days=start // DAY))
    hint = ""
    if any(row.days and row.end <= row.start for row in tariff):
        hint = " A row that runs past midnight goes by the day on which it starts."
    for (hours, claims), days in days_by_kind.items():
        when = f"from {hours} on {_days_in_words(days, holidays)}" if varies else f"from {hours}"
        if claims:
            numbers = " and ".join(str(table.grid.place(rows[index].index)[0] + 1) for index in claims[:5])
            differing = "prices" if len({tariff[index].price for index in claims}) > 1 else "carbon"
            what = f"Rows {numbers} give different {differing} {when}."
            yield Fault(rows[claims[-1]].where("from"), what, f"Shorten one of them.{hint}")
        else:
            remedy = f"Add a row for these hours, or lengthen one.{hint}"
            yield Fault(table.grid.title, f"There is no price {when}.", remedy)


def _days_in_words(days: list[date], holidays: Sequence[date]) -> str:
    first = days[0]
    kinds = tuple(sorted({HOLIDAY if day in holidays else day.weekday() for day in days}))
    dated = f"{WEEKDAY_NAMES[first.weekday()]} {first.day} {MONTH_NAMES[first.month - 1]} {first.year}"
    return dated if len(days) == 1 else f"{days_text(kinds)}, first on {dated}"


def _note_other_zone(table: Table, clock: Clock) -> None:
    """Hours that repeat on another clock than the plant's cannot be expressed."""
    cells = (cell for row in table.grid.rows[: table.header.row + 2] for cell in row if isinstance(cell, str))
    zone = zone_named_in(" | ".join(cells), is_prose=True)
    if zone and clock.timezone and clock.origin.astimezone(zone).utcoffset() != clock.local(0).utcoffset():
        what = f"Its hours are said to be in {zone}, but were read on the plant's clock, {clock.timezone}."
        table.report.note(table.grid.title, what, "Move them to the plant's own hours.")
