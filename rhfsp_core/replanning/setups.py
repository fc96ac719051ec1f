"""Changeovers that have begun when a plan is advanced.

Status counts a machine's first changeover from hour 0, so one that has begun would be made twice, and hold up the step
that it is for. Such a machine's done steps lose its name, and what is left of the changeover becomes downtime.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rhfsp_core.model.changeovers import changeover_rules
from rhfsp_core.model.open_time import OpenTime
from rhfsp_core.model.problem import Downtime, Problem
from rhfsp_core.model.status import last_recipes
from rhfsp_core.replanning.published import Published


class Setup(NamedTuple):
    machine: str
    from_recipe: str | None
    to_recipe: str | None
    seconds_left: int


def setups_under_way(published: Published, now: int) -> list[Setup]:
    """Those that would not fit between now and their step. Each begins when its machine falls free."""
    problem, plan, setups = published.problem, published.plan, []
    if not problem.changeovers:
        return []
    rules, first_recipes, open_time = changeover_rules(problem), last_recipes(problem), OpenTime(problem, plan.makespan)
    by_start = np.argsort(plan.timing.start, kind="stable")
    for index, machine in enumerate(problem.machines):
        queue = by_start[plan.machine[by_start] == index]
        past, coming = queue[plan.timing.end[queue] <= now], queue[plan.timing.end[queue] > now]
        if not len(coming) or (start := int(plan.timing.start[coming[0]])) < now:
            continue
        before = problem.operations[past[-1]].recipe if len(past) else first_recipes.get(index)
        after = problem.operations[coming[0]].recipe
        if (needed := rules[index].seconds(before, after)) > open_time.seconds(index, now, start):
            ready = open_time.after(index, int(plan.timing.end[past[-1]]) if len(past) else 0, needed)
            setups.append(Setup(machine.name, before, after, (ready or 0) - now))
    return setups


def with_setups(problem: Problem, setups: Iterable[Setup]) -> Problem:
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
        rest = [Downtime(setup.machine, 0, setup.seconds_left)] if setup.seconds_left > 0 else []
        status = tuple(replace(row, machine=None) if row in unnamed else row for row in problem.status)
        problem = replace(problem, status=status, downtime=(*problem.downtime, *rest))
    return problem
