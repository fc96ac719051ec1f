"""How many pieces an order or a step has, and how many of them are still to make."""

from typing import NamedTuple

from rhfsp_core.model import limits
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.reading.columns.column_questions import what_it_holds, which_column
from rhfsp_core.reading.columns.headers import BLANKS
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.jobs.groups import Group
from rhfsp_core.reading.sheets.jobs.step_times import (
    ask_whether_per_cycle,
    ask_whether_per_piece,
    is_per_cycle,
    time_cells,
)
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.workbook.values.names import folded, shown
from rhfsp_core.workbook.values.numbers import tidy, within

_SHARE_WORDS = {"percent", "pct", "progress", "fortschritt", "avancement", "avance", "avanzamento"}


class Pieces(NamedTuple):
    left: float | None
    """It is None where no quantity is given."""
    share: float = 1.0
    """The part of the whole that is left."""


class PieceReader:
    def __init__(self) -> None:
        self._wholes: dict[tuple[Table, int], float | None] = {}

    def pieces(self, quantity: float | None, *rows: Row) -> Pieces:
        """What is left of the quantity, by whichever of the rows says that most is done."""
        said = [Pieces(quantity)]
        for row in rows:
            if (left := row.number("open_quantity")) is not None:
                said.append(Pieces(left, min(1.0, left / quantity) if quantity else float(left > 0)))
            for index in (index for index in row.table.indices("done_quantity") if row.cell_at(index) not in BLANKS):
                with row.table.report.at(row.table.grid.where(row.index, index)):
                    said.append(self._after(row, index, quantity))
        return min(said, key=lambda each: (each.share, each.left is None))

    def of_order(self, quantity: float | None, first: Row) -> Pieces:
        """By those columns of a table of steps that stand on an order's first row only, and speak for all its steps."""
        table, said = first.table, [Pieces(quantity)]
        for index in table.indices("done_quantity"):
            if first.cell_at(index) not in BLANKS and table.is_of_first_rows(index, table.columns.get("job")):
                with table.report.at(table.grid.where(first.index, index)):
                    said.append(self._after(first, index, quantity))
        return min(said, key=lambda each: each.share)

    def _after(self, row: Row, index: int, quantity: float | None) -> Pieces:
        table, cell = row.table, row.cell_at(index)
        has_sign = isinstance(cell, str) and cell.endswith("%")
        done = table.numbers.number(folded(cell).rstrip("% ") if has_sign else cell)
        if whole := 100 if has_sign else self._whole(table, index):
            share = 1 - min(1.0, within(done, 0, limits.QUANTITY, "done_quantity") / whole)
            return Pieces(quantity and tidy(quantity * share), share)
        if within(done, 0, limits.QUANTITY, "done_quantity") and quantity is None:
            what = f"{shown(cell)} pieces are made, but the order has no quantity."
            question = what_it_holds(table.grid, table.header, index)
            raise UnreadableError(what, "Give its quantity, or say that this column is not used.", question)
        return Pieces(tidy(max(0, quantity - done)), max(0, 1 - done / quantity)) if quantity else Pieces(quantity)

    def _whole(self, table: Table, index: int) -> float | None:
        """What stands for all in a column of shares: 100, or 1 as Excel stores it. None in a column of pieces."""
        if (table, index) not in self._wholes:
            title = table.grid.cell(table.header.row, index)
            is_share = "%" in str(title) or not _SHARE_WORDS.isdisjoint(label_of(title).words)
            cells = {folded(row.cell_at(index)).replace(",", ".") for row in table.all_rows}
            are_fractions = all(text in ("", "-", "0", "1", "1.0", "1.00") or text.startswith("0.") for text in cells)
            self._wholes[table, index] = (1 if are_fractions else 100) if is_share else None
        return self._wholes[table, index]


def cycles_of(pieces: float | None, order_rows: list[Row], steps: Table) -> float | None:
    """An order's own cavities are those of its first step, which makes the pieces."""
    if not steps.units.has_cavities:
        return pieces
    is_own = "cavities" in steps.columns or not any(is_per_cycle(steps, index) for index in time_cells(steps))
    cavities = order_rows[0].number("cavities") if order_rows and not is_own else None
    return tidy(pieces / cavities) if pieces and cavities else pieces


def check_quantities(groups: list[Group], steps: Table, orders: Table, plant: Plant) -> bool:
    """Times per piece need quantities, and quantities need times per piece. Returns whether to go on."""
    of_machines = [row.table for name in plant.cavities for row in plant.rows[name]]
    moulding = next((table for table in (steps, orders, *of_machines) if "cavities" in table.columns), None)
    if moulding and ask_whether_per_cycle(steps, moulding):
        return False
    are_needed = any(group.needs_quantity for group in groups)
    has_materials = steps.sheet.name == "Routes" and any(group.has_materials for group in groups)
    if (are_needed or has_materials) and "quantity" not in orders.columns:
        question = which_column(orders.grid, orders.header, orders.sheet.column("quantity"))
        given = "times" if are_needed else "material"
        what = f"{steps.grid.title} gives {given} per piece, but no column for 'quantity' was found."
        remedy = "Add a column headed 'quantity', or say which it is."
        orders.report.fault(orders.grid.where(orders.header.row), what, remedy, question)
        return False
    if not are_needed and "quantity" in orders.columns:
        ask_whether_per_piece(steps, orders)
    return True
