"""What is wrong with the problem as a whole, reported at the cells that it came from."""

from collections.abc import Iterable, Mapping, Sequence

from rhfsp_core.model.problem import Problem, StepName
from rhfsp_core.reading.columns.table import Row
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.rules.flaws import Entry, Flaw, flaws, needs

Origins = Mapping[StepName | Entry, Sequence[Row]]
"""The rows that gave each step or record, such as a route's row and then the order's."""

_STAND_INS = {
    "hours": ("hours_per_unit", "units_per_hour"),
    "needs": ("held_tool", "people_needed"),
    "after": ("predecessors", "parent_order"),
}


def report_flaws(problem: Problem, origins: Origins, report: Report) -> None:
    if report.other_jobs is not None:
        return
    fatal = _once_per_cell(flaws(problem), origins)
    for flaw in fatal.values():
        other = f" See {_cell(origins[flaw.other], 'name')}." if flaw.other else ""
        report.fault(_cell(origins[flaw.subject], flaw.column), flaw.what + other, flaw.remedy)
    doubts = _once_per_cell((*needs.beyond_all_there_is(problem), *needs.without_effect(problem)), origins)
    for where in (where for where in doubts if where not in fatal):
        report.note(where, doubts[where].what, doubts[where].remedy)


def _once_per_cell(found: Iterable[Flaw], origins: Origins) -> dict[str, Flaw]:
    """A route's cell is at fault once, however many orders take the route."""
    by_cell: dict[str, Flaw] = {}
    for flaw in found:
        where = _cell(origins[flaw.subject], flaw.column)
        by_cell.setdefault(where if flaw.column != "uses" else where + flaw.what, flaw)
    return by_cell


def _cell(rows: Sequence[Row], column: str) -> str:
    """An order's own cell comes before its route's. Without either, it is the first row as a whole."""
    filled = (
        row.where(name)
        for row in reversed(rows)
        for name in (column, *_STAND_INS.get(column, ()))
        if row.cell(name) not in (None, 0, "0")
    )
    return next(filled, rows[0].where())
