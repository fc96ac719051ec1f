"""Jobs whose rows give their own steps, with or without a list of the orders beside them."""

from dataclasses import replace
from itertools import takewhile

from rhfsp_core.model.problem import Step, StepStatus
from rhfsp_core.model.routes import with_links
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.declared import CellReader
from rhfsp_core.reading.sheets.jobs.groups import Group, find_lines, grouped
from rhfsp_core.reading.sheets.jobs.order_book import OrderBook
from rhfsp_core.reading.sheets.jobs.pieces import PieceReader, Pieces, check_quantities, cycles_of
from rhfsp_core.reading.sheets.jobs.steps import StepReader
from rhfsp_core.reading.sheets.jobs.yields import with_scrap
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.workbook.values.names import folded, shown
from rhfsp_core.workbook.vocabulary import LINKS
from rhfsp_core.workbook.vocabulary.of_exports import PROGRESS


class OwnStepsReader:
    def __init__(self, book: OrderBook, steps: StepReader, plant: Plant, cells: CellReader) -> None:
        self._book, self._steps, self._plant, self._cells, self._pieces = book, steps, plant, cells, PieceReader()

    def read(self, table: Table, order_list: Table | None) -> None:
        counting = order_list if order_list and "quantity" not in table.columns else table
        by_line, is_listed_by_line = find_lines(table), bool(order_list and find_lines(order_list))
        by_line = by_line or (is_listed_by_line and find_lines(table, are_known=True))
        is_listed_by_line = bool(order_list and by_line and find_lines(order_list, are_known=True))
        can_be_read = self._steps.check_columns(table, "quantity" in counting.columns)
        if (order_list and not order_list.check_columns()) or not can_be_read:
            return
        groups = self._book.know_names(grouped(table, "job", by_line), table.report)
        listed = grouped(order_list, "job", is_listed_by_line) if order_list else []
        orders = {folded(order.name): order for order in listed}
        order_of = {group.name: orders.get(folded(group.name)) or orders.get(folded(group.order)) for group in groups}
        for group in groups:
            if not group.rows or ((order := order_of[group.name]) and not order.rows):
                self._book.closed.add(group.name)
        groups = [group for group in groups if group.name not in self._book.closed]
        self._steps.read(groups)
        if not check_quantities(groups, table, counting, self._plant):
            return
        for group in groups:
            order = order_of[group.name]
            if order_list and not order:
                what = f"Job {shown(group.name)} is not in {order_list.grid.title}."
                if counting is order_list and group.needs_quantity:
                    group.rows[0].fault("job", what, "Add it there with its quantity, or delete its steps.")
                    continue
                table.report.note(group.rows[0].where(), f"{what} It is planned all the same.")
            self._add(group, order.rows if order else [], counting)
        with_steps = {order.name for order in order_of.values() if order}
        for order in (order for order in listed if order.rows and order.name not in with_steps):
            table.report.note(order.rows[0].where(), f"Job {shown(order.name)} has no steps, and was left out.")

    def _add(self, group: Group, order_rows: list[Row], counting: Table) -> None:
        rows = [*group.rows, *order_rows]
        quantities = {row.index: row.number("quantity") for row in rows if row.table is counting}
        quantity = next((each for each in quantities.values() if each is not None), None)
        if quantity is None and group.needs_quantity:
            _first_of(rows, counting).number("quantity", required=True)
        # Scrap may leave a later step fewer pieces.
        own = {index: each for index, each in quantities.items() if each is not None and counting is rows[0].table}
        steps, done = list[Step](), set[int]()
        has_progress = any(column.name in row.table.columns for row in (rows[0], rows[-1]) for column in PROGRESS)
        for step, ways in group.steps:
            row = ways[0].row
            whole = own.get(row.index, quantity)
            left = Pieces(whole)
            if has_progress:
                said = (self._pieces.pieces(whole, row, *order_rows), self._pieces.of_order(whole, rows[0]))
                left = min(said, key=lambda each: each.share)
            if not left.share or any(way.row.index in way.row.table.left_out for way in ways):
                done.add(step.number)
                left = Pieces(whole)
            started = with_scrap(left.left, order_rows)
            cycles = started if steps else cycles_of(started, order_rows, row.table)
            steps.append(self._steps.sized(step, ways, cycles, left.share))
        if steps and len(done) == len(steps):
            self._book.close(group, rows[0])
            return
        if order_rows:
            steps = list(with_links(steps, **self._cells.fields(order_rows[0], LINKS)))
        steps = self._without_done(group, steps, done) if quantity != 0 or not group.needs_quantity else []
        self._book.add(group, rows, steps, group, self._pieces.pieces(quantity, *order_rows).left)

    def _without_done(self, group: Group, steps: list[Step], done: set[int]) -> list[Step]:
        """The first steps that are done go into Status. One that was done out of turn is left out."""
        first = list(takewhile(lambda step: step.number in done, steps))
        if first and all(map(self._plant.in_service, first)):
            last = first[-1].number
            self._book.progress.append((StepStatus(group.name, last, "done"), group.rows_by_step[last].where()))
            done = done - {step.number for step in first}
        self._book.gone |= {(group.name, number) for number in done}
        return [
            replace(step, max_wait=None, wait_from=None) if (step.wait_from or before.number) in done else step
            for before, step in zip(steps[:1] + steps, steps, strict=False)
            if step.number not in done
        ]


def _first_of(rows: list[Row], table: Table) -> Row:
    return next(row for row in rows if row.table is table)
