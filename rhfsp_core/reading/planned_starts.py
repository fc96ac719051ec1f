"""The starts that an ERP's export has planned, as the plant's own plan."""

from collections.abc import Mapping, Sequence

from rhfsp_core.model.baselines import PlannedStart, PlannedStarts
from rhfsp_core.model.problem import Problem, StepName
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.plant_plan import StartReader
from rhfsp_core.rules.flaws import Entry
from rhfsp_core.workbook.values.moments import MomentReader
from rhfsp_core.workbook.vocabulary.of_exports import PLANT_START


def planned_starts(
    problem: Problem, tables: Sequence[Table], rows: Mapping[StepName | Entry, Sequence[Row]], moments: MomentReader
) -> PlannedStarts | None:
    """A step's own row comes first. A row that stands for several steps gives the start of the first."""
    readers = {
        table: StartReader(table, PLANT_START.name, moments) for table in tables if PLANT_START.name in table.columns
    }
    found = []
    for job in problem.jobs if readers else ():
        seen: set[tuple[Table, int]] = set()
        for step in job.steps:
            own = [row for row in rows[StepName(job.name, step.number)] if row.table in readers]
            spans = (readers[row.table].span(row) for row in own if (row.table, row.index) not in seen)
            if span := next(filter(None, spans), None):
                found.append(PlannedStart(job.name, step.number, *span))
            seen |= {(row.table, row.index) for row in own}
    source = next((table.grid.file or table.grid.title for table in readers), "")
    return PlannedStarts(source, problem.clock, tuple(found)) if found else None
