"""Orders on shared routes."""

from dataclasses import replace

from rhfsp_core.model.problem import Job, Route
from rhfsp_core.workbook.values.numbers import tidy


def on_route(job: Job, route: Route, quantity: float | None) -> Job:
    pairs = zip(route.steps, route.hours_per_unit, strict=True)
    steps = tuple(replace(step, hours=tidy(step.hours + each * (quantity or 0))) for step, each in pairs)
    return replace(job, steps=steps, route=route.name, quantity=quantity)
