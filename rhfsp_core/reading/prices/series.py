"""A price series from any number of sheets or files."""

from collections.abc import Sequence
from datetime import UTC, datetime, tzinfo
from itertools import pairwise
from typing import NamedTuple

from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.errors import InputError, Question
from rhfsp_core.reading.cells.dates import DATE_ORDER, evident_order, fixed_zone, named_zone, zone_names
from rhfsp_core.reading.cells.grid import Grid
from rhfsp_core.reading.cells.names import folded
from rhfsp_core.reading.faults_and_notes import Report, UnreadableError
from rhfsp_core.reading.prices.entries import UNIT, counted_through_clock_changes, is_australian_market, read_entries
from rhfsp_core.reading.prices.layout import PriceLayout, find_layout, says_end
from rhfsp_core.reading.prices.levels import note_unusual_level
from rhfsp_core.reading.prices.times import (
    AUSTRALIAN_MARKET_TIME,
    Entry,
    Interval,
    intervals_of,
    usual_lengths,
    zone_in_header,
)

# Day and month the wrong way round put about a month between two days.
_LONGEST_LIKELY_GAP = 20 * DAY
_STAMPS = Question("price-stamps", "Does each time mark the start or the end of its period?", ("start", "end"))


class PriceSeries(NamedTuple):
    intervals: list[Interval]
    zone: tzinfo
    states_zone: bool
    """False where the times were taken to be on the plant's clock."""


def read_series(
    grids: Sequence[Grid], plant_zone: tzinfo | None, currency: str | None, report: Report
) -> PriceSeries | None:
    """None if there is a fault. `plant_zone` stands in where neither the file nor the planner names a zone."""
    layouts = {grid: find_layout(grid) for grid in grids}
    found = [layout for layout in layouts.values() if layout]
    faults_before, entries = len(report.faults), []
    if not found:
        report.fault(
            grids[0].title,
            "No dates with prices beside them were found.",
            "Use a column of dates and times and a column of prices.",
        )
        return None
    for grid, layout in layouts.items():
        with report.at(grid.title):
            if layout:
                entries += read_entries(layout, report)
            else:
                report.note(grid.title, "It holds no dated prices, and is not used.")
    with report.at(found[0].grid.title):
        stated = _stated_zone(found[0], report)
        has_offsets = bool(entries) and all(entry.start.offset for entry in entries)
        if entries and not (stated or has_offsets or plant_zone):
            question = Question(
                "price-timezone", "In which time zone are the times of the prices?", tuple(zone_names())
            )
            raise UnreadableError("The times name no time zone.", "Say which it is, such as Europe/Berlin.", question)
        if len(report.faults) > faults_before:
            return None
        zone = stated or plant_zone or (entries[0].start.offset if entries else None) or UTC
        if not (intervals := _best_reading(found, entries, zone, report) if entries else []):
            raise UnreadableError("No price has been published for any of its times.", "Download the file again.")
        hint = f"{currency or ''} {' '.join(found[0].headers)}"
        note_unusual_level([interval.price for interval in intervals], hint, found[0].grid.title, UNIT.key, report)
        _note_gaps(intervals, zone, found[0].grid.title, report)
        return PriceSeries(intervals, zone, bool(stated or has_offsets))
    return None


def _stated_zone(layout: PriceLayout, report: Report) -> tzinfo | None:
    columns = [index for index in (layout.start_column, layout.clock_column, layout.slot_column) if index is not None]
    if in_file := zone_in_header(" ".join(layout.headers[index] for index in columns)):
        return in_file
    if is_australian_market(layout):
        return AUSTRALIAN_MARKET_TIME
    if answer := report.answers.get("price-timezone"):
        return (fixed_zone(folded(answer)) if set(answer) & set("+-") else None) or named_zone(answer)
    return None


def _best_reading(layouts: list[PriceLayout], entries: list[Entry], zone: tzinfo, report: Report) -> list[Interval]:
    """Where day and month could be either way round, only one way may make an unbroken, possible series."""
    layout, answer = layouts[0], report.answers.get(DATE_ORDER.key)
    is_open = any(entry.start.order is None and entry.start.first != entry.start.second for entry in entries)
    cells = (entry.grid.cell(entry.row, layout.start_column) for entry in entries)
    settled = answer if answer in DATE_ORDER.options else None
    settled = settled or (evident_order(cells) if is_open else DATE_ORDER.options[0])
    readings, failures = [], []
    for order in [settled] if settled else DATE_ORDER.options:
        try:
            readings.append(_intervals(layout, entries, zone, order, report))
        except InputError as error:
            failures.append(error)
    if not readings:
        raise failures[0]
    unbroken = [
        reading for reading in readings if all(b.start - a.end < _LONGEST_LIKELY_GAP for a, b in pairwise(reading))
    ]
    if len(readings) > 1 and len(unbroken) != 1:
        raise UnreadableError("In its dates, either number could be the day.", "Say which comes first.", DATE_ORDER)
    return (unbroken or readings)[0]


def _intervals(layout: PriceLayout, entries: list[Entry], zone: tzinfo, order: str, report: Report) -> list[Interval]:
    if layout.slot_column is not None:
        return intervals_of(counted_through_clock_changes(entries, zone, order), zone, order, False)
    if not _stamps_mark_ends(layout, entries, report):
        return intervals_of(entries, zone, order, False)
    # Around a clock change, an end is given either as the instant itself or as the label of a wall-clock period.
    if max(entry.start.seconds or 0 for entry in entries) > DAY:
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
    answer = report.answers.get(_STAMPS.key)
    if any(entry.end for entry in entries) or answer in _STAMPS.options:
        return answer == "end" and not any(entry.end for entry in entries)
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
            _STAMPS,
        )
    return False


def _note_gaps(intervals: list[Interval], zone: tzinfo, where: str, report: Report) -> None:
    if gaps := [(a.end, b.start) for a, b in pairwise(intervals) if a.end < b.start]:
        start, end = (f"{datetime.fromtimestamp(moment, zone):%Y-%m-%d %H:%M}" for moment in gaps[0])
        more = f", and in {len(gaps) - 1} more gaps" if len(gaps) > 1 else ""
        remedy = "The Tariff applies then. Without one, every machine counts as switched off."
        report.note(where, f"No price is known from {start} to {end}{more}.", remedy)
