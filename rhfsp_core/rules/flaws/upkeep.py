"""Upkeep that cannot fit its window."""

from collections import defaultdict
from collections.abc import Iterator

from rhfsp_core.model.calendar import parts_within
from rhfsp_core.model.problem import Problem, UpkeepTask
from rhfsp_core.model.status import running_ends
from rhfsp_core.rules.flaws.flaw import Entry, Flaw, hours_text, listed
from rhfsp_core.rules.flaws.needs import too_many
from rhfsp_core.rules.flaws.staffing import Staffing

_MOST_WINDOWS_COMPARED = 200


def unplaceable_tasks(problem: Problem, staffing: Staffing) -> Iterator[Flaw]:
    free_from = running_ends(problem) if problem.upkeep else {}
    by_machine = defaultdict(list)
    for place, task in enumerate(problem.upkeep):
        start = max(0, task.start, free_from.get(problem.machine_index[task.machine], 0))
        if found := _alone(problem, staffing, task, start) or _pin(problem, staffing, task, start):
            yield Flaw(Entry("upkeep", place), *found)
        else:
            by_machine[task.machine].append((start, place))
    for starts in by_machine.values():
        yield from _together(problem, starts)


def _alone(problem: Problem, staffing: Staffing, task: UpkeepTask, start: int) -> tuple[str, str, str] | None:
    """The column, the fault and its remedy."""
    label, text = problem.clock.label, f"'{task.name}' on '{task.machine}'"
    takes, window = f"{text} takes {hours_text(task.duration)}", f"between {label(start)} and {label(task.end)}"
    if task.end <= 0:
        return "to", f"{text} is to be done by {label(task.end)}, which has passed.", "Move 'to', or delete the row."
    if task.end <= task.start:
        return "to", f"The window of {text} does not end after it starts.", "Correct 'from' or 'to'."
    if task.end - start < task.duration:
        if start > max(0, task.start):
            what = (
                f"{takes} and must end by {label(task.end)}, but a running step holds the machine until {label(start)}."
            )
        else:
            what = f"{takes}, but there are only {hours_text(task.end - start)} {window}."
        return "to", what, "Widen its window, or shorten the task."
    if need := staffing.beyond(task.needs):
        return "needs", *too_many(problem, staffing, text, *need)
    longest = max((end - begins for begins, end in parts_within(staffing.met(task.needs), start, task.end)), default=0)
    if longest < task.duration and task.end <= staffing.until:
        there = f"for at most {hours_text(longest)} at a stretch" if longest else "at no time"
        scarce = listed(name for name, _ in staffing.scarce(task.needs))
        what = f"{takes}, but {window} it can be staffed with {scarce} {there}."
        return "needs", what, "Widen its window, or lengthen their hours in Crews."
    return None


def _pin(problem: Problem, staffing: Staffing, task: UpkeepTask, first_start: int) -> tuple[str, str, str] | None:
    if task.pinned_start is None:
        return None
    label, start, end = problem.clock.label, task.pinned_start, task.pinned_start + task.duration
    if start < first_start or end > task.end:
        reason = f"it must lie between {label(first_start)} and {label(task.end)}"
    elif end <= staffing.until and (start, end) not in parts_within(staffing.met(task.needs), start, end):
        reason = f"it cannot be staffed with {listed(name for name, _ in staffing.scarce(task.needs))} then"
    else:
        return None
    what = f"'{task.name}' on '{task.machine}' is pinned to {label(start)}, but {reason}."
    return "pinned_start", what, "Move the pin, or empty the cell."


def _together(problem: Problem, starts: list[tuple[int, int]]) -> Iterator[Flaw]:
    """The first window of one machine that holds more hours of tasks than it has."""
    tasks, label = problem.upkeep, problem.clock.label
    by_end = sorted(starts, key=lambda entry: tasks[entry[1]].end)
    for earliest in sorted({start for start, _ in starts})[:_MOST_WINDOWS_COMPARED]:
        names, seconds = [], 0
        for place in (place for start, place in by_end if start >= earliest):
            task = tasks[place]
            names.append(task.name)
            seconds += task.duration
            if seconds > task.end - earliest:
                what = (
                    f"{listed(names)} take {hours_text(seconds)} on '{task.machine}', one after the other, but there"
                    f" are only {hours_text(task.end - earliest)} between {label(earliest)} and {label(task.end)}."
                )
                yield Flaw(Entry("upkeep", place), "to", what, "Widen the window of one of them.")
                return
