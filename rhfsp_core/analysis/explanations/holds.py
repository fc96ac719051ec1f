"""What holds an operation back while the rest of the plan stays as it is. The engine's timing is asked rule by rule."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.engine.timing import ARC, CHANGEOVER_POOL, CLOSED, JOB, MAX_WAIT, QUEUE, WINDOW
from rhfsp_core.model.calendar import Span
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.rules.lowering.primitives import Pool

Cause = Literal[
    "release",
    "window",
    "job",
    "part",
    "lots",
    "min_wait",
    "batch",
    "machine",
    "changeover",
    "closed",
    "max_wait",
    "pool",
    "limit",
]
Moved = Mapping[int, Span]
"""Some runs, at other times than the plan's."""


class Hold(NamedTuple):
    cause: Cause
    until: int
    operation: int | None = None
    """The one that is waited for: the job's previous step, a part, a member of the batch, the run before on the
    machine, or the later step whose `max_wait` forbids ending sooner."""
    pool: Pool | None = None
    """What the run, or its changeover, waits for."""


class Earliest(NamedTuple):
    run: int
    moved: dict[int, Span]
    """The run at its earliest, with the runs that a `max_wait` would draw along."""
    holds_by_run: dict[int, list[Hold]]
    changeover_starts: dict[int, int | None]
    """Of those runs, in a plant where it matters when in its gap a changeover lies."""
    more_wages: float

    @property
    def holds(self) -> list[Hold]:
        """Each lasts as long as the one before, or longer."""
        return self.holds_by_run[self.run]

    @property
    def start(self) -> int:
        return self.moved[self.run][0]


def earliest(network: Network, operation: int, floor: int = 0) -> Earliest:
    """With a `floor`, from that moment on.

    Steps that are tied by a `max_wait` hold each other, so they are only explained by moving them together.
    """
    group = {network.run_of[operation]: operation}
    found = alone = _moved_together(network, group, floor)[0]
    while drawn_along := {
        network.run_of[step]: step
        for holds in found.holds_by_run.values()
        for hold in holds
        if hold.cause == "max_wait" and hold.operation is not None
        for step in range((network.waits[hold.operation].most_from or 0) + 1, hold.operation + 1)
        if network.run_of[step] not in group and network.pinned_member(network.run_of[step]) is None
    }:
        group |= drawn_along
        found, is_short = _moved_together(network, group, floor)
        if is_short:
            # They would take people or tools from each other.
            return alone
    return found


def _moved_together(network: Network, group: Mapping[int, int], floor: int) -> tuple[Earliest, bool]:
    """`group` has an operation of each run. The first is the one that `floor` is for."""
    timetable, own = network.timetable, next(iter(group))
    moved, holds, before = dict.fromkeys(group, (0, 0)), dict[int, list[Hold]](), None
    with timetable.trial():
        for run in group:
            timetable.lift(network.members(run))
            timetable.set_times(network.members(run), moved[run])
        while moved != before:
            before = dict(moved)
            for run, member in group.items():
                holds[run] = _holds_on(network, member, moved, floor if run == own else 0)
                moved[run] = timetable.earliest(network.members(run), CLOSED, _end_of(holds[run])).span
                timetable.set_times(network.members(run), moved[run])
            before = moved if len(group) == 1 else before
        is_short, more_wages = timetable.book_lifted()
        changeovers = {run: timetable.changeover_start(network.members(run)) for run in group}
    return Earliest(own, moved, holds, changeovers, more_wages), is_short


def _holds_on(network: Network, operation: int, moved: Moved, floor: int) -> list[Hold]:
    run, timetable, holds = network.run_of[operation], network.timetable, list[Hold]()
    members, planned = network.members(run), network.spans[run][0]

    def add(hold: Hold, even_if_tied: bool = False) -> None:
        if min(hold.until, planned) > max(0, _end_of(holds) - even_if_tied):
            holds.append(hold._replace(until=min(hold.until, planned)))

    def add_closed_time() -> Span:
        span = timetable.earliest(members, CLOSED, _end_of(holds)).span
        add(Hold("closed", span[0]))
        return span

    for hold in job_holds(network, operation, moved):
        add(hold)
    partners = [(timetable.earliest([member], JOB).start, member) for member in members if member != operation]
    if partners:
        add(Hold("batch", *max(partners)))
    for hold in queue_holds(network, run, moved):
        add(hold, even_if_tied=True)
    add_closed_time()
    tied = timetable.earliest(members, MAX_WAIT)
    for hold in (Hold("max_wait", tied.start, tied.other), Hold("limit", floor)):
        add(hold)
        span = add_closed_time()
    # The timing only says what it waited for last, so the pools are asked for one shortage after the other.
    while span[0] < planned and (lacking := timetable.lacking(members, span)):
        add(Hold("pool", lacking[1], pool=timetable.primitives.pools[lacking[0]]))
        span = add_closed_time()
    return holds


def job_holds(network: Network, operation: int, moved: Moved) -> list[Hold]:
    """Its window, and the last of the steps that it waits for."""
    timetable, holds = network.timetable, list[Hold]()
    awaited, window = (timetable.earliest([operation], heeds) for heeds in (ARC, WINDOW))
    if awaited.other is not None:
        holds += _behind(network, operation, awaited.other, awaited.start, moved)
    if window.start > _end_of(holds):
        _, rule, running = timetable.primitives.openings[operation]
        if running is not None:
            return list(_behind(network, operation, running, window.start, moved))
        causes: dict[str, Cause] = {"release": "release", "upkeep": "window"}
        holds.append(Hold(causes.get(rule, "min_wait"), window.start))
    return holds


def _behind(network: Network, operation: int, other: int, ready: int, moved: Moved) -> Iterator[Hold]:
    operations, run = network.problem.operations, network.run_of[other]
    end, lag = moved.get(run, network.spans[run])[1], to_seconds(operations[operation].step.min_wait)
    if ready < end + lag:
        yield Hold("lots", ready, other)
        return
    yield Hold("job" if operations[other].job is operations[operation].job else "part", end, other)
    if lag:
        yield Hold("min_wait", ready, other)


def queue_holds(network: Network, run: int, moved: Moved) -> Iterator[Hold]:
    """The run must have been lifted from the pools."""
    free, other, timetable = 0, None, network.timetable
    if (before := network.run_before(run)) is not None:
        free, other = moved.get(before, network.spans[before])[1], network.members(before)[0]
        yield Hold("machine", free, other)
    ready = timetable.earliest(network.members(run), QUEUE | CHANGEOVER_POOL)
    if ready.start > free:
        pool = timetable.primitives.pools[ready.other or 0] if ready.cause == CHANGEOVER_POOL else None
        yield Hold("changeover", ready.start, other, pool)


def _end_of(holds: list[Hold]) -> int:
    return holds[-1].until if holds else 0
