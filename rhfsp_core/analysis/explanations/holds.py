"""What holds an operation back along its job and on its machine, while the rest of the plan stays as it is."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.model.calendar import Span

Cause = Literal["release", "job", "min_wait", "batch", "machine", "changeover", "closed", "max_wait", "limit"]
Moved = Mapping[int, Span]
"""Some runs, at other times than the plan's."""


class Hold(NamedTuple):
    cause: Cause
    until: int
    operation: int | None = None
    """The one that is waited for: the job's previous step, a member of the batch, the run before on the machine, or
    the later step whose `max_wait` forbids ending sooner."""


class Earliest(NamedTuple):
    holds: list[Hold]
    """Each lasts as long as the one before, or longer."""
    moved: dict[int, Span]
    """The operation's run at its earliest, with the runs that a `max_wait` would draw along."""

    @property
    def start(self) -> int:
        return self.holds[-1].until if self.holds else 0


def earliest(network: Network, operation: int, floor: int = 0) -> Earliest:
    """With a `floor`, from that moment on.

    Steps that are tied by a `max_wait` hold each other, so they are only explained by moving them together.
    """
    own = network.run_of[operation]
    group = {own: operation}
    while True:
        moved, holds = dict.fromkeys(group, (0, 0)), dict[int, list[Hold]]()
        before = None
        while moved != before:
            before = dict(moved)
            for run, member in group.items():
                holds[run] = holds_on(network, member, moved, floor if run == own else 0)
                moved[run] = _fit(network, run, holds[run][-1].until if holds[run] else 0)
        drawn_along = {
            network.run_of[step]: step
            for run in group
            for hold in holds[run]
            if hold.cause == "max_wait" and hold.operation is not None
            for step in range((network.waits[hold.operation].most_from or 0) + 1, hold.operation + 1)
            if network.run_of[step] not in group and network.pinned_member(network.run_of[step]) is None
        }
        if not drawn_along:
            return Earliest(holds[own], moved)
        group |= drawn_along


def holds_on(network: Network, operation: int, moved: Moved, floor: int = 0) -> list[Hold]:
    run, holds = network.run_of[operation], job_holds(network, operation, moved)

    def add(hold: Hold, even_if_tied: bool = False) -> None:
        if hold.until > max(0, (holds[-1].until if holds else 0) - even_if_tied):
            holds.append(hold)

    def add_closed_time() -> None:
        add(Hold("closed", _fit(network, run, holds[-1].until if holds else 0)[0]))

    partners = [
        Hold("batch", theirs[-1].until, member)
        for member in network.members(run)
        if member != operation and (theirs := job_holds(network, member, moved))
    ]
    for hold in sorted(partners)[-1:]:
        add(hold)
    for hold in _machine_holds(network, run, moved):
        add(hold, even_if_tied=True)
    add_closed_time()
    for hold in [*sorted(_max_wait_holds(network, run, moved))[-1:], Hold("limit", floor)]:
        add(hold)
        add_closed_time()
    return holds


def job_holds(network: Network, operation: int, moved: Moved) -> list[Hold]:
    waits, holds = network.waits[operation], []
    if (before := network.step_before(operation)) is not None:
        holds.append(Hold("job", _span(network, network.run_of[before], moved)[1], before))
        if waits.least:
            holds.append(Hold("min_wait", holds[0].until + waits.least, before))
    if waits.release > (holds[-1].until if holds else 0):
        is_release = waits.release == network.problem.operations[operation].job.release
        holds.append(Hold("release" if is_release else "min_wait", waits.release))
    return holds


def _machine_holds(network: Network, run: int, moved: Moved) -> Iterator[Hold]:
    free, other = 0, None
    if (before := network.run_before(run)) is not None:
        free, other = _span(network, before, moved)[1], network.members(before)[0]
        yield Hold("machine", free, other)
    if seconds := network.changeover(run):
        yield Hold("changeover", network.open_time.after(network.machine[run], free, seconds) or free, other)


def _max_wait_holds(network: Network, run: int, moved: Moved) -> Iterator[Hold]:
    for member in network.members(run):
        for later in network.must_follow.get(member, ()):
            least_end = _span(network, network.run_of[later], moved)[0] - (network.waits[later].most or 0)
            if too_soon := network.open_time.last_fit(network.machine[run], least_end - 1, network.seconds(run)):
                yield Hold("max_wait", too_soon[0] + 1, later)


def _span(network: Network, run: int, moved: Moved) -> Span:
    return moved.get(run, network.spans[run])


def _fit(network: Network, run: int, moment: int) -> Span:
    return network.open_time.first_fit(network.machine[run], moment, network.seconds(run)) or network.spans[run]
