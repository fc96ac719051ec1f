"""What each operation's arcs demand at least, if its order had the plant to itself and no max_wait held it back."""

from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import FAR, Array, Shop
from rhfsp_core.engine.jit import kernel
from rhfsp_core.engine.rules.calendars import earliest_fit


class Alone(NamedTuple):
    """Lower bounds by operation. Upkeep ends at 0, since it counts for no makespan."""

    heads: Array
    """When it can be ready."""
    ends: Array
    tails: Array
    """The time from its end to the end of all that waits for it."""
    latest_ends: Array
    """When it must end for all that waits for it to meet its due date."""


def alone(shop: Shop) -> Alone:
    order, waiting, *bounds = np.zeros((2 + len(Alone._fields), len(shop.operations)), np.int64)
    _bound_by_arcs(shop, order, waiting, found := Alone(*bounds))
    found.ends[shop.step_rules["is_upkeep"]] = 0
    return found


@kernel
def _bound_by_arcs(shop: Shop, order: Array, waiting: Array, bounds: Alone) -> None:
    """Across transfer lots, only the first lot must come before the next step, and only the last after this one."""
    count = done = 0
    for operation, rules in enumerate(shop.step_rules):
        waiting[operation], bounds.heads[operation] = (
            rules.first_arc_out - rules.first_arc,
            shop.operations[operation].release,
        )
        # Whatever lies on a circle of arcs, or behind one, never ends.
        bounds.ends[operation] = FAR if waiting[operation] else 0
        if waiting[operation] == 0:
            order[count], count = operation, count + 1
    while done < count:
        operation, done = order[done], done + 1
        facts, rules, end = shop.operations[operation], shop.step_rules[operation], FAR
        for mode in shop.modes[facts.first_mode : facts.end_mode]:
            free = max(bounds.heads[operation], shop.machines[mode.machine].free_from)
            end = min(end, earliest_fit(shop, mode.machine, free, mode.duration)[1])
        for arc in shop.arcs[rules.first_arc : rules.first_arc_out]:
            end = max(end, bounds.ends[arc.other] + arc.lag + shop.modes[facts.first_mode].duration // arc.lots)
        bounds.ends[operation] = end
        for arc in shop.arcs[rules.first_arc_out : rules.end_arc]:
            handed_on = bounds.heads[operation] + shop.modes[facts.first_mode].duration // arc.lots
            bounds.heads[arc.other] = max(bounds.heads[arc.other], (end if arc.lots == 1 else handed_on) + arc.lag)
            waiting[arc.other] -= 1
            if waiting[arc.other] == 0:
                order[count], count = arc.other, count + 1
    for operation in order[:count][::-1]:
        rules, bounds.latest_ends[operation] = shop.step_rules[operation], shop.operations[operation].due
        for arc in shop.arcs[rules.first_arc_out : rules.end_arc]:
            behind = arc.lag + shop.modes[shop.operations[arc.other].first_mode].duration // arc.lots
            bounds.tails[operation] = max(bounds.tails[operation], bounds.tails[arc.other] + behind)
            bounds.latest_ends[operation] = min(bounds.latest_ends[operation], bounds.latest_ends[arc.other] - behind)
