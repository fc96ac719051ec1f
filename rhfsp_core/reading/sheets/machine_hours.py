"""Hours that stand in the list of machines: shift times, days, so many hours or shifts a day, and downtime."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

from rhfsp_core.model.calendar import complement
from rhfsp_core.model.clock import DAY, HOUR, Clock, to_seconds
from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.model.problem import Shift
from rhfsp_core.reading.columns.column_questions import unused_columns, what_it_holds
from rhfsp_core.reading.columns.headers import BLANKS, Rank, cells_below, grid_key
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.days import days_of, next_days
from rhfsp_core.workbook.values.moments import MomentReader, require_start
from rhfsp_core.workbook.values.names import folded, shown, words_of
from rhfsp_core.workbook.values.numbers import PLAIN_NUMBERS, within
from rhfsp_core.workbook.values.time_ranges import is_clock_time, periods_in
from rhfsp_core.workbook.values.units import HOURS

SHIFT_COLUMNS = ("shift_start", "shift_end", "shift_times")
ALWAYS_OPEN = "leave them open all day"

_USUAL_FIRST = (6, 7, 8, 0, *range(1, 6), *range(9, 24))
_OF_OPEN_HOURS = {
    *label_of("hours per day, run time, available, availability, capacity, planned, open, max, shift 1 2 3").words,
    *("opening", "operating", "calendar", "schedule", "early", "late", "night", "fruh", "spat", "nacht"),
    *("betriebs", "arbeits", "horaire", "horaires", "horario", "orario", "travail", "trabajo", "lavoro"),
}
_PATTERN = re.compile(r"([1-4]) ?(?:x ?8|shifts?|schicht\w*|turn[oi]s?|equipes?|班)")
_HOURS_PER_SHIFT = 8
_MOST_ON_WEEKDAYS = 120
"""Up to so many hours a week are worked from Monday to Friday, unless the days are given."""


def find_working_hours(table: Table) -> None:
    """Take the columns that only their units or values give away. Call it before the columns are checked."""
    grid, header = table.grid, table.header
    for index in unused_columns(grid, header):
        title, cells = grid.cell(header.row, index), cells_below(grid, header.row, index)
        label = label_of(title)
        if not cells:
            continue
        if label.time_unit == "hours" and "daily" in label.words and {*label.words} <= _OF_OPEN_HOURS:
            name = "hours_per_day"
        elif all(_PATTERN.fullmatch(words_of(cell)) for cell in cells) or (
            words_of(title) in ("shifts", "schichten", "turnos", "turni", "equipes")
            and {*map(folded, cells)} <= {*"1234"}
        ):
            name = "shifts_per_day"
        elif all(map(periods_in, cells)) and {*label.words} <= _OF_OPEN_HOURS and {*label.words} - {"capacity", "max"}:
            name = "shift_times"
        elif label.words == ("release",) and all(map(is_clock_time, cells)):
            # The lexicon reads "available from" as a release.
            name = "shift_start"
        else:
            continue
        if name not in header.columns:
            header.take(name, index, Rank.LINKED)
        elif name == "shift_times":
            header.addends.setdefault(name, []).append(index)


def shifts_in(rows: Sequence[Row], clock: Clock) -> list[Shift]:
    """The shifts that one machine's rows give, without a target. With none, it is always open."""
    shifts: list[Shift] = []
    for row in rows:
        days = row.read("working_days", partial(_days, clock)) or ()
        if row.cell("working_days") in BLANKS and 0 < (row.number("hours_per_week") or 0) <= _MOST_ON_WEEKDAYS:
            days = row.read("hours_per_week", lambda _: _days(clock, "5")) or ()
        periods = [*_ranges(row, days, clock), *(Shift(None, *times, days) for times in _starts_and_ends(row, days))]
        has_breaks = any(row.cell(column) not in BLANKS for column in ("break_times", "break_length"))
        periods = periods or [Shift(None, *times, days) for times in _by_length(row, days, has_breaks)]
        shifts += _without_breaks(periods, row, clock) if has_breaks else periods
    return list(dict.fromkeys(shifts))


def downtime_in(row: Row, moments: MomentReader) -> tuple[int, int]:
    """From when until when a machine is down. It is not if the end is 0 or less."""
    title = row.table.grid.cell(row.table.header.row, row.table.columns.get("down_until", 0))
    # "Down until Friday" takes in Friday, and "Available from Friday" does not.
    is_last_day = {*label_of(title).words}.isdisjoint(("release", "available", "back"))
    start, end = row.moment("down_from", moments), row.moment("down_until", moments, is_last_day)
    if row.is_sound and start is not None and (end is None or end <= start):
        what = "The machine's downtime does not end after it starts."
        question = what_it_holds(row.table.grid, row.table.header, row.table.columns["down_from"])
        row.fault("down_from", what, "Give its end in a column 'Down until', or say that this is not used.", question)
    return start or 0, end or 0


def _days(clock: Clock, cell: Cell) -> tuple[int, ...]:
    days = tuple(range(int(folded(cell)))) if folded(cell) in ("5", "6", "7") else days_of(cell)
    if len(days) in (0, 7):
        return ()
    require_start(clock, "This row names days of the week")
    return days


def _time_of_day(cell: Cell) -> int:
    if (seconds := PLAIN_NUMBERS.clock_time(cell)) > DAY:
        raise UnreadableError(
            f"{shown(cell)} is not a time of day.", "Use 0:00 to 24:00; a shift may run past midnight."
        )
    return seconds


def _without_breaks(shifts: list[Shift], row: Row, clock: Clock) -> Iterator[Shift]:
    """Breaks whose times are not known are taken off the end of each shift."""
    breaks = [(each.start, each.start + _seconds(each)) for each in _ranges(row, (), clock, "break_times")]
    daily = [(start + day, end + day) for start, end in breaks for day in (-DAY, 0, DAY)]
    untimed = 0 if breaks else to_seconds((row.number("break_length") or 0) * (_shift_count(row) or 1))
    for shift in shifts:
        if untimed >= _seconds(shift):
            row.fault(
                "break_length", "The breaks are as long as the shift.", "Check their unit, and the shift's hours."
            )
            continue
        closed = [(0, shift.start), *((max(0, start), end) for start, end in daily if end > 0)]
        for start, end in complement(closed, shift.start + _seconds(shift) - untimed):
            yield Shift(None, start % DAY, end % DAY or DAY, next_days(shift.days) if start >= DAY else shift.days)


def _seconds(shift: Shift) -> int:
    return (shift.end - shift.start) % DAY or DAY


def _ranges(row: Row, days: tuple[int, ...], clock: Clock, column: str = "shift_times") -> Iterator[Shift]:
    for index in (index for index in row.table.indices(column) if row.cell_at(index) not in BLANKS):
        with row.table.report.at(row.table.grid.where(row.index, index)):
            if not (found := periods_in(row.cell_at(index))):
                raise UnreadableError(f"{shown(row.cell_at(index))} is not a period.", "Write it as 06:00-22:00.")
            own_days = _days(clock, found[1]) if found[1] else days
            yield from (Shift(None, _time_of_day(start) % DAY, _time_of_day(end), own_days) for start, end in found[0])


def _starts_and_ends(row: Row, days: tuple[int, ...]) -> Iterator[tuple[int, int]]:
    table = row.table
    starts, ends = table.indices("shift_start"), table.indices("shift_end")
    for place in range(max(len(starts), len(ends))):
        start, end = (row.cell_at(indices[place]) if indices[place:] else None for indices in (starts, ends))
        if start in BLANKS and end in BLANKS:
            continue
        with table.report.at(table.grid.where(row.index, (ends[place:] or starts[place:])[0])):
            length = _length(row, days) if end in BLANKS else None
            if start in BLANKS or (end in BLANKS and not length):
                what = f"The shift has {'an end, but no start' if start in BLANKS else 'a start, but no end'}."
                raise UnreadableError(what, "Give both, or say that the column is not used.")
            begin = _time_of_day(start) % DAY
            yield begin, _end(begin, length) if length else _time_of_day(end)


def _length(row: Row, days: tuple[int, ...]) -> int | None:
    """The seconds that the machine is open each day."""

    def hours(column: str, cell: Cell) -> float:
        unit = label_of(row.table.grid.cell(row.table.header.row, row.table.columns[column])).time_unit
        factor = HOURS.factor(unit) if unit in ("minutes", "seconds") else None
        return within(row.table.numbers.hours(cell, factor or 1.0), 0.25, 24, "hours")

    per_day, per_shift = (row.read(column, partial(hours, column)) for column in ("hours_per_day", "hours_per_shift"))
    shifts = _shift_count(row)
    if per_day is None and (shifts or per_shift):
        per_day = (shifts or 1) * (per_shift or _HOURS_PER_SHIFT)
    if per_day is None and (per_week := row.number("hours_per_week")):
        per_day = per_week / (len(days) or 7)
    return min(DAY, to_seconds(per_day)) if per_day else None


def _shift_count(row: Row) -> float | None:
    def count(cell: Cell) -> float:
        pattern = _PATTERN.fullmatch(words_of(cell))
        return within(float(pattern[1]) if pattern else row.table.numbers.number(cell), 1, 4, "shifts_per_day")

    return row.read("shifts_per_day", count)


def _end(start: int, length: int) -> int:
    return (start + length) % DAY or DAY


def _by_length(row: Row, days: tuple[int, ...], has_breaks: bool) -> list[tuple[int, int]]:
    """So many hours a day do not say when they begin, so the planner is asked."""
    length, grid, report = _length(row, days) or DAY, row.table.grid, row.table.report
    options = (*(f"{hour:02}:00" for hour in _USUAL_FIRST), ALWAYS_OPEN)
    question = Question(f"day-starts:{grid_key(grid)}", f"When do the machines of {grid.title} open?", options)
    answer = report.answers.get(question.key, "")
    if length < DAY and answer != ALWAYS_OPEN:
        if is_clock_time(answer):
            with report.at(row.where()):
                return [(_time_of_day(answer) % DAY, _end(_time_of_day(answer), length))]
        what = f"The machine is open for {length / HOUR:g} hours a day, but nothing says from when."
        report.fault(row.where(), what, "Say when the day begins, or give its hours in Shifts.", question)
    return [(0, DAY)] if days or has_breaks else []
