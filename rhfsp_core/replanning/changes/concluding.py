"""The state of the floor, concluded from all the facts together, in an order that does not depend on the entries'.

What was seen outranks what a breakdown implies, and both outrank what the published plan assumed.
"""

from dataclasses import replace
from functools import partial

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Problem, Step, StepStatus
from rhfsp_core.model.status import interruptions, with_running_ends
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.replanning.advance.advancing import reported_ends
from rhfsp_core.replanning.advance.own_steps import with_own_steps
from rhfsp_core.replanning.advance.stock import Progress, StepKey, balances, progress_of, with_stock
from rhfsp_core.replanning.changes.breakdowns import Breakdowns, Cut
from rhfsp_core.replanning.changes.cancelling import without_orders
from rhfsp_core.replanning.changes.facts import Facts
from rhfsp_core.replanning.changes.floor import BEGUN, Floor
from rhfsp_core.replanning.changes.sightings import Sightings
from rhfsp_core.report.sentences import some_of


def concluded(facts: Facts, before: Progress, report: Report) -> Problem:
    """`before` is how far the work had come when the published plan began. Raises InputError for contradictions."""
    return _Conclusion(facts, before, report).problem()


class _Conclusion:
    def __init__(self, facts: Facts, before: Progress, report: Report) -> None:
        self._facts, self._before, self._report = facts, before, report
        self._breakdowns = Breakdowns(facts.problem, facts.breakdowns)
        self._seen = Sightings(facts, self._breakdowns, report)
        self._floor = Floor(self._breakdowns.broken)
        self._rests: dict[StepKey, float] = {}
        """The share that is left of each step whose rest may move to another machine."""
        self._spent: frozenset[StepKey] = frozenset()
        """The steps whose material is gone, though they are to do again."""

    def problem(self) -> Problem:
        floor, seen = self._floor, self._seen
        self._lengthen()
        for (job, number), (sighting, cut) in seen.cuts.items():
            # It reaches just into the breakdown, so that the rest of its batch is interrupted with it.
            floor.ran(job, number, sighting.machine, sighting.start, max(cut.at, sighting.start or cut.at) + 1)
        seen.enter(floor)
        self._interrupt()
        # Work that a breakdown held up must not have pushed aside what was seen.
        seen.enter(floor)
        seen.enter_places(floor)
        seen.check(floor)
        self._keep_work_out_of_breakdowns()
        self._do_again()
        while self._hold_up_assemblies() or self._hold_up_for_material():
            pass
        problem = with_stock(floor.as_problem(), self._stock(), self._report)
        for (job, number), share in self._rests.items():
            problem = with_own_steps(problem, job, partial(_without_uses, number), {number: share})
        problem = without_orders(problem, self._facts, self._report)
        self._say_what_followed(problem)
        return problem

    def _lengthen(self) -> None:
        for (job, number), seconds in sorted(self._facts.longer.items()):
            if (job, number) in self._seen.keys:
                continue
            row = self._floor.row(job, number)
            if row and row.machine and row.status in BEGUN:
                end = self._breakdowns.lengthened(row.machine, row.end or 0, seconds)
                self._floor.ran(job, number, row.machine, row.start, end)

    def _interrupt(self) -> None:
        """Steps that are only assumed to have run go on after the repair, or leave their machine."""
        floor, down = self._floor, self._breakdowns
        rows = [row for row in floor.as_problem().status if row.status in BEGUN and down.on(row.machine)]
        seen = {(row.machine, row.end) for row in rows if self._is_seen(row)}
        cuts = {(sighting.machine, sighting.start): cut for sighting, cut in self._seen.cuts.values()}
        for row in sorted(rows, key=lambda row: (row.end or 0, row.job)):
            key, machine = (row.job, row.step), row.machine or ""
            if floor.row(*key) != row or self._seen.confirms(key) or (machine, row.end) in seen:
                continue
            start = self._start_of(row)
            if cut := cuts.get((machine, row.start)):
                self._cut(row, cut)
            elif down.at_start(machine, row.start):
                floor.reopen(*key)
            elif down.touches(machine, start, row.end or 0):
                end, cut = down.through(machine, start, row.end or 0, f"'{row.job}' step {row.step}")
                if cut:
                    self._cut(row, cut)
                else:
                    floor.ran(row.job, row.step, machine, row.start, end)
        for key, (sighting, cut) in self._seen.cuts.items():
            self._cut(StepStatus(*key, "running", sighting.machine), cut)

    def _is_seen(self, row: StepStatus) -> bool:
        key = row.job, row.step
        return key in self._seen.keys and key not in self._seen.cuts

    def _seconds(self, row: StepStatus) -> int:
        problem, step = self._facts.problem, self._floor.step(row.job, row.step)
        return problem.durations(step).get(problem.machine_index[row.machine or ""], to_seconds(step.hours))

    def _start_of(self, row: StepStatus) -> int:
        return min(0, (row.end or 0) - self._seconds(row)) if row.start is None else row.start

    def _cut(self, row: StepStatus, cut: Cut) -> None:
        self._floor.reopen(row.job, row.step)
        if cut.seconds_left is not None:
            self._rests[row.job, row.step] = max(1, cut.seconds_left) / self._seconds(row)

    def _keep_work_out_of_breakdowns(self) -> None:
        """A step that is known to be done, but not when, cannot have been done while its machine was down."""
        for row in self._floor.as_problem().status:
            if row.status != "done":
                continue
            if self._breakdowns.at_start(row.machine, row.start):
                self._floor.put(row := replace(row, start=None))
            while outage := self._breakdowns.at_end(row.machine, row.end):
                row = replace(row, machine=None) if row.start is None else replace(row, end=outage.start)
                self._floor.put(row)

    def _do_again(self) -> None:
        if not self._facts.again and not self._rests:
            return
        again = {
            (job, step.number)
            for job, first in self._facts.again
            for step in self._floor.job(job).steps
            if step.number >= first
        }
        self._rests = {key: share for key, share in self._rests.items() if key not in again}
        self._spent = progress_of(self._floor.as_problem()).taken & again | set(self._rests)
        for job, number in sorted(self._facts.again):
            self._floor.reopen(job, number)

    def _assumed(self) -> list[tuple[StepStatus, Step]]:
        """The steps that wait for other jobs or for material, and that only the published plan says have begun."""
        begun_before = self._facts.published_clock.seconds(self._facts.problem.clock.origin)
        return [
            (row, step)
            for job in self._facts.problem.jobs
            for step in job.steps
            if (step.after or step.uses)
            and (row := self._floor.row(job.name, step.number))
            and row.status in BEGUN
            and row.start is not None
            and row.start >= -begun_before
            and not self._seen.confirms((row.job, row.step))
        ]

    def _hold_up_assemblies(self) -> bool:
        held_up = [row for row, step in self._assumed() if not self._floor.had_parts(step, row.start or 0)]
        for row in held_up:
            self._floor.reopen(row.job, row.step)
        return bool(held_up)

    def _hold_up_for_material(self) -> bool:
        """Of the steps that would have used what is not there, the last has not begun."""
        short = {material for material, quantity in self._stock().items() if quantity < 0}
        users = [row for row, step in self._assumed() if short.intersection(dict(step.uses))] if short else []
        if users:
            last = max(users, key=lambda row: (row.start, row.job))
            self._floor.reopen(last.job, last.step)
        return bool(users)

    def _stock(self) -> dict[str, float]:
        problem = self._floor.as_problem()
        taken, made = progress_of(problem)
        return balances(problem, self._before, Progress(taken | self._spent, made)) | self._facts.stock

    def _say_what_followed(self, problem: Problem) -> None:
        report, label = self._report, problem.clock.label
        to_do = {(job.name, step.number) for job, step, *_ in problem.operations}
        to_do -= {(row.job, row.step) for row in problem.status if row.status == "running"}
        had_begun = {(row.job, row.step) for row in self._facts.problem.status if row.status in BEGUN}
        reopened = sorted((had_begun | self._seen.keys | set(self._facts.longer)) & to_do - set(self._rests))
        if names := [f"'{job}' step {number}" for job, number in reopened]:
            report.note("", f"These were taken to be done or running, and are now to do: {some_of(names, 20)}.")
        for (job, number), share in self._rests.items():
            if (job, number) in to_do:
                report.note("", f"{share:.0%} of '{job}' step {number} is left, and may be done on any machine.")
        for key in sorted(self._facts.longer):
            row = self._floor.row(*key)
            planned = next((each for each in self._facts.problem.status if (each.job, each.step) == key), None)
            if key not in to_do and (not row or (planned and (row.end or 0) <= (planned.end or 0))):
                ended = f" by {label(row.end or 0)}" if row else ""
                report.note("", f"'{key[0]}' step {key[1]} does not run long: by the other entries it ended{ended}.")
        for text in interruptions(with_running_ends(problem, reported_ends(problem))).values():
            report.note("", text)


def _without_uses(number: int, step: Step) -> Step:
    """It has taken its material already."""
    return replace(step, uses=()) if step.number == number else step
