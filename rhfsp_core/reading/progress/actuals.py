"""The actual starts, ends and machines that were written into an export's dispatch lists."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cached_property

from rhfsp_core.model.clock import DAY
from rhfsp_core.model.errors import InputError, UnreadableError
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.progress.sighting import Sighting
from rhfsp_core.reading.sheets.status import ACTUAL_TIMES
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import DATE_ORDER, evident_order, stamp_of
from rhfsp_core.workbook.values.moments import MomentReader
from rhfsp_core.workbook.values.names import KnownNames, folded, shown

_START, _END = ACTUAL_TIMES
_AS_TIME = "Type a time such as 07:30, or a date and time such as 2027-01-31 07:30."
_PLAUSIBLE = 14 * DAY
"""How far an actual time may lie outside the stretch between now and its planned time."""

Columns = dict[str, int]


@dataclass(frozen=True, eq=False)
class DispatchLists:
    grid: Grid
    exported_machines: Mapping[tuple[str, Cell], Cell]
    """By folded job and step: the machine that the export gave it."""

    @cached_property
    def filled(self) -> list[tuple[int, Columns]]:
        """Each row with an actual time or another machine, and the columns of its machine's list."""
        return [
            (row, columns)
            for row, columns in self._rows()
            if self._has_time(row, columns) or self._is_moved(row, columns)
        ]

    def sightings(self, problem: Problem, report: Report) -> list[Sighting]:
        """`problem` has been advanced, so its Status holds the planned times."""
        reader = _Reader(problem, self, report)
        sightings = [seen for row, columns in self.filled if (seen := reader.sighting(row, columns))]
        report.raise_faults()
        return sightings

    def _rows(self) -> Iterator[tuple[int, Columns]]:
        columns: Columns = {}
        for row, cells in enumerate(self.grid.rows):
            if _START in cells:
                columns = {str(title): index for index, title in enumerate(cells)}
                if missing := [title for title in ("Job", "Step", _END) if title not in columns]:
                    raise InputError.at(self.grid.where(row), f"The column '{missing[0]}' is missing.", "Put it back.")
            elif columns:
                yield row, columns

    def _has_time(self, row: int, columns: Columns) -> bool:
        return any(self.grid.cell(row, columns[title]) not in (None, "-") for title in ACTUAL_TIMES)

    def _is_moved(self, row: int, columns: Columns) -> bool:
        job, step, machine = (
            self.grid.cell(row, columns[each]) if each in columns else None for each in ("Job", "Step", "Machine")
        )
        exported = self.exported_machines.get((folded(job), step), machine)
        return machine is not None and folded(machine) != folded(exported)


class _Reader:
    def __init__(self, problem: Problem, lists: DispatchLists, report: Report) -> None:
        self._grid, self._report, self._clock = lists.grid, report, problem.clock
        self._steps = {(job.name, step.number) for job in problem.jobs for step in job.steps}
        self._planned = {(row.job, row.step): row for row in problem.status}
        self._jobs = KnownNames((job.name for job in problem.jobs), "job", "Jobs")
        self._machines = KnownNames(problem.machine_index, "machine", "Machines")
        cells = [self._grid.cell(row, columns[title]) for row, columns in lists.filled for title in ACTUAL_TIMES]
        self._moments = MomentReader(problem.clock, report.answers.get(DATE_ORDER.key) or evident_order(cells))
        self._numbers = self._grid.number_reader(cells, report)

    def sighting(self, row: int, columns: Columns) -> Sighting | None:
        cells = {title: self._grid.cell(row, index) for title, index in columns.items()}
        job, step = self._jobs.get(cells["Job"]), cells["Step"]
        if cells["Job"] is None and step is None:
            remedy = "If it went otherwise than planned, say so under Upkeep on Replan, or in the sheet Upkeep."
            self._report.note(self._grid.where(row, columns[_START]), "The times of upkeep are not used.", remedy)
            return None
        if not job or not isinstance(step, int | float) or (job, step) not in self._steps:
            what = f"{shown(cells['Job'])} step {shown(step)} is not in the plan, so its times are not used."
            self._report.note(self._grid.where(row, columns["Job"]), what)
            return None
        planned = self._planned.get((job, int(step))) or StepStatus(job, int(step), "planned")
        machine = start = end = None
        if cells.get("Machine") is not None:
            with self._report.at(self._grid.where(row, columns["Machine"])):
                machine = self._machines.find(cells["Machine"])
        with self._report.at(self._grid.where(row, columns[_START])):
            start = self._moment(cells[_START], planned.start or 0)
        delay = 0 if start is None or planned.start is None else start - planned.start
        with self._report.at(self._grid.where(row, columns[_END])):
            end = self._moment(cells[_END], (planned.end or 0) + delay)
        if start is None and end is None:
            return self._elsewhere(self._grid.where(row, columns.get("Machine")), planned, machine)
        where = self._grid.where(row, columns[_START if end is None else _END])
        return Sighting(where, job, int(step), "running" if end is None else "done", machine, start, end)

    def _elsewhere(self, where: str, planned: StepStatus, machine: str | None) -> Sighting:
        """A corrected machine without a time leaves the step as far as the plan has it."""
        seen = Sighting(where, planned.job, planned.step, "pinned", machine)
        if planned.status == "running":
            return seen._replace(state="running", start=planned.start)
        if planned.status == "done":
            return seen._replace(state="done")
        self._report.note(where, f"{seen.name} has not begun, so it is pinned to '{machine}'.", "Or give its start.")
        return seen

    def _moment(self, cell: Cell, planned: int) -> int | None:
        """A time without a date is on the day that brings it nearest to the plan, or to now if that is earlier."""
        if cell in (None, "-"):
            return None
        if stamp := stamp_of(cell):
            if stamp.seconds is None:
                raise UnreadableError(f"{shown(cell)} is a date without a time.", _AS_TIME)
            moment = self._moments.moment(cell, self._numbers)
            if not min(0, planned) - _PLAUSIBLE <= moment <= max(0, planned) + _PLAUSIBLE:
                what = (
                    f"{self._clock.wall(moment):%Y-%m-%d} is far from the plan's {self._clock.wall(planned):%Y-%m-%d}."
                )
                raise UnreadableError(what, "Correct the date.")
            return moment
        expected = min(0, planned)
        midnight = datetime.combine(self._clock.wall(expected).date(), time(), self._clock.zone)
        wall = midnight + timedelta(seconds=self._clock_time(cell))
        choices = ((wall + timedelta(days=days)).replace(fold=fold) for days in (-1, 0, 1) for fold in (0, 1))
        return min(map(self._clock.seconds, choices), key=lambda seconds: abs(seconds - expected))

    def _clock_time(self, cell: Cell) -> int:
        if isinstance(cell, timedelta) and cell >= timedelta(days=1):
            # Excel takes a number in a cell for times as so many days.
            cell = round(cell / timedelta(days=1), 4)
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            if round(cell % 1, 4) not in (0, 0.25, 0.5, 0.75):
                what = f"{shown(cell)} could be hours and minutes, or a decimal."
                raise UnreadableError(what, "Write it with a colon, as in 07:30.")
        elif not isinstance(cell, time | timedelta | str) or folded(cell).startswith("day"):
            raise UnreadableError(f"{shown(cell)} is not a time.", _AS_TIME)
        if (seconds := self._numbers.clock_time(cell)) > DAY:
            raise UnreadableError(f"{shown(cell)} is not a time of day.", _AS_TIME)
        return seconds
