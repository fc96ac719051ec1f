"""Moving a table's cells about, while each remembers where it stands in the file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.workbook.values.cells import Cell


class Placed(NamedTuple):
    cell: Cell
    row: int
    column: int

    def reading(self, cell: Cell) -> "Placed":
        return Placed(cell, self.row, self.column)


Line = list[Placed]


def lines_of(grid: Grid, rows: Sequence[int]) -> list[Line]:
    """These rows of the grid, padded to one length."""
    columns = range(max((len(grid.rows[row]) for row in rows), default=0))
    return [[Placed(grid.cell(row, column), row, column) for column in columns] for row in rows]


def without(line: Line, columns: Sequence[int]) -> Line:
    return [placed for index, placed in enumerate(line) if index not in columns]


def reshaped(grid: Grid, top: int, lines: Sequence[Line]) -> Grid:
    """The grid's rows above `top`, which hold its title, and then these lines."""

    def origin(row: int, column: int) -> tuple[int, int]:
        if row < top:
            return grid.place(row, column)
        line = lines[row - top]
        return grid.place(*line[min(column, len(line) - 1)][1:])

    rows = [*grid.rows[:top], *([placed.cell for placed in line] for line in lines)]
    return replace(grid, rows=rows, origin=origin, locate=None)


def unpivoted(labels: Line, line: Line, heads: Mapping[int, Placed], blanks: Sequence[Cell] = ()) -> list[Line]:
    """A line of a matrix as a line for each of its cells: the labels, the cell's head, and the cell.

    `heads` are by column. Cells that are among `blanks` get no line.
    """
    return [[*labels, head, line[index]] for index, head in heads.items() if line[index].cell not in blanks]
