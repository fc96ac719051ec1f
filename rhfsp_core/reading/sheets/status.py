"""Status: what is done, running, pinned or published."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

from rhfsp_core.analysis.contradictions import contradictions
from rhfsp_core.model import limits
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.model.status import interruptions
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.sheets.declared import step_number
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.moments import MomentReader
from rhfsp_core.workbook.values.names import KnownNames, folded, name_of, shown
from rhfsp_core.workbook.values.statuses import standing_of
from rhfsp_core.workbook.vocabulary import STATUS

State = Literal["done", "running", "pinned", "planned", "cancelled"]

ACTUAL_TIMES = ("Actual start", "Actual end")
_MOMENTS = [column for column in STATUS.columns if column.is_moment]
_NEEDED = {
    "done": (),
    "running": ("machine",),
    "pinned": ("machine",),
    "planned": ("machine", "start"),
    "cancelled": (),
}


def with_status(
    problem: Problem,
    table: Table | None,
    progress: Sequence[tuple[StepStatus, str]],
    moments: MomentReader,
    report: Report,
) -> Problem:
    """`progress` is what `next_step` says in Jobs, each entry with its cell."""
    rows = _read_rows(problem, table, moments) if table and problem.jobs and table.check_columns() else {}
    withdrawn = {entry: row for entry, row in rows.items() if entry.status == "cancelled"}
    rows = {entry: row for entry, row in rows.items() if entry.status != "cancelled"}
    said = {(entry.job, entry.step): entry for entry in rows}
    implied = {
        entry: where
        for entry, where in progress
        if (entry.job, entry.step) not in said or said[entry.job, entry.step].status != "done"
    }
    status = _without_overtaken(rows, implied, report)
    problem = replace(problem, status=tuple(status), withdrawn=tuple(withdrawn))
    to_do = {(folded(job.name), step.number) for job, step, *_ in problem.operations} if withdrawn else set()
    for entry, row in withdrawn.items():
        if (folded(entry.job), entry.step) in to_do:
            what = f"Step {entry.step} of {shown(entry.job)} is cancelled, but is still in Jobs."
            row.fault("status", what, "Delete it there, or correct this row.")
    if status and not problem.operations and not report.faults:
        where = table.grid.title if table else "Jobs"
        report.fault(where, "Every step is done, so there is nothing to plan.", "Add the next orders to Jobs.")
    if len(problem.operations) > limits.OPERATIONS:
        what = f"There are more than {limits.OPERATIONS:,} operations that are not done."
        report.fault("Jobs", what, "Plan fewer jobs at a time.")
    for each in () if report.faults else contradictions(problem):
        other = f" See {rows[each.other].where('status')}." if each.other else ""
        rows[each.row].fault(each.column, each.what + other, each.remedy)
    for entry, text in () if report.faults else interruptions(problem).items():
        report.note(rows[entry].where("end"), text)
    return problem


def note_actual_times(grids: Sequence[Grid], report: Report) -> None:
    """They lie after the export's start, so they only become Status once the plan is advanced."""
    for grid in (grid for grid in grids if grid.sheet == "Dispatch"):
        header = next((row for row in grid.rows if ACTUAL_TIMES[0] in row), [])
        columns = [index for index, title in enumerate(header) if title in ACTUAL_TIMES]
        if any(
            grid.cell(row, index) not in (None, *ACTUAL_TIMES) for row in range(len(grid.rows)) for index in columns
        ):
            report.note(grid.title, "Its actual times are not used here.", "Give it to Replan, or to rhfsp advance.")


def _read_rows(problem: Problem, table: Table, moments: MomentReader) -> dict[StepStatus, Row]:
    def moment(column: str, cell: Cell) -> int:
        return moments.moment(cell, table.numbers, table.factor(column))

    steps = {job.name: {step.number for step in job.steps} for job in problem.jobs}
    jobs, machines = KnownNames(steps, "job", "Jobs"), KnownNames(problem.machine_index, "machine", "Machines")
    rows: dict[StepStatus, Row] = {}
    firsts: dict[tuple[str, int], Row] = {}
    for row in table:
        state = row.read("status", _state, required=True)
        job = row.read("job", name_of if state == "cancelled" else jobs.find, required=True)
        step = row.read("step", partial(step_number, row), True)
        # A dash means "none", unless a machine goes by that name.
        machine = machines.get(row.cell("machine")) or row.read("machine", machines.find)
        moments_given = {column.field: row.read(column.name, partial(moment, column.name)) for column in _MOMENTS}
        start, end = moments_given["start"], moments_given["end"]
        if job is None or step is None or state is None or not row.is_sound:
            continue
        entry = StepStatus(job, step, state, machine, **moments_given)
        if state == "cancelled":
            rows[entry] = row
            continue
        if step not in steps[job]:
            row.fault("step", f"Job {shown(job)} has no step {step} with hours.", "Correct it, or delete the row.")
        elif (first := firsts.setdefault((job, step), row)) is not row:
            row.fault("step", f"Step {step} of {shown(job)} is also in row {first.index + 1}.", "Keep one of the two.")
        elif start is not None and end is not None and end < start:
            row.fault("end", "The step ends before it starts.", "Correct 'start' or 'end'.")
        elif state == "running" and start is None and end is None:
            row.fault("end", "It is not known when this running step ends.", "Give its 'start' or its expected 'end'.")
        for column in (column for column in _NEEDED[state] if getattr(entry, column) is None):
            row.fault(column, f"A {state} step needs its '{column}'.", "Fill it in.")
        if row.is_sound:
            rows[entry] = row
    return rows


def _without_overtaken(rows: dict[StepStatus, Row], implied: dict[StepStatus, str], report: Report) -> list[StepStatus]:
    """A step that is done or running finishes the job's earlier ones, whatever was planned for them."""
    cells = {entry: row.where("status") for entry, row in rows.items()} | implied
    begun = (entry for entry in cells if entry.status in ("done", "running"))
    furthest = {entry.job: entry for entry in sorted(begun, key=lambda entry: (entry.step, entry.status == "done"))}
    kept = []
    for entry, where in cells.items():
        later = furthest.get(entry.job, entry)
        if entry.status == "done" or later is entry or later.step < entry.step:
            kept.append(entry)
        elif entry.status == "running":
            what = (
                f"Step {entry.step} of {shown(entry.job)} is running, but {cells[later]} says that step {later.step} is"
                f" {later.status}."
            )
            report.fault(where, what, "Mark this step as done, or correct the other.")
        elif entry.status == "pinned":
            what = f"The pin is not used: by {cells[later]}, step {entry.step} of {shown(entry.job)} is done."
            report.note(where, what)
    return kept


def _state(cell: Cell) -> State:
    match standing_of(cell):
        case "done" | "running" | "pinned" | "planned" | "cancelled" as state:
            return state
    raise UnreadableError(f"{shown(cell)} is not a status.", "Use done, running, pinned, planned or cancelled.")
