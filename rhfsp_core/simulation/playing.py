"""Playing a plan many times."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from rhfsp_core.engine.arrays import LAST_HOURS, Array, Index, Placement, empty_schedule
from rhfsp_core.engine.layout.operations import placed_indices
from rhfsp_core.engine.layout.shop import build_shop
from rhfsp_core.engine.ledger.site_load import TOLERANCE_KW, new_load
from rhfsp_core.engine.ledger.stretches import new_pools
from rhfsp_core.engine.left_shift import restore
from rhfsp_core.engine.scoring import score_schedule
from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.errors import Fault, InputError
from rhfsp_core.model.meter import is_metered
from rhfsp_core.model.parameters import LARGEST_SEED
from rhfsp_core.model.plan import NO_CHANGEOVER, Plan, Timing
from rhfsp_core.model.problem import Job, Machine, Problem, SiteRow, Step, TariffRow
from rhfsp_core.model.result import Result
from rhfsp_core.model.status import operation_waits
from rhfsp_core.simulation.kernel import MISHAPS, Script, play
from rhfsp_core.simulation.outlook import Outlook
from rhfsp_core.simulation.variation import Dice, StageTimes

RUNS, MOST_RUNS = 1_000, 100_000
_FEWEST_RUNS, _MOST_STEPS_PLAYED = 200, 5_000_000
_MOST_JOB_ENDS = 10**8
_STEPS_AT_A_TIME = 50_000
_NO_LOAD_KW = 1e-6


def simulate(
    result: Result,
    plan: Plan,
    *,
    spread: float | None = None,
    runs: int = RUNS,
    seed: int = 1,
    stages: Mapping[str, StageTimes] | None = None,
    stop: threading.Event | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> Outlook:
    """Play one of a result's plans `runs` times, with times that vary and machines that fail.

    `spread` takes the place of the problem's setting, and `stages` gives some stages a bias and a spread of their own.
    A step's own spread beats both. A seed repeats exactly. Setting `stop` ends it with the plays so far, and
    `on_progress` is called with the share that is done.

    Raises InputError for a value that is out of range, or a plan of another problem.
    """
    problem = result.problem
    most_runs = min(MOST_RUNS, _MOST_JOB_ENDS // len(problem.open_jobs))
    ranges = [("spread", spread or 0, 0, limits.SPREAD), ("runs", runs, 1, most_runs), ("seed", seed, 0, LARGEST_SEED)]
    faults = [
        Fault(name, f"{value} is out of range.", f"Use a {kind} from {least} to {most:,}.")
        for (name, value, least, most), kind in zip(ranges, ("number", "whole number", "whole number"), strict=True)
        if not (least <= value <= most and (name == "spread" or hasattr(value, "__index__")))
    ]
    if len(plan.machine) != len(problem.operations):
        faults.append(Fault("plan", "It is not a plan of this result.", "Use one of the result's plans."))
    if faults:
        raise InputError(faults)
    return Player(problem, plan.makespan).outlook(plan, runs, seed, spread, stages, stop, on_progress)


def usual_runs(problem: Problem) -> int:
    """How often a plan is played when nobody asked for it: less often where that would take long."""
    return min(RUNS, max(_FEWEST_RUNS, _MOST_STEPS_PLAYED // len(problem.operations)))


def compile_plays() -> None:
    """Compile the kernel, or load it, so that a timed search is not charged for that."""
    jobs, machines = (Job("Job", (Step(1, "Stage", 1),)),), (Machine("Machine", "Stage", 1, 1),)
    timing = Timing(np.array([0], np.int32), np.array([HOUR], np.int32))
    plan = Plan(np.array([0], np.int32), timing, timing, 1.0, 1.0, 1.0)
    Player(Problem(jobs, machines, (TariffRow(0, DAY, 1.0),)), HOUR).outlook(plan, runs=1, seed=0)


class Player:
    """Plays any of a problem's plans that end by about `until`, on one thread."""

    def __init__(self, problem: Problem, until: int) -> None:
        horizon = 3 * until + 21 * DAY
        self._problem, shop = problem, build_shop(_playable(problem, horizon), horizon)
        self._fails = any(machine.hours_between_failures for machine in problem.machines)
        self._shop = shop._replace(change_cost=0.0, change_seconds=-1, has_own_power=shop.has_own_power or self._fails)
        self._schedule, self._load, self._pools = empty_schedule(shop), new_load(shop), new_pools(shop)
        self._placed = np.array(placed_indices(problem), np.int64)
        self._steps = self._placed[self._placed < len(problem.operations)]
        self._own_kw = shop.step_rules["power_kw"].copy()
        self._site_kw, self._room_kw = (shop.intervals[name].copy() for name in ("site_kw", "room_kw"))
        self._lasts = np.array([operations[-1] for operations in problem.open_jobs.values()])
        waits = [
            (index, -1 if wait.most_from is None else wait.most_from, wait.most + wait.began * (wait.most_from is None))
            for index, wait in enumerate(operation_waits(problem))
            if wait.most is not None
        ]
        self._waiting, self._wait_from, self._longest_wait = np.array(waits, np.int64).reshape(-1, 3).T

    def outlook(
        self,
        plan: Plan,
        runs: int,
        seed: int,
        spread: float | None = None,
        stages: Mapping[str, StageTimes] | None = None,
        stop: threading.Event | None = None,
        on_progress: Callable[[float], None] | None = None,
    ) -> Outlook:
        spread, script = self._problem.spread if spread is None else spread, self._script(plan)
        planned = script.planned[: len(self._steps)]
        dice = Dice(self._problem, self._steps, planned["machine"], planned["duration"], spread, stages or {})
        generators, parts, done = np.random.default_rng(seed).spawn(2), [], 0
        while done < runs and not (done and stop and stop.is_set()):
            count = min(runs - done, 1 + _STEPS_AT_A_TIME // max(100, len(self._problem.operations)))
            parts.append(self._plays(plan, script, *dice.throw(count, *generators)))
            done += count
            if on_progress:
                on_progress(done / runs)
        return Outlook(self._problem, plan, spread, *map(np.concatenate, zip(*parts, strict=True)))

    def _script(self, plan: Plan) -> Script:
        problem, shop, timing, tasks = self._problem, self._shop, plan.timing, len(self._problem.upkeep)
        machine = np.append(plan.machine, len(problem.machines) + np.arange(tasks))[self._placed].astype(Index)
        start = np.append(timing.start, timing.upkeep_start)[self._placed].astype(np.int64)
        changeover = np.full(len(start), LAST_HOURS)
        if timing.changeover_start is not None and shop.has_pools:
            stated = timing.changeover_start[self._steps].astype(np.int64)
            changeover[: len(stated)] = np.where(stated == NO_CHANGEOVER, LAST_HOURS, stated)
        by_start = np.argsort(start, kind="stable").astype(Index)
        restore(shop, self._schedule, Placement(machine, start, changeover), by_start)
        # This also gives a place to the changeovers that came without one.
        score_schedule(shop, self._schedule, self._load, self._pools, False)
        planned = self._schedule.slots.copy()
        moments = np.column_stack([planned["changeover_start"], planned["start"]]).ravel()
        is_event = np.tile([shop.has_pools, True], len(planned))
        events = np.flatnonzero((moments >= 0) & is_event & ~np.repeat(planned["joined"], 2))
        return Script(planned, events[np.argsort(moments[events], kind="stable")], *np.zeros((3, len(start)), np.int64))

    def _plays(self, plan: Plan, script: Script, seconds: Array, repairs: Array) -> tuple[Array, ...]:
        """The arrays of an `Outlook`, for as many plays as times were drawn for."""
        shop, slots, load, steps, count = self._shop, self._schedule.slots, self._load, self._steps, len(seconds)
        tasks = np.tile(script.planned["duration"][len(steps) :].astype(np.int64), (count, 1))
        seconds, repairs = np.hstack([seconds, tasks]), np.hstack([repairs, 0 * tasks])
        powers = self._powers(script, repairs / seconds) if self._fails else None
        starts, ends, culprits = np.zeros((3, count, len(slots)), np.int64)
        cost, wages, peak, excess = np.zeros((4, count))
        for row in range(count):
            if powers is not None:
                shop.step_rules["power_kw"] = powers[row]
            play(shop, self._schedule, self._pools, script, seconds[row], repairs[row])
            cost[row] = score_schedule(shop, self._schedule, load, self._pools, False)[2]
            wages[row] = 0.0 if self._pools is None else self._pools.totals["wages"][0]
            starts[row], ends[row], culprits[row] = slots["start"], slots["end"], script.culprit
            draws = np.flatnonzero(load.kw[: load.present["used"][0]] > _NO_LOAD_KW)
            if len(draws):
                peak[row] = (load.kw[draws] + self._site_kw[draws]).max()
                excess[row] = (load.kw[draws] - self._room_kw[draws]).max() if shop.has_limit else 0.0

        def by_operation(of_slots: Array, of_running: Array | int) -> Array:
            values = np.empty((count, len(plan.machine) + 1), np.int64)
            values[:, :-1], values[:, -1] = of_running, 0
            values[:, steps] = of_slots[:, : len(steps)]
            return values

        starts, ends = by_operation(starts, 0), by_operation(ends, plan.timing.end)
        # A wait that the plan itself overruns counts as broken too.
        is_broken = np.asarray((starts[:, self._waiting] - ends[:, self._wait_from] > self._longest_wait).any(axis=1))
        slot, mishap = np.divmod(by_operation(culprits, -1)[:, self._lasts], MISHAPS)
        is_step = (slot >= 0) & (slot < len(steps))
        blames = np.where(is_step, np.append(steps, 0)[slot.clip(0, len(steps))] * MISHAPS + mishap, -1)
        job_ends = ends[:, self._lasts].clip(0, np.iinfo(np.int32).max).astype(np.int32)
        return job_ends, blames.astype(np.int32), cost - wages, wages, peak, is_broken, excess > 10 * TOLERANCE_KW

    def _powers(self, script: Script, broken_share: Array) -> Array:
        """A machine idles while it is repaired. That is spread over the run, since nothing says when it fails."""
        machines, is_leader = self._shop.machines[script.planned["machine"]], ~script.planned["joined"]
        kw, leader = np.where(self._own_kw < 0, machines["power_kw"], self._own_kw), np.arange(len(is_leader))
        while not is_leader[leader].all():
            leader = np.where(is_leader[leader], leader, script.planned["previous"][leader])
        return kw + broken_share[:, leader] * (machines["idle_kw"] - kw)


def _playable(problem: Problem, horizon: int) -> Problem:
    """With a meter to read the peak from, and with the mean price for plays that outlast the dated ones."""
    prices = problem.prices
    if prices and (problem.add_tariff_to_prices or not problem.tariff) and prices[-1].end < horizon:
        mean = np.average([each.price for each in prices], weights=[each.end - each.start for each in prices])
        prices = (*prices, prices[-1]._replace(start=prices[-1].end, end=horizon, price=float(mean)))
    site = problem.site if is_metered(problem) else (SiteRow(other_kw=0.0),)
    # The price of carbon steers the search, but is on no bill.
    return replace(problem, prices=prices, site=site, carbon_price=0.0)
