"""The wide layout of Jobs: a row per job, and a column per pass and stage."""

import re
from collections.abc import Mapping

from rhfsp_core.reading.cells.grid import Cell, Grid
from rhfsp_core.reading.cells.names import KnownNames, folded, words_of
from rhfsp_core.reading.cells.numbers import looks_numeric
from rhfsp_core.reading.cells.units import HOURS
from rhfsp_core.reading.sheets.headers import Header, header_at
from rhfsp_core.reading.sheets.table import TOTAL, Table
from rhfsp_core.reading.sheets.vocabulary import WIDE_JOBS

_PASS = re.compile(r"[-_:,/( ]*(?<![^\W_])(?:pass|visit|layer|round|loop|durchlauf|p)[ _]?(\d+)(?![^\W_])[-_:,/) ]*")
_REPEAT_MARK = re.compile(r"[-_. #]*\(?\d+\)?$")
_BRACKETED = re.compile(r" ?[(\[]([^)\]]*)[)\]]$")


def _bare_label(cell: Cell) -> str:
    label = folded(cell)
    if (unit := _BRACKETED.search(label)) and HOURS.is_unit(unit[1]):
        label = label[: unit.start()]
    return label


def _stage_in(cell: Cell, stages: KnownNames) -> str | None:
    label = _bare_label(cell)
    without_pass = _PASS.sub(" ", label, count=1).strip()
    return stages.get(label) or stages.get(without_pass) or stages.get(_REPEAT_MARK.sub("", label))


def find_wide_header(grid: Grid, stages: KnownNames, answers: Mapping[str, str]) -> Header | None:
    counts = [
        sum(
            isinstance(cell, str)
            and bool(_stage_in(cell, stages) or (_PASS.match(folded(cell)) and _PASS.sub("", folded(cell))))
            for cell in row
        )
        for row in grid.rows[:40]
    ]
    row = counts.index(max(counts))
    header = header_at(grid, WIDE_JOBS, row, answers)
    above = header_at(grid, WIDE_JOBS, row - 1, answers).columns if row else {}
    header.columns |= {name: index for name, index in above.items() if grid.cell(row, index) is None}
    if counts[row] < (1 if "job" in header.columns else 2):
        return None
    first_stage = next(
        index for index, cell in enumerate(grid.rows[row]) if _stage_in(cell, stages) or _PASS.match(folded(cell))
    )
    if first_stage and first_stage - 1 not in header.columns.values():
        header.columns.setdefault("job", first_stage - 1)
    return header


def stage_columns(table: Table, stages: KnownNames) -> dict[int, str]:
    """The stage of each column that holds hours, in the order in which a job goes through them."""
    grid, row = table.grid, table.header.row
    cells = {i: cell for i, cell in enumerate(grid.rows[row]) if cell is not None and i not in table.columns.values()}
    found = {index: stage for index, cell in cells.items() if (stage := _stage_in(cell, stages))}
    for index in cells.keys() - found.keys():
        label = _PASS.sub(" ", _bare_label(cells[index])).strip()
        is_among_stages = min(found, default=0) < index < max(found, default=0) and any(
            looks_numeric(grid.cell(r, index)) for r in table.data_rows
        )
        if not TOTAL.search(words_of(label)) and (
            is_among_stages
            or _PASS.search(folded(cells[index]))
            or stages.nearest(label, 0.7)
            or stages.nearest(_REPEAT_MARK.sub("", label), 0.8)
        ):
            with table.report.at(grid.where(row, index)):
                stages.find(label or cells[index])
    passes = {index: _PASS.search(folded(cells[index])) for index in found if not stages.get(cells[index])}
    if len(passes) == len(found) and all(passes.values()):
        return dict(sorted(found.items(), key=lambda item: int((passes[item[0]] or "00")[1])))
    return found
