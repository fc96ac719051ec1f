"""Dated prices, put on the plant's clock."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from rhfsp_core.model.calendar import merged
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import Question
from rhfsp_core.model.problem import DatedPrice, Problem
from rhfsp_core.reading.columns.headers import find_header
from rhfsp_core.reading.columns.table import Table
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.series.layout import find_layout
from rhfsp_core.reading.series.series import read_series
from rhfsp_core.reading.series.times import usual_lengths
from rhfsp_core.workbook.values.moments import MomentReader, require_start, require_timezone
from rhfsp_core.workbook.vocabulary import PRICES

_LEAVE_OUT, _USE = "leave it out", "use it"


def read_prices(
    grids: Sequence[Grid], moments: MomentReader, currency: str | None, report: Report
) -> tuple[DatedPrice, ...]:
    grids = without_unwanted_hidden(grids, report)
    undated = [grid for grid in grids if not find_layout(grid) and not find_header(grid, PRICES, {}).missing]
    dated, clock = [grid for grid in grids if grid not in undated], moments.clock
    for grid in undated if dated else undated[1:]:
        report.note(grid.title, "It is not used, since another sheet gives the prices.")
    if not dated:
        for grid in undated[:1]:
            grid.report_use(report)
        first = Table(undated[0], find_header(undated[0], PRICES, {}), report) if undated else None
        return tuple(_by_hours(first, moments)) if first else ()
    where = dated[0].title
    with report.at(where):
        require_start(clock, "These prices are dated")
    if not clock.start or not (series := read_series(dated, clock.zone, currency, report)):
        return ()
    if series.states_zone:
        with report.at(where):
            require_timezone(clock, "These prices carry a time zone")
    origin = int(clock.origin.timestamp())
    prices = tuple(DatedPrice(start - origin, end - origin, price) for start, end, price in series.intervals)
    if not prices[0].start <= 0 < prices[-1].end:
        span = f"{clock.wall(prices[0].start):%Y-%m-%d %H:%M} to {clock.wall(prices[-1].end):%Y-%m-%d %H:%M}"
        report.note(
            where, f"The prices run from {span}, which does not include the start.", "Check the start in Settings."
        )
    return prices


def without_unwanted_hidden(grids: Sequence[Grid], report: Report) -> list[Grid]:
    """Dated values override the Tariff or Site that the planner sees, so a hidden sheet of them is asked about."""
    wanted = []
    for grid in grids:
        question = Question(f"hidden-sheet:{grid.sheet}", f"{grid.title} is hidden. Does it count?", (_LEAVE_OUT, _USE))
        answer = report.answers.get(question.key) if grid.hidden else _USE
        if answer == _USE:
            wanted.append(grid)
        elif answer == _LEAVE_OUT:
            report.note(grid.title, "This sheet is hidden, and was left out.", "", question)
        else:
            what = "This sheet is hidden, but its dated values would override what the visible sheets say."
            report.fault(grid.title, what, "Unhide or delete it, or say whether it counts.", question)
    return wanted


def note_hidden_tariff(problem: Problem, report: Report) -> None:
    """A tariff beside a market's prices is often meant as the fees on top of them."""
    question = Question("add_tariff_to_prices", "Is the Tariff a fee on top of the dated prices?", ("no", "yes"))
    if problem.add_tariff_to_prices and not (problem.tariff and problem.prices):
        report.note("Settings", "'add_tariff_to_prices' has no effect without both a Tariff and dated prices.")
    if problem.add_tariff_to_prices or not problem.tariff or report.faults:
        return
    covered = next((end for start, end in merged(price[:2] for price in problem.prices) if start <= 0 < end), 0)
    if covered and covered >= (problem.deadline or least_length(problem)):
        what = f"The dated prices hide the tariff entirely, up to {problem.clock.label(covered)}."
        remedy = "If it holds fees on top of them, set 'add_tariff_to_prices' to yes in Settings."
        report.note("Tariff", what, remedy, question)


def least_length(problem: Problem) -> float:
    """Roughly how long any plan must be, by its longest job and its busiest stage."""
    loads = Counter[str]()
    for operation in problem.operations:
        loads[operation.step.stage] += round(operation.step.hours * HOUR)
    machines = problem.machines
    room = {
        stage: sum(machines[index].speed * (machines[index].batch_capacity or 1) for index in indices)
        for stage, indices in problem.stages.items()
    }
    jobs = (job.release + HOUR * sum(step.hours for step in job.steps) for job in problem.jobs)
    return max([0, *jobs, *(load / room[stage] for stage, load in loads.items())])


def _by_hours(table: Table, moments: MomentReader) -> list[DatedPrice]:
    """A Prices sheet whose moments are hours since the start."""
    entries = {}
    for row in table if table.check_columns() else ():
        start, end = (
            row.read(column, lambda cell: moments.moment(cell, table.numbers), column == "from")
            for column in ("from", "to")
        )
        price = row.number("price")
        if start in entries or (start is not None and end is not None and end <= start):
            row.fault(
                "from",
                "This period is listed twice, or does not end after it starts.",
                "Correct it, or delete the row.",
            )
        elif start is not None:
            entries[start] = (end, price, row)
    starts = sorted(entries)
    for earlier, later in pairwise(starts):
        if (entries[earlier][0] or earlier) > later:
            entries[earlier][2].fault("to", "This period overlaps the next one.", "Correct its end.")
    periods = (
        (start, *entries[start][:2], length) for start, length in zip(starts, usual_lengths(starts), strict=True)
    )
    return [
        DatedPrice(start, start + length if end is None else end, price)
        for start, end, price, length in periods
        if price is not None
    ]
