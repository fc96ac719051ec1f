"""Which of the sheets that come with fresh files may replace those of a known plan."""

from collections.abc import Container, Sequence

from rhfsp_core.model.problem import Problem
from rhfsp_core.model.routes import materials_used
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.recognition.matching import recognise
from rhfsp_core.workbook.vocabulary.of_erp import PURCHASES, STOCK

_TAKEN = {"Jobs", "Orders", "Routes", "Prices", "Tariff", "Forecast", "Carbon", "Downtime"}
_TAKEN |= {"Absence", "Upkeep", "Materials"}


def usable_grids(grids: Sequence[Grid], report: Report, taken: Container[str] = _TAKEN) -> list[Grid]:
    """The plant itself stays as it is, or an old workbook would undo what has been entered since."""
    found = recognise(grids, Report(report.answers))
    others = {name: match.source for name, match in found.tables.items() if name not in taken}
    if others:
        report.note(grids[0].file, f"Not used here: {', '.join(others)}.", "Change those on the Data page.")
    unwanted = [*others.values(), *(match.source for match in found.changeovers)]
    return [grid for grid in grids if grid not in unwanted]


def supply_lists(problem: Problem, grids: Sequence[Grid], report: Report) -> dict[Grid, bool]:
    """By each stock list or list of purchase orders from an ERP: whether it is the stock."""
    found = recognise(grids, Report(report.answers), materials_used(problem)).material_lists
    return {match.source: match.header.sheet is STOCK for match in found if match.header.sheet in (STOCK, PURCHASES)}
