"""How long each operation may slip, pushing what follows in its queue and all that waits for it.

Material and single tools go to the same steps as in the plan. People, other tools, upkeep and the site's limit are
left aside.
"""

from functools import cached_property
from itertools import pairwise

from rhfsp_core.analysis.assembly import Link
from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.analysis.timetable import Slip


class Slips:
    """Each is by operation. One that can push nothing of the kind is absent."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._last_steps = [own[-1] for own in network.problem.open_jobs.values()]

    @cached_property
    def links(self) -> list[Link]:
        """Each step with those that get the pieces that it makes, and with the next one that has its single tool."""
        network = self.network
        links = [peg for stock in network.stocks.values() for peg in stock.pegs()]
        for name in self._single_tools:
            claims = [claim for claim in network.pools[name].claims if claim.activity == "run"]
            links += [(a.operation, b.operation) for a, b in pairwise(claims) if a.amount + b.amount > 1]
        return [(giver, taker) for giver, taker in links if network.span_of(giver)[1] <= network.span_of(taker)[0]]

    @property
    def counts_all_tools(self) -> bool:
        problem, pools = self.network.problem, self.network.pools
        return all(
            tool.name in self._single_tools
            and all(claim.activity == "run" and claim.amount == 1 for claim in pools[tool.name].claims)
            and all(absence.name != tool.name for absence in problem.absences)
            for tool in problem.tooling
            if pools[tool.name].claims
        )

    @cached_property
    def _single_tools(self) -> set[str]:
        return {name for name, pool in self.network.pools.items() if pool.is_tool and pool.there.max(initial=0) <= 1}

    @cached_property
    def before_late(self) -> dict[int, Slip]:
        """Before an order is late, or later than it is already."""
        network, ends = self.network, dict[str, int]()
        jobs = {last: network.problem.operations[last].job for last in self._last_steps}
        for last, job in jobs.items():
            ends[job.order] = max(ends.get(job.order, 0), network.span_of(last)[1])
        horizon = network.timetable.shop.horizon
        dues = {last: max(min(job.due, horizon), ends[job.order]) for last, job in jobs.items() if job.due is not None}
        return network.timetable.slips(self.links, dues)

    @cached_property
    def before_later_end(self) -> dict[int, Slip]:
        ends = dict.fromkeys(self._last_steps, self.network.plan.makespan)
        return self.network.timetable.slips(self.links, ends)

    @cached_property
    def before_broken_rule(self) -> dict[int, Slip]:
        """Before it pushes a pin, or a step whose `max_wait` counts from one that is done or running."""
        network = self.network
        pinned = (network.pinned_member(run) for run in range(len(network.accounts.runs)))
        starts = {each: network.span_of(each)[0] for each in pinned if each is not None}
        return network.timetable.slips(self.links, {}, starts)
