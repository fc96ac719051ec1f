"""Dividing a large order into equal lots, each a job of its own."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from rhfsp_core.model import limits
from rhfsp_core.model.problem import Job, Route, Step
from rhfsp_core.model.rounding import tidy
from rhfsp_core.model.routes import scaled, steps_on

LOT_NAME = re.compile(r"(.+?)\s+lot\s*(\d{1,6})", re.IGNORECASE)
"""The order's name and the lot's number."""


def lot_name(order: str, number: int) -> str:
    ending = f" lot {number}"
    return order[: limits.NAME_CHARACTERS - len(ending)] + ending


def lot_count(quantity: float, max_lot: float) -> int:
    """The fewest lots that keep to `max_lot`. Whole pieces stay whole."""
    most = math.floor(max_lot) if float(quantity).is_integer() and max_lot >= 1 else max_lot
    return max(1, math.ceil(tidy(quantity / most)))


def in_lots(job: Job, once: Sequence[Step], max_lot: float) -> list[Job]:
    """The job itself if it is small enough. `once` has its steps for no pieces: that time each lot takes in full.

    Lots of whole pieces differ by one piece at most. They share the order's material and its places in a batch.
    """
    quantity = job.quantity or 0
    count = lot_count(quantity, max_lot)
    if count == 1:
        return [job]
    sizes = [tidy(quantity / count)] * count
    if float(quantity).is_integer() and max_lot >= 1:
        sizes = [float(quantity // count + (place < quantity % count)) for place in range(count)]
    fixed = {step.number: step for step in once}
    return [
        replace(
            job,
            name=lot_name(job.name, number),
            lot_of=job.name,
            quantity=size,
            steps=tuple(_share_of(step, fixed[step.number], size / quantity) for step in job.steps),
            batch_places=1.0 if job.batch_places == 1 else max(0.001, tidy(job.batch_places * size / quantity)),
        )
        for number, size in enumerate(sizes, 1)
    ]


def lots_on(job: Job, route: Route) -> list[Job]:
    """An order on its route, divided by its own `max_lot` or else the route's. A lot is not divided again."""
    max_lot = job.max_lot or route.max_lot
    if job.lot_of or not max_lot:
        return [job]
    lots = []
    for lot in in_lots(job, route.steps, max_lot):
        # Taken from the route again, the hours agree to the last digit with those of an order of this size.
        hours = {step.number: step.hours for step in steps_on(route, lot.quantity)}
        lots.append(replace(lot, steps=tuple(replace(step, hours=hours[step.number]) for step in lot.steps)))
    return lots


def _share_of(step: Step, once: Step, share: float) -> Step:
    def part(whole: float, fixed: float) -> float:
        return tidy(min(whole, fixed + (whole - fixed) * share))

    own = dict(once.machines)
    return replace(
        step,
        hours=part(step.hours, once.hours),
        machines=tuple((name, hours and part(hours, own.get(name) or 0)) for name, hours in step.machines),
        uses=scaled(step.uses, share),
        makes=scaled(step.makes, share),
    )
