"""What a job's rows say of it as a whole: its dates, family, weight and the like."""

from contextlib import suppress
from typing import Any

from rhfsp_core.model import limits
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.problem import Job
from rhfsp_core.reading.columns.column_questions import unused_columns
from rhfsp_core.reading.columns.headers import BLANKS, Rank, cells_below
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.declared import CellReader
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.moments import MomentReader
from rhfsp_core.workbook.values.names import shown
from rhfsp_core.workbook.values.numbers import tidy
from rhfsp_core.workbook.values.priorities import level_of, priority_weight
from rhfsp_core.workbook.vocabulary import ORDER_LIST
from rhfsp_core.workbook.vocabulary.of_exports import LEVELS

_OF_THE_JOB = {"release": min, "due": max}
"""How a job's date comes from those of its steps."""
_FACTS = [column for column in ORDER_LIST.readable if column.record is Job and column.name not in ("job", "quantity")]


def find_past_dates(table: Table, moments: MomentReader) -> None:
    """A further date that has passed for every order holds nothing back, so nobody is asked what it means."""
    grid, header, start = table.grid, table.header, moments.clock.start
    for index in unused_columns(grid, header):
        words = {*label_of(grid.cell(header.row, index)).words}
        could_be_due = "start" not in words and ("due" in words or "due" not in table.columns)
        if start and not could_be_due and any(map(stamp_of, cells_below(grid, header.row, index, 5))):
            stamps = map(stamp_of, {row.cell_at(index) for row in table} - {*BLANKS})
            with suppress(UnreadableError):
                if all(stamp and stamp.wall(moments.date_order).date() < start.date() for stamp in stamps):
                    header.harmless.add(index)


def job_facts(name: str, rows: list[Row], cells: CellReader) -> dict[str, Any]:
    """Return them by field of `Job`, and its `next_step`."""
    facts: dict[str, Any] = {}
    # The list of orders comes last, and has the last word on dates.
    for row in rows:
        in_row = cells.fields(row, _FACTS)
        rank, word = row.number("urgency_rank"), row.read("priority_word", priority_weight)
        if weight := tidy(1 / rank) if rank else word or _weight_by_level(row):
            in_row.setdefault("lateness_weight", weight)
        for column, value in in_row.items():
            if facts.setdefault(column, value) == value:
                continue
            if column in _OF_THE_JOB and row.table.header.ranks[column] != Rank.PLAIN:
                facts[column] = _OF_THE_JOB[column](facts[column], value) if row.table is rows[0].table else value
                _note_dates_by_step(rows[0].table, column)
            elif column == "lateness_weight" and weight and not rank:
                facts[column] = max(facts[column], value)
            else:
                what = f"Job {shown(name)} has another '{column}' on an earlier row."
                row.fault(column, what, "Make them agree, or fill in only one.")
    for row in (row for row in rows if row.index not in row.table.left_out):
        for index in (index for index in row.table.indices("material_date") if row.cell_at(index) not in BLANKS):
            with row.table.report.at(row.table.grid.where(row.index, index)):
                facts["release"] = max(facts.get("release", 0), row.moment_at(index, "release", cells.moments))
    return _weight_without_level(rows) | facts


def _weight_by_level(row: Row) -> float | None:
    """A scale may begin at 0."""
    for column in (column.name for column in LEVELS if column.name in row.table.columns):
        levels, cell = _levels(row.table, column), row.cell(column)
        if cell not in BLANKS and level_of(cell) is None:
            row.fault(column, f"{shown(cell)} is not a priority.", "Use whole numbers or single letters.")
        if levels and (level := level_of(cell)) is not None:
            level += 0 in levels
            return tidy(1 / level) if column == "lowest_is_urgent" else min(float(level), limits.LATENESS_WEIGHT)
    return None


def _levels(table: Table, column: str) -> set[int]:
    return {level for cell in table.distinct(column) if (level := level_of(cell)) is not None}


def _weight_without_level(rows: list[Row]) -> dict[str, float]:
    """An order without a priority is as urgent as the least urgent that has one."""
    for row in (row for row in rows if "lowest_is_urgent" in row.table.columns):
        levels = _levels(row.table, "lowest_is_urgent")
        return {"lateness_weight": tidy(1 / (max(levels) + (0 in levels)))} if levels else {}
    return {}


def _note_dates_by_step(table: Table, column: str) -> None:
    what = f"The steps of a job have different dates for '{column}'."
    if all(note.what != what for note in table.report.notes):
        which = "earliest" if column == "release" else "latest"
        table.report.note(table.grid.title, what, f"The order's own date was taken, or else the {which}.")
