"""Queue-time limits that count from a running step. That step cannot be held back, so a breakdown can doom them."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from rhfsp_core.analysis.contradictions import contradictions
from rhfsp_core.analysis.contradictions.fixed_work import FixedWork
from rhfsp_core.model.clock import HOUR, to_seconds
from rhfsp_core.model.problem import Problem, Step
from rhfsp_core.model.status import operation_status, operation_waits
from rhfsp_core.replanning.advance.own_steps import with_own_steps
from rhfsp_core.rules.flaws.links import unknown_steps


def waits_after_running(problem: Problem) -> list[int]:
    """The operations that have such a limit."""
    running = {index for index, row in enumerate(operation_status(problem)) if row and row.status == "running"}
    waits = enumerate(operation_waits(problem))
    return [index for index, wait in waits if wait.most is not None and wait.most_from in running]


def lost_wait_text(problem: Problem, operation: int, latest_start: int, reason: str) -> str:
    job, step, _, _ = problem.operations[operation]
    hours, until = to_seconds(step.max_wait or 0) / HOUR, problem.clock.label(latest_start)
    return f"'{job.name}' step {step.number} may wait {hours:g} h, until {until}, but {reason}."


def doomed_waits(problem: Problem) -> dict[int, str]:
    """By operation: why no plan can keep its limit, even without the pins."""
    problem = replace(problem, status=tuple(row for row in problem.status if row.status != "pinned"))
    if not (limited := set(waits_after_running(problem))) or contradictions(problem) or any(unknown_steps(problem)):
        return {}
    work, label, doomed = FixedWork(problem), problem.clock.label, {}
    for index, waits in enumerate(operation_waits(problem)):
        if index in limited and waits.most is not None and waits.most_from is not None:
            start, latest = work.first_start(index), work.spans[waits.most_from][1] + waits.most
            if start > latest:
                doomed[index] = lost_wait_text(problem, index, latest, f"cannot start before {label(start)}")
    return doomed


def without_waits(problem: Problem, operations: Collection[int]) -> Problem:
    """An order on a shared route gets a copy of the route, so that the others keep their limits."""
    steps = defaultdict[str, set[int]](set)
    for index in operations:
        steps[problem.operations[index].job.name].add(problem.operations[index].step.number)
    for job, numbers in steps.items():
        problem = with_own_steps(problem, job, partial(_lifted, numbers))
    return problem


def _lifted(numbers: Collection[int], step: Step) -> Step:
    return replace(step, max_wait=None, wait_from=None) if step.number in numbers else step
