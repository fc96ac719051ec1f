"""Jobs: their steps come from their own rows or from Routes, and what else is known of them from any of their rows."""

from dataclasses import replace
from itertools import takewhile
from typing import Any

from rhfsp_core.model import limits
from rhfsp_core.model.problem import Job, Route, Step, StepStatus
from rhfsp_core.model.routes import for_pieces, with_links
from rhfsp_core.reading.columns.column_questions import which_column
from rhfsp_core.reading.columns.row_filters import ROUTINGS, WORK, leave_out_rows
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.sheets.declared import CellReader
from rhfsp_core.reading.sheets.jobs.details import with_details
from rhfsp_core.reading.sheets.jobs.groups import Group, find_lines, grouped
from rhfsp_core.reading.sheets.jobs.job_facts import find_past_dates, job_facts
from rhfsp_core.reading.sheets.jobs.lots import Order, divided, max_lot_of, row_with
from rhfsp_core.reading.sheets.jobs.pieces import PieceReader, Pieces
from rhfsp_core.reading.sheets.jobs.step_rules import check_batch_room, with_order_rules
from rhfsp_core.reading.sheets.jobs.step_times import (
    ask_whether_per_cycle,
    ask_whether_per_piece,
    is_per_cycle,
    other_unit,
    time_cells,
)
from rhfsp_core.reading.sheets.jobs.steps import StepReader, require_few_enough
from rhfsp_core.reading.sheets.jobs.versions import chosen_versions, version_in
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.workbook.values.names import KnownNames, folded, plain_text, shown, words_of
from rhfsp_core.workbook.values.numbers import tidy
from rhfsp_core.workbook.vocabulary import LINKS, ORDERS


class JobReader:
    def __init__(self, plant: Plant, cells: CellReader) -> None:
        self._plant, self._cells, self._steps = plant, cells, StepReader(plant, cells)
        self._orders: list[Order] = []
        self._pieces, self._operations = PieceReader(), 0
        self._gone: set[tuple[str, int | None]] = set()
        """Steps that are done, and in no job."""
        self.closed: set[str] = set()
        """The names of the orders that are done, cancelled or otherwise left out by their rows."""
        self.routes: tuple[Route, ...] = ()
        """Empty unless they and the quantities say all about the jobs' steps."""
        self.progress: list[tuple[StepStatus, str]] = []
        """The last step of each job that its rows say is done, with the cell that says so."""
        self.rows: dict[tuple[str, int], list[Row]] = {}
        """By job and step: the step's row, and then its order's."""
        self.route_rows: dict[tuple[str, int], Row] = {}

    def read(self, table: Table, routes: Table | None, order_list: Table | None) -> tuple[Job, ...]:
        report = table.report
        steps = routes if routes and table.sheet is ORDERS else table
        for each in filter(None, (table, routes, order_list)):
            each.units.steps_unit = other_unit(steps)
        orders = table if table.sheet is ORDERS else order_list
        self._steps.may_follow_others = bool(orders and "after" in orders.columns)
        for each in filter(None, (table, order_list)):
            leave_out_rows(each, WORK, "job")
            find_past_dates(each, self._cells.moments)
        steps.units.has_cavities |= bool(orders and "cavities" in orders.columns)
        if table.sheet is ORDERS:
            self._read_orders(table, routes)
        else:
            self._read_own_steps(table, order_list)
        if not report.faults and not self._orders:
            if self.closed:
                report.fault(
                    table.grid.title, "Every order is done or left out.", "Add the orders that are to be made."
                )
            else:
                report.fault(table.grid.title, "There are no jobs with hours.", "Add a row for each step of each job.")
        jobs = with_details(
            [self._without_closed(each.job) for each in self._orders], [each.rows for each in self._orders]
        )
        whole = [each._replace(job=job) for each, job in zip(self._orders, jobs, strict=True)]
        lots = divided(whole, self.routes, self._for_no_pieces)
        check_batch_room([(each.job, row_with(each, "batch_places")) for each in lots], self._plant.machines)
        self._locate(lots)
        return tuple(each.job for each in lots)

    def _for_no_pieces(self, group: Group) -> list[Step]:
        steps = (self._steps.sized(step, ways, 0) for step, ways in group.steps)
        return [self._plant.in_service(step) or step for step in steps]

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
        by_line, is_listed_by_line = find_lines(table), bool(order_list and find_lines(order_list))
        by_line = by_line or (is_listed_by_line and find_lines(table, are_known=True))
        is_listed_by_line = bool(order_list and by_line and find_lines(order_list, are_known=True))
        can_be_read = self._steps.check_columns(table, "quantity" in counting.columns)
        if (order_list and not order_list.check_columns()) or not can_be_read:
            return
        groups = self._named(grouped(table, "job", by_line), table.report)
        listed = grouped(order_list, "job", is_listed_by_line) if order_list else []
        orders = {folded(order.name): order for order in listed}
        order_of = {group.name: orders.get(folded(group.name)) or orders.get(folded(group.order)) for group in groups}
        for group in groups:
            if not group.rows or ((order := order_of[group.name]) and not order.rows):
                self.closed.add(group.name)
        groups = [group for group in groups if group.name not in self.closed]
        self._steps.read(groups)
        if not _check_quantities(groups, table, counting):
            return
        for group in groups:
            order = order_of[group.name]
            if order_list and not order:
                what = f"Job {shown(group.name)} is not in {order_list.grid.title}."
                if counting is order_list and group.needs_quantity:
                    group.rows[0].fault("job", what, "Add it there with its quantity, or delete its steps.")
                    continue
                table.report.note(group.rows[0].where(), f"{what} It is planned all the same.")
            self._add_with_own_steps(group, order.rows if order else [], counting)
        with_steps = {order.name for order in order_of.values() if order}
        for order in (order for order in listed if order.rows and order.name not in with_steps):
            table.report.note(order.rows[0].where(), f"Job {shown(order.name)} has no steps, and was left out.")

    def _add_with_own_steps(self, group: Group, order_rows: list[Row], counting: Table) -> None:
        rows = [*group.rows, *order_rows]
        quantities = {row.index: row.number("quantity", 0, limits.QUANTITY) for row in rows if row.table is counting}
        quantity = next((each for each in quantities.values() if each is not None), None)
        if quantity is None and group.needs_quantity:
            _first_of(rows, counting).number("quantity", 0, limits.QUANTITY, required=True)
        # Scrap may leave a later step fewer pieces.
        own = {index: each for index, each in quantities.items() if each is not None and counting is rows[0].table}
        steps, done = list[Step](), set[int]()
        for step, ways in group.steps:
            row = ways[0].row
            whole = own.get(row.index, quantity)
            said = (self._pieces.pieces(whole, row, *order_rows), self._pieces.of_order(whole, rows[0]))
            left = min(said, key=lambda each: each.share)
            if not left.share or any(way.row.index in way.row.table.left_out for way in ways):
                done.add(step.number)
                left = Pieces(whole)
            cycles = left.left if steps else _cycles(left.left, order_rows, row.table)
            steps.append(self._steps.sized(step, ways, cycles, left.share))
        if steps and len(done) == len(steps):
            self._close(group, rows[0])
            return
        if order_rows:
            steps = list(with_links(steps, **self._cells.fields(order_rows[0], LINKS)))
        steps = self._without_done(group, steps, done) if quantity != 0 or not group.needs_quantity else []
        self._add(group, rows, steps, group, self._pieces.pieces(quantity, *order_rows).left)

    def _without_done(self, group: Group, steps: list[Step], done: set[int]) -> list[Step]:
        """The first steps that are done go into Status. One that was done out of turn is left out."""
        first = list(takewhile(lambda step: step.number in done, steps))
        if first and all(map(self._plant.in_service, first)):
            last = first[-1].number
            self.progress.append((StepStatus(group.name, last, "done"), group.rows_by_step[last].where()))
            done = done - {step.number for step in first}
        self._gone |= {(group.name, number) for number in done}
        return [
            replace(step, max_wait=None, wait_from=None) if (step.wait_from or before.number) in done else step
            for before, step in zip(steps[:1] + steps, steps, strict=False)
            if step.number not in done
        ]

    def _read_orders(self, table: Table, routes: Table | None) -> None:
        by_line = find_lines(table)
        if routes:
            leave_out_rows(routes, ROUTINGS, "route")
        can_be_read = not routes or self._steps.check_columns(routes, "quantity" in table.columns)
        if not table.check_columns() or not can_be_read:
            return
        orders = self._named(grouped(table, "job", by_line), table.report)
        self.closed |= {order.name for order in orders if not order.rows}
        orders = [order for order in orders if order.rows]
        versions = self._read_routes(routes, orders) if routes else {}
        by_name = {group.name: group for chosen in versions.values() for group in chosen.values() if group.steps}
        if not routes or not by_name:
            if not table.report.faults:
                remedy = "Add a Routes sheet with route, step, stage and hours."
                table.report.fault(table.grid.title, "The orders name routes, but there are none.", remedy)
            return
        if not _check_quantities([*by_name.values()], routes, table):
            return
        known = (
            name for name, chosen in versions.items() if any(each.steps or not each.rows for each in chosen.values())
        )
        names, is_as_routed = KnownNames(known, "route", "Routes"), True
        for order in orders:
            row = order.rows[0]
            route = versions.get(row.read("route", names.find, required=True) or "", {}).get(folded(version_in(row)))
            if route and not route.rows:
                what = f"Every row of route {shown(route.name)} is left out by its status."
                row.fault("route", what, "Give the order a route that is in use.")
            quantity = row.number(
                "quantity", 0, limits.QUANTITY, required=bool(route and (route.needs_quantity or route.has_materials))
            )
            quantity, share = self._pieces.pieces(quantity, row)
            if not share:
                self._close(order, row)
            elif not route or not route.rows:
                job_facts(order.name, order.rows, self._cells)
            else:
                is_as_routed &= self._add_on_route(order, route, quantity)
        _note_split_routes(by_name, {each.job.route or "" for each in self._orders})
        plain = [self._route(group) for group in by_name.values() if self._can_be_made(group)]
        if is_as_routed and all(plain):
            self.routes = tuple(filter(None, plain))
        else:
            self._orders = [each._replace(job=replace(each.job, route=None)) for each in self._orders]

    def _read_routes(self, routes: Table, orders: list[Group]) -> dict[str, dict[str, Group]]:
        """Each route, under each version that its orders ask for."""
        asked: dict[str, set[str]] = {}
        for row in (order.rows[0] for order in orders):
            asked.setdefault(folded(row.cell("route")), set()).add(folded(version_in(row)))
        are_named = any("version" in order.rows[0].table.columns for order in orders[:1])
        versions = {
            group.name: chosen_versions(group, self._cells.moments, asked.get(folded(group.name), set()), are_named)
            for group in grouped(routes, "route")
        }
        self._steps.read({group.name: group for chosen in versions.values() for group in chosen.values()}.values())
        return versions

    def _add_on_route(self, order: Group, route: Group, quantity: float | None) -> bool:
        """Return whether the route and the quantity say all about the job's steps."""
        row = order.rows[0]
        cycles = [_cycles(quantity, order.rows, route.rows[0].table), *[quantity] * (len(route.steps) - 1)]
        sized = [
            self._steps.sized(*step, each) for step, each in zip(route.steps, cycles, strict=True) if quantity != 0
        ]
        linked = with_links([for_pieces(step, quantity) for step in sized], **self._cells.fields(row, LINKS))
        steps = with_order_rules(linked, row, self._cells)
        self._add(order, order.rows, steps, route, quantity, route=route.name)
        return tuple(steps) == linked and all(each == quantity for each in cycles)

    def _can_be_made(self, route: Group) -> bool:
        return all(self._plant.in_service(self._steps.sized(step, ways, 0)) for step, ways in route.steps)

    def _named(self, groups: list[Group], report: Report) -> list[Group]:
        """The jobs' names are needed before any step is read, since `after` may name a later job."""
        orders = (plain_text(row.cell("lot_of")) for group in groups for row in group.rows)
        names = [*(group.name for group in groups), *filter(None, orders)]
        names += report.other_jobs or ()
        self._cells.jobs = KnownNames(reversed(names), "job", "Jobs")
        return groups

    def _close(self, order: Group, row: Row) -> None:
        self.closed.add(order.name)
        row.table.report.note(row.where(), f"Job {shown(order.name)} has nothing left to make, and was left out.")

    def _without_closed(self, job: Job) -> Job:
        """Nothing waits for an order or a step that is done or left out."""
        if not any(step.after for step in job.steps):
            return job
        kept = (
            [each for each in step.after if each.job not in self.closed and each not in self._gone]
            for step in job.steps
        )
        return replace(job, steps=tuple(replace(s, after=tuple(a)) for s, a in zip(job.steps, kept, strict=True)))

    def _in_service(self, name: str, step: Step, row: Row) -> Step:
        if usable := self._plant.in_service(step):
            return usable
        machines = [each for each, _ in step.machines] or [
            m.name for m in self._plant.retired.values() if m.stage == step.stage
        ]
        what = (
            f"Step {step.number} of {shown(name)} needs {' or '.join(map(shown, machines))}, which is out of service."
        )
        row.fault("stage", what, "Give it another machine, or put the machine in service with a row in Downtime.")
        return step

    def _route(self, group: Group) -> Route | None:
        """None where alternative machines have times of their own that depend on the quantity."""
        times = [{way.time for way in ways} for _, ways in group.steps]
        if any(len(each) > 1 and any(time.per_unit for time in each) for each in times):
            return None
        self.route_rows |= {(group.name, number): row for number, row in group.rows_by_step.items()}
        per_unit = tuple(ways[0].time.per_unit for _, ways in group.steps)
        return Route(group.name, tuple(self._for_no_pieces(group)), per_unit, max_lot_of(group))

    def _add(
        self, order: Group, rows: list[Row], steps: list[Step], source: Group, pieces: float | None, **more: Any
    ) -> None:
        facts, first = job_facts(order.name, rows, self._cells), rows[0]
        next_step, steps = facts.pop("next_step", None), [step for step in steps if step.hours]
        if not steps:
            if all(row.is_sound for row in rows):
                first.table.report.note(first.where(), f"Job {shown(order.name)} has no hours, and was left out.")
            return
        steps = [self._in_service(order.name, step, source.rows_by_step[step.number]) for step in steps]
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


def _note_split_routes(routes: dict[str, Group], in_use: set[str]) -> None:
    """A slip in one row's name would take that step out of its route."""
    spellings = {words_of(name).replace(" ", ""): name for name in in_use}
    for name, group in routes.items():
        if name not in in_use and (twin := spellings.get(words_of(name).replace(" ", ""))):
            row, what = group.rows[0], f"No order has route {shown(name)}, but some have {shown(twin)}."
            row.table.report.note(row.where("route"), what, "If they are the same, spell them alike.")


def _cycles(pieces: float | None, order_rows: list[Row], steps: Table) -> float | None:
    """An order's own cavities are those of its first step, which makes the pieces."""
    if not steps.units.has_cavities:
        return pieces
    is_own = "cavities" in steps.columns or not any(is_per_cycle(steps, index) for index in time_cells(steps))
    cavities = order_rows[0].number("cavities", 0, limits.QUANTITY) if order_rows and not is_own else None
    return tidy(pieces / cavities) if pieces and cavities else pieces


def _first_of(rows: list[Row], table: Table) -> Row:
    return next(row for row in rows if row.table is table)


def _check_quantities(groups: list[Group], steps: Table, orders: Table) -> bool:
    """Times per piece need quantities, and quantities need times per piece. Returns whether to go on."""
    moulding = next((table for table in (steps, orders) if "cavities" in table.columns), None)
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
