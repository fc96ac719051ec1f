"""Problem -> Shop."""

from itertools import pairwise

import numpy as np

from rhfsp_core.engine.arrays import FAR, INTERVAL, MACHINE, NEVER_OFF, NONE, Array, Shop, rules_of
from rhfsp_core.engine.layout.changeover_tables import lay_out_changeovers, named_recipes
from rhfsp_core.engine.layout.meter_tables import meter_charges, meter_intervals, site_edges
from rhfsp_core.engine.layout.operations import Numbers, lay_out_operations, placed_indices, running_machines
from rhfsp_core.engine.layout.pool_tables import lay_out_pools, supply_edges
from rhfsp_core.engine.layout.time_tables import lay_out_calendars, price_segments
from rhfsp_core.model.calendar import open_spans
from rhfsp_core.model.change_cost import change_cost
from rhfsp_core.model.clock import HOUR, MINUTE, to_seconds
from rhfsp_core.model.meter import is_metered, lay_out_meter
from rhfsp_core.model.problem import Machine, Problem
from rhfsp_core.model.status import last_recipes, running_ends
from rhfsp_core.model.tariff import price_periods, unpriced_spans, weighed_periods
from rhfsp_core.rules.lowering import lower

_UPKEEP_MACHINE = Machine("", "", speed=1, power_kw=0)


def build_shop(problem: Problem, horizon: int, reserves_idling: bool = True, weighs_carbon: bool = False) -> Shop:
    """Lay prices and calendars out to `horizon`, or to the last known price if that comes first.

    With `reserves_idling`, the decoder keeps room under the site's limit for every machine to idle at all times.
    With `weighs_carbon`, each price includes what the setting `carbon_price` makes of that hour's carbon.
    """
    periods = (weighed_periods if weighs_carbon else price_periods)(problem, horizon)
    horizon = periods[-1].end if periods else 0
    before_plan, named = last_recipes(problem), named_recipes(problem)
    names = dict.fromkeys([*(operation.recipe for operation in problem.operations), *before_plan.values()])
    recipes = {name: number for number, name in enumerate(names)} | {None: NONE}
    primitives, placed = lower(problem, horizon), placed_indices(problem)
    operations, step_rules, modes, arcs = lay_out_operations(problem, primitives, placed, recipes, named)
    machines = _machines(problem, modes, reserves_idling)
    _note_work_under_way(problem, machines, before_plan, recipes, named)
    changeovers, changeover_class = lay_out_changeovers(problem, machines, named)

    meter = lay_out_meter(problem, horizon) if is_metered(problem) else None
    more_edges = np.append(supply_edges(primitives), site_edges(meter) if meter else np.zeros(0, np.int64))
    segments, segment_at, bucket_bits = price_segments(periods, horizon, more_edges.clip(0, horizon))
    open_by_machine = open_spans(problem, horizon, unpriced_spans(periods, horizon))
    open_by_machine += [((0, horizon),)] * len(problem.upkeep)
    spans, span_at = lay_out_calendars(machines, open_by_machine, segments, horizon)
    intervals = np.zeros(0, INTERVAL)
    if meter:
        intervals = meter_intervals(meter, periods, segments, problem.feed_in_price, machines, spans)
    charges, windows = meter_charges(meter)
    mean_duration = float(modes["duration"].mean()) if len(modes) else HOUR
    pool_tables = lay_out_pools(primitives, placed, step_rules, machines, open_by_machine, mean_duration)

    has_limit, has_batches = bool(np.isfinite(intervals["room_kw"]).any()), bool(machines["batch_capacity"].any())
    times = np.concatenate(
        [
            *(operations[name] for name in ("release", "due", "min_wait")),
            *(step_rules[name] for name in ("latest_start", "max_wait", "planned_start", "load_seconds")),
            *(arcs["lag"], machines["load_seconds"], _lot_seconds(problem)),
            *(modes["duration"], machines["free_from"], segments["end"], spans["start"], spans["end"], changeovers),
            *([meter.edges[:2]] if meter and has_limit else []),
        ]
    )
    shop = Shop(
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
        arcs=arcs,
        pool_tables=pool_tables,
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
        has_arcs=len(arcs) > 2 * int((operations["job_next"] != NONE).sum()) or bool((arcs["lots"] > 1).any()),
        has_windows=bool(primitives.latest_starts),
        has_pools=pool_tables is not None,
        is_tied=False,
    )
    return shop._replace(is_tied=bool(rules_of(shop)))


def _lot_seconds(problem: Problem) -> Array:
    """The time of one transfer lot on each machine, on either side. It is 1 where they are not whole seconds."""
    shares = {
        divmod(seconds, giver.transfer_lots)
        for job in problem.jobs
        for giver, taker in pairwise(job.steps)
        if giver.transfer_lots > 1
        for step in (giver, taker)
        for seconds in problem.durations(step).values()
    }
    return np.array([1 if rest else seconds for seconds, rest in shares], np.int64)


def _machines(problem: Problem, modes: Array, reserves_idling: bool) -> Array:
    listed = [*problem.machines, *[_UPKEEP_MACHINE] * len(problem.upkeep)]
    machines = np.zeros(len(listed), MACHINE)
    machines["stage"] = len(problem.stages)
    machines["load_seconds"] = [to_seconds(machine.load_hours or 0) for machine in listed]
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
