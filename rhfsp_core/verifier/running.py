"""When a running step ends, where its machine is down before it is through."""

from dataclasses import replace

from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.problem import Machine, Problem, TariffRow
from rhfsp_core.verifier.open_time import calendars
from rhfsp_core.verifier.prices import Prices
from rhfsp_core.verifier.spans import Span, Spans

_FURTHEST = limits.HORIZON_DAYS * DAY


def end_after_repairs(problem: Problem, machine: Machine, start: int | None, end: int, seconds: int) -> int:
    """The step takes `seconds`, and is reported from `start` to `end`. It makes up what `end` does not allow for."""
    down = Spans((row.start, row.end) for row in problem.downtime if machine.is_named_by(row.target))
    if not down.seconds(0, end):
        return end
    outages = [(first, last) for first, last in down if last > 0 and first < end]
    since = max(-_FURTHEST, min(0, outages[0][0] if start is None else start))
    until = min(_FURTHEST, max(end, *(last for _, last in down))) + 120 * DAY
    usual = [(first + since, last + since) for first, last in _open_before(problem, machine, since)]
    usual += _open(problem, machine, until)
    overtime = max([since, *(last for first, last in usual if first < end)]), end
    on_shift = Spans([*usual, overtime])
    working = Spans(part for gap in down.gaps(since, until) for part in on_shift.within(*gap))
    lost = [on_shift.seconds(max(first, since), min(last, end)) for first, last in outages]
    reported = working.seconds(0, end)
    missing = 0 if start is None else seconds - working.seconds(since, end)
    made_up = max(min(missing, sum(lost)), lost[-1] if outages[-1][1] >= end else 0)
    if made_up <= 0:
        return end
    left = reported + made_up
    for first, last in working.within(0, until):
        if left <= last - first:
            return first + left
        left -= last - first
    return until + left


def _open(problem: Problem, machine: Machine, until: int) -> list[Span]:
    (calendar,) = calendars(replace(problem, machines=(machine,), downtime=()), Prices(problem, until), until)
    return list(calendar.usual)


def _open_before(problem: Problem, machine: Machine, since: int) -> list[Span]:
    """Counted from `since`. Prices no longer matter to time that has passed."""
    then = replace(problem, clock=problem.clock.moved(since), tariff=(TariffRow(0, DAY, 0.0),), prices=())
    return _open(then, machine, -since) if since else []
