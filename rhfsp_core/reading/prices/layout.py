"""Where a price download keeps its times, prices and headers."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import time, timedelta
from functools import cached_property

from rhfsp_core.reading.cells.dates import Stamp, stamp_of
from rhfsp_core.reading.cells.grid import Cell, Grid, column_letters
from rhfsp_core.reading.cells.names import folded, words_of
from rhfsp_core.reading.cells.numbers import looks_numeric
from rhfsp_core.reading.cells.time_ranges import time_range
from rhfsp_core.reading.cells.units import names_money, price_factor

_SAMPLE_ROWS = 300
_PRICE_WORD = re.compile(
    r"price|preis|prix|precio|prezzo|prijs|pris|cena|hinta|tariff?|\b(lb?mp|rrp|smp|spp|mcp|pun|rate|spot)\b|电价|価格|プライス|가격|цена"
)
_SLOT_WORD = re.compile(
    r"hour|\b(he|hr|h|sp)\b|period|slot|interval|quarter|stunde|heure|hora|\bor[ae]\b|uur|godzina|时|時|час"
)
_SLOT = re.compile(r"(?:he? ?)?(\d{1,3})(?:\.0)?[abx*]?")
_CLOCK = re.compile(r"\d\d?(:\d\d(:\d\d)?[abx*]?|(:\d\d(:\d\d)?)? ?[ap]\.?m\.?)")
_END_WORD = re.compile(r"\b(to|end|ends|ending|until|bis|ende|fin|he)\b|hourending|intervalend|endtime|settlementdate")
_BETWEEN_STAMPS = re.compile(r" (?:-|–|to|bis) |(?<=[z\d])/(?=\d{4}-)", re.IGNORECASE)


def stamps_in(cell: Cell) -> tuple[Stamp, Stamp | None] | None:
    """The start in a cell, and the end where the cell holds "from - to"."""
    if isinstance(cell, int) and 20_000_101 <= cell <= 20_991_231:
        cell = str(cell)
    if not isinstance(cell, str) or len(ends := _BETWEEN_STAMPS.split(cell)) != 2:
        return (stamp, None) if (stamp := stamp_of(cell)) else None
    return (start, stamp_of(ends[1])) if (start := stamp_of(ends[0])) else None


def slot_number(cell: Cell) -> int | None:
    found = _SLOT.fullmatch(folded(cell))
    return int(found[1]) if found else None


def _is_clock_time(cell: Cell) -> bool:
    return isinstance(cell, time | timedelta) or bool(_CLOCK.fullmatch(folded(cell)) or time_range(cell))


def says_end(header: str) -> bool:
    return bool(_END_WORD.search(words_of(header)))


@dataclass
class PriceLayout:
    grid: Grid
    first_row: int
    date_columns: list[int]

    @cached_property
    def sample(self) -> list[list[Cell]]:
        """For each column, its filled cells in rows from all over the file."""
        rows = self.grid.rows[self.first_row :]
        rows = rows[:_SAMPLE_ROWS] + rows[_SAMPLE_ROWS :: len(rows) // _SAMPLE_ROWS + 1]
        columns = range(max(map(len, rows)))
        return [
            [row[i] for row in rows if i < len(row) and row[i] not in (None, "-", "–", "N/A", "n/e")] for i in columns
        ]

    @cached_property
    def header_rows(self) -> list[int]:
        """The filled rows just above the data, back to the nearest one that heads the date column."""
        rows = [row for row in range(max(0, self.first_row - 3), self.first_row) if any(self.grid.rows[row])]
        full = [
            row
            for row in rows
            if self.grid.cell(row, self.date_columns[0]) is not None and sum(map(bool, self.grid.rows[row])) > 1
        ]
        if len(full) > 1 and not any(re.search(r"[^\W\d]{5}", str(cell or "")) for cell in self.grid.rows[full[-1]]):
            full.pop()
        if full:
            return [row for row in rows if row >= full[-1]]
        return [row for row in rows[-1:] if self.grid.cell(row, self.date_columns[0]) is None]

    @cached_property
    def headers(self) -> list[str]:
        cells = ([self.grid.cell(row, index) for row in self.header_rows] for index in range(len(self.sample)))
        return [" ".join(str(cell) for cell in dict.fromkeys(column) if cell is not None) for column in cells]

    @cached_property
    def title(self) -> str:
        rows = self.grid.rows[: min(self.header_rows, default=self.first_row)]
        return " ".join(str(cell) for row in rows for cell in row if cell is not None)

    def label(self, index: int) -> str:
        return self.headers[index] or f"column {column_letters(index)}"

    @cached_property
    def start_column(self) -> int:
        """Of several dates, one that has times and states its zone, and is not an end."""

        def merit(index: int) -> tuple[bool, ...]:
            stamps = [found[0] for cell in self.sample[index][:30] if (found := stamps_in(cell))]
            is_zoned = any(stamp.offset for stamp in stamps) or "utc" in folded(self.headers[index])
            return (
                len(set(stamps)) > 1,
                any(stamp.seconds for stamp in stamps),
                not says_end(self.headers[index]),
                is_zoned,
            )

        return max(self.date_columns, key=merit)

    @cached_property
    def end_column(self) -> int | None:
        after = self.start_column + 1
        return (
            after if after in self.date_columns and (says_end(self.headers[after]) or not self.headers[after]) else None
        )

    @cached_property
    def _has_times(self) -> bool:
        return any(found[0].seconds for cell in self.sample[self.start_column] if (found := stamps_in(cell)))

    @cached_property
    def clock_column(self) -> int | None:
        """Times of day in a column of their own."""
        columns = [index for index in range(len(self.sample)) if self._mostly(index, _is_clock_time)]
        return None if self._has_times else min(columns, key=lambda index: says_end(self.headers[index]), default=None)

    @cached_property
    def slot_column(self) -> int | None:
        """Numbers of the hour, half-hour or quarter-hour within the day."""
        if self._has_times or self.clock_column is not None:
            return None
        for index, cells in enumerate(self.sample):
            if self._mostly(index, lambda cell: slot_number(cell) is not None) and not self._says_price(index):
                numbers = {slot_number(cell) for cell in cells}
                if _SLOT_WORD.search(words_of(self.headers[index])) or {1, 2, 3, 4} <= numbers:
                    return index
        return None

    @cached_property
    def number_columns(self) -> list[int]:
        times = (*self.date_columns, self.clock_column, self.slot_column)
        return [index for index in range(len(self.sample)) if index not in times and self._mostly(index, looks_numeric)]

    @cached_property
    def price_columns(self) -> list[int]:
        return [index for index in self.number_columns if self._says_price(index)]

    def _says_price(self, index: int) -> bool:
        header = self.headers[index]
        is_per_energy = price_factor(header) is not None and bool(re.search(r"/|\bper\b", words_of(header) + header))
        return bool(_PRICE_WORD.search(words_of(header))) or names_money(header) or is_per_energy

    def _mostly(self, index: int, test: Callable[[Cell], bool]) -> bool:
        cells = self.sample[index][:60]
        return sum(map(test, cells)) > len(cells) / 2


def find_layout(grid: Grid) -> PriceLayout | None:
    dated = [
        (row, index) for row, cells in enumerate(grid.rows[:120]) for index, cell in enumerate(cells) if stamps_in(cell)
    ]
    counts = Counter(index for _, index in dated)
    columns = sorted(index for index, count in counts.items() if count > max(counts.values()) / 2)
    # A date in a title has no number beside it.
    for row in (row for row, index in dated if index in columns):
        beside = [cell for index, cell in enumerate(grid.rows[row]) if index not in columns]
        if any(map(looks_numeric, beside)) or (
            all(cell is None or cell == "-" for cell in beside) and (row + 1, columns[0]) in dated
        ):
            return PriceLayout(grid, row, columns)
    return None


def looks_like_prices(grid: Grid, must_say_so: bool) -> bool:
    layout = find_layout(grid)
    if layout is None or not layout.number_columns:
        return False
    if any(price_factor(text) for text in (layout.title, *(layout.headers[index] for index in layout.price_columns))):
        return True
    is_series = len(grid.rows) - layout.first_row >= 20
    return (is_series and not must_say_so) or (
        bool(layout.price_columns) and (not must_say_so or (is_series and len(layout.sample) <= 5))
    )
