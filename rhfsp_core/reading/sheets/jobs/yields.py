"""What makes a step take more or fewer cycles than its order has pieces: scrap, and its machines' cavities."""

from dataclasses import replace
from functools import partial

from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.routes import scaled
from rhfsp_core.reading.columns.table import Row
from rhfsp_core.reading.sheets.jobs.groups import Group, Way
from rhfsp_core.reading.sheets.jobs.step_times import is_per_cycle, time_at, time_cells
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import folded, shown
from rhfsp_core.workbook.values.numbers import tidy

_MOST_SCRAP = 0.95


def with_scrap(pieces: float | None, order_rows: list[Row]) -> float | None:
    """The pieces that each step of an order works on, where the order's own row gives its scrap."""
    factor = _pieces_per_good_one(order_rows[0]) if order_rows else 1
    return tidy(pieces * factor) if pieces and factor != 1 else pieces


def _pieces_per_good_one(row: Row) -> float:
    """How many pieces must be started for one that is not scrapped."""
    share = row.read("scrap_percent", partial(_scrap, row, 100)) or row.read("scrap_share", partial(_scrap, row, 1))
    return 1 / (1 - (share or 0))


def _scrap(row: Row, whole: int, cell: Cell) -> float:
    has_sign = isinstance(cell, str) and cell.rstrip().endswith("%")
    share = row.table.numbers.number(folded(cell).rstrip("% ") if has_sign else cell) / (100 if has_sign else whole)
    if not 0 <= share <= _MOST_SCRAP:
        raise UnreadableError(f"{shown(cell)} would scrap {share:.0%} of the pieces.", f"Use 0 to {_MOST_SCRAP:.0%}.")
    return share


def allow_for_scrap(group: Group) -> None:
    """Each step also works on the pieces that it, or a later step, will scrap."""
    table, factor = group.rows[0].table, 1.0
    if table.columns.keys().isdisjoint(("scrap_percent", "scrap_share")):
        return
    for place, (step, ways) in reversed(list(enumerate(group.steps))):
        # A matrix has one row for all its steps.
        if place == len(group.steps) - 1 or group.steps[place + 1][1][0].row.index != ways[0].row.index:
            factor *= _pieces_per_good_one(ways[0].row)
        more = [way._replace(time=way.time._replace(per_unit=tidy(way.time.per_unit * factor))) for way in ways]
        is_per_piece = table.sheet.name == "Routes"
        group.steps[place] = replace(step, uses=scaled(step.uses, factor)) if is_per_piece else step, more


def by_cavities(way: Way, plant: Plant) -> list[Way]:
    """One way for each number of cavities among its machines. A row's own cavities have been counted already."""
    row = way.row
    by_count: dict[float, list[tuple[str, float | None]]] = {}
    for name, own in way.machines or plant.all_of(way.stage):
        by_count.setdefault(plant.cavities.get(name, 1), []).append((name, own))
    cycles = {
        i: column
        for i, column in time_cells(row.table).items()
        if column != "setup_hours" and is_per_cycle(row.table, i)
    }
    if not cycles or row.number("cavities") or by_count.keys() <= {1}:
        return [way]
    times = (time_at(row, index, column) for index, column in cycles.items())
    cycle = way.time.per_unit if row.table.header.across else sum(time.per_unit for time in times if time)
    return [
        way._replace(
            machines=tuple(machines) if len(by_count) > 1 else way.machines,
            time=way.time._replace(per_unit=tidy(way.time.per_unit - cycle + cycle / count)),
        )
        for count, machines in by_count.items()
    ]
