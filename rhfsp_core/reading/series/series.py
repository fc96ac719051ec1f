"""A series of prices, or of a meter's values, from any number of sheets or files."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from itertools import pairwise
from typing import NamedTuple

from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.errors import InputError, Question, UnreadableError
from rhfsp_core.reading.as_read import SeriesAsRead
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.series.entries import start_or_end
from rhfsp_core.reading.series.header_words import says_end
from rhfsp_core.reading.series.layout import PriceLayout, find_layout, stamps_in
from rhfsp_core.reading.series.levels import note_unusual_level
from rhfsp_core.reading.series.markets import conventions_of
from rhfsp_core.reading.series.price_column import UNIT, price_entries
from rhfsp_core.reading.series.times import (
    Entry,
    Interval,
    counted_through_clock_changes,
    intervals_of,
    usual_lengths,
)
from rhfsp_core.workbook.values.dates import DATE_ORDER, evident_order
from rhfsp_core.workbook.values.names import first_few, folded
from rhfsp_core.workbook.values.numbers import PLAIN_NUMBERS
from rhfsp_core.workbook.values.time_ranges import slot_number, time_range
from rhfsp_core.workbook.values.zones import fixed_zone, named_zone, zone_named_in, zone_names

# Day and month the wrong way round put about a month between two days.
_LONGEST_LIKELY_GAP = 20 * DAY


class Series(NamedTuple):
    intervals: list[Interval]
    zone: tzinfo
    states_zone: bool
    """False where the times were taken to be on the plant's clock."""
    stamps_end: bool
    is_fed_in: bool = False
    """Whether it is what the site gives to the grid, and so only the solar that is left over."""


def read_series(
    grids: Sequence[Grid], plant_zone: tzinfo | None, currency: str | None, report: Report
) -> Series | None:
    """Prices per kWh, or None if there is a fault."""
    layouts = layouts_of(grids, "price-{}", report)
    if not layouts or not (series := series_of(layouts, price_entries, plant_zone, report)):
        return None
    hint, where = f"{currency or ''} {' '.join(layouts[0].headers)}", layouts[0].grid.title
    note_unusual_level([interval.value for interval in series.intervals], hint, where, UNIT.key, report)
    if gaps := gaps_in_words(series):
        remedy = "The Tariff applies then, unless it only adds fees. Without a price, every machine counts as off."
        report.note(where, f"No price is known {gaps}.", remedy)
    return series


def layouts_of(grids: Sequence[Grid], keys: str, report: Report) -> list[PriceLayout]:
    layouts = {grid: find_layout(grid, report.answers) for grid in grids}
    if not any(layouts.values()):
        remedy = (
            "Use a column of dates and times, or hours under a title that names their day, and a column of values."
            " If dates show as numbers such as 46448, format them as dates in Excel."
        )
        report.fault(grids[0].title, "No dates with values beside them were found.", remedy)
        return []
    for grid in (grid for grid, layout in layouts.items() if not layout):
        report.note(grid.title, "It holds no dated values, and is not used.")
    found = [replace(layout, keys=keys) for layout in layouts.values() if layout]
    # A sheet may be read twice: for its prices, and for its carbon.
    report.series = {layout.grid.title: _with_its_times(layout) for layout in found} | report.series
    return found


def _with_its_times(layout: PriceLayout) -> SeriesAsRead:
    meanings = {
        layout.start_column: "date and time" if layout.has_times else "date",
        layout.end_column: "end of the period",
        layout.clock_column: "time of day",
        layout.slot_column: "number of the hour or slot",
        layout.part_column: "part of the hour",
        layout.zone_column: "time zone",
    }
    return SeriesAsRead(
        [layout.label(index) for index in range(len(layout.sample))],
        list(map(first_few, layout.sample)),
        {index: meaning for index, meaning in meanings.items() if index is not None},
    )


def series_of(
    layouts: list[PriceLayout],
    entries_of: Callable[[PriceLayout, Report], list[Entry]],
    plant_zone: tzinfo | None,
    report: Report,
) -> Series | None:
    """None if there is a fault. `plant_zone` stands in where neither the file nor the planner names a zone."""
    faults_before, entries = len(report.faults), []
    for layout in layouts:
        layout.grid.report_use(report)
        with report.at(layout.grid.title):
            entries += _with_own_zone(entries_of(layout, report), layout, layouts[0], report)
    with report.at(layouts[0].grid.title):
        stated = _stated_zone(layouts[0], report)
        has_offsets = bool(entries) and all(entry.start.offset for entry in entries)
        if entries and not (stated or has_offsets or plant_zone):
            prompt = f"In which time zone are the times of {layouts[0].grid.title}?"
            question = Question(layouts[0].keys.format("timezone"), prompt, tuple(zone_names()))
            raise UnreadableError("The times name no time zone.", "Say which it is, such as Europe/Berlin.", question)
        if len(report.faults) > faults_before or (report.faults and not entries):
            return None
        zone = stated or plant_zone or (entries[0].start.offset if entries else None) or UTC
        if not (intervals := _best_reading(layouts, entries, zone, report) if entries else []):
            raise UnreadableError("No value has been published for any of its times.", "Download the file again.")
        stamps_end = layouts[0].slot_column is not None or _stamps_mark_ends(layouts[0], entries, report)
        if layouts[0].slot_column is None and _file_says_ends(layouts[0], entries) is None:
            report.series[layouts[0].grid.title].settle(start_or_end(layouts[0]), "end" if stamps_end else "start")
        return Series(intervals, zone, bool(stated or has_offsets), stamps_end)
    return None


def _with_own_zone(entries: list[Entry], layout: PriceLayout, first: PriceLayout, report: Report) -> list[Entry]:
    """For a further file on another clock than the first."""
    if layout is first or (zone := _stated_zone(layout, report)) in (None, _stated_zone(first, report)):
        return entries
    return [each._replace(start=each.start._replace(offset=each.start.offset or zone), end=None) for each in entries]


def _stated_zone(layout: PriceLayout, report: Report) -> tzinfo | None:
    """The nearest to the times counts. An answer comes before the title, which may be about something else."""
    headers = [layout.headers[index] for index in reversed(layout.time_columns)]
    beside = [] if layout.zone_column is None else sorted(set(map(str, layout.sample[layout.zone_column])))
    if in_file := next(filter(None, map(zone_named_in, (*headers, " ".join(beside)))), None):
        return in_file
    if usual := conventions_of(layout).zone:
        return usual
    if answer := report.answers.get(layout.keys.format("timezone")):
        return (fixed_zone(folded(answer)) if set(answer) & set("+-") else None) or named_zone(answer)
    if re.search(r"\blocal|\blokal|ortszeit", folded(" ".join(headers))):
        return None
    about = (*(layout.headers[index] for index in layout.value_columns), layout.captions, layout.grid.sheet or "")
    return next(filter(None, (zone_named_in(text, is_prose=True) for text in about)), None)


def _best_reading(layouts: list[PriceLayout], entries: list[Entry], zone: tzinfo, report: Report) -> list[Interval]:
    """Where day and month could be either way round, only one way may make an unbroken, possible series."""
    layout, answer = layouts[0], report.answers.get(DATE_ORDER.key)
    is_open = any(entry.start.order is None and entry.start.first != entry.start.second for entry in entries)
    cells = (entry.grid.cell(entry.row, layout.start_column) for entry in entries)
    settled = evident_order(cells) if is_open else DATE_ORDER.options[0]
    settled = settled or conventions_of(layout).date_order or (answer if answer in DATE_ORDER.options else None)
    readings, failures = [], []
    for order in [settled] if settled else DATE_ORDER.options:
        try:
            readings.append(_intervals(layout, entries, zone, order, report))
        except InputError as error:
            failures.append(error)
    if not readings:
        raise failures[0]
    unbroken = list(filter(_is_unbroken, readings))
    if len(readings) > 1 and len(unbroken) != 1:
        raise UnreadableError("In its dates, either number could be the day.", "Say which comes first.", DATE_ORDER)
    return (unbroken or readings)[0]


def _is_unbroken(intervals: list[Interval]) -> bool:
    """Where rows give their ends, the break is not a gap, but one long period among short ones."""
    lengths = [each.end - each.start for each in intervals] or [0]
    has_gap = any(later.start - earlier.end >= _LONGEST_LIKELY_GAP for earlier, later in pairwise(intervals))
    return not has_gap and (max(lengths) < _LONGEST_LIKELY_GAP or min(lengths) > HOUR)


def _intervals(layout: PriceLayout, entries: list[Entry], zone: tzinfo, order: str, report: Report) -> list[Interval]:
    if layout.slot_column is not None:
        return intervals_of(counted_through_clock_changes(entries, zone, order), zone, order, False)
    if not _stamps_mark_ends(layout, entries, report):
        return intervals_of(entries, zone, order, False)
    # Around a clock change, an end is given either as the instant itself or as the label of a wall-clock period.
    if layout.has_bare_hours or max(entry.start.seconds or 0 for entry in entries) > DAY:
        starts = [
            entry._replace(start=entry.start._replace(seconds=(entry.start.seconds or 0) - HOUR)) for entry in entries
        ]
        return intervals_of(counted_through_clock_changes(starts, zone, order), zone, order, False)
    try:
        return intervals_of(entries, zone, order, True)
    except InputError:
        walls = sorted({int(entry.start.wall(order).replace(tzinfo=UTC).timestamp()) for entry in entries})
        return intervals_of(entries, zone, order, True, label_step=min(usual_lengths(walls)))


def _stamps_mark_ends(layout: PriceLayout, entries: list[Entry], report: Report) -> bool:
    question = start_or_end(layout)
    answer = report.answers.get(question.key)
    if (in_file := _file_says_ends(layout, entries)) is not None:
        return in_file
    if answer in question.options:
        return answer == "end"
    if conventions_of(layout).stamps_end:
        return True
    header = layout.headers[layout.start_column if layout.clock_column is None else layout.clock_column]
    times = [entry.start.seconds or 0 for entry in entries]
    if (says_end(header) and not folded(header).startswith(("from", "von"))) or (DAY in times and 0 not in times):
        return True
    # From just after one midnight to exactly another is how whole days look when they are stamped at the end.
    is_local = (
        len(times) > 12 and not entries[0].start.offset and "utc" not in folded(header) and folded(header) != "from"
    )
    if is_local and times[-1] == 0 and 0 < times[0] == times[1] - times[0]:
        raise UnreadableError(
            "The times run from just after midnight to midnight, so they may mark the ends of periods.",
            "Say which.",
            question,
        )
    return False


def _file_says_ends(layout: PriceLayout, entries: list[Entry]) -> bool | None:
    """What an end, a period or its number beside the stamps shows. None if there is none on the stamps' clock."""
    if any(entry.end for entry in entries):
        return False
    first = [entry for entry in entries[:48] if entry.grid is layout.grid]
    times = [(entry.start.seconds or 0) % DAY for entry in first]
    for column in layout.period_columns:
        periods = [time_range(layout.grid.cell(entry.row, column)) for entry in first]
        for is_end in (False, True):
            # On another clock, a start may happen to equal the end.
            if _shares_zone(layout, column) and _agree(times, [p and _seconds(p[is_end]) for p in periods]):
                return is_end
    for column, slots in layout.counting_columns.items():
        numbers = [slot_number(layout.grid.cell(entry.row, column)) for entry in first]
        for length in (HOUR, HOUR // 2, HOUR // 4, HOUR // 12) if _shares_zone(layout, column) and min(slots) else ():
            if 1 in numbers and _agree(times, [number and number * length % DAY for number in numbers]):
                return True
    return None


def _shares_zone(layout: PriceLayout, column: int) -> bool:
    first = stamps_in(layout.sample[layout.start_column][0])
    is_utc = bool(first and first[0].offset and not first[0].offset.utcoffset(None))
    own = zone_named_in(layout.headers[layout.start_column]) or (UTC if is_utc else None)
    return own == zone_named_in(layout.headers[column])


def _seconds(text: str) -> int:
    return PLAIN_NUMBERS.clock_time(text) % DAY


def _agree(times: Sequence[int], others: Sequence[int | None]) -> bool:
    return sum(a == b for a, b in zip(times, others, strict=True)) > 0.8 * len(times)


def gaps_in_words(series: Series) -> str:
    gaps = [(a.end, b.start) for a, b in pairwise(series.intervals) if a.end < b.start]
    if not gaps:
        return ""
    start, end = (f"{datetime.fromtimestamp(moment, series.zone):%Y-%m-%d %H:%M}" for moment in gaps[0])
    return f"from {start} to {end}" + (f", and in {len(gaps) - 1} more gaps" if gaps[1:] else "")
