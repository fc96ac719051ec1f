"""How long each operation may slip, pushing what follows in its queue and all that waits for it.

People, tools, material, upkeep and the site's limit are left aside.
"""

from functools import cached_property

from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.analysis.timetable import Slip


class Slips:
    """Each is by operation. One that can push nothing of the kind is absent."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._last_steps = [own[-1] for own in network.problem.open_jobs.values()]

    @cached_property
    def before_late(self) -> dict[int, Slip]:
        """Before an order is late, or later than it is already."""
        network, ends = self.network, dict[str, int]()
        jobs = {last: network.problem.operations[last].job for last in self._last_steps}
        for last, job in jobs.items():
            ends[job.order] = max(ends.get(job.order, 0), network.span_of(last)[1])
        horizon = network.timetable.shop.horizon
        dues = {last: max(min(job.due, horizon), ends[job.order]) for last, job in jobs.items() if job.due is not None}
        return network.timetable.slips(dues)

    @cached_property
    def before_later_end(self) -> dict[int, Slip]:
        return self.network.timetable.slips(dict.fromkeys(self._last_steps, self.network.plan.makespan))

    @cached_property
    def before_broken_rule(self) -> dict[int, Slip]:
        """Before it pushes a pin, or a step whose `max_wait` counts from one that is done or running."""
        network = self.network
        pinned = (network.pinned_member(run) for run in range(len(network.accounts.runs)))
        return network.timetable.slips({}, {each: network.span_of(each)[0] for each in pinned if each is not None})
