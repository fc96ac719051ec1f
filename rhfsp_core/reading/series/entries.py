"""The rows of one sheet of a download: those of which area, and at which stamps."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import groupby

from rhfsp_core.model.clock import DAY, HOUR, MINUTE
from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.series.header_words import says_end, says_summary
from rhfsp_core.reading.series.layout import PriceLayout, stamps_in
from rhfsp_core.reading.series.parts import find_column
from rhfsp_core.reading.series.times import Entry
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import Stamp
from rhfsp_core.workbook.values.names import KnownNames, folded, shown, words_of
from rhfsp_core.workbook.values.numbers import PLAIN_NUMBERS, looks_numeric, within
from rhfsp_core.workbook.values.time_ranges import slot_number, time_range
from rhfsp_core.workbook.values.zones import fixed_zone

UNPUBLISHED = {None, "-", "–", "—", "--", "n/e", "n/a", "na", "nan", "null", "none", "?"}
_SLOTS_PER_DAY = {24: "60", 48: "30", 96: "15", 288: "5"}
_Stamps = tuple[Stamp, Stamp | None]


def is_unpublished(cell: Cell) -> bool:
    return (cell.lower() if isinstance(cell, str) else cell) in UNPUBLISHED


def start_or_end(layout: PriceLayout) -> Question:
    prompt = "Does each time mark the start or the end of its period?"
    return Question(layout.keys.format("stamps"), prompt, ("start", "end"))


def read_entries(
    layout: PriceLayout, rows: list[int], column: int, value_in: Callable[[int], float | None], report: Report
) -> list[Entry]:
    """`value_in` reads a row's value, which stands in `column`."""
    grid, times = layout.grid, _TimeReader(layout, rows, report)
    entries, day = [], None
    for row in rows:
        # Where the time has its own column, the date may stand on a day's first row only.
        if (cell := grid.cell(row, layout.start_column)) is not None or not layout.time_columns[1:]:
            day = stamps_in(cell)
        try:
            stamps = times.of(row, day) if day else None
            if stamps is None and _is_stray(cell, grid.cell(row, column)):
                raise UnreadableError(f"{shown(cell)} is not a date.", "Correct it, or delete the row.")
        except UnreadableError as error:
            if not _is_summary(layout, row):
                report.fault(grid.where(row, layout.time_columns[-1 if day else 0]), error.what, error.remedy)
            continue
        if stamps is None or (times.spans_hours(*stamps) and _is_summary(layout, row)):
            continue
        try:
            entries.append(Entry(grid, row, column, *stamps, value_in(row)))
        except UnreadableError as error:
            report.fault(grid.where(row, column), error.what, error.remedy, error.question)
    return _with_closing_midnights(_without_totals(entries))


def _without_totals(entries: list[Entry]) -> list[Entry]:
    """Leave out the row of a whole hour or day where shorter periods start with it."""

    def length(entry: Entry) -> int:
        if entry.end is None:
            return 0
        return ((entry.end.seconds or 0) - (entry.start.seconds or 0)) % DAY or DAY * (entry.end != entry.start)

    shortest: dict[Stamp, int] = {}
    for entry in filter(length, entries):
        shortest[entry.start] = min(length(entry), shortest.get(entry.start, DAY))
    totals = {entry.row for entry in entries if length(entry) in (HOUR, DAY) and length(entry) > shortest[entry.start]}
    # As the clocks go back, one hour may seem to last a day.
    return [entry for entry in entries if entry.row not in totals] if len(totals) > 1 else entries


def _with_closing_midnights(entries: list[Entry]) -> list[Entry]:
    """Meters that stamp the end often close a day with 00:00 under that same date."""
    result = []
    for _, (first, *later) in groupby(entries, lambda entry: entry.start[:3]):
        if later[1:] and first.start.seconds and later[-1].start.seconds == 0 and not later[-1].end:
            is_ascending = first.start.seconds < (later[-2].start.seconds or 0) >= DAY - HOUR
            later[-1] = later[-1]._replace(start=later[-1].start._replace(seconds=DAY * is_ascending))
        result += [first, *later]
    return result


def _is_summary(layout: PriceLayout, row: int) -> bool:
    """To be asked only of a row without a time of its own, since "Peak" may also label an hour."""
    return any(isinstance(cell, str) and says_summary(cell) for cell in layout.grid.rows[row])


def _is_stray(date: Cell, value: Cell) -> bool:
    """A value without a date is a fault, unless its row is a note."""
    label = folded(date)
    return looks_numeric(value) and (not label or any(map(str.isdigit, label)) or label.startswith("#"))


class _TimeReader:
    def __init__(self, layout: PriceLayout, rows: list[int], report: Report) -> None:
        self._layout, self._report = layout, report
        if layout.slot_column is not None:
            cells = {layout.grid.cell(row, layout.slot_column) for row in rows}
            slots = {slot for slot in map(slot_number, cells) if slot is not None} or {0}
            self._slot_length = self._length_of(slots, layout.headers[layout.slot_column])
            self._first_slot = self._first_of(slots, layout.headers[layout.slot_column])
        zones = layout.sample[layout.zone_column] if layout.zone_column is not None else []
        # Slots count through a clock change, so they go by the zone as a whole.
        is_offset = any(folded(cell).startswith(("+", "-")) for cell in zones)
        self._offsets = (
            layout.zone_column if is_offset or (len(set(zones)) > 1 and layout.slot_column is None) else None
        )

    def of(self, row: int, stamps: _Stamps) -> _Stamps:
        layout, cell, (start, end) = self._layout, self._layout.grid.cell, stamps
        if layout.end_column is not None:
            end = (stamps_in(cell(row, layout.end_column)) or (None,))[0]
        if layout.clock_column is not None:
            start, end = _at_clock_time(start, cell(row, layout.clock_column))
        elif layout.slot_column is not None:
            seconds = (_slot(cell(row, layout.slot_column)) - self._first_slot) * self._slot_length
            start, end = start._replace(seconds=seconds + self._within_hour(row)), None
        if self._offsets is not None and not start.offset:
            start = start._replace(offset=fixed_zone(folded(cell(row, self._offsets))))
        return start, end

    def spans_hours(self, start: Stamp, end: Stamp | None) -> bool:
        """A whole day or a block of hours, in a series of shorter periods."""
        if self._layout.clock_column is not None:
            return bool(end and (end.seconds or 0) - (start.seconds or 0) > HOUR) and self._is_hourly
        return self._layout.has_times and start.seconds is None and not self._labels_hours

    @property
    def _is_hourly(self) -> bool:
        return len(set(self._layout.sample[self._layout.clock_column or 0])) > 12

    @property
    def _labels_hours(self) -> bool:
        layout = self._layout
        return any(
            layout.mostly(i, lambda cell: says_summary(str(cell))) and len(cells) > 12
            for i, cells in enumerate(layout.sample)
        )

    def _within_hour(self, row: int) -> int:
        if (column := self._layout.part_column) is None:
            return 0
        parts = sorted(self._layout.counting_columns[column])
        step = HOUR // len(parts) if parts[0] == 1 else MINUTE
        return (_slot(self._layout.grid.cell(row, column)) - parts[0]) * step

    def _length_of(self, slots: set[int], header: str) -> int:
        prompt, options = "How many minutes does one numbered slot last?", tuple(_SLOTS_PER_DAY.values())
        question, highest = Question(self._layout.keys.format("slot-minutes"), prompt, options), max(slots)
        evident = next(
            (each for count, each in _SLOTS_PER_DAY.items() if abs(highest - count) <= count // 24 + 1), None
        )
        says_hours = highest <= 25 and (says_end(header) or "hour" in words_of(header).split())
        minutes = self._report.answers.get(question.key) or evident or ("60" if says_hours else "")
        if minutes not in options:
            what = f"The slots are numbered up to {highest}, which does not tell their length."
            raise UnreadableError(what, "Say how long they are.", question)
        return MINUTE * int(minutes)

    def _first_of(self, slots: set[int], header: str) -> int:
        """Whether a day's slots count from 0 or from 1."""
        if min(slots) <= 1 or max(slots) >= DAY // self._slot_length or says_end(header):
            return min(1, *slots)
        question = start_or_end(self._layout)
        if (answer := self._report.answers.get(question.key)) not in question.options:
            what = f"The hours run from {min(slots)} to {max(slots)}, which does not tell if a day starts with 0 or 1."
            raise UnreadableError(what, "Say whether a number marks the start or the end of its period.", question)
        return question.options.index(answer)


def _slot(cell: Cell) -> int:
    if (slot := slot_number(cell)) is None:
        raise UnreadableError(f"{shown(cell)} is not the number of an hour or slot.", "Correct it.")
    return slot


def _at_clock_time(day: Stamp, cell: Cell) -> _Stamps:
    if ends := time_range(cell):
        start, end = map(_time_of_day, ends)
        # Around a clock change, an hour may seem to end as it starts.
        is_telling = end > start or end == 0
        return day._replace(seconds=start), day._replace(seconds=end or DAY) if is_telling else None
    # Markets mark the two passes of a doubled hour as 02:00A and 02:00B, or with a star.
    cell = re.sub(r"(?<=\d)[abx*]$", "", folded(cell)) if isinstance(cell, str) else cell
    return day._replace(seconds=_time_of_day(cell)), None


def _time_of_day(cell: Cell) -> int:
    return int(within(PLAIN_NUMBERS.clock_time(cell), 0, DAY + HOUR, "the time of day, in seconds"))


def _other_columns(layout: PriceLayout) -> list[int]:
    taken = (*layout.time_columns, *layout.date_columns, *layout.price_columns, layout.zone_column)
    return [index for index in range(len(layout.sample)) if index not in taken]


def chosen_rows(layout: PriceLayout, report: Report) -> list[int]:
    """The rows of data that meet the planner's conditions, if there are any."""
    grid, key, others = layout.grid, layout.keys.format("where"), _other_columns(layout)
    rows = [
        row
        for row in range(layout.first_row, len(grid.rows))
        if sum(cell is not None for cell in grid.rows[row]) > 1 or stamps_in(grid.cell(row, layout.start_column))
    ]
    for condition in filter(None, report.answers.get(key, "").split("\n")):
        name, _, value = condition.partition("=")
        if (column := find_column(name, layout.labels(others))) is None:
            remedy = "Use COLUMN=VALUE, with a header of the file."
            raise UnreadableError(f"{shown(name)} does not pick out one column.", remedy)
        values = {str(cell) for row in rows if (cell := grid.cell(row, column)) is not None}
        wanted = folded(KnownNames(values, "value", f"column {layout.label(column)}").find(value))
        rows = [row for row in rows if folded(grid.cell(row, column)) == wanted]
        report.series[grid.title].meanings[column] = f"only rows with {value}"
    return rows


def require_one_area(layout: PriceLayout, rows: list[int], report: Report) -> None:
    grid, key, others = layout.grid, layout.keys.format("where"), _other_columns(layout)
    stamps = set(map(layout.time_in, rows))
    if len(stamps) < 0.75 * len(rows):
        for column in sorted(others, key=lambda index: index in layout.number_columns):
            counts = Counter(str(cell) for row in rows if (cell := grid.cell(row, column)) is not None)
            # Where it takes two columns to pick out a series, the first leaves several rows for each time.
            is_in_every_stamp = column not in layout.number_columns and min(counts.values(), default=0) >= len(stamps)
            if 1 < len(counts) <= len(rows) / 2 and (
                max(counts.values()) <= len(stamps) * 1.1 + 12 or is_in_every_stamp
            ):
                earlier = f"{answer}\n" if (answer := report.answers.get(key)) else ""
                options = tuple(f"{earlier}{layout.label(column)}={value}" for value in counts)
                question = Question(key, "Which of these is the plant's?", options)
                raise UnreadableError("There are values for several areas or meters.", "Say which to use.", question)
