"""A meter's or an inverter's export: which columns hold other load or solar, and how many kW they come to."""

from collections.abc import Iterator, Sequence
from datetime import tzinfo
from functools import partial
from itertools import pairwise, product
from statistics import median

from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.series.entries import is_unpublished, read_entries, rows_of_one_area
from rhfsp_core.reading.series.header_words import load_named_in, says_no_load, says_running_total
from rhfsp_core.reading.series.layout import PriceLayout
from rhfsp_core.reading.series.series import Series, gaps_in_words, layouts_of, series_of
from rhfsp_core.reading.series.times import Entry, Interval
from rhfsp_core.workbook.values.names import folded, shown
from rhfsp_core.workbook.values.numbers import tidy, unit_in
from rhfsp_core.workbook.values.units import Dimension, LoadUnit, load_unit

IN_WORDS = {"other_kw": "other load", "solar_kw": "solar", "limit_kw": "the limit"}
_UNITS = ("kW", "kWh", "W", "Wh", "MW", "MWh")
_LOAD = Dimension(_UNITS, lambda text: (unit := load_unit(text)) and unit.factor, lambda text: bool(load_unit(text)))
_PER_INTERVAL, _RUNNING_TOTAL = "the energy of each interval", "a running total"
_MOST_COMBINATIONS = 40


def load_keys(grid: Grid) -> str:
    """Each file has its own questions, since a meter and an inverter seldom agree."""
    name = "".join(character for character in grid.file or grid.sheet or "" if character not in '{}="')
    return f"forecast-{{}}:{name}"


def read_loads(grids: Sequence[Grid], plant_zone: tzinfo, report: Report) -> dict[str, Series]:
    """The sheets of one file, as a series of kW for each column of Forecast that they give."""
    layouts, loads = layouts_of(grids, load_keys(grids[0]), report), {}
    for first in layouts[:1]:
        with report.at(first.grid.title):
            for name, column in _load_columns(first, report).items():
                unit = _unit(first, column, report)
                entries = partial(_entries, first.label(column), unit)
                if series := series_of(layouts, entries, plant_zone, report):
                    loads[name] = series._replace(intervals=_in_kw(series, unit, first, column, report))
    # Inverters leave out the night.
    if "other_kw" in loads and (gaps := gaps_in_words(loads["other_kw"])):
        report.note(grids[0].title, f"No load is known {gaps}.", "Site's other load applies then, or none.")
    return loads


def _load_columns(layout: PriceLayout, report: Report) -> dict[str, int]:
    labels = layout.labels(layout.value_columns)
    likely = [index for index, label in labels.items() if not says_no_load(label)] or list(labels)
    likely = [index for index in likely if load_unit(labels[index])] or likely
    named = {name: [index for index in likely if load_named_in(labels[index]) == name] for name in IN_WORDS}
    named = {name: indices for name, indices in named.items() if indices}
    # An inverter's own columns are seldom called solar, and may well be called grid or meter.
    about = load_named_in(f"{layout.captions} {layout.names}")
    if about and (not named or (about == "solar_kw" and about not in named)):
        named = {} if named else {about: likely}
    evident = [dict(zip(named, some, strict=True)) for some in product(*named.values())][:_MOST_COMBINATIONS]
    readings = [*filter(None, evident), *({name: index} for index in labels for name in IN_WORDS)]
    options = {" and ".join(f"{labels[i]} as {IN_WORDS[name]}" for name, i in each.items()): each for each in readings}
    question = Question(layout.keys.format("columns"), f"What does {layout.grid.title} show?", tuple(options))
    if not options:
        raise UnreadableError("No column of kW or kWh was found.", "Check that it holds values beside its dates.")
    if (answer := report.answers.get(question.key, "")) not in options:
        if len(evident) != 1 or not named:
            remedy = "Say which. If the file holds prices, put 'prices' into its name."
            raise UnreadableError("It is not clear which column is other load, or solar.", remedy, question)
        answer = question.options[0]
        if any(labels[index] != name for name, index in evident[0].items()):
            remedy = "Other load must leave out the planned machines, or they count twice." * ("other_kw" in named)
            report.note(layout.grid.title, f"It was read as Forecast: {answer}.", remedy, question)
    meanings = {index: IN_WORDS[name] for name, index in options[answer].items()}
    report.series[layout.grid.title].settle(question, answer, meanings)
    return options[answer]


def _unit(layout: PriceLayout, column: int, report: Report) -> LoadUnit:
    label = layout.label(column)
    question = Question(f"{layout.keys.format('unit')}:{label}", f"In which unit is {shown(label)}?", _UNITS)
    beside = [str(cells[0]) for cells in layout.sample if cells and len(set(cells)) == 1 and len(str(cells[0])) < 6]
    in_captions = {load_unit(word) for word in layout.captions.split()} - {None}
    texts = (
        report.answers.get(question.key, ""),
        # The kw of a plain name gives way to a unit after it.
        label.partition("_kw")[2],
        label,
        unit_in(layout.sample[column][0]),
        *beside,
        layout.captions if len(in_captions) == 1 else "",
    )
    if unit := next(filter(None, map(load_unit, texts)), None):
        report.series[layout.grid.title].settle(question, next((u for u in _UNITS if load_unit(u) == unit), None))
        return unit
    what = f"The unit of {shown(label)} is not stated."
    raise UnreadableError(what, "Say whether it is a power, or the energy of each interval.", question)


def _entries(label: str, unit: LoadUnit, layout: PriceLayout, report: Report) -> list[Entry]:
    grid, rows = layout.grid, rows_of_one_area(layout, report)
    column = next((index for index in layout.number_columns if folded(layout.label(index)) == folded(label)), None)
    if column is None:
        report.note(grid.title, f"It has no column {shown(label)}.")
        return []
    numbers = grid.number_reader((grid.cell(row, column) for row in rows), report)

    def value_in(row: int) -> float | None:
        return None if is_unpublished(cell := grid.cell(row, column)) else numbers.number(cell, _LOAD, unit.factor)

    return read_entries(layout, rows, column, value_in, report)


def _in_kw(series: Series, unit: LoadUnit, layout: PriceLayout, column: int, report: Report) -> list[Interval]:
    intervals = series.intervals
    if unit.is_energy:
        if _is_running_total(intervals, layout, column, report):
            intervals = list(_differences(intervals, series.stamps_end))
        intervals = [each._replace(value=tidy(each.value * HOUR / (each.end - each.start))) for each in intervals]
    if (highest := max((abs(each.value) for each in intervals), default=0)) > limits.POWER_KW:
        raise UnreadableError(f"{shown(layout.label(column))} comes to {highest:,.0f} kW.", "Check its unit.")
    return intervals


def _is_running_total(intervals: list[Interval], layout: PriceLayout, column: int, report: Report) -> bool:
    """A meter's register only rises, and a day's yield falls once a day."""
    label = layout.label(column)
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
