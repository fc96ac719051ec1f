"""Why an operation starts when it does: what holds it back, and what any further waiting saves."""

from dataclasses import replace
from functools import cached_property
from itertools import count

import numpy as np

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.explanations.holds import Earliest, earliest
from rhfsp_core.analysis.explanations.network import Network
from rhfsp_core.analysis.metering import Breach
from rhfsp_core.engine.timing import POOL, WINDOW
from rhfsp_core.model.clock import MINUTE, to_seconds
from rhfsp_core.model.plan import Timing

_EXACT_TRIES = 12


class Start:
    """Of a step that is not running yet, or of a task of upkeep."""

    def __init__(self, network: Network, operation: int) -> None:
        self.network, self.operation, self.run = network, operation, network.run_of[operation]
        self.moment = network.spans[self.run][0]
        self.breach: Breach | None = None
        """What the site would draw if the operation did not wait for the limit."""
        self.earliest = earliest(network, operation)
        if network.problem.has_site_limit and not network.task(operation):
            self._keep_the_limit()

    @property
    def unforced(self) -> int:
        """Seconds that it waits beyond what the plant's rules demand."""
        return self.moment - self.earliest.start

    @property
    def keeps_published_time(self) -> bool:
        if placed := self.network.task(self.operation):
            published = placed.task.planned_start
        else:
            row = self.network.status[self.operation]
            published = row.start if row and row.status == "planned" else None
        leeway = to_seconds(self.network.problem.change_hours)
        return published is not None and abs(self.moment - published) <= leeway and self.earliest.start < published

    @property
    def last_free(self) -> int:
        """Of a task of upkeep: the last start in its window for which nothing has to give way."""
        timetable = self.network.timetable
        with timetable.trial():
            timetable.lift([self.operation])
            return timetable.latest([self.operation], WINDOW | POOL).start

    @cached_property
    def savings(self) -> dict[str, float]:
        """By part of the total cost: how much more it would be if the operation started at its earliest."""
        if not self.unforced:
            return {}
        more, planned = {"Labour": self.earliest.more_wages}, self.network.accounts
        if not self.network.task(self.operation):
            sooner = self._accounts(self.earliest)
            pairs = zip(sooner.energy_parts + sooner.site_parts, planned.energy_parts + planned.site_parts, strict=True)
            more |= {part.name: part.cost - actual.cost for part, actual in pairs}
        return {name: cost for name, cost in more.items() if abs(cost) > 1e-6}

    def _keep_the_limit(self) -> None:
        """Tries again after each interval that passes the limit, and in longer strides if there are many."""
        interval = self.network.problem.meter_minutes * MINUTE
        for tries in count():
            readings = self._accounts(self.earliest).readings if self.unforced else None
            if not readings or not readings.breach:
                break
            self.breach = self.breach or readings.breach
            stride = interval << (tries - _EXACT_TRIES) if tries > _EXACT_TRIES else 0
            floor = max(readings.breach.start, self.earliest.start + stride) + interval
            self.earliest = earliest(self.network, self.operation, min(floor, self.moment))

    def _accounts(self, sooner: Earliest) -> Accounts:
        planned = self.network.accounts
        start, end = np.array(planned.timing.start), np.array(planned.timing.end)
        for run, span in sooner.moved.items():
            members = self.network.members(run)
            start[members], end[members] = span
        return Accounts(planned.problem, replace(planned.plan, timing=Timing(start, end)), timeline=planned.timeline)
