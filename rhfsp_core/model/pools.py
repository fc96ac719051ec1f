"""Crews and tools laid out in time: how many are there, and what those who are called in cost."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from rhfsp_core.model.calendar import Span, repeated
from rhfsp_core.model.problem import CrewRow, Problem


class CallIn(NamedTuple):
    """One occurrence of a row of Crews that has a cost."""

    row: CrewRow
    start: int
    end: int


class Supply(NamedTuple):
    """A stretch of time in which nothing changes about a crew or a tool."""

    start: int
    end: int
    there: float
    free: float
    """Those of them who are paid anyway. Any use beyond them is paid by `call_in`."""
    call_in: CallIn | None = None


def pool_names(problem: Problem) -> list[str]:
    """The crews and then the tools, each once."""
    return list(dict.fromkeys([*(row.name for row in problem.crews), *(tool.name for tool in problem.tooling)]))


def supply(problem: Problem, name: str, until: int) -> list[Supply]:
    """Stretches that cover all the time from hour 0 to `until`. Absences come out of the free people first."""
    rows = [row for row in problem.crews if row.name == name]
    shifts = list(repeated(problem, rows, problem.crews, until))
    pieces = [(span, row.count) for span, row in shifts]
    pieces += [((0, until), tool.count) for tool in problem.tooling if tool.name == name]
    pieces += [((away.start, away.end), -away.count) for away in problem.absences if away.name == name]
    steps: defaultdict[int, float] = defaultdict(float, {0: 0.0, until: 0.0})
    for (start, end), count in pieces:
        steps[min(max(start, 0), until)] += count
        steps[min(max(end, 0), until)] -= count
    call_ins = _call_ins(problem, [(span, row) for span, row in shifts if row.is_priced])
    stretches, there, call_in = [], 0.0, next(upcoming := iter(call_ins), None)
    for start, end in pairwise(sorted(steps)):
        there = round(there + steps[start], 9)
        while call_in and call_in.end <= start:
            call_in = next(upcoming, None)
        now = call_in if call_in and call_in.start <= start else None
        count = max(0.0, there)
        stretches.append(Supply(start, end, count, max(0.0, count - now.row.count) if now else count, now))
    return stretches


def _call_ins(problem: Problem, shifts: list[tuple[Span, CrewRow]]) -> list[CallIn]:
    """In order of time. A change of the clocks cuts a shift into pieces, which are one occurrence again here."""

    def day_begun(moment: int, row: CrewRow) -> int:
        wall = problem.clock.wall(moment)
        return wall.toordinal() - (wall.hour * 3600 + wall.minute * 60 + wall.second < row.start)

    spans: defaultdict[tuple[CrewRow, int], list[int]] = defaultdict(list)
    for span, row in shifts:
        spans[row, day_begun(span[0], row)] += span
    return sorted((CallIn(row, min(edges), max(edges)) for (row, _), edges in spans.items()), key=lambda c: c.start)
