"""When the changeovers of a plan take place."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rhfsp_core.model.calendar import Span, first_seconds, last_seconds, open_spans, parts_within
from rhfsp_core.model.changeovers import changeover_rules
from rhfsp_core.model.plan import NO_CHANGEOVER, Plan, Timing
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.status import last_recipes
from rhfsp_core.model.tariff import price_periods, unpriced_spans


def changeover_spans(
    problem: Problem, calendars: Sequence[Sequence[Span]], machines: NDArray[np.int32], timing: Timing
) -> dict[int, list[Span]]:
    """By each operation that has a changeover before it: the open time that the changeover takes.

    The members of a batch share theirs. `calendars` holds each machine's open spans.
    """
    if not problem.changeovers:
        return {}
    rules, recipes, found = changeover_rules(problem), last_recipes(problem), dict[int, list[Span]]()
    on, starts, ends = machines.tolist(), timing.start.tolist(), timing.end.tolist()
    stated = None if timing.changeover_start is None else timing.changeover_start.tolist()
    latest: dict[int, int] = {}
    for index in np.argsort(timing.start, kind="stable").tolist():
        machine, start = on[index], starts[index]
        previous, latest[machine] = latest.get(machine), index
        if previous is not None and starts[previous] == start:
            if previous in found:
                found[index] = found[previous]
            continue
        before, recipes[machine] = recipes.get(machine), problem.operations[index].recipe
        needed = rules[machine].seconds(before, recipes[machine])
        if not needed:
            continue
        if stated and stated[index] != NO_CHANGEOVER:
            parts = first_seconds(parts_within(calendars[machine], stated[index], start), needed)
        else:
            free = 0 if previous is None else ends[previous]
            parts = last_seconds(list(parts_within(calendars[machine], free, start)), needed)
        if parts:
            found[index] = parts
    return found


def with_changeover_times(problem: Problem, plan: Plan) -> Plan:
    """The plan with the times of its changeovers written out, where a timing leaves them to the last open hours."""
    if not problem.changeovers or all(each.changeover_start is not None for each in (plan.timing, plan.before_shift)):
        return plan
    until = plan.makespan
    calendars = open_spans(problem, until, unpriced_spans(price_periods(problem, until), until))

    def written_out(timing: Timing) -> Timing:
        starts = np.full(len(timing.start), NO_CHANGEOVER, np.int32)
        for index, parts in changeover_spans(problem, calendars, plan.machine, timing).items():
            starts[index] = parts[0][0]
        return replace(timing, changeover_start=starts)

    return replace(plan, timing=written_out(plan.timing), before_shift=written_out(plan.before_shift))
