"""What ends a wait for a pool: someone finishes, a shift begins, or material comes in."""

from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple

from rhfsp_core.analysis.explanations.holds import Hold
from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.analysis.staffing import Claim
from rhfsp_core.model.calendar import last_seconds
from rhfsp_core.rules.lowering.primitives import Pool


class Relief(NamedTuple):
    pool: Pool
    at: int
    how: Literal["freed", "absence ends", "shift begins", "delivered", "made"]
    claim: Claim | None = None
    """Who has it until then, or makes it."""


def relief_of(network: Network, run: int, hold: Hold, lifted: Collection[int]) -> Relief:
    """Of a hold with a pool. The runs in `lifted` are not where the plan has them, and so hold nothing."""
    assert hold.pool
    pool, until = hold.pool, hold.until
    if hold.cause == "changeover":
        until = changeover_start(network, run, hold)
    reliefs = [
        relief
        for relief in _reliefs(network, pool)
        if relief.at <= until and not (relief.claim and network.run_of[relief.claim.operation] in lifted)
    ]
    return max(reliefs, key=lambda relief: relief.at, default=Relief(pool, until, "shift begins"))


def changeover_start(network: Network, run: int, hold: Hold) -> int:
    parts = last_seconds(network.closures.open_parts(network.machine[run], 0, hold.until), network.changeover(run))
    return parts[0][0] if parts else hold.until


def _reliefs(network: Network, pool: Pool) -> Iterator[Relief]:
    """Of those at one moment, the one that says most comes first."""
    if pool.kind == "material":
        for at, kind, quantity, maker in network.stocks[pool.name].movements:
            if kind == "made" and maker is not None:
                claim = Claim(*network.span_of(maker), quantity, "run", network.machine[network.run_of[maker]], maker)
                yield Relief(pool, at, "made", claim)
            elif kind == "delivered":
                yield Relief(pool, at, "delivered")
        return
    claims = _on_machine(network, pool.name) if pool.kind == "machine" else network.pools[pool.name].claims
    yield from (Relief(pool, claim.end, "freed", claim) for claim in claims)
    if pool.kind != "machine":
        yield from (Relief(pool, row.end, "absence ends") for row in network.problem.absences if row.name == pool.name)
        for before, stretch in zip(pool.supply, pool.supply[1:], strict=False):
            if stretch.there > before.there:
                yield Relief(pool, stretch.start, "shift begins")


def _on_machine(network: Network, name: str) -> Iterator[Claim]:
    accounts, machine = network.accounts, network.problem.machine_index[name]
    for task in accounts.upkeep:
        if task.machine == machine:
            yield Claim(task.start, task.end, 1, "upkeep", machine, task.number)
    for run in accounts.runs.on(machine):
        leader = network.members(run)[0]
        yield Claim(*network.spans[run], 1, "run", machine, leader)
        if parts := accounts.changeovers.get(run):
            yield Claim(parts[0][0], parts[-1][1], 1, "changeover", machine, leader)
