"""Status as runs on machines, before there is a new plan."""

from typing import NamedTuple

from rhfsp_core.model.calendar import rows_by_machine
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.status import running_ends

_STATES = {"done": "Done", "running": "Running", "pinned": "Pinned", "planned": "Published"}
MUST_MOVE = "Must move"


class FloorRun(NamedTuple):
    machine: int
    start: int
    end: int
    state: str
    rows: list[int]
    """Indices into Status: one, or the members of a batch."""


def floor_runs(problem: Problem) -> list[FloorRun]:
    """A published step must move if its time has passed, its machine is taken or down, or its job is held up."""
    down, busy = rows_by_machine(problem.machines, problem.downtime), running_ends(problem)
    place = {(row.job, row.step): index for index, row in enumerate(problem.status)}
    runs: dict[tuple[int, int, str], FloorRun] = {}
    for job in problem.jobs:
        ready = 0
        for step in job.steps:
            if not (row := problem.status_of(job, step)) or not row.machine:
                continue
            machine, state = problem.machine_index[row.machine], _STATES[row.status]
            seconds = problem.durations(step).get(machine, to_seconds(step.hours))
            if row.start is None and row.end is None:
                continue
            start = min(0, (row.end or 0) - seconds) if row.start is None else row.start
            end = start + seconds if row.end is None else row.end
            if row.status == "planned":
                earliest = max(ready, busy.get(machine, 0), start)
                may_pause = problem.machines[machine].can_pause and end - start > seconds
                for outage in sorted(down[machine], key=lambda outage: outage.start):
                    if outage.start < (earliest + 1 if may_pause else earliest + end - start) and earliest < outage.end:
                        earliest = outage.end
                state, ready = state if earliest == start else MUST_MOVE, earliest + end - start
            else:
                ready = max(0, end)
            run = runs.setdefault((machine, start, state), FloorRun(machine, start, end, state, []))
            run.rows.append(place[row.job, row.step])
    return list(runs.values())
