"""Jobs: their steps come from their own rows or from Routes, and what else is known of them from any of their rows."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from rhfsp_core.model import limits
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.problem import Job, Route, Step, StepStatus
from rhfsp_core.model.routes import for_pieces, with_links
from rhfsp_core.reading.columns.column_questions import which_column
from rhfsp_core.reading.columns.headers import Rank
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.declared import CellReader
from rhfsp_core.reading.sheets.jobs.details import with_details
from rhfsp_core.reading.sheets.jobs.lots import Order, divided, max_lot_of, row_with
from rhfsp_core.reading.sheets.jobs.step_rules import check_batch_room, with_order_rules
from rhfsp_core.reading.sheets.jobs.step_times import ask_whether_per_piece, other_unit
from rhfsp_core.reading.sheets.jobs.steps import Group, StepReader, grouped, require_few_enough
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.workbook.values.names import KnownNames, folded, name_of, shown, words_of
from rhfsp_core.workbook.values.numbers import tidy
from rhfsp_core.workbook.vocabulary import LINKS, ORDER_LIST, ORDERS

_OF_THE_JOB = {"release": min, "due": max}
"""From the dates of its steps."""
_FACTS = [column for column in ORDER_LIST.readable if column.name not in ("job", "quantity") and column not in LINKS]


class JobReader:
    def __init__(self, plant: Plant, cells: CellReader) -> None:
        self._plant, self._cells, self._steps = plant, cells, StepReader(plant, cells)
        self._orders: list[Order] = []
        self._operations = 0
        self.routes: tuple[Route, ...] = ()
        """Empty unless they and the quantities say all about the jobs' steps."""
        self.progress: list[tuple[StepStatus, str]] = []
        """What each `next_step` says, with its cell."""
        self.rows: dict[tuple[str, int], list[Row]] = {}
        """By job and step: the step's row, and then its order's."""

    def read(self, table: Table, routes: Table | None, order_list: Table | None) -> tuple[Job, ...]:
        report, faults_before = table.report, len(table.report.faults)
        steps = routes if routes and table.sheet is ORDERS else table
        for each in filter(None, (table, routes, order_list)):
            each.units.steps_unit = other_unit(steps)
        self._cells.jobs = _job_names(table)
        orders = table if table.sheet is ORDERS else order_list
        self._steps.may_follow_others = bool(orders and "after" in orders.columns)
        if table.sheet is ORDERS:
            self._read_orders(table, routes)
        else:
            self._read_own_steps(table, order_list)
        if len(report.faults) == faults_before and not self._orders:
            report.fault(table.grid.title, "There are no jobs with hours.", "Add a row for each step of each job.")
        jobs = with_details([each.job for each in self._orders], [each.rows for each in self._orders])
        whole = [each._replace(job=job) for each, job in zip(self._orders, jobs, strict=True)]
        lots = divided(whole, self.routes, self._for_no_pieces)
        check_batch_room([(each.job, row_with(each, "batch_places")) for each in lots], self._plant.machines)
        self._locate(lots)
        return tuple(each.job for each in lots)

    def _for_no_pieces(self, group: Group) -> list[Step]:
        return [self._steps.sized(step, ways, 0) for step, ways in group.steps]

    def _locate(self, lots: list[Order]) -> None:
        """What was read of an order holds for each of its lots."""
        done, self.progress = {entry.job: (entry, where) for entry, where in self.progress}, []
        for job, rows, source in lots:
            of_order = [row for row in rows if row.table is not source.rows[0].table]
            self.rows |= {(job.name, step.number): [source.rows_by_step[step.number], *of_order] for step in job.steps}
            if found := done.get(job.name) or done.get(job.order):
                self.progress.append((replace(found[0], job=job.name), found[1]))

    def _read_own_steps(self, table: Table, order_list: Table | None) -> None:
        counting = order_list if order_list and "quantity" not in table.columns else table
        groups = self._steps.read(table, "job", "quantity" in counting.columns)
        if (order_list and not order_list.check_columns()) or groups is None:
            return
        if not _check_quantities(groups, table, counting):
            return
        orders = {folded(order.name): order for order in grouped(order_list, "job")} if order_list else {}
        for group in groups:
            order = orders.pop(folded(group.name), None)
            if order_list and not order:
                what = f"Job {shown(group.name)} is not in {order_list.grid.title}."
                if counting is order_list and group.needs_quantity:
                    group.rows[0].fault("job", what, "Add it there with its quantity, or delete its steps.")
                    continue
                table.report.note(group.rows[0].where(), f"{what} It is planned all the same.")
            rows = [*group.rows, *(order.rows if order else ())]
            quantities = {
                row.index: row.number("quantity", 0, limits.QUANTITY) for row in rows if row.table is counting
            }
            quantity = next((each for each in quantities.values() if each is not None), None)
            if quantity is None and group.needs_quantity:
                _first_of(rows, counting).number("quantity", 0, limits.QUANTITY, required=True)
            # Scrap may leave a later step fewer pieces.
            own = {index: each for index, each in quantities.items() if each is not None} if counting is table else {}
            steps = [self._steps.sized(step, ways, own.get(ways[0].row.index, quantity)) for step, ways in group.steps]
            if order:
                steps = list(with_links(steps, **self._cells.fields(order.rows[0], LINKS)))
            self._add(group, rows, steps if quantity != 0 or not group.needs_quantity else [], group, quantity)
        for order in orders.values():
            table.report.note(order.rows[0].where(), f"Job {shown(order.name)} has no steps, and was left out.")

    def _read_orders(self, table: Table, routes: Table | None) -> None:
        faults_before = len(table.report.faults)
        groups = self._steps.read(routes, "route", "quantity" in table.columns) if routes else []
        if not table.check_columns() or groups is None:
            return
        by_name = {group.name: group for group in groups if group.steps}
        if not routes or not by_name:
            if len(table.report.faults) == faults_before:
                remedy = "Add a Routes sheet with route, step, stage and hours."
                table.report.fault(table.grid.title, "The orders name routes, but there are none.", remedy)
            return
        if not _check_quantities(groups, routes, table):
            return
        names, is_as_routed = KnownNames(by_name, "route", "Routes"), True
        for order in grouped(table, "job"):
            row = order.rows[0]
            route = by_name.get(row.read("route", names.find, required=True) or "")
            quantity = row.number(
                "quantity", 0, limits.QUANTITY, required=bool(route and (route.needs_quantity or route.has_materials))
            )
            if not route:
                self._facts(order, order.rows)
                continue
            sized = (self._steps.sized(step, ways, quantity) for step, ways in route.steps if quantity != 0)
            linked = with_links([for_pieces(step, quantity) for step in sized], **self._cells.fields(row, LINKS))
            steps = with_order_rules(linked, row, self._cells)
            is_as_routed = is_as_routed and tuple(steps) == linked
            self._add(order, order.rows, steps, route, quantity, route=route.name)
        _note_split_routes(by_name, {each.job.route or "" for each in self._orders})
        plain = [self._route(group) for group in by_name.values()]
        if is_as_routed and all(plain):
            self.routes = tuple(filter(None, plain))
        else:
            self._orders = [each._replace(job=replace(each.job, route=None)) for each in self._orders]

    def _route(self, group: Group) -> Route | None:
        """None where alternative machines have times of their own that depend on the quantity."""
        times = [{way.time for way in ways} for _, ways in group.steps]
        if any(len(each) > 1 and any(time.per_unit for time in each) for each in times):
            return None
        per_unit = tuple(ways[0].time.per_unit for _, ways in group.steps)
        return Route(group.name, tuple(self._for_no_pieces(group)), per_unit, max_lot_of(group))

    def _add(
        self, order: Group, rows: list[Row], steps: list[Step], source: Group, pieces: float | None, **more: Any
    ) -> None:
        facts, first = self._facts(order, rows), rows[0]
        next_step, steps = facts.pop("next_step", None), [step for step in steps if step.hours]
        if not steps:
            if all(row.is_sound for row in rows):
                first.table.report.note(first.where(), f"Job {shown(order.name)} has no hours, and was left out.")
            return
        self._operations += len(steps)
        require_few_enough(first.table, self._operations)
        job = Job(order.name, tuple(steps), quantity=pieces, **facts, **more)
        self._orders.append(Order(job, rows, source))
        if pieces is not None:
            first.table.report.quantities[job.name] = pieces
        if next_step is None:
            return
        numbers, row = [step.number for step in steps], next(row for row in rows if row.cell("next_step") is not None)
        if next_step not in {*numbers, *source.rows_by_step, numbers[-1] + 1}:
            what = f"Job {shown(job.name)} has no step {next_step}."
            row.fault("next_step", what, f"Its steps are numbered from {numbers[0]} to {numbers[-1]}.")
        elif done := [number for number in numbers if number < next_step]:
            self.progress.append((StepStatus(job.name, done[-1], "done"), row.where("next_step")))

    def _facts(self, group: Group, rows: list[Row]) -> dict[str, Any]:
        """What the rows say of the whole job, by field of `Job`, and its `next_step`."""
        facts: dict[str, Any] = {}
        # The list of orders comes last, and has the last word on dates.
        for row in rows:
            in_row = self._cells.fields(row, _FACTS)
            if rank := in_row.pop("urgency_rank", None):
                in_row.setdefault("lateness_weight", tidy(1 / rank))
            for column, value in in_row.items():
                if facts.setdefault(column, value) == value:
                    continue
                if column in _OF_THE_JOB and row.table.header.ranks[column] != Rank.PLAIN:
                    facts[column] = _OF_THE_JOB[column](facts[column], value) if row.table is rows[0].table else value
                    _note_dates_by_step(rows[0].table, column)
                else:
                    what = f"Job {shown(group.name)} has another '{column}' on an earlier row."
                    row.fault(column, what, "Make them agree, or fill in only one.")
        return facts


def _job_names(table: Table) -> KnownNames:
    """Known before any row is read, since `after` may name a later job."""
    cells = [row.cell("job") for row in table] if "job" in table.columns else []
    names = [f"Job {number + 1}" for number in range(0 if cells else len(table.data_rows))]
    for cell in dict.fromkeys([*cells, *(row.cell("lot_of") for row in table)]):
        with suppress(UnreadableError):
            names.append(name_of(cell))
    return KnownNames(reversed(names), "job", "Jobs")


def _note_dates_by_step(table: Table, column: str) -> None:
    what = f"The steps of a job have different dates for '{column}'."
    if all(note.what != what for note in table.report.notes):
        which = "earliest" if column == "release" else "latest"
        table.report.note(table.grid.title, what, f"The order's own date was taken, or else the {which}.")


def _note_split_routes(routes: dict[str, Group], in_use: set[str]) -> None:
    """A slip in one row's name would take that step out of its route."""
    spellings = {words_of(name).replace(" ", ""): name for name in in_use}
    for name, group in routes.items():
        if name not in in_use and (twin := spellings.get(words_of(name).replace(" ", ""))):
            row, what = group.rows[0], f"No order has route {shown(name)}, but some have {shown(twin)}."
            row.table.report.note(row.where("route"), what, "If they are the same, spell them alike.")


def _first_of(rows: list[Row], table: Table) -> Row:
    return next(row for row in rows if row.table is table)


def _check_quantities(groups: list[Group], steps: Table, orders: Table) -> bool:
    """Times per piece need quantities, and quantities need times per piece. Returns whether to go on."""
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
