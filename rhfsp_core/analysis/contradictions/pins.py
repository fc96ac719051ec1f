"""Pinned starts that cannot hold, beside the running steps, the other pins and all that each must wait for."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from rhfsp_core.analysis.contradictions.contradiction import Contradiction, lost_pin_text
from rhfsp_core.analysis.contradictions.fixed_work import FixedWork, Shortage
from rhfsp_core.analysis.contradictions.rows import RUNNING, within_rows
from rhfsp_core.engine.timing import CHANGEOVER, QUEUE, WINDOW
from rhfsp_core.model.changeovers import changeover_rules
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.status import last_recipes, operation_waits
from rhfsp_core.rules.flaws.links import unknown_steps

Clash = tuple[str, int | None]
"""The reason, and the operation that stands in the way."""


def unholdable_pins(problem: Problem, direct_changeovers: bool) -> Iterator[Contradiction]:
    pins = _Pins(problem, direct_changeovers)
    yield from pins.on_machines()
    yield from pins.along_jobs()


def unholdable_upkeep(problem: Problem) -> dict[int, str]:
    """By number of each pinned task: why it cannot start then, whatever becomes of the pinned steps."""
    numbered = enumerate(problem.upkeep, len(problem.operations))
    if not (pinned := [number for number, task in numbered if task.pinned_start is not None]):
        return {}
    problem = replace(problem, status=tuple(row for row in problem.status if row.status != "pinned"))
    if any(within_rows(problem)) or any(unknown_steps(problem)):
        return {}
    shortages = FixedWork(problem).shortages
    return {number: _lack(problem, shortages[number]) for number in pinned if number in shortages}


class _Pins:
    def __init__(self, problem: Problem, direct_changeovers: bool) -> None:
        self._problem, self._label, self._direct_changeovers = problem, problem.clock.label, direct_changeovers
        self._work = FixedWork(problem)
        self._timetable, self._spans = self._work.timetable, self._work.spans
        self._rows = {index: row for rows in self._work.runs.values() for index, row in rows.items()}

    def on_machines(self) -> Iterator[Contradiction]:
        last_on: dict[int, int] = {}
        for (start, machine), rows in self._work.runs.items():
            run = list(rows)
            if start != RUNNING and (clash := self._clash(run, machine, start, last_on.get(machine))):
                yield from (self._pin(member, *clash) for member in run)
            else:
                last_on[machine] = run[0]

    def along_jobs(self) -> Iterator[Contradiction]:
        for operation, waits in enumerate(operation_waits(self._problem)):
            if operation in self._rows and self._rows[operation].status == "pinned":
                yield from self._too_soon(operation)
            if waits.most is not None and waits.most_from in self._rows:
                yield from self._overlong_wait(operation, waits.most_from, waits.most)

    def _clash(self, run: list[int], machine: int, start: int, before: int | None) -> Clash | None:
        """Why a pin does not fit onto its machine, whose latest fixed operation so far is `before`."""
        problem, timetable, (opens, end) = self._problem, self._timetable, self._spans[run[0]]
        if opens != start:
            is_open = timetable.fit(machine, start, 1)[0] == start
            return "the machine closes before it would end" if is_open else "the machine is closed then", None
        if timetable.shop.horizon < min(end, self._work.until):
            return f"it would end after the prices do, {self._label(timetable.shop.horizon)}", None
        if problem.deadline is not None and end > problem.deadline:
            return f"it would end after the deadline, {self._label(problem.deadline)}", None
        free = 0 if before is None else self._spans[before][1]
        if before is not None and free > start:
            return f"{_name(problem, before)} holds the machine until {self._label(free)}", before
        timetable.put(run, machine, before)
        ready = timetable.earliest(run, QUEUE)
        if ready.cause == CHANGEOVER and ready.start > start and not self._has_room_between(machine, free, start):
            recipe = last_recipes(problem).get(machine) if before is None else problem.operations[before].recipe
            needed = changeover_rules(problem)[machine].seconds(recipe, problem.operations[run[0]].recipe)
            return f"the changeover from '{recipe}' needs {needed / HOUR:g} h before it", before
        shortage = self._work.shortages.get(run[0])
        return shortage and (_lack(problem, shortage), shortage.holder)

    def _has_room_between(self, machine: int, free: int, start: int) -> bool:
        """Whether another step could come between, and so spare the changeover."""
        others = {} if self._direct_changeovers else self._unfixed_on.get(machine, {})
        return bool(others) and self._timetable.fit(machine, free, min(others.values()))[1] <= start

    @cached_property
    def _unfixed_on(self) -> dict[int, dict[int, int]]:
        """By machine: the other operations that it could run, each with its seconds."""
        found: dict[int, dict[int, int]] = {}
        for index in range(len(self._problem.operations)):
            for machine, seconds in ({} if index in self._rows else self._timetable.modes(index)).items():
                found.setdefault(machine, {})[index] = seconds
        return found

    def _too_soon(self, operation: int) -> Iterator[Contradiction]:
        ready, shortage = self._work.ready(operation)
        if ready.start <= self._spans[operation][0]:
            return
        problem, other, when = self._problem, ready.other, self._label(ready.start)
        if ready.cause == WINDOW:
            _, rule, other = self._timetable.primitives.openings[operation]
        else:
            rule = "route" if problem.operations[other or 0].job is problem.operations[operation].job else "after"
        if rule == "release":
            reason = f"the job is not released before {when}"
        elif rule == "route":
            reason = f"its earlier steps do not let it start before {when}"
        else:
            reason = f"it waits for {'a part' if other is None else _name(problem, other)}, and cannot before {when}"
        if shortage:
            reason += f". For {_name(problem, shortage.operation)}, {_lack(problem, shortage)}"
        yield self._pin(operation, reason, other)

    def _overlong_wait(self, operation: int, origin: int, most: int) -> Iterator[Contradiction]:
        row, is_pinned = self._rows[origin], operation in self._rows
        if not (is_pinned or row.status == "pinned"):
            return
        if (start := self._work.first_start(operation)) <= self._latest_end(origin) + most:
            return
        limit, number = f"within {most / HOUR:g} h after", self._problem.operations[operation].step.number
        if is_pinned:
            yield self._pin(operation, f"it must start {limit} step {row.step}", origin)
        else:
            yield self._pin(origin, f"step {number} must start {limit} it, and cannot before {self._label(start)}")

    def _latest_end(self, index: int) -> int:
        """Longer steps may join a pinned batch."""
        row, (start, end), operations = self._rows[index], self._spans[index], self._problem.operations
        machine = self._problem.machine_index[row.machine or ""]
        if row.status == "running" or not self._problem.machines[machine].batch_capacity:
            return end
        others = self._unfixed_on.get(machine, {}).items()
        longest = max((s for other, s in others if operations[other].recipe == operations[index].recipe), default=1)
        return max(end, self._timetable.fit(machine, start, longest)[1])

    def _pin(self, index: int, reason: str, other: int | None = None) -> Contradiction:
        row, clashing = self._rows[index], None if other is None else self._rows.get(other)
        return Contradiction(row, "start", lost_pin_text(self._problem, row, reason), other=clashing, reason=reason)


def _name(problem: Problem, number: int) -> str:
    if number >= len(problem.operations):
        return f"'{problem.upkeep[number - len(problem.operations)].name}'"
    job, step, _, _ = problem.operations[number]
    return f"'{job.name}' step {step.number}"


def _lack(problem: Problem, shortage: Shortage) -> str:
    _, (name, kind, _), until, holder = shortage
    so_long = "then" if until is None else f"until {problem.clock.label(until)}"
    if kind == "material":
        return f"there is not enough '{name}' {so_long}"
    if holder is None:
        return f"too few of '{name}' are there {so_long}"
    if kind == "machine":
        return f"{_name(problem, holder)} holds the machine {so_long}"
    return f"too few of '{name}' are free {so_long}, beside {_name(problem, holder)}"
