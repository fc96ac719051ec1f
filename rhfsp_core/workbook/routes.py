"""Orders on shared routes."""

from collections.abc import Sequence
from dataclasses import replace

from rhfsp_core.model.problem import Job, Route
from rhfsp_core.model.rounding import tidy
from rhfsp_core.model.routes import own_links, steps_on, summed, with_links


def on_route(job: Job, route: Route, quantity: float | None) -> Job:
    """An order that is on this route already keeps what it waits for, uses and makes beyond the route's steps."""
    links = own_links(job, route) if job.steps and job.route == route.name else {}
    return replace(job, steps=with_links(steps_on(route, quantity), **links), route=route.name, quantity=quantity)


def as_one_order(lots: Sequence[Job]) -> Job:
    """Returns the order that was divided into these lots. Its steps have their material, but only one lot's hours."""
    steps = [
        replace(same[0], uses=summed(e for s in same for e in s.uses), makes=summed(e for s in same for e in s.makes))
        for same in zip(*(lot.steps for lot in lots), strict=False)
    ]
    quantity = tidy(sum(lot.quantity or 0 for lot in lots)) or None
    return replace(lots[0], name=lots[0].order, lot_of=None, quantity=quantity, steps=tuple(steps))
