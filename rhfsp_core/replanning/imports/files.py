"""Fresh files laid over an advanced problem: orders, work in process, dispatch lists filled in, prices, forecasts."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from sys import maxsize
from typing import TypeVar

from rhfsp_core.model.calendar import merged, parts_within
from rhfsp_core.model.clock import Clock
from rhfsp_core.model.errors import InputError, Question
from rhfsp_core.model.problem import DatedCarbon, DatedPrice, ForecastRow, Problem
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.progress.actuals import filled_rows, read_actuals
from rhfsp_core.reading.progress.lists import gives_places, is_list, read_list
from rhfsp_core.reading.progress.sighting import Sighting
from rhfsp_core.reading.progress.usable import usable_grids
from rhfsp_core.reading.reader import read_sheets
from rhfsp_core.reading.replacing_sheets import read_over, sheets_in
from rhfsp_core.replanning.advance.shifting import moved_to
from rhfsp_core.replanning.changes.floor import without_jobs
from rhfsp_core.replanning.changes.orders import completed, with_jobs
from rhfsp_core.replanning.changes.sightings import with_sightings
from rhfsp_core.replanning.imports.exported import export_sheet
from rhfsp_core.report.wording import counted
from rhfsp_core.workbook.values.names import shown

_HOUR_ZERO = Question(
    "hours-from", "The file gives moments as hours. From when do they count?", ("now", "the published plan's start")
)
Dated = TypeVar("Dated", DatedCarbon, DatedPrice, ForecastRow)


@dataclass(frozen=True)
class Fresh:
    problem: Problem
    unlisted: tuple[str, ...] = ()
    """Unfinished jobs that the lists leave out."""
    has_all_orders: bool = False
    """Whether that means they are gone. A list of work in process leaves out what has not begun."""


@dataclass(frozen=True, eq=False)
class Files:
    """An event, whose notes the planner has seen. It is read again whenever "now" changes."""

    grids: Sequence[Grid]
    answers: Mapping[str, str]
    published: Clock
    drops_unlisted: bool = False
    summary: str = ""

    def applied(self, problem: Problem, _: Report) -> Problem:
        fresh = read_fresh(problem, self.published, self.grids, Report(self.answers))
        return without_jobs(fresh.problem, fresh.unlisted) if self.drops_unlisted else fresh.problem

    def text(self, _: Clock) -> str:
        return f"{', '.join(dict.fromkeys(grid.file for grid in self.grids))}: {self.summary}."


@dataclass(frozen=True, eq=False)
class Actuals:
    """An event: the Dispatch sheet of the export that is being replanned."""

    dispatch: Grid

    def applied(self, problem: Problem, report: Report) -> Problem:
        return with_sightings(problem, read_actuals(problem, self.dispatch, report), report)

    def text(self, _: Clock) -> str:
        return f"The dispatch lists give the actual times of {counted(len(list(filled_rows(self.dispatch))), 'step')}."


def read_fresh(problem: Problem, published: Clock, grids: Sequence[Grid], report: Report) -> Fresh:
    """`problem` starts now, and `published` is the clock of the plan that it was advanced from."""
    if dispatch := export_sheet(grids, "Dispatch"):
        if not any(filled_rows(dispatch)):
            report.note(dispatch.title, "No actual start or end is filled in.")
        problem, grids = Actuals(dispatch).applied(problem, report), [g for g in grids if g.file != dispatch.file]
        if not grids:
            return Fresh(problem)
    hour_zeros = dict(zip(_HOUR_ZERO.options, (0, problem.clock.seconds(published.origin)), strict=True))
    if (own := _own_start(problem, grids, report)) is not None:
        return _read_from(own, problem, grids, report)
    answer = report.answers.get(_HOUR_ZERO.key, "")
    fresh = _read_from(hour_zeros.get(answer, 0), problem, grids, report)
    if answer not in hour_zeros and (earlier := min(hour_zeros.values())):
        with suppress(InputError):
            other = _read_from(earlier, problem, grids, Report(report.answers)).problem
            if replace(other, tariff=fresh.problem.tariff) != fresh.problem:
                report.fault(
                    grids[0].file, "It gives moments as hours since the start.", "Say which start.", _HOUR_ZERO
                )
    report.raise_faults()
    return fresh


def _own_start(problem: Problem, grids: Sequence[Grid], report: Report) -> int | None:
    """That of a whole workbook."""
    if {"Jobs", "Machines", "Settings"} <= sheets_in(grids, report):
        with suppress(InputError):
            if start := read_sheets(grids, Report(report.answers)).clock.start:
                return problem.clock.seconds(start.replace(tzinfo=problem.clock.zone))
    return None


def _read_from(hour_zero: int, problem: Problem, grids: Sequence[Grid], report: Report) -> Fresh:
    then = moved_to(replace(problem, status=(), deadline=None), hour_zero)
    lists = [grid for grid in grids if is_list(problem, grid, report)]
    sheets = [grid for grid in grids if grid not in lists]
    if not lists and not sheets_in(sheets, report):
        lists, sheets = [grid for grid in sheets if any(map(any, grid.rows))][:1], []
    elif sheets_in(sheets, report) & {"Jobs", "Routes"}:
        # Beside their steps, a list of orders is one half of Jobs.
        halves = [grid for grid in lists if not gives_places(grid, report)]
        lists, sheets = [grid for grid in lists if grid not in halves], [*sheets, *halves]
    open_before, listed, sightings = _unfinished(problem), set[str](), list[Sighting]()
    has_all_orders = False
    if sheets := usable_grids(sheets, report):
        kinds = sheets_in(sheets, report)
        read = moved_to(read_over(then, sheets, report), -hour_zero)
        problem = _with_dated(problem, read, kinds)
        if kinds & {"Jobs", "Routes"}:
            jobs, first_steps = completed(read.jobs, problem)
            problem, has_all_orders = with_jobs(problem, jobs, read.routes), "Jobs" in kinds
            listed |= {job.name for job in jobs if has_all_orders}
            names = {old.name: new.name for old, new in zip(read.jobs, jobs, strict=True)}
            first_steps |= {names[row.job]: row.step + 1 for row in read.status}
            sightings += [Sighting(sheets[0].file, job, step, "next") for job, step in first_steps.items()]
    for grid in lists:
        jobs, seen, is_work_in_process = read_list(problem, grid, hour_zero, report)
        problem, has_all_orders = with_jobs(problem, jobs, ()), has_all_orders or not is_work_in_process
        listed, sightings = listed | {job.name for job in jobs}, sightings + seen
    problem = with_sightings(problem, sightings, report)
    if finished := sorted(listed - set(_unfinished(problem)) - {each.job for each in sightings}):
        names_shown = ", ".join(map(shown, finished[:10])) + " and more" * (len(finished) > 10)
        what = f"These are listed, but by the plan they are finished, and are not planned again: {names_shown}."
        report.note(grids[0].file, what, "If one is not, say from which step it must be done.")
    return Fresh(problem, tuple(name for name in open_before if listed and name not in listed), has_all_orders)


def _unfinished(problem: Problem) -> list[str]:
    return [problem.jobs[index].name for index in problem.open_jobs]


def _with_dated(problem: Problem, read: Problem, kinds: set[str]) -> Problem:
    """New dated prices and forecasts replace the old only where they reach. Downtime adds up."""
    if "Tariff" in kinds:
        problem = replace(problem, tariff=read.tariff, prices=problem.prices if problem.add_tariff_to_prices else ())
    if "Prices" in kinds:
        problem = replace(problem, prices=tuple(sorted([*_outside(problem.prices, read.prices), *read.prices])))
    if "Forecast" in kinds:
        problem = replace(problem, forecast=(*_old_forecast(problem.forecast, read.forecast), *read.forecast))
    if "Carbon" in kinds:
        carbon = [*_outside(problem.carbon, read.carbon), *read.carbon]
        problem = replace(problem, carbon=tuple(sorted(carbon, key=lambda row: row.start)))
    if "Downtime" in kinds:
        problem = replace(problem, downtime=tuple(dict.fromkeys([*problem.downtime, *read.downtime])))
    return problem


def _old_forecast(old: Sequence[ForecastRow], new: Sequence[ForecastRow]) -> list[ForecastRow]:
    """Column by column: a new forecast of solar leaves that of the other load alone."""
    return [
        ForecastRow(row.start, row.end, **{column: getattr(row, column)})
        for column in ("other_kw", "solar_kw", "limit_kw")
        for row in _outside(*([row for row in rows if getattr(row, column) is not None] for rows in (old, new)))
    ]


def _outside(old: Sequence[Dated], new: Sequence[Dated]) -> list[Dated]:
    edges = [-maxsize, *(edge for span in merged((row.start, row.end) for row in new) for edge in span), maxsize]
    gaps = list(zip(edges[::2], edges[1::2], strict=True))
    parts = ((row, span) for row in old for span in parts_within(gaps, row.start, row.end))
    return [
        row._replace(start=start, end=end) if isinstance(row, DatedPrice) else replace(row, start=start, end=end)
        for row, (start, end) in parts
    ]
