"""What the machines draw: working, idling and warming up, and nothing in closed time."""

from collections import defaultdict
from collections.abc import Iterator

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Machine, Problem
from rhfsp_core.verifier.open_time import Calendar
from rhfsp_core.verifier.queues import Run
from rhfsp_core.verifier.spans import Piece, Spans, added_up


def plan_load(problem: Problem, calendars: list[Calendar], queues: list[list[Run]], makespan: int) -> list[Piece]:
    """Pieces in kW that add up to the plan's load. What a machine's own downtime takes away is a negative piece."""
    by_usual_time: dict[Spans, list[Piece]] = defaultdict(list)
    load: list[Piece] = []
    for machine, calendar, queue in zip(problem.machines, calendars, queues, strict=True):
        pieces = [*_working(problem, machine, queue), *_switched_on(problem, machine, queue, makespan)]
        by_usual_time[calendar.usual] += pieces
        if calendar.lost:
            load += [(start, end, -kw) for start, end, kw in calendar.lost.parts_of(added_up(pieces))]
    for usual, pieces in by_usual_time.items():
        load += usual.parts_of(added_up(pieces))
    return load


def _working(problem: Problem, machine: Machine, queue: list[Run]) -> Iterator[Piece]:
    """What runs draw above the idle power. A batch draws that of its highest member, once."""
    operations = problem.operations
    for start, end, members in queue:
        kw = operations[members[0]].power_on(machine)
        if len(members) > 1:
            kw = max(operations[member].power_on(machine) for member in members)
        yield start, end, kw - machine.idle_kw


def _switched_on(problem: Problem, machine: Machine, queue: list[Run], makespan: int) -> Iterator[Piece]:
    """The idle power wherever the machine is on, working or not, and its warm-ups."""
    if machine.off_after is None:
        if problem.idle == "always":
            yield 0, makespan, machine.idle_kw
        elif queue:
            yield queue[0][0], queue[-1][1], machine.idle_kw
        return
    longest_gap, warm_up, free = to_seconds(machine.off_after), to_seconds(machine.warm_up), None
    for start, end, _ in queue:
        if free is None or start - free > longest_gap:
            yield max(0, start - warm_up), start, machine.warming_kw
            free = start
        yield free, end, machine.idle_kw
        free = end
