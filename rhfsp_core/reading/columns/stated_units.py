"""Finding units in headers and titles, and the columns that hold units or time zones."""

import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import NamedTuple

from rhfsp_core.reading.columns.headers import Header, cells_below
from rhfsp_core.reading.columns.labels import label_of, with_whole_kw
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import folded, words_of
from rhfsp_core.workbook.values.numbers import looks_numeric
from rhfsp_core.workbook.values.units import HOURS, POWER, Dimension
from rhfsp_core.workbook.values.zones import zone_in_table

_IN_A_SENTENCE = re.compile(r"[(\[]([^)\]]*)[)\]]|(?:\bin|\ben|\bunits? ?:|\beinheit ?:|单位 ?:?) ?([^\d\s][^,;()]*)")
_MEASURED = {"time", "setup", "changeover", "power", "price"}
CLOCK_TIME = re.compile(r"\d:\d\d")
_ZONE_HEADER = re.compile(r"\b(time ?zone|zone|tz|zeitzone)\b|时区")


class Unit(NamedTuple):
    factor: float
    source: str
    """Where it was found, in words."""
    pieces: float | None = None
    """For a time that is said to be per piece, or per so many pieces."""


def unit_in_text(text: Cell, dimension: Dimension, source: str) -> Unit | None:
    if dimension is HOURS:
        label = label_of(text)
        factor = HOURS.factor(label.time_unit or "")
        return Unit(factor, source, label.pieces if "piece" in label.words else None) if factor else None
    factor = dimension.factor(with_whole_kw(str(text or "")) if dimension is POWER else str(text or "")) or (
        dimension is POWER and POWER.factor(" ".join(label_of(text).words))
    )
    return Unit(factor, source) if factor else None


def unit_after_name(title: Cell, name: str) -> str:
    """Of "Pass 1 Etch (min)" or "Etch_min". The name itself may look like a unit, as machine "M" does."""
    rest = folded(title).rpartition(folded(name))[2]
    return next((part for part in (*re.findall(r"[(\[](.*?)[)\]]", rest), rest) if label_of(part).time_unit), "")


def is_unit(cell: Cell, dimension: Dimension) -> bool:
    """Nothing but a unit, such as "min" or "s/piece"."""
    label = label_of(cell)
    if dimension is HOURS and label.time_unit:
        return {*label.words} <= {label.time_unit, "piece", "order"}
    return isinstance(cell, str) and dimension.is_unit(cell)


def captions(grid: Grid, header: Header) -> Iterator[str]:
    """Texts about the whole table: titles, the corner of a matrix, notes below, and its name."""
    last_rows = (row for row in grid.rows[header.row + 1 :][-4:] if sum(cell is not None for cell in row) == 1)
    corner = [grid.rows[header.row][: min(header.across)]] if header.across else []
    for row in (*reversed(grid.rows[: header.row]), *corner, *last_rows):
        if text := " ".join(cell for cell in row if isinstance(cell, str)):
            yield text
    yield grid.sheet or PurePath(grid.file).stem


def caption_words(grid: Grid, header: Header) -> set[str]:
    texts = (*captions(grid, header), PurePath(grid.file).stem, *grid.rows[header.row])
    return {word for text in texts for word in label_of(text).words}


def unit_in_captions(grid: Grid, header: Header, dimension: Dimension) -> Unit | None:
    """A title counts in "Times (min)", "All times in minutes" and "Setup minutes", but not in "Next 5 days"."""
    for text in captions(grid, header):
        parts = [part for found in _IN_A_SENTENCE.findall(folded(text)) for part in found if is_unit(part, dimension)]
        words = label_of(text).words
        is_named = (
            _MEASURED & {*words}
            and len(words) <= 5
            and not re.search(r"\d", text)
            and len(words_of(text).split()[-1]) > 1
        )
        for part in (*parts, *([text] if is_named or (is_unit(text, dimension) and len(text) > 1) else [])):
            if unit := unit_in_text(part, dimension, "the title"):
                return unit
    return None


def unit_columns(grid: Grid, header: Header, figures: dict[int, Dimension]) -> dict[int, int]:
    """For each of `figures` whose unit stands in a column of its own: that column."""
    titles = grid.rows[header.row]
    found: dict[int, int] = {}
    for dimension in (HOURS, POWER):
        mine = [index for index, each in figures.items() if each is dimension]
        free = (index for index in range(len(titles)) if index not in header.used | header.dismissed)
        holders = [index for index in free if _holds_units(grid, header.row, index, dimension, mine)] if mine else []
        for holder in holders:
            topic = {*label_of(titles[holder]).words} & {"setup", "run", "wait", "move", "idle"}
            unitless = [index for index in mine if not unit_in_text(titles[index], dimension, "")]
            beside = [index for index in mine if index == holder - 1]
            if topic:
                served = [index for index in mine if topic <= {*label_of(titles[index]).words}]
            else:
                served = (unitless or beside or mine) if len(holders) == 1 else beside
            found |= dict.fromkeys(served, holder)
    return found


def _holds_units(grid: Grid, row: int, index: int, dimension: Dimension, figures: list[int]) -> bool:
    cells, words = {*cells_below(grid, row, index)}, {*label_of(grid.cell(row, index)).words}
    units = {cell for cell in cells if is_unit(cell, dimension)}
    says_unit = bool(words & {"piece", "unitofmeasure"})
    # Alone, "M", "S" and "Day" may as well be metres, sizes or a shift.
    is_evident = any(len(str(cell)) > 1 or folded(cell) == "h" for cell in units) and (says_unit or units == cells)
    is_announced = says_unit and (bool(words & _MEASURED) or (bool(units) and index - 1 in figures))
    return (
        bool(cells) and not any(map(looks_numeric, cells)) and (is_announced or (is_evident and "shift" not in words))
    )


def zone_column(grid: Grid, header: Header) -> int | None:
    titles = enumerate(grid.rows[header.row])
    free = (
        index
        for index, title in titles
        if index not in header.used | header.dismissed and _ZONE_HEADER.search(words_of(title))
    )
    return next((index for index in free if any(map(zone_in_table, cells_below(grid, header.row, index, 5)))), None)
