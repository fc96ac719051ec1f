"""Problem -> the plain form of its sheets, which reads back as the same problem."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, time, timedelta

from rhfsp_core.files.cells.days import days_text, season_text
from rhfsp_core.files.cells.grid import Cell
from rhfsp_core.files.cells.moments import moment_cell
from rhfsp_core.files.cells.names import folded
from rhfsp_core.files.sheets import vocabulary as known
from rhfsp_core.model.clock import clock_text
from rhfsp_core.model.problem import Job, Problem, Step

Rows = list[list[Cell]]
"""The header first."""


def plain_sheets(problem: Problem) -> dict[str, Rows]:
    """Every sheet, also those without rows. Routes is there only if the jobs are orders."""

    def moment(seconds: int | None) -> Cell:
        return None if seconds is None else moment_cell(problem.clock, seconds)

    def facts(job: Job) -> list[Cell]:
        return [job.family, moment(job.release or None), _as_whole_day(moment(job.due))]

    def clock_times(*seconds: int) -> list[Cell]:
        return [timedelta(seconds=value) for value in seconds]

    everywhere = _unused_word(("all", "any", "*"), (name for m in problem.machines for name in (m.name, m.stage)))
    any_family = _unused_word(("any", "all", "*"), (job.family for job in problem.jobs))
    sheets: list[tuple[known.Sheet, Iterable[list[Cell]]]]
    if problem.routes:
        route_steps = (
            (route.name, *pair)
            for route in problem.routes
            for pair in zip(route.steps, route.hours_per_unit, strict=True)
        )
        sheets = [
            (known.ORDERS, ([job.name, job.route, job.quantity, *facts(job)] for job in problem.jobs)),
            (
                known.ROUTES,
                (
                    [name, step.number, step.stage, step.hours, per_unit, _allowed(step)]
                    for name, step, per_unit in route_steps
                ),
            ),
        ]
    else:
        steps = (
            (job, step, facts(job) if step is job.steps[0] else [None] * 3)
            for job in problem.jobs
            for step in job.steps
        )
        sheets = [
            (
                known.JOBS,
                ([job.name, step.number, step.stage, step.hours, _allowed(step), *rest] for job, step, rest in steps),
            )
        ]
    settings: dict[str, Cell] = {
        "start": problem.clock.start and moment(0),
        "timezone": problem.clock.timezone,
        "currency": problem.currency,
        "idle": problem.idle,
        "deadline": moment(problem.deadline),
        "holidays": "; ".join(day.isoformat() for day in problem.holidays) or None,
    }
    sheets += [
        (
            known.MACHINES,
            (
                [m.name, m.stage, m.speed, m.power_kw, m.idle_kw, "yes" if m.can_pause else "no"]
                for m in problem.machines
            ),
        ),
        (
            known.TARIFF,
            (
                [r.name, days_text(r.days), season_text(r.season), *clock_times(r.start, r.end), r.price]
                for r in problem.tariff
            ),
        ),
        (known.PRICES, ([moment(start), moment(end), price] for start, end, price in problem.prices)),
        (
            known.SHIFTS,
            ([r.target or everywhere, days_text(r.days), *clock_times(r.start, r.end)] for r in problem.shifts),
        ),
        (known.DOWNTIME, ([r.target or everywhere, moment(r.start), moment(r.end)] for r in problem.downtime)),
        (
            known.CHANGEOVERS,
            (
                [r.target or everywhere, r.from_family or any_family, r.to_family or any_family, r.hours]
                for r in problem.changeovers
            ),
        ),
        (known.SETTINGS, ([name, value] for name, value in settings.items())),
    ]
    return {sheet.name: [[column.name for column in sheet.columns], *rows] for sheet, rows in sheets}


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
    return "" if cell is None else f"{cell:.14g}" if isinstance(cell, float) else str(cell)


def _as_whole_day(due: Cell) -> Cell:
    """Due at midnight is what planners call due on the day before."""
    return (due - timedelta(days=1)).date() if isinstance(due, datetime) and due.time() == time() else due


def _unused_word(words: tuple[str, ...], names: Iterable[str | None]) -> str:
    taken = set(map(folded, names))
    return next((word for word in words if word not in taken), words[-1])


def _allowed(step: Step) -> str | None:
    return "; ".join(name if hours is None else f"{name}={hours:.14g}" for name, hours in step.machines) or None
