"""Material that never suffices."""

import difflib
import heapq
import math
from collections import defaultdict
from collections.abc import Iterator

from rhfsp_core.model.problem import Operation, Problem
from rhfsp_core.model.status import operation_status
from rhfsp_core.rules.flaws.flaw import Flaw, listed, name_of_step, number_text, step_text
from rhfsp_core.rules.flaws.links import predecessors

_LEEWAY = 1e-6


def shortages(problem: Problem) -> Iterator[Flaw]:
    """Materials of which more is used than there is in all. What there is goes to the orders by due date."""
    users = _users(problem)
    there = _delivered(problem)
    for operation in problem.operations if users else ():
        for name, amount in operation.step.makes:
            there[name] += amount
    known = list(there)
    for name, uses in users.items():
        total = math.fsum(amount for _, amount in uses)
        if total <= there[name] + _LEEWAY:
            continue
        left, without = there[name], list[Operation]()
        for operation, amount in sorted(uses, key=lambda use: math.inf if use[0].job.due is None else use[0].job.due):
            if amount > left + _LEEWAY:
                without.append(operation)
            else:
                left -= amount
        without = without or [uses[-1][0]]
        orders, short = listed(each.job.order for each in without), number_text(total - there[name])
        if name in known:
            is_cut_off = any(row.material == name and not _is_in_time(problem, row.at) for row in problem.materials)
            what = (
                f"'{name}' is short by {short}: the orders use {number_text(total)}, and stock, deliveries"
                f"{' before the deadline' * is_cut_off} and what is made come to {number_text(there[name])}."
                f" Served by due date, there is not enough for {orders}."
            )
            remedy = "Add stock or a delivery to Materials, or take orders out."
        else:
            what = f"'{name}' is short by {short}, for {orders}: it is not in Materials, and no open step makes it."
            nearest = difflib.get_close_matches(name, known[:2000], 1)
            remedy = f"Did you mean '{nearest[0]}'? " if nearest else ""
            remedy += "Correct the name, or add its stock or a delivery to Materials."
        yield Flaw(name_of_step(without[0]), "uses", what, remedy)


def deadlocks(problem: Problem) -> Iterator[Flaw]:
    """Steps whose material is made only after them. They would lack it even if no other step took any."""
    operations = problem.operations
    if not any(each.step.makes for each in operations) or not _users(problem):
        return
    before, there = predecessors(problem), _delivered(problem)
    followers, steps_missing = defaultdict(list), [len(each) for each in before]
    for index, others in enumerate(before):
        for other in others:
            followers[other].append(index)
    status = zip(operations, operation_status(problem), strict=True)
    uses = [() if row and row.status == "running" else each.step.uses for each, row in status]
    ready = [index for index, count in enumerate(steps_missing) if not count]
    waiting: defaultdict[str, list[tuple[float, int]]] = defaultdict(list)
    while ready:
        index = ready.pop()
        if lacking := next((use for use in uses[index] if use[1] > there[use[0]] + _LEEWAY), None):
            heapq.heappush(waiting[lacking[0]], (lacking[1], index))
            continue
        for name, amount in operations[index].step.makes:
            there[name] += amount
            while waiting[name] and waiting[name][0][0] <= there[name] + _LEEWAY:
                ready.append(heapq.heappop(waiting[name])[1])
        for follower in followers[index]:
            steps_missing[follower] -= 1
            ready += [] if steps_missing[follower] else [follower]
    for name, ((amount, index), *further) in ((name, heap) for name, heap in waiting.items() if heap):
        makers = listed(each.job.order for each in operations if name in dict(each.step.makes))
        also = (
            f" It is also lacking for {listed(operations[other].job.order for _, other in further)}." if further else ""
        )
        what = (
            f"{step_text(operations[index])} uses {number_text(amount)} '{name}', and is short of it by"
            f" {number_text(amount - there[name])}: more is made by {makers}, but only in steps that"
            f" themselves wait for material that is lacking.{also}"
        )
        remedy = "Add stock to Materials, or correct 'uses', 'makes' or 'after'."
        yield Flaw(name_of_step(operations[index]), "uses", what, remedy)


def _users(problem: Problem) -> dict[str, list[tuple[Operation, float]]]:
    """By material. A running step has taken its own."""
    users = defaultdict(list)
    for operation in (operation for operation in problem.operations if operation.step.uses):
        row = problem.status_of(operation.job, operation.step)
        for name, amount in () if row and row.status == "running" else operation.step.uses:
            users[name].append((operation, amount))
    return users


def _delivered(problem: Problem) -> defaultdict[str, float]:
    there: defaultdict[str, float] = defaultdict(float)
    for row in problem.materials:
        there[row.material] += row.quantity if _is_in_time(problem, row.at) else 0
    return there


def _is_in_time(problem: Problem, moment: int) -> bool:
    return problem.deadline is None or moment < problem.deadline
