"""A problem that is harder than the true one by some margins. Its plans, with the true times, have slack there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from rhfsp_core.analysis.timetable import ends_by_due_dates
from rhfsp_core.model.calendar import Span, open_spans
from rhfsp_core.model.clock import DAY, HOUR, MINUTE
from rhfsp_core.model.problem import DemandRow, Downtime, Job, Problem, Step
from rhfsp_core.model.status import running_ends, with_running_ends

ROUNDED_TO = 5 * MINUTE
"""So that a plan's starts stay times that a planner would write."""
_FEWEST_UNITS = 3
"""A step of fewer is padded in finer units."""
_MOST_OF_A_STRETCH = 0.25


@dataclass(frozen=True)
class Margins:
    """All but `padding` are seconds."""

    padding: float = 0.0
    """Each step gets this many standard deviations of its time more, and as many times its usual repairs."""
    closing: Mapping[int, int] = field(default_factory=dict)
    """By machine: how long before it closes its work is to be done."""
    window: int = 0
    """How long before a demand window opens the load is to be down."""
    due: Mapping[str, int] = field(default_factory=dict)
    """By order."""
    rushed: frozenset[str] = frozenset()
    """Orders with no time to spare. Their steps are not padded, and may run right up to a closing."""


def with_margins(problem: Problem, margins: Margins, until: int) -> Problem:
    """Closings are brought forward as far as `until`. The problem's own `due_margin` is the least before a due date."""
    harder = replace(problem, confidence=None, due_margin=0.0)
    if margins.padding or margins.closing:
        calendars = open_spans(problem, until)
        jobs = tuple(
            job if job.order in margins.rushed else _padded(problem, job, margins.padding, calendars)
            for job in problem.jobs
        )
        harder = replace(harder, jobs=jobs)
        harder = replace(harder, downtime=(*problem.downtime, *_early_closings(harder, margins, calendars, until)))
        harder = with_running_ends(harder, running_ends(problem))
    least = round(problem.due_margin * HOUR)
    jobs = tuple(
        job if job.due is None else replace(job, due=job.due - max(least, margins.due.get(job.order, 0)))
        for job in harder.jobs
    )
    return replace(harder, jobs=jobs, demand=tuple(_opened_earlier(row, margins.window) for row in problem.demand))


def _padded(problem: Problem, job: Job, padding: float, calendars: Sequence[Sequence[Span]]) -> Job:
    """A step keeps its time where ending sooner than planned could break a rule, and where Status has settled it."""
    kept: set[int] = set()
    for before, step in zip(job.steps, job.steps[1:], strict=False):
        if step.max_wait is not None:
            kept.update(range(before.number if step.wait_from is None else step.wait_from, step.number))
        if before.transfer_lots > 1:
            kept.add(step.number)
    kept.update(step.number for step in job.steps if (row := problem.status_of(job, step)) and row.status != "planned")
    return replace(
        job,
        steps=tuple(step if step.number in kept else _longer(problem, step, padding, calendars) for step in job.steps),
    )


def _longer(problem: Problem, step: Step, padding: float, calendars: Sequence[Sequence[Span]]) -> Step:
    spread, hours = problem.spread if step.spread is None else step.spread, {}
    for index, seconds in problem.durations(step).items():
        machine = problem.machines[index]
        repairs = (machine.repair_hours or 0) / (machine.hours_between_failures or float("inf"))
        more = seconds * padding * (spread + repairs)
        unit = next(each for each in (ROUNDED_TO, MINUTE, 1) if seconds >= _FEWEST_UNITS * each or each == 1)
        longer = seconds + round(more / unit) * unit
        if not machine.can_pause:
            longer = max(seconds, min(longer, _longest(calendars[index])))
        hours[machine.name] = longer / HOUR
    return replace(step, machines=tuple(hours.items()))


def _longest(calendar: Sequence[Span]) -> int:
    return max((end - start for start, end in calendar), default=0)


def _early_closings(
    problem: Problem, margins: Margins, calendars: Sequence[Sequence[Span]], until: int
) -> list[Downtime]:
    """No step loses the stretch that it needs, and a machine is left alone while it has settled work ahead."""
    longest_run, settled = dict.fromkeys(margins.closing, 0), running_ends(problem)
    for job, step, *_ in problem.operations:
        row = problem.status_of(job, step)
        for index, seconds in problem.durations(step).items():
            if index in longest_run and not problem.machines[index].can_pause:
                longest_run[index] = max(longest_run[index], seconds)
            if row and row.status == "pinned" and row.start is not None:
                settled[index] = max(settled.get(index, 0), row.start + seconds + DAY)
    rows, needed = [], _needed_by_rushed(problem, margins.rushed)
    for index, wanted in margins.closing.items():
        most = min(wanted, _longest(calendars[index]) - longest_run[index])
        for opens, closes in calendars[index]:
            margin = int(min(most, (closes - opens) * _MOST_OF_A_STRETCH)) // ROUNDED_TO * ROUNDED_TO
            is_needed = any(
                start < closes and closes - margin < end for start, end in needed[problem.machines[index].stage]
            )
            if margin > 0 and settled.get(index, 0) <= closes - margin and closes < until and not is_needed:
                rows.append(Downtime(problem.machines[index].name, closes - margin, closes))
    return rows


def _needed_by_rushed(problem: Problem, rushed: frozenset[str]) -> dict[str, list[Span]]:
    """By stage: when the steps of these orders would run in an empty plant."""
    needed: dict[str, list[Span]] = {stage: [] for stage in problem.stages}
    if jobs := [index for index in problem.open_jobs if problem.jobs[index].order in rushed]:
        ends = ends_by_due_dates(problem)
        for index in (index for job in jobs for index in problem.open_jobs[job]):
            step = problem.operations[index].step
            needed[step.stage].append((ends[index] - min(problem.durations(step).values()), ends[index]))
    return needed


def _opened_earlier(row: DemandRow, seconds: int) -> DemandRow:
    """A window is not taken back over midnight, where its days would change, nor into its own end."""
    first = row.end if row.end <= row.start else 0
    return replace(row, start=max(min(first + 1, row.start), row.start - seconds)) if seconds else row
