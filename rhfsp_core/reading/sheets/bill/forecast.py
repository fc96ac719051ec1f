"""Forecast: dated loads, typed as a table or exported by a meter or an inverter."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import groupby
from typing import TypeVar

from rhfsp_core.model.calendar import merged, parts_within
from rhfsp_core.model.clock import DAY, Clock
from rhfsp_core.model.errors import Question
from rhfsp_core.model.problem import DatedCarbon, ForecastRow
from rhfsp_core.reading.columns.headers import find_header
from rhfsp_core.reading.columns.table import Table
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.series.layout import find_layout
from rhfsp_core.reading.series.load_columns import IN_WORDS
from rhfsp_core.reading.series.loads import keys_for, read_loads
from rhfsp_core.reading.series.series import Series
from rhfsp_core.reading.series.times import Interval
from rhfsp_core.reading.sheets.bill.prices import without_unwanted_hidden
from rhfsp_core.reading.sheets.bill.site import site_loads
from rhfsp_core.workbook.values.moments import MomentReader, require_start, require_timezone
from rhfsp_core.workbook.values.names import folded
from rhfsp_core.workbook.vocabulary import FORECAST

Dated = TypeVar("Dated", ForecastRow, DatedCarbon)

_WEEK = 7 * DAY
_LEAVE, _MOVE = "leave it where it is", "move it forward by whole weeks"


def read_forecast(grids: Sequence[Grid], moments: MomentReader, report: Report) -> tuple[ForecastRow, ...]:
    sources: dict[str, list[ForecastRow]] = {}
    two_way_meters: list[str] = []
    grids = without_unwanted_hidden(grids, report)
    exports = [grid for grid in grids if is_export(grid)]
    for grid in (grid for grid in grids if grid not in exports):
        grid.report_use(report)
        sources[grid.title] = list(
            _typed_rows(Table(grid, find_header(grid, FORECAST, report.answers), report), moments)
        )
    for _, (first, *more) in groupby(exports, lambda grid: grid.file):
        with report.at(first.title):
            require_start(moments.clock, "These values are dated")
            loads = read_loads([first, *more], moments.clock.zone, report)
            sources[first.title] = _exported_rows(loads, first, moments.clock, report)
            if "other_kw" in loads and "solar_kw" in loads and loads["solar_kw"].is_fed_in:
                two_way_meters.append(first.title)
    for meter in two_way_meters:
        _leave_out_metered_solar(sources, meter, [title for title in sources if title not in two_way_meters], report)
    _note_overlaps(sources, report)
    return tuple(row for rows in sources.values() for row in rows)


def is_export(grid: Grid) -> bool:
    """Unlike an export, a table of ours may hold hours since the start, and rows that overlap."""
    header = find_header(grid, FORECAST, {})
    titles = {folded(grid.cell(header.row, index)) for index in header.columns.values()}
    is_ours = not header.missing and bool(titles & IN_WORDS.keys())
    return not is_ours and (find_layout(grid) is not None or not header.columns.keys() & IN_WORDS.keys())


def _typed_rows(table: Table, moments: MomentReader) -> Iterator[ForecastRow]:
    for row in table if table.check_columns() else ():
        start, end = (row.moment(column, moments, column == "to", required=True) or 0 for column in ("from", "to"))
        if row.is_sound and end <= start:
            row.fault("to", "The period does not end after it starts.", "Correct 'from' or 'to'.")
        if loads := site_loads(row):
            yield ForecastRow(start, end, **loads)


def _exported_rows(read: dict[str, Series], grid: Grid, clock: Clock, report: Report) -> list[ForecastRow]:
    origin, where = int(clock.origin.timestamp()), grid.title
    loads: dict[tuple[int, int], dict[str, float]] = {}
    for name, series in read.items():
        if series.states_zone:
            require_timezone(clock, "These values carry a time zone")
        for (start, end, _), values in zip(
            series.intervals, _unsigned(name, series.intervals, where, report), strict=True
        ):
            loads.setdefault((start - origin, end - origin), {}).update(values)
    rows = [ForecastRow(start, end, **values) for (start, end), values in sorted(loads.items())]
    if rows and rows[-1].end <= 0:
        rows = from_the_past(rows, clock, grid, keys_for("forecast", grid), report)
    return [row for row in rows if row.end > 0]


def _unsigned(name: str, intervals: list[Interval], where: str, report: Report) -> list[dict[str, float]]:
    """Some meters count what is generated as negative, and an inverter draws a little at night."""
    values = [each.value for each in intervals]
    if name == "other_kw" and min(values, default=0) < 0:
        what = "Where the load is negative, the site feeds in, and that was read as solar."
        report.note(where, what, "Such a meter has solar taken off already, so do not give solar as well.")
        return [{name: max(0.0, value), "solar_kw": max(0.0, -value)} for value in values]
    sign = -1 if name == "solar_kw" and sum(values) < 0 else 1
    return [{name: max(0.0, sign * value)} for value in values]


def from_the_past(rows: list[Dated], clock: Clock, grid: Grid, keys: str, report: Report) -> list[Dated]:
    """Offer to move rows that end before the start, since last week is the usual forecast of the next."""
    question = Question(keys.format("past"), f"{grid.title} ends before the plan starts.", (_LEAVE, _MOVE))
    span = f"It runs from {clock.wall(rows[0].start):%Y-%m-%d} to {clock.wall(rows[-1].end - 1):%Y-%m-%d}"
    if report.answers.get(question.key) != _MOVE:
        what = f"{span}, before the plan starts, so it has no effect."
        report.note(grid.title, what, "Move it forward by whole weeks to use it as a forecast.", question)
        return []
    weeks = max(1, (clock.wall(0) - clock.wall(rows[0].start)).days // 7)
    weeks += rows[-1].end + weeks * _WEEK <= 0

    def moved(moment: int) -> int:
        return clock.seconds((clock.wall(moment).replace(fold=0) + timedelta(weeks=weeks)).replace(tzinfo=clock.zone))

    report.note(
        grid.title, f"{span}, and was moved forward by {weeks} weeks.".replace(" 1 weeks", " a week"), "", question
    )
    result: list[Dated] = []
    for row in rows:
        # An hour that the clock repeats or skips in either week must not count twice.
        start = max(moved(row.start), result[-1].end) if result else moved(row.start)
        if start < (end := moved(row.end - 1) + 1):
            result.append(replace(row, start=start, end=end))
    return result


def _leave_out_metered_solar(
    sources: dict[str, list[ForecastRow]], meter: str, others: list[str], report: Report
) -> None:
    """A meter that counts both ways has solar taken off already, so an inverter's figures would count twice."""
    metered = merged((row.start, row.end) for row in sources[meter])
    for title in others:
        rows = [
            replace(row, solar_kw=None) if any(parts_within(metered, row.start, row.end)) else row
            for row in sources[title]
        ]
        if rows != sources[title]:
            report.note(title, f"Its solar is not used where {meter} has values, since that meter includes it.")
            sources[title] = [row for row in rows if row != ForecastRow(row.start, row.end)]


def _note_overlaps(sources: dict[str, list[ForecastRow]], report: Report) -> None:
    for name in ("other_kw", "solar_kw"):
        spans: dict[str, tuple[int, int]] = {}
        for title, rows in sources.items():
            if given := [row for row in rows if getattr(row, name) is not None]:
                start, end = min(row.start for row in given), max(row.end for row in given)
                for other in (other for other, span in spans.items() if start < span[1] and span[0] < end):
                    what = f"Where it overlaps {other}, their values for {IN_WORDS[name]} add up."
                    report.note(title, what, "If both come from one meter, keep one.")
                spans[title] = start, end
