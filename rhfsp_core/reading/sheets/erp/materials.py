"""A bill of materials as what steps use and make, and stock lists and purchase orders as Materials."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from rhfsp_core.model.errors import Question
from rhfsp_core.model.problem import Amounts, Delivery, Job, Route, Step
from rhfsp_core.model.rounding import tidy
from rhfsp_core.model.routes import scaled, summed, with_links
from rhfsp_core.reading.columns.row_filters import ROUTINGS, WORK, leave_out_rows
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.declared import CellReader, step_number
from rhfsp_core.reading.sheets.erp.work import Work, with_amounts
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import first_few, folded, shown, words_of
from rhfsp_core.workbook.values.numbers import within
from rhfsp_core.workbook.vocabulary.of_erp import BILL_OF_MATERIALS, PURCHASES, STOCK

ENOUGH, NONE_THERE = "there is enough of them", "there are none"


class _Line(NamedTuple):
    row: Row
    component: str
    quantity: float
    step: int | None


class _Bill(NamedTuple):
    lines: dict[str, list[_Line]]
    """By parent."""
    components: dict[str, str]
    """Those whose stock is followed."""

    def using(self, steps: Sequence[Step], parent: str, times: float) -> tuple[Step, ...]:
        own = [line for line in self.lines.get(parent, ()) if parent and folded(line.component) in self.components]

        def uses(step: Step) -> Amounts:
            return summed((line.component, line.quantity) for line in own if _step_for(line, steps) is step)

        return tuple(replace(step, uses=with_amounts(step.uses, scaled(uses(step), times))) for step in steps)

    def making(self, steps: tuple[Step, ...], product: str, pieces: float) -> tuple[Step, ...]:
        makes = ((self.components[product], float(pieces)),) if product in self.components else ()
        return with_links(steps, makes=makes)


def with_material_lists(
    work: Work, lists: Sequence[Table], listed: Sequence[tuple[Delivery, Row]], cells: CellReader
) -> list[Delivery]:
    """Give the jobs the bills of materials. Return Materials, with the stock and purchases of what is used."""
    lists = [table for table in lists if _can_be_read(table)]
    bills = [table for table in lists if table.sheet is BILL_OF_MATERIALS]
    supplies = [table for table in lists if table.sheet is not BILL_OF_MATERIALS]
    if work.jobs and (lines := _lines(bills, cells)):
        stocked = {folded(row.cell("material")) for table in supplies for row in table.all_rows}
        _add_bill(work, lines, stocked | {folded(delivery.material) for delivery, _ in listed}, bills[0])
    routes = [*(job.steps for job in work.jobs), *(route.steps for route in work.routes)] if supplies else []
    used = {folded(name): name for steps in routes for step in steps for name, _ in step.uses}
    # A fresh list takes the place of the stock, or the deliveries, that were kept from earlier data.
    fresh = {table.sheet for table in supplies}
    kept = [each for each, row in listed if row.table.grid.file or (PURCHASES if each.at > 0 else STOCK) not in fresh]
    return [*kept, *(delivery for table in supplies for delivery in _supply(table, used, cells))]


def _can_be_read(table: Table) -> bool:
    leave_out_rows(table, WORK if table.sheet is PURCHASES else ROUTINGS, "component", "material")
    return table.check_columns()


def _lines(bills: Sequence[Table], cells: CellReader) -> dict[str, list[_Line]]:
    """By parent. Its name may stand on the first of its rows only."""
    lines, parent = defaultdict(list), ""
    for row in (row for table in bills for row in table.all_rows):
        parent = folded(row.cell("parent")) or parent
        if row.index in row.table.left_out or (row.cell("component") is None and row.cell("quantity_per") is None):
            continue
        component = row.read("component", cells.material, required=True)
        quantity = row.number("quantity_per", required=True)
        base, scrap = row.number("base_quantity"), row.read("scrap", partial(_scrap, row))
        step = row.read("step", partial(step_number, row))
        if component and quantity and row.is_sound:
            lines[parent].append(_Line(row, component, tidy(quantity / (base or 1) * (1 + (scrap or 0))), step))
    return lines


def _scrap(row: Row, cell: Cell) -> float:
    """Excel stores a cell that shows 5% as 0.05, so under a header in per cent only such small numbers are shares."""
    title = str(row.table.grid.cell(row.table.header.row, row.table.columns["scrap"]))
    number = within(row.table.numbers.number(cell.rstrip("% ") if isinstance(cell, str) else cell), 0, 100, "scrap")
    return number / 100 if number >= 1 or (isinstance(cell, str) and "%" in cell + title) else number


def _add_bill(work: Work, lines: dict[str, list[_Line]], stocked: set[str], table: Table) -> None:
    components = {folded(line.component): line.component for own in lines.values() for line in own}
    parents = {job.name: _first_among((job.order, job.item, job.route), lines) for job in work.jobs}
    products = {job.name: _first_among((job.item, job.route), components) for job in work.jobs}
    if not any(parents.values()):
        what = "None of its parents is the item, the route or the name of an order."
        table.report.note(table.grid.title, f"It is not used. {what}", "If it is meant to be, spell them alike.")
        return
    needed = {folded(line.component) for key in parents.values() for line in lines.get(key, ())}
    known = stocked | {*products.values()}
    if not _are_left_out([name for key, name in components.items() if key in needed - known], bool(stocked), table):
        known |= needed
    bill = _Bill(lines, {key: name for key, name in components.items() if key in known})
    totals: defaultdict[str, float] = defaultdict(float)
    for job in work.jobs:
        totals[job.order] += job.quantity or 0

    def for_job(job: Job) -> Job:
        parent, product, pieces = parents[job.name], products[job.name], job.quantity or 0
        is_whole = parent == folded(job.order) and parent not in map(folded, (job.item, job.route))
        is_whole = is_whole and not _says_per_piece(table)
        if job.quantity is None and ((parent and not is_whole) or product):
            what = f"The bill of materials goes by pieces, but {shown(job.name)} has no quantity."
            work.rows[job.name, job.steps[0].number][-1].fault("quantity", what, "Give the order its 'quantity'.")
        times = (pieces / totals[job.order] if pieces else 1.0) if is_whole else pieces
        return replace(job, steps=bill.making(bill.using(job.steps, parent, times), product, pieces))

    def for_route(route: Route) -> Route:
        key = folded(route.name)
        return replace(
            route, steps=bill.making(bill.using(route.steps, "" if route.name in by_order else key, 1), key, 1)
        )

    by_order = {job.route for job in work.jobs if parents[job.name] not in ("", folded(job.route))}
    work.jobs, work.routes = tuple(map(for_job, work.jobs)), tuple(map(for_route, work.routes))
    what = "Orders wait for their components, from stock or from other orders."
    table.report.note(table.grid.title, what, "Ordering or making what is missing is left to your ERP.")


def _first_among(names: Sequence[str | None], keys: Container[str]) -> str:
    return next((folded(name) for name in names if name and folded(name) in keys), "")


def _says_per_piece(table: Table) -> bool:
    """Otherwise a list of each order's own components gives what the whole order needs."""
    title = words_of(table.grid.cell(table.header.row, table.columns["quantity_per"]))
    return "base_quantity" in table.columns or not {"per", "pro", "je", "usage", "unit", "each"}.isdisjoint(
        title.split()
    )


def _step_for(line: _Line, steps: Sequence[Step]) -> Step:
    """A step that is skipped hands its material on to the next."""
    return next((step for step in steps if step.number >= (line.step or 0)), steps[-1])


def _are_left_out(unknown: list[str], has_stock: bool, table: Table) -> bool:
    """Whether the components that are neither made nor listed anywhere are taken to be there."""
    question = Question("unlisted-material", "What about the components that no list has?", (ENOUGH, NONE_THERE))
    answer = table.report.answers.get(question.key)
    if unknown and answer not in question.options:
        examples = "; ".join(first_few(unknown))
        what = f"{len(unknown):,} of its components are neither in stock, bought nor made: {examples}."
        if has_stock:
            table.report.fault(
                table.grid.title, what, "Add them to the stock list, or say whether they are there.", question
            )
        else:
            table.report.note(table.grid.title, what, "Without a stock list, they are taken to be there.", question)
    return answer != NONE_THERE


def _supply(table: Table, used: dict[str, str], cells: CellReader) -> Iterator[Delivery]:
    """Rows of one material and moment add up, since a store's bin may show less than nothing."""
    sums: defaultdict[tuple[str, int], float] = defaultdict(float)
    overdue = []
    for row in (row for row in table if folded(row.cell("material")) in used):
        name = used[folded(row.cell("material"))]
        if table.sheet is STOCK:
            sums[name, 0] += row.number("in_stock") or 0
        elif (quantity := _still_to_come(row)) > 0:
            at = row.moment("arrives", cells.moments, required=True) or 0
            overdue += [row] if at < 0 else []
            sums[name, max(at, 0)] += quantity
    if overdue:
        what = f"{len(overdue):,} of the purchases were due before the start, and are taken to be there by then."
        table.report.note(overdue[0].where("arrives"), what, "If they are late, give them a new date.")
    yield from (Delivery(name, max(0.0, tidy(quantity)), at) for (name, at), quantity in sums.items())


def _still_to_come(row: Row) -> float:
    left = row.number("open_quantity")
    if left is not None or "quantity" not in row.table.columns:
        return left or 0
    ordered = row.number("quantity", required=True)
    return (ordered or 0) - (row.number("received") or 0)
