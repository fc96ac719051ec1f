"""The actual starts and ends that were written into an export's dispatch lists."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta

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


def filled_rows(grid: Grid) -> Iterator[tuple[int, dict[str, int]]]:
    """Each row with an actual time, and the columns of its machine's list."""
    columns: dict[str, int] = {}
    for row, cells in enumerate(grid.rows):
        if _START in cells:
            columns = {str(title): index for index, title in enumerate(cells)}
            if missing := [title for title in ("Job", "Step", _END) if title not in columns]:
                raise InputError.at(grid.where(row), f"The column '{missing[0]}' is missing.", "Put it back.")
        elif columns and any(grid.cell(row, columns[title]) not in (None, "-") for title in (_START, _END)):
            yield row, columns


def read_actuals(problem: Problem, grid: Grid, report: Report) -> list[Sighting]:
    """`problem` has been advanced, so its Status holds the planned times."""
    reader = _Reader(problem, grid, report)
    sightings = [seen for row, columns in filled_rows(grid) if (seen := reader.sighting(row, columns))]
    report.raise_faults()
    return sightings


class _Reader:
    def __init__(self, problem: Problem, grid: Grid, report: Report) -> None:
        self._grid, self._report, self._clock = grid, report, problem.clock
        self._steps = {(job.name, step.number) for job in problem.jobs for step in job.steps}
        self._planned = {(row.job, row.step): row for row in problem.status}
        self._jobs = KnownNames((job.name for job in problem.jobs), "job", "Jobs")
        self._machines = KnownNames(problem.machine_index, "machine", "Machines")
        cells = [grid.cell(row, columns[title]) for row, columns in filled_rows(grid) for title in (_START, _END)]
        self._moments = MomentReader(problem.clock, report.answers.get(DATE_ORDER.key) or evident_order(cells))
        self._numbers = grid.number_reader(cells, report)

    def sighting(self, row: int, columns: dict[str, int]) -> Sighting | None:
        cells = {title: self._grid.cell(row, index) for title, index in columns.items()}
        job, step = self._jobs.get(cells["Job"]), cells["Step"]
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
            start = self._moment(cells[_START], min(0, planned.start or 0))
        delay = 0 if start is None or planned.start is None else start - planned.start
        with self._report.at(self._grid.where(row, columns[_END])):
            end = self._moment(cells[_END], min(0, (planned.end or 0) + delay))
        where = self._grid.where(row, columns[_START if end is None else _END])
        return Sighting(where, job, int(step), "running" if end is None else "done", machine, start, end)

    def _moment(self, cell: Cell, expected: int) -> int | None:
        """A time without a date is on the day that brings it nearest to what was expected."""
        if cell in (None, "-"):
            return None
        if stamp := stamp_of(cell):
            if stamp.seconds is None:
                raise UnreadableError(f"{shown(cell)} is a date without a time.", _AS_TIME)
            return self._moments.moment(cell, self._numbers)
        if not isinstance(cell, time | timedelta | str) or folded(cell).startswith("day"):
            raise UnreadableError(f"{shown(cell)} is not a time.", _AS_TIME)
        midnight = datetime.combine(self._clock.wall(expected).date(), time(), self._clock.zone)
        wall = midnight + timedelta(seconds=self._numbers.clock_time(cell))
        choices = ((wall + timedelta(days=days)).replace(fold=fold) for days in (-1, 0, 1) for fold in (0, 1))
        return min(map(self._clock.seconds, choices), key=lambda seconds: abs(seconds - expected))
