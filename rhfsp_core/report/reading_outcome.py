"""What a reading came to, in words that a planner can check against what they know."""

from collections.abc import Iterable, Mapping
from datetime import time

from rhfsp_core.model.clock import Clock
from rhfsp_core.model.problem import Job, Problem
from rhfsp_core.model.routes import materials_used
from rhfsp_core.report.wording import counted

_MOST_LISTED = 6


def outcome(problem: Problem, quantities: Mapping[str, float]) -> list[str]:
    """The first order, the whole of the work, the machines, and what else holds the work back."""
    total = sum(operation.step.hours for operation in problem.operations)
    dated = sum(job.due is not None for job in problem.jobs)
    due_dates = "all with a due date" if dated == len(problem.jobs) else f"{dated or 'none'} with a due date"
    return [
        _order(problem.jobs[0], quantities, problem),
        f"{_hours(total)} of work in all, for {counted(len(problem.jobs), 'order')}, {due_dates}.",
        f"Machines: {_listed(_stage(problem, stage) for stage in problem.stages)}.",
        *_further_rules(problem),
    ]


def _further_rules(problem: Problem) -> list[str]:
    waiting = {job.order for job in problem.jobs if any(step.after for step in job.steps)}
    counts = (
        (len({row.name for row in problem.crews}), "crew", ""),
        (len(problem.tooling), "tool", ""),
        (len(materials_used(problem)), "material", ""),
        (len(waiting), "order", " waiting for others"),
        (len({job.lot_of for job in problem.jobs} - {None}), "order", " divided into lots"),
    )
    parts = [counted(count, noun) + rest for count, noun, rest in counts if count]
    return [f"Also planned with: {', '.join(parts)}."] if parts else []


def _order(job: Job, quantities: Mapping[str, float], problem: Problem) -> str:
    quantity = quantities.get(job.name)
    pieces = "" if quantity is None else f", {quantity:,.10g} piece{'' if quantity == 1 else 's'}"
    due = "" if job.due is None else f"; due {_moment(problem.clock, job.due)}"
    to_do = {operation.step.number for operation in problem.operations if operation.job is job}
    steps = (f"{step.stage} {_hours(step.hours) if step.number in to_do else 'done'}" for step in job.steps)
    return f"Order {job.name}{pieces}: {_listed(steps)}{due}."


def _moment(clock: Clock, due: int) -> str:
    return (
        f"by the end of {clock.day_label(due - 1)}"
        if due > 0 and clock.wall(due).time() == time()
        else clock.label(due)
    )


def _stage(problem: Problem, stage: str) -> str:
    speeds = sorted({problem.machines[index].speed for index in problem.stages[stage]})
    span = " to ".join(f"{speed:.0%}" for speed in dict.fromkeys((speeds[0], speeds[-1])))
    return f"{len(problem.stages[stage])} for {stage}" + ("" if speeds == [1] else f" at {span} speed")


def _hours(hours: float) -> str:
    if hours < 0.1:
        return f"{hours * 60:.2g} min"
    return f"{hours:,.0f} h" if hours >= 100 else f"{round(hours, 2):g} h"


def _listed(parts: Iterable[str]) -> str:
    items = list(parts)
    more = f" and {len(items) - _MOST_LISTED:,} more" if len(items) > _MOST_LISTED + 1 else ""
    return ", ".join(items[:_MOST_LISTED] if more else items) + more
