"""Problem -> the plain form of its sheets, which reads back as the same problem."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta

from rhfsp_core.model.clock import clock_text
from rhfsp_core.model.problem import Job, Problem, Shift, Step, TariffRow
from rhfsp_core.reading.cells.days import days_text, season_text
from rhfsp_core.reading.cells.grid import Cell
from rhfsp_core.reading.cells.moments import moment_cell
from rhfsp_core.reading.cells.names import folded
from rhfsp_core.reading.sheets import vocabulary as known

Rows = list[list[Cell]]
"""The header first."""


def plain_sheets(problem: Problem) -> dict[str, Rows]:
    """Every sheet, also those without rows. Routes is there only if the jobs are orders."""
    writer = _Writer(problem)
    jobs = {known.ORDERS: writer.orders, known.ROUTES: writer.routes} if problem.routes else {known.JOBS: writer.jobs}
    sheets = jobs | {
        known.MACHINES: writer.machines,
        known.TARIFF: writer.tariff,
        known.PRICES: writer.prices,
        known.SHIFTS: writer.shifts,
        known.DOWNTIME: writer.downtime,
        known.CHANGEOVERS: writer.changeovers,
        known.SETTINGS: writer.settings,
    }
    return {sheet.name: [[column.name for column in sheet.columns], *rows()] for sheet, rows in sheets.items()}


class _Writer:
    """Each method gives a sheet's rows, in the order of its columns in the vocabulary."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        targets = (name for machine in problem.machines for name in (machine.name, machine.stage))
        self._everywhere = _unused_word(("all", "any", "*"), targets)
        self._any_family = _unused_word(("any", "all", "*"), (job.family for job in problem.jobs))

    def jobs(self) -> Iterator[list[Cell]]:
        for job in self._problem.jobs:
            for step in job.steps:
                facts = self._facts(job) if step is job.steps[0] else [None] * 3
                yield [job.name, step.number, step.stage, step.hours, _allowed(step), *facts]

    def orders(self) -> Iterator[list[Cell]]:
        for job in self._problem.jobs:
            yield [job.name, job.route, job.quantity, *self._facts(job)]

    def routes(self) -> Iterator[list[Cell]]:
        for route in self._problem.routes:
            for step, per_unit in zip(route.steps, route.hours_per_unit, strict=True):
                yield [route.name, step.number, step.stage, step.hours, per_unit, _allowed(step)]

    def machines(self) -> Iterator[list[Cell]]:
        for each in self._problem.machines:
            yield [each.name, each.stage, each.speed, each.power_kw, each.idle_kw, "yes" if each.can_pause else "no"]

    def tariff(self) -> Iterator[list[Cell]]:
        for row in self._problem.tariff:
            yield [row.name, days_text(row.days), season_text(row.season), *_clock_times(row), row.price]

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

    def settings(self) -> Iterator[list[Cell]]:
        problem = self._problem
        yield ["start", problem.clock.start and self._moment(0)]
        yield ["timezone", problem.clock.timezone]
        yield ["currency", problem.currency]
        yield ["idle", problem.idle]
        yield ["deadline", self._moment(problem.deadline)]
        yield ["holidays", "; ".join(day.isoformat() for day in problem.holidays) or None]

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


def _clock_times(row: Shift | TariffRow) -> list[Cell]:
    return [timedelta(seconds=row.start), timedelta(seconds=row.end)]


def _as_whole_day(due: Cell) -> Cell:
    """Due at midnight is what planners call due on the day before."""
    return (due - timedelta(days=1)).date() if isinstance(due, datetime) and due.time() == time() else due


def _unused_word(words: tuple[str, ...], names: Iterable[str | None]) -> str:
    taken = set(map(folded, names))
    return next((word for word in words if word not in taken), words[-1])


def _allowed(step: Step) -> str | None:
    return "; ".join(name if hours is None else f"{name}={hours:.14g}" for name, hours in step.machines) or None
