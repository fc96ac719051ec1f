"""The rows of a job or a route as its steps, whether they run down the table or across it."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from rhfsp_core.model import limits
from rhfsp_core.model.errors import InputError, Question, UnreadableError
from rhfsp_core.model.problem import AllowedMachines, Step
from rhfsp_core.model.routes import summed, with_links
from rhfsp_core.reading.columns.headers import BLANKS, Rank
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.declared import CellReader, step_label, step_number
from rhfsp_core.reading.sheets.jobs.groups import Group, Way
from rhfsp_core.reading.sheets.jobs.step_rules import checked_waits
from rhfsp_core.reading.sheets.jobs.step_times import (
    Time,
    note_setup_alone,
    require_time,
    setup_in,
    time_at,
    time_cells,
    time_in,
)
from rhfsp_core.reading.sheets.jobs.wide import rule_columns, stage_columns, visits_column, visits_in
from rhfsp_core.reading.sheets.jobs.yields import allow_for_scrap, by_cavities
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import folded, name_of, shown
from rhfsp_core.workbook.values.numbers import tidy, within
from rhfsp_core.workbook.vocabulary import LINKS, STEP_RULES

ALTERNATIVES, IN_TURN = "alternative machines for one step", "steps one after another"


class StepReader:
    def __init__(self, plant: Plant, cells: CellReader) -> None:
        self._plant, self._cells = plant, cells
        self._is_wide = False
        self._own_rules: dict[int, Table] = {}
        self._columns: dict[int, str] = {}
        self._visits: int | None = None
        self.may_follow_others = False
        """Whether a list of orders has a column `after`."""
        self.counts_cavities = False
        """Whether the machines' cavities count. They do unless the orders have their own."""

    def check_columns(self, table: Table, has_quantities: bool) -> bool:
        """Settle a table's columns, and return whether its rows can be read."""
        self._is_wide = "stage" not in {column.name for column in table.sheet.columns}
        self._own_rules = rule_columns(table, self._plant.places) if self._is_wide else {}
        self._visits = visits_column(table, self._plant.places) if self._is_wide else None
        self._columns = stage_columns(table, self._plant.places) if self._is_wide else {}
        if not table.check_columns(has_quantities):
            return False
        require_few_enough(table, len(table.data_rows) - len(table.left_out))
        return True

    def read(self, groups: Iterable[Group]) -> None:
        """Give each group its steps. Its rows are those of the table that was checked last."""
        count = 0
        for group in (group for group in groups if group.rows):
            rows = [row for row in group.rows if row.index not in row.table.left_out or self._is_plannable(row)]
            _scale_step_numbers(group)
            if self._is_wide:
                ways = [way for row in rows for way in self._ways_across(row, self._in_turn(row), self._own_rules)]
            else:
                ways = [way for row in rows if (way := self._way(row))]
            self._add_steps(group, ways, self._is_wide)
            if self.counts_cavities:
                group.steps = [
                    (step, [each for way in ways for each in by_cavities(way, self._plant)])
                    for step, ways in group.steps
                ]
            allow_for_scrap(group)
            count += len(group.steps)
            require_few_enough(group.rows[0].table, count)

    def sized(self, step: Step, ways: list[Way], quantity: float | None, share: float = 1.0) -> Step:
        """The step of an order for so many pieces. Of a time for the whole order, `share` is still to do."""

        def hours(way: Way) -> float:
            if share == 1 or way.time.per_unit:
                return way.time.hours(quantity)
            setup = setup_in(way.row) + self._plant.setup_hours.get(way.stage, 0)
            return tidy(setup + (way.time.fixed - setup) * share)

        if len(ways) == 1 and share == 1:
            return replace(step, hours=hours(ways[0]))
        # While Machines has faults of its own, no machine is known.
        speeds = self._plant.speed_of
        is_alike = len({way.time for way in ways}) == 1
        machines = {
            name: tidy(own * share) if own else None if is_alike else tidy(hours(way) / speeds.get(name, 1))
            for way in ways
            for name, own in way.machines or self._plant.all_of(way.stage) * (len(ways) > 1)
        }
        return replace(step, hours=min(map(hours, ways)), machines=tuple(machines.items()))

    def for_no_pieces(self, group: Group) -> list[Step]:
        """What each of a group's steps takes however few the pieces are."""
        steps = (self.sized(step, ways, 0) for step, ways in group.steps)
        return [self._plant.in_service(step) or step for step in steps]

    def _is_plannable(self, row: Row) -> bool:
        """A step that is done is kept for the record, unless that would take a time or a machine that is not there."""
        places = [row.cell(column) for column in ("stage", "machines") if row.cell(column) is not None]
        has_time = any(row.cell_at(index) not in BLANKS for index in time_cells(row.table))
        return has_time and bool(places or self._is_wide) and all(map(self._plant.places.get, places))

    def _way(self, row: Row) -> Way | None:
        number = row.read("step", partial(step_number, row), required="step" in row.table.columns)
        needs_stage = "stage" in row.table.columns and row.cell("machines") is None
        stage, members = row.read("stage", self._plant.place, required=needs_stage) or (None, ())
        allowed = row.read("machines", partial(self._allowed_machines, row, stage), "stage" not in row.table.columns)
        allowed = allowed or tuple((name, None) for name in members)
        if not stage and row.is_sound and not allowed:
            row.fault("machines", "The step names neither a stage nor a machine.", "Name one.")
        stage = stage or (self._plant.stage_of.get(allowed[0][0]) if allowed else None)
        time, own_hours = time_in(row), [hours for _, hours in allowed if hours]
        if time is None and allowed and len(own_hours) == len(allowed):
            time = Time(min(own_hours))
        elif time is None:
            require_time(row)
        elif "setup_hours" in row.table.columns:
            note_setup_alone(row)
        rules = self._cells.fields(row, STEP_RULES + LINKS)
        is_numbered = number is not None or "step" not in row.table.columns
        return Way(row, number, stage or "", allowed, self._with_setup(time, stage), rules) if is_numbered else None

    def _in_turn(self, row: Row) -> dict[int, str]:
        """A matrix's columns, in the order in which this row's job goes through them."""
        if self._visits is None or row.cell_at(self._visits) in BLANKS:
            return self._columns
        left, ordered = dict(self._columns), dict[int, str]()
        with row.table.report.at(row.table.grid.where(row.index, self._visits)):
            for place in map(self._plant.places.find, visits_in(row.cell_at(self._visits), self._plant.places)):
                found = [index for index, name in left.items() if name == place][:1]
                # A stage's machines may have a column each.
                found = found or [index for index, name in left.items() if self._plant.stage_of.get(name) == place]
                if not found:
                    raise UnreadableError(f"No column has the time for this visit to {shown(place)}.", "Add one.")
                ordered |= {index: left.pop(index) for index in found}
            if timed := [name for index, name in left.items() if any(time_at(row, index, "hours") or ())]:
                what = f"The job has a time for {shown(timed[0])}, which is not listed here."
                raise UnreadableError(what, "Add it in its turn, or delete its time.")
        return ordered or self._columns

    def _ways_across(self, row: Row, columns: dict[int, str], own_rules: dict[int, Table]) -> Iterable[Way]:
        number = row.read("step", partial(step_number, row), required="step" in row.table.columns)
        for_all = self._cells.fields(row, STEP_RULES if number is None else STEP_RULES + LINKS)
        for index, place in columns.items():
            time, seen, rules = time_at(row, index, "hours"), row, for_all
            if time is None or not any(time):
                continue
            if index in own_rules:
                seen = Row(own_rules[index], row.index)
                time, rules = time.plus(time_in(seen) or Time()), for_all | self._cells.fields(seen, STEP_RULES + LINKS)
            stage, members = self._plant.place(place)
            yield Way(
                seen, number, stage, tuple((name, None) for name in members), self._with_setup(time, stage), rules
            )

    def _with_setup(self, time: Time | None, stage: str | None) -> Time:
        setup = self._plant.setup_hours.get(stage or "")
        return time.plus(Time(setup)) if time and any(time) and setup else time or Time()

    def _add_steps(self, group: Group, ways: list[Way], is_wide: bool) -> None:
        is_numbered = bool(ways) and ways[0].number is not None
        steps: list[list[Way]] = []
        for way in sorted(ways, key=lambda way: way.number or 0):
            if steps and _is_alternative(way, steps[-1], group, is_wide):
                steps[-1].append(way)
            else:
                steps.append([way])
        number, wait = -1, 0.0
        skipped: dict[str, Any] = {}
        for alternatives in steps:
            row, rules = alternatives[0].row, alternatives[0].rules
            number = max(alternatives[0].number or 0, number + 1) if is_numbered else len(group.steps) + 1
            group.rows_by_step[number] = row
            if timed := [way for way in alternatives if way.stage and any(way.time)]:
                rules = rules | {"min_wait": tidy(rules.get("min_wait", 0) + wait)} if wait else rules
                step = Step(number, timed[0].stage, 0.0, timed[0].machines, label=step_label(row, number), **rules)
                group.steps.append((_taking_over(step, skipped), timed))
                wait, skipped = 0.0, {}
                _note_unlike_alternatives(timed)
            else:
                skipped = {link.field: skipped.get(link.field, ()) + rules.get(link.field, ()) for link in LINKS}
                if row.is_sound and (rules.get("min_wait") or "max_wait" in rules):
                    what = "This step has no hours, so it is skipped and its waits are not used."
                    row.table.report.note(row.where(), what)
            wait += row.number("wait_after") or 0.0
        if not group.steps:
            return
        found = [step for step, _ in group.steps]
        found[-1] = _taking_over(found[-1], skipped)
        if is_wide and not is_numbered:
            found = list(with_links(found, **self._cells.fields(group.rows[0], LINKS)))
        if is_wide:
            # A wait that is given for the whole row applies between its steps, and after the parts that it waits for.
            least = found[0].min_wait if found[0].after else 0.0
            found[0] = replace(found[0], min_wait=least, max_wait=None, wait_from=None)
        checked = checked_waits(found, group.rows_by_step, self.may_follow_others)
        group.steps = [(step, ways) for step, (_, ways) in zip(checked, group.steps, strict=True)]

    def _allowed_machines(self, row: Row, stage: str | None, cell: Cell) -> AllowedMachines:
        text, names = name_of(cell) if not isinstance(cell, str) else cell, self._plant.machine_names
        if names.get(text):
            return self._allowed_machine(row, stage, text)
        if folded(text) in ("all", "any", "*"):
            return ()
        parts = text.split(next((mark for mark in ";|" if mark in text), ";" if "=" in text else ","))
        found = (pair for part in parts if part.strip() for pair in self._allowed_machine(row, stage, part.strip()))
        return tuple(dict(found).items())

    def _allowed_machine(self, row: Row, stage: str | None, text: str) -> AllowedMachines:
        """From "M1" or "M1=2.5"."""
        names, table = self._plant.machine_names, row.table
        name, _, typed = (text, "", "") if names.get(text) or "=" not in text else text.rpartition("=")
        machine = names.find(name.strip())
        members = self._plant.members.get(machine, (machine,))
        if stage and (own := self._plant.stage_of.get(members[0], stage)) != stage:
            what = f"{shown(machine)} belongs to stage {shown(own)}, not {shown(stage)}."
            raise UnreadableError(what, "Name machines of this step's stage.")
        hours = None
        if typed.strip():
            factor = table.factor("hours") if "hours" in table.columns else 1.0
            hours = within(table.numbers.hours(typed.strip(), factor), 0.0001, limits.HORIZON_HOURS, "hours")
        return tuple((member, hours) for member in members)


def _scale_step_numbers(group: Group) -> None:
    """A step that was put between 3 and 4 as 3.5 makes them 30, 35 and 40."""
    numbers = []
    for row in (row for row in group.rows if not str(row.cell("step") or 0).isdecimal()):
        with suppress(UnreadableError):
            numbers.append(row.table.numbers.number(row.cell("step")))
    scale = next((scale for scale in (1, 10, 100, 1000) if all(tidy(each * scale).is_integer() for each in numbers)), 1)
    if scale > 1:
        for row in group.rows:
            row.step_scale = scale
        what = f"Not all steps of {shown(group.name)} have whole numbers, so each was multiplied by {scale}."
        group.rows[0].table.report.note(group.rows[0].where("step"), what)


def _taking_over(step: Step, skipped: dict[str, Any]) -> Step:
    """What a step without hours waits for, uses and makes passes to the next step, or else to the last."""
    if not any(skipped.values()):
        return step
    after = tuple(dict.fromkeys(step.after + skipped["after"]))
    return replace(
        step, after=after, uses=summed(step.uses + skipped["uses"]), makes=summed(step.makes + skipped["makes"])
    )


def _note_unlike_alternatives(ways: list[Way]) -> None:
    for way in (way for way in ways[1:] if way.row.index != ways[0].row.index):
        if name := next((name for name, value in way.rules.items() if value != ways[0].rules.get(name)), None):
            what = f"A step has one '{name}' on any machine, and this one takes that of row {ways[0].row.index + 1}."
            way.row.table.report.note(way.row.where(name), what, "What depends on the machine belongs in Machines.")


def _is_alternative(way: Way, before: list[Way], group: Group, is_wide: bool) -> bool:
    """Whether this is another way to do the step before, rather than the next step."""
    row, first = way.row, before[0]
    table, stage, machines = row.table, *way.place
    is_elsewhere = all(
        other.stage != stage or (machines and other.machines and not machines & other.place[1]) for other in before
    )
    if way.number != first.number:
        return False
    if is_wide and (way.number is None or row.index == first.row.index):
        return is_elsewhere and (way.number is not None or stage == first.stage)
    key = f"repeats:{table.sheet.name}"
    if way.number is None:
        same_name = row.cell("step_name") is not None and row.cell("step_name") == first.row.cell("step_name")
        has_own_list = table.header.ranks.get("machines") == Rank.PLAIN
        if not is_elsewhere or has_own_list or not (same_name or stage == first.stage):
            return False
        what = f"This row of {shown(group.name)} is like the one before it, on another machine."
    else:
        what = f"Step {way.number} of {shown(group.name)} is also in row {first.row.index + 1}."
        if not is_elsewhere and table.report.answers.get(key) != IN_TURN and way.stage and first.stage:
            row.fault("step", what, "Renumber or delete one.")
            return False
        if key not in table.report.answers and (
            stage == first.stage or table.names_machines or not (stage and first.stage)
        ):
            return True
    if key not in table.report.answers:
        question = Question(key, f"What are such rows in {table.grid.title}?", (ALTERNATIVES, IN_TURN))
        table.report.fault(row.where(), what, "Say whether a job needs one of them, or both.", question)
    return table.report.answers.get(key) != IN_TURN


def require_few_enough(table: Table, operations: int) -> None:
    if operations > limits.STEPS:
        raise InputError.at(
            table.grid.title,
            f"There are more than {limits.STEPS:,} operations, done or not.",
            "Plan fewer jobs at a time.",
        )
