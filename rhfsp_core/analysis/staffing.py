"""How a plan uses each crew and tool, and whom it calls in."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.timeline import Floats, Integers, Rate
from rhfsp_core.analysis.upkeep import last_moment
from rhfsp_core.model.calendar import Span, first_seconds
from rhfsp_core.model.clock import HOUR, to_seconds
from rhfsp_core.model.pools import CallIn, pool_names, supply
from rhfsp_core.model.problem import Amounts, Problem

Activity = Literal["run", "load", "changeover", "upkeep"]
_TOLERANCE = 1e-6


class Claim(NamedTuple):
    """So many of a crew or a tool, held without a break."""

    start: int
    end: int
    amount: float
    activity: Activity
    machine: int
    operation: int
    """The first of its batch, or the number of a task of upkeep."""


class RosterEntry(NamedTuple):
    """The people who are called in for one occurrence of a row of Crews that has a cost."""

    shift: CallIn
    people: int
    paid_h: float
    """Person-hours of use beyond those who are there anyway."""

    @property
    def cost(self) -> float:
        return self.paid_h * self.shift.row.cost_per_hour + self.people * self.shift.row.cost_per_shift


class PoolUse:
    """A crew or a tool. `in_use`, `there` and `paid_anyway` hold between consecutive `edges`."""

    def __init__(self, problem: Problem, name: str, claims: list[Claim], until: int) -> None:
        self.name, self.claims = name, sorted(claims)
        self.is_tool = any(tool.name == name for tool in problem.tooling)
        # Laid out a day further, so that the last shift is whole.
        self._supply = supply(problem, name, until + 25 * HOUR)
        self._starts, self._ends = np.array([claim[:2] for claim in self.claims], np.int64).reshape(-1, 2).T
        use = Rate.of_spans(self._starts, self._ends, np.array([claim.amount for claim in self.claims], float))
        changes = np.array([stretch.start for stretch in self._supply], np.int64)
        self.edges: Integers = np.union1d(np.append(changes[changes < until], until), use.edges)
        self._stretch = np.searchsorted(changes, self.edges[:-1], side="right") - 1
        self.in_use: Floats = use.at(self.edges[:-1])
        self.there: Floats = np.array([stretch.there for stretch in self._supply], float)[self._stretch]
        self.paid_anyway: Floats = np.array([stretch.free for stretch in self._supply], float)[self._stretch]
        self._hours = np.diff(self.edges) / HOUR

    @property
    def used_h(self) -> float:
        return float(self.in_use @ self._hours)

    @property
    def there_h(self) -> float:
        """With those who could be called in."""
        return float(self.there @ self._hours)

    @property
    def utilisation(self) -> float:
        return self.used_h / self.there_h if self.there_h else 0.0

    @property
    def fully_used_h(self) -> float:
        """The hours in which all that are there are in use."""
        return float(self._hours[(self.in_use > 0) & (self.in_use >= self.there - _TOLERANCE)].sum())

    @cached_property
    def roster(self) -> list[RosterEntry]:
        """In order of time. A shift for which nobody is called in has no entry."""
        paid, entries = self.in_use - self.paid_anyway, dict[CallIn, RosterEntry]()
        for index in np.flatnonzero(paid > _TOLERANCE).tolist():
            if shift := self._supply[self._stretch[index]].call_in:
                _, people, hours = entries.get(shift, RosterEntry(shift, 0, 0.0))
                people = max(people, math.ceil(paid[index] - _TOLERANCE))
                entries[shift] = RosterEntry(shift, people, hours + float(paid[index] * self._hours[index]))
        return list(entries.values())

    @property
    def cost(self) -> float:
        return sum(entry.cost for entry in self.roster)

    def holding_at(self, moment: int) -> list[Claim]:
        return [self.claims[index] for index in np.flatnonzero((self._starts <= moment) & (moment < self._ends))]


def pool_uses(accounts: Accounts) -> list[PoolUse]:
    """The crews and then the tools, from hour 0 to the plan's last moment."""
    problem, claims = accounts.problem, defaultdict[str, list[Claim]](list)
    if not (names := pool_names(problem)):
        return []
    for name, claim in _claims(accounts):
        claims[name].append(claim)
    until = last_moment(problem, accounts.plan)
    return [PoolUse(problem, name, claims[name], until) for name in names]


def roster(pools: list[PoolUse]) -> list[RosterEntry]:
    """Whom to call in, in order of time. The costs add up to the plan's labour cost."""
    return sorted((entry for pool in pools for entry in pool.roster), key=lambda entry: entry.shift.start)


def _claims(accounts: Accounts) -> Iterator[tuple[str, Claim]]:
    problem, runs = accounts.problem, accounts.runs
    tools = {tool.name for tool in problem.tooling}
    for run, (number, leader) in enumerate(zip(runs.machine.tolist(), runs.leader.tolist(), strict=True)):
        machine, steps = problem.machines[number], [problem.operations[each].step for each in runs.members(run)]
        whole, working = (int(runs.start[run]), int(runs.end[run])), accounts.open_parts(run)
        load_hours = max(step.load_hours or 0 for step in steps) or machine.load_hours or 0
        loading = [] if accounts.status[leader] == "running" else first_seconds(working, to_seconds(load_hours))
        changing = accounts.changeovers.get(run, [])
        activities: list[tuple[Activity, list[Span], list[Amounts]]] = [
            ("run", working, [machine.needs, *(step.needs for step in steps)]),
            ("load", loading, [machine.load_needs, *(step.load_needs for step in steps)]),
            ("changeover", changing, [machine.changeover_needs, *(step.changeover_needs for step in steps)]),
        ]
        for activity, parts, needs in activities:
            # People are free during a pause, and tools are not.
            unbroken = [whole] if activity == "run" else [(parts[0][0], parts[-1][1])] if parts else []
            for name, amount in _added_up(needs).items():
                for start, end in unbroken if name in tools else parts:
                    yield name, Claim(start, end, amount, activity, number, leader)
    for each in accounts.upkeep:
        for name, amount in each.task.needs:
            yield name, Claim(each.start, each.end, amount, "upkeep", each.machine, each.number)


def _added_up(needs: list[Amounts]) -> dict[str, float]:
    totals: dict[str, float] = {}
    for amounts in needs:
        for name, amount in amounts:
            totals[name] = totals.get(name, 0.0) + amount
    return totals
