"""The rules of people and tools: no more are in use than are there, and those who are called in are paid."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, timedelta
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from rhfsp_core.model.clock import HOUR, to_seconds
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.problem import Amounts, CrewRow, Machine, Problem, Step
from rhfsp_core.verifier.open_time import Calendar
from rhfsp_core.verifier.placed import Placed
from rhfsp_core.verifier.queues import Changeovers, Run
from rhfsp_core.verifier.spans import Piece, Span, added_up, first_seconds
from rhfsp_core.verifier.upkeep import placed_upkeep
from rhfsp_core.verifier.wall_clock import WallClock

_TOLERANCE = 1e-6
_MOST_NAMED = 3


class _Claim(NamedTuple):
    start: int
    end: int
    amount: float
    holder: int
    """An operation's index. The upkeep tasks are numbered after the operations."""
    is_changeover: bool = False


class _Presence(NamedTuple):
    """A stretch in which a crew or a tool does not change."""

    start: int
    end: int
    there: float
    priced: CrewRow | None
    priced_on: date | None
    """The day on which this occurrence of the priced row began."""


class StaffingRules:
    def __init__(self, problem: Problem, calendars: list[Calendar], running: Collection[int], until: int) -> None:
        self._problem, self._calendars, self._running, self._until = problem, calendars, running, until
        self._tools = {tool.name for tool in problem.tooling}
        self._presence = cache(lambda name, until: list(_presence(problem, name, until)))
        holders: list[Machine | Step] = [*problem.machines, *(operation.step for operation in problem.operations)]
        self.has_needs = any(task.needs for task in problem.upkeep) or any(
            each.needs or each.load_needs or each.changeover_needs for each in holders
        )

    def checked_wages(self, placed: Placed, queues: list[list[Run]], changeovers: Changeovers) -> float:
        """Raise BrokenPlanError where a crew or a tool is short, or return the labour cost."""
        claims = defaultdict[str, list[_Claim]](list)
        for machine, queue in enumerate(queues):
            for run in queue:
                for name, claim in self._claims(machine, run, changeovers.get(run[2][0], [])):
                    claims[name].append(claim)
        until = self._until
        for holder, (start, end, task) in enumerate(placed_upkeep(placed), len(placed.starts)):
            until = max(until, end)
            for name, amount in task.needs:
                claims[name].append(_Claim(start, end, amount, holder))
        return sum(self._checked_pool(placed, name, own, until) for name, own in claims.items())

    def _claims(self, number: int, run: Run, changeover: list[Span]) -> Iterator[tuple[str, _Claim]]:
        """The machine's needs count once, and so do each member's."""
        (start, end, members), machine = run, self._problem.machines[number]
        steps = [self._problem.operations[member].step for member in members]
        working = self._calendars[number].open_parts(start, end)
        load_hours = max(step.load_hours or 0 for step in steps) or machine.load_hours or 0
        loading = [] if members[0] in self._running else first_seconds(working, to_seconds(load_hours))

        def held(needs: Amounts, parts: list[Span], whole: list[Span]) -> Iterator[tuple[str, int, int, float]]:
            """People are free during a pause, and tools are not."""
            for name, amount in needs:
                for first, last in whole if name in self._tools else parts:
                    yield name, first, last, amount

        holders: list[tuple[int, Machine | Step]] = [(members[0], machine), *zip(members, steps, strict=True)]
        for index, each in holders:
            for name, first, last, amount in held(each.needs, working, [(start, end)]):
                yield name, _Claim(first, last, amount, index)
            for name, first, last, amount in held(each.load_needs, loading, _without_pauses(loading)):
                yield name, _Claim(first, last, amount, index)
            for name, first, last, amount in held(each.changeover_needs, changeover, _without_pauses(changeover)):
                yield name, _Claim(first, last, amount, index, is_changeover=True)

    def _checked_pool(self, placed: Placed, name: str, claims: list[_Claim], until: int) -> float:
        wages, called_in = 0.0, defaultdict[tuple[CrewRow, date | None], int](int)
        use = added_up(claim[:3] for claim in claims)
        for start, end, in_use, presence in _side_by_side(use, self._presence(name, until)):
            if in_use > presence.there + _TOLERANCE:
                holding = [claim for claim in claims if claim.start < end and claim.end > start]
                if any(claim.holder not in self._running for claim in holding):
                    raise BrokenPlanError(
                        f"At {placed.when(start)} the plan needs {round(in_use, 6):g} of {name}, and has"
                        f" {round(presence.there, 6):g}: for {_holders(placed, holding)}."
                    )
            if row := presence.priced:
                paid = max(0.0, in_use - max(0.0, presence.there - row.count))
                wages += paid * (end - start) / HOUR * row.cost_per_hour
                shift = row, presence.priced_on
                called_in[shift] = max(called_in[shift], math.ceil(paid - _TOLERANCE))
        return wages + sum(row.cost_per_shift * people for (row, _), people in called_in.items())


def _without_pauses(parts: list[Span]) -> list[Span]:
    return [(parts[0][0], parts[-1][1])] if parts else []


def _presence(problem: Problem, name: str, until: int) -> Iterator[_Presence]:
    """Stretches that cover all the time until then."""
    rows = [row for row in problem.crews if row.name == name]
    tools = sum(tool.count for tool in problem.tooling if tool.name == name)
    absences = [row for row in problem.absences if row.name == name]
    stretches = WallClock(problem, problem.crews).stretches(rows, until) if rows else [(0, until, date.min, [])]
    for first, last, _, holding in stretches:
        priced = next((row for row in holding if row.is_priced), None)
        begun = (problem.clock.wall(first) - timedelta(seconds=priced.start)).date() if priced else None
        away = [row for row in absences if row.start < last and row.end > first]
        edges = {first, last, *(edge for row in away for edge in (row.start, row.end) if first < edge < last)}
        for start, end in pairwise(sorted(edges)):
            missing = sum(row.count for row in away if row.start <= start < row.end)
            yield _Presence(start, end, max(0.0, tools + sum(row.count for row in holding) - missing), priced, begun)


def _side_by_side(use: list[Piece], presence: list[_Presence]) -> Iterator[tuple[int, int, float, _Presence]]:
    """The pieces of use, cut wherever the presence changes. Both come in order."""
    place = 0
    for start, end, in_use in use:
        while start < end:
            while presence[place].end <= start:
                place += 1
            yield start, min(end, presence[place].end), in_use, presence[place]
            start = presence[place].end


def _holders(placed: Placed, claims: list[_Claim]) -> str:
    problem = placed.problem

    def words(claim: _Claim) -> str:
        if claim.holder >= len(placed.starts):
            task = problem.upkeep[claim.holder - len(placed.starts)]
            return f"{task.name} on {task.machine}"
        step = f"{placed.name(claim.holder)} on {problem.machines[placed.machines[claim.holder]].name}"
        return f"the changeover before {step}" if claim.is_changeover else step

    names = list(dict.fromkeys(map(words, claims)))
    return ", ".join(names[:_MOST_NAMED]) + f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
