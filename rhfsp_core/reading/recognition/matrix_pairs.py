"""A matrix of machines and one of times, each with a row per job and a column per step, made into a row per step.

The two may be two files or sheets, or stand beside or under each other, or take turns column by column.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, permutations

from rhfsp_core.model import limits
from rhfsp_core.model.errors import Fault
from rhfsp_core.reading.columns.headers import BLANKS
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.recognition.joins import Joined
from rhfsp_core.reading.recognition.layouts import own_name
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.lexicon import SPELLINGS
from rhfsp_core.workbook.values.names import KnownNames, folded
from rhfsp_core.workbook.values.numbers import looks_numeric

_MOST_MATRICES = 40
"""More are the blocks of some report, and comparing them all would take long."""
_Found = tuple[Cell, Grid, int, int]
"""A cell, and where it stands."""


@dataclass(frozen=True)
class _Matrix:
    grid: Grid
    header: int | None
    rows: list[int]
    columns: list[int]
    others: list[int]
    """The columns that belong to no matrix. The first names the job."""

    def title(self, column: int) -> Cell:
        return None if self.header is None else self.grid.cell(self.header, column)

    def found(self, row: int, column: int) -> _Found:
        return self.grid.cell(row, column), self.grid, row, column

    def cells(self) -> Iterator[Cell]:
        return (cell for row in self.rows for i in self.columns if (cell := self.grid.cell(row, i)) not in BLANKS)

    @property
    def names(self) -> list[str]:
        return [folded(self.grid.cell(row, index)) for index in self.others[:1] for row in self.rows]

    @property
    def captions(self) -> list[Cell]:
        """What may say that it holds times, and their unit: the nearest first."""
        first, column = (self.rows[0] if self.header is None else self.header), self.columns[0]
        above = [self.grid.cell(row, index) for row in range(first)[-2:] for index in (column, max(0, column - 1), 0)]
        texts = [self.title(column), *above, *map(self.title, self.others[:1]), own_name(self.grid)]
        # M1 and D1 are names, and no units.
        return [text for text in texts if isinstance(text, str) and len(re.sub(r"[\W\d_]", "", text)) > 1]

    def visits(self, row: int, are_numbered: bool) -> list[_Found]:
        """A job's machines in turn. Under headers that name machines, its cells may number its visits instead."""
        if self.header is None or not are_numbered:
            return [self.found(row, column) for column in self.columns]
        turns = {column: self.grid.cell(row, column) for column in self.columns}
        visited = sorted((int(folded(turn)), column) for column, turn in turns.items() if turn not in BLANKS)
        unvisited = [self.found(row, column) for column, turn in turns.items() if turn in BLANKS]
        return [*(self.found(self.header, column) for _, column in visited), *unvisited]

    def numbers_visits(self, places: KnownNames) -> bool:
        titles = [self.title(column) for column in self.columns]
        if not all(places.get(title) and not looks_numeric(title) for title in titles) or self.says_times:
            return False
        cells = ([self.grid.cell(row, column) for column in self.columns] for row in self.rows)
        turns = ([folded(cell) for cell in row if cell not in BLANKS] for row in cells)
        return all({*row} == {str(turn + 1) for turn in range(len(row))} for row in turns)

    @property
    def says_times(self) -> bool:
        return any("time" in label.words or label.time_unit for label in map(label_of, self.captions))


def paired_matrices(grids: Sequence[Grid], places: KnownNames) -> Joined | None:
    matrices = [matrix for grid in grids if len(grid.rows) <= limits.OPERATIONS for matrix in _matrices(grid, places)]
    if len(matrices) > _MOST_MATRICES:
        return None
    pairs = [
        (machines, times)
        for machines, times in permutations(matrices, 2)
        if (len(machines.rows), len(machines.columns)) == (len(times.rows), len(times.columns))
        and (not (machines.names and times.names) or {*machines.names} == {*times.names})
        and len({*machines.names}) == len(machines.names)
        and any(machines.cells())
        and (all(map(places.get, machines.cells())) or machines.numbers_visits(places))
        and 2 * sum(map(looks_numeric, times.cells())) > len([*times.cells()])
    ]
    # Where machines are numbered, small whole times look like machines too.
    if len(pairs) > 1:
        pairs = [(machines, times) for machines, times in pairs if times.says_times and not machines.says_times]
    return _step_by_step(*pairs[0], places) if len(pairs) == 1 else None


def _matrices(grid: Grid, places: KnownNames) -> Iterator[_Matrix]:
    def is_wide(row: int) -> bool:
        return len(grid.rows[row]) - grid.rows[row].count(None) > 1

    for block in (list(rows) for wide, rows in groupby(range(len(grid.rows)), is_wide) if wide):
        header = [row for row in block[:2] if _is_header(grid.rows[row], places)][-1:]
        rows = [row for row in block if [row] > header]
        filled = sorted({index for row in rows[:50] for index, cell in enumerate(grid.rows[row]) if cell is not None})
        families: dict[object, list[int]] = {}
        seen: Counter[str] = Counter()
        for place, index in enumerate(filled):
            if header:
                title = folded(grid.cell(header[0], index)) or f"column {'i' * index}"
                seen[title] += 1
                is_numbered = re.search(r"\d", title)
                family: object = (
                    re.sub(r"\d+", "", title) if is_numbered or not places.get(title) else "",
                    seen[title],
                )
            else:
                is_name = not looks_numeric(cell := grid.cell(rows[0], index)) and not places.get(cell)
                family = ("name", index) if is_name else index - place
            families.setdefault(family, []).append(index)
        others = [columns[0] for columns in families.values() if len(columns) == 1]
        for columns in (columns for columns in families.values() if len(columns) > 1):
            yield _Matrix(grid, next(iter(header), None), rows, columns, others)


def _is_header(row: list[Cell], places: KnownNames) -> bool:
    corner, *titles = row
    is_called_so = len(str(corner)) > 2 and {*(label_of(corner).words or "?")} <= SPELLINGS.keys()
    is_data = [looks_numeric(cell) or places.get(cell) for cell in titles if cell not in BLANKS]
    return corner is None or is_called_so or 2 * sum(map(bool, is_data)) < len(is_data)


def _step_by_step(machines: _Matrix, times: _Matrix, places: KnownNames) -> Joined:
    """Where the times' columns are headed by machines, each step takes its machine's, and else that in its place."""
    by_name = dict(zip(times.names, times.rows, strict=False))
    rows = [by_name[name] for name in machines.names] if machines.names and times.names else times.rows
    are_numbered = machines.numbers_visits(places)
    by_machine = {places.get(title): i for i in times.columns if not looks_numeric(title := times.title(i))}
    labels = [label for label in map(label_of, times.captions) if label.time_unit]
    unit = f" ({labels[0].time_unit}{' per piece' * labels[0].is_per_piece})" if labels else ""
    more = {folded(each.title(i)): (each, i) for each in (times, machines) for i in each.others[1:] if each.title(i)}
    named = machines if machines.others or not times.others else times
    titles = (each.title(index) for each in (machines, times) for index in each.others[:1])
    key = next((title for title in titles if {"product", "route"} & {*label_of(title).words}), "job")
    more.pop(folded(key), None)

    def head(title: Cell, matrix: _Matrix, column: int) -> _Found:
        return title, matrix.grid, matrix.rows[0] if matrix.header is None else matrix.header, column

    lines = [
        [
            head(key, named, 0),
            head("machine", machines, machines.columns[0]),
            head(f"time{unit}", times, times.columns[0]),
            *(head(each.title(index), each, index) for each, index in more.values()),
        ]
    ]
    for number, (own, other) in enumerate(zip(machines.rows, rows, strict=True), 1):
        row_in = {id(times): other, id(machines): own}
        job = named.found(row_in[id(named)], named.others[0]) if named.others else (f"Job {number}", named.grid, own, 0)
        for machine, column in zip(machines.visits(own, are_numbered), times.columns, strict=True):
            time = times.found(other, column if None in by_machine else by_machine.get(places.get(machine[0]), column))
            if machine[0] not in BLANKS or (None in by_machine and time[0] not in (*BLANKS, 0, "0")):
                lines.append([job, machine, time, *(each.found(row_in[id(each)], i) for each, i in more.values())])

    def locate(row: int, column: int | None) -> str:
        _, grid, *place = lines[row][column or 0]
        return grid.where(place[0], None if column is None else place[1])

    parts = tuple(dict.fromkeys((times.grid, machines.grid)))
    what = f"It was read as each job's machines in turn, with their times in {times.grid.title}."
    grid = replace(
        times.grid,
        rows=[[found[0] for found in line] for line in lines],
        caveats=(*(note for part in parts for note in part.caveats), Fault(machines.grid.title, what)),
        faults=tuple(fault for part in parts for fault in part.faults),
        locate=locate,
    )
    return Joined(grid, parts)
