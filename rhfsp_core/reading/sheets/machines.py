"""Machines."""

from typing import Any

from rhfsp_core.model import limits
from rhfsp_core.model.problem import Machine
from rhfsp_core.reading.cells.grid import Cell
from rhfsp_core.reading.cells.names import folded, shown, words_of
from rhfsp_core.reading.faults_and_notes import UnreadableError
from rhfsp_core.reading.sheets.table import Row, Table

_YES = {"yes", "y", "true", "1", "1 0", "x", "ja", "j", "wahr", "oui", "si", "是"}
_NO = {"no", "n", "false", "0", "0 0", "nein", "falsch", "non", "否"}


def read_machines(table: Table) -> tuple[Machine, ...]:
    """A machine with a bad number is still returned, so that its name raises no further faults."""
    if not table.check_columns():
        return ()
    if not 1 <= len(table.data_rows) <= limits.MACHINES:
        table.report.fault(
            table.grid.title,
            f"There are {len(table.data_rows):,} machines.",
            f"List from 1 to {limits.MACHINES:,}, one per row.",
        )
        return ()
    machines: list[Machine] = []
    first_rows: dict[str, int] = {}
    stages: dict[str, str] = {}
    for row in table:
        name, stage = row.name("machine", required=True), row.name("stage", required=True)
        speed = row.number("speed", limits.SLOWEST_SPEED, limits.FASTEST_SPEED)
        power = row.number("power_kw", 0, limits.POWER_KW, required=True)
        idle = row.number("idle_kw", 0, limits.POWER_KW)
        can_pause = row.read("can_pause", yes_or_no)
        more = {"batch_capacity": row.number("batch_capacity", 0.001, limits.QUANTITY), **_switching_off(row)}
        if row.cell("speed") is None and "speed" in table.columns:
            table.report.note(row.where("speed"), "The speed is empty, so it is 1.")
        if power is not None and idle and idle > power:
            table.report.note(
                row.where("idle_kw"), "The machine draws more when idle than when working.", "Check the two columns."
            )
        if name and (first := first_rows.setdefault(folded(name), row.index)) != row.index:
            row.fault(
                "machine", f"Machine {shown(name)} is also in row {first + 1}.", "Give each machine its own name."
            )
        elif name and stage:
            machines.append(
                Machine(
                    name,
                    stages.setdefault(folded(stage), stage),
                    speed or 1.0,
                    power or 0.0,
                    idle or 0.0,
                    bool(can_pause),
                    **more,
                )
            )
    return tuple(machines)


def _switching_off(row: Row) -> dict[str, Any]:
    off_after, warm_up = (row.number(column, 0, limits.HORIZON_HOURS) for column in ("off_after", "warm_up"))
    if warm_up and off_after is None and row.is_sound:
        what = "The machine warms up, but is never switched off."
        row.fault("warm_up", what, "Give 'off_after' too, or leave 'warm_up' empty.")
    elif warm_up and off_after is not None and warm_up > off_after:
        what = f"Warming up takes longer than the {off_after:g} hours of 'off_after'."
        row.fault("warm_up", what, "Make 'off_after' at least as long.")
    warm_up_kw = row.number("warm_up_kw", 0, limits.POWER_KW)
    return {"off_after": off_after, "warm_up": warm_up or 0.0, "warm_up_kw": warm_up_kw}


def yes_or_no(cell: Cell) -> bool:
    if words_of(cell) not in _YES | _NO:
        raise UnreadableError(f"{shown(cell)} is neither yes nor no.", "Type yes or no.")
    return words_of(cell) in _YES
