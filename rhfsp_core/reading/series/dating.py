"""Downloads that keep their dates elsewhere, reshaped so that each row holds a date, a time and its values."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from rhfsp_core.model.errors import Fault, Question
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.files.reshaping import Line, Placed, lines_of, reshaped, unpivoted
from rhfsp_core.reading.series.header_words import says_publication, says_summary, says_trading, says_validity
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import dates_within, month_number, stamp_of
from rhfsp_core.workbook.values.names import folded, words_of
from rhfsp_core.workbook.values.numbers import looks_numeric
from rhfsp_core.workbook.values.time_ranges import names_a_time, slot_number, time_range
from rhfsp_core.workbook.values.units import load_unit, price_unit_in

_ROWS_SEARCHED = 40
_FEWEST_TIMES = 12
_MOST_NAMED_SERIES = 40
_DATE_PARTS = (
    r"year|yyyy|yr|jahr|ann[eo]e?|ano|jaar|rok|年",
    r"month|mm|mo|monat|mois|mese?|maand|月",
    r"day( of month)?|dd|dy|tag|jour|dia|giorno|dag|日",
)
_DATE_AND_PERIOD = re.compile(r"(.{6,20}?\d),? (?:kl\.? )?(\d[\d:.]* ?[-–] ?[\d:.]+)")
_QUARTER_OF_HOUR = re.compile(r"h(\d\d?) ?q([1-4])")


def with_dates_joined(grid: Grid) -> Grid | None:
    """Year, month and day in three columns. The date takes the place of the first, so that no column moves."""
    found = next(_date_parts(grid), None)
    if found is None:
        return None
    columns, pattern = found
    rows = []
    for number, row in enumerate(grid.rows):
        parts = [grid.cell(number, index) for index in columns]
        year, month, day = _whole(parts[0]), _whole(parts[1]) or month_number(str(parts[1])), _whole(parts[2])
        is_header = re.fullmatch(_DATE_PARTS[0], words_of(parts[0]))
        if is_header or (year and month and day):
            joined = "date" if is_header else pattern.format(year=year, month=month, day=day)
            row = [joined if i == min(columns) else None if i in columns else cell for i, cell in enumerate(row)]
        rows.append(row)
    return replace(grid, rows=rows)


def _date_parts(grid: Grid) -> Iterator[tuple[list[int], str]]:
    """The columns of year, month and day, by their headers or else by their numbers, and how to write the date."""
    for row in grid.rows[:_ROWS_SEARCHED]:
        named = [[i for i, cell in enumerate(row) if re.fullmatch(part, words_of(cell))] for part in _DATE_PARTS]
        if all(named):
            yield [indices[0] for indices in named], "{year}-{month}-{day}"
    rows = [[*map(_whole, row[:8])] for row in grid.rows[:_ROWS_SEARCHED]]
    for first in range(6):
        triples = [triple for row in rows if len(triple := row[first : first + 3]) == 3 and all(triple)]
        if len(triples) < _FEWEST_TIMES:
            continue
        if all(2000 <= a < 2100 and b <= 12 and c <= 31 for a, b, c in triples):
            yield [first, first + 1, first + 2], "{year}-{month}-{day}"
        elif all(2000 <= c < 2100 and max(a, b) <= 31 and abs(c - triples[0][2]) <= 1 for a, b, c in triples):
            # With slashes, it stays open which of the two is the day.
            yield [first + 2, first + 1, first], "{day}/{month}/{year}"


def _whole(cell: Cell) -> int:
    return int(text) if (text := folded(cell)).isdecimal() and len(text) <= 4 else 0


def with_periods_apart(grid: Grid) -> Grid | None:
    """A date and a period in one cell. Only the whole column tells 04:00-05:00 from a time with an offset."""

    def parts(cell: Cell) -> tuple[str, str] | None:
        found = _DATE_AND_PERIOD.fullmatch(folded(cell)) if isinstance(cell, str) else None
        return (found[1], found[2]) if found and stamp_of(found[1]) and time_range(found[2]) else None

    def ends_in(column: int) -> set[str]:
        cells = (row[column] for row in grid.rows[: 3 * _ROWS_SEARCHED] if len(row) > column)
        return {found[1][-5:] for found in map(parts, cells) if found}

    if (column := next((index for index in range(3) if len(ends_in(index)) > 2), None)) is None:
        return None
    lines = lines_of(grid, range(len(grid.rows)))
    for line in lines:
        whole = line[column]
        day, period = parts(whole.cell) or (whole.cell, None)
        line[column] = whole.reading(day)
        line.append(whole.reading(period))
    return reshaped(grid, 0, lines)


def with_hours_down(grid: Grid, answers: Mapping[str, str]) -> Grid | None:
    """Hours across. Each row is a day, or else one of several series on the day that the title names."""
    top = next((row for row, cells in enumerate(grid.rows[:_ROWS_SEARCHED]) if _hour_columns(cells)), None)
    if top is None:
        return None
    header, *lines = lines_of(grid, range(top, len(grid.rows)))
    hours = _hour_columns(grid.rows[top])
    times = {index: header[index].reading(_as_time(header[index].cell)) for index in hours}
    lines = [
        line
        for line in lines
        if any(looks_numeric(line[index].cell) for index in hours)
        and any(line[index].cell != header[index].cell for index in hours)
    ]
    corner, labels = header[hours[0]], header[: hours[0]]
    head = [corner.reading(_time_header(grid.rows[top])), corner.reading(_value_header(grid.rows[top]))]
    if any(stamp_of(placed.cell) for line in lines[:3] for placed in line[: hours[0]]):
        return reshaped(grid, top, [[*labels, *head], *_unpivoted(lines, times)])
    days, faults = _days_from_titles(grid, [line[0].row for line in lines], answers)
    if not days:
        return None
    names = [" ".join(str(each.cell) for each in line[: hours[0]] if each.cell is not None) for line in lines]
    if len(set(names)) == len(names) <= _MOST_NAMED_SERIES and len(set(days)) == 1:
        result = [
            [corner.reading("date"), head[0], *(line[0].reading(n) for line, n in zip(lines, names, strict=True))]
        ]
        result += [[days[0], time, *(line[index] for line in lines)] for index, time in times.items()]
    else:
        dated = [[day, *line] for day, line in zip(days, lines, strict=True)]
        result = [[corner.reading("date"), *labels, *head], *_unpivoted(dated, {i + 1: t for i, t in times.items()})]
    return replace(reshaped(grid, top, result), faults=(*grid.faults, *faults))


def _hour_columns(row: Sequence[Cell]) -> list[int]:
    if len(row) < 23:
        return []
    times = {index: time for index, cell in enumerate(row) if names_a_time(time := _as_time(cell))}
    slots = [slot for slot in map(slot_number, times.values()) if slot is not None]
    counts_up = not slots or (slots[0] <= 1 and all(0 <= b - a <= 2 for a, b in pairwise(slots)))
    return list(times) if len(set(times.values())) >= 23 and counts_up else []


def _as_time(cell: Cell) -> Cell:
    """H2Q1 is the day's fifth quarter-hour."""
    cell = re.sub(r" ?[(\[].*", "", cell) if isinstance(cell, str) else cell
    found = _QUARTER_OF_HOUR.fullmatch(folded(cell))
    return 4 * (int(found[1]) - 1) + int(found[2]) if found else cell


def _time_header(row: Sequence[Cell]) -> str:
    return "hour ending" if any(re.search(r"\bhe ?\d|ending", folded(cell)) for cell in row) else "period"


def _value_header(row: Sequence[Cell]) -> str:
    """With the unit, if the old header's corner or its hours name one."""
    texts = [re.sub(r".*[(\[]|[)\]].*", "", cell) for cell in row if isinstance(cell, str)]
    return next((text for text in texts if price_unit_in(text) or load_unit(text)), "figure")


def _unpivoted(lines: list[Line], heads: Mapping[int, Placed]) -> Iterator[Line]:
    """An empty cell is an hour that its day does not have."""
    return (each for line in lines for each in unpivoted(line[: min(heads)], line, heads, blanks=(None, "-")))


def with_days_down(grid: Grid) -> Grid | None:
    """Days across, and a row for each hour."""
    for top, row in enumerate(grid.rows[:_ROWS_SEARCHED]):
        days = [index for index, cell in enumerate(row) if (stamp := stamp_of(cell)) and not stamp.seconds]
        below = [cells for cells in grid.rows[top + 1 : top + 4] if days and len(cells) > days[-1]]
        if len(days) > 1 and days[0] == 1 and any(names_a_time(c[0]) and any(map(looks_numeric, c[1:])) for c in below):
            header, *lines = lines_of(grid, range(top, len(grid.rows)))
            result = [
                [
                    header[1].reading("date"),
                    header[0].reading(f"period {row[0] or ''}"),
                    header[1].reading(_value_header(row)),
                ]
            ]
            result += [
                [header[day], line[0], line[day]]
                for day in days
                for line in lines
                if names_a_time(line[0].cell) and line[day].cell not in (None, "-")
            ]
            return reshaped(grid, top, result)
    return None


def with_dates_from_titles(grid: Grid, answers: Mapping[str, str]) -> Grid | None:
    """Hours down, under a title or a heading that names their day. The dates come last, so that no column moves."""

    def timed_rows(rows: Sequence[list[Cell]], column: int) -> list[int]:
        return [n for n, row in enumerate(rows) if len(row) > max(1, column) and names_a_time(row[column])]

    first_rows = grid.rows[: _ROWS_SEARCHED + _FEWEST_TIMES]
    column = next(
        (i for i in range(3) if len({first_rows[n][i] for n in timed_rows(first_rows, i)}) >= _FEWEST_TIMES), None
    )
    if column is None or not _days_from_titles(grid, timed_rows(first_rows, column)[:1], answers)[0]:
        return None
    rows = timed_rows(grid.rows, column)
    days, faults = _days_from_titles(grid, rows, answers)
    top = next((row for row in range(max(0, rows[0] - 2), rows[0]) if _is_header(grid.rows[row])), rows[0])
    lines = lines_of(grid, [*range(top, rows[0]), *rows])
    heads = [line[0].reading(None if number else "date") for number, line in enumerate(lines[: rows[0] - top])]
    dated = [[*line, day] for line, day in zip(lines, [*heads, *days], strict=True)]
    return replace(reshaped(grid, top, dated), faults=(*grid.faults, *faults))


def _is_header(row: Sequence[Cell]) -> bool:
    return sum(cell is not None for cell in row) > 1 and not any(dates_within(cell) for cell in row)


def _days_from_titles(grid: Grid, rows: list[int], answers: Mapping[str, str]) -> tuple[Line, list[Fault]]:
    """For each of these rows, the day that was last named above it, or by the sheet's name. Empty if there is none."""
    days: Line = []
    faults, day = [], next((Placed(text, 0, 0) for text in dates_within(grid.sheet)), None)
    for above, row in pairwise([-1, *rows]):
        found = list(_days_named(grid, range(above + 1, row)))
        named = {folded(each.cell): each for each, lead in found if not says_trading(lead)}
        named = named or {folded(each.cell): each for each, _ in found}
        question = Question(f"price-day:{grid.file}", f"Which day is {grid.title} for?", tuple(named))
        answer = answers.get(question.key) or answers.get("price-day", "")
        day = named.get(answer) or next(iter(named.values()), day)
        if len(named) > 1 and answer not in named:
            faults.append(Fault(grid.where(row), "The title names several days.", "Say which one is meant.", question))
        if day is None:
            return [], []
        days.append(day)
    return days, faults


def _days_named(grid: Grid, rows: range) -> Iterator[tuple[Placed, str]]:
    """Each with the words before it. Not the day on which the file was made, nor that from which a tariff holds."""
    for row in rows:
        label = ""
        for column, cell in enumerate(grid.rows[row]):
            text = folded(cell)
            for day in dates_within(cell):
                before, _, text = text.partition(folded(day))
                label = before if re.search(r"[^\W\d]", before) else label
                lead = " ".join(words_of(label).split()[-2:])
                is_made = says_publication(lead) and not re.search(r"\b(for|fur|pour|para|delivery)\b", lead)
                if not (is_made or says_validity(lead) or says_summary(lead)):
                    yield Placed(day, row, column), lead
            label = "" if cell is None or dates_within(cell) else str(cell)
