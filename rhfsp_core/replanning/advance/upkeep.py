"""Upkeep at the time now: what is done goes, what is under way holds its machine, and the rest stays open."""

from dataclasses import replace

from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import Absence, Problem, UpkeepTask
from rhfsp_core.model.rounding import tidy
from rhfsp_core.model.status import running_ends
from rhfsp_core.reading.faults_and_notes import Report


def with_open_upkeep(problem: Problem, is_staffed_as_planned: bool, report: Report) -> Problem:
    """Each task's `planned_start` says where the published plan had it, which may lie before hour 0."""
    if not problem.upkeep:
        return problem
    tasks, absences, busy_until = [], list(problem.absences), running_ends(problem)
    for task in problem.upkeep:
        start, name = task.planned_start, f"'{task.name}' on '{task.machine}'"
        if start is not None and start < 0 and _was_free(problem, task, start):
            if (left := start + task.duration) <= 0:
                continue
            task = replace(task, hours=tidy(left / HOUR), start=0, end=left, planned_start=0, pinned_start=None)
            if not is_staffed_as_planned:
                # It goes on whoever is missing, and only keeps its people and tools from other work.
                absences += [Absence(pool, 0, left, amount) for pool, amount in task.needs]
                task = replace(task, needs=())
            tasks.append(task)
            continue
        if start is not None and start < 0:
            report.note("Upkeep", f"{name} has not begun, since its machine was still at work.")
        earliest = max(0, task.start, busy_until.get(problem.machine_index[task.machine], 0))
        if task.pinned_start is not None and task.pinned_start < earliest:
            report.note("Upkeep", f"{name} can no longer start at its pin, {problem.clock.label(task.pinned_start)}.")
            task = replace(task, pinned_start=None)
        if earliest + task.duration > task.end:
            end, label = earliest + task.duration + DAY, problem.clock.label
            report.note("Upkeep", f"{name} can no longer be done by {label(task.end)}. It is given until {label(end)}.")
            task = replace(task, end=end)
        tasks.append(replace(task, start=max(0, task.start), planned_start=start and max(0, start)))
    return replace(problem, upkeep=tuple(tasks), absences=tuple(absences))


def _was_free(problem: Problem, task: UpkeepTask, start: int) -> bool:
    return not any(
        row.machine == task.machine
        and row.status in ("done", "running")
        and (row.end or 0) > start
        and (row.status == "running" if row.start is None else row.start < start + task.duration)
        for row in problem.status
    )
