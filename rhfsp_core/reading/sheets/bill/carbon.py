"""Dated carbon intensities: the sheet Carbon, a column of Prices, or a grid operator's download."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from sys import maxsize

from rhfsp_core.model.calendar import complement, merged, parts_within
from rhfsp_core.model.clock import Clock
from rhfsp_core.model.problem import DatedCarbon, Problem
from rhfsp_core.reading.columns.headers import find_header
from rhfsp_core.reading.columns.table import Table
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.series.carbon_column import carbon_entries
from rhfsp_core.reading.series.layout import find_layout
from rhfsp_core.reading.series.loads import keys_for
from rhfsp_core.reading.series.series import layouts_of, series_of
from rhfsp_core.reading.series.times import usual_lengths
from rhfsp_core.reading.sheets.bill.forecast import from_the_past
from rhfsp_core.reading.sheets.bill.prices import least_length, without_unwanted_hidden
from rhfsp_core.workbook.values.moments import MomentReader, require_start, require_timezone
from rhfsp_core.workbook.vocabulary import CARBON


def read_carbon(grids: Sequence[Grid], moments: MomentReader, report: Report) -> tuple[DatedCarbon, ...]:
    """Where two grids give a value, the first counts. A file comes before data that was there already."""
    rows: list[DatedCarbon] = []
    for grid in sorted(without_unwanted_hidden(grids, report), key=lambda grid: not grid.file):
        with report.at(grid.title):
            header = find_header(grid, CARBON, {})
            is_typed = not header.missing and (header.is_plain or not find_layout(grid))
            new = _typed(Table(grid, header, report), moments) if is_typed else _downloaded(grid, moments.clock, report)
            free = complement(merged((row.start, row.end) for row in rows), maxsize)
            rows += [DatedCarbon(*part, row.carbon) for row in new for part in parts_within(free, row.start, row.end)]
    return tuple(sorted(rows, key=lambda row: row.start))


def _typed(table: Table, moments: MomentReader) -> Iterator[DatedCarbon]:
    entries = []
    for row in table:
        start, end = row.moment("from", moments, required=True), row.moment("to", moments, end_of_day=True)
        entries.append((start or 0, end, row.number("carbon"), row))
    entries = sorted((entry for entry in entries if entry[3].is_sound), key=lambda entry: entry[0])
    for (start, end, _, row), (following, *_) in pairwise(entries):
        if following == start or (end or start) > following:
            row.fault("from", "This period overlaps the next one.", "Correct its end, or delete the row.")
    for (start, end, carbon, row), length in zip(entries, usual_lengths([each[0] for each in entries]), strict=True):
        if end is not None and end <= start:
            row.fault("to", "The period does not end after it starts.", "Correct 'from' or 'to'.")
        elif carbon is not None:
            yield DatedCarbon(start, start + length if end is None else end, carbon)


def _downloaded(grid: Grid, clock: Clock, report: Report) -> Iterator[DatedCarbon]:
    require_start(clock, "These carbon intensities are dated")
    keys = keys_for("carbon", grid)
    layouts = layouts_of([grid], keys, report)
    series = series_of(layouts, carbon_entries, clock.zone, report) if layouts else None
    if series is None:
        return
    if series.states_zone:
        require_timezone(clock, "These carbon intensities carry a time zone")
    origin = int(clock.origin.timestamp())
    rows = [DatedCarbon(start - origin, end - origin, carbon) for start, end, carbon in series.intervals]
    yield from from_the_past(rows, clock, grid, keys, report) if rows[-1].end <= 0 else rows


def note_unknown_carbon(problem: Problem, report: Report) -> None:
    remedy = "Give 'carbon' in every row of the Tariff, which applies where no dated value does."
    if problem.carbon_price and not problem.has_carbon:
        report.note("Settings", "'carbon_price' has no effect, since no carbon intensity is given.", remedy)
    if report.faults or not problem.has_carbon:
        return
    if problem.tariff and all(row.carbon is not None for row in problem.tariff):
        return
    known = next((end for start, end in merged((row.start, row.end) for row in problem.carbon) if start == 0), 0)
    if known < (problem.deadline or 2 * least_length(problem)):
        when = f"from {problem.clock.label(known)} on" if known else "at some hours"
        report.note("Carbon", f"No carbon intensity is known {when}, so energy counts as free of it then.", remedy)
