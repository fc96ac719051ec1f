"""What fresh files would change, for the planner to see before it is used."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from rhfsp_core.model.clock import MINUTE
from rhfsp_core.model.problem import Job, Problem, Step, StepStatus

_ORDER_FACTS = ("route", "quantity")
_JOB_FACTS = ("family", "release", "due", "lateness_weight", "batch_places")
_STEP_FACTS = ("stage", "hours", "machines", "min_wait", "max_wait", "wait_from", "recipe", "power_kw")
_SHEETS = {"prices": "Prices", "tariff": "Tariff", "forecast": "Forecast", "carbon": "Carbon", "downtime": "Downtime"}


class Difference(NamedTuple):
    kind: Literal["added", "dropped", "altered"]
    subject: str
    """A job, or a sheet."""
    step: int | None
    what: str


def differences(before: Problem, after: Problem, dropped: Sequence[str] = ()) -> list[Difference]:
    old, next_steps = {job.name: job for job in before.jobs}, (_next_steps(before), _next_steps(after))
    found = []
    for job in after.jobs:
        if job.name not in old:
            due = "" if job.due is None else f", due {after.clock.label(job.due)}"
            hours = sum(step.hours for step in job.steps)
            found.append(Difference("added", job.name, None, f"{hours:,.1f} h of work{due}"))
        else:
            found += _in_job(after, old[job.name], job)
            found += _in_progress(before, after, job, *(each.get(job.name) for each in next_steps))
    found += [Difference("dropped", name, None, "Not in the list") for name in dropped]
    for field, sheet in _SHEETS.items():
        if new := set(getattr(after, field)) - set(getattr(before, field)):
            until = "" if field == "tariff" else f", until {after.clock.label(max(row.end for row in new))}"
            found.append(Difference("altered", sheet, None, f"New rows: {len(new):,}{until}"))
    return sorted(found, key=lambda each: (each.step is not None, ("added", "dropped", "altered").index(each.kind)))


def summary(found: Sequence[Difference]) -> str:
    """Such as "2 added, 1 dropped, 5 altered", counting each job once."""
    kinds = Counter({each.subject: each.kind if each.step is None else "altered" for each in found[::-1]}.values())
    counts = [f"{kinds[kind]:,} {kind}" for kind in ("added", "dropped", "altered") if kinds[kind]]
    return ", ".join(counts) or "nothing differs"


def _next_steps(problem: Problem) -> dict[str, int]:
    """The first step of each unfinished job that is not done."""
    return {problem.jobs[job].name: problem.operations[own[0]].step.number for job, own in problem.open_jobs.items()}


def _in_job(problem: Problem, old: Job, new: Job) -> Iterator[Difference]:
    def text(name: str, part: Job | Step) -> str:
        value = getattr(part, name)
        if value in (None, ()) or (name, value) == ("release", 0):
            return "none"
        if name == "machines":
            return "; ".join(machine if hours is None else f"{machine}={hours:g}" for machine, hours in value)
        if name in ("release", "due"):
            return problem.clock.label(value)
        return f"{value:g}" if isinstance(value, float) else str(value)

    def altered(names: Sequence[str], one: Job | Step, other: Job | Step) -> str:
        unequal = (name for name in names if getattr(one, name) != getattr(other, name))
        return "; ".join(f"{name} {text(name, one)} → {text(name, other)}" for name in unequal)

    if what := altered(_ORDER_FACTS + _JOB_FACTS if new.route else _JOB_FACTS, old, new):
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
