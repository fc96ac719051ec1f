"""How times vary: what is assumed, what the times of finished steps show, and random draws of them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rhfsp_core.model import limits
from rhfsp_core.model.calendar import open_spans, parts_within
from rhfsp_core.model.clock import DAY, HOUR, MINUTE
from rhfsp_core.model.meter import Floats, Integers
from rhfsp_core.model.problem import Problem

FEWEST_TO_MEASURE = 5
_LONGEST_RUN = limits.HORIZON_DAYS * DAY


class StageTimes(NamedTuple):
    bias: float
    """The mean of real over planned times: 1.1 where steps take a tenth longer than planned."""
    spread: float
    steps: int = 0
    """How many it was measured on."""


def measured_times(problem: Problem) -> dict[str, StageTimes]:
    """By stage, from the done steps of Status that have a machine, a start and an end.

    Steps that took their planned time to the minute are passed over, since that is how steps are entered that were only
    assumed to have gone to plan. So are batches, whose planned time is not known any more.
    """
    done = [
        (step, problem.machine_index[row.machine], row.start, row.end)
        for job in (problem.jobs if problem.status else ())
        for step in job.steps
        if (row := problem.status_of(job, step)) and row.status == "done" and row.machine in problem.machine_index
        if row.machine and row.start is not None and row.end is not None and -_LONGEST_RUN < row.start < row.end
    ]
    if not done:
        return {}
    # Calendars begin at hour 0, so the clock is put back to before the first of these steps.
    back = -(min(0, *(start for _, _, start, _ in done)) // DAY) * DAY
    downtime = tuple(replace(row, start=row.start + back, end=row.end + back) for row in problem.downtime)
    clock = problem.clock.moved(-back) if problem.clock.start else problem.clock
    calendars = open_spans(replace(problem, clock=clock, downtime=downtime), back + max(end for *_, end in done))
    starts = [(machine, start) for _, machine, start, _ in done]
    shared = {each for each, later in zip(sorted(starts), sorted(starts)[1:], strict=False) if each == later}
    ratios = defaultdict(list)
    for step, machine, start, end in done:
        planned = problem.durations(step).get(machine)
        parts = list(parts_within(calendars[machine], start + back, end + back))
        # Work that was booked wholly in closed time was overtime.
        taken = sum(closes - opens for opens, closes in parts) or end - start
        if (
            planned
            and min(abs(taken - planned), abs(end - start - planned)) >= MINUTE
            and (machine, start) not in shared
        ):
            ratios[step.stage].append(taken / planned)
    return {
        stage: StageTimes(float(np.mean(own)), min(limits.SPREAD, float(np.std(own, ddof=1) / np.mean(own))), len(own))
        for stage in problem.stages
        if len(own := ratios[stage]) >= FEWEST_TO_MEASURE
    }


class Dice:
    """Draws the times of some operations. For a seed, an operation's luck is the same in every plan."""

    def __init__(
        self,
        problem: Problem,
        operations: Integers,
        machines: Integers,
        planned: Integers,
        spread: float,
        stages: Mapping[str, StageTimes],
    ) -> None:
        steps = [problem.operations[index].step for index in operations]
        usual = [stages.get(step.stage, StageTimes(1.0, spread)) for step in steps]
        spreads = [each.spread if step.spread is None else step.spread for step, each in zip(steps, usual, strict=True)]
        self._sigma = np.sqrt(np.log1p(np.square(spreads)))
        self._median = planned * np.array([each.bias for each in usual]) * np.exp(-(self._sigma**2) / 2)
        failing = [
            (1 / (each.hours_between_failures * HOUR), each.repair_hours * HOUR)
            if each.hours_between_failures and each.repair_hours
            else (0.0, 0.0)
            for each in problem.machines
        ]
        self._failure_rate, self._repair = np.array(failing)[machines].T

    def throw(self, plays: int, times: np.random.Generator, failures: np.random.Generator) -> tuple[Integers, Integers]:
        """By play and operation: the open seconds that it holds its machine, and how many of them go to repairs."""
        work: Floats = self._median * np.exp(self._sigma * times.standard_normal((plays, len(self._sigma))))
        repairs = np.zeros_like(work)
        if self._failure_rate.any():
            repairs = failures.gamma(failures.poisson(work * self._failure_rate), self._repair)
        work, repairs = np.rint(work.clip(1, _LONGEST_RUN)), np.rint(repairs.clip(0, _LONGEST_RUN))
        return (work + repairs).astype(np.int64), repairs.astype(np.int64)
