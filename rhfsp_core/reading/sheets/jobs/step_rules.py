"""The rules that an order gives its steps, whether their waits make sense, and whether a job fits into a batch."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from rhfsp_core.model.problem import Job, Machine, Step
from rhfsp_core.reading.columns.table import Row
from rhfsp_core.reading.sheets.declared import CellReader
from rhfsp_core.workbook.values.names import shown
from rhfsp_core.workbook.vocabulary import STEP_RULES


def with_order_rules(steps: Sequence[Step], row: Row, cells: CellReader) -> list[Step]:
    """What an order's row says holds for each of its steps, in place of what its route says."""
    rules = cells.fields(row, STEP_RULES)
    if not rules:
        return list(steps)
    # Only the parts that it waits for come before the first step.
    waits = ("max_wait", "wait_from") if steps and steps[0].after else ("min_wait", "max_wait", "wait_from")
    of_first = {name: value for name, value in rules.items() if name not in waits}
    ruled = [replace(step, **(rules if place else of_first)) for place, step in enumerate(steps)]
    return checked_waits(ruled, {step.number: row for step in ruled}, may_follow_others=True)


def checked_waits(steps: Sequence[Step], rows: Mapping[int, Row], may_follow_others: bool = False) -> list[Step]:
    """One job's or route's steps, in order. A wait that counts from a skipped step counts from the one before it.

    `may_follow_others` says that an order's own row may still give the first step something to wait for.
    """
    checked = []
    for place, step in enumerate(steps):
        row = rows[step.number]
        if place == 0 and (step.max_wait is not None or (step.min_wait and not (step.after or may_follow_others))):
            unused = "'max_wait' is" if step.after else "waits are"
            row.table.report.note(row.where(), f"No step comes before this one, so its {unused} not used.")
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
