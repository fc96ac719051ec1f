"""The check every plan passes before anyone sees it.

It restates the plant's rules in plain Python, a file per group, and shares none of them with the engine. Its messages
are for planners too, since they say why a move by hand is refused.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from rhfsp_core.model.clock import HOUR, MINUTE
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.plan import Plan, Timing
from rhfsp_core.model.problem import Problem
from rhfsp_core.verifier.bill import SiteMeter
from rhfsp_core.verifier.carbon import Carbon
from rhfsp_core.verifier.open_time import calendars
from rhfsp_core.verifier.overlap import check_lots
from rhfsp_core.verifier.placed import Placed
from rhfsp_core.verifier.power import plan_load
from rhfsp_core.verifier.prices import Prices
from rhfsp_core.verifier.queues import QueueRules, Run
from rhfsp_core.verifier.routes import RouteRules
from rhfsp_core.verifier.staffing import StaffingRules
from rhfsp_core.verifier.status import StatusRules
from rhfsp_core.verifier.stock import StockRules
from rhfsp_core.verifier.upkeep import check_upkeep


class Measured(NamedTuple):
    """The true figures of one timing."""

    cost: float
    energy_kwh: float
    late_jobs: dict[int, int]
    """Seconds late, by index of each late job."""
    changes: int
    queues: list[list[Run]]
    labour_cost: float
    carbon_kg: float

    @property
    def lateness(self) -> int:
        return sum(self.late_jobs.values())


class Verifier:
    """Checks plans that end by `until`. With `trusts_ends`, a running step ends when Status says, even in downtime."""

    def __init__(self, problem: Problem, until: int, trusts_ends: bool = False) -> None:
        self._problem, self._until = problem, until
        self._prices = Prices(problem, until + problem.meter_minutes * MINUTE)
        self._calendars = calendars(problem, self._prices, until)
        self._status = StatusRules(problem, trusts_ends)
        running = self._status.running
        self._routes, self._stock = RouteRules(problem, running), StockRules(problem, running)
        self._staffing = StaffingRules(problem, self._calendars, running, until)
        self._queues = QueueRules(problem, self._calendars, self._status)
        is_metered = problem.site or problem.forecast or problem.demand
        self._meter = SiteMeter(problem, self._prices, until) if is_metered else None
        reach = until + problem.meter_minutes * MINUTE
        self._carbon = Carbon(problem, self._prices, reach) if problem.has_carbon else None

    def verify(self, plan: Plan) -> None:
        """Raise BrokenPlanError unless the plan keeps every rule and its figures are right."""
        problem, machines = self._problem, plan.machine.tolist()
        true = early = self.measure(machines, plan.timing)
        if not _is_same(plan.timing, plan.before_shift):
            early = self.measure(machines, plan.before_shift, within_limit=False)
            _require(_members(true.queues) == _members(early.queues), "Right-shift changed a queue or a batch.")
            _require(bool((plan.before_shift.start <= plan.timing.start).all()), "Right-shift moved a step forward.")
        _require(true.lateness == plan.lateness, f"Lateness is {true.lateness} s, not {plan.lateness} s.")
        _require(true.changes == plan.changes, f"Changes are {true.changes}, not {plan.changes}.")
        # Where runs share something, a delay of one can make room for another to start sooner.
        shares = problem.has_site_limit or problem.crews or problem.tooling or problem.upkeep or problem.materials
        if not (
            shares or problem.has_published_plan or problem.lateness_allowance or problem.confidence or plan.by_hand
        ):
            for index, seconds in true.late_jobs.items():
                if (job := problem.jobs[index]).lateness_weight and seconds != early.late_jobs.get(index):
                    raise BrokenPlanError(f"Waiting made an order late: {job.order}.")
        for name, figure, stated in (
            ("Cost", true.cost, plan.cost),
            ("Cost before right-shift", early.cost, plan.cost_before_shift),
            ("Labour cost", true.labour_cost, plan.labour_cost),
            ("Labour cost before right-shift", early.labour_cost, plan.labour_cost_before_shift),
            ("Energy", true.energy_kwh, plan.energy_kwh),
            ("Carbon", true.carbon_kg, plan.carbon_kg),
        ):
            _require(math.isclose(figure, stated, rel_tol=1e-7, abs_tol=1e-3), f"{name} is {figure}, not {stated}.")

    def measure(self, machines: Sequence[int], timing: Timing, within_limit: bool = True) -> Measured:
        """Raise BrokenPlanError at the first rule that these machines and times break, or return their figures."""
        problem, count = self._problem, len(self._problem.operations)
        _require(
            timing.start.shape == timing.end.shape == (len(machines),) == (count,), "Steps are missing or doubled."
        )
        _require(min(machines) >= 0 and max(machines) < len(problem.machines), "A machine is unknown.")
        _require(timing.makespan <= self._until, "The plan is longer than expected.")
        _require(len(timing.upkeep_start) == len(problem.upkeep), "Upkeep is missing or doubled.")
        changing = _changeover_starts(timing)
        _require(changing is None or len(changing) == count, "Changeovers are missing or doubled.")
        upkeep = [int(start) for start in timing.upkeep_start]
        placed = Placed(problem, machines, timing.start.tolist(), timing.end.tolist(), changing, upkeep)
        self._status.check(placed)
        self._routes.check(placed)
        queues = self._queues.checked_queues(placed)
        for taker in sorted(self._routes.overlapping(placed)):
            check_lots(placed, self._calendars, taker)
        self._stock.check(placed)
        wages = 0.0
        if problem.upkeep or self._staffing.has_needs:
            changeovers = self._queues.changeovers(placed, queues)
            check_upkeep(placed, queues, changeovers)
            wages = self._staffing.checked_wages(placed, queues, changeovers)
        load = plan_load(problem, self._calendars, queues, timing.makespan)
        cost = sum(kw * self._prices.between(start, end) for start, end, kw in load) / HOUR
        if self._meter:
            by_interval = self._meter.mean_kw(load)
            if within_limit:
                self._meter.check_limit(by_interval, placed)
            cost += self._meter.demand_charges(by_interval) - self._meter.solar_saving(by_interval)
        energy = sum(kw * (end - start) for start, end, kw in load) / HOUR
        carbon = self._carbon.added_by(load, self._meter) if self._carbon else 0.0
        late, changes = self._routes.late_jobs(placed), self._status.changes(placed)
        return Measured(cost, energy, late, changes, queues, wages, carbon)


def verify(problem: Problem, plans: Sequence[Plan], trusts_ends: bool = False) -> None:
    verifier = Verifier(problem, max(plan.makespan for plan in plans), trusts_ends)
    for plan in plans:
        verifier.verify(plan)


def _require(holds: bool, broken_rule: str) -> None:
    if not holds:
        raise BrokenPlanError(broken_rule)


def _changeover_starts(timing: Timing) -> list[int] | None:
    return None if timing.changeover_start is None else timing.changeover_start.tolist()


def _is_same(one: Timing, other: Timing) -> bool:
    first, second = (
        (each.start.tolist(), each.end.tolist(), _changeover_starts(each), list(each.upkeep_start))
        for each in (one, other)
    )
    return first == second


def _members(queues: list[list[Run]]) -> list[list[list[int]]]:
    return [[members for _, _, members in queue] for queue in queues]
