"""What fresh files would change, for the planner to see before it is used."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from rhfsp_core.model.clock import MINUTE
from rhfsp_core.model.problem import Job, Problem, Step, StepStatus
from rhfsp_core.workbook.plain_form import CellWriter, cell_text
from rhfsp_core.workbook.vocabulary import ABSENCE, CARBON, DOWNTIME, FORECAST, PRICES, TARIFF, UPKEEP, columns_of

_JOB_FACTS = [field for field in columns_of(Job) if field != "name"]
_STEP_FACTS = [field for field in columns_of(Step) if field not in ("number", "label")]
_SHEETS = (PRICES, TARIFF, FORECAST, CARBON, DOWNTIME, ABSENCE, UPKEEP)


class Difference(NamedTuple):
    kind: Literal["added", "dropped", "altered"]
    subject: str
    """A job, or a sheet."""
    step: int | None
    what: str


def differences(before: Problem, after: Problem, dropped: Sequence[str] = ()) -> list[Difference]:
    old, next_steps = {job.name: job for job in before.jobs}, (_next_steps(before), _next_steps(after))
    found, writer = [], CellWriter(after)
    for job in after.jobs:
        if job.name not in old:
            due = "" if job.due is None else f", due {after.clock.label(job.due)}"
            hours = sum(step.hours for step in job.steps)
            found.append(Difference("added", job.name, None, f"{hours:,.1f} h of work{due}"))
        else:
            found += _in_job(after, writer, old[job.name], job)
            found += _in_progress(before, after, job, *(each.get(job.name) for each in next_steps))
    found += [Difference("dropped", name, None, "Not in the list") for name in dropped]
    gone = next_steps[0].keys() - {job.name for job in after.jobs}
    found += [Difference("dropped", name, None, "Cancelled, or no longer a lot") for name in old if name in gone]
    for sheet in _SHEETS:
        if new := set(getattr(after, sheet.field)) - set(getattr(before, sheet.field)):
            until = "" if sheet is TARIFF else f", until {after.clock.label(max(row.end for row in new))}"
            found.append(Difference("altered", sheet.name, None, f"New rows: {len(new):,}{until}"))
    found += _in_materials(before, after)
    return sorted(found, key=lambda each: (each.step is not None, ("added", "dropped", "altered").index(each.kind)))


def summary(found: Sequence[Difference]) -> str:
    """Such as "2 added, 1 dropped, 5 altered", counting each job once."""
    kinds = Counter({each.subject: each.kind if each.step is None else "altered" for each in found[::-1]}.values())
    counts = [f"{kinds[kind]:,} {kind}" for kind in ("added", "dropped", "altered") if kinds[kind]]
    return ", ".join(counts) or "nothing differs"


def _in_materials(before: Problem, after: Problem) -> Iterator[Difference]:
    def text(problem: Problem, material: str) -> str:
        rows = sorted((row for row in problem.materials if row.material == material), key=lambda row: row.at)
        parts = (f"{row.quantity:,.10g} {problem.clock.label(row.at) if row.at > 0 else 'in stock'}" for row in rows)
        return ", ".join(parts) or "none"

    for material in dict.fromkeys(row.material for row in after.materials):
        if text(before, material) != text(after, material):
            yield Difference("altered", material, None, f"{text(before, material)} → {text(after, material)}")


def _next_steps(problem: Problem) -> dict[str, int]:
    """The first step of each unfinished job that is not done."""
    return {problem.jobs[job].name: problem.operations[own[0]].step.number for job, own in problem.open_jobs.items()}


def _in_job(problem: Problem, writer: CellWriter, old: Job, new: Job) -> Iterator[Difference]:
    def text(name: str, part: Job | Step) -> str:
        value, column = getattr(part, name), (columns_of(Job) if isinstance(part, Job) else columns_of(Step))[name]
        if value in (None, ()) or (name, value) == ("release", 0):
            return "none"
        return problem.clock.label(value) if column.is_moment else cell_text(writer.cell(column, value))

    def altered(names: Sequence[str], one: Job | Step, other: Job | Step) -> str:
        unequal = (name for name in names if getattr(one, name) != getattr(other, name))
        return "; ".join(f"{name} {text(name, one)} → {text(name, other)}" for name in unequal)

    if what := altered([name for name in _JOB_FACTS if new.route or name != "route"], old, new):
        yield Difference("altered", new.name, None, what)
    if new.route == old.route is not None and new.quantity != old.quantity:
        return
    old_steps, new_steps = ({step.number: step for step in job.steps} for job in (old, new))
    for number, step in sorted((old_steps | new_steps).items()):
        if number not in old_steps or number not in new_steps:
            yield Difference(
                "added" if number in new_steps else "dropped", new.name, number, f"{step.stage}, {step.hours:g} h"
            )
        elif what := altered(_STEP_FACTS, old_steps[number], step):
            yield Difference("altered", new.name, number, what)


def _in_progress(before: Problem, after: Problem, job: Job, old: int | None, new: int | None) -> Iterator[Difference]:
    def text(row: StepStatus | None, is_done: bool) -> str:
        if is_done:
            return f"done {after.clock.label(row.end)}" if row and row.end is not None else "done"
        if row and row.status == "running":
            return f"running on {row.machine} until {after.clock.label(row.end or 0)}"
        if row and row.status == "pinned":
            return f"pinned to {row.machine}" + ("" if row.start is None else f", {after.clock.label(row.start)}")
        return "to do"

    for step in job.steps:
        was, now = before.status_of(job, step), after.status_of(job, step)
        texts = [text(row, first is None or step.number < first) for row, first in ((was, old), (now, new))]
        is_rounded = (
            was and now and was.status == now.status == "done" and abs((was.end or 0) - (now.end or 0)) < MINUTE
        )
        if texts[0] != texts[1] and not is_rounded:
            yield Difference("altered", job.name, step.number, " → ".join(texts))
