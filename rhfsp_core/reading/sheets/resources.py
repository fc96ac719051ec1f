"""Crews, Tooling, Absence, Upkeep and Materials. Each reader returns its records, each with the row that gave it."""

from rhfsp_core.model import limits
from rhfsp_core.model.problem import Absence, CrewRow, Delivery, Tool, UpkeepTask
from rhfsp_core.reading.columns.row_filters import EQUIPMENT, leave_out_rows
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.bill.windows import with_windows
from rhfsp_core.reading.sheets.declared import CellReader
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.reading.sheets.rule_rows import rule_rows, targets_in
from rhfsp_core.workbook.values.lists import listable_name
from rhfsp_core.workbook.values.names import KnownNames, folded, shown
from rhfsp_core.workbook.vocabulary import ABSENCE, CREWS, MATERIALS, TOOLING, UPKEEP, Kind


def read_pools(
    crew_table: Table | None, tool_table: Table | None, cells: CellReader
) -> tuple[list[tuple[CrewRow, Row]], list[tuple[Tool, Row]]]:
    """Also tells `cells` their names. The name of a faulty row counts, so that it raises no further faults."""
    firsts: dict[str, tuple[str, Row]] = {}
    crews, tools = [], []
    figures = [column for column in CREWS.columns if column.kind is Kind.NUMBER]
    for row, windows in with_windows(rule_rows(crew_table), cells.moments.clock):
        name, facts = row.read("name", listable_name, required=True), cells.fields(row, figures)
        if name:
            name = firsts.setdefault(folded(name), (name, row))[0]
            crews += [(CrewRow(name, **window._asdict(), **facts), row) for window in windows if row.is_sound]
    for row in _tool_rows(tool_table):
        name, count = (
            row.read("name", listable_name, required=True),
            cells.fields(row, TOOLING.columns[1:]).get("count"),
        )
        if name and (first := firsts.setdefault(folded(name), (name, row))[1]) is not row:
            is_tool = first.table is row.table
            remedy = (
                "Keep one row, with the count of all." if is_tool else "Give the crew and the tool different names."
            )
            row.fault("name", f"{shown(name)} is also in {first.where('name')}.", remedy)
        elif name and row.is_sound:
            count = 0.0 if row.index in row.table.left_out else 1.0 if count is None else count
            tools.append((Tool(name, count), row))
    tables = [table for table in (crew_table, tool_table) if table and (table.data_rows or table.header.missing)]
    if len(firsts) > limits.POOLS:
        what = f"There are {len(firsts):,} crews and tools, and at most {limits.POOLS:,} can be planned."
        tables[-1].report.fault(tables[-1].grid.title, what, "Keep only those that this plan needs.")
    if tables:
        is_whole = not any(table.header.missing for table in tables)
        names = [name for name, _ in firsts.values() if is_whole]
        cells.pools = KnownNames(names, "crew or tool", "Crews or Tooling")
    return crews, tools


def _tool_rows(table: Table | None) -> list[Row]:
    """A tool that is out of use by its status keeps its name, so that an order which needs it is told why."""
    if table:
        leave_out_rows(table, EQUIPMENT, "name")
    rows = rule_rows(table)
    return table.all_rows if table and (rows or table.left_out) and not table.header.missing else []


def read_absences(table: Table | None, cells: CellReader) -> list[tuple[Absence, Row]]:
    absences = []
    for row in rule_rows(table):
        name, facts = row.read("name", cells.pool, required=True), cells.fields(row, ABSENCE.columns[1:])
        if row.is_sound and facts["end"] <= facts["start"]:
            row.fault("to", "The absence does not end after it starts.", "Correct 'from' or 'to'.")
        if name and row.is_sound:
            absences.append((Absence(name, **facts), row))
    return absences


def read_upkeep(table: Table | None, plant: Plant, cells: CellReader) -> list[tuple[UpkeepTask, Row]]:
    tasks: dict[tuple[str, str], tuple[UpkeepTask, Row]] = {}
    columns = [column for column in UPKEEP.columns if column.kind is not Kind.TARGET]
    for row in rule_rows(table):
        targets, facts = targets_in(row, plant), cells.fields(row, columns)
        facts.setdefault("start", 0)
        # A machine's own name comes first, since a stage may be named after one of its machines.
        named = [name for name in targets if name in plant.stage_of]
        machines = named or [each.name for each in plant.machines if any(map(each.is_named_by, targets))]
        for machine in machines if row.is_sound else ():
            task = UpkeepTask(machine=machine, **facts)
            first = tasks.setdefault((folded(task.name), machine), (task, row))[1]
            if first is not row:
                what = f"{shown(task.name)} on {shown(machine)} is also in row {first.index + 1}."
                row.fault("name", what, "Give each task of a machine its own name.")
                break
        if len(tasks) > limits.RULE_ROWS:
            row.fault("machine", f"There are more than {limits.RULE_ROWS:,} tasks.", "Keep only those for this plan.")
            break
    return list(tasks.values())


def read_materials(table: Table | None, cells: CellReader) -> list[tuple[Delivery, Row]]:
    deliveries = []
    for row in rule_rows(table):
        name, facts = row.read("material", cells.material, required=True), cells.fields(row, MATERIALS.columns[1:])
        if name and row.is_sound:
            deliveries.append((Delivery(name, **facts), row))
    return deliveries
