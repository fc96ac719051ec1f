"""What the breakdowns that were entered do to steps that had begun."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import Downtime, Problem
from rhfsp_core.model.status import Running, end_after_repairs
from rhfsp_core.model.work_time import WorkTime, outages_of
from rhfsp_core.replanning.changes.facts import Breakdown


class Cut(NamedTuple):
    """A step leaves its machine at a breakdown."""

    at: int
    seconds_left: int | None
    """None where it starts again."""


class Breakdowns:
    """Machines are given by name. `problem` is as it was before them, and `broken` has their downtime."""

    def __init__(self, problem: Problem, entered: Sequence[Breakdown]) -> None:
        self._problem = problem
        self._entered = sorted(entered, key=lambda each: (each.downtime.start, each.downtime.end, str(each)))
        rows = dict.fromkeys(each.downtime for each in self._entered)
        self.broken = replace(problem, downtime=(*problem.downtime, *rows))

    def on(self, machine: str | None) -> list[Breakdown]:
        """Returns them in order of time."""
        if machine is None or not self._entered:
            return []
        host = self._problem.machines[self._problem.machine_index[machine]]
        return [each for each in self._entered if host.is_named_by(each.downtime.target)]

    def at_start(self, machine: str | None, start: int | None) -> Downtime | None:
        """Returns the breakdown during which a step would have begun, if any."""
        rows = (each.downtime for each in self.on(machine))
        return next((row for row in rows if start is not None and row.start <= start < row.end), None)

    def at_end(self, machine: str | None, end: int | None) -> Downtime | None:
        """Returns the breakdown during which a step would have ended, if any."""
        return self.at_start(machine, None if end is None else end - 1)

    def touches(self, machine: str | None, start: int, end: int) -> bool:
        return any(each.downtime.start < end and start < each.downtime.end for each in self.on(machine))

    def lengthened(self, machine: str, end: int, seconds: int) -> int:
        """Returns the end of a step that takes that much longer. One that may not pause is finished in overtime."""
        index = self._problem.machine_index[machine]
        reach = end if self._problem.machines[index].can_pause else end + seconds
        time = WorkTime(self._problem, index, end, reach)
        work = seconds if reach == end else time.seconds(end, reach)
        return time.after(end, work, outages_of(self._problem, index))

    def through(self, machine: str, start: int, end: int, name: str) -> tuple[int, Cut | None]:
        """Returns the true end of the step `name`, whose `end` allows for none of the breakdowns, and any cut."""
        if not self.touches(machine, start, end):
            return end, None
        index = self._problem.machine_index[machine]
        time, outages = WorkTime(self.broken, index, start, end), outages_of(self.broken, index)
        work = time.seconds(start, end, outages_of(self._problem, index))
        true_end = max(end, time.after(start, work, outages))
        for row, fate in self.on(machine):
            if fate != "resumes" and start < row.end and row.start < true_end:
                left = work - time.seconds(start, row.start, outages)
                return true_end, Cut(row.start, left if fate == "moves" else None)
        if true_end > time.until:
            what = f"{name} could not be finished on '{machine}' afterwards."
            raise InputError.at("", what, "Let it start again, or add prices that reach further.")
        return true_end, None

    def expected(self, machine: str, run: Running) -> tuple[int, Cut | None]:
        """Returns the same for an end that somebody expects, which is read as an end in Status is."""
        index = self._problem.machine_index[machine]
        end = end_after_repairs(self.broken, index, run)
        for row, fate in self.on(machine):
            if fate != "resumes" and row.end > 0 and row.start < end:
                time = WorkTime(self.broken, index, row.start, end)
                left = time.seconds(row.start, end, outages_of(self.broken, index))
                return end, Cut(row.start, left if fate == "moves" else None)
        return end, None

    def in_words(self, machine: str | None, row: Downtime) -> str:
        label = self._problem.clock.label
        return f"'{machine}' is down from {label(row.start)} until {label(row.end)}"
