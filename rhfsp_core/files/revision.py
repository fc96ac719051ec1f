"""Reading a problem again with some of its sheets replaced or edited."""

from collections.abc import Mapping, Sequence

from rhfsp_core.files.cells.grid import Grid
from rhfsp_core.files.plain import Rows, plain_sheets
from rhfsp_core.files.reader import read_sheets
from rhfsp_core.files.report import Report
from rhfsp_core.files.sheets.recognition import recognise
from rhfsp_core.model.problem import Problem


def read_plain(sheets: Mapping[str, Rows], report: Report, more: Sequence[Grid] = ()) -> Problem:
    return read_sheets([*more, *(Grid("", name, rows) for name, rows in sheets.items() if len(rows) > 1)], report)


def sheets_in(grids: Sequence[Grid], report: Report) -> set[str]:
    found = recognise(grids, Report(report.answers))
    return {*found.tables, *["Prices"] * bool(found.price_grids)}


def read_over(problem: Problem, grids: Sequence[Grid], report: Report) -> Problem:
    """The grids take the place of the problem's sheets of the same kinds."""
    replaced = sheets_in(grids, report)
    if "Tariff" in replaced:
        # Dated prices would hide the new tariff.
        replaced.add("Prices")
    return read_plain(
        {name: rows for name, rows in plain_sheets(problem).items() if name not in replaced}, report, grids
    )
