"""Jobs, in their three layouts, and Routes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from rhfsp_core.model import limits
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import AllowedMachines, Job, Machine, Route, Step, StepStatus
from rhfsp_core.reading.cells.grid import Cell
from rhfsp_core.reading.cells.moments import MomentReader
from rhfsp_core.reading.cells.names import KnownNames, folded, name_of, shown
from rhfsp_core.reading.cells.numbers import tidy, within
from rhfsp_core.reading.cells.units import HOURS
from rhfsp_core.reading.faults_and_notes import UnreadableError
from rhfsp_core.reading.sheets.step_rules import check_batch_room, checked_waits, read_step_rules, step_number
from rhfsp_core.reading.sheets.table import BLANKS, Row, Table
from rhfsp_core.reading.sheets.vocabulary import ORDERS, WIDE_JOBS
from rhfsp_core.reading.sheets.wide import stage_columns


@dataclass
class _Group:
    """The rows of one job or route."""

    name: str
    first_row: Row
    steps: list[tuple[Step, float]] = field(default_factory=list)
    """Each with its hours per unit."""
    rows_by_step: dict[int, Row] = field(default_factory=dict)
    """Also of steps that are skipped."""
    facts: dict[str, Any] = field(default_factory=dict)

    def in_order(self) -> list[tuple[Step, float]]:
        return sorted(self.steps, key=lambda pair: pair[0].number)


class JobReader:
    def __init__(
        self, machines: Sequence[Machine], machine_names: KnownNames, stages: KnownNames, moments: MomentReader
    ) -> None:
        self._stage_of = {machine.name: machine.stage for machine in machines}
        self._machines, self._stages, self._moments = machine_names, stages, moments
        self._families: dict[str, str] = {}
        self._plant = machines
        self._route_rows: dict[str, dict[int, Row]] = {}
        self.progress: list[tuple[StepStatus, str]] = []
        """What each `next_step` says, with its cell."""

    def routes(self, table: Table) -> tuple[Route, ...]:
        if not table.check_columns():
            return ()
        groups = self._grouped_steps(table, "route", lambda *_: None)
        self._route_rows = {group.name: group.rows_by_step for group in groups}
        ordered = ((group.name, group.in_order()) for group in groups)
        return tuple(
            Route(name, tuple(step for step, _ in steps), tuple(hours for _, hours in steps))
            for name, steps in ordered
            if steps
        )

    def jobs(self, table: Table, routes: Sequence[Route] | None) -> tuple[Job, ...]:
        """`routes` is None where there is no Routes sheet."""
        faults_before = len(table.report.faults)
        if table.sheet is WIDE_JOBS:
            groups = self._wide(table)
        elif not table.check_columns():
            return ()
        elif table.sheet is ORDERS:
            groups = self._orders(table, routes)
        else:
            _require_few_enough(table, len(table.data_rows))
            groups = self._grouped_steps(table, "job", self._read_facts)
        if len(table.report.faults) == faults_before:
            for group in (group for group in groups if not group.steps):
                table.report.note(group.first_row.where(), f"Job {shown(group.name)} has no hours, and was left out.")
            if not any(group.steps for group in groups):
                table.report.fault(
                    table.grid.title, "There are no jobs with hours.", "Add a row for each step of each job."
                )
        jobs = [(self._job(group), group.first_row) for group in groups if group.steps]
        check_batch_room(jobs, self._plant)
        return tuple(job for job, _ in jobs)

    def _job(self, group: _Group) -> Job:
        next_step, row = group.facts.pop("next_step", None), group.first_row
        job = Job(group.name, tuple(step for step, _ in group.in_order()), **group.facts)
        if next_step is None:
            return job
        numbers = [step.number for step in job.steps]
        if next_step not in {*numbers, *group.rows_by_step, numbers[-1] + 1}:
            what = f"Job {shown(job.name)} has no step {next_step}."
            row.fault("next_step", what, f"Its steps are numbered from {numbers[0]} to {numbers[-1]}.")
        elif done := [number for number in numbers if number < next_step]:
            self.progress.append((StepStatus(job.name, done[-1], "done"), row.where("next_step")))
        return job

    def _family(self, cell: Cell) -> str:
        return self._families.setdefault(folded(cell), name_of(cell))

    def _grouped_steps(self, table: Table, column: str, read_more: Callable[[Row, _Group], None]) -> list[_Group]:
        groups: dict[str, _Group] = {}
        name = None
        for row in table:
            # A name may stand on the first row of its group only.
            name = row.name(column, required=True) if name is None or row.cell(column) is not None else name
            group = groups.setdefault(folded(name), _Group(name, row)) if name else _Group("", row)
            if name and name != group.name:
                table.report.note(row.where(column), f"{shown(name)} was taken to be {shown(group.name)}.")
            self._read_step(row, group)
            read_more(row, group)
        for group in groups.values():
            steps = checked_waits([step for step, _ in group.in_order()], group.rows_by_step)
            group.steps = [(step, per_unit) for step, (_, per_unit) in zip(steps, group.in_order(), strict=True)]
        return list(groups.values())

    def _read_step(self, row: Row, group: _Group) -> None:
        has_numbers = "step" in row.table.columns
        number = row.read("step", partial(step_number, row), required=True) if has_numbers else len(group.steps) + 1
        stage = row.read("stage", self._stages.find, required=True)
        allowed = row.read("machines", partial(self._allowed_machines, row, stage)) or ()
        has_own_hours = bool(allowed) and all(hours for _, hours in allowed)
        per_unit = row.number("hours_per_unit", 0, limits.HORIZON_HOURS)
        hours = row.number(
            "hours", 0, limits.HORIZON_HOURS, required=row.cell("hours_per_unit") is None and not has_own_hours
        )
        if hours is None and per_unit is None and has_own_hours:
            hours = min(hours for _, hours in allowed if hours)
        rules = read_step_rules(row, self._family)
        if not has_numbers and number is not None:
            group.rows_by_step[number] = row
        if number is not None and (twin := group.rows_by_step.setdefault(number, row)) is not row:
            row.fault(
                "step",
                f"Step {number} of {shown(group.name)} is also in row {twin.index + 1}.",
                "Renumber or delete one.",
            )
        elif number is not None and stage and (hours or per_unit):
            group.steps.append((Step(number, stage, hours or 0.0, allowed, **rules), per_unit or 0.0))
        elif row.is_sound and (rules["min_wait"] or rules["max_wait"] is not None):
            row.table.report.note(row.where(), "This step has no hours, so it is skipped and its waits are not used.")

    def _allowed_machines(self, row: Row, stage: str | None, cell: Cell) -> AllowedMachines:
        text = name_of(cell) if not isinstance(cell, str) else cell
        if folded(text) in ("all", "any", "*") and not self._machines.get(text):
            return ()
        if self._machines.get(text):
            return (self._allowed_machine(row, stage, text),)
        parts = (part.strip() for part in text.split(";" if ";" in text or "=" in text else ","))
        return tuple(dict(self._allowed_machine(row, stage, part) for part in parts if part).items())

    def _allowed_machine(self, row: Row, stage: str | None, text: str) -> tuple[str, float | None]:
        """From "M1" or "M1=2.5"."""
        name, _, hours = (text, "", "") if self._machines.get(text) or "=" not in text else text.rpartition("=")
        machine = self._machines.find(name.strip())
        if stage and self._stage_of.get(machine, stage) != stage:
            what = f"{shown(machine)} belongs to stage {shown(self._stage_of[machine])}, not {shown(stage)}."
            raise UnreadableError(what, "Name machines of this step's stage.")
        if not hours.strip():
            return machine, None
        factor = row.table.factor("hours") if "hours" in row.table.columns else 1.0
        return machine, within(row.table.numbers.hours(hours.strip(), factor), 0.0001, limits.HORIZON_HOURS, "hours")

    def _read_facts(self, row: Row, group: _Group) -> None:
        def moment(column: str, cell: Cell) -> int:
            return self._moments.moment(cell, row.table.numbers, row.table.factor(column), end_of_day=column == "due")

        facts = {
            "release": row.read("release", partial(moment, "release")),
            "due": row.read("due", partial(moment, "due")),
            "family": row.read("family", self._family),
            "lateness_weight": row.number("lateness_weight", 0, limits.LATENESS_WEIGHT),
            "batch_places": row.number("batch_places", 0.001, limits.QUANTITY),
            "next_step": row.read("next_step", partial(step_number, row)),
        }
        for column, value in facts.items():
            if value is not None and group.facts.setdefault(column, value) != value:
                row.fault(
                    column,
                    f"Job {shown(group.name)} has another '{column}' on an earlier row.",
                    "Make them agree, or fill in only one.",
                )

    def _one_per_row(self, table: Table) -> list[_Group]:
        groups: dict[str, _Group] = {}
        for row in table:
            if name := row.name("job", required=True):
                if (first := groups.setdefault(folded(name), _Group(name, row)).first_row) is row:
                    self._read_facts(row, groups[folded(name)])
                else:
                    row.fault("job", f"Job {shown(name)} is also in row {first.index + 1}.", "Rename or delete one.")
        return list(groups.values())

    def _wide(self, table: Table) -> list[_Group]:
        columns = stage_columns(table, self._stages)
        if not table.check_columns(frozenset(columns)):
            return []
        groups, count = self._one_per_row(table), 0
        for group in groups:
            for index, stage in columns.items():
                if (cell := table.grid.cell(group.first_row.index, index)) not in BLANKS:
                    with table.report.at(table.grid.where(group.first_row.index, index)):
                        if hours := within(
                            table.numbers.hours(cell, table.factor_at(index, HOURS)), 0, limits.HORIZON_HOURS, "hours"
                        ):
                            group.steps.append((Step(len(group.steps) + 1, stage, hours), 0.0))
            _require_few_enough(table, count := count + len(group.steps))
        return groups

    def _orders(self, table: Table, routes: Sequence[Route] | None) -> list[_Group]:
        if not routes:
            if routes is None or not table.report.faults:
                table.report.fault(
                    table.grid.title,
                    "The orders name routes, but there are none.",
                    "Add a Routes sheet with route, step, stage and hours.",
                )
            return []
        by_name = {route.name: route for route in routes}
        names, groups, count = KnownNames(by_name, "route", "Routes"), self._one_per_row(table), 0
        for group in groups:
            row = group.first_row
            route = by_name.get(row.read("route", names.find, required=True) or "")
            quantity = row.number("quantity", 0, limits.QUANTITY, required=bool(route and any(route.hours_per_unit)))
            if route and quantity != 0:
                group.facts |= {"route": route.name, "quantity": quantity}
                group.rows_by_step = self._route_rows[route.name]
                for step, per_unit in zip(route.steps, route.hours_per_unit, strict=True):
                    group.steps.append((replace(step, hours=tidy(step.hours + per_unit * (quantity or 0))), 0.0))
                _require_few_enough(table, count := count + len(group.steps))
        return groups


def _require_few_enough(table: Table, operations: int) -> None:
    if operations > limits.OPERATIONS:
        raise InputError.at(
            table.grid.title, f"There are more than {limits.OPERATIONS:,} operations.", "Plan fewer jobs at a time."
        )
