"""A column of periods (22:00-06:00) or of single hours, as the two columns `from` and `to`."""

from collections import defaultdict
from itertools import pairwise

from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, HOUR, clock_text
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.reading.columns.headers import header_at
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.files.header_rows import ROWS_SEARCHED, row_above_figures
from rhfsp_core.reading.files.reshaping import Line, lines_of, reshaped
from rhfsp_core.reading.series.header_words import says_end, says_slot
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.names import words_of
from rhfsp_core.workbook.values.numbers import PLAIN_NUMBERS
from rhfsp_core.workbook.values.time_ranges import is_clock_time, names_a_time, periods_in, slot_number
from rhfsp_core.workbook.vocabulary import Sheet


def with_ranges_split(grid: Grid, sheet: Sheet) -> Grid:
    if (top := header_row(grid)) is None:
        return grid
    lines = lines_of(grid, range(top, len(grid.rows)))
    split = with_from_and_to(lines, sheet)
    return grid if split is lines else reshaped(grid, top, split)


def header_row(grid: Grid) -> int | None:
    """The header of an undated table of times of day. A longer table is none."""
    return row_above_figures(grid) if len(grid.rows) <= limits.RULE_ROWS + ROWS_SEARCHED else None


def columns_in(header: Line, sheet: Sheet) -> dict[str, int]:
    return header_at(Grid("", None, [[placed.cell for placed in header]]), sheet, 0, {}).columns


def with_from_and_to(lines: list[Line], sheet: Sheet) -> list[Line]:
    """The first line is the header. The same list comes back if there is nothing to do."""
    known = columns_in(lines[0], sheet)
    if {"from", "to"} <= known.keys():
        return lines
    free = [index for index in range(len(lines[0])) if index not in (known.get("days"), known.get("season"))]
    counts = {index: sum(periods_in(line[index].cell) is not None for line in lines[1:]) for index in free}
    if any(counts.values()):
        # A band may be named after its hours.
        column = max(counts, key=lambda index: (counts[index], index != known.get("name")))
        return _ranges_split(lines, column, known.get("days"))
    times = [i for i in free if says_slot(str(lines[0][i].cell)) or i in (known.get("from"), known.get("to"))]
    times += [i for i in free if i not in times and any(is_clock_time(line[i].cell) for line in lines[1:4])]
    times = [i for i in times if any(names_a_time(line[i].cell) for line in lines[1:4])]
    if len(times) != 1 or any(stamp_of(placed.cell) for line in lines[1:4] for placed in line):
        return lines
    return _single_times_joined(
        lines, times[0], [known[name] for name in ("days", "season", "machine") if name in known]
    )


def _ranges_split(lines: list[Line], column: int, days_column: int | None) -> list[Line]:
    """A line for each range. A cell that holds none stays as `from`, where it is read or reported."""
    found = [periods_in(line[column].cell) for line in lines]
    if days_column is None and any(periods and periods[1] for periods in found[1:]):
        days_column = len(lines[0])
        lines = [[*line, line[column].reading("days" if line is lines[0] else None)] for line in lines]
    result = [_spanning(lines[0], column, "from", "to")]
    for line, periods in zip(lines[1:], found[1:], strict=True):
        if periods and periods[1] and days_column is not None:
            if line[days_column].cell is None:
                line[days_column] = line[column].reading(periods[1])
            else:
                periods = None
        if periods:
            result += [_spanning(line, column, *ends) for ends in periods[0]]
        else:
            result.append(_spanning(line, column, line[column].cell, None))
    return result


def _spanning(line: Line, column: int, start: Cell, end: Cell) -> Line:
    return [*line[:column], line[column].reading(start), *line[column + 1 :], line[column].reading(end)]


def _single_times_joined(lines: list[Line], column: int, scope_columns: list[int]) -> list[Line]:
    """Among the lines for the same days and season, each time lasts until the next."""
    scopes = defaultdict(list)
    for number, line in enumerate(lines[1:], 1):
        if names_a_time(line[column].cell):
            scopes[tuple(words_of(line[index].cell) for index in scope_columns)].append(number)
    spans: dict[int, tuple[int, int]] = {}
    for numbers in scopes.values():
        found = _spans([lines[number][column].cell for number in numbers], says_end(str(lines[0][column].cell)))
        if found is None:
            return lines
        spans |= zip(numbers, found, strict=True)
    return [
        _spanning(lines[0], column, "from", "to"),
        *(
            _spanning(line, column, *(map(clock_text, spans[number]) if number in spans else (line[column].cell, None)))
            for number, line in enumerate(lines[1:], 1)
        ),
    ]


def _spans(cells: list[Cell], are_ends: bool) -> list[tuple[int, int]] | None:
    """None unless the cells are clock times, or number every slot of a day once."""
    slots = [slot for slot in map(slot_number, cells) if slot is not None]
    if len(slots) == len(cells):
        first = min(slots)
        if first > 1 or len(slots) not in (24, 48, 96) or sorted(slots) != list(range(first, first + len(slots))):
            return None
        length = DAY // len(slots)
        return [((slot - first) * length, (slot - first + 1) * length) for slot in slots]
    try:
        times = [PLAIN_NUMBERS.clock_time(cell) for cell in cells]
    except UnreadableError:
        return None
    marks = sorted({time % DAY for time in times})
    if len(marks) < len(times):
        return None
    steps = [later - earlier for earlier, later in pairwise([*marks, marks[0] + DAY])]
    # In a list of every hour, one that is missing must stay a gap.
    longest = min(steps) if len(marks) > 12 and min(steps) <= HOUR and steps.count(min(steps)) > len(steps) - 4 else DAY
    if are_ends or DAY in times:
        before = dict(zip(marks, [steps[-1], *steps], strict=False))
        return [((time - min(longest, before[time % DAY])) % DAY, time or DAY) for time in times]
    after = dict(zip(marks, steps, strict=True))
    return [(time, (time + min(longest, after[time]) - 1) % DAY + 1) for time in times]
