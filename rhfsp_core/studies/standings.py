"""Ranking the plans of several runs as one search would: by weighted lateness, then makespan and cost with changes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from rhfsp_core.analysis.accounts import weighted_lateness_h
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.result import Point, Result, joint_front


def standings(result: Result) -> tuple[Point, ...]:
    """By plan. Unlike in `Result.points`, the cost counts the changes and carbon, and the lateness is weighted."""
    return tuple(
        Point(
            plan.makespan,
            plan.total_cost + result.change_cost * plan.changes + result.problem.carbon_price * plan.carbon_kg,
            to_seconds(weighted_lateness_h(result.problem, plan)),
        )
        for plan in result.plans
    )


def latest_admitted(points: Iterable[Point], allowance_h: float) -> int:
    return min((point.lateness for point in points), default=0) + to_seconds(allowance_h)


def best_of(points: Sequence[Point], latest: int) -> list[Point]:
    """Of the points that are at most this late, those that no other beats, fastest first."""
    least_late_last = sorted(points, key=lambda point: -point.lateness)
    admitted = {point._replace(lateness=0): point for point in least_late_last if point.lateness <= latest}
    return [admitted[point] for point in joint_front(admitted)]


def joint_result(results: Sequence[Result]) -> Result:
    """The best plans of several searches of one problem, and the steadiest."""
    problem = results[0].problem
    plans = {point: plan for result in results for point, plan in zip(standings(result), result.plans, strict=True)}
    latest = latest_admitted(plans, problem.lateness_allowance)
    best = set(best_of(list(plans), latest))
    if problem.has_published_plan:
        admitted = (point for point in plans if point.lateness <= latest)
        best.add(min(admitted, key=lambda point: (plans[point].changes, point.cost)))
    seconds = sum(result.search_seconds for result in results)
    return replace(
        results[0], plans=tuple(map(plans.__getitem__, sorted(best))), imoalo_front=(), search_seconds=seconds
    )
