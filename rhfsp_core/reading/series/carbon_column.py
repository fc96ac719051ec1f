"""Which column of a download holds the grid's carbon intensity, and in which unit."""

import re
from statistics import median

from rhfsp_core.model import limits
from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.series.entries import chosen_rows, is_unpublished, read_entries, require_one_area
from rhfsp_core.reading.series.layout import PriceLayout
from rhfsp_core.reading.series.parts import find_column
from rhfsp_core.reading.series.times import Entry
from rhfsp_core.workbook.values.names import shown, words_of
from rhfsp_core.workbook.values.numbers import looks_numeric, unit_in, within
from rhfsp_core.workbook.values.units import CARBON

_PREFERRED = re.compile(r"\b(direct|actual)\b")
_FORECAST = re.compile(r"\bforecast")


def carbon_entries(layout: PriceLayout, report: Report) -> list[Entry]:
    """The rows in kg per kWh."""
    grid, columns = layout.grid, _chosen_columns(layout, report)
    rows = chosen_rows(layout, report)
    require_one_area(layout, rows, report)
    numbers = grid.number_reader((grid.cell(row, column) for row in rows for column in columns), report)
    figures = [numbers.number(cell, CARBON) for cell in layout.sample[columns[0]] if looks_numeric(cell)]
    factor = _unit_factor(layout, columns[0], median(figures or [0]), report)

    def carbon_in(row: int) -> float | None:
        cell = next((cell for column in columns if not is_unpublished(cell := grid.cell(row, column))), None)
        if cell is None:
            return None
        return within(numbers.number(cell, CARBON, factor), 0, limits.CARBON_PER_KWH, "carbon, in kg per kWh,")

    return read_entries(layout, rows, columns[0], carbon_in, report)


def _chosen_columns(layout: PriceLayout, report: Report) -> list[int]:
    """The first that has a value counts, so a forecast stands in where nothing has been measured yet."""
    labels = layout.labels(layout.carbon_columns or layout.value_columns)
    question = Question(layout.keys.format("column"), "Which carbon intensity is to count?", tuple(labels.values()))
    answered = find_column(report.answers.get(question.key, ""), labels)
    preferred = [index for index, label in labels.items() if _PREFERRED.search(words_of(label))]
    if answered is not None or len(labels) == 1:
        chosen = [min(labels) if answered is None else answered]
    elif len(preferred) == 1:
        chosen = [*preferred, *(index for index, label in labels.items() if _FORECAST.search(words_of(label)))]
        used = ", or else ".join(shown(labels[index]) for index in chosen)
        report.note(layout.grid.title, f"It was read as Carbon: {used}.", "", question)
    else:
        raise UnreadableError("It is not clear which column is the carbon intensity.", "Say which to use.", question)
    report.series[layout.grid.title].settle(question, labels[chosen[0]], dict.fromkeys(chosen, "carbon"))
    return chosen


def _unit_factor(layout: PriceLayout, column: int, typical: float, report: Report) -> float:
    question = Question(layout.keys.format("unit"), "In which unit is the carbon intensity?", CARBON.options)
    answer, label = report.answers.get(question.key, ""), layout.label(column)
    texts = (answer, label, unit_in(layout.sample[column][0]), layout.captions)
    factor = next(filter(None, map(CARBON.factor, texts)), None)
    if factor is None and typical > limits.CARBON_PER_KWH:
        what = f"{shown(label)} names no unit, and is too high for kg, so it was read in g/kWh."
        report.note(layout.grid.title, what, "", question)
        factor = 0.001
    unit = next((option for option in CARBON.options if CARBON.factor(option) == (factor or 1.0)), None)
    report.series[layout.grid.title].settle(question, unit)
    return factor or 1.0
