"""Machines: a row for each, or for each work centre with a count."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import permutations
from typing import Any

from rhfsp_core.model import limits
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.problem import Downtime, Machine, Shift, Step
from rhfsp_core.reading.columns.row_filters import EQUIPMENT, leave_out_rows
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.declared import CellReader
from rhfsp_core.reading.sheets.machine_hours import SHIFT_COLUMNS, downtime_in, find_working_hours, shifts_in
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import KnownNames, folded, shown
from rhfsp_core.workbook.values.numbers import tidy, within
from rhfsp_core.workbook.vocabulary import MACHINES

_EFFICIENCIES = (0.05, 5)
"""As factors. Beyond these, a column is in per cent."""
_FACTS = [column for column in MACHINES.columns if column.name not in ("machine", "stage")]


@dataclass
class Plant:
    """The machines, and the names by which other sheets may call them."""

    machines: list[Machine] = field(default_factory=list)
    members: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The machines of each name: one, or as many as its row counts."""
    setup_hours: dict[str, float] = field(default_factory=dict)
    """Each stage's setup is added to all its steps."""
    cavities: dict[str, float] = field(default_factory=dict)
    """By machine: the pieces that one of its cycles makes."""
    rows: dict[str, list[Row]] = field(default_factory=dict)
    """By machine: its row, and its row in a second table."""
    retired: dict[str, Machine] = field(default_factory=dict)
    """Those that are out of service. Other sheets may still name them, but they are not among `machines`."""
    shifts: list[Shift] = field(default_factory=list)
    downtime: list[Downtime] = field(default_factory=list)
    """Like `shifts`, it is what the machines' own rows say."""

    @cached_property
    def stage_of(self) -> dict[str, str]:
        return {machine.name: machine.stage for machine in (*self.machines, *self.retired.values())}

    @cached_property
    def speed_of(self) -> dict[str, float]:
        return {machine.name: machine.speed for machine in (*self.machines, *self.retired.values())}

    @cached_property
    def stages(self) -> KnownNames:
        return KnownNames(self.stage_of.values(), "stage", "Machines")

    @cached_property
    def machine_names(self) -> KnownNames:
        return KnownNames(self.members, "machine", "Machines")

    @cached_property
    def places(self) -> KnownNames:
        return KnownNames([*self.members, *self.stage_of.values()], "stage", "Machines")

    @cached_property
    def target_names(self) -> KnownNames:
        return KnownNames([*self.stage_of.values(), *self.members], "machine or stage", "Machines")

    def all_of(self, stage: str) -> list[tuple[str, None]]:
        return [(name, None) for name in self._by_stage.get(stage, ())]

    @cached_property
    def _by_stage(self) -> dict[str, list[str]]:
        names: dict[str, list[str]] = {}
        for machine in self.machines:
            names.setdefault(machine.stage, []).append(machine.name)
        return names

    def targets(self, name: str | None) -> Sequence[str | None]:
        """What a rule for this name applies to: the name of a row with a count is neither a stage nor a machine."""
        if name in self.members and not self.stages.get(name):
            return [each for each in self.members[name] if each not in self.retired]
        return [name] if name is None or not self.retired or self.all_of(name) else []

    def in_service(self, step: Step) -> Step | None:
        """The step without its machines that are out of service. None if it has no other."""
        if not self.retired:
            return step
        allowed = tuple(pair for pair in step.machines if pair[0] not in self.retired)
        if step.machines and not allowed:
            return None
        stage = self.stage_of.get(allowed[0][0], step.stage) if allowed else step.stage
        return (
            replace(step, stage=stage, machines=allowed)
            if self.all_of(stage) or stage not in self.stage_of.values()
            else None
        )

    def place(self, cell: Cell) -> tuple[str, tuple[str, ...]]:
        """The stage that a cell names; or the machines that it names, with their stage."""
        name = self.places.find(cell)
        if self.stages.get(name) or name not in self.members:
            return name, ()
        return self.stage_of[self.members[name][0]], self.members[name]


class _Joined:
    """A machine's row, and its row in a second table that has the columns which the first lacks."""

    def __init__(self, row: Row, other: Row | None) -> None:
        self._row, self._other = row, other
        self.rows = [row, other] if other else [row]

    def having(self, column: str) -> Row:
        return self._other if self._other and column not in self._row.table.columns else self._row

    def number(self, column: str) -> float | None:
        return self.having(column).number(column)


def read_machines(table: Table, details: Table | None, cells: CellReader) -> Plant:
    """A machine with a bad number is still returned, so that its name raises no further faults."""
    plant, tables = Plant(), [table, *filter(None, [details])]
    for each in tables:
        leave_out_rows(each, EQUIPMENT, "machine", "stage")
        find_working_hours(each)
    if not all([each.check_columns() for each in tables]):  # noqa: C419  Each reports its own.
        return plant
    if not 1 <= len(table.data_rows) <= limits.MACHINES:
        remedy = f"List from 1 to {limits.MACHINES:,}, one per row."
        table.report.fault(table.grid.title, f"There are {len(table.data_rows):,} machines.", remedy)
        return plant
    more = details.all_rows if details else []
    others = {folded(row.cell(key)): row for row in more for key in ("stage", "machine") if row.cell(key)}
    per_cent = any(_is_in_per_cent(each) for each in tables)
    first_rows: dict[str, int] = {}
    stages: dict[str, str] = {}
    retired: list[Machine] = []
    for row, *further in _rows_by_machine(table):
        name = row.name("machine" if "machine" in table.columns else "stage", required=True)
        stage = row.name("stage", required=True) if table.columns.keys() >= {"machine", "stage"} else name
        other = others.get(folded(name)) or others.get(folded(stage))
        joined = _Joined(row, other)
        down, back = downtime_in(joined.having("down_until"), cells.moments)
        # A machine that is down until a known moment is planned from then on.
        standings = {each.table.left_out.get(each.index) for each in joined.rows} - {None, *["down"] * (back > 0)}
        if standings:
            retired += [Machine(name, stage, 1.0, 0.0)] if name and stage else []
            continue
        if details and name and not other and "power_kw" not in table.columns:
            row.fault("machine", f"{shown(name)} has no row in {details.grid.title}.", "Add it there.")
            continue
        facts, names = _facts(joined, per_cent, cells), _counted(name or "", joined)
        if not name or not stage:
            continue
        stage = stages.setdefault(folded(stage), stage)
        taken = (each for each in (name, *names) if first_rows.setdefault(folded(each), row.index) != row.index)
        if twin := next(taken, None):
            what = f"Machine {shown(twin)} is also in row {first_rows[folded(twin)] + 1}."
            row.fault("machine" if "machine" in table.columns else "stage", what, "Give each machine its own name.")
        elif len(plant.machines) + len(names) > limits.MACHINES:
            joined.having("count").fault("count", f"There are more than {limits.MACHINES:,} machines.", "Count fewer.")
            break
        elif names:
            plant.machines += [Machine(each, stage, **facts) for each in names]
            plant.members |= {each: (each,) for each in names} | {name: tuple(names)}
            plant.rows |= dict.fromkeys(names, joined.rows)
            plant.cavities |= dict.fromkeys(names, count) if (count := joined.number("cavities")) else {}
            _add_setup(plant, stage, joined)
            shifts = shifts_in([row, *further], cells.moments.clock) or shifts_in(joined.rows[1:], cells.moments.clock)
            plant.shifts += [replace(shift, target=each) for each in names for shift in shifts]
            plant.downtime += [Downtime(each, down, back) for each in names if back > 0]
    for machine in (machine for machine in retired if folded(machine.name) not in first_rows):
        plant.retired[machine.name] = replace(machine, stage=stages.setdefault(folded(machine.stage), machine.stage))
        plant.members[machine.name] = (machine.name,)
    return plant


def _rows_by_machine(table: Table) -> list[list[Row]]:
    """A machine's further shifts may follow on rows of their own, which leave its name out or repeat it."""
    key = "machine" if "machine" in table.columns else "stage"
    groups: list[list[Row]] = []
    for row in table.all_rows:
        has_shift = any(row.cell(column) is not None for column in SHIFT_COLUMNS)
        first = groups[-1][0] if groups and has_shift else None
        own = [name for name in table.columns if name not in (*SHIFT_COLUMNS, "working_days")]
        if first and all(row.cell(name) in (None, first.cell(name)) for name in (key, *own)):
            groups[-1].append(row)
        else:
            groups.append([row])
    return groups


def _counted(name: str, joined: _Joined) -> Sequence[str]:
    row, count = joined.having("count"), joined.number("count")
    if count is not None and not count.is_integer():
        row.fault("count", f"{count:g} is not a whole number of machines.", "Give part of a machine as its efficiency.")
    elif count == 0:
        row.table.report.note(row.where("count"), f"{shown(name)} has no machines, and was left out.")
    return [name] if count in (None, 1) else [f"{name} {number + 1}" for number in range(round(count or 0))]


def _facts(joined: _Joined, per_cent: bool, cells: CellReader) -> dict[str, Any]:
    """The values of the fields of `Machine`, but for its name and stage."""
    facts: dict[str, Any] = {"speed": 1.0, "power_kw": 0.0}
    for column in _FACTS:
        facts |= cells.fields(joined.having(column.name), [column])
    efficiency = (row := joined.having("efficiency")).read("efficiency", partial(_efficiency, row, per_cent))
    if (row := joined.having("speed")).cell("speed") is None and "speed" in row.table.columns:
        row.table.report.note(row.where("speed"), "The speed is empty, so it is 1.")
    if joined.having("power_kw").is_sound and facts.get("idle_kw", 0) > facts["power_kw"]:
        what = "The machine draws more when idle than when working."
        row.table.report.note(joined.having("idle_kw").where("idle_kw"), what, "Check the two columns.")
    _check_switching_off(joined.having("warm_up"), facts.get("off_after"), facts.get("warm_up"))
    for given, needed in permutations(("hours_between_failures", "repair_hours")):
        if given in facts and needed not in facts and all(row.is_sound for row in joined.rows):
            joined.having(given).fault(given, f"'{given}' means nothing without '{needed}'.", "Give both, or neither.")
    speed = tidy(facts["speed"] * (efficiency or 1.0))
    return facts | {"speed": min(max(speed, limits.SLOWEST_SPEED), limits.FASTEST_SPEED)}


def _is_in_per_cent(table: Table) -> bool:
    """Not by its header, since Excel stores a cell that shows 80% as 0.8."""
    for cell in {row.cell("efficiency") for row in table}:
        with suppress(UnreadableError):
            if table.numbers.number(cell) > _EFFICIENCIES[1]:
                return True
    return False


def _efficiency(row: Row, per_cent: bool, cell: Cell) -> float:
    has_sign = isinstance(cell, str) and folded(cell).endswith("%")
    number = row.table.numbers.number(folded(cell)[:-1].strip() if has_sign else cell)
    scale = 100 if has_sign or per_cent else 1
    return within(number, _EFFICIENCIES[0] * scale, _EFFICIENCIES[1] * scale, "efficiency") / scale


def _add_setup(plant: Plant, stage: str, joined: _Joined) -> None:
    hours = joined.number("setup_hours") or 0.0
    if plant.setup_hours.setdefault(stage, hours) != hours:
        what = f"Another machine of stage {shown(stage)} has another setup time."
        joined.having("setup_hours").fault("setup_hours", what, "Make them agree, or give them in Changeovers.")


def _check_switching_off(row: Row, off_after: float | None, warm_up: float | None) -> None:
    if warm_up and off_after is None and row.is_sound:
        what = "The machine warms up, but is never switched off."
        row.fault("warm_up", what, "Give 'off_after' too, or leave 'warm_up' empty.")
    elif warm_up and off_after is not None and warm_up > off_after:
        what = f"Warming up takes longer than the {off_after:g} hours of 'off_after'."
        row.fault("warm_up", what, "Make 'off_after' at least as long.")
