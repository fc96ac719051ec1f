"""Fresh files laid over an advanced problem: orders, work in process, dispatch lists filled in, prices, forecasts."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from sys import maxsize
from typing import NamedTuple, TypeVar

from rhfsp_core.model.calendar import merged, parts_within
from rhfsp_core.model.clock import MINUTE, Clock
from rhfsp_core.model.errors import InputError, Question
from rhfsp_core.model.problem import DatedCarbon, DatedPrice, Delivery, ForecastRow, Problem
from rhfsp_core.model.routes import summed
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid, Source
from rhfsp_core.reading.progress.actuals import DispatchLists
from rhfsp_core.reading.progress.lists import gives_places, is_list, read_list
from rhfsp_core.reading.progress.sighting import Sighting
from rhfsp_core.reading.progress.usable import supply_lists, usable_grids
from rhfsp_core.reading.reader import grids_in, read_sheets
from rhfsp_core.reading.replacing_sheets import read_over, read_plain, sheets_in
from rhfsp_core.replanning.advance.overlaps import whole_of
from rhfsp_core.replanning.advance.shifting import moved_to
from rhfsp_core.replanning.changes.facts import Breakdown, Facts
from rhfsp_core.replanning.changes.orders import completed, with_jobs
from rhfsp_core.replanning.imports.exported import dispatch_lists
from rhfsp_core.report.wording import counted
from rhfsp_core.workbook.plain_form import plain_sheets

_HOUR_ZERO = Question(
    "hours-from", "The file gives moments as hours. From when do they count?", ("now", "the published plan's start")
)
Dated = TypeVar("Dated", DatedCarbon, DatedPrice, ForecastRow)


class Fresh(NamedTuple):
    facts: Facts
    listed: frozenset[str] = frozenset()
    has_all_orders: bool = False
    """Whether a job that is not listed is gone. A list of work in process leaves out what has not begun."""

    @property
    def unlisted(self) -> set[str]:
        names = (job.name for job in self.facts.problem.jobs if self.listed)
        return {name for name in names if whole_of(name) not in self.listed}


@dataclass(frozen=True)
class Files:
    """An event, whose notes the planner has seen. It is read again whenever "now" changes."""

    sources: tuple[Source, ...]
    answers: dict[str, str]
    drops_unlisted: bool = False
    summary: str = ""

    @cached_property
    def _grids(self) -> list[Grid]:
        return grids_in(self.sources, Report(self.answers))

    def enter(self, facts: Facts, _: Report) -> None:
        fresh = read_fresh(facts, self._grids, Report(self.answers))
        vars(facts).update(vars(fresh.facts))
        facts.unlisted |= fresh.unlisted if self.drops_unlisted else set()

    def text(self, _: Clock) -> str:
        return f"{', '.join(source.name for source in self.sources)}: {self.summary}."


@dataclass(frozen=True, eq=False)
class Actuals:
    """An event: the Dispatch sheet of the export that is being replanned."""

    lists: DispatchLists

    def enter(self, facts: Facts, report: Report) -> None:
        facts.see(self.lists.sightings(facts.problem, report))

    def text(self, _: Clock) -> str:
        return f"The dispatch lists give the actual times of {counted(len(self.lists.filled), 'step')}."


def read_fresh(facts: Facts, grids: Sequence[Grid], report: Report) -> Fresh:
    """Returns a copy of the facts, with what the files say."""
    facts, clock = facts.copy(), facts.problem.clock
    if lists := dispatch_lists(grids):
        if not lists.filled:
            report.note(lists.grid.title, "No actual start or end is filled in.")
        Actuals(lists).enter(facts, report)
        grids = [grid for grid in grids if grid.file != lists.grid.file]
        if not grids:
            return Fresh(facts)
    hour_zeros = dict(zip(_HOUR_ZERO.options, (0, clock.seconds(facts.published_clock.origin)), strict=True))
    if (own := _own_start(clock, grids, report)) is not None:
        return _read_from(own, facts, grids, report, is_old=own < 0)
    answer = report.answers.get(_HOUR_ZERO.key, "")
    fresh = _read_from(hour_zeros.get(answer, 0), facts, grids, report)
    if answer not in hour_zeros and (earlier := min(hour_zeros.values())):
        with suppress(InputError):
            other = _read_from(earlier, facts, grids, Report(report.answers)).facts
            other.problem = replace(other.problem, tariff=fresh.facts.problem.tariff)
            if other != fresh.facts:
                report.fault(
                    grids[0].file, "It gives moments as hours since the start.", "Say which start.", _HOUR_ZERO
                )
    report.raise_faults()
    return fresh


def _own_start(clock: Clock, grids: Sequence[Grid], report: Report) -> int | None:
    """Returns the start of a whole workbook, if the grids are one."""
    if {"Jobs", "Machines", "Settings"} <= sheets_in(grids, report):
        with suppress(InputError):
            if start := read_sheets(grids, Report(report.answers)).clock.start:
                return clock.seconds(start.replace(tzinfo=clock.zone))
    return None


def _read_from(hour_zero: int, facts: Facts, grids: Sequence[Grid], report: Report, is_old: bool = False) -> Fresh:
    """`is_old` is for a whole workbook that starts before now."""
    facts = facts.copy()
    supplies = supply_lists(facts.problem, grids, report)
    for is_stock in dict.fromkeys(supplies.values()):
        _enter_supplies(facts, hour_zero, [grid for grid in supplies if supplies[grid] == is_stock], is_stock, report)
    grids = [grid for grid in grids if grid not in supplies]
    lists = [grid for grid in grids if is_list(facts.problem, grid, report)]
    sheets = [grid for grid in grids if grid not in lists]
    if not lists and not sheets_in(sheets, report, facts.problem):
        lists, sheets = [grid for grid in sheets if any(map(any, grid.rows))][:1], []
    elif sheets_in(sheets, report, facts.problem) & {"Jobs", "Routes"}:
        # Beside their steps, a list of orders is one half of Jobs.
        halves = [grid for grid in lists if not gives_places(grid, report)]
        lists, sheets = [grid for grid in lists if grid not in halves], [*sheets, *halves]
    listed, sightings, has_all_orders = set[str](), list[Sighting](), False
    if sheets := usable_grids(sheets, report):
        kinds = sheets_in(sheets, report, facts.problem)
        read = read_beside(facts.problem, hour_zero, sheets, report)
        if "Materials" in kinds and is_old:
            report.note("Materials", "Its stock is that of its own start, so only its deliveries are used.")
            read = replace(read, materials=tuple(row for row in read.materials if row.at > 0))
        _enter_dated(facts, read, kinds)
        if kinds & {"Jobs", "Routes"}:
            jobs, first_steps = completed(read, facts.problem)
            whole = {job.order for job in jobs}
            facts.problem, has_all_orders = with_jobs(facts.problem, jobs, read.routes, whole), "Jobs" in kinds
            listed |= {job.name for job in jobs if has_all_orders}
            sightings += [Sighting(sheets[0].file, job, step, "next") for job, step in first_steps.items()]
    for grid in lists:
        jobs, seen, is_work_in_process, redivided, cancelled = read_list(facts.problem, grid, hour_zero, report)
        for name in cancelled:
            facts.cancelled.setdefault(name, "go ahead")
        facts.problem, has_all_orders = (
            with_jobs(facts.problem, jobs, (), redivided),
            has_all_orders or not is_work_in_process,
        )
        listed, sightings = listed | {job.name for job in jobs}, sightings + seen
    facts.see(sightings)
    facts.unlisted -= listed
    return Fresh(facts, frozenset(listed), has_all_orders)


def read_beside(problem: Problem, hour_zero: int, sheets: Sequence[Grid], report: Report) -> Problem:
    """Reads the sheets in place of the problem's own. Their hours count from `hour_zero`, in seconds from now."""
    return moved_to(read_over(_without_progress(problem, hour_zero, report), sheets, report), -hour_zero)


def _without_progress(problem: Problem, hour_zero: int, report: Report) -> Problem:
    """Returns the shop that fresh files are read with, and tells the report that they are only a part of it."""
    report.other_jobs = [name for job in problem.jobs for name in dict.fromkeys((job.name, job.order))]
    return moved_to(replace(problem, status=(), withdrawn=(), deadline=None, upkeep=()), hour_zero)


def _enter_dated(facts: Facts, read: Problem, kinds: set[str]) -> None:
    """New dated prices and forecasts replace the old only where they reach. Downtime and absences add up."""
    problem = facts.problem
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
        known = {*problem.downtime, *(each.downtime for each in facts.breakdowns)}
        facts.breakdowns += [Breakdown(row, "resumes") for row in dict.fromkeys(read.downtime) if row not in known]
    if "Absence" in kinds:
        new = (row for row in read.absences if row not in problem.absences)
        problem = replace(problem, absences=(*problem.absences, *new))
    if "Upkeep" in kinds:
        tasks = {(task.name, task.machine): task for task in problem.upkeep}
        for task in (task for task in read.upkeep if task.end > 0):
            old = tasks.get((task.name, task.machine), task)
            tasks[task.name, task.machine] = replace(task, planned_start=old.planned_start)
        problem = replace(problem, upkeep=tuple(tasks.values()))
    if "Materials" in kinds:
        problem = _with_materials(facts, problem, read)
    facts.problem = problem


def _enter_supplies(facts: Facts, hour_zero: int, grids: Sequence[Grid], is_stock: bool, report: Report) -> None:
    """A list of open purchase orders has all that is still to come. One that is overdue is taken to come at once."""
    problem = facts.problem
    shop = plain_sheets(_without_progress(replace(problem, materials=()), hour_zero, report))
    rows = moved_to(read_plain(shop, report, grids), -hour_zero).materials
    if is_stock:
        _count_stock(facts, rows)
    else:
        coming = (replace(row, at=max(MINUTE, row.at)) for row in rows)
        facts.problem = replace(problem, materials=(*(row for row in problem.materials if row.at <= 0), *coming))


def _count_stock(facts: Facts, rows: Sequence[Delivery]) -> None:
    facts.stock |= dict(summed((row.material, row.quantity) for row in rows))


def _with_materials(facts: Facts, problem: Problem, read: Problem) -> Problem:
    """A material's stock, and its deliveries to come, are each replaced if the sheet gives any."""
    _count_stock(facts, [row for row in read.materials if row.at <= 0])
    coming = [row for row in read.materials if row.at > 0]
    replaced = {row.material for row in coming}
    kept = (row for row in problem.materials if row.at <= 0 or row.material not in replaced)
    return replace(problem, materials=(*kept, *coming))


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
