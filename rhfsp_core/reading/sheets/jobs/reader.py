"""Jobs: their steps come from their own rows or from Routes, and what else is known of them from any of their rows."""

from dataclasses import replace

from rhfsp_core.model.problem import Job, Route, StepStatus
from rhfsp_core.reading.columns.row_filters import WORK, leave_out_rows
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.declared import CellReader
from rhfsp_core.reading.sheets.jobs.details import with_details
from rhfsp_core.reading.sheets.jobs.job_facts import find_past_dates
from rhfsp_core.reading.sheets.jobs.lots import Order, divided, row_with
from rhfsp_core.reading.sheets.jobs.on_routes import RoutedOrdersReader
from rhfsp_core.reading.sheets.jobs.order_book import OrderBook
from rhfsp_core.reading.sheets.jobs.own_steps import OwnStepsReader
from rhfsp_core.reading.sheets.jobs.step_rules import check_batch_room
from rhfsp_core.reading.sheets.jobs.step_times import (
    other_unit,
)
from rhfsp_core.reading.sheets.jobs.steps import StepReader
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.workbook.vocabulary import ORDERS


class JobReader:
    def __init__(self, plant: Plant, cells: CellReader) -> None:
        self._plant, self._cells, self._steps = plant, cells, StepReader(plant, cells)
        self._book = OrderBook(plant, cells)
        self.closed = self._book.closed
        self.routes: tuple[Route, ...] = ()
        """Empty unless they and the quantities say all about the jobs' steps."""
        self.progress: list[tuple[StepStatus, str]] = []
        """The last step of each job or lot that its rows say is done, with the cell that says so."""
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
        of_orders = bool(orders and "cavities" in orders.columns)
        steps.units.has_cavities |= of_orders or bool(self._plant.cavities)
        self._steps.counts_cavities = bool(self._plant.cavities) and not of_orders
        if table.sheet is ORDERS:
            routed = RoutedOrdersReader(self._book, self._steps, self._plant, self._cells)
            routed.read(table, routes)
            self.routes, self.route_rows = routed.routes, routed.route_rows
        else:
            OwnStepsReader(self._book, self._steps, self._plant, self._cells).read(table, order_list)
        if not report.faults and not self._book.orders:
            if self.closed:
                report.fault(
                    table.grid.title, "Every order is done or left out.", "Add the orders that are to be made."
                )
            else:
                report.fault(table.grid.title, "There are no jobs with hours.", "Add a row for each step of each job.")
        jobs = with_details(
            [self._book.without_closed(each.job) for each in self._book.orders],
            [each.rows for each in self._book.orders],
        )
        whole = [each._replace(job=job) for each, job in zip(self._book.orders, jobs, strict=True)]
        lots = divided(whole, self.routes, self._steps.for_no_pieces)
        check_batch_room([(each.job, row_with(each, "batch_places")) for each in lots], self._plant.machines)
        self._locate(lots)
        return tuple(each.job for each in lots)

    def _locate(self, lots: list[Order]) -> None:
        """What was read of an order holds for each of its lots."""
        done = {entry.job: (entry, where) for entry, where in self._book.progress}
        for job, rows, source in lots:
            of_order = [row for row in rows if row.table is not source.rows[0].table]
            self.rows |= {(job.name, step.number): [source.rows_by_step[step.number], *of_order] for step in job.steps}
            if found := done.get(job.name) or done.get(job.order):
                self.progress.append((replace(found[0], job=job.name), found[1]))
