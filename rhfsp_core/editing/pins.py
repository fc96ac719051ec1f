"""Pinning operations where a plan has them, and letting them go."""

from collections.abc import Sequence
from dataclasses import replace

from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.engine.cost_bound import cost_bounds
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.result import Result
from rhfsp_core.model.status import operation_status, with_pins, with_upkeep_pins
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.verifier import Verifier


def pin(result: Result, plan: Plan, operations: Sequence[int]) -> Result:
    return as_own(result, replace(plan, pins=plan.pins.union(operations)))


def unpin(result: Result, plan: Plan, operations: Sequence[int]) -> Result:
    """A pin of Status or Upkeep is taken out of the problem. The result's other plans hold without it as before."""
    problem, status = result.problem, dict(enumerate(operation_status(result.problem)))
    if pinned := {row for index in operations if (row := status.get(index)) and row.status == "pinned"}:
        rows = [
            replace(row, status="planned") if row in pinned else row
            for row in problem.status
            if row not in pinned or (problem.has_published_plan and row.start is not None)
        ]
        problem = replace(problem, status=tuple(rows))
    problem = with_upkeep_pins(problem, dict.fromkeys(operations))
    if problem is not result.problem:
        result = _with_new_bounds(replace(result, problem=problem))
    return as_own(result, replace(plan, pins=plan.pins.difference(operations)))


def around_pins(result: Result, plan: Plan) -> Result:
    """What a search goes on from to keep the plan's pins: that plan alone, with its pins in the problem."""
    problem = with_pins(result.problem, plan)
    return Result(problem, (plan,), result.parameters, plant_plan=result.plant_plan)


def as_own(result: Result, plan: Plan) -> Result:
    """Changes are counted afresh, since the plan may come from a problem with another Status."""
    verifier = Verifier(result.problem, plan.makespan)
    true = verifier.measure(plan.machine.tolist(), plan.timing)
    own = replace(plan, changes=true.changes, cost_bound=None, by_hand=True, problem=result.problem)
    if not result.is_shifted:
        # A step that the planner has moved later is no saving of a right-shift that never ran.
        own = replace(
            own, before_shift=own.timing, cost_before_shift=own.cost, labour_cost_before_shift=own.labour_cost
        )
    verifier.verify(own)
    return replace(result, own=own)


def _with_new_bounds(result: Result) -> Result:
    """Those that counted on a pin prove nothing without it."""
    bounds = Bounds(result.problem, shop := prepare_shop(result.problem))
    costs = cost_bounds(shop, bounds.workload, [plan.makespan for plan in result.plans])
    plans = tuple(replace(plan, cost_bound=cost) for plan, cost in zip(result.plans, costs, strict=True))
    return replace(result, plans=plans, makespan_bound=bounds.makespan)
