"""The time in which a machine can work on a step that has begun, both before and after hour 0."""

from collections.abc import Iterable
from dataclasses import replace

from rhfsp_core.model import limits
from rhfsp_core.model.calendar import Span, merged, open_spans, parts_within
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.problem import Downtime, Problem
from rhfsp_core.model.tariff import price_periods, unpriced_spans

_DAYS_AHEAD = 120
_FURTHEST = limits.HORIZON_DAYS * DAY


def outages_of(problem: Problem, machine: int, rows: Iterable[Downtime] | None = None) -> list[Span]:
    """Returns when the machine is down, in order, by these rows or else by the problem's own."""
    host = problem.machines[machine]
    return merged(
        (row.start, row.end) for row in (problem.downtime if rows is None else rows) if host.is_named_by(row.target)
    )


class WorkTime:
    """When the machine is open for a step that runs from `start` to `end`, leaving its downtime aside.

    A step that is said to end in closed time is being finished in overtime, so that stretch counts as open.
    """

    def __init__(self, problem: Problem, machine: int, start: int, end: int) -> None:
        repaired = max((closes for _, closes in outages_of(problem, machine)), default=0)
        self.until = min(max(0, end, repaired), _FURTHEST) + _DAYS_AHEAD * DAY
        alone = replace(problem, machines=(problem.machines[machine],), downtime=())
        (spans,) = open_spans(alone, self.until, unpriced_spans(price_periods(problem, self.until), self.until))
        start = max(start, -_FURTHEST)
        if start < 0:
            (past,) = open_spans(replace(alone, clock=problem.clock.moved(start)), -start)
            spans = (*((opens + start, closes + start) for opens, closes in past), *spans)
        overtime_from = max((closes for opens, closes in spans if opens < end), default=min(start, 0))
        self._spans = merged([*spans, (overtime_from, end)])

    def seconds(self, start: int, end: int, outages: Iterable[Span] = ()) -> int:
        """Returns the open time between two moments, less the outages."""
        return sum(closes - opens for opens, closes in parts_within(self._without(outages), start, end))

    def after(self, start: int, seconds: int, outages: Iterable[Span] = ()) -> int:
        """Returns when that much work is done. What fits nowhere is put at the end of the known time."""
        for opens, closes in parts_within(self._without(outages), start, self.until):
            if seconds <= closes - opens:
                return opens + seconds
            seconds -= closes - opens
        return self.until + seconds

    def _without(self, outages: Iterable[Span]) -> list[Span]:
        edges = [-2 * _FURTHEST, *(edge for span in merged(outages) for edge in span), 2 * _FURTHEST]
        gaps = zip(edges[::2], edges[1::2], strict=True)
        return [part for gap in gaps for part in parts_within(self._spans, *gap)]
