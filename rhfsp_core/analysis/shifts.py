"""The shifts into which a foreman would divide a plan."""

from bisect import bisect_left
from collections import defaultdict
from itertools import pairwise

from rhfsp_core.model.calendar import Span, complement, merged, repeated
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import CrewRow, Problem, Shift

_LONGEST_SHIFT = 18 * HOUR


def floor_shifts(problem: Problem, until: int) -> list[Span]:
    """Spans that cover all the time until then.

    They are the rows of Crews and Shifts. Where those overlap, the one for most people or machines stands, and what
    is left over is divided at midnight.
    """
    weights, reach = defaultdict[Span, float](float), until + DAY
    for row in problem.crews:
        for span in _occurrences(problem, row, reach):
            weights[span] += row.count
    for shift in problem.shifts:
        machines = sum(machine.is_named_by(shift.target) for machine in problem.machines)
        for span in _occurrences(problem, shift, reach):
            weights[span] += machines
    chosen: list[Span] = []
    for start, end in sorted(weights, key=lambda span: (-weights[span], span)):
        place = bisect_left(chosen, (start, end))
        is_clear = all(ends <= start or begins >= end for begins, ends in chosen[max(0, place - 1) : place + 1])
        if is_clear and end - start <= _LONGEST_SHIFT:
            chosen.insert(place, (start, end))
    whole_day = Shift(None, 0, DAY)
    midnights = [end for (_, end), _ in repeated(problem, [whole_day], [], reach) if problem.clock.wall(end).hour == 0]
    for start, end in complement(chosen, reach):
        edges = [start, *midnights[bisect_left(midnights, start + 1) : bisect_left(midnights, end)], end]
        chosen += pairwise(edges)
    return sorted(span for span in chosen if span[0] < until)


def _occurrences(problem: Problem, row: Shift | CrewRow, until: int) -> list[Span]:
    """A change of the clocks cuts a shift into pieces, which are joined again."""
    if isinstance(row, Shift):
        return merged(span for span, _ in repeated(problem, [row], problem.shifts, until))
    return merged(span for span, _ in repeated(problem, [row], problem.crews, until))
