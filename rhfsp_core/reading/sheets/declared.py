"""Reading a row's cells by what the vocabulary declares of their columns: their kind, bounds and field."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from rhfsp_core.model.clock import Clock
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.reading.columns.headers import ENDS_IN_NUMBER, STEP_NAME, Rank
from rhfsp_core.reading.columns.table import Row
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.lists import amounts_in, listable_name, step_names_in
from rhfsp_core.workbook.values.moments import MomentReader
from rhfsp_core.workbook.values.names import KnownNames, folded, name_of, plain_text, shown, yes_or_no
from rhfsp_core.workbook.values.numbers import NumberReader, looks_numeric, within
from rhfsp_core.workbook.vocabulary import Column, Kind

_LAST_STEP = 10**9


def step_number(row: Row, cell: Cell) -> int:
    if type(cell) is int and 0 <= cell * row.step_scale <= _LAST_STEP:
        return cell * row.step_scale
    if isinstance(cell, str) and (parts := STEP_NAME.fullmatch(folded(cell))):
        return int(parts[1]) * row.step_scale
    is_told = row.table.header.ranks.get("step") == Rank.ANSWERED and not looks_numeric(cell)
    if is_told and (parts := ENDS_IN_NUMBER.fullmatch(folded(cell))):
        return int(parts[1]) * row.step_scale
    if isinstance(cell, str) and re.fullmatch(r"\d+ ?[a-z]", folded(cell)):
        remedy = "Number steps in turn as 10.1 and 10.2, and give alternatives one number."
        raise UnreadableError(f"{shown(cell)} is not the number of a step.", remedy)
    number = within(row.table.numbers.number(cell, factor=row.step_scale), 0, _LAST_STEP, "step")
    if not number.is_integer():
        raise UnreadableError(f"{shown(cell)} is not a whole number.", "Number the steps 1, 2, 3 or 10, 20, 30.")
    return int(number)


def step_label(row: Row, number: int) -> str | None:
    """The row's own spelling of this step's number, such as 0010 or OP10, unless that is just the number."""
    cell = row.cell("step")
    parts = isinstance(cell, str) and (STEP_NAME.fullmatch(folded(cell)) or re.fullmatch(r"(0[0-9]{1,9})", cell))
    return plain_text(cell) if parts and int(parts[1]) == number else None


def share_in(cell: Cell, numbers: NumberReader, column: Column, in_per_cent: bool = False) -> float:
    """From 0.1 or 10%. `in_per_cent` says that the header has the sign, which Excel's own numbers do not need."""
    is_signed = isinstance(cell, str) and (folded(cell).endswith("%") or in_per_cent)
    share = numbers.number(folded(cell).rstrip("% "), factor=0.01) if is_signed else numbers.number(cell)
    least, most = column.bounds
    if not least <= share <= most:
        remedy = f"Use a value from {least:g} to {most:g}, or from {least:.0%} to {most:.0%} with the sign."
        raise UnreadableError(f"{shown(cell)} is out of range for '{column.name}'.", remedy)
    return share


@dataclass
class CellReader:
    """It knows the names that cells may refer to, as far as their sheets have been read."""

    moments: MomentReader = field(default_factory=lambda: MomentReader(Clock(), None))
    pools: KnownNames | None = None
    """None where neither Crews nor Tooling has a row."""
    jobs: KnownNames = field(default_factory=lambda: KnownNames((), "job", "Jobs"))
    _families: dict[str, str] = field(default_factory=dict)
    _materials: dict[str, str] = field(default_factory=dict)

    def fields(self, row: Row, columns: Iterable[Column]) -> dict[str, Any]:
        """The value of each cell that is filled and sound, by its field of the model."""
        table, values = row.table, {}
        for column in columns:
            if (index := table.columns.get(column.name)) is None:
                continue
            # Most cells of optional columns are empty, and large shops have very many.
            is_empty = row.cell_at(index) is None and not column.required and column.name not in table.header.addends
            if not is_empty and (value := self.value(row, column)) is not None:
                values[column.field] = value
        return values

    def value(self, row: Row, column: Column) -> Any:
        if column.is_moment:
            return row.moment(column.name, self.moments, column.kind is Kind.END_MOMENT, column.required)
        if column.kind is Kind.NUMBER:
            return row.number(column.name, column.required)
        return row.read(column.name, partial(self._parsed, row, column), column.required)

    def _parsed(self, row: Row, column: Column, cell: Cell) -> Any:
        table = row.table

        def amount(typed: Cell) -> float:
            return within(table.numbers.number(typed), *column.bounds, column.name)

        match column.kind:
            case Kind.NAME:
                return name_of(cell)
            case Kind.FAMILY:
                return self.family(cell)
            case Kind.YES_OR_NO:
                return yes_or_no(cell)
            case Kind.STEP | Kind.OTHER_STEP:
                return step_number(row, cell)
            case Kind.WHOLE_NUMBER:
                if not amount(cell).is_integer():
                    raise UnreadableError(f"{shown(cell)} is not a whole number.", "Round it.")
                return int(amount(cell))
            case Kind.SHARE:
                title = table.grid.cell(table.header.row, table.columns[column.name])
                return share_in(cell, table.numbers, column, "%" in str(title))
            case Kind.NEEDS:
                return amounts_in(cell, self.pool, amount)
            case Kind.MATERIALS:
                return amounts_in(cell, self.material, amount)
            case Kind.STEP_NAMES:
                return step_names_in(cell, self.jobs)
        raise TypeError(f"A column of the kind {column.kind.name} is read by its sheet's own reader.")

    def family(self, cell: Cell) -> str:
        return self._families.setdefault(folded(cell), name_of(cell))

    def material(self, cell: Cell) -> str:
        return self._materials.setdefault(folded(cell), listable_name(cell))

    def add_pools(self, names: Sequence[str]) -> None:
        if names:
            self.pools = KnownNames([*(self.pools or ()), *names], "crew or tool", "Crews or Tooling")

    def pool(self, cell: Cell) -> str:
        if self.pools is None:
            what = f"{shown(cell)} is not a crew or a tool, since neither Crews nor Tooling lists any."
            raise UnreadableError(what, "Add a sheet Crews for people, or Tooling for tools, with name and count.")
        if "," in str(cell) and not self.pools.get(cell) and all(map(self.pools.get, str(cell).split(","))):
            raise UnreadableError(f"{shown(cell)} names several crews or tools.", "Put semicolons between them.")
        return self.pools.find(cell)
