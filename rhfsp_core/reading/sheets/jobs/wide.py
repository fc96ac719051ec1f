"""The wide layout of Jobs and Routes: a row for each, and a column per pass and stage or machine."""

import re
from collections.abc import Mapping
from dataclasses import replace

from rhfsp_core.reading.columns.column_questions import unused_columns
from rhfsp_core.reading.columns.headers import (
    Header,
    Rank,
    cells_below,
    header_at,
    meaning_key,
    rank_of,
)
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.columns.stated_units import is_unit
from rhfsp_core.reading.columns.table import TOTAL, Table
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.files.header_rows import first_filled_rows
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.lexicon import TIME_UNITS
from rhfsp_core.workbook.values.names import KnownNames, folded, words_of
from rhfsp_core.workbook.values.numbers import looks_numeric
from rhfsp_core.workbook.values.units import HOURS
from rhfsp_core.workbook.vocabulary import Sheet

_PASS = re.compile(r"[-_:,/( ]*(?<![^\W_])(?:pass|visit|layer|round|loop|durchlauf|p)[ _]?(\d+)(?![^\W_])[-_:,/) ]*")
_REPEAT_MARK = re.compile(r"[-_. #]*\(?\d+\)?$")
_BRACKETED = re.compile(r" ?[(\[]([^)\]]*)[)\]]$")
_TIME_WORDS = {"time", "run", "piece", *TIME_UNITS}
_STEP_RULES = (*known.STEP_RULES, *known.LINKS, known.JOBS.column("setup_hours"))


def _bare_label(cell: Cell) -> str:
    label = folded(cell)
    if (unit := _BRACKETED.search(label)) and is_unit(unit[1], HOURS):
        label = label[: unit.start()]
    return label


def _place_in(cell: Cell, places: KnownNames) -> str | None:
    label = _bare_label(cell)
    without_pass = _PASS.sub(" ", label, count=1).strip()
    if found := places.get(label) or places.get(without_pass) or places.get(_REPEAT_MARK.sub("", label)):
        return found
    rests = ((place, label_of(rest).words) for place, rest in _with_rest(label, places))
    return next((place for place, words in rests if words and {*words} <= _TIME_WORDS), None)


def _with_rest(label: str, places: KnownNames) -> list[tuple[str, str]]:
    """Each way to read the label as a place with other words before or after it."""
    cuts = [found.span() for found in re.finditer(r"[-_:/ ]+", label[:80])]
    pairs = [(label[:start], label[end:]) for start, end in reversed(cuts)] + [
        (label[end:], label[:start]) for start, end in cuts
    ]
    named = ((places.get(part) or places.get(_PASS.sub(" ", part, count=1).strip()), rest) for part, rest in pairs)
    return [(place, rest) for place, rest in named if place]


def find_wide_header(grid: Grid, sheet: Sheet, places: KnownNames, answers: Mapping[str, str]) -> Header | None:
    """`places` are the names of stages and machines."""
    key = sheet.columns[0].name

    def count(row: int) -> int:
        cells = [cell for cell in grid.rows[row] if cell is not None]
        # Where stages are called 1, 2, 3, a row of times may look like them.
        may_be_numbers = grid.cell(row, 0) is None or rank_of(cells[0], sheet.columns[0]) is not None
        labels = (cell for cell in cells if may_be_numbers or (isinstance(cell, str) and not looks_numeric(cell)))
        return sum(
            bool(_place_in(cell, places) or (_PASS.match(folded(cell)) and _PASS.sub("", folded(cell))))
            for cell in labels
        )

    row = max(first_filled_rows(grid), key=count)
    header, titles = header_at(grid, sheet, row, answers), grid.rows[row]
    above = header_at(grid, sheet, row - 1, answers).columns if row else {}
    header.columns |= {name: index for name, index in above.items() if grid.cell(row, index) is None}
    for index, title in enumerate(titles):
        name = next((name for name, taken in header.columns.items() if taken == index), None)
        is_free = index not in header.dismissed and not (name and (header.is_stated(name) or name == key))
        if is_free and (place := _place_in(title, places)):
            header.drop(name or "")
            header.across[index] = place
    are_times = any(
        not isinstance(cell, str) or re.search(r"\d", cell)
        for i in header.across
        for cell in cells_below(grid, row, i, 5)
    )
    if count(row) < (1 if key in header.columns else 2) or (header.across and not are_times and grid.rows[row + 1 :]):
        return None
    if key in header.columns and "step" in header.columns:
        names = [
            grid.cell(number, header.columns[key])
            for number in range(row + 1, len(grid.rows))
            if any(grid.rows[number])
        ]
        if len({*names} - {None}) == len(names):
            header.drop("step")
    first = min(
        [*header.across, *(index for index, title in enumerate(titles) if _PASS.match(folded(title)))], default=0
    )
    before = [
        index
        for index in range(first)
        if index not in header.used | header.dismissed and cells_below(grid, row, index, 1)
    ]
    if key not in header.columns and before:
        header.take(key, before[0] if grid.cell(row, before[0]) is None else before[-1], Rank.LAST_RESORT)
    elif (
        key == "job"
        and key not in header.columns
        and all(looks_numeric(c) for i in unused_columns(grid, header) for c in cells_below(grid, row, i, 1))
    ):
        header.waived.add(key)
    return header


def rule_columns(table: Table, places: KnownNames) -> dict[int, Table]:
    """For each stage column, the table seen with that step's own rules, from headers such as "Etch max_wait"."""
    grid, header = table.grid, table.header
    own: dict[int, dict[str, int]] = {}
    for index in unused_columns(grid, header):
        label = folded(grid.cell(header.row, index))
        for place, rest in _with_rest(label, places):
            rule = next(
                (column for column in _STEP_RULES if (rank_of(rest, column) or 0) in (Rank.PLAIN, Rank.SYNONYM)), None
            )
            # The nearest column of that stage and pass, to the left if there is one.
            homes = [
                i
                for i, name in header.across.items()
                if name == place and _pass(label) in (None, _pass(grid.cell(header.row, i)))
            ]
            if rule and homes and meaning_key(grid, header.row, index) not in table.report.answers:
                own.setdefault(min(homes, key=lambda i: (i > index, abs(i - index))), {})[rule.name] = index
                header.step_rules[index] = rule.name
                break
    sheet = table.sheet._replace(read_only=(*table.sheet.read_only, *_STEP_RULES))
    of_row = {name: index for name, index in header.columns.items() if sheet.column(name) not in _STEP_RULES}
    views = {index: replace(header, sheet=sheet, columns=of_row | columns) for index, columns in own.items()}
    return {index: table.seen_with(view) for index, view in views.items()}


def _pass(title: Cell) -> int | None:
    return int(found[1]) if (found := _PASS.search(folded(title))) else None


def stage_columns(table: Table, places: KnownNames) -> dict[int, str]:
    """The place of each column that holds hours, in the order in which a job goes through them."""
    grid, row, found = table.grid, table.header.row, table.header.across
    for index in unused_columns(grid, table.header):
        title = grid.cell(row, index)
        label = _PASS.sub(" ", _bare_label(title)).strip()
        is_among_stages = min(found, default=0) < index < max(found, default=0) and any(
            map(looks_numeric, cells_below(grid, row, index))
        )
        if not TOTAL.search(words_of(label)) and (
            is_among_stages
            or _pass(title) is not None
            or places.nearest(label, 0.7)
            or places.nearest(_REPEAT_MARK.sub("", label), 0.8)
        ):
            table.header.dismissed.add(index)
            with table.report.at(grid.where(row, index)):
                places.find(label or title)
    passes = {index: _pass(grid.cell(row, index)) for index in found if not places.get(grid.cell(row, index))}
    if len(passes) == len(found) and None not in passes.values():
        return dict(sorted(found.items(), key=lambda item: passes[item[0]] or 0))
    return found


def visits_column(table: Table, places: KnownNames) -> int | None:
    """The column that lists each job's stages or machines in turn, as in "Saw > Mill > Saw". It then counts as used."""
    grid, header = table.grid, table.header
    for index in unused_columns(grid, header):
        lists = [visits_in(cell, places) for cell in cells_below(grid, header.row, index)]
        named = [visits for visits in lists if len(visits) > 1 and all(map(places.get, visits))]
        if 2 * len(named) > len(lists):
            header.step_rules[index] = "order of the steps"
            return index
    return None


def visits_in(cell: Cell, places: KnownNames) -> list[str]:
    """A name may itself hold a hyphen or a space, so those part names only where no other mark does."""
    ways = [[part.strip() for part in re.split(marks, str(cell))] for marks in (r"->|[>→,;|/]", " - ", "[-–]", " +")]
    return next((parts for parts in ways if all(map(places.get, parts))), max(ways, key=len))
