"""The plant's own plan: a list of order, step, machine and start, or an ERP's export with planned starts."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta

from rhfsp_core.model.baselines import Repair, StatedPlan, StatedStep
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.errors import InputError, UnreadableError
from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.columns.column_questions import which_column
from rhfsp_core.reading.columns.headers import cells_below, find_header
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.sheets.declared import step_number
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.values.dates import DATE_ORDER, evident_order, stamp_of
from rhfsp_core.workbook.values.moments import MomentReader
from rhfsp_core.workbook.values.names import KnownNames, folded, shown
from rhfsp_core.workbook.values.time_ranges import is_clock_time

_PLAN = known.Sheet(
    "Plan",
    "",
    (
        known.STATUS.column("job"),
        known.STATUS.column("step")._replace(required=False),
        known.STATUS.column("machine")._replace(last_resorts="stage"),
        known.STATUS.column("start")._replace(
            synonyms="start,start date,from,von",
            last_resorts="start time",
            fillers="planned scheduled sched basic operation earliest",
            required=True,
        ),
    ),
)


def read_plant_plan(problem: Problem, grids: Sequence[Grid], report: Report) -> StatedPlan:
    """Rows that do not fit the problem are left out and listed. Raises InputError for a file that cannot be read."""
    headers = {grid: find_header(grid, _PLAN, report.answers) for grid in grids if any(map(any, grid.rows))}
    if not headers:
        raise InputError.at(grids[0].file if grids else "", "It is empty.", "List order, step, machine and start.")
    grid = max(headers, key=lambda grid: (not headers[grid].missing, len(headers[grid].columns)))
    header = headers[grid]
    grid.report_use(report)
    for column in header.missing:
        what = f"No column was found for each step's {'order' if column.name == 'job' else 'start'}."
        report.fault(grid.where(header.row), what, "Say which it is.", which_column(grid, header, column))
    report.raise_faults()
    reader = _Reader(problem, Table(grid, header, report))
    steps = reader.steps()
    if not steps and not report.faults:
        report.fault(grid.title, "None of its steps is among those to plan.", "Check that it is for these orders.")
    report.raise_faults()
    return StatedPlan(grid.file or grid.title, steps, tuple(dict.fromkeys(reader.repairs)))


class StartReader:
    """A column of starts. Their times of day may stand in the next column, or be missing."""

    def __init__(self, table: Table, column: str, moments: MomentReader) -> None:
        self._column, self._moments, index = column, moments, table.columns[column]
        stamps = list(filter(None, map(stamp_of, table.distinct(column))))
        has_days_only = bool(stamps) and not any(stamp.seconds for stamp in stamps)
        times = cells_below(table.grid, table.header.row, index + 1)
        self._clock_column = index + 1 if has_days_only and times and all(map(is_clock_time, times)) else None
        self._gives_days = has_days_only and self._clock_column is None

    def span(self, row: Row) -> tuple[int, int] | None:
        """The earliest and the latest start that the row can mean."""
        start = self._start(row)
        return None if start is None else (start, start + (DAY - 1) * self._gives_days)

    def _start(self, row: Row) -> int | None:
        if row.cell(self._column) in (None, "-"):
            return None
        day = stamp_of(row.cell(self._column))
        if not day or self._clock_column is None or (cell := row.cell_at(self._clock_column)) is None:
            return row.moment(self._column, self._moments)

        def with_time(_: object) -> int:
            midnight = datetime.combine(day.wall(self._moments.date_order).date(), time())
            numbers = row.table.numbers
            return self._moments.moment(midnight + timedelta(seconds=numbers.clock_time(cell)), numbers)

        return row.read(self._column, with_time)


class _Reader:
    def __init__(self, problem: Problem, table: Table) -> None:
        self._problem, self._table = problem, table
        starts = [row.cell("start") for row in table]
        order = table.report.answers.get(DATE_ORDER.key) or evident_order(starts)
        self._starts = StartReader(table, "start", MomentReader(problem.clock, order))
        self._machines = KnownNames(problem.machine_index, "machine", "Machines")
        self._stages = {folded(stage): stage for stage in problem.stages}
        # The name of an order stands for all its lots.
        self._jobs = defaultdict[str, list[int]](list)
        for index, job in enumerate(problem.jobs):
            for name in {job.name, job.order}:
                self._jobs[name].append(index)
        self._names = KnownNames(self._jobs, "job", "Jobs")
        self.repairs: list[Repair] = []

    def steps(self) -> dict[int, StatedStep]:
        timed = [(span, row) for row in self._table if (span := self._starts.span(row))]
        steps: dict[int, StatedStep] = {}
        for span, row in sorted(timed, key=lambda entry: entry[0]):
            name = row.name("job", required=True)
            if name and (order := self._names.get(name)):
                for job in self._jobs[order]:
                    if (operation := self._operation(row, job, steps)) is not None:
                        steps[operation] = StatedStep(self._machine(row, operation), *span)
            elif name:
                self.repairs.append(Repair(name, None, "It is not among the orders, and was left out."))
        return steps

    def _operation(self, row: Row, job_index: int, taken: dict[int, StatedStep]) -> int | None:
        """Without a number, a row is the job's next step at its machine's stage."""
        job, operations = self._problem.jobs[job_index], self._problem.operations
        own = self._problem.open_jobs.get(job_index, ())
        if row.cell("step") is None:
            stage = self._stage(row)
            free = (index for index in own if index not in taken and stage in (None, operations[index].step.stage))
            return next(free, None)
        number = None
        with suppress(UnreadableError):
            number = step_number(row, row.cell("step"))
        operation = next((index for index in own if operations[index].step.number == number), None)
        if all(step.number != number for step in job.steps):
            self.repairs.append(Repair(job.order, number, f"It has no step {row.cell('step')}, so that was left out."))
        elif operation in taken:
            self.repairs.append(Repair(job.order, number, "It is listed twice, and the earlier start counts."))
            return None
        return operation

    def _stage(self, row: Row) -> str | None:
        if name := self._machines.get(row.cell("machine")):
            return self._problem.machines[self._problem.machine_index[name]].stage
        return self._stages.get(folded(row.cell("machine")))

    def _machine(self, row: Row, operation: int) -> int | None:
        problem, cell = self._problem, row.cell("machine")
        job, step, *_ = problem.operations[operation]
        index = problem.machine_index.get(self._machines.get(cell) or "")
        if index in problem.durations(step) and problem.machines[index].has_room_for(job.batch_places):
            return index
        if cell is not None and self._stages.get(folded(cell)) != step.stage:
            self.repairs.append(
                Repair(job.order, step.number, f"{shown(cell)} cannot run it, so another machine does.")
            )
        return None
