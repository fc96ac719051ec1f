"""Shifts and Downtime."""

from rhfsp_core.model.clock import DAY, Clock
from rhfsp_core.model.problem import Downtime, Shift
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.reading.sheets.rule_rows import clock_times, rule_rows, targets_in
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.days import days_of, next_days
from rhfsp_core.workbook.values.moments import MomentReader, require_start


def read_shifts(table: Table | None, plant: Plant, clock: Clock) -> tuple[Shift, ...]:
    shifts = []
    for row in rule_rows(table):
        targets, (start, end, days) = targets_in(row, plant), _weekly_period(row, clock, DAY)
        period = (0, end, next_days(days)) if start == DAY else (start, end, days)
        shifts += [Shift(target, *period) for target in targets if row.is_sound]
    targets_given = {shift.target for shift in shifts}
    own = [
        shift
        for shift in plant.shifts
        if targets_given.isdisjoint((None, shift.target, plant.stage_of[shift.target or ""]))
    ]
    if table and len(own) < len(plant.shifts):
        table.report.note(
            table.grid.title, "For the machines that it names, it replaces the hours in the list of machines."
        )
    return (*shifts, *own)


def read_downtime(table: Table | None, plant: Plant, moments: MomentReader) -> tuple[Downtime, ...]:
    downtime = []
    for row in rule_rows(table):
        targets = targets_in(row, plant)
        start, end = (row.moment(column, moments, column == "to", required=True) or 0 for column in ("from", "to"))
        if row.is_sound and end <= start:
            row.fault("to", "The downtime does not end after it starts.", "Correct 'from' or 'to'.")
        downtime += [Downtime(target, start, end) for target in targets if row.is_sound]
    return (*downtime, *plant.downtime)


def _weekly_period(row: Row, clock: Clock, latest: int) -> tuple[int, int, tuple[int, ...]]:
    """A row's `from`, `to` and `days`. They mean nothing unless the row is still sound afterwards."""

    def dated_days(cell: Cell) -> tuple[int, ...]:
        if days := days_of(cell):
            require_start(clock, "This row names days of the week")
        return days

    return *clock_times(row, latest), row.read("days", dated_days) or ()
