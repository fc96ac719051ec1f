"""The site's own usage, where a supplier lists it beside the prices."""

from collections.abc import Sequence
from dataclasses import replace

from rhfsp_core.model.errors import Question
from rhfsp_core.reading.columns.headers import NOT_USED, grid_key
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.series.layout import PriceLayout, find_layout
from rhfsp_core.workbook.values.names import shown
from rhfsp_core.workbook.values.units import load_unit

_USED = "the site's other load or solar"


def usage_beside_prices(grids: Sequence[Grid], matters: bool, report: Report) -> list[Grid]:
    """The grids without their prices, where the planner wants their usage. It is asked about if it `matters`."""
    found = []
    for grid in grids:
        if not (layout := find_layout(grid, report.answers)) or not (own := _meter_columns(layout)):
            continue
        labels = ", ".join(shown(layout.label(index)) for index in own)
        question = Question(f"usage:{grid_key(grid)}", f"What is {labels} in {grid.title}?", (_USED, NOT_USED))
        answer = report.answers.get(question.key)
        remedy = "Say whether it is other load or solar. Other load must leave out the planned machines."
        if answer == _USED:
            found.append(_without(grid, {*layout.value_columns} - {*own}))
        elif answer != NOT_USED and matters:
            report.fault(
                grid.title, f"Beside its prices it has {labels}, which may matter to the plan.", remedy, question
            )
        elif answer != NOT_USED:
            report.note(grid.title, f"It was read as Prices. Not used: {labels}.", remedy, question)
    return found


def _meter_columns(layout: PriceLayout) -> list[int]:
    """A market's volumes are in MW or MWh. A column in smaller units is likely the site's own."""
    others = (index for index in layout.value_columns if index not in layout.price_columns)
    return [index for index in others if (unit := load_unit(layout.label(index))) and unit.factor <= 1]


def _without(grid: Grid, columns: set[int]) -> Grid:
    """It has a title of its own, so that what is said of its columns does not replace what is said of the prices."""
    rows = [[None if index in columns else cell for index, cell in enumerate(row)] for row in grid.rows]
    return replace(grid, file=f"{grid.file} (usage)", rows=rows, locate=grid.where, caveats=())
