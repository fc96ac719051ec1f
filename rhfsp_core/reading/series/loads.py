"""A meter's or an inverter's export, as kW of other load and solar."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import tzinfo
from functools import partial
from itertools import pairwise
from statistics import median

from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.series.channels import LOAD, UNITS, Channel, channels_of
from rhfsp_core.reading.series.entries import is_unpublished, read_entries, require_one_area
from rhfsp_core.reading.series.header_words import says_running_total
from rhfsp_core.reading.series.layout import PriceLayout
from rhfsp_core.reading.series.load_columns import chosen_reading
from rhfsp_core.reading.series.series import Series, gaps_in_words, layouts_of, series_of
from rhfsp_core.reading.series.times import Entry, Interval
from rhfsp_core.workbook.values.dates import Stamp
from rhfsp_core.workbook.values.names import folded, shown
from rhfsp_core.workbook.values.numbers import tidy
from rhfsp_core.workbook.values.units import LoadUnit, load_unit

_PER_INTERVAL, _RUNNING_TOTAL = "the energy of each interval", "a running total"


def keys_for(kind: str, grid: Grid) -> str:
    """How a file's questions are keyed. Each has its own, since a meter and an inverter seldom agree."""
    name = "".join(character for character in grid.file or grid.sheet or "" if character not in '{}="')
    return f"{kind}-{{}}:{name}"


def read_loads(grids: Sequence[Grid], plant_zone: tzinfo, report: Report) -> dict[str, Series]:
    """The sheets of one file, as a series of kW for each column of Forecast that they give."""
    layouts, loads = layouts_of(grids, keys_for("forecast", grids[0]), report), {}
    for first in layouts[:1]:
        with report.at(first.grid.title):
            for name, parts in chosen_reading(first, report).items():
                units = {part: _unit(part, report) for part in parts}
                label, is_energy = " + ".join(part.label for part in parts), units[parts[0]].is_energy
                if any(unit.is_energy != is_energy for unit in units.values()):
                    what = f"In {shown(label)}, a power and an energy would be added."
                    raise UnreadableError(what, "Choose columns that are all in kW, or all in kWh.")
                if series := series_of(layouts, partial(_summed_entries, units), plant_zone, report):
                    in_kw = _in_kw(series, is_energy, first, label, report)
                    loads[name] = series._replace(intervals=in_kw, is_fed_in=parts[0].flow == "export")
    # Inverters leave out the night.
    if "other_kw" in loads and (gaps := gaps_in_words(loads["other_kw"])):
        report.note(grids[0].title, f"No load is known {gaps}.", "Site's other load applies then, or none.")
    return loads


def _unit(channel: Channel, report: Report) -> LoadUnit:
    layout, label = channel.layout, channel.label
    question = Question(f"{layout.keys.format('unit')}:{label}", f"In which unit is {shown(label)}?", UNITS)
    texts = [
        report.answers.get(question.key, ""),
        # The kw of a plain name gives way to a unit after it.
        label.partition("_kw")[2],
        label,
        *channel.units_beside,
    ]
    for title in (layout.captions, layout.names.replace("_", " ")):
        # "Roof 250 kW" is the size of the plant, and not the unit of its values.
        words = re.sub(r"\d ?[km]?wp?\b", "", folded(title)).split()
        texts += words if len(set(map(load_unit, words)) - {None}) == 1 else []
    if unit := next(filter(None, map(load_unit, texts)), None):
        report.series[layout.grid.title].settle(question, next((u for u in UNITS if load_unit(u) == unit), None))
        return unit
    what = f"The unit of {shown(label)} is not stated."
    raise UnreadableError(what, "Say whether it is a power, or the energy of each interval.", question)


def _summed_entries(units: dict[Channel, LoadUnit], layout: PriceLayout, report: Report) -> list[Entry]:
    """The sum of the channels that have these labels on this sheet. A register without a value counted nothing."""
    is_first_sheet = all(channel.layout is layout for channel in units)
    own = {folded(channel.label): channel for channel in (units if is_first_sheet else channels_of(layout, report))}
    sums: dict[tuple[Stamp, int], Entry] = {}
    for channel, unit in units.items():
        if folded(channel.label) not in own:
            report.note(layout.grid.title, f"It has no column {shown(channel.label)}.")
            continue
        # The hour that the clock shows twice has the same stamps twice.
        passes = Counter[Stamp]()
        for entry in _entries(own[folded(channel.label)], unit, report):
            key = entry.start, passes[entry.start]
            passes[entry.start] += 1
            earlier = sums[key].value if key in sums else None
            sums[key] = entry if earlier is None else entry._replace(value=tidy(earlier + (entry.value or 0)))
    return sorted(sums.values(), key=lambda entry: entry.row)


def _entries(channel: Channel, unit: LoadUnit, report: Report) -> list[Entry]:
    layout = channel.layout
    require_one_area(layout, channel.rows, report)

    def value_in(row: int) -> float | None:
        cell = layout.grid.cell(row, channel.column)
        return None if is_unpublished(cell) else channel.numbers.number(cell, LOAD, unit.factor)

    entries = read_entries(layout, channel.rows, channel.column, value_in, report)
    # A value in every fourth quarter-hour is the hour's.
    filled = [index for index, entry in enumerate(entries) if entry.value is not None]
    strides = {later - earlier for earlier, later in pairwise(filled)}
    is_coarser = len(strides) == 1 and min(strides) in (2, 4, 12) and len(filled) * min(strides) >= len(entries)
    return [entries[index]._replace(end=None) for index in filled] if is_coarser else entries


def _in_kw(series: Series, is_energy: bool, layout: PriceLayout, label: str, report: Report) -> list[Interval]:
    intervals = series.intervals
    if is_energy:
        if _is_running_total(intervals, layout, label, report):
            intervals = list(_differences(intervals, series.stamps_end))
        intervals = [each._replace(value=tidy(each.value * HOUR / (each.end - each.start))) for each in intervals]
    if (highest := max((abs(each.value) for each in intervals), default=0)) > limits.POWER_KW:
        raise UnreadableError(f"{shown(label)} comes to {highest:,.0f} kW.", "Check its unit.")
    return intervals


def _is_running_total(intervals: list[Interval], layout: PriceLayout, label: str, report: Report) -> bool:
    """A meter's register only rises, and a day's yield falls once a day."""
    options = (_PER_INTERVAL, _RUNNING_TOTAL)
    question = Question(f"{layout.keys.format('totals')}:{label}", f"What is {shown(label)}?", options)
    if (answer := report.answers.get(question.key)) in options:
        return answer == _RUNNING_TOTAL
    steps = [later.value - earlier.value for earlier, later in pairwise(intervals)]
    rises, falls = [step for step in steps if step > 0], sum(step < 0 for step in steps)
    if len(rises) < max(3, len(steps) / 4) or falls > (intervals[-1].start - intervals[0].start) / DAY:
        return False
    what = f"{shown(label)} keeps rising, as a running total does."
    if says_running_total(label) or intervals[0].value > 200 * median(rises):
        raise UnreadableError(what, "Say what it is.", question)
    report.note(layout.grid.title, f"{what} It was read as {_PER_INTERVAL}.", "", question)
    return False


def _differences(readings: list[Interval], stamps_end: bool) -> Iterator[Interval]:
    """Each reading is taken at its stamp. One below the last has started again from zero."""
    for earlier, later in pairwise(readings):
        start, end = (earlier.end, later.end) if stamps_end else (earlier.start, later.start)
        yield Interval(start, end, later.value - earlier.value * (later.value >= earlier.value))
