"""The sheets that a model's calls fill, and the way back from a cell to the call that gave it."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from rhfsp_core.building.cells import cell_for
from rhfsp_core.model.errors import Fault
from rhfsp_core.reading.files.grid import column_letters
from rhfsp_core.workbook.plain_form import Rows, in_one_order
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.vocabulary import Column, Sheet, is_info

_PLACE = re.compile(r"sheet (\w+), (?:cell ([A-Z]+)|row )(\d+)")
_OTHER_ROW = re.compile(r"\bin row (\d+)")
_KEYWORDS = {"from": "start", "to": "end"}
"""`from` is a word of Python's own."""


class Entry(NamedTuple):
    """A cell, with the call and the keyword that gave it."""

    cell: Cell
    call: str
    keyword: str


Entries = dict[str, Entry]
"""A row, by the names of its columns."""


def entries(call: str, columns: Iterable[Column], values: Mapping[str, Any]) -> Entries:
    """Raises TypeError for a keyword that names none of the columns."""
    names = {_KEYWORDS.get(column.name, column.name): column.name for column in columns}
    for keyword in (keyword for keyword in values if keyword not in names):
        nearest = difflib.get_close_matches(keyword, names, 1)
        hint = f" Did you mean '{nearest[0]}'?" if nearest else ""
        raise TypeError(f"{call} got an unexpected keyword argument '{keyword}'.{hint}")
    return {names[keyword]: Entry(cell_for(value), call, keyword) for keyword, value in values.items()}


class FilledSheets:
    def __init__(self, filled: Mapping[Sheet, Sequence[Entries]]) -> None:
        self._rows = {sheet.name: rows for sheet, rows in filled.items()}
        self._headers = {sheet.name: _header(sheet, rows) for sheet, rows in filled.items()}

    def plain(self) -> dict[str, Rows]:
        return {
            name: [
                [*header],
                *([row[each].cell if each in row else None for each in header] for row in self._rows[name]),
            ]
            for name, header in self._headers.items()
        }

    def at_calls(self, fault: Fault) -> Fault:
        """The fault with calls in place of the cells and rows that it names."""
        own = _PLACE.search(fault.where)
        what = _OTHER_ROW.sub(lambda row: f"in sheet {own[1]}, row {row[1]}", fault.what) if own else fault.what
        return replace(fault, where=_PLACE.sub(self._call, fault.where), what=_PLACE.sub(self._call, what))

    def _call(self, place: re.Match[str]) -> str:
        name, letters, number = place.groups()
        rows, header = self._rows.get(name, ()), self._headers.get(name, ())
        if not 2 <= int(number) < len(rows) + 2:
            return place[0]
        row = rows[int(number) - 2]
        column = next((each for index, each in enumerate(header) if column_letters(index) == letters), None)
        if column in row:
            return f"{row[column].call}, {row[column].keyword}"
        call = next(reversed(row.values())).call
        return f"{call}, {_KEYWORDS.get(column, column)}" if column else call


def _header(sheet: Sheet, rows: Sequence[Entries]) -> list[str]:
    filled = [[name for name, entry in row.items() if entry.cell is not None] for row in rows]
    used = (name for names in filled for name in names if not is_info(name))
    details = in_one_order(tuple(filter(is_info, names)) for names in filled)
    return list(dict.fromkeys([*(column.name for column in sheet.columns if not column.advanced), *used, *details]))
