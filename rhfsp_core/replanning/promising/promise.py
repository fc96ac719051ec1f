"""What can be promised for enquiries, and what taking them in would cost and move."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from rhfsp_core.model.clock import MINUTE, to_seconds
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Result
from rhfsp_core.replanning.promising.earliest_dates import earliest_plans, finishes, present_plan
from rhfsp_core.replanning.promising.enquiries import Enquiries
from rhfsp_core.simulation.playing import simulate
from rhfsp_core.verifier import Verifier, verify

SECONDS = 5.0
_SAFE_SHARE = 0.9


class PromisedOrder(NamedTuple):
    """Moments are seconds since the problem's start."""

    order: str
    end: int
    safe_end: int
    """It has ended by then in 9 plays of 10."""
    end_in_the_gaps: int | None
    """When it would end if no other step moved."""
    wanted: int | None


@dataclass(frozen=True, eq=False)
class Promise:
    """The dates hold for all the enquiries together."""

    orders: list[PromisedOrder]
    enquiries: Enquiries
    """Each is due on its safe date, or on the date that it is wanted if that is later."""
    result: Result
    """The problem with them, and the one verified plan that keeps the dates."""
    added_cost: float
    moved_steps: int
    mended_steps: int
    """The published steps that must change even without the enquiries. All else is measured against that plan."""
    later: dict[str, tuple[int, int]]
    """By each other order that ends later, the furthest first: its finish without the enquiries, and with them."""


def promise(problem: Problem, enquiries: Enquiries, seconds: float = SECONDS) -> Promise:
    """`problem` has the published plan in its Status. Raises InputError and NoPlanError like `solve`."""
    whole = enquiries.added_to(problem)
    present = present_plan(problem, seconds / 2) if problem.operations else None
    found = earliest_plans(problem, present, whole, enquiries.orders, seconds)
    ends, plan = finishes(whole, found.earliest), _as_plan_of(whole, found.earliest)
    in_the_gaps = finishes(whole, found.in_the_gaps) if found.in_the_gaps else {}
    outlook = simulate(Result(whole, (plan,)), plan)
    wanted = {job.order: job.due for job in whole.jobs}
    orders = [
        PromisedOrder(
            name,
            ends[name],
            _safe_end(ends[name], outlook.end_of(name, _SAFE_SHARE)),
            in_the_gaps.get(name),
            wanted[name],
        )
        for name in enquiries.orders
    ]
    lead = problem.clock.seconds(enquiries.origin)
    dues = {each.order: max(each.safe_end, each.wanted or 0) - lead for each in orders}
    enquiries = replace(enquiries, jobs=tuple(replace(job, due=dues[job.order]) for job in enquiries.jobs))
    whole = enquiries.added_to(problem)
    plan = _as_plan_of(whole, plan)
    verify(whole, [plan])
    was = finishes(problem, present) if present else {}
    later = {name: (end, ends[name]) for name, end in was.items() if ends[name] - end > _leeway(problem)}
    return Promise(
        orders,
        enquiries,
        Result(whole, (plan,)),
        plan.total_cost - (present.total_cost if present else 0),
        _moved_steps(problem, present, whole, plan) if present else 0,
        present.changes if present else 0,
        dict(sorted(later.items(), key=lambda item: item[1][0] - item[1][1])),
    )


def _safe_end(planned: int, played: int) -> int:
    """A date that is promised is on a whole minute."""
    return planned if played <= planned else -(-played // MINUTE) * MINUTE


def _as_plan_of(problem: Problem, plan: Plan) -> Plan:
    """The search had other due dates, so lateness and changes are measured again."""
    true = Verifier(problem, plan.makespan).measure(plan.machine.tolist(), plan.timing)
    plan = replace(plan, lateness=true.lateness, changes=true.changes, problem=problem)
    if problem.has_published_plan:
        return plan
    # With nothing published, the verifier would hold it against the plan that a step waits, and its order is late.
    return replace(
        plan, before_shift=plan.timing, cost_before_shift=plan.cost, labour_cost_before_shift=plan.labour_cost
    )


def _leeway(problem: Problem) -> int:
    return max(MINUTE, to_seconds(problem.change_hours))


def _moved_steps(before: Problem, present: Plan, problem: Problem, plan: Plan) -> int:
    index_of = {(job.name, step.number): index for index, (job, step, *_) in enumerate(problem.operations)}
    same = [index_of[job.name, step.number] for job, step, *_ in before.operations]
    is_shifted = abs(plan.timing.start[same] - present.timing.start) > to_seconds(problem.change_hours)
    return int((is_shifted | (plan.machine[same] != present.machine)).sum())
