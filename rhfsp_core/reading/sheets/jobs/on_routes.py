"""Orders that name a route, and the routes that give their steps."""

from dataclasses import replace

from rhfsp_core.model.problem import Route
from rhfsp_core.model.routes import for_pieces, with_links
from rhfsp_core.reading.columns.row_filters import ROUTINGS, leave_out_rows
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.declared import CellReader
from rhfsp_core.reading.sheets.jobs.groups import Group, find_lines, grouped
from rhfsp_core.reading.sheets.jobs.job_facts import job_facts
from rhfsp_core.reading.sheets.jobs.lots import max_lot_of
from rhfsp_core.reading.sheets.jobs.order_book import OrderBook
from rhfsp_core.reading.sheets.jobs.pieces import PieceReader, check_quantities, cycles_of
from rhfsp_core.reading.sheets.jobs.step_rules import with_order_rules
from rhfsp_core.reading.sheets.jobs.steps import StepReader
from rhfsp_core.reading.sheets.jobs.versions import chosen_versions, version_in
from rhfsp_core.reading.sheets.jobs.yields import with_scrap
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.workbook.values.names import KnownNames, folded, shown, words_of
from rhfsp_core.workbook.vocabulary import LINKS


class RoutedOrdersReader:
    def __init__(self, book: OrderBook, steps: StepReader, plant: Plant, cells: CellReader) -> None:
        self._book, self._steps, self._plant, self._cells, self._pieces = book, steps, plant, cells, PieceReader()
        self.routes: tuple[Route, ...] = ()
        """Empty unless they and the quantities say all about the jobs' steps."""
        self.route_rows: dict[tuple[str, int], Row] = {}

    def read(self, table: Table, routes: Table | None) -> None:
        by_line = find_lines(table)
        if routes:
            leave_out_rows(routes, ROUTINGS, "route")
        can_be_read = not routes or self._steps.check_columns(routes, "quantity" in table.columns)
        if not table.check_columns() or not can_be_read:
            return
        orders = self._book.know_names(grouped(table, "job", by_line), table.report)
        self._book.closed |= {order.name for order in orders if not order.rows}
        orders = [order for order in orders if order.rows]
        versions = self._read_routes(routes, orders) if routes else {}
        by_name = {group.name: group for chosen in versions.values() for group in chosen.values() if group.steps}
        if not routes or not by_name:
            if not table.report.faults:
                remedy = "Add a Routes sheet with route, step, stage and hours."
                table.report.fault(table.grid.title, "The orders name routes, but there are none.", remedy)
            return
        if not check_quantities([*by_name.values()], routes, table, self._plant):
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
            quantity = row.number("quantity", required=bool(route and (route.needs_quantity or route.has_materials)))
            quantity, share = self._pieces.pieces(quantity, row)
            if not share:
                self._book.close(order, row)
            elif not route or not route.rows:
                job_facts(order.name, order.rows, self._cells)
            else:
                is_as_routed &= self._add(order, route, quantity)
        _note_split_routes(by_name, {each.job.route or "" for each in self._book.orders})
        plain = [self._route(group) for group in by_name.values() if self._can_be_made(group)]
        if is_as_routed and all(plain):
            self.routes = tuple(filter(None, plain))
        else:
            self._book.orders = [each._replace(job=replace(each.job, route=None)) for each in self._book.orders]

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

    def _add(self, order: Group, route: Group, quantity: float | None) -> bool:
        """Return whether the route and the quantity say all about the job's steps."""
        row = order.rows[0]
        started = with_scrap(quantity, order.rows)
        cycles = [cycles_of(started, order.rows, route.rows[0].table), *[started] * (len(route.steps) - 1)]
        sized = [
            self._steps.sized(*step, each) for step, each in zip(route.steps, cycles, strict=False) if quantity != 0
        ]
        linked = with_links([for_pieces(step, quantity) for step in sized], **self._cells.fields(row, LINKS))
        steps = with_order_rules(linked, row, self._cells)
        self._book.add(order, order.rows, steps, route, quantity, route=route.name)
        return tuple(steps) == linked and all(each == quantity for each in cycles)

    def _can_be_made(self, route: Group) -> bool:
        return all(self._plant.in_service(self._steps.sized(step, ways, 0)) for step, ways in route.steps)

    def _route(self, group: Group) -> Route | None:
        """None where alternative machines have times of their own that depend on the quantity."""
        times = [{way.time for way in ways} for _, ways in group.steps]
        if any(len(each) > 1 and any(time.per_unit for time in each) for each in times):
            return None
        self.route_rows |= {(group.name, number): row for number, row in group.rows_by_step.items()}
        per_unit = tuple(ways[0].time.per_unit for _, ways in group.steps)
        return Route(group.name, tuple(self._steps.for_no_pieces(group)), per_unit, max_lot_of(group))


def _note_split_routes(routes: dict[str, Group], in_use: set[str]) -> None:
    """A slip in one row's name would take that step out of its route."""
    spellings = {words_of(name).replace(" ", ""): name for name in in_use}
    for name, group in routes.items():
        if name not in in_use and (twin := spellings.get(words_of(name).replace(" ", ""))):
            row, what = group.rows[0], f"No order has route {shown(name)}, but some have {shown(twin)}."
            row.table.report.note(row.where("route"), what, "If they are the same, spell them alike.")
