"""An exported plan, read back: its input sheets, and the machines and times of its Operations sheet."""

from collections.abc import Sequence

import numpy as np

from rhfsp_core.model import limits
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.errors import BrokenPlanError, InputError
from rhfsp_core.model.plan import NO_CHANGEOVER, Plan, Timing
from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.progress.actuals import DispatchLists
from rhfsp_core.reading.reader import read_sheets
from rhfsp_core.replanning.published import Published
from rhfsp_core.verifier import Verifier
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import KnownNames, folded

_COLUMNS = ("Job", "Step", "Machine", "Start (h)", "End (h)")
_CHANGEOVER = "Changeover start (h)"
_UPKEEP_COLUMNS = ("Upkeep", "Machine", "Start (h)")
_AS_EXPORTED = "Use the export as it was written, and upload changed orders on the Replan page."


def export_sheet(grids: Sequence[Grid], name: str) -> Grid | None:
    files = {grid.file for grid in grids if grid.sheet == "Summary"} & {g.file for g in grids if g.sheet == "Dispatch"}
    return next((grid for grid in grids if grid.sheet == name and grid.file in files), None)


def dispatch_lists(grids: Sequence[Grid]) -> DispatchLists | None:
    if not (dispatch := export_sheet(grids, "Dispatch")):
        return None
    operations = export_sheet(grids, "Operations")
    header, machines = operations.rows[0] if operations and operations.rows else [], dict[tuple[str, Cell], Cell]()
    if operations and all(title in header for title in _COLUMNS[:3]):
        for row in range(1, len(operations.rows)):
            job, step, machine = (operations.cell(row, header.index(title)) for title in _COLUMNS[:3])
            if step is not None:
                machines[folded(job), step] = machine
    return DispatchLists(dispatch, machines)


def published_in(grids: Sequence[Grid], report: Report) -> Published:
    if not (operations := export_sheet(grids, "Operations")):
        remedy = "Use the workbook from 'Export to Excel' or --excel, or a result file."
        raise InputError.at(grids[0].file if grids else "", "This is not an exported plan.", remedy)
    # The answer says when an undated plan began. As a setting, it would also move the times of day.
    own = Report({key: answer for key, answer in report.answers.items() if key != "start"})
    problem = read_sheets([grid for grid in grids if grid.file == operations.file], own)
    machine, start, end, changeover = np.array(_places(problem, operations), np.int32).T
    upkeep = _upkeep_starts(problem, export_sheet(grids, "Upkeep times"), operations.file)
    timing = Timing(start, end, changeover if _CHANGEOVER in operations.rows[0] else None, upkeep)
    try:
        Verifier(problem, timing.makespan).measure(machine.tolist(), timing)
    except BrokenPlanError as error:
        report.note(operations.title, f"The workbook was edited, and the plan in it no longer holds: {error}")
    return Published(problem, Plan(machine, timing, timing, 0.0, 0.0, 0.0, problem=problem))


def _places(problem: Problem, grid: Grid) -> list[tuple[int, int, int, int]]:
    """By operation: its machine, start, end and changeover's start. The rows may have been sorted."""
    header, report = grid.rows[0] if grid.rows else [], Report()
    if missing := [title for title in _COLUMNS if title not in header]:
        raise InputError.at(grid.where(0), f"The column '{missing[0]}' is missing.", _AS_EXPORTED)
    columns, machines = list(map(header.index, _COLUMNS)), KnownNames(problem.machine_index, "machine", "Machines")
    places = {}
    for row in range(1, len(grid.rows)):
        job, step, machine, start, end = (grid.cell(row, column) for column in columns)
        if not isinstance(step, int | float):
            continue
        if isinstance(start, int | float) and isinstance(end, int | float) and 0 <= start < end <= limits.HORIZON_HOURS:
            with report.at(grid.where(row, columns[2])):
                index = problem.machine_index[machines.find(machine)]
                places[folded(job), step] = index, to_seconds(start), to_seconds(end), _changeover(grid, row)
        else:
            report.fault(grid.where(row, columns[3]), "These are not the hours of a step.", _AS_EXPORTED)
    report.raise_faults()
    steps = [(operation.job.name, operation.step.number) for operation in problem.operations]
    if missing_step := next(((name, number) for name, number in steps if (folded(name), number) not in places), None):
        raise InputError.at(grid.title, "It has no row for '{}' step {}.".format(*missing_step), _AS_EXPORTED)
    return [places[folded(name), number] for name, number in steps]


def _changeover(grid: Grid, row: int) -> int:
    hours = grid.cell(row, grid.rows[0].index(_CHANGEOVER)) if _CHANGEOVER in grid.rows[0] else None
    return to_seconds(hours) if isinstance(hours, int | float) and 0 <= hours <= limits.HORIZON_HOURS else NO_CHANGEOVER


def _upkeep_starts(problem: Problem, grid: Grid | None, file: str) -> tuple[int, ...]:
    starts = {}
    if grid and grid.rows and all(title in grid.rows[0] for title in _UPKEEP_COLUMNS):
        for row in range(1, len(grid.rows)):
            name, machine, hours = (grid.cell(row, grid.rows[0].index(title)) for title in _UPKEEP_COLUMNS)
            if isinstance(hours, int | float) and 0 <= hours <= limits.HORIZON_HOURS:
                starts[folded(name), folded(machine)] = to_seconds(hours)
    for task in problem.upkeep:
        if (folded(task.name), folded(task.machine)) not in starts:
            what = f"Its sheet Upkeep times does not say when '{task.name}' on '{task.machine}' starts."
            raise InputError.at(file, what, _AS_EXPORTED)
    return tuple(starts[folded(task.name), folded(task.machine)] for task in problem.upkeep)
