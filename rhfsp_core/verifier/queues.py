"""The rules on a machine: one run at a time, batches, open time, pauses and changeovers."""

from functools import cache
from itertools import pairwise

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.plan import NO_CHANGEOVER
from rhfsp_core.model.problem import Machine, Problem
from rhfsp_core.verifier.durations import duration
from rhfsp_core.verifier.open_time import Calendar
from rhfsp_core.verifier.placed import Placed, length_text
from rhfsp_core.verifier.spans import Span, first_seconds
from rhfsp_core.verifier.status import StatusRules

Run = tuple[int, int, list[int]]
"""Start, end and operations: one, or the members of a batch."""

Changeovers = dict[int, list[Span]]
"""By the first operation of each run that has one: the open time that its changeover takes."""


class QueueRules:
    def __init__(self, problem: Problem, calendars: list[Calendar], status: StatusRules) -> None:
        self._problem, self._calendars, self._status = problem, calendars, status
        self._recipes = [operation.recipe for operation in problem.operations]
        self._changeovers = {(row.target, row.from_family, row.to_family): row.hours for row in problem.changeovers}
        self._targets = {row.target for row in problem.changeovers}
        self._duration = cache(lambda index, machine: duration(problem.operations[index], problem.machines[machine]))

    def checked_queues(self, placed: Placed) -> list[list[Run]]:
        """By machine, its runs in order."""
        machines, starts, ends = self._problem.machines, placed.starts, placed.ends
        queues: list[list[Run]] = [[] for _ in machines]
        for index in sorted(range(len(starts)), key=starts.__getitem__):
            queue = queues[machine := placed.machines[index]]
            if queue and queue[-1][0] == starts[index] and machines[machine].batch_capacity is not None:
                queue[-1][2].append(index)
            else:
                queue.append((starts[index], ends[index], [index]))
        for machine, queue in enumerate(queues):
            if queue:
                self._check_queue(placed, machine, queue)
        return queues

    def changeovers(self, placed: Placed, queues: list[list[Run]]) -> Changeovers:
        """Where the changeovers of checked queues lie."""
        found = {}
        for number, (queue, calendar) in enumerate(zip(queues, self._calendars, strict=True)):
            for (start, _, (first, *_)), needed in zip(queue, self._changeover_seconds(number, queue), strict=True):
                if needed and placed.changeover_starts:
                    found[first] = first_seconds(calendar.open_parts(placed.changeover_starts[first], start), needed)
                elif needed:
                    found[first] = calendar.last_open_parts(start, needed)
        return found

    def _check_queue(self, placed: Placed, number: int, queue: list[Run]) -> None:
        machine, calendar = self._problem.machines[number], self._calendars[number]
        open_seconds = calendar.open_seconds if calendar.lost else calendar.usual.seconds
        free, previous, recipe = 0, -1, self._status.last_recipes.get(machine.name)
        for run, needed in zip(queue, self._changeover_seconds(number, queue), strict=True):
            start, end, members = run
            first, seconds = members[0], self._duration(members[0], number)
            if start < free:
                raise placed.broken(first, f"overlaps {placed.name(previous)}, which ends at {placed.when(free)}")
            if machine.batch_capacity is not None:
                seconds = max(self._duration(member, number) for member in members)
                self._check_batch(placed, machine, run)
            if first not in self._status.running and not end - start == seconds == open_seconds(start, end):
                _check_pause(placed, machine, calendar, run, seconds)
            if needed and open_seconds(free, start) < needed:
                after = f"after {placed.name(previous)}" if previous >= 0 else "first"
                change = f"{length_text(needed)} from {recipe} to {self._recipes[first]}"
                raise placed.broken(first, f"needs a changeover {after}: {change}")
            if placed.changeover_starts:
                _check_changeover_start(placed, calendar, run, free, needed)
            free, previous, recipe = end, first, self._recipes[first]

    def _changeover_seconds(self, number: int, queue: list[Run]) -> list[int]:
        """Before each run of a machine. One that is running has had its changeover."""
        machine = self._problem.machines[number]
        targets = [target for target in (machine.name, machine.stage, None) if target in self._targets]
        if not targets:
            return [0] * len(queue)
        firsts = [members[0] for _, _, members in queue]
        recipes = [self._status.last_recipes.get(machine.name), *(self._recipes[first] for first in firsts)]
        return [
            0 if first in self._status.running else self._changeover(targets, *pair)
            for first, pair in zip(firsts, pairwise(recipes), strict=True)
        ]

    def _check_batch(self, placed: Placed, machine: Machine, run: Run) -> None:
        _, end, members = run
        if running := self._status.running.intersection(members):
            for member in set(members) - running:
                raise placed.broken(member, f"cannot join the batch of {placed.name(min(running))}, which is running")
            return
        for member in members[1:]:
            if (own := self._recipes[member]) != (other := self._recipes[members[0]]):
                recipes = f"their recipes differ ({own or 'none'} and {other or 'none'})"
                raise placed.broken(member, f"cannot share a batch with {placed.name(members[0])}: {recipes}")
            if placed.ends[member] != end:
                raise placed.broken(member, f"must end together with {placed.name(members[0])}, in the same batch")
        places = sum(self._problem.operations[member].job.batch_places for member in members)
        if machine.batch_capacity is not None and places > machine.batch_capacity + 1e-9:
            room = f"it would take {places:g} places, and there are {machine.batch_capacity:g}"
            raise placed.broken(members[-1], f"does not fit into its batch: {room}")

    def _changeover(self, targets: list[str | None], before: str | None, after: str | None) -> int:
        if before is None or after is None:
            return 0
        pairs = [(before, after)] if before == after else [(before, after), (before, None), (None, after), (None, None)]
        for target in targets:
            for pair in pairs:
                if (hours := self._changeovers.get((target, *pair))) is not None:
                    return to_seconds(hours)
        return 0


def _check_changeover_start(placed: Placed, calendar: Calendar, run: Run, free: int, needed: int) -> None:
    assert placed.changeover_starts
    start, _, members = run
    begins = placed.changeover_starts[members[0]]
    for member in members[1:]:
        if placed.changeover_starts[member] != begins:
            raise placed.broken(member, f"must share its changeover with {placed.name(members[0])}, in the same batch")
    if (begins == NO_CHANGEOVER) == bool(needed):
        raise placed.broken(
            members[0], "has no time for its changeover" if needed else "needs no changeover, but has one"
        )
    if needed and not (free <= begins < start and calendar.open_seconds(begins, start) >= needed):
        gap = f"between {placed.when(free)} and {placed.when(start)}"
        raise placed.broken(members[0], f"needs its changeover of {length_text(needed)} to lie {gap}")


def _check_pause(placed: Placed, machine: Machine, calendar: Calendar, run: Run, seconds: int) -> None:
    """A run that is not simply open for its duration must be one that pauses."""
    start, end, (first, *_) = run
    span, given = f"from {placed.when(start)} to {placed.when(end)}", calendar.open_seconds(start, end)
    if end > start and not (calendar.open_seconds(start, start + 1) and calendar.open_seconds(end - 1, end)):
        raise placed.broken(first, f"starts or ends while the machine is closed ({span})")
    if given < end - start and not machine.can_pause:
        raise placed.broken(first, f"may not pause, and the machine is closed for part of the time {span}")
    if given != seconds:
        raise placed.broken(first, f"needs {length_text(seconds)} of open time, but has {length_text(given)} {span}")
