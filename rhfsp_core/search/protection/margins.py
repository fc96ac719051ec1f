"""A problem that is harder than the true one by some margins. Its plans, with the true times, have slack there."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from rhfsp_core.analysis.timetable import ends_by_due_dates
from rhfsp_core.model.calendar import Span, first_seconds, open_spans, parts_within
from rhfsp_core.model.clock import HOUR, MINUTE
from rhfsp_core.model.pools import supply
from rhfsp_core.model.problem import Absence, DemandRow, Downtime, Job, Problem, Step
from rhfsp_core.model.status import running_ends, with_running_ends

ROUNDED_TO = 5 * MINUTE
"""So that a plan's starts stay times that a planner would write."""
_FEWEST_UNITS = 3
"""A step of fewer is padded in finer units."""
_MOST_OF_A_STRETCH = 0.25
_PRESSING_WEIGHT = 5


@dataclass(frozen=True)
class Margins:
    """Times are seconds."""

    padding: float = 0.0
    """Each step gets this many standard deviations of its time more, and as many times its usual repairs."""
    closing: Mapping[int, int] = field(default_factory=dict)
    """By machine: how long before it closes its work is to be done."""
    leaving: int = 0
    """How long before people go home they are to be done."""
    window: int = 0
    """How long before a demand window opens the load is to be down."""
    due: Mapping[str, int] = field(default_factory=dict)
    """By order."""
    rushed: frozenset[str] = frozenset()
    """Orders with no time to spare. Their steps are not padded, and may run right up to a closing."""
    pressing: frozenset[str] = frozenset()
    """Orders that have been made late for the margins of others. Their lateness counts for more."""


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
        harder = replace(harder, absences=(*problem.absences, *_early_leaving(harder, margins, calendars, until)))
        harder = with_running_ends(harder, running_ends(problem))
    least = round(problem.due_margin * HOUR)
    jobs = tuple(
        replace(
            job,
            due=None if job.due is None else job.due - max(least, margins.due.get(job.order, 0)),
            lateness_weight=job.lateness_weight * (_PRESSING_WEIGHT if job.order in margins.pressing else 1),
        )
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
) -> Iterator[Downtime]:
    """No step loses the stretch that it needs."""
    longest_run, taken = dict.fromkeys(margins.closing, 0), _taken(problem, margins.rushed, calendars, until)
    for operation in problem.operations:
        for index, seconds in problem.durations(operation.step).items():
            if index in longest_run and not problem.machines[index].can_pause:
                longest_run[index] = max(longest_run[index], seconds)
    for index, wanted in margins.closing.items():
        most = min(wanted, _longest(calendars[index]) - longest_run[index])
        for opens, closes in calendars[index]:
            if closes < until and (margin := _free_end(opens, closes, most, taken[index])):
                yield Downtime(problem.machines[index].name, closes - margin, closes)


def _early_leaving(
    problem: Problem, margins: Margins, calendars: Sequence[Sequence[Span]], until: int
) -> Iterator[Absence]:
    """Crews that machines need all the time are left out, since their shifts are those machines' calendars."""
    of_machines = {name for machine in problem.machines for name, _ in machine.needs}
    crews = [name for name in dict.fromkeys(row.name for row in problem.crews) if name not in of_machines]
    by_machine = _taken(problem, margins.rushed, calendars, until) if crews else []
    taken = [span for spans in by_machine for span in spans]
    for name in crews:
        for before, after in pairwise(supply(problem, name, until)):
            if before.there > after.there and (margin := _free_end(before.start, before.end, margins.leaving, taken)):
                yield Absence(name, before.end - margin, before.end, before.there - after.there)


def _free_end(start: int, end: int, wanted: int, taken: Sequence[Span]) -> int:
    """How many seconds can be cut from the end of a stretch."""
    margin = max(0, int(min(wanted, (end - start) * _MOST_OF_A_STRETCH)) // ROUNDED_TO * ROUNDED_TO)
    return 0 if any(first < end and end - margin < last for first, last in taken) else margin


def _taken(
    problem: Problem, rushed: frozenset[str], calendars: Sequence[Sequence[Span]], until: int
) -> list[list[Span]]:
    """By machine: when it has running and pinned steps, and when rushed orders would want it in an empty plant."""
    taken: list[list[Span]] = [[] for _ in problem.machines]
    for machine, end in running_ends(problem).items():
        taken[machine].append((0, end))
    ends = ends_by_due_dates(problem) if rushed else {}
    for index, (job, step, *_) in enumerate(problem.operations):
        row = problem.status_of(job, step)
        if row and row.status == "pinned" and row.machine and row.start is not None:
            machine = problem.machine_index[row.machine]
            open_time = parts_within(calendars[machine], row.start, until)
            taken[machine] += first_seconds(open_time, problem.durations(step)[machine])
        elif job.order in rushed:
            for machine in (durations := problem.durations(step)):
                taken[machine].append((ends[index] - min(durations.values()), ends[index]))
    return taken


def _opened_earlier(row: DemandRow, seconds: int) -> DemandRow:
    """A window is not taken back over midnight, where its days would change, nor into its own end."""
    first = row.end if row.end <= row.start else 0
    return replace(row, start=max(min(first + 1, row.start), row.start - seconds)) if seconds else row
