"""Settings."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any, Literal, NamedTuple

from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, Clock, occurrences
from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.columns.table import Table
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.sheets.declared import share_in
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.moments import START, MomentReader, require_start, require_timezone, unclear_time_error
from rhfsp_core.workbook.values.names import KnownNames, name_of, refuse_error_value, shown, words_of, yes_or_no
from rhfsp_core.workbook.values.numbers import NumberReader, within
from rhfsp_core.workbook.values.zones import named_zone
from rhfsp_core.workbook.vocabulary import SETTING_ROWS, Column, Kind

_SETTINGS = {setting.name: setting for setting in sorted(SETTING_ROWS, key=lambda each: each.name != "timezone")}
"""In the order of reading: the start needs the time zone, and any other may need the start."""
_NAMES = {
    spelling: name
    for name, setting in _SETTINGS.items()
    for spelling in (words_of(name), *filter(None, setting.synonyms.split(",")))
}
_WHICH_PASS = Question("start-pass", "The start occurs twice that night. Which one is meant?", ("first", "second"))


class _Entry(NamedTuple):
    where: str
    value: Cell


def read_settings(table: Table | None, date_order: str | None, report: Report) -> Problem:
    """A problem that has nothing but its settings. An answer named after a setting overrides the sheet."""
    entries: dict[str, list[_Entry]] = {name: [] for name in _SETTINGS}
    for name, entry in _entries(table, report) if table else ():
        if entries[name] and name != "holidays":
            report.fault(entry.where, f"'{name}' is set twice.", "Keep one of the two rows.")
        entries[name].append(entry)
    entries |= {name: [_Entry(name, report.answers[name])] for name in _SETTINGS if report.answers.get(name)}
    for name, default in (report.implied | report.defaults).items():
        if not entries[name]:
            entries[name] = [_Entry(name, default)]
            report.note(
                "Settings", f"No {name} is given, so {default} was taken.", "", START if name == "start" else None
            )
    settings = Problem((), ())
    grid = table.grid if table else Grid("", None, [])
    for name, (where, value) in [(setting, entry) for setting in _SETTINGS for entry in entries[setting]]:
        before = settings
        if name == "start":
            # This stands in if the start is bad, so that it is not also reported as missing.
            settings = replace(before, clock=replace(before.clock, start=before.clock.wall(0)))
        with report.at(where):
            refuse_error_value(value)
            read = _value(_SETTINGS[name], value, before, grid.number_reader([value], report), date_order, report)
            settings = replace(before, **{_SETTINGS[name].field: read})
    return settings


def _value(
    setting: Column, cell: Cell, so_far: Problem, numbers: NumberReader, date_order: str | None, report: Report
) -> Any:
    match setting.name:
        case "timezone":
            return Clock(timezone=named_zone(cell).key)
        case "start":
            return _started(so_far.clock, cell, date_order, report)
        case "idle":
            return _idle_rule(cell)
        case "deadline":
            return _deadline(MomentReader(so_far.clock, date_order).moment(cell, numbers))
        case "meter_minutes":
            return _meter_minutes(numbers.number(cell))
        case "holidays":
            require_start(so_far.clock, "Holidays are dates")
            return tuple(sorted({*so_far.holidays, *_dates(cell, date_order)}))
    if setting.kind is Kind.SHARE:
        return share_in(cell, numbers, setting)
    if setting.is_number:
        return within(numbers.hours(cell) if setting.dimension else numbers.number(cell), *setting.bounds, setting.name)
    return yes_or_no(cell) if setting.kind is Kind.YES_OR_NO else name_of(cell)


def _entries(table: Table, report: Report) -> Iterator[tuple[str, _Entry]]:
    grid, header, known = table.grid, table.header, KnownNames(_SETTINGS, "setting", "Settings")
    if header.missing:
        # The header is often left out: then names stand in the first column that is filled.
        names = min(
            next(index for index, cell in enumerate(row) if cell is not None)
            for row in grid.rows
            if any(cell is not None for cell in row)
        )
        values, first_row = names + 1, 0
    else:
        names, values, first_row = header.columns["setting"], header.columns["value"], header.row + 1
    name = None
    for row in range(first_row, len(grid.rows)):
        label, value = grid.cell(row, names), grid.cell(row, values)
        name = _NAMES.get(words_of(label)) if label is not None or name != "holidays" else name
        further = [cell for cell in grid.rows[row][values + 1 :] if stamp_of(cell)] if name == "holidays" else []
        if name:
            yield from ((name, _Entry(grid.where(row, values), cell)) for cell in (value, *further) if cell is not None)
        elif value is not None and (nearest := known.nearest(label, 0.7)):
            report.fault(grid.where(row, names), f"{shown(label)} is not a setting.", f"Did you mean '{nearest}'?")
        elif label is not None or value is not None:
            report.note(grid.where(row, names), f"{shown(label)} is not a setting, and is not used.")


def _started(clock: Clock, value: Cell, date_order: str | None, report: Report) -> Clock:
    if not (stamp := stamp_of(value)):
        remedy = "Format the cell as a date." if isinstance(value, int | float) else "Write it as 2027-01-31 06:00."
        raise UnreadableError(f"The start, {shown(value)}, is not a date.", remedy, START)
    wall = stamp.wall(date_order)
    clock = replace(clock, start=wall)
    if stamp.offset:
        require_timezone(clock, "The start carries a time zone")
        local = wall.replace(tzinfo=stamp.offset).astimezone(clock.zone)
        return replace(clock, start=local.replace(tzinfo=None, fold=0), second_pass=bool(local.fold))
    count, answer = len(occurrences(wall, clock.zone)), report.answers.get(_WHICH_PASS.key)
    if count == 0 or (count == 2 and answer not in _WHICH_PASS.options):
        raise unclear_time_error(wall, clock, _WHICH_PASS)
    return replace(clock, second_pass=count == 2 and answer == "second")


def _idle_rule(value: Cell) -> Literal["between", "always"]:
    if words_of(value) not in ("between", "always"):
        raise UnreadableError(f"{shown(value)} is not an idle rule.", "Use between or always.")
    return "always" if words_of(value) == "always" else "between"


def _meter_minutes(minutes: float) -> int:
    if minutes not in limits.METER_MINUTES:
        raise UnreadableError(f"A meter does not record every {minutes:g} minutes.", "Use 15, 30 or 60.")
    return int(minutes)


def _deadline(seconds: int) -> int:
    if not 0 < seconds <= limits.HORIZON_DAYS * DAY:
        raise UnreadableError(
            f"The deadline must be after the start, by {limits.HORIZON_DAYS:,} days at most.", "Correct it."
        )
    return seconds


def _dates(value: Cell, date_order: str | None) -> Iterator[date]:
    parts = re.split(r"[;\n]|,(?! ?\d{4}\s*(?:[,;\n]|$))", value) if isinstance(value, str) else [value]
    for part in filter(None, (part.strip() if isinstance(part, str) else part for part in parts)):
        if not (stamp := stamp_of(part)):
            raise UnreadableError(f"{shown(part)} is not a date.", "List holidays as 2027-01-01; 2027-05-01.")
        yield stamp.wall(date_order).date()
