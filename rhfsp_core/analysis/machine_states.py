"""What each machine does when: its runs, and between them idling, standing switched off and warming up."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from rhfsp_core.analysis.timeline import Floats, Integers, Rate, Timeline
from rhfsp_core.model.calendar import Span
from rhfsp_core.model.clock import HOUR, to_seconds
from rhfsp_core.model.plan import Timing
from rhfsp_core.model.problem import Problem


class Runs:
    """A run is a batch, or else one operation. They are numbered by machine, and on each machine by start."""

    def __init__(self, problem: Problem, machine: Integers, timing: Timing) -> None:
        self._order = np.lexsort((timing.start, machine))
        is_new = (np.diff(machine[self._order], prepend=-1) != 0) | (
            np.diff(timing.start[self._order], prepend=-1) != 0
        )
        firsts = np.flatnonzero(is_new)
        self._bounds = np.append(firsts, len(machine))
        self.of_operation = np.empty(len(machine), np.int64)
        self.of_operation[self._order] = np.cumsum(is_new) - 1
        self.leader = self._order[firsts]
        """Each run's first operation."""
        self.machine, self.start, self.end = (
            values[self.leader].astype(np.int64) for values in (machine, timing.start, timing.end)
        )
        self.size = np.diff(self._bounds)
        self.is_first = np.diff(self.machine, prepend=-1) != 0
        """On its machine."""
        self.free_from = np.where(self.is_first, 0, np.roll(self.end, 1))
        power = [
            each.power_on(problem.machines[i]) for each, i in zip(problem.operations, machine.tolist(), strict=True)
        ]
        self.kw: Floats = np.maximum.reduceat(np.array(power, float)[self._order], firsts)
        places = np.array([operation.job.batch_places for operation in problem.operations], float)
        self.places = np.bincount(self.of_operation, places)
        self.share: Floats = places / self.places[self.of_operation]
        """By operation: its part of the run, which goes by the places it takes."""

    def __len__(self) -> int:
        return len(self.leader)

    def members(self, run: int) -> list[int]:
        return self._order[self._bounds[run] : self._bounds[run + 1]].tolist()

    def on(self, machine: int) -> range:
        return range(*np.searchsorted(self.machine, [machine, machine + 1]))


class Draw(NamedTuple):
    """Stretches of open time at a steady power. `source` is the run that each belongs to or comes before."""

    source: Integers
    machine: Integers
    start: Integers
    end: Integers
    kw: Floats

    @property
    def hours(self) -> Floats:
        return (self.end - self.start) / HOUR

    @property
    def kwh(self) -> Floats:
        return self.kw * self.hours

    def cost(self, price: Rate) -> Floats:
        return self.kw * price.between(self.start, self.end)


class MachineStates:
    def __init__(self, timeline: Timeline, runs: Runs) -> None:
        self._timeline, self._runs, self._machines = timeline, runs, timeline.problem.machines
        off_after = np.array([-1 if m.off_after is None else to_seconds(m.off_after) for m in self._machines])
        self._stays_on = off_after < 0
        is_long = runs.is_first | (runs.start - runs.free_from > off_after[runs.machine])
        self.starts_cold = is_long & ~self._stays_on[runs.machine]
        """By run: whether its machine is off before it."""
        self.is_last = np.roll(runs.is_first, -1)
        self.switches_off = np.where(self.is_last, ~self._stays_on[runs.machine], np.roll(self.starts_cold, -1))
        """By run: whether its machine is switched off at its end."""
        warm_up = np.array([to_seconds(machine.warm_up) for machine in self._machines])
        self.on_at = np.maximum(runs.free_from, runs.start - warm_up[runs.machine])
        """By run that starts cold: when its machine is switched on."""

    @cached_property
    def working(self) -> Draw:
        runs = self._runs
        return self._draw(np.arange(len(runs)), runs.machine, runs.start, runs.end, runs.kw)

    @cached_property
    def warming(self) -> Draw:
        runs, cold = self._runs, np.flatnonzero(self.starts_cold)
        kw = np.array([machine.warming_kw for machine in self._machines], float)[runs.machine[cold]]
        return self._draw(cold, runs.machine[cold], self.on_at[cold], runs.start[cold], kw)

    @cached_property
    def idling(self) -> Draw:
        """Idling after a machine's last run has the source -1."""
        runs, is_always_on = self._runs, self._timeline.problem.idle == "always"
        gaps = np.flatnonzero(~self.starts_cold & (is_always_on | ~runs.is_first))
        tails = np.flatnonzero(self._stays_on & is_always_on)
        last_end = np.zeros(len(self._machines), np.int64)
        last_end[runs.machine[self.is_last]] = runs.end[self.is_last]
        machine = np.concatenate([runs.machine[gaps], tails])
        return self._draw(
            np.concatenate([gaps, np.full(len(tails), -1)]),
            machine,
            np.concatenate([runs.free_from[gaps], last_end[tails]]),
            np.concatenate([runs.start[gaps], np.full(len(tails), runs.end.max())]),
            np.array([each.idle_kw for each in self._machines], float)[machine],
        )

    @cached_property
    def everything(self) -> Draw:
        return Draw._make(map(np.concatenate, zip(self.working, self.idling, self.warming, strict=True)))

    def off_spans(self, machine: int) -> list[Span]:
        """Until the plan ends; none for a machine without work."""
        runs, own = self._runs, self._runs.on(machine)
        spans = [(runs.free_from[run], self.on_at[run]) for run in own if self.starts_cold[run]]
        if own and self.switches_off[own[-1]]:
            spans.append((runs.end[own[-1]], runs.end.max()))
        return [(int(start), int(end)) for start, end in spans if start < end]

    def warming_spans(self, machine: int) -> list[Span]:
        own = slice(*np.searchsorted(self.warming.machine, [machine, machine + 1]))
        return list(zip(self.warming.start[own].tolist(), self.warming.end[own].tolist(), strict=True))

    def _draw(self, source: Integers, machine: Integers, start: Integers, end: Integers, kw: Floats) -> Draw:
        span, part_start, part_end = self._timeline.open_parts(machine, start, end)
        return Draw(source[span], machine[span], part_start, part_end, kw[span])
