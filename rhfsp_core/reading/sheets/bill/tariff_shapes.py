"""Tariffs as suppliers print them, brought to the one ordinary form: a row per period, with one price."""

import re
from collections.abc import Mapping
from dataclasses import replace

from rhfsp_core.model.errors import Fault, UnreadableError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.files.reshaping import Line, Placed, lines_of, reshaped, unpivoted, without
from rhfsp_core.reading.series.header_words import (
    PRICE_WORD,
    says_other_charge,
    says_part_of_price,
    says_price,
    says_publication,
    says_total,
    says_validity,
)
from rhfsp_core.reading.series.layout import find_layout
from rhfsp_core.reading.series.parts import chosen_parts, which_parts
from rhfsp_core.reading.sheets.range_columns import columns_in, header_row, with_from_and_to
from rhfsp_core.workbook.values.cells import Cell, measure
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.days import seasons_of
from rhfsp_core.workbook.values.names import folded, words_of
from rhfsp_core.workbook.values.numbers import looks_numeric, unit_in
from rhfsp_core.workbook.values.time_ranges import means_other_hours, names_a_time, names_days, periods_in, time_range
from rhfsp_core.workbook.values.units import PRICE, price_factor, price_unit_in
from rhfsp_core.workbook.vocabulary import TARIFF

_UNIT = re.compile(r"(?:\bin )?[^\s(\[]* ?(?:/|per|pro) ?[km]wh|[(\[](?:ct|cents?|[€$£¢])[)\]]")
_SEASON_WORD = re.compile(r"\b(summer|sommer|winter|spring|autumn|fall|season)\b|[夏冬]")
_Scope = dict[str, str]
"""A `season`, `days` or both."""


def as_plain_tariff(grid: Grid, answers: Mapping[str, str]) -> Grid:
    """The grid itself where it is plain already, or no tariff at all."""
    across = _row_of_hours(grid)
    top = header_row(grid) if across is None else across
    if top is None or is_dated(grid):
        return grid
    lines = original = lines_of(grid, range(top, len(grid.rows)))
    lines = (
        _scopes_down(_headers_merged(lines, grid))
        if across is None
        else _hours_down(lines, grid.rows[max(0, top - 1)] if top else [])
    )
    lines = with_from_and_to(_headings_filled_in(lines), TARIFF)
    lines = _units_joined(lines)
    faults: tuple[Fault, ...] = ()
    if len(parts := _price_parts(lines)) > 1 and "column:Tariff.price" not in answers:
        lines, faults = _with_one_price(lines, parts, grid, answers)
    return grid if lines is original else replace(reshaped(grid, top, lines), faults=(*grid.faults, *faults))


def is_dated(grid: Grid) -> bool:
    """Whether its hours belong to particular days. A tariff may well say from when it holds."""
    if not (layout := find_layout(grid)) or not layout.number_columns:
        return False
    header, days = layout.headers[layout.start_column], set(layout.sample[layout.start_column])
    if re.search(r"tarif|\btou\b|\brates\b", words_of(grid.sheet or grid.file)) or says_validity(header):
        return layout.is_series and len(days) > 12
    return layout.is_series and not says_publication(header)


def _scope_in(cell: Cell) -> _Scope | None:
    """What a label such as "Price Jun-Sep (ct/kWh)", "Weekend" or "Summer weekdays (Jun-Sep)" restricts a price to."""
    if not isinstance(cell, str) or len(cell) > 80:
        return None
    text = re.sub(
        r"\b(unit|energy|prices|rates|hours|times?|for|on)\b", " ", _UNIT.sub("", folded(cell).replace("_", " "))
    )
    words = [word for word in re.sub(r"[()\[\]:]", " ", text).split() if not PRICE_WORD.search(word)]
    named = " ".join(word for word in words if _SEASON_WORD.search(word))
    words = [word for word in words if not _SEASON_WORD.search(word)]
    for cut in range(len(words) + 1):
        head, tail = " ".join(words[:cut]).strip(" ,-"), " ".join(words[cut:]).strip(" ,-")
        for season, days in ((head, tail), (tail, head)):
            if (not days or names_days(days)) and (not season or _names_months(season)):
                # A season without its months is kept, so that it is reported and not passed over.
                return {key: value for key, value in (("season", season or named), ("days", days)) if value} or None
    return None


def _names_months(text: str) -> bool:
    try:
        return bool(re.search(r"[^\W\d]|\.-|\. ", text) and seasons_of(text))
    except UnreadableError:
        return False


def _scope_cells(label: Placed, scope: _Scope, keys: list[str]) -> Line:
    return [label.reading(scope.get(key)) for key in keys]


def _row_of_hours(grid: Grid) -> int | None:
    """A header whose cells are the hours of the day, above rows for months or days."""
    for number, row in enumerate(grid.rows[:10]):
        times = [cell for cell in row if names_a_time(cell)]
        if len(set(times)) in (24, 25, 48, 96) or sum(time_range(cell) is not None for cell in times) == len(times) > 1:
            labels = [cell for line in grid.rows[number : number + 3] for cell in line[: row.index(times[0])]]
            is_for_months = "season" in columns_in(lines_of(grid, [number])[0], TARIFF)
            is_priced = not any(map(looks_numeric, row[row.index(times[-1]) + 1 :])) and len(grid.rows) > number + 1
            if is_priced and (is_for_months or any(map(_scope_in, labels))) and not any(map(stamp_of, labels)):
                return number
    return None


def _hours_down(lines: list[Line], title: list[Cell]) -> list[Line]:
    """A grid of months by hours. Blocks for weekdays and weekends may follow each other, each under its heading."""
    header = lines[0]
    hours = [index for index, placed in enumerate(header) if names_a_time(placed.cell)]
    corner, keys = header[hours[0]], ["season", "days"]
    unit = next((f" ({unit})" for placed in header if (unit := _unit_named(placed.cell))), "")
    is_ending = any("ending" in words_of(placed.cell) for placed in header)
    result = [[corner.reading(name) for name in (*keys, "hour ending" if is_ending else "hour", f"price{unit}")]]
    labels = [cell for cell in title if cell is not None]
    scope = (_scope_in(labels[0]) if len(labels) == 1 else None) or {}
    month_column = columns_in(header, TARIFF).get("season")
    for line in lines[1:]:
        if all(line[index].cell == header[index].cell for index in hours):
            continue
        is_priced = any(line[index].cell is not None for index in hours)
        for label in (placed for placed in line[: hours[0]] if placed.cell is not None):
            is_season = is_priced and label.column == month_column
            scope |= _scope_in(label.cell) or (
                {"season": str(label.cell)} if is_season or hours[0] == is_priced else {}
            )
        if is_priced:
            result += unpivoted(_scope_cells(line[0], scope, keys), line, {index: header[index] for index in hours})
    return result


def _headers_merged(lines: list[Line], grid: Grid) -> list[Line]:
    """Seasons or days in a row of their own, just above or below the header."""
    top = lines[0][0].row
    for other, rest in ((top + 1, lines[2:]), (top - 1, lines[1:])):
        cells = grid.rows[other] if 0 <= other < len(grid.rows) else []
        scoped = [index for index, cell in enumerate(cells[: len(lines[0])]) if _scope_in(cell)]
        if len(scoped) > 1 and not any(looks_numeric(cell) or periods_in(cell) for cell in cells):
            header = [
                placed.reading(f"{placed.cell or ''} {cells[index]}") if index in scoped else placed
                for index, placed in enumerate(lines[0])
            ]
            return [header, *rest]
    return lines


def _scopes_down(lines: list[Line]) -> list[Line]:
    """A column of prices, or of hours, for each season or kind of day."""
    header, known = lines[0], columns_in(lines[0], TARIFF)
    scopes = {
        index: scope
        for index, placed in enumerate(header)
        if (scope := _scope_in(placed.cell))
        and any(looks_numeric(line[index].cell) or _holds_hours(line[index].cell) for line in lines[1:])
    }
    taken = [known.get(key) for key in ("season", "days") if any(key in scope for scope in scopes.values())]
    if len(scopes) < 2 or any(index is not None and index not in scopes for index in taken):
        return lines
    keys, columns, first = (
        sorted({key for scope in scopes.values() for key in scope}),
        list(scopes),
        header[min(scopes)],
    )
    units = {index: _unit_named(header[index].cell) for index in columns}
    shared = set(filter(None, units.values()))
    price = f"price ({min(shared)})" if len(shared) == 1 else "price"
    price = "hours" if any(_holds_hours(line[index].cell) for line in lines[1:] for index in columns) else price
    result = [[*without(header, columns), *map(first.reading, keys), first.reading(price)]]
    for line in lines[1:]:
        priced = [index for index in columns if line[index].cell not in (None, "-", "–", "n/a")]
        for index in priced:
            cell = _in_unit(line[index], units[index] if len(shared) > 1 else "")
            result.append([*without(line, columns), *_scope_cells(header[index], scopes[index], keys), cell])
        if not priced:
            result.append([*without(line, columns), *[line[columns[0]]] * (len(keys) + 1)])
    return result


def _holds_hours(cell: Cell) -> bool:
    return bool(periods_in(cell)) or means_other_hours(cell)


def _headings_filled_in(lines: list[Line]) -> list[Line]:
    """A season or days that stand alone on a line hold for the lines below."""
    filled = [[placed for placed in line if placed.cell is not None] for line in lines]
    headings = {
        n: scope for n, cells in enumerate(filled[:-1]) if len(cells) == 1 and (scope := _scope_in(cells[0].cell))
    }
    keys = sorted({key for scope in headings.values() for key in scope})
    if min(headings, default=0) != 1 or columns_in(lines[0], TARIFF).keys() & keys:
        return lines
    result, scope, heading = [[*lines[0], *map(lines[0][0].reading, keys)]], dict[str, str](), filled[1][0]
    for number, line in enumerate(lines[1:], 1):
        if number in headings:
            scope, heading = scope | headings[number], filled[number][0]
        elif [placed.cell for placed in line] != [placed.cell for placed in lines[0]]:
            result.append([*line, *_scope_cells(heading, scope if len(filled[number]) > 1 else {}, keys)])
    return result


def _unit_named(cell: Cell) -> str:
    return price_unit_in(cell) if isinstance(cell, str) else ""


def _in_unit(placed: Placed, unit: str) -> Placed:
    cell = placed.cell
    if not unit or not looks_numeric(cell) or price_factor(unit_in(cell)) or not price_factor(unit):
        return placed
    return placed.reading(measure(cell, unit) if isinstance(cell, int | float) else f"{cell} {unit}")


def _units_joined(lines: list[Line]) -> list[Line]:
    """A column of units, which holds for the prices in its row. An empty cell repeats the one above."""
    for column in range(len(lines[0])):
        cells = [cell for line in lines[1:] if (cell := line[column].cell) is not None]
        is_units = all(isinstance(cell, str) and PRICE.is_unit(cell) for cell in cells)
        if is_units and any(price_factor(str(cell)) for cell in cells) and (parts := _price_parts(lines)):
            # Beside several columns of units, each serves the price before it.
            served = [index for index in parts if index < column] or parts
            result, unit = [without(lines[0], [column])], ""
            for line in lines[1:]:
                unit = str(line[column].cell or unit)
                joined = [_in_unit(placed, unit) if index in served else placed for index, placed in enumerate(line)]
                result.append(without(joined, [column]))
            return _units_joined(result)
    return lines


def _price_parts(lines: list[Line]) -> list[int]:
    """Columns of numbers that could each be the price or a part of it."""
    known = columns_in(lines[0], TARIFF)
    if not {"from", "to"} <= known.keys():
        return []
    labels = {
        index: str(placed.cell)
        for index, placed in enumerate(lines[0])
        if placed.cell is not None
        and (index not in known.values() or index == known.get("price"))
        and not says_other_charge(str(placed.cell))
        and any(looks_numeric(line[index].cell) for line in lines[1:])
    }
    if any(map(says_total, labels.values())):
        return list(labels)
    return [
        i for i, label in labels.items() if i == known.get("price") or says_price(label) or says_part_of_price(label)
    ]


def _with_one_price(
    lines: list[Line], parts: list[int], grid: Grid, answers: Mapping[str, str]
) -> tuple[list[Line], tuple[Fault, ...]]:
    labels = {index: str(lines[0][index].cell) for index in parts}
    question, report = which_parts("tariff-price", labels), Report(answers)
    if not (chosen := chosen_parts(answers.get(question.key, ""), labels)):
        what = "There are several prices for each period, or parts of one."
        report.fault(grid.where(lines[0][0].row), what, "Say what the plant pays for each kWh.", question)
        chosen = parts[:1]
    # A part that names no unit is in that of its neighbours.
    units = {index: _unit_named(labels[index]) for index in parts}
    usual = next(filter(None, (units[index] for index in (*chosen, *parts))), "")
    numbers = grid.number_reader((line[index].cell for line in lines[1:] for index in parts), report)
    result = [[*without(lines[0], parts), lines[0][chosen[0]].reading(f"price ({usual})" if usual else "price")]]
    for line in lines[1:]:
        filled = [index for index in chosen if line[index].cell not in (None, "-", "–")]
        price = line[(filled or chosen)[0]]
        if len(chosen) > 1 and any(looks_numeric(line[index].cell) for index in filled):
            total, has_unit = 0.0, usual or any(price_factor(unit_in(line[index].cell)) for index in filled)
            for index in filled:
                with report.at(grid.where(line[index].row, line[index].column)):
                    total += numbers.number(line[index].cell, PRICE, price_factor(units[index] or usual) or 1.0)
            price = price.reading(measure(total, "per kWh") if has_unit else total)
        result.append([*without(line, parts), price])
    return result, tuple(report.faults)
