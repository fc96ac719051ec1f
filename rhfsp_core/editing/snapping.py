"""The start that a planner means by dropping a bar near something."""

from collections.abc import Iterator

from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.engine.timing import CLOSED, JOB, POOL, QUEUE


def snapped(network: Network, operation: int, machine: int, start: int, reach: int) -> int:
    """The nearest of these within `reach`, or else `start`: the operation's present start, its job being ready, the
    machine opening, its people, tools and material being there, the start of a batch, and the places right behind
    and right before the machine's other runs.
    """
    timetable, own = network.timetable, network.run_of[operation]
    if network.is_running(operation) or machine not in timetable.modes(operation):
        return start
    with timetable.trial():
        timetable.lift(network.members(own))
        marks = [network.spans[own][0], *_marks(network, operation, machine, max(0, start), reach)]
    near = [mark for mark in marks if abs(mark - start) <= reach and mark >= 0]
    if network.spans[own][0] in near and machine != network.machine[own]:
        return network.spans[own][0]
    return min(near, key=lambda mark: abs(mark - start), default=start)


def _marks(network: Network, operation: int, machine: int, start: int, reach: int) -> Iterator[int]:
    timetable, run, problem = network.timetable, [operation], network.problem
    timetable.put(run, machine)
    if ready := timetable.earliest(run, JOB).start:
        yield ready
    yield from {timetable.earliest(run, CLOSED, start).start} - {start}
    if timetable.shop.has_pools:
        sooner, later = (timetable.earliest(run, CLOSED, max(0, start + shift)) for shift in (-reach, reach))
        yield from {timetable.earliest(run, CLOSED | POOL, sooner.start).start} - {sooner.start}
        yield from {timetable.latest(run, POOL, later.end).start} - {later.start}
    for other in network.accounts.runs.on(machine):
        (begins, ends), members = network.spans[other], network.members(other)
        if other == network.run_of[operation]:
            continue
        if ends <= start + reach:
            timetable.put(run, machine, earlier=members[-1])
            yield timetable.earliest(run, QUEUE).start
        if begins >= start - reach and not network.is_running(members[0]):
            timetable.put(run, machine, later=members[0])
            yield timetable.latest(run, QUEUE).start
        if (
            problem.machines[machine].batch_capacity
            and network.recipes(other)[1] == problem.operations[operation].recipe
        ):
            yield begins
