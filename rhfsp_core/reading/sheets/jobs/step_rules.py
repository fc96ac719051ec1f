"""What a step may say besides its stage and hours: waits, recipe and power. And whether a job fits into a batch."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from rhfsp_core.model import limits
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.problem import Job, Machine, Step
from rhfsp_core.reading.columns.headers import STEP_NAME
from rhfsp_core.reading.columns.table import Row
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import folded, shown
from rhfsp_core.workbook.values.numbers import within


def step_number(row: Row, cell: Cell) -> int:
    if isinstance(cell, str) and (parts := STEP_NAME.fullmatch(folded(cell))):
        return int(parts[1])
    number = within(row.table.numbers.number(cell), 0, 10**9, "step")
    if not number.is_integer():
        raise UnreadableError(f"{shown(cell)} is not a whole number.", "Number the steps 1, 2, 3 or 10, 20, 30.")
    return int(number)


def read_step_rules(row: Row, recipe: Callable[[Cell], str]) -> dict[str, Any]:
    """By field of `Step`."""
    return {
        "min_wait": row.number("min_wait", 0, limits.HORIZON_HOURS) or 0.0,
        "max_wait": row.number("max_wait", 0, limits.HORIZON_HOURS),
        "wait_from": row.read("wait_from", partial(step_number, row)),
        "recipe": row.read("recipe", recipe),
        "power_kw": row.number("power_kw", 0, limits.POWER_KW),
    }


def checked_waits(steps: Sequence[Step], rows: Mapping[int, Row]) -> list[Step]:
    """One job's or route's steps, in order. A wait that counts from a skipped step counts from the one before it."""
    checked = []
    for place, step in enumerate(steps):
        row = rows[step.number]
        if place == 0 and (step.min_wait or step.max_wait is not None):
            row.table.report.note(row.where(), "No step comes before this one, so its waits are not used.")
        if step.wait_from is not None:
            earlier = [other.number for other in steps[:place] if other.number <= step.wait_from]
            if not earlier or step.wait_from >= step.number or step.wait_from not in rows:
                what = f"Step {step.wait_from} is not an earlier step with hours."
                row.fault("wait_from", what, "Name the step whose end 'max_wait' counts from, or leave it empty.")
            elif step.max_wait is None:
                row.table.report.note(row.where("wait_from"), "Without 'max_wait', it is not used.")
            step = replace(step, wait_from=earlier[-1] if earlier else None)
        if place and step.max_wait is not None and step.max_wait < step.min_wait:
            what = f"The step must wait at least {step.min_wait:g} hours, but at most {step.max_wait:g}."
            row.fault("max_wait", what, "Correct 'min_wait' or 'max_wait'.")
        checked.append(step)
    return checked


def check_batch_room(jobs: Sequence[tuple[Job, Row]], machines: Sequence[Machine]) -> None:
    by_stage: dict[str, list[Machine]] = {}
    for machine in machines if any(machine.batch_capacity for machine in machines) else ():
        by_stage.setdefault(machine.stage, []).append(machine)
    for job, row in jobs if by_stage else ():
        for step in job.steps:
            own = dict(step.machines)
            allowed = [machine for machine in by_stage.get(step.stage, ()) if machine.name in own or not own]
            if allowed and not any(machine.has_room_for(job.batch_places) for machine in allowed):
                what = (
                    f"Job {shown(job.name)} takes {job.batch_places:g} places, more than any machine for its step"
                    f" {step.number} holds."
                )
                row.fault("batch_places", what, "Split the job, or correct 'batch_capacity' in Machines.")
                break
