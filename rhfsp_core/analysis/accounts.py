"""Where a plan's time, energy and money go: by operation, machine, job, hour, tariff period and part of the bill."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rhfsp_core.analysis.machine_states import Draw, MachineStates, Runs
from rhfsp_core.analysis.metering import Readings
from rhfsp_core.analysis.timeline import Floats, Rate, Timeline
from rhfsp_core.analysis.upkeep import PlacedUpkeep, last_moment, placed_upkeep
from rhfsp_core.model.calendar import Span, complement, merged, parts_within, rows_by_machine
from rhfsp_core.model.changeover_times import changeover_spans
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.plan import Plan, Timing
from rhfsp_core.model.problem import Job, Machine, Problem
from rhfsp_core.model.status import operation_status
from rhfsp_core.model.tariff import Period

QUARTER_HOUR = 900


class JobFinish(NamedTuple):
    job: Job
    start: int
    finish: int
    is_last_lot: bool = True
    """An order that is divided into lots is late once, by the lot that ends last."""

    @property
    def slack(self) -> int | None:
        """Seconds before the due date; negative if late."""
        return None if self.job.due is None else self.job.due - self.finish

    @property
    def lateness(self) -> int:
        return max(0, -(self.slack or 0)) if self.is_last_lot else 0

    @property
    def weighted_lateness_h(self) -> float:
        return self.job.lateness_weight * self.lateness / HOUR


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


class CostPart(NamedTuple):
    name: str
    kwh: float | None
    """None for a part that draws no energy of its own."""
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
    finishes = [
        JobFinish(problem.jobs[job], int(plan.timing.start[operations[0]]), int(plan.timing.end[operations[-1]]))
        for job, operations in problem.open_jobs.items()
    ]
    lots = sorted((each for each in finishes if each.job.lot_of), key=lambda each: each.finish)
    last = {each.job.lot_of: each for each in lots}
    return [each if last.get(each.job.lot_of, each) is each else each._replace(is_last_lot=False) for each in finishes]


def weighted_lateness_h(problem: Problem, plan: Plan) -> float:
    return sum(finish.weighted_lateness_h for finish in job_finishes(problem, plan)) if plan.lateness else 0.0


class Accounts:
    """One timing of a plan. Costs by operation, machine, hour and period are energy at its price.

    Solar and demand charges belong to the whole site: they are in `site_parts`.
    """

    def __init__(
        self, problem: Problem, plan: Plan, before_shift: bool = False, timeline: Timeline | None = None
    ) -> None:
        self.problem, self.plan = problem, plan
        self.timing: Timing = plan.before_shift if before_shift else plan.timing
        self.timeline = timeline or Timeline(problem, plan.makespan, last_moment(problem, plan))
        self.runs = Runs(problem, plan.machine.astype(np.int64), self.timing)
        self.states = MachineStates(self.timeline, self.runs)
        draw = self.states.everything
        self._power = Rate.of_spans(draw.start, draw.end, draw.kw)

    @cached_property
    def readings(self) -> Readings | None:
        meter = self.timeline.meter
        return Readings(self.timeline, meter, self._power) if meter else None

    @cached_property
    def operation_kwh(self) -> Floats:
        return self.by_operation(self.states.working.kwh)

    @cached_property
    def operation_cost(self) -> Floats:
        return self.by_operation(self.states.working.cost(self.timeline.price))

    def by_operation(self, amounts: Floats) -> Floats:
        """From amounts by stretch of work. The members of a batch share theirs."""
        return (
            np.bincount(self.states.working.source, amounts, len(self.runs))[self.runs.of_operation] * self.runs.share
        )

    @cached_property
    def energy_parts(self) -> list[CostPart]:
        draws = {"Working": self.states.working, "Idling": self.states.idling}
        if any(machine.off_after is not None and machine.warm_up for machine in self.problem.machines):
            draws["Warming up"] = self.states.warming
        price = self.timeline.price
        return [CostPart(name, float(draw.kwh.sum()), float(draw.cost(price).sum())) for name, draw in draws.items()]

    @cached_property
    def site_parts(self) -> list[CostPart]:
        """With `energy_parts`, they add up to the plan's cost. Every plan of a problem has the same parts."""
        if not (readings := self.readings):
            return []
        charges = dict.fromkeys((row.name for row in self.problem.demand), 0.0)
        for peak in readings.peaks:
            charges[peak.charge.name] += peak.cost
        has_solar = any(
            row.solar_kw or (row.other_kw or 0) < 0
            for rows in (self.problem.site, self.problem.forecast)
            for row in rows
        )
        solar = [CostPart("Solar", None, 0.0 - readings.solar_saving)] if has_solar else []
        return [*solar, *(CostPart(f"Demand charge: {name}", None, cost) for name, cost in charges.items())]

    @property
    def cost_parts(self) -> list[CostPart]:
        """They add up to the plan's total cost."""
        wages = self.plan.labour_cost if self.timing is self.plan.timing else self.plan.labour_cost_before_shift
        labour = [CostPart("Labour", None, wages)] if self.problem.has_wages else []
        return [*self.energy_parts, *self.site_parts, *labour]

    def load(self, interval: int = HOUR) -> Load:
        """Intervals follow the clock, so the first may be short."""
        start = self.problem.clock.wall(0)
        first = -(start.minute * 60 + start.second) % interval
        edges = np.unique([0, *range(first, self.plan.makespan + interval, interval)])
        cost = self._power.times(self.timeline.price).by_interval(edges)
        return Load(edges, self._power.by_interval(edges), cost, self.timeline.mean_prices(edges))

    @property
    def peak_kw(self) -> float:
        return float(self._power.levels.max(initial=0))

    @property
    def peak_quarter_hour_kw(self) -> float:
        """The highest mean over a quarter-hour of the clock, as a demand meter records it."""
        return float(self.load(QUARTER_HOUR).kwh.max() * HOUR / QUARTER_HOUR)

    def drawing_in(self, span: Span, draw: Draw | None = None) -> dict[int, float]:
        """The runs that work in an interval of the meter, with what each adds to its reading. The largest is first.

        Another `draw`, such as warming up, takes the place of the work.
        """
        draw = self.states.working if draw is None else draw
        seconds = np.minimum(draw.end, span[1]) - np.maximum(draw.start, span[0])
        sources, places = np.unique(draw.source, return_inverse=True)
        kw = np.bincount(places, draw.kw * seconds.clip(0)) / (self.problem.meter_minutes * 60)
        return {int(sources[place]): float(kw[place]) for place in sorted(np.flatnonzero(kw), key=lambda at: -kw[at])}

    def by_period(self) -> list[PeriodAccount]:
        """Cheapest first. Dated prices are grouped into thirds of their range."""
        periods = self.timeline.periods
        names, totals = period_names(periods), defaultdict[str, Floats](lambda: np.zeros(2))
        kwh = self._power.between([period.start for period in periods], [period.end for period in periods])
        for index in np.argsort([period.price for period in periods], kind="stable"):
            totals[names[index]] += (kwh[index], kwh[index] * periods[index].price)
        return [PeriodAccount(name, *total.tolist()) for name, total in totals.items()]

    @cached_property
    def machines(self) -> list[MachineAccount]:
        count, work, draw = len(self.problem.machines), self.states.working, self.states.everything
        whole_plan = np.zeros(count, np.int64), np.full(count, self.timing.makespan)
        open_on, opens, closes = self.timeline.open_parts(np.arange(count), *whole_plan)
        changing = np.zeros(count)
        for run, parts in self.changeovers.items():
            changing[self.runs.machine[run]] += sum(end - start for start, end in parts) / HOUR
        columns = (
            np.bincount(self.plan.machine, minlength=count),
            np.bincount(work.machine, work.hours, count),
            changing,
            np.bincount(open_on, (closes - opens) / HOUR, count),
            np.bincount(draw.machine, draw.kwh, count),
            np.bincount(draw.machine, draw.cost(self.timeline.price), count),
        )
        rows = zip(self.problem.machines, *(column.tolist() for column in columns), strict=True)
        return [MachineAccount(*row) for row in rows]

    def closed(self, machine: int) -> list[Span]:
        """The time off shift, without a crew or without a price. Downtime is apart."""
        return complement([*self.timeline.open[machine], *self.down(machine)], self._until)

    def down(self, machine: int) -> list[Span]:
        return list(parts_within(self._downtime[machine], 0, self._until))

    @cached_property
    def _downtime(self) -> list[list[Span]]:
        by_machine = rows_by_machine(self.problem.machines, self.problem.downtime)
        return [merged((row.start, row.end) for row in rows) for rows in by_machine]

    @cached_property
    def _until(self) -> int:
        return last_moment(self.problem, self.plan)

    @cached_property
    def upkeep(self) -> list[PlacedUpkeep]:
        return placed_upkeep(self.problem, self.timing)

    def open_parts(self, run: int) -> list[Span]:
        """The time in which a run's machine is open."""
        runs = self.runs
        return list(parts_within(self.timeline.open[runs.machine[run]], int(runs.start[run]), int(runs.end[run])))

    @cached_property
    def status(self) -> list[str | None]:
        """By operation: running, pinned, planned or None."""
        rows = enumerate(operation_status(self.problem))
        return ["pinned" if index in self.plan.pins else row.status if row else None for index, row in rows]

    def working_parts(self, operation: int) -> list[Span]:
        """More than one where the operation pauses. A running one pauses for downtime only."""
        if self.status[operation] == "running":
            end = int(self.timing.end[operation])
            return complement(self.down(self.plan.machine[operation]), end) or [(0, end)]
        return self.open_parts(self.runs.of_operation[operation])

    @cached_property
    def changeovers(self) -> dict[int, list[Span]]:
        """By the run that needs one: the open time that the changeover takes."""
        spans = changeover_spans(self.problem, self.timeline.open, self.plan.machine, self.timing)
        return dict(sorted((int(self.runs.of_operation[index]), parts) for index, parts in spans.items()))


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
