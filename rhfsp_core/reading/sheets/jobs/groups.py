"""A table's rows, gathered by job or by route."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rhfsp_core.model.errors import Question
from rhfsp_core.model.problem import AllowedMachines, Step
from rhfsp_core.reading.columns.column_questions import unused_columns
from rhfsp_core.reading.columns.headers import BLANKS, Header, Rank, cells_below
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.sheets.jobs.step_times import Time
from rhfsp_core.workbook.values.names import folded, shown, words_of
from rhfsp_core.workbook.values.numbers import looks_numeric

LINES, TWICE = "lines of the order, each to be made", "the same order twice, of which the first counts"


class Way(NamedTuple):
    """One way to do a step, as a row or a matrix's cell gives it."""

    row: Row
    number: int | None
    stage: str
    machines: AllowedMachines
    time: Time
    rules: dict[str, Any]

    @property
    def place(self) -> tuple[str, frozenset[str]]:
        return self.stage, frozenset(name for name, _ in self.machines)


@dataclass
class Group:
    """The rows of one job or route."""

    name: str
    rows: list[Row] = field(default_factory=list)
    """It has none if the table says that all are left out. Steps that are done are among them while any is not."""
    steps: list[tuple[Step, list[Way]]] = field(default_factory=list)
    """They are in order. Their hours are still open, since these depend on the quantity."""
    rows_by_step: dict[int, Row] = field(default_factory=dict)
    """It also has the steps that are skipped."""
    order: str = ""
    """The order of which this job is one line."""

    @property
    def needs_quantity(self) -> bool:
        return any(way.time.per_unit for _, ways in self.steps for way in ways)

    @property
    def has_materials(self) -> bool:
        return any(step.uses or step.makes for step, _ in self.steps)


def is_one_per_row(table: Table) -> bool:
    return not table.columns.keys() & {"step", "stage", "machines"}


def bare_line_columns(grid: Grid, header: Header) -> list[int]:
    """Unused columns of numbers that are headed just "Line", "Pos." or "Item"."""
    return [
        index
        for index in unused_columns(grid, header)
        if (
            {*label_of(grid.cell(header.row, index)).words} - {"id"} in ({"line"}, {"sequence"})
            or words_of(grid.cell(header.row, index)) == "item"
        )
        and all(map(looks_numeric, cells_below(grid, header.row, index)))
    ]


def find_lines(table: Table, are_known: bool = False) -> bool:
    """Take the column that numbers an order's lines, and return whether any order has several.

    `are_known` says that another table has shown so, and that only the column is wanted.
    """
    grid, header = table.grid, table.header
    if "job" not in table.columns:
        return False
    if header.is_stated("order_line") or (are_known and "order_line" in table.columns):
        return True
    bare = bare_line_columns(grid, header) if is_one_per_row(table) or "step" in table.columns else []
    for index in (*table.indices("order_line"), *bare):
        lines: dict[tuple[str, str], set[str]] = {}
        order = ""
        for row in (row for row in table.all_rows if row.cell_at(index) is not None):
            order = folded(row.cell("job")) or order
            lines.setdefault((order, folded(row.cell("step"))), set()).add(folded(row.cell_at(index)))
        is_named = index in table.indices("order_line")
        # Rows that differ in their line and their machine only are more likely a step's alternatives.
        has_several = any(len(each) > 1 for each in lines.values())
        if are_known or (has_several and (is_named or is_one_per_row(table) or _differ(table, index))):
            header.take("order_line", index, Rank.LINKED)
            return True
    return False


def _differ(table: Table, index: int) -> bool:
    """Whether the lines of an order have several steps each, or steps at the same place."""
    rows = table.all_rows
    places = {tuple(map(row.cell, ("job", "step", "stage", "machines"))) for row in rows}
    return len(places) < len(rows) or len({(row.cell("job"), row.cell_at(index)) for row in rows}) < len(rows)


def grouped(table: Table, key: str, by_line: bool = False) -> list[Group]:
    """A matrix without names has a job per row. With `by_line`, line 2 of order S300 is the job S300-2."""
    groups: dict[str, Group] = {}
    order, line, is_single = None, None, is_one_per_row(table)
    for number, row in enumerate(table.all_rows, 1):
        is_left_out = row.index in table.left_out
        if key not in table.columns:
            order = f"Job {number}"
        elif order is None or row.cell(key) is not None or (is_single and not by_line):
            # Otherwise the name stands on the first row of its group only.
            order, line = row.name(key, required=not is_left_out), None
        line = row.name("order_line") or line if by_line else None
        name = f"{order}-{line}" if order and line else order
        group = groups.setdefault(folded(name), Group(name, order=order or "")) if name else Group("")
        if is_left_out and (is_single or key != "job" or table.left_out[row.index] != "done"):
            continue
        if is_single and group.rows:
            group = _further_line(groups, group, row, key)
        elif name and name != group.name:
            table.report.note(row.where(key), f"{shown(name)} was taken to be {shown(group.name)}.")
        group.rows.append(row)
    for group in groups.values():
        if all(row.index in table.left_out for row in group.rows):
            group.rows = []
    return list(groups.values())


def _further_line(groups: dict[str, Group], first: Group, row: Row, key: str) -> Group:
    """The group for a row that repeats a name. Unless it is a line of the order, that group is not kept."""
    table, what = row.table, f"{key.capitalize()} {shown(first.name)} is also in row {first.rows[0].index + 1}."
    if key != "job" or "route" not in table.columns or table.header.ranks[key] == Rank.PLAIN:
        row.fault(key, what, "Rename or delete one.")
        return Group("")
    question = Question(f"repeats:{table.sheet.name}", f"What are such rows in {table.grid.title}?", (LINES, TWICE))
    is_other_item = row.cell("route") not in (*BLANKS, first.rows[0].cell("route"))
    answer = table.report.answers.get(question.key, LINES if is_other_item else None)
    if answer == LINES:
        number = next(n for n in range(2, len(groups) + 3) if folded(f"{first.name}-{n}") not in groups)
        name = f"{first.name}-{number}"
        table.report.note(row.where(key), f"{what} This row is planned as {shown(name)}.", "", question)
        return groups.setdefault(folded(name), Group(name, order=first.order))
    if answer != TWICE:
        row.fault(key, what, "Say whether both are to be made.", question)
    return Group("")
