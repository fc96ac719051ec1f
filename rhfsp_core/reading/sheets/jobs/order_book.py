"""The jobs that have been read so far, whichever layout gave their steps, and the orders that are closed."""

from dataclasses import replace
from typing import Any

from rhfsp_core.model.problem import Job, Step, StepStatus
from rhfsp_core.reading.columns.table import Row
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.sheets.declared import CellReader
from rhfsp_core.reading.sheets.jobs.groups import Group
from rhfsp_core.reading.sheets.jobs.job_facts import job_facts
from rhfsp_core.reading.sheets.jobs.lots import Order
from rhfsp_core.reading.sheets.jobs.steps import require_few_enough
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.workbook.values.names import KnownNames, plain_text, shown


class OrderBook:
    def __init__(self, plant: Plant, cells: CellReader) -> None:
        self._plant, self._cells, self._operations = plant, cells, 0
        self.orders: list[Order] = []
        self.closed: set[str] = set()
        """The names of the orders that are done, cancelled or otherwise left out by their rows."""
        self.gone: set[tuple[str, int | None]] = set()
        """Steps that are done, and in no job."""
        self.progress: list[tuple[StepStatus, str]] = []
        """The last step of each job that its rows say is done, with the cell that says so."""

    def know_names(self, groups: list[Group], report: Report) -> list[Group]:
        """The jobs' names are needed before any step is read, since `after` may name a later job."""
        orders = (plain_text(row.cell("lot_of")) for group in groups for row in group.rows)
        names = [*(group.name for group in groups), *filter(None, orders)]
        names += report.other_jobs or ()
        self._cells.jobs = KnownNames(reversed(names), "job", "Jobs")
        return groups

    def add(
        self, order: Group, rows: list[Row], steps: list[Step], source: Group, pieces: float | None, **more: Any
    ) -> None:
        facts, first = job_facts(order.name, rows, self._cells), rows[0]
        next_step, steps = facts.pop("next_step", None), [step for step in steps if step.hours]
        if not steps:
            if all(row.is_sound for row in rows):
                first.table.report.note(first.where(), f"Job {shown(order.name)} has no hours, and was left out.")
            return
        steps = [self._in_service(order.name, step, source.rows_by_step[step.number]) for step in steps]
        self._operations += len(steps)
        require_few_enough(first.table, self._operations)
        job = Job(order.name, tuple(steps), quantity=pieces, **facts, **more)
        self.orders.append(Order(job, rows, source))
        if pieces is not None:
            first.table.report.quantities[job.name] = pieces
        if next_step is None:
            return
        numbers, row = [step.number for step in steps], next(row for row in rows if row.cell("next_step") is not None)
        if next_step not in {*numbers, *source.rows_by_step, numbers[-1] + 1}:
            what = f"Job {shown(job.name)} has no step {next_step}."
            row.fault("next_step", what, f"Its steps are numbered from {numbers[0]} to {numbers[-1]}.")
        elif done := [number for number in numbers if number < next_step]:
            self.progress.append((StepStatus(job.name, done[-1], "done"), row.where("next_step")))

    def close(self, order: Group, row: Row) -> None:
        self.closed.add(order.name)
        row.table.report.note(row.where(), f"Job {shown(order.name)} has nothing left to make, and was left out.")

    def without_closed(self, job: Job) -> Job:
        """Nothing waits for an order or a step that is done or left out."""
        if not any(step.after for step in job.steps):
            return job
        kept = (
            [each for each in step.after if each.job not in self.closed and each not in self.gone] for step in job.steps
        )
        return replace(job, steps=tuple(replace(s, after=tuple(a)) for s, a in zip(job.steps, kept, strict=True)))

    def _in_service(self, name: str, step: Step, row: Row) -> Step:
        if usable := self._plant.in_service(step):
            return usable
        of_stage = (machine.name for machine in self._plant.retired.values() if machine.stage == step.stage)
        machines = " or ".join(map(shown, dict(step.machines) or of_stage))
        what = f"Step {step.number} of {shown(name)} needs {machines}, which is out of service."
        row.fault("stage", what, "Give it another machine, or put the machine in service with a row in Downtime.")
        return step
