"""How long each stage, crew and tool needs for its work, which names the bottleneck before any plan is made."""

from functools import cache

import numpy as np

from rhfsp_core.analysis.pool_load import pool_loads
from rhfsp_core.model.calendar import Span, open_spans
from rhfsp_core.model.clock import HOUR, to_seconds
from rhfsp_core.model.limits import HORIZON_HOURS
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.status import operation_status, running_ends

_MOST_TOOLS = 3


def stage_loads(problem: Problem) -> dict[str, float]:
    """Hours from the start that each stage needs for its work, and then each crew and the busiest tools."""
    pools, tools = pool_loads(problem), {tool.name for tool in problem.tooling}
    busiest = sorted((name for name in pools if name in tools), key=lambda name: -pools[name])[:_MOST_TOOLS]
    crews = {f"{name} (crew)": hours for name, hours in pools.items() if name not in tools}
    return _loads_of_machines(problem) | crews | {f"{name} (tool)": pools[name] for name in busiest}


def _loads_of_machines(problem: Problem) -> dict[str, float]:
    """Hours from the start that each stage needs if its machines share the work perfectly, in full batches.

    Closed time counts. A stage that is hardly ever open gets the longest time that a plan may take.
    """
    work = _work_by_stage(problem)
    speeds = {stage: [problem.machines[index].speed for index in own] for stage, own in problem.stages.items()}
    loads = {stage: hours / sum(speeds[stage]) for stage, hours in work.items()}
    waiting = {
        stage for stage, hours in work.items() if hours and (problem.shifts or problem.downtime or problem.crews)
    }
    hours = max(loads.values())
    while waiting and hours < HORIZON_HOURS:
        hours = min(4 * hours + 24, HORIZON_HOURS)
        calendars = open_spans(problem, to_seconds(hours))
        for stage in list(waiting):
            needed = _hours_until_done(work[stage], speeds[stage], [calendars[i] for i in problem.stages[stage]])
            loads[stage] = hours if needed is None else needed
            if needed is not None:
                waiting.remove(stage)
    return loads


def _work_by_stage(problem: Problem) -> dict[str, float]:
    """In hours at speed 1, each step on the machine where it takes up least."""

    def share_of(machine: int, places: float) -> float:
        capacity = problem.machines[machine].batch_capacity
        return min(1.0, places / capacity) if capacity else 1.0

    @cache
    def least_share(stage: str, places: float) -> float:
        return min(share_of(machine, places) for machine in problem.stages[stage])

    work, busy_until = dict.fromkeys(problem.stages, 0.0), running_ends(problem)
    for machine, end in busy_until.items():
        work[problem.machines[machine].stage] += end / HOUR * problem.machines[machine].speed
    for (job, step, _, _), row in zip(problem.operations, operation_status(problem), strict=True):
        if not (row and row.status == "running"):
            allowed = ((problem.machine_index[name], hours) for name, hours in step.machines)
            work[step.stage] += min(
                (
                    (hours * problem.machines[machine].speed if hours else step.hours)
                    * share_of(machine, job.batch_places)
                    for machine, hours in allowed
                ),
                default=step.hours * least_share(step.stage, job.batch_places),
            )
    return work


def _hours_until_done(work: float, speeds: list[float], calendars: list[tuple[Span, ...]]) -> float | None:
    moments = np.array([edge for spans in calendars for span in spans for edge in span]) / HOUR
    changes = np.array(
        [sign * speed for speed, own in zip(speeds, calendars, strict=True) for sign in (1, -1) * len(own)]
    )
    order = np.argsort(moments, kind="stable")
    moments, rates = moments[order], np.cumsum(changes[order])[:-1]
    done = np.cumsum(rates * np.diff(moments))
    last = int(np.searchsorted(done, work * (1 - 1e-9)))
    return float(moments[last + 1] - (done[last] - work) / rates[last]) if last < len(done) else None
