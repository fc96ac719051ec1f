"""The series that one meter's file holds side by side: in columns, or in rows that name their register."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import isclose

from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import column_letters
from rhfsp_core.reading.series.entries import chosen_rows, is_unpublished
from rhfsp_core.reading.series.header_words import Flow, flow_named_in
from rhfsp_core.reading.series.layout import PriceLayout
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import words_of
from rhfsp_core.workbook.values.numbers import NumberReader, unit_in
from rhfsp_core.workbook.values.units import Dimension, load_unit

UNITS = ("kW", "kWh", "W", "Wh", "MW", "MWh")
LOAD = Dimension(UNITS, lambda text: (unit := load_unit(text)) and unit.factor, lambda text: bool(load_unit(text)))
_MOST_REGISTERS = 12
_LONGEST_UNIT = 5
_NUMBERING = re.compile(r"\b(id|no|nr|code|serial|meter|account|ean|mpan|mprn|nmi|prm|pod)\b|num[bm]er|zahlpunkt")


@dataclass(eq=False)
class Channel:
    layout: PriceLayout
    label: str
    column: int
    rows: list[int]
    numbers: NumberReader
    register: str = ""
    """What its rows are called, where the file has rows for several."""

    @cached_property
    def filled_rows(self) -> list[int]:
        return [row for row in self.rows if not is_unpublished(self.layout.grid.cell(row, self.column))]

    @cached_property
    def units_beside(self) -> list[str]:
        """Short texts that are the same in all its rows. Those after its column come first, and then the nearest."""
        cell, rows = self.layout.grid.cell, self.filled_rows[:100]
        columns = sorted(self.layout.text_columns, key=lambda index: (index < self.column, abs(index - self.column)))
        texts = ({str(cell(row, index)) for row in rows} for index in columns)
        own = [unit_in(cell(row, self.column)) for row in rows[:1]]
        return own + [min(same) for same in texts if len(same) == 1 and len(min(same)) <= _LONGEST_UNIT]

    @property
    def has_unit(self) -> bool:
        return bool(load_unit(self.label) or load_unit(self.units_beside[0] if self.units_beside else ""))

    @property
    def is_energy(self) -> bool | None:
        """None where it names no unit."""
        unit = next(filter(None, map(load_unit, (self.label, *self.units_beside))), None)
        return unit.is_energy if unit else None

    @cached_property
    def flow(self) -> Flow | None:
        nearest = next((text for text in self.units_beside if load_unit(text) or flow_named_in(text) == "neither"), "")
        if not self.has_unit and flow_named_in(nearest) == "neither":
            return "neither"
        return flow_named_in(self.register) or flow_named_in(self.label)

    @cached_property
    def figures(self) -> dict[tuple[Cell, ...], float]:
        """Its values by their time, as written. They serve to compare channels, so faults are left for later."""
        figures = {}
        for row in self.filled_rows:
            with suppress(UnreadableError):
                figures[self.layout.time_in(row)] = self.numbers.number(self.layout.grid.cell(row, self.column), LOAD)
        return figures


def channels_of(layout: PriceLayout, report: Report) -> list[Channel]:
    grid, rows = layout.grid, chosen_rows(layout, report)
    registers = _register_column(layout, rows)
    labels = layout.labels([index for index in layout.value_columns if index != registers])
    # A meter's number stands in every row, and names no unit.
    numbers_meter = [
        index
        for index, label in labels.items()
        if len(set(layout.sample[index])) == 1 and not load_unit(label) and _NUMBERING.search(words_of(label))
    ]
    labels = {index: label for index, label in labels.items() if index not in numbers_meter} or labels
    repeated = [label for label, count in Counter(labels.values()).items() if count > 1]
    by_register: dict[str, list[int]] = {}
    for row in rows:
        by_register.setdefault("" if registers is None else str(grid.cell(row, registers) or ""), []).append(row)
    channels = []
    for column, label in labels.items():
        numbers = grid.number_reader((grid.cell(row, column) for row in rows), report)
        label += f" (column {column_letters(column)})" if label in repeated else ""
        channels += [
            Channel(layout, f"{register} {label}".strip(), column, own, numbers, register)
            for register, own in by_register.items()
        ]
    return [channel for channel in channels if channel.filled_rows] or channels


def _register_column(layout: PriceLayout, rows: list[int]) -> int | None:
    """The column that says which way the power flows in each row, or else one that tells rows of one time apart."""
    times, merits = [layout.time_in(row) for row in rows], {}
    has_repeats = len(set(times)) < 0.9 * len(rows)
    for column in (*layout.text_columns, *(set(layout.counting_columns) - set(layout.time_columns))):
        cells = [layout.grid.cell(row, column) for row in rows]
        if 1 < len(set(cells)) <= _MOST_REGISTERS:
            flows = {flow_named_in(str(cell)) for cell in set(cells)}
            names_ways = len(flows) > 1 and (has_repeats or "export" in flows)
            tells_apart = has_repeats and len(set(zip(times, cells, strict=True))) >= 0.95 * len(rows)
            merits[column] = (tells_apart, names_ways)
    return max((column for column in merits if any(merits[column])), key=merits.__getitem__, default=None)


def as_one(channels: Sequence[Channel]) -> tuple[Channel, ...] | None:
    """Of channels that measure the same flow, those whose sum it is. None if their values do not show which."""
    if len(channels) == 1:
        return tuple(channels)
    in_use = Counter(time for channel in channels for time, figure in channel.figures.items() if figure)
    if max(in_use.values(), default=0) <= 1:
        # A meter counts in one register at a time, such as day or night.
        return tuple(channels)
    finest = max(channels, key=lambda channel: len(channel.figures))
    if all(channel is finest or _is_coarser(channel, finest) for channel in channels):
        return (finest,)
    if len(channels) == 2 and _is_power_of_energy(*channels):
        return (channels[0],)
    total = max(channels, key=lambda channel: sum(channel.figures.values()))
    parts = [channel for channel in channels if channel is not total]
    is_total = len(parts) > 1 and all(
        isclose(figure, sum(part.figures.get(time, 0) for part in parts), rel_tol=0.01, abs_tol=0.02)
        for time, figure in total.figures.items()
    )
    return (total,) if is_total else None


def _is_power_of_energy(one: Channel, other: Channel) -> bool:
    """Whether the two give the same in kW and in kWh."""
    if {one.is_energy, other.is_energy} != {True, False} or not sum(other.figures.values()):
        return False
    ratio = sum(one.figures.values()) / sum(other.figures.values())
    return all(isclose(kw, ratio * other.figures.get(time, 0), rel_tol=0.02) for time, kw in one.figures.items())


def _is_coarser(channel: Channel, finest: Channel) -> bool:
    """Whether it gives the other's totals or means over longer periods."""
    few, many = list(channel.figures.values()), list(finest.figures.values())
    if not 0 < len(few) <= (len(many) + 1) / 2:
        return False
    return any(isclose(sum(few) * scale, sum(many), rel_tol=0.05) for scale in (1, len(many) / len(few)))
