"""A site limit that no plan can keep, with the hour and the load that cause it."""

import numpy as np

from rhfsp_core.engine.alone import alone
from rhfsp_core.engine.arrays import Shop, job_count
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.engine.layout.shop import build_shop
from rhfsp_core.model.errors import NoPlanError
from rhfsp_core.model.meter import lay_out_meter
from rhfsp_core.model.problem import Problem
from rhfsp_core.search.diagnosis.too_long import hours_text, no_room_error
from rhfsp_core.search.plans import placed_operations
from rhfsp_core.search.workspace import Workspace


def refuse_fixed_load(problem: Problem, shop: Shop, bounds: Bounds) -> None:
    """What is running, and what idles at all times, cannot be moved out of the way."""
    if not shop.has_limit:
        return
    if (shop.intervals["free_kw"] < -1e-3).any():
        intervals = build_shop(problem, shop.horizon, reserves_idling=False).intervals
        certain = -((shop.meter_start - shop.running_until) // shop.meter_length) if problem.idle != "always" else 0
        certain = max(certain, (bounds.makespan - shop.meter_start) // shop.meter_length)
        for interval in np.flatnonzero(intervals["free_kw"][:certain] < -1e-3)[:1].tolist():
            is_running = shop.meter_start + interval * shop.meter_length < shop.running_until
            what = "the running steps and idling machines draw" if is_running else "the idling machines alone draw"
            kw = intervals["room_kw"][interval] - intervals["free_kw"][interval]
            raise NoPlanError(
                f"No plan can keep the site's limit: {what} {kw:,.6g} kW, {_room(problem, shop, interval)}"
            )
    if bounds.by_limit > shop.latest_end and (shop.intervals["room_kw"][:-1] >= bounds.workload.mode_kw.min()).any():
        when = int(np.argmin(shop.intervals["room_kw"][: 1 + shop.latest_end // shop.meter_length]))
        tightest = f"{shop.intervals['room_kw'][when]:,.6g} kW from {_label(problem, shop, when)}"
        cause = f"Under the site's limit, which leaves as little as {tightest}, the work needs at least"
        raise no_room_error(problem, shop, f"{cause} {hours_text(bounds.by_limit)}")


def refuse_alone(problem: Problem, shop: Shop) -> None:
    """`problem` has one job, which keeps its waits where there is no limit."""
    workspace = Workspace(shop)
    workspace.decode_order(np.arange(job_count(shop)), shift=False)
    homeless = np.flatnonzero(workspace.schedule.slots["end"] > shop.horizon)
    if not len(homeless) or alone(shop).ends.max() > shop.horizon:
        return
    operations = [placed_operations(problem)[index] for index in homeless]
    least_kw = [min(each.power_on(problem.machines[m]) for m in problem.durations(each.step)) for each in operations]
    most_room = shop.intervals["room_kw"][:-1].max()
    culprit = next((place for place, kw in enumerate(least_kw) if kw > most_room), 0)
    (job, step, _, _), kw = operations[culprit], least_kw[culprit]
    what = f"No plan can keep the site's limit: step {step.number} of job {job.name} ({step.stage}) draws {kw:,.6g} kW"
    if kw > most_room:
        raise NoPlanError(
            f"{what}, and even at best, {_room(problem, shop, int(shop.intervals['room_kw'][:-1].argmax()))}"
        )
    tight = int(np.argmax(shop.intervals["room_kw"] < kw))
    raise NoPlanError(
        f"{what}, and finds no stretch long enough with room for that. For one, {_room(problem, shop, tight)}"
    )


def _label(problem: Problem, shop: Shop, interval: int) -> str:
    return problem.clock.label(max(0, shop.meter_start + interval * shop.meter_length))


def _room(problem: Problem, shop: Shop, interval: int) -> str:
    meter = lay_out_meter(problem, shop.horizon)
    room, limit, site = shop.intervals["room_kw"][interval], meter.limit_kw[interval], meter.site_kw[interval]
    beside = f" beside {site:,.6g} kW of other load" if site > 0 else ""
    return (
        f"from {_label(problem, shop, interval)} the limit of {limit:,.6g} kW leaves {room:,.6g} kW{beside}. "
        "Raise the limit, or lower the load."
    )
