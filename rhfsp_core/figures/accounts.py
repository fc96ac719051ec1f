"""Where a plan's time, energy and money go: by operation, machine, job, hour and tariff period."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rhfsp_core.model.calendar import Span, complement, open_spans, parts_within
from rhfsp_core.model.changeovers import changeover_rules
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.plan import Plan, Timing
from rhfsp_core.model.problem import Job, Machine, Problem
from rhfsp_core.model.tariff import Period, price_periods, unpriced_spans

QUARTER_HOUR = 900
Floats = NDArray[np.float64]


class JobFinish(NamedTuple):
    job: Job
    start: int
    finish: int

    @property
    def slack(self) -> int | None:
        """Seconds before the due date; negative if late."""
        return None if self.job.due is None else self.job.due - self.finish

    @property
    def lateness(self) -> int:
        return max(0, -(self.slack or 0))


class MachineAccount(NamedTuple):
    machine: Machine
    operations: int
    working_h: float
    changeover_h: float
    open_h: float
    kwh: float
    cost: float

    @property
    def utilisation(self) -> float:
        return self.working_h / self.open_h if self.open_h else 0.0


class PeriodAccount(NamedTuple):
    name: str
    kwh: float
    cost: float


class Load(NamedTuple):
    """By interval between consecutive `edges`."""

    edges: NDArray[np.int64]
    kwh: Floats
    cost: Floats
    price: Floats
    """The mean over the interval; NaN where none is known."""

    @property
    def kw(self) -> Floats:
        return self.kwh * HOUR / np.diff(self.edges)


def job_finishes(problem: Problem, plan: Plan) -> list[JobFinish]:
    return [
        JobFinish(problem.jobs[job], int(plan.timing.start[operations[0]]), int(plan.timing.end[operations[-1]]))
        for job, operations in problem.open_jobs.items()
    ]


class Accounts:
    """One timing of a plan. Between two `_edges` the price and every machine's state are constant."""

    def __init__(self, problem: Problem, plan: Plan, before_shift: bool = False) -> None:
        self.problem, self.plan = problem, plan
        self.timing: Timing = plan.before_shift if before_shift else plan.timing
        self._changeover_rules = changeover_rules(problem)
        self._until = plan.makespan + 2 * HOUR
        self.periods = price_periods(problem, self._until)
        self.open = open_spans(problem, self._until, unpriced_spans(self.periods, self._until))
        by_start = np.argsort(self.timing.start, kind="stable")
        self.queues = [by_start[plan.machine[by_start] == index] for index in range(len(problem.machines))]
        marks = [
            edge
            for spans in {*self.open, tuple(period[:2] for period in self.periods)}
            for span in spans
            for edge in span
        ]
        self._edges = np.unique(np.concatenate([[0, self._until], marks, self.timing.start, self.timing.end])).astype(
            np.int64
        )
        self._hours = np.diff(self._edges) / HOUR
        self._period = np.searchsorted([period.start for period in self.periods], self._edges[:-1], side="right") - 1
        self._is_priced = self._covered(
            [period.start for period in self.periods], [period.end for period in self.periods]
        )
        self._price = np.array([period.price for period in self.periods])[self._period] * self._is_priced
        self._kwh = np.zeros(len(self._hours))
        self.operation_kwh, self.operation_cost = np.zeros((2, len(plan.machine)))
        self.machines = [self._account_for(index) for index in range(len(problem.machines))]

    def load(self, interval: int = HOUR) -> Load:
        """Intervals follow the clock, so the first may be short."""
        start = self.problem.clock.wall(0)
        first = -(start.minute * 60 + start.second) % interval
        edges = np.unique([0, *range(first, self.plan.makespan + interval, interval)])
        amounts = (self._kwh, self._kwh * self._price, self._hours * self._price, self._hours * self._is_priced)
        kwh, cost, paid, priced = (np.diff(self._total_until(amount, edges)) for amount in amounts)
        return Load(edges, kwh, cost, np.divide(paid, priced, out=np.full(len(paid), np.nan), where=priced > 1e-9))

    @property
    def peak_kw(self) -> float:
        return float((self._kwh / self._hours).max())

    @property
    def peak_quarter_hour_kw(self) -> float:
        """The highest mean over a quarter-hour of the clock, as a demand meter records it."""
        return float(self.load(QUARTER_HOUR).kwh.max() * HOUR / QUARTER_HOUR)

    def by_period(self) -> list[PeriodAccount]:
        """Cheapest first. Dated prices are grouped into thirds of their range."""
        names, totals = period_names(self.periods), defaultdict[str, Floats](lambda: np.zeros(2))
        kwh = np.bincount(self._period.clip(0), self._kwh, len(self.periods))
        for index in np.argsort([period.price for period in self.periods], kind="stable"):
            totals[names[index]] += (kwh[index], kwh[index] * self.periods[index].price)
        return [PeriodAccount(name, *total.tolist()) for name, total in totals.items()]

    def closed(self, machine: int) -> list[Span]:
        return complement(self.open[machine], self.plan.makespan)

    def working_parts(self, operation: int) -> list[Span]:
        """More than one where the operation pauses."""
        spans = self.open[self.plan.machine[operation]]
        return list(parts_within(spans, int(self.timing.start[operation]), int(self.timing.end[operation])))

    @cached_property
    def changeovers(self) -> dict[int, list[Span]]:
        """By the operation that needs one: the open time just before it that the changeover takes."""
        return {
            operation: parts
            for machine in range(len(self.queues))
            for operation, parts in self._changeovers_on(machine)
        }

    def _changeovers_on(self, machine: int) -> Iterator[tuple[int, list[Span]]]:
        rules, operations = self._changeover_rules[machine], self.problem.operations
        for earlier, later in pairwise(self.queues[machine].tolist() if rules else []):
            needed, parts = rules.seconds(operations[earlier].recipe, operations[later].recipe), []
            for start, end in reversed(
                list(parts_within(self.open[machine], int(self.timing.end[earlier]), int(self.timing.start[later])))
            ):
                if needed > 0:
                    parts.append((max(start, end - needed), end))
                    needed -= end - start
            if parts:
                yield later, parts[::-1]

    def _account_for(self, index: int) -> MachineAccount:
        machine, queue = self.problem.machines[index], self.queues[index]
        starts, ends = self.timing.start[queue], self.timing.end[queue]
        open_hours = self._hours * self._covered(*np.array(self.open[index]).reshape(-1, 2).T)
        working = open_hours * self._covered(starts, ends)
        on = ([0], [self.timing.makespan]) if self.problem.idle == "always" else (starts[:1], ends[-1:])
        kwh = machine.power_kw * working + machine.idle_kw * (open_hours * self._covered(*on) - working)
        self._kwh += kwh
        for totals, amount in ((self.operation_kwh, kwh), (self.operation_cost, kwh * self._price)):
            totals[queue] = self._total_until(amount, ends) - self._total_until(amount, starts)
        changing = sum(end - start for _, parts in self._changeovers_on(index) for start, end in parts) / HOUR
        available = float(self._total_until(open_hours, self.timing.makespan))
        return MachineAccount(
            machine, len(queue), float(working.sum()), changing, available, float(kwh.sum()), float(kwh @ self._price)
        )

    def _covered(self, starts: ArrayLike, ends: ArrayLike) -> NDArray[np.bool_]:
        """Which intervals lie within any of the sorted, disjoint spans."""
        moments = self._edges[:-1]
        return np.searchsorted(starts, moments, side="right") > np.searchsorted(ends, moments, side="right")

    def _total_until(self, amounts: Floats, moments: ArrayLike) -> Floats:
        return np.interp(np.asarray(moments, float), self._edges, np.concatenate([[0], np.cumsum(amounts)]))


def period_names(periods: list[Period]) -> list[str]:
    """A tariff row's name or price. Many different prices are grouped into thirds of their range."""
    unnamed = sorted({period.price for period in periods if not (period.row and period.row.name)})
    cuts = np.linspace(unnamed[0], unnamed[-1], 4) if len(unnamed) > 8 else None

    def name(period: Period) -> str:
        if period.row and period.row.name:
            return period.row.name
        if cuts is None:
            return f"Price {period.price:g}"
        third = int(np.searchsorted(cuts[1:3], period.price, side="right"))
        return f"{('Low', 'Middle', 'High')[third]}: {cuts[third]:.3g} to {cuts[third + 1]:.3g}"

    return [name(period) for period in periods]
