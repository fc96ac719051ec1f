"""How long each operation may slip, pushing what follows in its job and its queue. The site's limit is left aside."""

import heapq
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from rhfsp_core.analysis.explanations.network import Network


class Slip(NamedTuple):
    latest_start: int
    operation: int
    """The one that any later start would push too far."""


class Slips:
    """Each is by run. A run that can push nothing of the kind is absent."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._last_steps = [own[-1] for own in network.problem.open_jobs.values()]

    @cached_property
    def before_late(self) -> dict[int, Slip]:
        """Before a job is late, or later than it is already."""
        network = self.network
        dues = ((last, network.problem.operations[last].job.due) for last in self._last_steps)
        return self._backwards([self._ending_by(last, due) for last, due in dues if due is not None])

    @cached_property
    def before_later_end(self) -> dict[int, Slip]:
        return self._backwards([self._ending_by(last, self.network.plan.makespan) for last in self._last_steps])

    @cached_property
    def before_broken_rule(self) -> dict[int, Slip]:
        """Before it pushes a pin, or a step whose `max_wait` counts from one that is done or running."""
        network, limits = self.network, []
        for operation, waits in enumerate(network.waits):
            start, origin = network.span_of(operation)[0], waits.most_from
            if network.pinned_member(network.run_of[operation]) == operation:
                limits.append(Slip(start, operation))
            elif waits.most is not None and (origin is None or network.is_running(origin)):
                began = waits.began if origin is None else network.span_of(origin)[1]
                limits.append(Slip(self._starting_by(network.run_of[operation], began + waits.most), operation))
        return self._backwards(limits)

    def _ending_by(self, operation: int, end: int) -> Slip:
        return Slip(self._start_to_end_by(self.network.run_of[operation], end), operation)

    def _start_to_end_by(self, run: int, end: int) -> int:
        network = self.network
        fit = network.open_time.last_fit(network.machine[run], end, network.seconds(run))
        return max(fit[0] if fit else 0, network.spans[run][0])

    def _starting_by(self, run: int, moment: int) -> int:
        """The last start until then at which the run fits its machine's calendar."""
        network = self.network
        too_late = network.open_time.first_fit(network.machine[run], moment + 1, network.seconds(run))
        return self._start_to_end_by(run, too_late[1] - 1 if too_late else network.open_time.until)

    def _backwards(self, limits: list[Slip]) -> dict[int, Slip]:
        """The latest runs first, so that each is met once unless a `max_wait` leads forward again."""
        network, slips, waiting = self.network, dict[int, Slip](), list[tuple[int, int, int]]()

        def limit(run: int, slip: Slip) -> None:
            if (run not in slips or slip.latest_start < slips[run].latest_start) and not self._is_running(run):
                slips[run] = slip
                heapq.heappush(waiting, (-network.spans[run][0], run, slip.latest_start))

        for slip in limits:
            limit(network.run_of[slip.operation], slip)
        while waiting:
            _, run, latest_start = heapq.heappop(waiting)
            if latest_start == slips[run].latest_start:
                for other, start in self._limited_by(run, latest_start):
                    limit(other, Slip(start, slips[run].operation))
        return slips

    def _limited_by(self, run: int, start: int) -> Iterator[tuple[int, int]]:
        """The runs that could push this one past `start`, each with its own latest start."""
        network, machine, open_time = self.network, self.network.machine[run], self.network.open_time
        end = open_time.after(machine, start, network.seconds(run)) or open_time.until
        if (before := network.run_before(run)) is not None:
            changeover = network.changeover(run)
            free = (open_time.before(machine, start, changeover) or 0) if changeover else start
            yield before, self._start_to_end_by(before, free)
        for member in network.members(run):
            if (step := network.step_before(member)) is not None:
                earlier = network.run_of[step]
                yield earlier, self._start_to_end_by(earlier, start - network.waits[member].least)
            for later in network.must_follow.get(member, ()):
                follower = network.run_of[later]
                yield follower, self._starting_by(follower, end + (network.waits[later].most or 0))

    def _is_running(self, run: int) -> bool:
        return self.network.is_running(self.network.members(run)[0])
