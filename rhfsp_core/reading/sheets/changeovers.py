"""Changeovers: a row for each pair of families, or a matrix of them."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from rhfsp_core.model import limits
from rhfsp_core.model.errors import Question
from rhfsp_core.model.problem import Changeover, Job, recipes_in
from rhfsp_core.reading.columns.headers import Header, Rank, cells_below, header_at
from rhfsp_core.reading.columns.stated_units import captions
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.files.header_rows import first_filled_rows
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.reading.sheets.rule_rows import ANY, rule_rows, targets_in
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import KnownNames, folded, name_of, shown, words_of
from rhfsp_core.workbook.vocabulary import CHANGEOVER_MATRIX

_ROWS_FIRST, _COLUMNS_FIRST = "from the row's family to the column's", "from the column's family to the row's"


def find_matrix_header(grid: Grid, answers: Mapping[str, str]) -> Header | None:
    """A row that names the same things as one of the first columns."""
    widths = {row: len({*grid.rows[row]} - {None}) for row in first_filled_rows(grid)}
    for row in [row for row, width in widths.items() if width >= max(2, max(widths.values()) - 1)][:1]:
        titles = grid.rows[row]
        for side in range(min(3, len(titles) - 2)):
            down = {folded(cell) for cell in cells_below(grid, row, side, limits.RULE_ROWS)}
            across = {index: title for index, title in enumerate(titles) if index > side and title is not None}
            if len(down & {*map(folded, across.values())}) >= max(2, len(across) / 2):
                header = header_at(grid, CHANGEOVER_MATRIX, row, answers, {"from_family": side})
                if header.columns.get("machine", -1) >= side:
                    header.drop("machine")
                kept = (index for index in across if index not in header.dismissed | header.used)
                header.across = {index: f"{across[index]}".removesuffix(".0") for index in kept}
                return header
    return None


def place_in_captions(grid: Grid, header: Header, places: KnownNames) -> str | None:
    """The machine or stage that a title such as "Setups on Drill 1" names."""
    for words in (re.split(r"[\s_:,()]+", text)[:20] for text in captions(grid, header)):
        runs = (words[start : start + size] for size in (4, 3, 2, 1) for start in range(len(words)))
        if place := next(filter(None, (places.get(mark.join(run)) for run in runs for mark in " _")), None):
            return place
    return None


def read_changeovers(tables: Sequence[Table], plant: Plant, jobs: Sequence[Job]) -> tuple[Changeover, ...]:
    in_use = recipes_in(jobs)
    families = KnownNames(in_use, "family", "Jobs")
    found: dict[tuple[str | None, ...], tuple[Changeover, Row]] = {}
    named: dict[str, Row] = {}

    def family(row: Row, cell: Cell) -> str | None:
        if (name := families.get(name_of(cell))) or folded(cell) not in ANY:
            named.setdefault(name := name or name_of(cell), row)
        return name

    for table in tables:
        default = None if "machine" in table.columns else place_in_captions(table.grid, table.header, plant.places)
        is_turned = bool(table.header.across) and _is_turned(table)
        if "machine" not in table.columns and table.data_rows:
            table.report.note(table.grid.title, f"It applies to {shown(default) if default else 'every machine'}.")
        for row in rule_rows(table):
            targets = targets_in(row, plant) if "machine" in table.columns else plant.targets(default)
            before = row.read("from_family", partial(family, row), required=True)
            for after, hours in _hours_by_next(row):
                pair = (family(row, after), before) if is_turned else (before, family(row, after))
                for changeover in (Changeover(each, *pair, hours) for each in targets):
                    key = (changeover.target, changeover.from_family, changeover.to_family)
                    if row.is_sound and (first := found.setdefault(key, (changeover, row)))[0] != changeover:
                        what = f"Row {first[1].index + 1} gives other hours for the same changeover."
                        row.fault("hours", what, "Keep one of the two.")
    if tables and jobs:
        _note_near_misses(named, in_use, families)
        if len(in_use & named.keys()) > limits.FAMILIES or len(found) > limits.RULE_ROWS:
            what = f"It names more than {limits.FAMILIES} families, or {limits.RULE_ROWS:,} changeovers."
            tables[0].report.fault(tables[0].grid.title, what, "Group them more coarsely.")
    return tuple(changeover for changeover, _ in found.values())


def _hours_by_next(row: Row) -> Iterator[tuple[str, float]]:
    if not row.table.header.across:
        after, hours = row.name("to_family", required=True), row.number("hours", required=True)
        yield from [(after, hours or 0.0)] if after else []
    for index, after in row.table.header.across.items():
        is_crossed_out = folded(after) == folded(row.cell("from_family")) and folded(row.cell_at(index)) in ("x", "/")
        if not is_crossed_out and (hours := row.number_at(index, "hours", 0, limits.HORIZON_HOURS)):
            with row.table.report.at(row.table.grid.where(row.table.header.row, index)):
                yield name_of(after), hours


def _is_turned(table: Table) -> bool:
    """The corner of a matrix names its rows first: "from \\ to"."""
    corner = words_of(table.grid.cell(table.header.row, table.columns["from_family"])).split()
    question = Question("matrix:Changeovers", "Which way does the matrix run?", (_ROWS_FIRST, _COLUMNS_FIRST))
    if answer := table.report.answers.get(question.key):
        return answer == _COLUMNS_FIRST
    is_turned = corner[:1] in (["to"], ["next"], ["nach"])
    if is_turned or (table.header.ranks["from_family"] > Rank.PLAIN and not {"from", "von", "previous"} & {*corner}):
        table.report.note(table.grid.title, f"Its times were read {question.options[is_turned]}.", "", question)
    return is_turned


def _note_near_misses(named: dict[str, Row], in_use: set[str], families: KnownNames) -> None:
    """A family that is spelled in two ways would get no changeover."""
    hinted = set()
    for name in (name for name in named if name not in in_use):
        hinted.add(nearest := families.nearest(name, 0.7))
        hint = f"Did you mean '{nearest}'?" if nearest else ""
        named[name].table.report.note(named[name].where(), f"No job is of family {shown(name)}.", hint)
    # F1 and F2 are meant to differ.
    by_digits: dict[str, dict[str, str]] = {}
    for name in named:
        by_digits.setdefault(_digits(name), {})[words_of(name)] = name
    for name in sorted(in_use - named.keys() - hinted)[: limits.FAMILIES]:
        alike = by_digits.get(_digits(name), {})
        for match in difflib.get_close_matches(words_of(name), alike, 1, 0.75):
            row, what = named[alike[match]], f"Family {shown(name)} is not named here, but {shown(alike[match])} is."
            row.table.report.note(row.where(), what, "If they are the same, spell them alike.")


def _digits(name: str) -> str:
    return re.sub(r"\D", "", name).lstrip("0")
