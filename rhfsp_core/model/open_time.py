"""How much of a stretch of time a machine is open."""

from rhfsp_core.model.calendar import open_spans, parts_within
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.tariff import price_periods, unpriced_spans

_DAYS_AHEAD = 120


class OpenTime:
    """Knows the calendars from hour 0 until well after `latest`. Machines are given by index."""

    def __init__(self, problem: Problem, latest: int = 0) -> None:
        self.until = max(0, latest) + _DAYS_AHEAD * DAY
        self.spans = open_spans(problem, self.until, unpriced_spans(price_periods(problem, self.until), self.until))

    def seconds(self, machine: int, start: int, end: int) -> int:
        return sum(closes - opens for opens, closes in parts_within(self.spans[machine], start, end))

    def after(self, machine: int, start: int, seconds: int) -> int | None:
        """When that much open time has passed since `start`; None if it never does."""
        for opens, closes in parts_within(self.spans[machine], start, self.until):
            if seconds <= closes - opens:
                return opens + seconds
            seconds -= closes - opens
        return None
