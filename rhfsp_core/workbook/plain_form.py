"""Problem -> the plain form of its sheets, which reads back as the same problem."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from rhfsp_core.model.clock import clock_text
from rhfsp_core.model.problem import Job, Problem, Route, Step, recipes_in
from rhfsp_core.model.routes import own_links
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.days import days_text, season_text
from rhfsp_core.workbook.values.lists import amounts_text, step_names_text
from rhfsp_core.workbook.values.moments import moment_cell
from rhfsp_core.workbook.values.names import folded
from rhfsp_core.workbook.vocabulary import Column, Kind, Sheet

Rows = list[list[Cell]]
"""The header comes first."""

_Filled = dict[str, Cell]
"""The cells of a row that are not empty, by their column's name."""

_ALWAYS = object()
"""It stands for the default of a column that is written whatever its value."""


def plain_sheets(problem: Problem, in_full: bool = False) -> dict[str, Rows]:
    """Advanced sheets, columns and settings are there if used, or `in_full`. Routes is there if the jobs are orders."""
    writer = CellWriter(problem)
    filled: dict[Sheet, Iterable[_Filled]]
    if problem.routes:
        filled = {known.ORDERS: _orders(problem, writer), known.ROUTES: _routes(problem, writer)}
    else:
        filled = {known.JOBS: _jobs(problem, writer)}
    for sheet in (sheet for sheet in known.SHEETS if sheet.field):
        records = problem.status + problem.withdrawn if sheet is known.STATUS else getattr(problem, sheet.field)
        if records or in_full or not sheet.advanced:
            filled[sheet] = map(writer.rows_of(sheet.record or object, sheet.columns), records)
    filled[known.SETTINGS] = _settings(problem, writer, in_full)
    more = {known.JOBS.name: _info_headers(problem)}
    return {
        sheet.name: _with_header(sheet, list(rows), in_full, more.get(sheet.name, [])) for sheet, rows in filled.items()
    }


class CellWriter:
    """Writes the values of a problem's fields as the cells that read back as them."""

    def __init__(self, problem: Problem) -> None:
        self._clock = problem.clock
        targets = (name for machine in problem.machines for name in (machine.name, machine.stage))
        self._everywhere = _unused_word(("all", "any", "*"), targets)
        self._any_family = _unused_word(("any", "all", "*"), recipes_in(problem.jobs))

    def rows_of(self, kind: type, columns: Iterable[Column]) -> Callable[[object], _Filled]:
        """Return what writes a record's cells. An advanced column and a moment stay empty where it has the default."""
        fields = [
            (
                column,
                column.field,
                getattr(kind, column.field, None) if column.advanced or column.is_moment else _ALWAYS,
            )
            for column in columns
        ]

        def cells(record: object) -> _Filled:
            values = ((column, getattr(record, field), default) for column, field, default in fields)
            written = ((column.name, self.cell(column, value)) for column, value, default in values if value != default)
            return {name: cell for name, cell in written if cell is not None}

        return cells

    def cell(self, column: Column, value: Any) -> Cell:
        if value is None:
            return {Kind.TARGET: self._everywhere, Kind.FAMILY_OR_ANY: self._any_family}.get(column.kind)
        match column.kind:
            case Kind.MOMENT | Kind.END_MOMENT:
                moment = moment_cell(self._clock, value)
                return _as_whole_day(moment) if column.name == "due" else moment
            case Kind.CLOCK_TIME:
                return timedelta(seconds=value)
            case Kind.YES_OR_NO:
                return "yes" if value else "no"
            case Kind.DAYS:
                return days_text(value)
            case Kind.SEASON:
                return season_text(value)
            case Kind.DATES:
                return "; ".join(day.isoformat() for day in value) or None
            case Kind.MACHINES:
                return "; ".join(name if hours is None else f"{name}={hours:.14g}" for name, hours in value) or None
            case Kind.NEEDS | Kind.MATERIALS:
                return amounts_text(value)
            case Kind.STEP_NAMES:
                return step_names_text(value)
            case Kind.DETAILS:
                return "; ".join(f"{header}: {text}" for header, text in value) or None
        return value


def _with_header(sheet: Sheet, rows: list[_Filled], in_full: bool, more: list[str]) -> Rows:
    used = set().union(*rows)
    names = [column.name for column in sheet.columns if in_full or not column.advanced or column.name in used]
    names += [name for name in more if name in used]
    return [[*names], *([row.get(name) for name in names] for row in rows)]


def _columns_for(record: type, sheet: Sheet) -> list[Column]:
    return [column for column in sheet.columns if column.is_kept and (column.record or sheet.record) is record]


def _jobs(problem: Problem, writer: CellWriter) -> Iterator[_Filled]:
    """What holds for the whole job stands on its first row."""
    of_job = writer.rows_of(Job, [*_columns_for(Job, known.JOBS), known.INFO_QUANTITY])
    of_step = writer.rows_of(Step, _columns_for(Step, known.JOBS))
    for job in problem.jobs:
        facts = of_job(job) | _info(job)
        for step in job.steps:
            yield (facts if step is job.steps[0] else {"job": job.name}) | of_step(step) | _label(step)


def _label(step: Step) -> _Filled:
    return {"step": step.label or step.number}


def _info(job: Job) -> _Filled:
    details: _Filled = {f"{known.INFO} {header}": text for header, text in job.details}
    return details | ({known.INFO_ITEM.name: job.item} if job.item else {})


def _info_headers(problem: Problem) -> list[str]:
    headers = in_one_order(tuple(header for header, _ in job.details) for job in problem.jobs)
    return [known.INFO_ITEM.name, known.INFO_QUANTITY.name, *(f"{known.INFO} {header}" for header in headers)]


def in_one_order(rows: Iterable[tuple[str, ...]]) -> list[str]:
    """The headers of all rows, in an order that agrees with each row's own if there is one."""
    orders = dict.fromkeys(rows)
    before: dict[str, list[str]] = {header: [] for headers in orders for header in headers}
    for earlier, later in (pair for headers in orders for pair in pairwise(headers)):
        before[later].append(earlier)
    try:
        return list(TopologicalSorter(before).static_order())
    except CycleError:
        return list(before)


def _orders(problem: Problem, writer: CellWriter) -> Iterator[_Filled]:
    of_job, of_links = writer.rows_of(Job, _columns_for(Job, known.ORDERS)), writer.rows_of(Step, known.LINKS)
    routes = {route.name: route for route in problem.routes}
    for job in problem.jobs:
        links = own_links(job, routes[job.route]) if job.route in routes else {}
        yield of_job(job) | _info(job) | of_links(replace(job.steps[0], **links))


def _routes(problem: Problem, writer: CellWriter) -> Iterator[_Filled]:
    of_step = writer.rows_of(Step, _columns_for(Step, known.ROUTES))
    of_route = writer.rows_of(
        Route, (each for each in _columns_for(Route, known.ROUTES) if each.name != "hours_per_unit")
    )
    for route in problem.routes:
        for step, per_unit in zip(route.steps, route.hours_per_unit, strict=True):
            yield of_route(route) | of_step(step) | _label(step) | {"hours_per_unit": per_unit}


def _settings(problem: Problem, writer: CellWriter, in_full: bool) -> Iterator[_Filled]:
    of_clock: _Filled = {
        "start": problem.clock.start and moment_cell(problem.clock, 0),
        "timezone": problem.clock.timezone,
    }
    for setting in known.SETTING_ROWS:
        value = getattr(problem, setting.field)
        if in_full or not setting.advanced or value != getattr(Problem, setting.field):
            cell = of_clock[setting.name] if setting.name in of_clock else writer.cell(setting, value)
            yield {"setting": setting.name, "value": cell}


def for_planning(problem: Problem) -> Problem:
    """The problem without what only says how it was written: routes, quantities, items, details and labels."""
    bare: dict[str, Any] = {"route": None, "quantity": None, "max_lot": None, "item": None, "details": ()}

    def plain(step: Step, family: str | None) -> Step:
        # A recipe that repeats the job's family says nothing more.
        return replace(step, label=None, recipe=None if step.recipe == family else step.recipe)

    jobs = (replace(job, steps=tuple(plain(step, job.family) for step in job.steps), **bare) for job in problem.jobs)
    return replace(problem, jobs=tuple(jobs), routes=())


def as_understood(problem: Problem) -> dict[str, list[dict[str, object]]]:
    """What is planned, for `rhfsp check`: the same whichever files and layout it came in."""
    sheets = plain_sheets(for_planning(problem))
    return {
        name: [
            {
                str(column): cell_text(cell) if not isinstance(cell, int | float) else cell
                for column, cell in zip(header, row, strict=True)
                if cell is not None
            }
            for row in rows
        ]
        for name, (header, *rows) in sheets.items()
    }


def cell_text(cell: Cell) -> str:
    """Dates and times as a planner would type them."""
    if isinstance(cell, timedelta):
        return clock_text(round(cell.total_seconds()))
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    if isinstance(cell, float):
        return f"{cell:.14g}"
    return "" if cell is None else str(cell)


def _as_whole_day(due: Cell) -> Cell:
    """Due at midnight is what planners call due on the day before."""
    return (due - timedelta(days=1)).date() if isinstance(due, datetime) and due.time() == time() else due


def _unused_word(words: tuple[str, ...], names: Iterable[str | None]) -> str:
    taken = set(map(folded, names))
    return next((word for word in words if word not in taken), words[-1])
