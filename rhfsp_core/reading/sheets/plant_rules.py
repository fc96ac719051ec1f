"""Shifts, Downtime and Changeovers."""

from collections.abc import Sequence
from functools import partial

from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, Clock
from rhfsp_core.model.problem import HOLIDAY, Changeover, Downtime, Job, Machine, Shift
from rhfsp_core.reading.cells.days import days_of
from rhfsp_core.reading.cells.grid import Cell
from rhfsp_core.reading.cells.moments import MomentReader, require_start
from rhfsp_core.reading.cells.names import KnownNames, folded, name_of, shown
from rhfsp_core.reading.sheets.table import Row, Table

_ANY = ("all", "any", "*", "alle")


def rule_rows(table: Table | None) -> list[Row]:
    if table is None or not table.check_columns():
        return []
    if len(table.data_rows) > limits.RULE_ROWS:
        table.report.fault(
            table.grid.title, f"It has more than {limits.RULE_ROWS:,} rows.", "Keep only the rows for this plan."
        )
        return []
    if not table.data_rows and table.grid.sheet is None:
        table.report.note(table.grid.title, "It has no rows below its header.")
    return list(table)


def weekly_period(row: Row, clock: Clock, latest: int) -> tuple[int, int, tuple[int, ...]]:
    """A row's `from`, `to` and `days`. They mean nothing unless the row is still sound afterwards."""

    def dated_days(cell: Cell) -> tuple[int, ...]:
        if days := days_of(cell):
            require_start(clock, "This row names days of the week")
        return days

    start, end = (row.read(column, row.table.numbers.clock_time, required=True) or 0 for column in ("from", "to"))
    for column, seconds in (("from", start), ("to", end)):
        if seconds > latest:
            row.fault(
                column,
                f"{shown(row.cell(column))} is not a time of day.",
                "Use 0:00 to 24:00; a period may run past midnight.",
            )
    return start, end, row.read("days", dated_days) or ()


def next_days(days: tuple[int, ...]) -> tuple[int, ...]:
    """A period from 24:00 is one from 00:00 on the next day."""
    return tuple(sorted(day if day == HOLIDAY else (day + 1) % 7 for day in days))


def recipes_in(jobs: Sequence[Job]) -> set[str]:
    return {name for job in jobs for name in (job.family, *(step.recipe for step in job.steps)) if name}


class RuleReader:
    def __init__(self, machines: Sequence[Machine], moments: MomentReader) -> None:
        names = [*(machine.stage for machine in machines), *(machine.name for machine in machines)]
        self._targets, self._moments = KnownNames(names, "machine or stage", "Machines"), moments

    def shifts(self, table: Table | None) -> tuple[Shift, ...]:
        shifts = []
        for row in rule_rows(table):
            target, (start, end, days) = self._target(row), weekly_period(row, self._moments.clock, DAY)
            if row.is_sound:
                shifts.append(
                    Shift(target, 0, end, next_days(days)) if start == DAY else Shift(target, start, end, days)
                )
        return tuple(shifts)

    def downtime(self, table: Table | None) -> tuple[Downtime, ...]:
        downtime = []
        for row in rule_rows(table):
            target = self._target(row)
            start, end = (
                row.read(column, partial(self._moment, row, column), required=True) or 0 for column in ("from", "to")
            )
            if row.is_sound and end <= start:
                row.fault("to", "The downtime does not end after it starts.", "Correct 'from' or 'to'.")
            if row.is_sound:
                downtime.append(Downtime(target, start, end))
        return tuple(downtime)

    def changeovers(self, table: Table | None, jobs: Sequence[Job]) -> tuple[Changeover, ...]:
        in_use = recipes_in(jobs)
        families = KnownNames(in_use, "family", "Jobs")
        changeovers: dict[tuple[str | None, ...], tuple[Changeover, Row]] = {}
        unused: dict[str, Row] = {}

        def family(row: Row, cell: Cell) -> str | None:
            if (found := families.get(name_of(cell))) or folded(cell) in _ANY:
                return found
            unused.setdefault(name_of(cell), row)
            return name_of(cell)

        for row in rule_rows(table):
            target = self._target(row)
            before, after = (
                row.read(column, partial(family, row), required=True) for column in ("from_family", "to_family")
            )
            changeover = Changeover(
                target, before, after, row.number("hours", 0, limits.HORIZON_HOURS, required=True) or 0.0
            )
            if (
                row.is_sound
                and (first := changeovers.setdefault((target, before, after), (changeover, row)))[0] != changeover
            ):
                row.fault(
                    "hours",
                    f"Row {first[1].index + 1} gives other hours for the same changeover.",
                    "Keep one of the two.",
                )
        for name, row in unused.items() if jobs else ():
            hint = f"Did you mean '{nearest}'?" if (nearest := families.nearest(name, 0.7)) else ""
            row.table.report.note(row.where(), f"No job is of family {shown(name)}.", hint)
        named = {name for _, *pair in changeovers for name in pair}
        if table and len(in_use & named) > limits.FAMILIES:
            table.report.fault(
                table.grid.title, f"It names more than {limits.FAMILIES} families.", "Group them more coarsely."
            )
        return tuple(changeover for changeover, _ in changeovers.values())

    def _moment(self, row: Row, column: str, cell: Cell) -> int:
        return self._moments.moment(cell, row.table.numbers, row.table.factor(column), end_of_day=column == "to")

    def _target(self, row: Row) -> str | None:
        if row.cell("machine") is None:
            row.fault("machine", "'machine' is empty.", "Name a machine or a stage, or type all.")
        is_all = folded(row.cell("machine")) in _ANY and not self._targets.get(row.cell("machine"))
        return None if is_all or not row.is_sound else row.read("machine", self._targets.find, required=True)
