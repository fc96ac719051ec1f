"""Columns that are known by their values: they hold the names that another table uses."""

from collections.abc import Mapping, Set

from rhfsp_core.reading.columns.headers import Header, Rank, cells_below, header_at, rank_of
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.workbook.values.names import folded

_ROWS_COMPARED = 5_000


def values_of(grid: Grid, header: Header, *columns: str) -> set[str]:
    indices = (header.columns[column] for column in columns if column in header.columns)
    return {value for index in indices for value in values_at(grid, header.row, index)}


def names_in(grid: Grid, header: Header, column: str) -> set[str]:
    """Return a column's values as they are spelled."""
    cells = cells_below(grid, header.row, header.columns[column], _ROWS_COMPARED) if column in header.columns else []
    return {f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in cells}


def values_at(grid: Grid, row: int, index: int) -> set[str]:
    return {*map(folded, {*cells_below(grid, row, index, _ROWS_COMPARED)})}


def may_agree_by_chance(shared: Set[str]) -> bool:
    """Small numbers stand in many columns."""
    return all(len(name) < 4 and name.isdecimal() for name in shared)


def column_naming(grid: Grid, header: Header, column: str, names: Set[str], may_share: bool = False) -> int | None:
    """The column with most of these names, if half of its values are among them, or they among its values."""
    present = header.columns.get(column)
    sure = {index for name, index in header.columns.items() if header.ranks.get(name, Rank.PLAIN) <= Rank.DESCRIBED}
    if column == "stage" and "step" in header.columns and header.columns.keys() & {"stage", "machines"}:
        sure.add(header.columns["step"])
    settled = set() if may_share else (sure | header.dismissed | {*header.across}) - {present}
    indices = [header.columns[column]] if header.is_stated(column) else range(len(grid.rows[header.row]))
    scores = {}
    for index in (index for index in indices if index not in settled):
        values, title = values_at(grid, header.row, index), grid.cell(header.row, index)
        shared, is_present = values & names, index == present
        is_likely = is_present or label_of(title).words == ("id",) or rank_of(title, header.sheet.column(column))
        # An operation's text may well be "Hone" where its work centre is, too.
        is_prose = "description" in label_of(title).words and shared != values
        is_by_chance = not is_likely and (may_agree_by_chance(shared) or is_prose)
        if shared and not is_by_chance and 2 * len(shared) >= min(len(values), len(names)):
            scores[index] = (is_present and shared == values, len(shared), is_present)
    return max(scores, key=lambda index: scores[index], default=None)


def linked(grid: Grid, header: Header, column: str, names: Set[str], answers: Mapping[str, str]) -> Header | None:
    """The header with `column` where these names are. None if they are nowhere."""
    index = column_naming(grid, header, column, names)
    if index is None:
        return None
    if header.columns.get(column) == index and (column not in header.rivals or header.is_stated(column)):
        return header
    if header.across:
        header.take(column, index, Rank.LINKED)
        return header
    earlier = {name: taken for name, taken in header.columns.items() if header.ranks.get(name) == Rank.LINKED}
    return header_at(grid, header.sheet, header.row, answers, earlier | {column: index})
