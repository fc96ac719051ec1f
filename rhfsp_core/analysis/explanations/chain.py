"""The chain of operations that settles when a job ends, and where its time goes."""

from collections import Counter
from typing import Literal, NamedTuple

from rhfsp_core.analysis.explanations.alone import unavoidable_lateness
from rhfsp_core.analysis.explanations.holds import holds_on, job_holds
from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.analysis.explanations.start import Start

Use = Literal["own work", "other work", "changeover", "closed", "min_wait", "max_wait", "limit", "unforced"]
_AT_A_STAGE = ("other work", "changeover", "closed")


class Stretch(NamedTuple):
    use: Use
    machine: int
    seconds: int


class Bottleneck(NamedTuple):
    machines: list[int]
    """Those of one stage that are on the chain; none where the site's limit is the bottleneck."""
    seconds: int


class Chain:
    """Followed back from the job's last step, always to what held an operation longest.

    The stretches add up to the time from `begins` until the job ends.
    """

    def __init__(self, network: Network, job: int) -> None:
        self._network, self.job = network, job
        self.operations: list[int] = []
        """The earliest first."""
        self.stretches: list[Stretch] = []
        self.origin: Literal["start", "release", "pin"] = "start"
        last = network.problem.open_jobs[job][-1]
        self.ends = self.begins = network.span_of(last)[1]
        operation: int | None = last
        while operation is not None and operation not in self.operations:
            self.operations.append(operation)
            operation = self._follow(operation)
        self.operations.reverse()

    @property
    def seconds_by_use(self) -> Counter[Use]:
        totals = Counter[Use]()
        for stretch in self.stretches:
            totals[stretch.use] += stretch.seconds
        return totals

    @property
    def lateness_alone(self) -> int:
        problem = self._network.problem
        return unavoidable_lateness(problem, self._network.plan).get(problem.jobs[self.job].name, 0)

    @property
    def bottleneck(self) -> Bottleneck | None:
        """Where the chain loses most time to other jobs, changeovers and closed time. None if it loses none."""
        machines, by_stage = self._network.problem.machines, dict[str | None, list[Stretch]]()
        for stretch in self.stretches:
            if stretch.use in (*_AT_A_STAGE, "limit"):
                by_stage.setdefault(None if stretch.use == "limit" else machines[stretch.machine].stage, []).append(
                    stretch
                )
        found = [
            Bottleneck([] if stage is None else sorted({s.machine for s in own}), sum(s.seconds for s in own))
            for stage, own in by_stage.items()
        ]
        return max(found, key=lambda each: each.seconds, default=None)

    def _follow(self, operation: int) -> int | None:
        """Accounts for the operation and its waiting, and returns the one that it waited for."""
        network, run = self._network, self._network.run_of[operation]
        machine, start = network.machine[run], network.spans[run][0]
        if not network.is_running(operation):
            paused = self.begins - start - network.open_time.seconds(machine, start, self.begins)
            self._back_to(self.begins - paused, "closed", machine)
        is_own = any(network.problem.operations[member].job_index == self.job for member in network.members(run))
        self._back_to(start, "own work" if is_own else "other work", machine)
        if network.is_running(operation):
            return None
        why = Start(network, operation)
        if why.unforced and network.pinned_member(run) is not None:
            self.origin = "pin"
            return None
        self._back_to(why.earliest.start, "unforced", machine)
        return self._through_holds(why, machine)

    def _through_holds(self, why: Start, machine: int) -> int | None:
        holds = list(why.earliest.holds)
        while holds:
            cause, _, other = holds.pop()
            since = holds[-1].until if holds else 0
            match cause:
                case "release":
                    self.origin = "release"
                    return None
                case "job" | "machine":
                    return other
                case "batch":
                    assert other is not None
                    self.operations.append(other)
                    holds = job_holds(self._network, other, {})
                case "changeover" | "min_wait":
                    self._back_to(self._end_of(other), cause, machine)
                    return other
                case "max_wait" if (other := self._holding_the_followers(why)) is not None:
                    self._back_to(self._end_of(other), cause, machine)
                    return other
                case _:
                    self._back_to(since, cause, machine)
        return None

    def _end_of(self, operation: int | None) -> int:
        return 0 if operation is None else self._network.span_of(operation)[1]

    def _holding_the_followers(self, why: Start) -> int | None:
        """The operation outside the steps that a `max_wait` ties together for which one of them waits."""
        network, moved = self._network, why.earliest.moved
        for run in moved.keys() - {why.run}:
            holds = [hold for hold in holds_on(network, network.members(run)[0], moved) if hold.cause != "closed"]
            other = holds[-1].operation if holds and holds[-1].cause in ("machine", "changeover") else None
            if other is not None and network.run_of[other] not in moved and other not in self.operations:
                return other
        return None

    def _back_to(self, moment: int, use: Use, machine: int) -> None:
        if moment < self.begins:
            self.stretches.append(Stretch(use, machine, self.begins - moment))
            self.begins = moment
