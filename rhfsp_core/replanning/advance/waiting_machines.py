"""What waiting machines are in the middle of when a plan is advanced, which Status has no words for.

It counts a machine's first changeover from hour 0, so one that has begun would be made twice, and hold up the step
that it is for. Such a machine's done steps lose its name, and what is left of the changeover becomes downtime, and an
absence of its people and tools.

A machine that is still on would warm up again before its next step, which could pass the site's limit. Closed time
draws nothing, so under a limit that warm-up becomes downtime too.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rhfsp_core.model.calendar import Span, parts_within
from rhfsp_core.model.changeover_times import changeover_spans
from rhfsp_core.model.changeovers import changeover_rules
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.open_time import OpenTime
from rhfsp_core.model.problem import Absence, Downtime, Problem
from rhfsp_core.model.status import last_recipes
from rhfsp_core.replanning.published import Published

_NEVER = np.iinfo(np.int32).max


class _Setup(NamedTuple):
    machine: str
    from_recipe: str | None
    to_recipe: str | None
    left: Sequence[Span]
    """The open time that it still takes, from now."""
    needs: Sequence[tuple[str, float]]


def with_waiting_machines(problem: Problem, published: Published, now: int) -> Problem:
    """`problem` is the published one, advanced to `now`."""
    warm = list(_needless_warm_ups(published, now)) if problem.has_site_limit else []
    at_work = {row.machine for row in problem.status if row.status == "running"}
    problem = _with_setups(problem, _setups_under_way(published, now, warm))
    return replace(problem, downtime=(*problem.downtime, *(row for row in warm if row.target not in at_work)))


def _needless_warm_ups(published: Published, now: int) -> Iterator[Downtime]:
    plan = published.plan
    for index, machine in enumerate(published.problem.machines):
        if machine.off_after is None or not machine.warm_up or machine.warming_kw <= machine.idle_kw:
            continue
        starts, ends = (times[plan.machine == index] for times in (plan.timing.start, plan.timing.end))
        start, free = int(starts[ends > now].min(initial=_NEVER)), int(ends[ends <= now].max(initial=-_NEVER))
        if start > now and start - free <= to_seconds(machine.off_after):
            yield Downtime(machine.name, max(0, start - now - to_seconds(machine.warm_up)), start - now)


def _setups_under_way(published: Published, now: int, warm: Sequence[Downtime]) -> list[_Setup]:
    """Those that have begun, and those that would not fit between now and their machine's warm-up."""
    problem, plan, setups = published.problem, published.plan, []
    if not problem.changeovers:
        return []
    rules, first_recipes, open_time = changeover_rules(problem), last_recipes(problem), OpenTime(problem, plan.makespan)
    spans = changeover_spans(problem, open_time.spans, plan.machine, plan.timing)
    by_start = np.argsort(plan.timing.start, kind="stable")
    for index, machine in enumerate(problem.machines):
        queue = by_start[plan.machine[by_start] == index]
        past, coming = queue[plan.timing.end[queue] <= now], queue[plan.timing.end[queue] > now]
        if not len(coming) or (start := int(plan.timing.start[coming[0]])) < now:
            continue
        before = problem.operations[past[-1]].recipe if len(past) else first_recipes.get(index)
        after = problem.operations[coming[0]].recipe
        closes = min((now + row.start for row in warm if row.target == machine.name), default=start)
        needed, parts = rules[index].seconds(before, after), spans.get(int(coming[0]))
        if not parts:
            continue
        if parts[0][0] >= now:
            if needed <= open_time.seconds(index, now, closes):
                continue
            free = int(plan.timing.end[past[-1]]) if len(past) else 0
            parts = list(parts_within(open_time.spans[index], free, open_time.after(index, free, needed) or free))
        members = (problem.operations[each].step for each in coming if plan.timing.start[each] == start)
        needs = [*machine.changeover_needs, *(need for step in members for need in step.changeover_needs)]
        left = [(max(0, opens - now), ends - now) for opens, ends in parts if ends > now]
        setups.append(_Setup(machine.name, before, after, left, needs))
    return setups


def _with_setups(problem: Problem, setups: Iterable[_Setup]) -> Problem:
    """A machine that turns out to be at work, or to have run something else last, is left as it is."""
    for setup in setups:
        index, own = problem.machine_index.get(setup.machine), [r for r in problem.status if r.machine == setup.machine]
        if index is None or last_recipes(problem).get(index) != setup.from_recipe:
            continue
        if any(row.status == "running" for row in own):
            continue
        recipes = {(job.name, step.number): step.recipe or job.family for job in problem.jobs for step in job.steps}
        done = sorted((row for row in own if row.status == "done"), key=lambda row: row.end or 0)
        # An earlier step of the coming recipe can stand for what the machine is now set up for.
        can_stand_in = not changeover_rules(problem)[index].seconds(setup.to_recipe, setup.to_recipe)
        unnamed = set()
        while done and not (can_stand_in and recipes[done[-1].job, done[-1].step] == setup.to_recipe):
            unnamed.add(done.pop())
        rest = [Downtime(setup.machine, 0, setup.left[-1][1])] if setup.left else []
        away = [Absence(name, *span, amount) for name, amount in setup.needs for span in setup.left]
        status = tuple(replace(row, machine=None) if row in unnamed else row for row in problem.status)
        problem = replace(
            problem, status=status, downtime=(*problem.downtime, *rest), absences=(*problem.absences, *away)
        )
    return problem
