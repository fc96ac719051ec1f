"""Plans that a plant would run without a search: its orders one after the other, each step as soon as it can."""

from collections.abc import Iterable
from dataclasses import replace
from math import inf

import numpy as np

from rhfsp_core.analysis.carbon import with_carbon
from rhfsp_core.engine.arrays import Array, Shop
from rhfsp_core.engine.scoring import is_runnable
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.search.plans import PlanMaker, placed_operations
from rhfsp_core.search.workspace import Workspace
from rhfsp_core.verifier import verify


def as_listed(problem: Problem, shop: Shop) -> Plan | None:
    """The jobs in the order of their sheet. None where that breaks a rule but the deadline."""
    return _in_turn(problem, shop, range(len(problem.jobs)))


def by_due_date(problem: Problem, shop: Shop) -> Plan | None:
    """Earliest due date first. None where no order has a due date, or where that breaks a rule but the deadline."""
    if all(problem.jobs[index].due is None for index in problem.open_jobs):
        return None
    dues = _dues_with_parts(problem)
    order = sorted(range(len(dues)), key=lambda index: (dues[index], problem.jobs[index].release))
    return _in_turn(problem, shop, order)


def _in_turn(problem: Problem, shop: Shop, order: Iterable[int]) -> Plan | None:
    """It may miss the deadline, but it must keep the other rules and have prices to the end."""
    workspace = Workspace(shop._replace(latest_end=shop.horizon))
    if not is_runnable(shop, workspace.decode_order(order_in_shop(problem, order), shift=False)):
        return None
    plan = with_carbon(problem, PlanMaker(problem, workspace.shop).plan(workspace.placement()))
    verify(replace(problem, deadline=None), [plan])
    return plan


def _dues_with_parts(problem: Problem) -> list[float]:
    """By job. A part is due no later than any order that waits for it."""
    jobs = problem.jobs
    named: dict[str, list[int]] = {}
    for index, job in enumerate(jobs):
        for name in {job.name, job.order}:
            named.setdefault(name, []).append(index)
    dues = [inf if job.due is None else job.due for job in jobs]
    waiting = sorted(range(len(jobs)), key=lambda index: -dues[index])
    while waiting:
        parent = waiting.pop()
        for part in (part for step in jobs[parent].steps for name, _ in step.after for part in named.get(name, ())):
            if dues[part] > dues[parent]:
                dues[part] = dues[parent]
                waiting.append(part)
    return dues


def order_in_shop(problem: Problem, order: Iterable[int]) -> Array:
    """Indices of jobs as the shop's numbers. It numbers only the jobs that have work to place, and then its upkeep."""
    with_work = dict.fromkeys(operation.job_index for operation in placed_operations(problem))
    numbers = {index: number for number, index in enumerate(with_work)}
    jobs = [numbers[index] for index in order if index in numbers]
    return np.array([*jobs, *range(len(numbers), len(numbers) + len(problem.upkeep))], np.int64)
