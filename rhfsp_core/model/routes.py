"""An order's steps, from its route, its quantity and what its own row says."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import isclose
from typing import Any

from rhfsp_core.model.problem import Amounts, Job, Problem, Route, Step, StepName
from rhfsp_core.model.rounding import tidy


def scaled(amounts: Amounts, factor: float) -> Amounts:
    return tuple((name, tidy(amount * factor)) for name, amount in amounts)


def summed(entries: Iterable[tuple[str, float]]) -> Amounts:
    """Each name once, with the sum of its amounts."""
    amounts: dict[str, float] = {}
    for name, amount in entries:
        amounts[name] = tidy(amounts.get(name, 0) + amount)
    return tuple(amounts.items())


def for_pieces(step: Step, quantity: float | None) -> Step:
    """A route's step with the material for so many pieces."""
    if not step.uses and not step.makes:
        return step
    return replace(step, uses=scaled(step.uses, quantity or 0), makes=scaled(step.makes, quantity or 0))


def hours_for(fixed: float, per_unit: float, quantity: float | None) -> float:
    """Five seconds are no round number of hours, but 5,760 times five seconds are, so that error is taken out."""
    hours = tidy(fixed + per_unit * (quantity or 0))
    round_hours = float(f"{hours:.9g}")
    return round_hours if isclose(hours, round_hours, rel_tol=1e-13) else hours


def steps_on(route: Route, quantity: float | None) -> tuple[Step, ...]:
    """The steps of an order for so many pieces, with their hours and their material."""
    return tuple(
        replace(for_pieces(step, quantity), hours=hours_for(step.hours, per_unit, quantity))
        for step, per_unit in zip(route.steps, route.hours_per_unit, strict=True)
    )


def with_links(
    steps: Sequence[Step], after: tuple[StepName, ...] = (), uses: Amounts = (), makes: Amounts = ()
) -> tuple[Step, ...]:
    """The steps with what an order's own row adds. Its quantity of a material replaces the step's."""
    linked = list(steps)
    if linked and (after or uses):
        first = linked[0]
        linked[0] = replace(first, after=tuple(dict.fromkeys(first.after + after)), uses=_over(first.uses, uses))
    if linked and makes:
        linked[-1] = replace(linked[-1], makes=_over(linked[-1].makes, makes))
    return tuple(linked)


def own_links(job: Job, route: Route) -> dict[str, Any]:
    """What an order has beyond its route's steps, as the arguments of `with_links`."""
    first, last = (for_pieces(route.steps[place], job.quantity) for place in (0, -1))
    return {
        "after": tuple(name for name in job.steps[0].after if name not in first.after),
        "uses": tuple(entry for entry in job.steps[0].uses if entry not in first.uses),
        "makes": tuple(entry for entry in job.steps[-1].makes if entry not in last.makes),
    }


def follows(job: Job, route: Route) -> bool:
    """Whether the route and the order's own row say all about its steps. Saved hours may differ in the last digit."""
    routed = with_links(steps_on(route, job.quantity), **own_links(job, route))
    return len(routed) == len(job.steps) and all(
        isclose(own.hours, step.hours, rel_tol=1e-12) and replace(step, hours=own.hours) == own
        for own, step in zip(job.steps, routed, strict=True)
    )


def materials_used(problem: Problem) -> set[str]:
    routes = (*(job.steps for job in problem.jobs), *(route.steps for route in problem.routes))
    return {name for steps in routes for step in steps for name, _ in step.uses}


def _over(amounts: Amounts, others: Amounts) -> Amounts:
    return tuple(dict(amounts + others).items())
