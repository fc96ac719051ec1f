"""The result JSON, which is also how saved runs are stored.

Every later release must open what this one writes: add fields with defaults, or raise NEWEST_FORMAT and migrate.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from rhfsp_core.analysis.accounts import job_finishes
from rhfsp_core.model.baselines import PlantPlan, Repair, lenient
from rhfsp_core.model.changeover_times import with_changeover_times
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.errors import BrokenPlanError, InputError
from rhfsp_core.model.limits import HORIZON_HOURS
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.plan import NO_CHANGEOVER, Plan, Timing, operation_columns, stored_hours
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point, Result, Unprotected
from rhfsp_core.storage.clock_rules import Offsets, former_clocks, offsets_of
from rhfsp_core.storage.formats import NEWEST_FORMAT, format_for
from rhfsp_core.verifier import verify

_LONGEST_BILLING_PERIOD = 366 * DAY


class _Operation(msgspec.Struct, gc=False):
    job: str
    step: int
    machine: str
    start_h: float
    end_h: float
    start_before_shift_h: float
    end_before_shift_h: float
    changeover_start_h: float | None = None
    changeover_start_before_shift_h: float | None = None


class _Upkeep(msgspec.Struct):
    name: str
    machine: str
    start_h: float
    end_h: float
    start_before_shift_h: float
    end_before_shift_h: float


class _Plan(msgspec.Struct):
    makespan_h: float
    cost: float
    cost_before_shift: float
    energy_kwh: float
    lateness_h: float
    late_jobs: dict[str, float]
    cost_bound: float | None
    operations: list[_Operation]
    changes: int = 0
    pins: list[int] = []
    labour_cost: float = 0.0
    labour_cost_before_shift: float = 0.0
    carbon_kg: float = 0.0
    upkeep: list[_Upkeep] = []


class _Point(msgspec.Struct):
    makespan_h: float
    cost: float
    lateness_h: float


class _PlantPlan(msgspec.Struct):
    source: str
    plan: _Plan
    repairs: tuple[Repair, ...]
    broken_rules: tuple[str, ...]


class _Unprotected(msgspec.Struct):
    makespan_h: float
    cost: float
    mean_cost: float
    mean_late_orders: float


class _Version(msgspec.Struct):
    format: int


class _File(_Version):
    plans: list[_Plan]
    problem: Problem
    parameters: Parameters | None = None
    listed_order: _Point | None = None
    imoalo_front: list[_Point] = []
    makespan_bound_h: float = 0
    search_seconds: float = 0
    evaluations: int = 0
    stopped: bool = False
    change_cost: float = 0
    utc_offsets: Offsets = ()
    listed_plan: _Plan | None = None
    own_plan: _Plan | None = None
    due_date_plan: _Plan | None = None
    plant_plan: _PlantPlan | None = None
    unprotected: list[_Unprotected] = []


def result_to_json(result: Result) -> bytes:
    def point(point: Point) -> _Point:
        return _Point(stored_hours(point.makespan), point.cost, stored_hours(point.lateness))

    return msgspec.json.encode(
        _File(
            format=format_for(result.problem),
            plans=[_stored_plan(result.problem, plan) for plan in result.plans],
            problem=result.problem,
            parameters=result.parameters,
            listed_order=result.listed_order and point(result.listed_order),
            imoalo_front=[point(each) for each in result.imoalo_front],
            makespan_bound_h=stored_hours(result.makespan_bound),
            search_seconds=result.search_seconds,
            evaluations=result.evaluations,
            stopped=result.stopped,
            change_cost=result.change_cost,
            utc_offsets=offsets_of(result.problem.clock, _reach(result.problem, result.all_plans)),
            listed_plan=_stored_plan(result.problem, result.listed_plan) if result.listed_plan else None,
            own_plan=_stored_plan(result.problem, result.own) if result.own else None,
            unprotected=[_Unprotected(stored_hours(each.makespan), *each[1:]) for each in result.unprotected],
            due_date_plan=_stored_plan(result.problem, result.due_date_plan) if result.due_date_plan else None,
            plant_plan=_stored_plant_plan(result.problem, result.plant_plan) if result.plant_plan else None,
        ),
        enc_hook=lambda number: number.item(),
    )


def result_from_json(content: bytes, where: str) -> Result:
    """The plans are verified again, so a file that was edited or damaged is refused."""

    def point(point: _Point) -> Point:
        return Point(round(point.makespan_h * HOUR), point.cost, round(point.lateness_h * HOUR))

    try:
        if msgspec.json.decode(content, type=_Version).format > NEWEST_FORMAT:
            raise InputError.at(
                where, "It was written by a newer version of this program.", "Update the program to open it."
            )
        stored = msgspec.json.decode(content, type=_File)
        plans = tuple(_plans(stored.problem, stored.plans))
        if not plans:
            raise ValueError("it has no plan")
        own = replace(next(_plans(stored.problem, [stored.own_plan])), by_hand=True) if stored.own_plan else None
        problem = _verified_problem(stored, (*plans, own) if own else plans)
        listed_plan, due_date_plan = (
            _verified_baseline(replace(problem, deadline=None), each)
            for each in (stored.listed_plan, stored.due_date_plan)
        )
        plant_plan = _verified_plant_plan(problem, stored.plant_plan) if stored.plant_plan else None
    except InputError:
        raise
    except BrokenPlanError as error:
        raise InputError.at(where, f"A plan in it breaks a rule: {error}", "Search again.") from None
    except (msgspec.MsgspecError, ValueError, LookupError, ArithmeticError, OSError) as error:
        raise InputError.at(
            where, f"It is not a result file, or it is damaged ({error}).", "Write it again with rhfsp solve --json."
        ) from None
    return Result(
        problem=problem,
        plans=tuple(_completed(problem, plan) for plan in plans),
        parameters=stored.parameters,
        listed_order=point(stored.listed_order) if stored.listed_order else None,
        imoalo_front=tuple(map(point, stored.imoalo_front)),
        makespan_bound=round(stored.makespan_bound_h * HOUR),
        search_seconds=stored.search_seconds,
        evaluations=stored.evaluations,
        stopped=stored.stopped,
        change_cost=stored.change_cost,
        listed_plan=_completed(problem, listed_plan) if listed_plan else None,
        own=_completed(problem, own) if own else None,
        due_date_plan=_completed(problem, due_date_plan) if due_date_plan else None,
        plant_plan=plant_plan,
        unprotected=tuple(
            Unprotected(round(each.makespan_h * HOUR), each.cost, each.mean_cost, each.mean_late_orders)
            for each in stored.unprotected
        ),
    )


def _verified_problem(stored: _File, plans: tuple[Plan, ...]) -> Problem:
    """The stored problem, with the clock of its day where the plans do not hold under today's."""
    try:
        verify(stored.problem, plans)
    except BrokenPlanError:
        # The release of format 2 did not let a running step make up downtime, and its results must still open.
        if stored.format == 2:
            with suppress(BrokenPlanError):
                verify(stored.problem, plans, trusts_ends=True)
                return stored.problem
        for clock in former_clocks(stored.problem.clock, stored.utc_offsets, _reach(stored.problem, plans)):
            with suppress(BrokenPlanError):
                verify(problem := replace(stored.problem, clock=clock), plans)
                return problem
        raise
    return stored.problem


def _verified_baseline(problem: Problem, stored: _Plan | None) -> Plan | None:
    """Only a yardstick, so one that no longer holds (it may reach past a changed clock rule) does not cost the run."""
    if stored is None:
        return None
    try:
        (plan,) = _plans(problem, [stored])
        verify(problem, [plan])
    except BrokenPlanError:
        return None
    return plan


def _verified_plant_plan(problem: Problem, stored: _PlantPlan) -> PlantPlan | None:
    plan = _verified_baseline(lenient(problem), stored.plan)
    return PlantPlan(stored.source, _completed(problem, plan), stored.repairs, stored.broken_rules) if plan else None


def _stored_plant_plan(problem: Problem, plant: PlantPlan) -> _PlantPlan:
    return _PlantPlan(plant.source, _stored_plan(problem, plant.plan), plant.repairs, plant.broken_rules)


def _reach(problem: Problem, plans: tuple[Plan, ...]) -> int:
    """How far the clock matters to the plans."""
    ends = [*(plan.makespan for plan in plans), *(task.end for task in problem.upkeep)]
    return min(max(ends), HORIZON_HOURS * HOUR) + (_LONGEST_BILLING_PERIOD if problem.demand else 0)


def _stored_plan(problem: Problem, plan: Plan) -> _Plan:
    plan = with_changeover_times(problem, plan)
    operations = [_Operation(*row) for row in zip(*operation_columns(problem, plan).values(), strict=True)]
    late = {each.job.order: stored_hours(each.lateness) for each in job_finishes(problem, plan) if each.lateness}
    starts = zip(problem.upkeep, plan.timing.upkeep_start, plan.before_shift.upkeep_start, strict=True)
    upkeep = [
        _Upkeep(task.name, task.machine, *stored_hours([start, start + task.duration, early, early + task.duration]))
        for task, start, early in starts
    ]
    return _Plan(
        makespan_h=stored_hours(plan.makespan),
        cost=plan.cost,
        cost_before_shift=plan.cost_before_shift,
        energy_kwh=plan.energy_kwh,
        lateness_h=stored_hours(plan.lateness),
        late_jobs=late,
        cost_bound=plan.cost_bound,
        operations=operations,
        changes=plan.changes,
        pins=sorted(map(int, plan.pins)),
        labour_cost=plan.labour_cost,
        labour_cost_before_shift=plan.labour_cost_before_shift,
        carbon_kg=plan.carbon_kg,
        upkeep=upkeep,
    )


def _plans(problem: Problem, stored: list[_Plan]) -> Iterator[Plan]:
    machine_index = problem.machine_index
    expected = [(operation.job.name, operation.step.number) for operation in problem.operations]
    for plan in stored:
        operations = plan.operations
        if [(operation.job, operation.step) for operation in operations] != expected:
            raise BrokenPlanError("Steps are missing, doubled or out of order.")
        if not all(0 <= pin < len(expected) + len(problem.upkeep) for pin in plan.pins):
            raise BrokenPlanError("A pin is on no step.")
        hours = [(o.start_h, o.end_h, o.start_before_shift_h, o.end_before_shift_h) for o in operations]
        start, end, early_start, early_end = _seconds(hours).T
        changeover = _changeover_starts([o.changeover_start_h for o in operations])
        early_changeover = _changeover_starts([o.changeover_start_before_shift_h for o in operations])
        upkeep, early_upkeep = _upkeep_starts(problem, plan.upkeep)
        yield Plan(
            np.array([machine_index[operation.machine] for operation in operations], np.int32),
            Timing(start, end, changeover, upkeep),
            Timing(early_start, early_end, early_changeover, early_upkeep),
            cost=plan.cost,
            cost_before_shift=plan.cost_before_shift,
            energy_kwh=plan.energy_kwh,
            lateness=round(plan.lateness_h * HOUR),
            cost_bound=plan.cost_bound,
            changes=plan.changes,
            pins=frozenset(plan.pins),
            labour_cost=plan.labour_cost,
            labour_cost_before_shift=plan.labour_cost_before_shift,
            carbon_kg=plan.carbon_kg,
        )


def _completed(problem: Problem, plan: Plan) -> Plan:
    """A verified plan with what its file leaves out. Formats 1 and 2 had no times for changeovers."""
    return replace(with_changeover_times(problem, plan), problem=problem)


def _seconds(stored: Sequence[Any]) -> NDArray[np.int32]:
    hours = np.array(stored, float)
    if not 0 <= hours.min() <= hours.max() <= HORIZON_HOURS:
        raise BrokenPlanError("A time is out of range.")
    return np.rint(hours * HOUR).astype(np.int32, order="F")


def _changeover_starts(hours: list[float | None]) -> NDArray[np.int32] | None:
    is_stated = np.array([each is not None for each in hours])
    if not is_stated.any():
        return None
    return np.where(is_stated, _seconds([each or 0 for each in hours]), NO_CHANGEOVER).astype(np.int32)


def _upkeep_starts(problem: Problem, stored: list[_Upkeep]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """In the plan, and before right-shift."""
    if [(each.name, each.machine) for each in stored] != [(task.name, task.machine) for task in problem.upkeep]:
        raise BrokenPlanError("Upkeep is missing, doubled or out of order.")
    if not stored:
        return (), ()
    times = _seconds(
        [(each.start_h, each.end_h, each.start_before_shift_h, each.end_before_shift_h) for each in stored]
    )
    for task, (start, end, early_start, early_end) in zip(problem.upkeep, times.tolist(), strict=True):
        if not end - start == early_end - early_start == task.duration:
            raise BrokenPlanError(f"{task.name} on {task.machine} does not take {task.hours:g} h.")
    return tuple(times[:, 0].tolist()), tuple(times[:, 2].tolist())
