"""Problem -> Shop."""

import numpy as np

from rhfsp_core.engine.arrays import FAR, INTERVAL, MACHINE, NEVER_OFF, NONE, Array, Shop
from rhfsp_core.engine.layout.changeover_tables import lay_out_changeovers, named_recipes
from rhfsp_core.engine.layout.meter_tables import meter_charges, meter_intervals, site_edges
from rhfsp_core.engine.layout.operations import Numbers, lay_out_operations, running_machines
from rhfsp_core.engine.layout.time_tables import lay_out_calendars, price_segments
from rhfsp_core.model.calendar import open_spans
from rhfsp_core.model.change_cost import change_cost
from rhfsp_core.model.clock import HOUR, MINUTE, to_seconds
from rhfsp_core.model.meter import is_metered, lay_out_meter
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.status import last_recipes, running_ends
from rhfsp_core.model.tariff import price_periods, unpriced_spans


def build_shop(problem: Problem, horizon: int, reserves_idling: bool = True) -> Shop:
    """Lay prices and calendars out to `horizon`, or to the last known price if that comes first.

    With `reserves_idling`, the decoder keeps room under the site's limit for every machine to idle at all times.
    """
    periods = price_periods(problem, horizon)
    horizon = periods[-1].end if periods else 0
    before_plan, named = last_recipes(problem), named_recipes(problem)
    names = dict.fromkeys([*(operation.recipe for operation in problem.operations), *before_plan.values()])
    recipes = {name: number for number, name in enumerate(names)} | {None: NONE}
    operations, step_rules, modes = lay_out_operations(problem, recipes, named)
    machines = _machines(problem, modes, reserves_idling)
    _note_work_under_way(problem, machines, before_plan, recipes, named)
    changeovers, changeover_class = lay_out_changeovers(problem, machines, named)

    meter = lay_out_meter(problem, horizon) if is_metered(problem) else None
    more_edges = site_edges(meter).clip(0, horizon) if meter else np.zeros(0, np.int64)
    segments, segment_at, bucket_bits = price_segments(periods, horizon, more_edges)
    open_by_machine = open_spans(problem, horizon, unpriced_spans(periods, horizon))
    spans, span_at = lay_out_calendars(machines, open_by_machine, segments, horizon)
    intervals = np.zeros(0, INTERVAL)
    if meter:
        intervals = meter_intervals(meter, periods, segments, problem.feed_in_price, machines, spans)
    charges, windows = meter_charges(meter)

    has_limit, has_batches = bool(np.isfinite(intervals["room_kw"]).any()), bool(machines["batch_capacity"].any())
    times = np.concatenate(
        [
            *(operations[name] for name in ("release", "due", "min_wait")),
            *(step_rules[name] for name in ("latest_start", "max_wait", "planned_start")),
            *(modes["duration"], machines["free_from"], segments["end"], spans["start"], spans["end"], changeovers),
            *([meter.edges[:2]] if meter and has_limit else []),
        ]
    )
    return Shop(
        operations=operations,
        step_rules=step_rules,
        modes=modes,
        machines=machines,
        job_first_operation=np.append(np.flatnonzero(operations["job_previous"] == NONE), len(operations)).astype(
            np.int32
        ),
        segments=segments,
        segment_at=segment_at,
        spans=spans,
        span_at=span_at,
        changeovers=changeovers,
        changeover_class=changeover_class,
        intervals=intervals,
        charges=charges,
        windows=windows,
        bucket_bits=bucket_bits,
        horizon=horizon,
        latest_end=horizon if problem.deadline is None else min(horizon, problem.deadline),
        tick=int(np.gcd.reduce(times[np.abs(times) < FAR], initial=HOUR)),
        running_until=int(machines["free_from"].max()),
        meter_start=int(meter.edges[0]) if meter else 0,
        meter_length=problem.meter_minutes * MINUTE,
        change_seconds=to_seconds(problem.change_hours) if problem.has_published_plan else -1,
        change_cost=change_cost(problem),
        lateness_allowance=float(problem.lateness_allowance * HOUR),
        has_deadline=problem.deadline is not None,
        has_limit=has_limit,
        has_solar=bool(intervals["surplus_kw"].any()),
        has_gap_costs=bool(machines["prices_gaps"].any()),
        has_own_power=has_batches or bool((step_rules["power_kw"] >= 0).any()),
        is_tied=has_limit or has_batches or bool((step_rules["is_urgent"] | (step_rules["wait_from"] != NONE)).any()),
    )


def _machines(problem: Problem, modes: Array, reserves_idling: bool) -> Array:
    machines, listed = np.zeros(len(problem.machines), MACHINE), problem.machines
    for name in ("power_kw", "idle_kw", "can_pause"):
        machines[name] = [getattr(machine, name) for machine in listed]
    for stage, members in enumerate(problem.stages.values()):
        machines["stage"][members] = stage
    machines["batch_capacity"] = [machine.batch_capacity or 0 for machine in listed]
    machines["off_after"] = [NEVER_OFF if each.off_after is None else to_seconds(each.off_after) for each in listed]
    stays_on = machines["off_after"] == NEVER_OFF
    machines["warm_up"] = ~stays_on * [to_seconds(machine.warm_up) for machine in listed]
    machines["warm_up_kw"] = ~stays_on * [machine.warming_kw for machine in listed]
    for machine, end in running_ends(problem).items():
        machines["free_from"][machine] = end
    is_always_on = stays_on & (problem.idle == "always")
    machines["prices_gaps"] = ~is_always_on & (~stays_on | (machines["free_from"] > 0) | is_metered(problem))
    machines["base_kw"] = machines["idle_kw"] * ~machines["prices_gaps"]
    machines["always_kw"], machines["between_kw"] = machines["base_kw"] * [is_always_on, ~is_always_on]

    choices = np.bincount(modes["machine"], minlength=len(machines))
    machines["reserved_kw"] = machines["idle_kw"] * (is_always_on | (stays_on & (choices > 0) & reserves_idling))
    machines["shortest_duration"] = np.iinfo(np.int32).max
    np.minimum.at(machines["shortest_duration"], modes["machine"], modes["duration"])
    machines["first_gap"] = np.cumsum(choices + 1) - choices - 1
    return machines


def _note_work_under_way(
    problem: Problem, machines: Array, before_plan: dict[int, str | None], recipes: Numbers, named: Numbers
) -> None:
    last_recipe, power = dict(before_plan), dict[int, float]()
    for operation, machine in zip(problem.operations, running_machines(problem).tolist(), strict=True):
        if machine >= 0:
            last_recipe[machine] = operation.recipe
            power[machine] = max(power.get(machine, 0), operation.power_on(problem.machines[machine]))
    machines["last_recipe"] = NONE
    for machine, recipe in last_recipe.items():
        machines["last_recipe"][machine], machines["last_named_recipe"][machine] = recipes[recipe], named.get(recipe, 0)
    for machine, kw in power.items():
        machines["running_kw"][machine] = kw - machines["base_kw"][machine]
