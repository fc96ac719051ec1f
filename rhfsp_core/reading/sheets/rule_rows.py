"""What the sheets of rules share: their rows, times of day, and the machines that a row applies to."""

from collections.abc import Sequence

from rhfsp_core.model import limits
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.workbook.values.names import folded, shown

ANY = ("all", "any", "*", "alle")


def rule_rows(table: Table | None) -> list[Row]:
    if table is None or not table.check_columns():
        return []
    if len(table.data_rows) > limits.RULE_ROWS:
        table.report.fault(
            table.grid.title, f"It has more than {limits.RULE_ROWS:,} rows.", "Keep only the rows for this plan."
        )
        return []
    if not table.data_rows and table.grid.sheet is None:
        table.report.note(table.grid.title, "It has no rows below its header.")
    return list(table)


def clock_times(row: Row, latest: int) -> tuple[int, int]:
    start, end = (row.read(column, row.table.numbers.clock_time, required=True) or 0 for column in ("from", "to"))
    for column, seconds in (("from", start), ("to", end)):
        if seconds > latest:
            row.fault(
                column,
                f"{shown(row.cell(column))} is not a time of day.",
                "Use 0:00 to 24:00; a period may run past midnight.",
            )
    return start, end


def targets_in(row: Row, plant: Plant) -> Sequence[str | None]:
    """The machines or stages that a row applies to. None stands for all."""
    cell = row.cell("machine")
    if cell is None:
        row.fault("machine", "'machine' is empty.", "Name a machine or a stage, or type all.")
    is_all = folded(cell) in ANY and not plant.places.get(cell)
    return plant.targets(None if is_all or not row.is_sound else row.read("machine", plant.target_names.find))
