"""How long a row says its step takes: so much per order, and so much per piece."""

from typing import NamedTuple

from rhfsp_core.model import limits
from rhfsp_core.model.errors import Question
from rhfsp_core.model.routes import hours_for
from rhfsp_core.reading.columns.headers import BLANKS, Rank, cells_below
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.workbook.values.names import shown
from rhfsp_core.workbook.values.numbers import tidy, unit_in
from rhfsp_core.workbook.values.units import HOURS

PER_ORDER, PER_PIECE, PER_CYCLE = "per order", "per piece", "per cycle"
_TIME_COLUMNS = ("hours", "hours_per_unit", "setup_hours", "units_per_hour")
_SAYS_PER_ORDER = {"order", "batch", "total", "fixed"}


class Time(NamedTuple):
    fixed: float = 0.0
    per_unit: float = 0.0

    def plus(self, other: "Time") -> "Time":
        return Time(tidy(self.fixed + other.fixed), tidy(self.per_unit + other.per_unit))

    def hours(self, quantity: float | None) -> float:
        return hours_for(self.fixed, self.per_unit, quantity) if self.per_unit else self.fixed


def time_cells(table: Table) -> dict[int, str]:
    """The meaning of each column that holds a step's time."""
    named = {index: column for column in _TIME_COLUMNS for index in table.indices(column)}
    return named | dict.fromkeys(table.header.across, "hours")


def other_unit(table: Table) -> str | None:
    """The unit of the steps' times, unless that is hours."""
    units = (table.units.names(index, column, HOURS) for index, column in time_cells(table).items())
    return next((names[0] for names in units if names and "hours" not in names), None)


def time_in(row: Row) -> Time | None:
    """The sum of the row's times. None if it gives none."""
    total = None
    for column in _TIME_COLUMNS:
        for index in row.table.indices(column):
            if (time := time_at(row, index, column)) is not None:
                total = time if total is None else total.plus(time)
    return total


def time_at(row: Row, index: int, column: str) -> Time | None:
    table, is_rate = row.table, column == "units_per_hour"
    hours = row.number_at(index, column, 0, limits.QUANTITY if is_rate else limits.HORIZON_HOURS)
    if not hours:
        return None if hours is None else Time()
    unit = table.units.in_row(row.index, index, column, HOURS)
    is_cycle = column != "setup_hours" and is_per_cycle(table, index)
    cavities = (row.number("cavities") if is_cycle else None) or 1
    if is_rate:
        # The cell was read as a time, and so multiplied by the unit that it should be divided by.
        return Time(0, tidy(unit.factor**2 / hours / cavities))
    in_cell = label_of(unit_in(row.cell_at(index)))
    pieces = in_cell.pieces if "piece" in in_cell.words else _pieces_in_title(table, index) or unit.pieces
    if (
        column == "hours_per_unit"
        or (column == "hours" and is_per_piece(table, index, pieces))
        or (column == "setup_hours" and pieces)
    ):
        base = row.number("base_quantity")
        return Time(0, tidy(hours / (base or pieces or 1) / cavities))
    return Time(hours)


def is_per_piece(table: Table, index: int, pieces: float | None = None) -> bool:
    """For a column that was taken for 'hours'. `pieces` is what a row's own unit says."""
    if answer := table.report.answers.get(_key(table)):
        return answer in (PER_PIECE, PER_CYCLE)
    has_base = "base_quantity" in table.columns and "hours_per_unit" not in table.columns
    return bool(pieces or has_base or _pieces_in_title(table, index) or is_per_cycle(table, index))


def is_per_cycle(table: Table, index: int) -> bool:
    """Whether a column's time or rate is that of a cycle, which makes as many pieces as there are cavities."""
    if not table.units.has_cavities:
        return False
    answer = table.report.answers.get(_key(table))
    return answer == PER_CYCLE if answer else label_of(_title(table, index)).is_per_cycle


def ask_whether_per_cycle(steps: Table, counting: Table) -> bool:
    """Cavities must not be left without effect unasked. `counting` is the table that has them. Returns if it asks."""
    runs = {index: column for index, column in time_cells(steps).items() if column != "setup_hours"}
    cavities = cells_below(counting.grid, counting.header.row, counting.columns["cavities"], len(counting.grid.rows))
    is_settled = _key(steps) in steps.report.answers or any(is_per_cycle(steps, index) for index in runs)
    if not runs or is_settled or {*map(str, cavities)} <= {"0", "1", "1.0"}:
        return False
    options = (PER_CYCLE, PER_PIECE, PER_ORDER)[: 3 if "hours" in runs.values() else 2]
    question = Question(_key(steps), f"What are the figures under {shown(_title(steps, min(runs)))} for?", options)
    what = "A cycle makes several pieces, but no time is given per cycle."
    steps.report.fault(steps.grid.where(steps.header.row, min(runs)), what, "Say what the times are for.", question)
    return True


def setup_in(row: Row) -> float:
    """The part of a row's time that stays, however few pieces are left."""
    times = (time_at(row, index, "setup_hours") for index in row.table.indices("setup_hours"))
    return sum(time.fixed for time in times if time)


def _pieces_in_title(table: Table, index: int) -> float | None:
    label = label_of(_title(table, index).replace(table.header.across.get(index, "\0"), ""))
    return label.pieces if "piece" in label.words else None


def _key(table: Table) -> str:
    return f"per:{table.sheet.name}"


def _title(table: Table, index: int) -> str:
    return str(table.grid.cell(table.header.row, index))


def ask_whether_per_piece(steps: Table, orders: Table) -> None:
    """For steps without any time per piece: the orders' quantities would have no effect."""
    header, indices = steps.header, [*steps.indices("hours"), *steps.header.across]
    quantities = cells_below(orders.grid, orders.header.row, orders.columns["quantity"], len(orders.grid.rows))
    if {*map(str, quantities)} <= {"0", "1", "1.0"} or not indices:
        return
    says_per_order = not header.across and all(_SAYS_PER_ORDER & {*label_of(_title(steps, i)).words} for i in indices)
    if says_per_order or "hours_per_unit" in steps.columns or _key(steps) in steps.report.answers:
        return
    times = "the times" if header.across else f"the times under {shown(_title(steps, indices[0]))}"
    question = Question(_key(steps), f"Are {times} for the whole order, or for one piece?", (PER_ORDER, PER_PIECE))
    # Routes in the workbook's own words have their hours per order by definition.
    is_defined = steps is not orders and not header.across and {*header.ranks.values()} == {Rank.PLAIN}
    is_defined = is_defined and steps.sheet.name == "Routes"
    where, what = steps.grid.where(header.row, indices[0]), "The orders have quantities, but no time is given per piece"
    if is_defined:
        steps.report.note(where, f"{what}, so the quantities have no effect.", "", question)
    else:
        steps.report.fault(where, f"{what}.", "Say what the times are for.", question)


def require_time(row: Row) -> None:
    cells = time_cells(row.table)
    if all(row.cell_at(index) in BLANKS for index in cells):
        column = next(iter(cells.values()), "hours")
        row.fault(column, f"'{column}' is empty.", "Fill it in, or delete the row.")


def note_setup_alone(row: Row) -> None:
    runs = [index for index, column in time_cells(row.table).items() if column != "setup_hours"]
    if runs and all(row.cell_at(index) is None for index in runs):
        row.table.report.note(
            row.table.grid.where(row.index, runs[0]), "It is empty, so the step takes its setup only."
        )
