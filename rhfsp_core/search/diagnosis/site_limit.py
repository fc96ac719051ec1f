"""A site limit that no plan can keep, with the hour and the load that cause it."""

import numpy as np

from rhfsp_core.engine.alone import alone
from rhfsp_core.engine.arrays import Shop, job_count, operation_of_mode
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.engine.layout.shop import build_shop
from rhfsp_core.model.errors import NoPlanError
from rhfsp_core.model.meter import lay_out_meter
from rhfsp_core.model.problem import Operation, Problem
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


def refuse_steps_above_it(problem: Problem, shop: Shop) -> None:
    """A step that draws more than there is ever room for, and cannot help filling a whole interval of the meter."""
    if not shop.has_limit or not len(shop.operations) or len(shop.intervals) < 2:
        return
    machines, own_kw = shop.machines[shop.modes["machine"]], shop.step_rules["power_kw"][operation_of_mode(shop)]
    kw, roomiest = np.where(own_kw < 0, machines["power_kw"], own_kw), int(shop.intervals["room_kw"][:-1].argmax())
    fills_one = (shop.modes["duration"] >= 2 * shop.meter_length) & ~(machines["can_pause"] & machines["ever_closed"])
    is_above = fills_one & (kw > shop.intervals["room_kw"][roomiest] + 1e-3)
    for index in np.flatnonzero(np.logical_and.reduceat(is_above, shop.operations["first_mode"]))[:1]:
        what = _draws(problem, placed_operations(problem)[index])
        raise NoPlanError(
            f"No plan can keep the site's limit: {what}, and even at best, {_room(problem, shop, roomiest)}"
        )


def refuse_alone(problem: Problem, shop: Shop) -> None:
    """`problem` has one job, which keeps its waits where there is no limit."""
    workspace = Workspace(shop)
    workspace.decode_order(np.arange(job_count(shop)), shift=False)
    homeless = np.flatnonzero(workspace.work_ends > shop.horizon)
    if not len(homeless) or alone(shop).ends.max() > shop.horizon:
        return
    operations, most_room = (
        [placed_operations(problem)[index] for index in homeless],
        shop.intervals["room_kw"][:-1].max(),
    )
    culprit = next((each for each in operations if _least_kw(problem, each) > most_room), operations[0])
    tight = int(np.argmax(shop.intervals["room_kw"] < _least_kw(problem, culprit)))
    raise NoPlanError(
        f"No plan was found that keeps the site's limit: {_draws(problem, culprit)}, and finds no stretch long enough"
        f" with room for that. For one, {_room(problem, shop, tight)}"
    )


def _least_kw(problem: Problem, operation: Operation) -> float:
    return min(operation.power_on(problem.machines[machine]) for machine in problem.durations(operation.step))


def _draws(problem: Problem, operation: Operation) -> str:
    job, step, _, _ = operation
    return f"step {step.number} of job {job.name} ({step.stage}) draws {_least_kw(problem, operation):,.6g} kW"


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
