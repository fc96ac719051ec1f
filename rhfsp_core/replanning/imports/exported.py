"""An exported plan, read back: its input sheets, and the machines and times of its Operations sheet."""

from collections.abc import Sequence

import numpy as np

from rhfsp_core.model import limits
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.errors import BrokenPlanError, InputError
from rhfsp_core.model.plan import Plan, Timing
from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.reader import read_sheets
from rhfsp_core.replanning.published import Published
from rhfsp_core.verifier import Verifier
from rhfsp_core.workbook.values.names import KnownNames, folded

_COLUMNS = ("Job", "Step", "Machine", "Start (h)", "End (h)")
_AS_EXPORTED = "Use the export as it was written, and upload changed orders on the Replan page."


def export_sheet(grids: Sequence[Grid], name: str) -> Grid | None:
    files = {grid.file for grid in grids if grid.sheet == "Summary"} & {g.file for g in grids if g.sheet == "Dispatch"}
    return next((grid for grid in grids if grid.sheet == name and grid.file in files), None)


def published_in(grids: Sequence[Grid], report: Report) -> Published:
    if not (operations := export_sheet(grids, "Operations")):
        remedy = "Use the workbook from 'Export to Excel' or --excel, or a result file."
        raise InputError.at(grids[0].file if grids else "", "This is not an exported plan.", remedy)
    # The answer says when an undated plan began. As a setting, it would also move the times of day.
    own = Report({key: answer for key, answer in report.answers.items() if key != "start"})
    problem = read_sheets([grid for grid in grids if grid.file == operations.file], own)
    machine, start, end = np.array(_places(problem, operations), np.int32).T
    timing = Timing(start, end)
    try:
        Verifier(problem, timing.makespan).measure(machine.tolist(), timing)
    except BrokenPlanError as error:
        report.note(operations.title, f"The workbook was edited, and the plan in it no longer holds: {error}")
    return Published(problem, Plan(machine, timing, timing, 0.0, 0.0, 0.0))


def _places(problem: Problem, grid: Grid) -> list[tuple[int, int, int]]:
    """By operation: its machine, start and end. The rows may have been sorted."""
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
                places[folded(job), step] = index, to_seconds(start), to_seconds(end)
        else:
            report.fault(grid.where(row, columns[3]), "These are not the hours of a step.", _AS_EXPORTED)
    report.raise_faults()
    steps = [(operation.job.name, operation.step.number) for operation in problem.operations]
    if missing_step := next(((name, number) for name, number in steps if (folded(name), number) not in places), None):
        raise InputError.at(grid.title, "It has no row for '{}' step {}.".format(*missing_step), _AS_EXPORTED)
    return [places[folded(name), number] for name, number in steps]
