"""Problem -> the plain form of its sheets, which reads back as the same problem."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta

from rhfsp_core.model.clock import clock_text
from rhfsp_core.model.problem import DemandRow, Job, Problem, Shift, SiteRow, Step, TariffRow, recipes_in
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.days import days_text, season_text
from rhfsp_core.workbook.values.moments import moment_cell
from rhfsp_core.workbook.values.names import folded

Rows = list[list[Cell]]
"""The header first."""


_ADVANCED_SETTINGS = (
    "lateness_allowance",
    "change_hours",
    "change_cost",
    "meter_minutes",
    "feed_in_price",
    "add_tariff_to_prices",
)


def plain_sheets(problem: Problem, in_full: bool = False) -> dict[str, Rows]:
    """Advanced sheets, columns and settings are there if used, or `in_full`. Routes is there if the jobs are orders."""
    writer = _Writer(problem, in_full)
    jobs = {known.ORDERS: writer.orders, known.ROUTES: writer.routes} if problem.routes else {known.JOBS: writer.jobs}
    sheets = jobs | {
        known.MACHINES: writer.machines,
        known.TARIFF: writer.tariff,
        known.PRICES: writer.prices,
        known.SHIFTS: writer.shifts,
        known.DOWNTIME: writer.downtime,
        known.CHANGEOVERS: writer.changeovers,
        known.STATUS: writer.status,
        known.SITE: writer.site,
        known.FORECAST: writer.forecast,
        known.DEMAND: writer.demand,
        known.SETTINGS: writer.settings,
    }
    filled = {sheet: list(rows()) for sheet, rows in sheets.items()}
    return {
        sheet.name: _with_header(sheet, rows, in_full)
        for sheet, rows in filled.items()
        if rows or in_full or sheet not in known.ADVANCED_SHEETS
    }


def _with_header(sheet: known.Sheet, rows: Rows, in_full: bool) -> Rows:
    kept = [
        index
        for index, column in enumerate(sheet.columns)
        if in_full or not column.advanced or any(row[index] is not None for row in rows)
    ]
    return [[sheet.columns[index].name for index in kept], *([row[index] for index in kept] for row in rows)]


class _Writer:
    """Each method gives a sheet's rows, in the order of its columns in the vocabulary."""

    def __init__(self, problem: Problem, in_full: bool) -> None:
        self._problem, self._in_full = problem, in_full
        targets = (name for machine in problem.machines for name in (machine.name, machine.stage))
        self._everywhere = _unused_word(("all", "any", "*"), targets)
        self._any_family = _unused_word(("any", "all", "*"), recipes_in(problem.jobs))

    def jobs(self) -> Iterator[list[Cell]]:
        for job in self._problem.jobs:
            for step in job.steps:
                facts = self._facts(job) if step is job.steps[0] else [None] * 3
                more = _advanced_facts(job) if step is job.steps[0] else [None] * 3
                yield [job.name, step.number, step.stage, step.hours, _allowed(step), *facts, *_rules(step), *more]

    def orders(self) -> Iterator[list[Cell]]:
        for job in self._problem.jobs:
            yield [job.name, job.route, job.quantity, *self._facts(job), *_advanced_facts(job)]

    def routes(self) -> Iterator[list[Cell]]:
        for route in self._problem.routes:
            for step, per_unit in zip(route.steps, route.hours_per_unit, strict=True):
                yield [route.name, step.number, step.stage, step.hours, per_unit, _allowed(step), *_rules(step)]

    def machines(self) -> Iterator[list[Cell]]:
        for each in self._problem.machines:
            advanced = (each.batch_capacity, each.off_after, each.warm_up or None, each.warm_up_kw)
            yield [each.name, each.stage, each.speed, each.power_kw, each.idle_kw, _yes(each.can_pause), *advanced]

    def tariff(self) -> Iterator[list[Cell]]:
        for row in self._problem.tariff:
            yield [row.name, *_window(row), row.price]

    def prices(self) -> Iterator[list[Cell]]:
        for start, end, price in self._problem.prices:
            yield [self._moment(start), self._moment(end), price]

    def shifts(self) -> Iterator[list[Cell]]:
        for row in self._problem.shifts:
            yield [row.target or self._everywhere, days_text(row.days), *_clock_times(row)]

    def downtime(self) -> Iterator[list[Cell]]:
        for row in self._problem.downtime:
            yield [row.target or self._everywhere, self._moment(row.start), self._moment(row.end)]

    def changeovers(self) -> Iterator[list[Cell]]:
        for row in self._problem.changeovers:
            families = (row.from_family or self._any_family, row.to_family or self._any_family)
            yield [row.target or self._everywhere, *families, row.hours]

    def status(self) -> Iterator[list[Cell]]:
        for row in (*self._problem.status, *self._problem.withdrawn):
            yield [row.job, row.step, row.status, row.machine, self._moment(row.start), self._moment(row.end)]

    def site(self) -> Iterator[list[Cell]]:
        for row in self._problem.site:
            yield [*_window(row), row.other_kw, row.solar_kw, row.limit_kw]

    def forecast(self) -> Iterator[list[Cell]]:
        for row in self._problem.forecast:
            yield [self._moment(row.start), self._moment(row.end), row.other_kw, row.solar_kw, row.limit_kw]

    def demand(self) -> Iterator[list[Cell]]:
        for row in self._problem.demand:
            yield [row.name, row.price_per_kw, *_window(row), row.per, row.above_kw, row.share, row.later_above_kw]

    def settings(self) -> Iterator[list[Cell]]:
        problem = self._problem
        yield ["start", problem.clock.start and self._moment(0)]
        yield ["timezone", problem.clock.timezone]
        yield ["currency", problem.currency]
        yield ["idle", problem.idle]
        yield ["deadline", self._moment(problem.deadline)]
        yield ["holidays", "; ".join(day.isoformat() for day in problem.holidays) or None]
        for name in _ADVANCED_SETTINGS:
            if (value := getattr(problem, name)) != getattr(Problem, name) or self._in_full:
                yield [name, _yes(value) if isinstance(value, bool) else value]

    def _facts(self, job: Job) -> list[Cell]:
        return [job.family, self._moment(job.release or None), _as_whole_day(self._moment(job.due))]

    def _moment(self, seconds: int | None) -> Cell:
        return None if seconds is None else moment_cell(self._problem.clock, seconds)


def as_understood(problem: Problem) -> dict[str, list[dict[str, object]]]:
    """The problem for `rhfsp check`: the same whichever files and layout it came in."""
    sheets = plain_sheets(replace(problem, routes=()))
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


def _rules(step: Step) -> list[Cell]:
    return [step.min_wait or None, step.max_wait, step.wait_from, step.recipe, step.power_kw]


def _advanced_facts(job: Job) -> list[Cell]:
    """`next_step` stays empty, since Status says the same."""
    return [*(None if value == 1 else value for value in (job.lateness_weight, job.batch_places)), None]


def _yes(value: bool) -> str:
    return "yes" if value else "no"


def _window(row: TariffRow | SiteRow | DemandRow) -> list[Cell]:
    return [days_text(row.days), season_text(row.season), *_clock_times(row)]


def _clock_times(row: Shift | TariffRow | SiteRow | DemandRow) -> list[Cell]:
    return [timedelta(seconds=row.start), timedelta(seconds=row.end)]


def _as_whole_day(due: Cell) -> Cell:
    """Due at midnight is what planners call due on the day before."""
    return (due - timedelta(days=1)).date() if isinstance(due, datetime) and due.time() == time() else due


def _unused_word(words: tuple[str, ...], names: Iterable[str | None]) -> str:
    taken = set(map(folded, names))
    return next((word for word in words if word not in taken), words[-1])


def _allowed(step: Step) -> str | None:
    return "; ".join(name if hours is None else f"{name}={hours:.14g}" for name, hours in step.machines) or None
