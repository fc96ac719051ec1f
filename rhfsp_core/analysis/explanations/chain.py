"""The chain of operations that settles when a job ends, and where its time goes."""

from collections import Counter
from typing import Literal, NamedTuple

from rhfsp_core.analysis.explanations.alone import Unavoidable, unavoidable_lateness
from rhfsp_core.analysis.explanations.closures import seconds_in
from rhfsp_core.analysis.explanations.holds import Hold, job_holds, queue_holds
from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.analysis.explanations.relief import changeover_start, relief_of
from rhfsp_core.analysis.explanations.start import Start
from rhfsp_core.analysis.staffing import Claim

Use = Literal[
    "own work",
    "parts",
    "other work",
    "changeover",
    "upkeep",
    "closed",
    "downtime",
    "not there",
    "min_wait",
    "max_wait",
    "limit",
    "unforced",
]
_LOSSES = ("other work", "changeover", "upkeep", "closed", "downtime", "not there", "limit")


class Stretch(NamedTuple):
    use: Use
    machine: int
    seconds: int
    pool: str | None = None
    """The crew or tool for whose sake the chain leads through it."""


class Bottleneck(NamedTuple):
    """A crew or tool, or else some machines, or else the site's limit."""

    pool: str | None
    machines: list[int]
    """Those of one stage that are on the chain."""
    seconds: int
    downtime: int


class _Link(NamedTuple):
    operation: int
    pool: str | None = None
    changeover: Claim | None = None
    """Where only its changeover is on the chain."""


class Chain:
    """Followed back from the job's last step, always to what held an operation longest.

    The stretches add up to the time from `begins` until the job ends.
    """

    def __init__(self, network: Network, job: int) -> None:
        self._network, self.job = network, job
        self.stretches: list[Stretch] = []
        self.origin: Literal["start", "release", "pin", "window", "delivery"] = "start"
        self.material = ""
        """What is delivered, where the chain begins with that."""
        last = network.problem.open_jobs[job][-1]
        self.ends = self.begins = network.span_of(last)[1]
        self._met, self._parts, followed = dict[int, None](), set[int](), set[tuple[_Link, int]]()
        link: _Link | None = _Link(last)
        while link and (link, self.begins) not in followed:
            followed.add((link, self.begins))
            self._met[link.operation], self.first = None, link.operation
            link = self._follow_changeover(link, link.changeover) if link.changeover else self._follow(link)
        self.operations = list(self._met)[::-1]
        """The earliest first. Tasks of upkeep are among them."""

    @property
    def seconds_by_use(self) -> Counter[Use]:
        totals = Counter[Use]()
        for stretch in self.stretches:
            totals[stretch.use] += stretch.seconds
        return totals

    @property
    def lateness_alone(self) -> Unavoidable | None:
        problem = self._network.problem
        return unavoidable_lateness(problem, self._network.plan).get(problem.jobs[self.job].name)

    @property
    def bottleneck(self) -> Bottleneck | None:
        """Where the chain loses most time to other work, changeovers and closed time. None if it loses none."""
        machines, losses = self._network.problem.machines, dict[tuple[str | None, str | None], list[Stretch]]()
        for stretch in self.stretches:
            if stretch.use in _LOSSES:
                stage = None if stretch.pool or stretch.use == "limit" else machines[stretch.machine].stage
                losses.setdefault((stretch.pool, stage), []).append(stretch)
        found = [
            Bottleneck(
                pool,
                [] if stage is None else sorted({stretch.machine for stretch in own}),
                sum(stretch.seconds for stretch in own),
                sum(stretch.seconds for stretch in own if stretch.use == "downtime"),
            )
            for (pool, stage), own in losses.items()
        ]
        return max(found, key=lambda each: each.seconds, default=None)

    def _follow(self, link: _Link) -> _Link | None:
        """Account for the operation and its waiting, and return what it waited for."""
        network, run = self._network, self._network.run_of[link.operation]
        machine, start = network.machine[run], network.spans[run][0]
        if network.task(link.operation):
            self._back_to(start, "upkeep", machine, link.pool)
        else:
            self._back_through(start, self._use_of(run), machine, link.pool, not network.is_running(link.operation))
        if network.is_running(link.operation):
            return None
        why = Start(network, link.operation)
        if why.unforced and network.pinned_member(run) is not None:
            self.origin = "pin"
            return None
        self._back_to(why.earliest.start, "unforced", machine)
        return self._through(list(why.earliest.holds), run, why)

    def _follow_changeover(self, link: _Link, claim: Claim) -> _Link | None:
        network, run = self._network, self._network.run_of[link.operation]
        self._back_through(claim.start, "changeover", claim.machine, link.pool)
        with network.timetable.trial():
            network.timetable.lift(network.members(run))
            *earlier, changeover = queue_holds(network, run, {})
        self._back_to(changeover_start(network, run, changeover), "unforced", claim.machine)
        return self._through([*earlier, changeover], run, None)

    def _use_of(self, run: int) -> Use:
        jobs = {self._network.problem.operations[member].job_index for member in self._network.members(run)}
        return "own work" if self.job in jobs else "parts" if jobs & self._parts else "other work"

    def _through(self, holds: list[Hold], run: int, why: Start | None) -> _Link | None:
        network, machine = self._network, self._network.machine[run]
        while holds:
            cause, _, other, pool = hold = holds.pop()
            since = holds[-1].until if holds else 0
            match cause:
                case "release" | "window":
                    self.origin = cause
                    return None
                case "job" | "part" | "lots" | "machine" if other is not None:
                    return _Link(other) if cause == "machine" else self._to_supplier(other)
                case "batch" if other is not None:
                    self._met[other], self.first = None, other
                    holds = job_holds(network, other, {})
                case "pool" | "changeover" if pool:
                    name = pool.name if pool.kind in ("crew", "tool") else None
                    if cause == "changeover":
                        self._back_through(changeover_start(network, run, hold), cause, machine, name)
                        holds = [] if other is None else [Hold("machine", network.span_of(other)[1], other)]
                        since = holds[-1].until if holds else 0
                    relief = relief_of(network, run, hold, why.earliest.moved if why else [run])
                    self._back_through(relief.at, "closed", machine)
                    if (claim := relief.claim) and relief.how == "made":
                        return self._to_supplier(claim.operation)
                    if claim:
                        return _Link(claim.operation, name, claim if claim.activity == "changeover" else None)
                    if relief.how == "delivered":
                        self.origin, self.material = "delivery", pool.name
                        return None
                    self._back_to(since, "not there", machine, name)
                case "changeover":
                    self._back_through(0 if other is None else network.span_of(other)[1], cause, machine)
                    return None if other is None else _Link(other)
                case "closed":
                    self._back_through(since, cause, machine)
                case "max_wait" if why and (other := self._holding_the_followers(why)) is not None:
                    self._back_to(network.span_of(other)[1], cause, machine)
                    return _Link(other)
                case "min_wait" | "max_wait" | "limit":
                    self._back_to(since, cause, machine)
        return None

    def _to_supplier(self, other: int) -> _Link:
        """What the order or one of its parts waits for is one of its parts."""
        operations = self._network.problem.operations
        if operations[self.first].job_index in (self.job, *self._parts):
            self._parts.add(operations[other].job_index)
        return _Link(other)

    def _holding_the_followers(self, why: Start) -> int | None:
        """The operation outside the steps that a `max_wait` ties together for which one of them waits."""
        moved = why.earliest.moved
        for run in moved.keys() - {why.run}:
            holds = [hold for hold in why.earliest.holds_by_run[run] if hold.cause != "closed"]
            other = holds[-1].operation if holds and holds[-1].cause in ("machine", "changeover") else None
            if other is not None and self._network.run_of[other] not in moved and other not in self._met:
                return other
        return None

    def _back_through(self, moment: int, use: Use, machine: int, pool: str | None = None, pauses: bool = True) -> None:
        """As `_back_to`, with the machine's downtime and other closed time set apart."""
        if moment >= self.begins:
            return
        closures, span = self._network.closures, (moment, self.begins)
        closed = self.begins - moment - seconds_in(closures.open_parts(machine, *span))
        down = sum(
            each.seconds for each in closures.within(machine, [span]) if each.kind == "downtime" and each.matters
        )
        self._back_to(self.begins - down, "downtime", machine)
        self._back_to(self.begins - (closed - down) * pauses, "closed", machine)
        self._back_to(moment, use, machine, pool)

    def _back_to(self, moment: int, use: Use, machine: int, pool: str | None = None) -> None:
        if moment < self.begins:
            self.stretches.append(Stretch(use, machine, self.begins - moment, pool))
            self.begins = moment
