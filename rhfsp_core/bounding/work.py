"""The shop as the relaxation sees it: groups of equal machines, and chains of steps that draw on resources.

Whatever is left out here can only lower the bound: changeovers, `max_wait`, due dates, `after`, material, upkeep,
loading, and the people and tools of running steps.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from rhfsp_core.bounding.grid import Horizon
from rhfsp_core.model.calendar import Span, parts_within
from rhfsp_core.model.problem import Machine
from rhfsp_core.model.status import operation_status, operation_waits, running_ends

# The resources. Electricity has three faces: at any price, where it costs something, and where it earns something.
# The pools come next, and then the groups of machines.
POWER, DEAR_POWER, PAID_POWER, FIRST_POOL = range(4)

Draws = tuple[tuple[int, float], ...]
"""Resources, each with the amount that is in use for every open hour."""


class Group(NamedTuple):
    """Machines that differ only in name. They share one price, which loses nothing."""

    machine: Machine
    size: int
    calendar: tuple[Span, ...]
    on_kw: float
    """What one of them draws at least while it is on."""
    spare_kw: float
    """What it may draw beyond that and its steps' own power: by warming up, or for a batch that is not full."""


class Way(NamedTuple):
    """One way to run a step. Many steps can share it."""

    group: int
    draws: Draws
    seconds: int
    can_pause: bool
    overlaps: bool
    """Whether the next step may start before this one ends."""


class Task(NamedTuple):
    """A step in a chain. Its times are seconds."""

    ways: list[Way]
    wait: int
    head: int
    """It starts no earlier."""
    tail: int
    """So much must follow its end."""
    latest_end: int


class Work:
    def __init__(self, horizon: Horizon) -> None:
        self._horizon, self._problem = horizon, horizon.problem
        problem = self._problem
        self._status, self._waits = operation_status(problem), operation_waits(problem)
        self._pools = {name: FIRST_POOL + number for number, name in enumerate(horizon.supplies)}
        self.first_group = FIRST_POOL + len(self._pools)
        self._running_ends = running_ends(problem)
        self._durations = [problem.durations(operation.step) for operation in problem.operations]
        self._group_of: dict[int, int] = {}
        self.groups: list[Group] = []
        self._places: list[dict[str | None, float]] = []
        """By group and recipe: the places of all steps that could share a batch."""
        self._group_machines()
        self.chains = [*self._running(), *filter(None, map(self._chain, problem.open_jobs.values()))]

    def _group_machines(self) -> None:
        problem = self._problem
        steps: list[list[tuple[int, int]]] = [[] for _ in problem.machines]
        for index, durations in enumerate(self._durations):
            for number, seconds in durations.items():
                steps[number].append((index, seconds))
        alike = defaultdict(list)
        for number, machine in enumerate(problem.machines):
            alike[replace(machine, name=""), self._horizon.calendars[number], tuple(steps[number])].append(number)
        for (machine, calendar, own), members in alike.items():
            self._group_of |= dict.fromkeys(members, len(self.groups))
            on_kw, spare_kw, places = machine.idle_kw, 0.0, defaultdict[str | None, float](float)
            if machine.batch_capacity is not None:
                operations = [problem.operations[index] for index, _ in own]
                powers = [machine.idle_kw, *(operation.power_on(machine) for operation in operations)]
                on_kw, spare_kw = min(powers), max(powers) - min(powers)
                for operation in operations:
                    places[operation.recipe] += operation.job.batch_places
            if machine.off_after is not None and machine.warm_up:
                spare_kw = max(spare_kw, machine.warming_kw)
            self.groups.append(Group(machine, len(members), calendar, on_kw, spare_kw))
            self._places.append(places)

    def _running(self) -> Iterator[list[Task]]:
        """What a machine is at work on is a chain of its own, of one task that cannot move."""
        problem, powers = self._problem, defaultdict(list)
        for operation, row in zip(problem.operations, self._status, strict=True):
            if row and row.status == "running":
                machine = problem.machine_index[row.machine or ""]
                powers[machine].append(operation.power_on(problem.machines[machine]))
        for machine, end in self._running_ends.items():
            group = self._group_of[machine]
            seconds = sum(closes - opens for opens, closes in parts_within(self.groups[group].calendar, 0, end))
            if seconds:
                way = Way(group, self._machine_draws(group, max(powers[machine]), 1.0), seconds, True, False)
                yield [Task([way], 0, 0, 0, end)]

    def _chain(self, indices: range) -> list[Task]:
        tasks, ready = list[Task](), 0
        for index in indices:
            row, waits, latest_end = self._status[index], self._waits[index], self._horizon.until
            if row and row.status == "running":
                ready = self._running_ends[self._problem.machine_index[row.machine or ""]]
                continue
            ways, head = self._ways(index), max(ready + waits.least, waits.release)
            if row and row.status == "pinned" and row.start is not None:
                head = max(head, row.start)
                if not any(way.can_pause for way in ways):
                    latest_end = row.start + max(way.seconds for way in ways)
            tasks.append(Task(ways, waits.least if tasks else 0, head, 0, latest_end))
            ready = head + (0 if ways[0].overlaps else min(way.seconds for way in ways))
        for place in reversed(range(len(tasks) - 1)):
            task, after = tasks[place], tasks[place + 1]
            work = 0 if task.ways[0].overlaps else min(way.seconds for way in after.ways)
            tasks[place] = task._replace(tail=after.wait + work + after.tail)
        return tasks

    def _ways(self, index: int) -> list[Way]:
        problem, operation, row = self._problem, self._problem.operations[index], self._status[index]
        durations, places = self._durations[index], operation.job.batch_places
        if row and row.status == "pinned" and row.machine:
            pinned = problem.machine_index[row.machine]
            durations = {pinned: durations[pinned]}
        ways = []
        for group, seconds in {self._group_of[machine]: seconds for machine, seconds in durations.items()}.items():
            machine, share = self.groups[group].machine, 1.0
            if not machine.has_room_for(places):
                continue
            if machine.batch_capacity is not None:
                share = places / max(min(machine.batch_capacity + 1e-9, self._places[group][operation.recipe]), 1e-9)
            draws = (
                *self._machine_draws(group, operation.power_on(machine), share),
                *((self._pools[name], amount * share) for name, amount in machine.needs),
                *((self._pools[name], amount) for name, amount in operation.step.needs),
            )
            ways.append(Way(group, draws, seconds, machine.can_pause, operation.step.transfer_lots > 1))
        return ways

    def _machine_draws(self, group: int, kw: float, share: float) -> Draws:
        """A member of a batch answers for its share. Where power earns money, `spare_kw` stands for the whole batch."""
        power = POWER if self.groups[group].machine.batch_capacity is None else DEAR_POWER
        return (self.first_group + group, share), (power, (kw - self.groups[group].on_kw) * share)
