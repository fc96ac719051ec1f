"""The rows of one sheet of a price download: which column and area, in which unit, at which stamps."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import timedelta, tzinfo

from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.errors import Question
from rhfsp_core.reading.cells.dates import Stamp
from rhfsp_core.reading.cells.grid import Cell
from rhfsp_core.reading.cells.names import KnownNames, folded, shown, words_of
from rhfsp_core.reading.cells.numbers import NumberReader, looks_numeric, within
from rhfsp_core.reading.cells.time_ranges import time_range
from rhfsp_core.reading.cells.units import PRICE, is_price_unit, price_factor
from rhfsp_core.reading.faults_and_notes import Report, UnreadableError
from rhfsp_core.reading.prices.layout import PriceLayout, says_end, slot_number, stamps_in
from rhfsp_core.reading.prices.times import Entry

UNIT = Question("price-unit", "What are the prices per?", PRICE.options)
_UNPUBLISHED = {"-", "–", "—", "--", "n/e", "n/a", "na", "nan", "null", "none", "?"}
_SLOTS_PER_DAY = {24: "60", 48: "30", 96: "15", 288: "5"}


def is_australian_market(layout: PriceLayout) -> bool:
    """AEMO's column names imply what its files leave out: dollars per MWh, in UTC+10, stamped at the end."""
    return {"settlementdate", "rrp"} <= {words_of(header) for header in layout.headers}


def read_entries(layout: PriceLayout, report: Report) -> list[Entry]:
    grid, column = layout.grid, _price_column(layout, report)
    rows = _rows_of_one_area(layout, report)
    factor = _unit_factor(layout, column, report)
    numbers = NumberReader.for_cells((grid.cell(row, column) for row in rows), grid, report)
    slot_length = _slot_length(layout, rows, report) if layout.slot_column is not None else 0
    first_slot = min(_slots(layout, rows), default=0) > 0
    entries, stamps = [], None
    for row in rows:
        cell, index = grid.cell(row, column), layout.start_column
        try:
            # Where the time has its own column, the date may stand on a day's first row only.
            if grid.cell(row, index) is not None or (layout.clock_column is None and not slot_length):
                stamps = stamps_in(grid.cell(row, index))
            if stamps is None:
                if _is_stray_price(layout, row, cell):
                    raise UnreadableError(
                        f"{shown(grid.cell(row, index))} is not a date.", "Correct it, or delete the row."
                    )
                continue
            start, end = stamps
            if layout.end_column is not None:
                end = (stamps_in(grid.cell(row, layout.end_column)) or (None,))[0]
            if layout.clock_column is not None:
                start, end = _at_clock_time(start, grid.cell(row, index := layout.clock_column), numbers), None
            elif layout.slot_column is not None:
                if (slot := slot_number(grid.cell(row, index := layout.slot_column))) is None:
                    raise UnreadableError(
                        f"{shown(grid.cell(row, index))} is not the number of an hour or slot.", "Correct it."
                    )
                start, end = start._replace(seconds=(slot - first_slot) * slot_length), None
            index = column
            entries.append(Entry(grid, row, start, end, _price(cell, numbers, factor)))
        except UnreadableError as error:
            report.fault(grid.where(row, index), error.what, error.remedy, error.question)
    return entries


def counted_through_clock_changes(entries: list[Entry], zone: tzinfo, date_order: str | None) -> list[Entry]:
    """On a day of 23 or 25 hours, slots numbered without a break count real time from midnight."""
    days = defaultdict(list)
    for entry in entries:
        days[entry.start._replace(seconds=0)].append(entry)
    result = []
    for midnight, day in days.items():
        wall = midnight.wall(date_order).replace(tzinfo=zone)
        length = (wall + timedelta(days=1)).timestamp() - wall.timestamp()
        offsets = sorted(entry.start.seconds or 0 for entry in day)
        is_unbroken = length != DAY and offsets == list(range(0, int(length), max(1, int(length) // len(day))))
        result += (
            [entry._replace(start=midnight, elapsed=entry.start.seconds or 0) for entry in day] if is_unbroken else day
        )
    return result


def _price(cell: Cell, numbers: NumberReader, factor: float) -> float | None:
    """None where it has not been published."""
    if cell is None or (isinstance(cell, str) and cell.lower() in _UNPUBLISHED):
        return None
    return within(numbers.number(cell, PRICE, factor), -limits.PRICE_PER_KWH, limits.PRICE_PER_KWH, "price")


def _at_clock_time(day: Stamp, cell: Cell, numbers: NumberReader) -> Stamp:
    if ends := time_range(cell):
        cell = ends[0]
    elif isinstance(cell, str):
        # Markets mark the two passes of a doubled hour as 02:00A and 02:00B, or with a star.
        cell = re.sub(r"(?<=\d)[abx*]$", "", folded(cell))
    return day._replace(seconds=int(within(numbers.clock_time(cell), 0, DAY + HOUR, "the time of day, in seconds")))


def _is_stray_price(layout: PriceLayout, row: int, price: Cell) -> bool:
    """A price without a date is a fault, unless its row is a total or a note."""
    label = folded(layout.grid.cell(row, layout.start_column))
    return looks_numeric(price) and (
        not label or any(character.isdigit() for character in label) or label.startswith("#")
    )


def _find_column(layout: PriceLayout, wanted: str, among: list[int]) -> int | None:
    """By its header, an unambiguous part of it, or its number from 1."""
    wanted = folded(wanted)
    exact = [index for index in among if folded(layout.label(index)) == wanted]
    if not exact and wanted.isdecimal():
        return int(wanted) - 1 if int(wanted) - 1 in among else None
    found = exact or [index for index in among if wanted in folded(layout.label(index))]
    return found[0] if len(found) == 1 else None


def _price_column(layout: PriceLayout, report: Report) -> int:
    candidates = layout.price_columns or layout.number_columns
    question = Question(
        "price-column", "Which column holds your price?", tuple(map(layout.label, layout.number_columns))
    )
    if not candidates:
        raise UnreadableError("No column of prices was found.", "Check that the file holds prices beside its dates.")
    if answer := report.answers.get(question.key):
        if (column := _find_column(layout, answer, layout.number_columns)) is None:
            raise UnreadableError(
                f"{shown(answer)} does not pick out one column of prices.", "Say which to use.", question
            )
        return column
    if len(candidates) > 1:
        raise UnreadableError("There are several columns of prices.", "Say which to use.", question)
    return candidates[0]


def _rows_of_one_area(layout: PriceLayout, report: Report) -> list[int]:
    grid = layout.grid
    rows = [
        row
        for row in range(layout.first_row, len(grid.rows))
        if sum(cell is not None for cell in grid.rows[row]) > 1 or stamps_in(grid.cell(row, layout.start_column))
    ]
    times = [index for index in (layout.start_column, layout.clock_column, layout.slot_column) if index is not None]
    others = [
        index
        for index in range(len(layout.sample))
        if index not in (*times, *layout.date_columns, *layout.price_columns)
    ]
    for condition in filter(None, report.answers.get("price-where", "").split("\n")):
        name, _, value = condition.partition("=")
        if (column := _find_column(layout, name, others)) is None:
            raise UnreadableError(
                f"{shown(name)} does not pick out one column.", "Use COLUMN=VALUE, with a header of the file."
            )
        known = KnownNames(
            {str(cell) for row in rows if (cell := grid.cell(row, column)) is not None},
            "value",
            f"column {layout.label(column)}",
        )
        wanted = folded(known.find(value))
        rows = [row for row in rows if folded(grid.cell(row, column)) == wanted]
    stamps = {tuple(grid.cell(row, index) for index in times) for row in rows}
    if len(stamps) < 0.75 * len(rows):
        for column in sorted(others, key=lambda index: index in layout.number_columns):
            values = Counter(str(cell) for row in rows if (cell := grid.cell(row, column)) is not None)
            if 1 < len(values) <= len(rows) / 2 and max(values.values()) <= len(stamps) * 1.1 + 12:
                earlier = f"{answer}\n" if (answer := report.answers.get("price-where")) else ""
                options = tuple(f"{earlier}{layout.label(column)}={value}" for value in values)
                question = Question("price-where", "Which area is the plant in?", options)
                raise UnreadableError("There are prices for several areas.", "Say which to use.", question)
    return rows


def _unit_factor(layout: PriceLayout, column: int, report: Report) -> float:
    if answer := report.answers.get(UNIT.key):
        if (factor := price_factor(answer)) is None:
            raise UnreadableError(f"{shown(answer)} is not a unit of price.", "Use kWh, MWh or ct/kWh.", UNIT)
        return factor
    if stated := next(filter(None, map(price_factor, _unit_texts(layout, column))), None):
        return stated
    if is_australian_market(layout):
        return 0.001
    headers = [words_of(header) for header in layout.headers]
    if "from" in headers and headers[column] == "price":
        # These are the columns of our own Prices sheet, which is per kWh.
        return 1.0
    what = f"The unit of the prices, such as {shown(layout.sample[column][0])}, is not stated."
    raise UnreadableError(what, "Say whether they are per kWh, per MWh, or in cents per kWh.", UNIT)


def _unit_texts(layout: PriceLayout, column: int) -> Iterator[str]:
    yield layout.headers[column]
    yield re.sub(r"[\d.,-]", "", str(layout.sample[column][0]))
    for cells in layout.sample:
        if len(set(cells)) == 1 and isinstance(cells[0], str) and "wh" in folded(cells[0]) and is_price_unit(cells[0]):
            yield cells[0]
    in_title = re.findall(r"[^\s(\[]* ?(?:/|per) ?[km]wh", folded(layout.title))
    if len(set(map(price_factor, in_title))) == 1:
        yield in_title[0]


def _slots(layout: PriceLayout, rows: list[int]) -> list[int]:
    cells = {layout.grid.cell(row, layout.slot_column) for row in rows} if layout.slot_column is not None else set()
    return [slot for slot in map(slot_number, cells) if slot is not None]


def _slot_length(layout: PriceLayout, rows: list[int], report: Report) -> int:
    question = Question(
        "price-slot-minutes", "How many minutes does one numbered slot last?", tuple(_SLOTS_PER_DAY.values())
    )
    highest, header = max(_slots(layout, rows), default=0), layout.headers[layout.slot_column or 0]
    evident = next(
        (minutes for count, minutes in _SLOTS_PER_DAY.items() if abs(highest - count) <= count // 24 + 1), None
    )
    says_hours = highest <= 25 and (says_end(header) or "hour" in words_of(header).split())
    minutes = report.answers.get(question.key) or evident or ("60" if says_hours else "")
    if minutes not in question.options:
        raise UnreadableError(
            f"The slots are numbered up to {highest}, which does not tell their length.",
            "Say how long they are.",
            question,
        )
    return 60 * int(minutes)
