"""Where a download of prices or loads keeps its times, values and headers."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import PurePath

from rhfsp_core.model.clock import HOUR
from rhfsp_core.reading.files.grid import Grid, column_letters
from rhfsp_core.reading.series import dating
from rhfsp_core.reading.series.header_words import (
    PRICE_WORD,
    flow_named_in,
    names_prices,
    says_amount_paid,
    says_carbon,
    says_end,
    says_price,
    says_publication,
    says_slot,
    says_trading,
)
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import Stamp, stamp_of
from rhfsp_core.workbook.values.names import folded, words_of
from rhfsp_core.workbook.values.numbers import looks_numeric, unit_in
from rhfsp_core.workbook.values.time_ranges import is_clock_time, slot_number, time_range
from rhfsp_core.workbook.values.units import load_unit, price_factor, price_unit_in
from rhfsp_core.workbook.values.zones import fixed_zone, is_zone, zone_named_in

_SAMPLE_ROWS = 300
_SHORTEST_SERIES = 20
_MOST_SLOTS = 300
_BETWEEN_STAMPS = re.compile(r" (?:-|–|to|bis) |(?<=[z\d])/(?=\d{4}-)", re.IGNORECASE)
_BARE_HOUR = re.compile(r"(20\d{6}|.{6,}?\d(?=[ t_]))[ t_]?(?:he? ?)?([012]?\d)(?: ?h| uhr)?(z|[+-][\d:]+)?")
_COMPACT = re.compile(r"(20\d{6})[ t]?([012]\d)([0-5]\d)(?:00)?(z?)")


def stamps_in(cell: Cell) -> tuple[Stamp, Stamp | None] | None:
    """The start in a cell, and the end where the cell holds "from - to"."""
    if isinstance(cell, int) and cell >= 20_000_101:
        cell = str(cell)
    if not isinstance(cell, str):
        return (stamp, None) if (stamp := stamp_of(cell)) else None
    if len(ends := _BETWEEN_STAMPS.split(cell)) != 2:
        return (stamp, None) if (stamp := stamp_of(cell) or _terse_stamp(cell)) else None
    return (start, stamp_of(ends[1])) if (start := stamp_of(ends[0]) or _terse_stamp(ends[0])) else None


def _terse_stamp(cell: str) -> Stamp | None:
    """As in 202701311400, seconds since 1970, or a date with a bare hour, which may count up to 25."""
    text = folded(cell)[:40]
    if re.fullmatch(r"1[5-9]\d{8}(000)?", text) and int(text[:10]) % 300 == 0:
        return stamp_of(datetime.fromtimestamp(int(text[:10]), UTC))
    if parts := _COMPACT.fullmatch(text):
        return stamp_of(f"{parts[1]} {parts[2]}:{parts[3]}{parts[4]}")
    parts = _BARE_HOUR.fullmatch(text)
    if not parts or not (day := stamp_of(parts[1])) or day.seconds is not None or int(parts[2]) > 25:
        return None
    return day._replace(seconds=int(parts[2]) * HOUR, offset=fixed_zone(parts[3] or ""))


@dataclass
class PriceLayout:
    grid: Grid
    first_row: int
    date_columns: list[int]
    keys: str = "price-{}"
    """How the keys of its questions are formed."""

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
    def captions(self) -> str:
        """The title above the table, and the notes below it."""
        above = self.grid.rows[: min(self.header_rows, default=self.first_row)]
        below = [row for row in self.grid.rows[self.first_row :][-6:] if sum(cell is not None for cell in row) == 1]
        return " ".join(str(cell) for row in (*above, *below) for cell in row if cell is not None)

    @property
    def names(self) -> str:
        return f"{PurePath(self.grid.file).stem} {self.grid.sheet or ''}"

    def label(self, index: int) -> str:
        return self.headers[index] or f"column {column_letters(index)}"

    def labels(self, columns: list[int]) -> dict[int, str]:
        return {index: self.label(index) for index in columns}

    @cached_property
    def start_column(self) -> int:
        """Of several dates, one that tells the rows apart, has times and states its zone, and is not an end."""

        def merit(index: int) -> tuple[bool, ...]:
            stamps = [found[0] for cell in self.sample[index][::5] if (found := stamps_in(cell))]
            header, times = self.headers[index], {stamp.seconds for stamp in stamps}
            return (
                not says_publication(header),
                len(times) > 3 or not says_trading(header),
                len(times) > 1,
                # The same time in every row is when the prices came out, or a day's first moment in another zone.
                len(self.sample[index]) < 6 or not any(times) or len(times) > 1,
                all(stamp.offset for stamp in stamps) or zone_named_in(header) is not None,
                not says_end(header),
                any(times),
            )

        return max(self.date_columns, key=merit)

    @cached_property
    def end_column(self) -> int | None:
        start, after = self.start_column, self.start_column + 1
        if after not in self.date_columns or says_end(self.headers[start]):
            return None
        zones = {zone_named_in(self.headers[index]) for index in (start, after)}
        is_on_same_clock = len(zones) == 1 or zone_named_in(self.headers[after]) is None
        return after if is_on_same_clock and (says_end(self.headers[after]) or not self.headers[after]) else None

    @cached_property
    def has_times(self) -> bool:
        return any(found[0].seconds for cell in self.sample[self.start_column] if (found := stamps_in(cell)))

    @property
    def has_bare_hours(self) -> bool:
        return self.has_times and self.mostly(self.start_column, lambda cell: bool(_BARE_HOUR.fullmatch(folded(cell))))

    @cached_property
    def period_columns(self) -> list[int]:
        """Cells such as 00:00 - 00:15."""
        return self._columns_of(lambda cell: time_range(cell) is not None)

    @cached_property
    def clock_column(self) -> int | None:
        """Times of day in a column of their own."""

        def doubt(index: int) -> tuple[bool, bool]:
            return says_publication(self.headers[index]), says_end(self.headers[index])

        columns = [*self.period_columns, *self._columns_of(is_clock_time)]
        if self.counting_columns:
            columns = [index for index in columns if len(set(self.sample[index])) > 1 and not doubt(index)[0]]
        return None if self.has_times else min(columns, key=doubt, default=None)

    @cached_property
    def counting_columns(self) -> dict[int, set[int]]:
        """Columns that number the hours or shorter slots of a day, with their numbers."""
        numbered = {
            index: {slot for cell in self.sample[index] if (slot := slot_number(cell)) is not None}
            for index in self._columns_of(lambda cell: slot_number(cell) is not None)
            if not says_price(self.headers[index]) and not load_unit(self.headers[index])
        }
        named = {i: slots for i, slots in numbered.items() if says_slot(self.headers[i]) and max(slots) <= _MOST_SLOTS}
        unnamed = [(i, slots) for i, slots in numbered.items() if {1, 2, 3, 4} <= slots]
        return named or dict([] if self.has_times else unnamed[:1])

    @cached_property
    def slot_column(self) -> int | None:
        """The one that counts through the whole day most finely."""

        def merit(index: int) -> tuple[bool, ...]:
            slots = self.counting_columns[index]
            return len(slots) > 25, not self._divides_hour(index), len(slots) > 1

        is_needed = not self.has_times and self.clock_column is None
        return max(self.counting_columns, key=merit, default=None) if is_needed else None

    @cached_property
    def part_column(self) -> int | None:
        """Beside the hour: its minute, or the number of its quarter."""
        if self.slot_column is None or max(self.counting_columns[self.slot_column]) > 25:
            return None
        return next((i for i in self.counting_columns if i != self.slot_column and self._divides_hour(i)), None)

    def _divides_hour(self, index: int) -> bool:
        slots = self.counting_columns[index]
        is_minutes = all(slot % 5 == 0 for slot in slots) and 1 < len(slots) <= 12 and max(slots) <= 60
        return is_minutes or (min(slots) == 1 and len(slots) == max(slots) in (2, 4, 12))

    @cached_property
    def time_columns(self) -> list[int]:
        columns = (self.start_column, self.clock_column, self.slot_column, self.part_column)
        return [index for index in columns if index is not None]

    def time_in(self, row: int) -> tuple[Cell, ...]:
        """The cells that give a row's time."""
        return tuple(self.grid.cell(row, index) for index in self.time_columns)

    @cached_property
    def zone_column(self) -> int | None:
        """Of several, the nearest after the time."""
        time = max(self.time_columns)
        found = [
            index
            for index, cells in enumerate(self.sample)
            if self.mostly(index, is_zone)
            # WEST is also a price area.
            and (folded(cells[0]) != "west" or re.search(r"time|zeit|tz", words_of(self.headers[index])))
        ]
        return min(found, key=lambda index: (index < time, abs(index - time)), default=None)

    @cached_property
    def number_columns(self) -> list[int]:
        times = (*self.date_columns, *self.time_columns, self.zone_column)
        return [index for index in self._columns_of(looks_numeric) if index not in times]

    @cached_property
    def value_columns(self) -> list[int]:
        """Without those that only count hours."""
        return [index for index in self.number_columns if index not in self.counting_columns] or self.number_columns

    @cached_property
    def price_columns(self) -> list[int]:
        texts = {index: (self.headers[index], unit_in(self.sample[index][0])) for index in self.number_columns}
        return [index for index, both in texts.items() if any(map(says_price, both))]

    @cached_property
    def carbon_columns(self) -> list[int]:
        """Those whose headers say so. Without any, and without prices, all values if the title says so."""
        named = [index for index in self.value_columns if says_carbon(self.headers[index])]
        is_titled = not self.price_columns and any(map(says_carbon, (self.captions, self.names.strip())))
        others = [index for index in self.value_columns if not load_unit(self.headers[index])]
        return named or (others if is_titled else [])

    @property
    def is_only_carbon(self) -> bool:
        others = (self.headers[index] for index in self.value_columns if index not in self.carbon_columns)
        return bool(self.carbon_columns) and not self.price_columns and not any(map(load_unit, others))

    def _columns_of(self, test: Callable[[Cell], bool]) -> list[int]:
        return [i for i in range(len(self.sample)) if i not in self.date_columns and self.mostly(i, test)]

    def mostly(self, index: int, test: Callable[[Cell], bool]) -> bool:
        cells = self.sample[index][:60]
        return sum(map(test, cells)) > len(cells) / 2

    @property
    def names_things(self) -> bool:
        """Whether a column has another word in most rows, as a list of machines or orders has."""
        texts = (self.sample[index] for index in self.text_columns)
        return any(len(set(cells)) > max(1, len(cells) / 2) for cells in texts)

    @cached_property
    def text_columns(self) -> list[int]:
        times = self._columns_of(lambda cell: is_clock_time(cell) or time_range(cell) is not None)
        taken = (*self.date_columns, *self.time_columns, *times, *self.number_columns, self.zone_column)
        return [index for index, cells in enumerate(self.sample) if cells and index not in taken]

    @property
    def is_series(self) -> bool:
        return len(self.grid.rows) - self.first_row >= _SHORTEST_SERIES


def find_layout(grid: Grid, answers: Mapping[str, str] | None = None) -> PriceLayout | None:
    """Its `grid` is reshaped where the file does not have a date in each row."""
    grid = dating.with_dates_joined(grid) or dating.with_periods_apart(grid) or grid
    grid = dating.with_hours_down(grid, answers or {}) or dating.with_days_down(grid) or grid
    layout = _by_date_columns(grid)
    if layout is None or not layout.is_series or says_publication(layout.headers[layout.start_column]):
        titled = dating.with_dates_from_titles(grid, answers or {})
        if titled and (layout is None or len(set(layout.sample[layout.start_column])) == 1):
            return _by_date_columns(titled)
    return layout


def _by_date_columns(grid: Grid) -> PriceLayout | None:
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
            # Rows just above that have a time but no number are data too, and may be at fault.
            while row and (above := stamps_in(grid.cell(row - 1, columns[0]))) and above[0].seconds is not None:
                row -= 1
            return PriceLayout(grid, row, columns)
    return None


def looks_like_prices(grid: Grid, must_say_so: bool) -> bool:
    layout = find_layout(grid)
    if layout is None or not layout.number_columns or layout.is_only_carbon:
        return False
    if price_unit_in(layout.captions) or any(price_factor(layout.headers[index]) for index in layout.price_columns):
        return True
    return (layout.is_series and not must_say_so) or (
        bool(layout.price_columns) and (not must_say_so or (layout.is_series and len(layout.sample) <= 5))
    )


def said_to_be_prices(grid: Grid, answers: Mapping[str, str]) -> bool:
    """Whether a header, the title, the file's name or an answer on prices says so."""
    if not (layout := find_layout(grid)):
        return False
    is_named = any(names_prices(text) for text in (layout.captions, layout.names))
    return bool(layout.price_columns) or is_named or any(key in answers for key in ("price-unit", "price-column"))


def has_dated_carbon(grid: Grid) -> bool:
    layout = find_layout(grid)
    return bool(layout and layout.carbon_columns)


def is_carbon_download(grid: Grid) -> bool:
    layout = find_layout(grid) if any(says_carbon(str(cell)) for row in grid.rows[:20] for cell in row) else None
    return bool(layout and layout.is_only_carbon and (layout.is_series or not layout.names_things))


def looks_like_load(grid: Grid) -> bool:
    """A meter's or an inverter's export: a series of times with powers or energies, and no word of prices."""
    layout = find_layout(grid)
    if layout is None or not (layout.has_times or layout.time_columns[1:]) or layout.is_only_carbon:
        return False
    about, headers = f"{layout.captions} {layout.names}", [layout.headers[i] for i in layout.value_columns]
    units = [unit_in(layout.sample[index][0]) for index in layout.value_columns]
    # A file that is called prices.csv is a meter's all the same if each of its columns says so, with its unit.
    is_evident = all(load_unit(header) and flow_named_in(header, is_title=True) for header in headers)
    titles = layout.captions if is_evident else about
    texts = (text for text in (titles, *headers, *units) if not (says_carbon(text) or says_amount_paid(text)))
    if not headers or any(PRICE_WORD.search(words_of(text)) or price_unit_in(text) for text in texts):
        return False
    beside = [str(cells[0]) for cells in layout.sample if cells and len(str(cells[0])) < 6]
    has_unit = any(map(load_unit, (*headers, *units, *beside, layout.names)))
    is_named = any(flow_named_in(text, is_title=True) for text in (about, *headers))
    if layout.is_series:
        return is_named or has_unit
    # A few dated rows with a power may as well be a list of stops.
    return has_unit and (is_named or not layout.text_columns) and not layout.names_things
