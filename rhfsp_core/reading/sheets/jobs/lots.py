"""Orders that are divided by `max_lot`, and lots that say by `lot_of` which order they belong to."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from rhfsp_core.model import limits
from rhfsp_core.model.lots import in_lots, lot_count, lots_on
from rhfsp_core.model.problem import Job, Route, Step
from rhfsp_core.reading.columns.table import Row
from rhfsp_core.reading.sheets.jobs.groups import Group
from rhfsp_core.workbook.values.names import folded, shown


class Order(NamedTuple):
    """A job as its rows give it."""

    job: Job
    rows: list[Row]
    source: Group
    """Its route, or its own rows."""


def max_lot_of(route: Group) -> float | None:
    """Where the route's rows name several, the smallest holds for all its steps."""
    return min(filter(None, (row.number("max_lot") for row in route.rows)), default=None)


def divided(orders: Sequence[Order], routes: Sequence[Route], once: Callable[[Group], list[Step]]) -> list[Order]:
    """With the lots of each order next to each other. `once` gives a source's steps for no pieces."""
    routes_by_name = {route.name: route for route in routes}
    names = {folded(name) for order in orders for name in (order.job.name, order.job.order)}
    of_sources = {id(order.source): order.source for order in orders}
    limit_of = {key: max_lot_of(source) for key, source in of_sources.items()}
    room = limits.OPERATIONS - sum(len(order.job.steps) for order in orders)
    found = []
    for order in orders:
        job, max_lot = order.job, order.job.max_lot or limit_of[id(order.source)]
        # Without a route, the plain form has no quantity that it could divide by.
        lots = [job if job.route else replace(job, max_lot=None)]
        if max_lot and not job.lot_of and _can_be_divided(order, max_lot, room):
            route = routes_by_name.get(job.route or "")
            lots = lots_on(job, route) if route else in_lots(lots[0], once(order.source), max_lot)
            room -= (len(lots) - 1) * len(job.steps)
            if twin := next((lot.name for lot in lots if lot.lot_of and folded(lot.name) in names), None):
                what = f"A lot of {shown(job.name)} would be called {shown(twin)}, as another job is."
                row_with(order, "max_lot").fault("max_lot", what, "Rename that job.")
        found += [order._replace(job=lot) for lot in lots]
    return _side_by_side(found)


def _can_be_divided(order: Order, max_lot: float, room: int) -> bool:
    job, row = order.job, row_with(order, "max_lot")
    count = lot_count(job.quantity or 0, max_lot)
    has_own_steps = order.source.rows[0] is order.rows[0]
    if job.quantity is None:
        what, remedy = f"{shown(job.name)} has no quantity to divide.", "Give its 'quantity', or leave 'max_lot' empty."
    elif count > 1 and has_own_steps and not order.source.needs_quantity:
        what = f"No time of {shown(job.name)} is per piece, so each lot would take as long as the whole order."
        remedy = "Give its steps 'hours_per_unit', or leave 'max_lot' empty."
    elif count > limits.LOTS or (count - 1) * len(job.steps) > room:
        what = f"{shown(job.name)} would be divided into {count:,} lots."
        remedy = (
            f"Raise 'max_lot': an order may have {limits.LOTS:,} lots, and a plan {limits.OPERATIONS:,} operations."
        )
    else:
        return True
    row.fault("max_lot", what, remedy)
    return False


def _side_by_side(orders: list[Order]) -> list[Order]:
    by_order: dict[str, list[Order]] = {}
    for order in orders:
        by_order.setdefault(folded(order.job.order), []).append(order)
    found = []
    for first, *others in by_order.values():
        whole = next((each for each in (first, *others) if not each.job.lot_of), None)
        if whole and others:
            lot = others[0] if whole is first else first
            what = f"{shown(whole.job.name)} is a job of its own, so {shown(lot.job.name)} cannot be a lot of it."
            row_with(lot, "lot_of").fault("lot_of", what, "Rename that job, and give it this 'lot_of' too.")
        for lot in () if whole else others:
            for column in ("due", "lateness_weight"):
                if getattr(lot.job, column) != getattr(first.job, column):
                    what = f"{shown(lot.job.name)} has another '{column}' than {shown(first.job.name)}."
                    row_with(lot, column).fault(column, what, "Give all lots of an order the same.")
        found += [first, *(lot._replace(job=replace(lot.job, lot_of=first.job.lot_of)) for lot in others)]
    return found


def row_with(order: Order, column: str) -> Row:
    return next((row for row in (*order.rows, *order.source.rows) if row.cell(column) is not None), order.rows[0])
