"""Rows that a table itself says are not to be planned: by a status, a flag such as "Active", or a date of completion.

A reader calls `leave_out_rows` before it checks the table's columns, since the columns that it finds count as used.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.reading.columns.column_questions import unused_columns
from rhfsp_core.reading.columns.headers import BLANKS, Rank, grid_key
from rhfsp_core.reading.columns.labels import apart, label_of
from rhfsp_core.reading.columns.table import Table
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import stamp_of
from rhfsp_core.workbook.values.names import first_few, folded, shown, words_of, yes_or_no
from rhfsp_core.workbook.values.numbers import looks_numeric
from rhfsp_core.workbook.values.statuses import Standing, standing_of, standing_within
from rhfsp_core.workbook.vocabulary.of_exports import ROW_STATUS

STATUS = ROW_STATUS.name
KEEP, LEAVE_OUT, NONE_OF_THEM = "keep them", "leave them out", "none of them"

_EMPTY, _FILLED, _BETWEEN = "empty", "filled in", " + "
_ASKED_AT_ONCE, _MOST_UNKNOWN = 4, 12
_OF_THE_ROW = {"status", "order", "batch", "operation", "step", "route", "version", "machine", "stage", "line"}
_OF_A_STATUS = _OF_THE_ROW | {"run", "system", "user", "current", "id", "name", "description"}
_REMARKS = re.compile(r"\b(remark|note|comment|bemerkung|kommentar|hinweis|remarque|observ|nota|comentario)|备注")
_OF_A_FLAG = re.compile(
    r"\b(is|ist|flag|indicator|kennzeichen|kz|y n|j n|on$|am$|le$|il$|date|datum|fecha|data)\b|是否"
)


class Subject(NamedTuple):
    """What a table's rows are, told by the standings that take a row out and by those that are asked about."""

    left_out: frozenset[Standing]
    doubtful: frozenset[Standing]


WORK = Subject(frozenset({"done", "cancelled", "inactive"}), frozenset({"held", "down"}))
"""Orders, their steps, and purchase orders."""
ROUTINGS = Subject(frozenset({"inactive", "cancelled"}), frozenset({"done", "held", "down"}))
"""Routings and bills of materials."""
EQUIPMENT = Subject(frozenset({"inactive", "down", "cancelled"}), frozenset({"done", "held"}))
"""Machines and tools."""


class _Said(NamedTuple):
    """One of a column's values, and the rows that have it."""

    value: str
    standing: Standing | None
    rows: list[int]
    is_sure: bool


def leave_out_rows(table: Table, subject: Subject, *names: str) -> None:
    """Fill in `table.left_out`, whose rows the table then skips. Each value that does so gets a note or a question.

    `names` are the columns that name a row, of which the first that the table has counts. The table's sheet must have
    the column `ROW_STATUS`.
    """
    key = next((table.columns[name] for name in names if name in table.columns), None)
    found = {index: said for index in _candidates(table) if (said := _read_column(table, index, key, subject))}
    # A sure status is judged first, since nobody need be asked about the rows that it takes out.
    for index in sorted(found, key=lambda index: not all(each.is_sure for each in found[index])):
        _claim(table, index)
        for each in _settled(table, index, found[index], subject, key):
            table.left_out |= dict.fromkeys(each.rows, each.standing or "done")


def standings_in(table: Table, row: int) -> set[Standing | None]:
    """What a row's status columns say. `leave_out_rows` must have found them."""
    return {standing_of(table.grid.cell(row, index)) for index in table.indices(STATUS)}


def _candidates(table: Table) -> list[int]:
    # Without a word of quantity, "Completed" may hold a flag as well as a number of pieces.
    guessed = table.indices("done_quantity") if table.header.ranks.get("done_quantity") == Rank.LAST_RESORT else []
    return [*table.indices(STATUS), *unused_columns(table.grid, table.header), *guessed]


def _claim(table: Table, index: int) -> None:
    header = table.header
    if header.columns.get("done_quantity") == index:
        header.drop("done_quantity")
    if STATUS not in header.columns:
        header.take(STATUS, index, Rank.PLAIN)
    elif index not in table.indices(STATUS):
        header.addends.setdefault(STATUS, []).append(index)


def _read_column(table: Table, index: int, key: int | None, subject: Subject) -> list[_Said]:
    """Return what each of a column's values says, or nothing if it does not say how its rows stand."""
    title, rows = table.grid.cell(table.header.row, index), _rows_by_value(table, index, key)
    words = {*label_of(title).words}
    if flags := list(_as_flags(title, rows)):
        return flags if any(each.standing in subject.left_out | subject.doubtful for each in flags) else []
    is_own = index in table.indices(STATUS) or ("status" in words and words <= _OF_A_STATUS)
    if not is_own and _REMARKS.search(words_of(title)):
        said = [_Said(_typed(cell), standing_within(cell), own, False) for cell, own in rows.items()]
        return [each for each in said if each.standing in subject.left_out | subject.doubtful]
    if not is_own and (len(rows) > _MOST_UNKNOWN or words & {"description", "name", "type", "family", "operation"}):
        return []
    said = [_Said(_typed(cell), standing_of(cell), own, is_own) for cell, own in rows.items() if cell is not None]
    if is_own:
        return _with_confirmed_in_doubt(said)
    known = [each for each in said if each.standing]
    matters = any(each.standing in {*subject.left_out, "held"} for each in known)
    return known if matters and 2 * len(known) >= len(said) else []


def _rows_by_value(table: Table, index: int, key: int | None) -> dict[Cell, list[int]]:
    """Where an order's name and status stand on its first row only, the rows below have them too."""
    grid, is_of_first_rows = table.grid, table.is_of_first_rows(index, key)
    rows: dict[Cell, list[int]] = {}
    cell: Cell = None
    for row in table.data_rows:
        if not (is_of_first_rows and grid.cell(row, key or 0) is None):
            cell = grid.cell(row, index)
        rows.setdefault(None if cell in BLANKS else cell, []).append(row)
    return rows


def _as_flags(title: Cell, rows: dict[Cell, list[int]]) -> Iterator[_Said]:
    """For a column whose header is itself a status, as "Active" and "Completed on" are."""
    rest = " ".join(
        word for word in words_of(apart(str(title))).split() if not _OF_THE_ROW.issuperset(label_of(word).words or "?")
    )
    is_actual_end = {"actual", "end"} <= {*label_of(title).words}
    standing = "done" if is_actual_end else standing_of(words_of(title)) or standing_of(_OF_A_FLAG.sub("", rest))
    cells: list[Cell] = [cell for cell in rows if cell is not None]
    if not standing or not cells:
        return
    if standing in ("done", "cancelled") and None in rows and all(map(stamp_of, cells)):
        # Some systems fill in an actual end with the first piece.
        yield _Said(_FILLED, standing, [row for cell in cells for row in rows[cell]], not is_actual_end)
        return
    says_yes = {cell: _ticked(cell) for cell in cells}
    if None in says_yes.values():
        # Initials or a remark under "Done" may well mean yes. Numbers count pieces.
        is_marked = None in rows and standing in ("done", "cancelled") and not any(map(looks_numeric, cells))
        marked = [row for cell in cells if says_yes[cell] is not False for row in rows[cell]]
        yield from [_Said(_FILLED, standing, sorted(marked), False)] * is_marked
    elif standing == "active":
        unset = [cell for cell in cells if not says_yes[cell]] or [cell for cell in rows if cell is None]
        yield from (_Said(_typed(cell), "inactive", rows[cell], cell is not None) for cell in unset)
    else:
        may_count = standing != "inactive" and any(map(looks_numeric, cells))
        yield from (_Said(_typed(cell), standing, rows[cell], not may_count) for cell in cells if says_yes[cell])


def _ticked(cell: Cell) -> bool | None:
    with suppress(UnreadableError):
        return yes_or_no(cell)
    return None


def _with_confirmed_in_doubt(said: list[_Said]) -> list[_Said]:
    """An order that Odoo calls confirmed is still to do. SAP calls that released, and a finished one confirmed."""
    if {words_of(each.value) for each in said}.isdisjoint(("released", "partially confirmed")):
        return said
    return [each._replace(standing=None) if words_of(each.value) == "confirmed" else each for each in said]


def _settled(table: Table, index: int, values: list[_Said], subject: Subject, key: int | None) -> list[_Said]:
    """The values whose rows are left out."""
    grid, report, title = table.grid, table.report, table.grid.cell(table.header.row, index)
    prefix = f"rows:{grid_key(grid)}:{_typed(title)}:"
    answered, leaving, open_values = _answered(prefix, report.answers), [], []
    for said in (each for each in values if not table.left_out.keys() >= {*each.rows}):
        is_everywhere = len(said.rows) == len(table.data_rows)
        if answered.get(folded(said.value), said.is_sure and said.standing in subject.left_out):
            leaving.append(said)
        elif folded(said.value) not in answered and not is_everywhere:
            open_values += [said] if said.standing in {None, *subject.left_out, *subject.doubtful} else []
    # SAP's statuses come in dozens of combinations, which need no note each.
    for some in [leaving] if len(leaving) > _ASKED_AT_ONCE else [[said] for said in leaving]:
        rows = sorted(row for said in some for row in said.rows)
        names = first_few(grid.cell(row, key) for row in rows if key is not None and grid.cell(row, key))
        count = f"{len(rows):,} rows, which are" if rows[1:] else "1 row, which is"
        said_so = shown(some[0].value) + " or the like" * bool(some[1:])
        whose = f" ({', '.join(names)}{' and more' * (len(rows) > len(names) == 3)})" if names else ""
        what = f"{shown(title)} is {said_so} in {count} not planned{whose}."
        is_surprise = len(rows) == len(table.data_rows) and folded(some[0].value) not in answered
        tell = report.fault if is_surprise else report.note
        tell(grid.where(rows[0], index), what, "", None if some[1:] else _question(prefix, table, title, some))
    if len(open_values) > _MOST_UNKNOWN:
        what = f"{shown(title)} has too many different texts for a status. Those that are not known change nothing."
        report.note(grid.where(table.header.row, index), what, "Delete any rows that are not to be planned.")
        open_values = [said for said in open_values if said.standing]
    open_values.sort(key=lambda said: said.value)
    for first in range(0, len(open_values), _ASKED_AT_ONCE):
        asked = open_values[first : first + _ASKED_AT_ONCE]
        what = (
            f"Rows where {shown(title)} is {' or '.join(shown(each.value) for each in asked)} may not be for this plan."
        )
        question = _question(prefix, table, title, asked)
        report.fault(grid.where(asked[0].rows[0], index), what, "Say which are left out.", question)
    return leaving


def _question(prefix: str, table: Table, title: Cell, asked: list[_Said]) -> Question:
    """Its key names the values, so that one which is new next week is asked about again."""
    values = [said.value for said in asked]
    key, where = prefix + _BETWEEN.join(values), table.grid.title
    if len(values) == 1:
        prompt = f"What about the rows of {where} where {shown(title)} is {shown(values[0])}?"
        return Question(key, prompt, (KEEP, LEAVE_OUT))
    choices = (_BETWEEN.join(some) for size in range(1, len(values) + 1) for some in combinations(values, size))
    return Question(key, f"With which {shown(title)} are rows of {where} left out?", (NONE_OF_THEM, *choices))


def _answered(prefix: str, answers: dict[str, str]) -> dict[str, bool]:
    """By value, whether its rows are left out. An answer on one value wins over one on several."""
    settled: dict[str, bool] = {}
    for key in sorted((key for key in answers if key.startswith(prefix)), key=lambda key: _BETWEEN not in key):
        values, chosen = (folded(text).split(_BETWEEN) for text in (key.removeprefix(prefix), answers[key]))
        if answers[key] in (KEEP, LEAVE_OUT, NONE_OF_THEM) or {*chosen} <= {*values}:
            settled |= {value: answers[key] == LEAVE_OUT or value in chosen for value in values}
    return settled


def _typed(cell: Cell) -> str:
    """A cell as it can stand in a question's key and among its options."""
    return " ".join(re.sub(r'[="|+]', " ", shown(cell)[1:-1]).split()) or _EMPTY
