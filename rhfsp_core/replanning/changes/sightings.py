"""What files and entries say of single steps, entered into Status in place of what the plan had assumed."""

from typing import NamedTuple

from rhfsp_core.model.clock import DAY, MINUTE
from rhfsp_core.model.problem import Step, StepStatus
from rhfsp_core.model.status import Running
from rhfsp_core.model.work_time import WorkTime, outages_of
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.progress.sighting import Sighting
from rhfsp_core.replanning.advance.stock import StepKey
from rhfsp_core.replanning.changes.breakdowns import Breakdowns, Cut
from rhfsp_core.replanning.changes.facts import Facts
from rhfsp_core.replanning.changes.floor import Floor

_GRACE = 30 * MINUTE
"""What a step is given that is still running when it should have ended."""
_PLAUSIBLE_SLACK, _PLAUSIBLE_TIMES_USUAL = 14 * DAY, 6
"""A running step whose start or end lies further from now than this has a slip in its date."""


class _Run(NamedTuple):
    """A sighting of a step that has begun, with its machine and times filled in."""

    seen: Sighting
    cut: Cut | None = None


class Sightings:
    """All of them at once, so that their order makes no difference. Those that cannot all be true are faults."""

    def __init__(self, facts: Facts, breakdowns: Breakdowns, report: Report) -> None:
        self._problem, self._longer, self._breakdowns, self._report = facts.problem, facts.longer, breakdowns, report
        self._planned, self._label = Floor(facts.problem), facts.problem.clock.label
        steps = {(job.name, step.number) for job in facts.problem.jobs for step in job.steps}
        known = (item for item in facts.sightings.items() if item[0] in steps or item[1].is_position)
        self._given = dict(sorted(known))
        runs = [run for each in self._given.values() if each.has_begun and (run := self._completed(each))]
        report.raise_faults()
        runs.sort(key=lambda run: (run.seen.end or 0, run.seen.step))
        self._begun = [run.seen for run in runs if not run.cut]
        self.cuts = {(run.seen.job, run.seen.step): (run.seen, run.cut) for run in runs if run.cut}
        """The steps that were seen on a machine which they then had to leave."""
        self.keys = {(run.seen.job, run.seen.step) for run in runs}
        self._furthest = {each.job: each.step for each in sorted(self._begun, key=lambda each: each.step)}
        for each in self._positions():
            self._furthest[each.job] = max(each.step - 1, self._furthest.get(each.job, each.step - 1))

    def confirms(self, key: StepKey) -> bool:
        """Whether the step is known to have begun, by what was seen of it or of a later step of its job."""
        return key[0] in self._furthest and key[1] <= self._furthest[key[0]]

    def enter(self, floor: Floor) -> None:
        for each in self._positions():
            floor.stands_at(each.job, each.step)
            if each.state == "waiting":
                floor.reopen(each.job, each.step)
        for each in self._begun:
            floor.ran(each.job, each.step, each.machine, each.start, each.end or 0, self._given)

    def enter_places(self, floor: Floor) -> None:
        """Enters the steps that are pinned or planned anew."""
        for seen in (each for each in self._given.values() if each.state in ("pinned", "planned")):
            floor.reopen(seen.job, seen.step)
            planned = floor.row(seen.job, seen.step) or StepStatus(seen.job, seen.step, "planned")
            machine = seen.machine or planned.machine
            if seen.state == "pinned" and not machine:
                self._fault(seen, f"{seen.name} is pinned, but to no machine.", "Name the machine.")
            elif seen.state == "pinned":
                was = planned.start if seen.start is None and (planned.start or 0) >= 0 else None
                floor.put(StepStatus(seen.job, seen.step, "pinned", machine, seen.start, planned_start=was))
            elif machine and seen.start is not None:
                floor.put(StepStatus(seen.job, seen.step, "planned", machine, seen.start, seen.end))

    def check(self, floor: Floor) -> None:
        """Entering one sighting overrules whatever stands against it, which must not be another."""
        for each in self._begun:
            row, given = floor.row(each.job, each.step), self._given[each.job, each.step]
            if row and row.status == each.state and (each.state == "running" or given.end in (None, row.end)):
                continue
            overlapping = (
                other
                for other in self._begun
                if other is not each
                and other.machine == each.machine
                and _began(other) < (each.end or 0)
                and _began(each) < (other.end or 0)
            )
            of_its_job = (other for other in self._given.values() if other.job == each.job and other is not given)
            other = next(overlapping, None)
            if other:
                what = f"{each.name} and {other.name} would be on '{each.machine}' at the same time."
            elif other := min(of_its_job, key=lambda other: abs(other.step - each.step), default=None):
                what = f"{each.name} and its step {other.step} would be out of order."
            else:
                what = f"{each.name} does not fit the other times that are given."
            self._fault(each, what + (f" See {other.where}." if other and other.where else ""), "Correct one of them.")
        self._report.raise_faults()

    def _positions(self) -> list[Sighting]:
        """For each job that is not seen at work, the first step that is said to be next or waiting."""
        at_work = {each.job for each in self._given.values() if each.state == "running"}
        ahead = (each for each in self._given.values() if each.is_position and each.job not in at_work)
        return list({each.job: each for each in sorted(ahead, key=lambda each: -each.step)}.values())

    def _completed(self, seen: Sighting) -> _Run | None:
        """With the plan's machine and times where the sighting leaves them out and they still fit."""
        step = self._planned.step(seen.job, seen.step)
        planned = self._planned.row(seen.job, seen.step) or StepStatus(seen.job, seen.step, "planned")
        machine, start, end = seen.machine or planned.machine, seen.start, seen.end
        seconds = self._problem.durations(step).get(self._problem.machine_index.get(machine or "", -1))
        if not self._is_possible(seen, step, machine, seconds):
            return None
        was_there = planned.machine == machine and (planned.start or 0) < min(0, end or 0)
        if start is None and was_there and not self._breakdowns.at_start(machine, planned.start):
            start = planned.start
        if seen.state == "done" and (end or 0) <= 0:
            if end is None:
                end = min(0, planned.end or 0) if seen.start is None else min(0, seen.start + (seconds or -seen.start))
            return _Run(seen._replace(machine=machine, start=start, end=end))
        if not machine or not seconds:
            what = f"{seen.name} cannot run on '{machine}'." if machine else f"It is not known where {seen.name} runs."
            return self._fault(seen, what, "Name the machine that it runs on.")
        if seen.state == "done":
            self._report.note(seen.where, f"{seen.name} ends after now, so it is taken to be running until then.")
        if end is None:
            end, cut = self._usual_end(seen, planned, machine, start, seconds)
        else:
            end, cut = self._breakdowns.expected(machine, Running(start, self._not_overdue(seen, end), seconds))
        return _Run(seen._replace(state="running", machine=machine, start=start, end=end), cut)

    def _is_possible(self, seen: Sighting, step: Step, machine: str | None, seconds: int | None) -> bool:
        label, down, start, end = self._label, self._breakdowns, seen.start, seen.end
        is_running = seen.state == "running" or (end or 0) > 0
        reach = _PLAUSIBLE_SLACK + _PLAUSIBLE_TIMES_USUAL * (seconds or 0)
        far_off = [each for each in (start, end) if each is not None and abs(each) > reach and is_running]
        past_end = end if end is not None and end <= 0 and not is_running else None
        if start is not None and start > 0:
            what = f"{seen.name} began {label(start)}, which is after now, {label(0)}."
            self._fault(seen, what, "Correct this time, or the time now.")
        elif start is not None and end is not None and end <= start:
            self._fault(seen, f"{seen.name} does not end after it starts.", "Correct one of the two times.")
        elif seen.machine and not seconds:
            remedy = f"Correct the machine. It is a step of the stage '{step.stage}'."
            self._fault(seen, f"{seen.name} cannot run on '{machine}'.", remedy)
        elif far_off:
            when = f"{self._problem.clock.wall(far_off[0]):%Y-%m-%d}"
            self._fault(seen, f"{seen.name} would be running both now and on {when}.", "Correct the date.")
        elif row := down.at_start(machine, start) or down.at_end(machine, past_end):
            event = f"began {label(start or 0)}" if down.at_start(machine, start) else f"ended {label(end or 0)}"
            what = f"{seen.name} {event}, but {down.in_words(machine, row)}."
            self._fault(seen, what, "Correct that time, its machine, or the times of the breakdown.")
        else:
            return True
        return False

    def _usual_end(
        self, seen: Sighting, planned: StepStatus, machine: str, start: int | None, seconds: int
    ) -> tuple[int, Cut | None]:
        """For a step that is seen at work, with no word of its end."""
        is_as_planned = planned.machine == machine and (
            planned.status == "running" if start is None else abs((planned.start or 0) - start) < MINUTE
        )
        if is_as_planned and planned.end is not None:
            end = planned.end
        else:
            if start is None:
                what = f"{seen.name} is running, with no time given. It is taken to have just begun."
                self._report.note(seen.where, what)
            end = self._end_from(machine, start or 0, seconds)
        if longer := self._longer.get((seen.job, seen.step)):
            end = self._breakdowns.lengthened(machine, end, longer)
        since = min(0, end - seconds) if start is None else start
        end, cut = self._breakdowns.through(machine, since, end, seen.name)
        if end <= 0 and not cut:
            grace = self._breakdowns.lengthened(machine, 0, self._not_overdue(seen, end))
            # It was on the machine at any breakdown since it began, but only those from now on delay it further.
            cut = self._breakdowns.through(machine, since, grace, seen.name)[1]
            end = self._breakdowns.through(machine, 0, grace, seen.name)[0]
        return end, cut

    def _end_from(self, machine: str, start: int, seconds: int) -> int:
        """A step that began in closed time, or may not pause, has been worked on ever since."""
        index = self._problem.machine_index[machine]
        time, outages = WorkTime(self._problem, index, start, start), outages_of(self._problem, index)
        if self._problem.machines[index].can_pause and time.seconds(start, start + 1, outages):
            return time.after(start, seconds, outages)
        return start + seconds if start + seconds <= 0 else time.after(0, start + seconds, outages)

    def _not_overdue(self, seen: Sighting, end: int) -> int:
        if end <= 0:
            what = f"{seen.name} should have ended {self._label(end)}. It is given {_GRACE // MINUTE} more minutes."
            self._report.note(seen.where, what, "Give its end if you know better.")
        return end if end > 0 else _GRACE

    def _fault(self, seen: Sighting, what: str, remedy: str) -> _Run | None:
        self._report.fault(seen.where, what, remedy)
        return None


def _began(seen: Sighting) -> int:
    return min(0, seen.end or 0) - 1 if seen.start is None else seen.start
