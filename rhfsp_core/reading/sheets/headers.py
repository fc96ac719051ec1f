"""Finding a table's header row, and what each of its cells means."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import islice

from rhfsp_core.reading.cells.grid import Cell, Grid, column_letters
from rhfsp_core.reading.cells.names import words_of
from rhfsp_core.reading.sheets.vocabulary import Column, Sheet

_ROWS_SEARCHED = 40
_BRACKETS = re.compile(r"[(\[{（].*", re.DOTALL)
_FILLERS = {"no", "nr", "number", "num", "id", "name", "code", "nummer"}
_PLAIN, _SYNONYM, _LAST_RESORT = 0, 1, 2


@dataclass
class Header:
    sheet: Sheet
    row: int
    columns: dict[str, int] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    """Where several cells could equally be one column."""
    width: int = 0

    @property
    def missing(self) -> list[Column]:
        return [column for column in self.sheet.columns if column.required and column.name not in self.columns]


def column_key(sheet: Sheet, column: Column) -> str:
    return f"column:{sheet.name}.{column.name}"


def column_label(grid: Grid, row: int, index: int) -> str:
    return f"{column_letters(index)}: {str(grid.cell(row, index) or '')[:40]}"


def find_header(grid: Grid, sheet: Sheet, answers: Mapping[str, str]) -> Header:
    """Of the first rows, the one that names most of the sheet's columns."""
    rows = list(
        islice((index for index, row in enumerate(grid.rows) if any(cell is not None for cell in row)), _ROWS_SEARCHED)
    )
    headers = [header_at(grid, sheet, row, {}) for row in rows]
    best = max(
        headers, key=lambda header: (-len(header.missing), len(header.columns), not header.columns and header.width)
    )
    return header_at(grid, sheet, best.row, answers)


def header_at(grid: Grid, sheet: Sheet, row: int, answers: Mapping[str, str]) -> Header:
    cells = {index: cell for index, cell in enumerate(grid.rows[row]) if cell is not None}
    header = Header(sheet, row, width=len(cells))
    for column in sheet.columns:
        answer = answers.get(column_key(sheet, column), "")
        chosen = [i for i, cell in cells.items() if answer and words_of(cell) == words_of(answer)]
        chosen = chosen or [i for i in cells if column_letters(i) == answer.partition(":")[0].upper()]
        if chosen:
            header.columns[column.name] = chosen[0]
    for wanted in (_PLAIN, _SYNONYM, _LAST_RESORT):
        for column in sorted(sheet.columns, key=lambda column: not column.required):
            free = [
                i for i, cell in cells.items() if _match(cell, column) == wanted and i not in header.columns.values()
            ]
            if free and column.name not in header.columns:
                header.columns[column.name] = free[0]
                if len(free) > 1:
                    header.rivals[column.name] = free
    if "recipe" in header.columns and any(column.name == "route" for column in header.missing):
        header.columns["route"] = header.columns.pop("recipe")
    if (
        "step" in header.columns
        and any(column.name == "stage" for column in header.missing)
        and _match(cells[header.columns["step"]], sheet.columns[2]) == _LAST_RESORT
    ):
        header.columns["stage"] = header.columns.pop("step")
    return header


@cache
def _spellings(column: Column) -> dict[str, int]:
    ranked = ((column.last_resorts, _LAST_RESORT), (column.synonyms, _SYNONYM), (words_of(column.name), _PLAIN))
    return {name.replace(" ", ""): rank for names, rank in ranked for name in names.split(",") if name}


@lru_cache(maxsize=8192)
def _match(cell: Cell, column: Column) -> int | None:
    if not isinstance(cell, str) or len(cell) > 80:
        return None
    spellings, words = _spellings(column), words_of(_BRACKETS.sub("", cell) or cell).split()
    for length in range(len(words), 0, -1):
        name, rest = "".join(words[:length]), " ".join(words[length:])
        if name in spellings and (not rest or (column.dimension and column.dimension.is_unit(rest))):
            return spellings[name]
    joined = "".join(words)
    is_filled = any(
        joined.endswith(filler) and spellings.get(joined.removesuffix(filler), 9) <= _SYNONYM for filler in _FILLERS
    )
    is_unit_alone = (
        column.dimension
        and column.name == "price"
        and words
        and column.dimension.factor(cell)
        and column.dimension.is_unit(cell)
    )
    return _SYNONYM if is_filled or is_unit_alone else None
