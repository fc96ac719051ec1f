"""How long each crew and tool needs for its work, before any plan is made."""

from collections import defaultdict
from collections.abc import Iterator

from rhfsp_core.model.changeovers import changeover_rules
from rhfsp_core.model.clock import HOUR, to_seconds
from rhfsp_core.model.limits import HORIZON_HOURS
from rhfsp_core.model.pools import pool_names, supply
from rhfsp_core.model.problem import Amounts, Operation, Problem
from rhfsp_core.model.status import operation_status, running_ends

Work = dict[str, float]
"""By crew or tool: hours times the amount."""

_MOST_RECIPES = 200


def pool_loads(problem: Problem) -> dict[str, float]:
    """Hours from the start until each crew or tool that has work could be done, if it never had to wait."""
    if not (names := pool_names(problem)):
        return {}
    work = defaultdict[str, float](float)
    for piece in (*_work_of_steps(problem), *_work_of_changeovers(problem)):
        for name, hours in piece.items():
            work[name] += hours
    return {name: _hours_until_done(problem, name, work[name]) for name in names if work[name]}


def _work(*held: tuple[Amounts, float]) -> Work:
    work = defaultdict[str, float](float)
    for needs, hours in held:
        for name, amount in needs:
            work[name] += amount * hours
    return work


def _least(choices: list[Work]) -> Work:
    return {name: min(each.get(name, 0.0) for each in choices) for name in choices[0]} if choices else {}


def _work_of_steps(problem: Problem) -> Iterator[Work]:
    """Each step on the machine where it needs least, in a full batch. Upkeep may wait until after the last step."""
    busy_until = running_ends(problem)
    for index, end in busy_until.items():
        yield _work((problem.machines[index].needs, end / HOUR))
    for operation, row in zip(problem.operations, operation_status(problem), strict=True):
        if row and row.status == "running":
            yield _work((operation.step.needs, busy_until.get(problem.machine_index[row.machine or ""], 0) / HOUR))
            continue
        step, choices = operation.step, []
        for index, seconds in problem.durations(step).items():
            machine, hours = problem.machines[index], seconds / HOUR
            share = min(1.0, operation.job.batch_places / machine.batch_capacity) if machine.batch_capacity else 1.0
            loading = min(hours, step.load_hours or machine.load_hours or 0)
            own = (step.needs, hours), (step.load_needs, loading)
            choices.append(_work(*own, (machine.needs, hours * share), (machine.load_needs, loading * share)))
        yield _least(choices)


def _work_of_changeovers(problem: Problem) -> Iterator[Work]:
    """Each recipe of a stage is changed over to at least once, save one for each machine to begin with."""
    by_stage = defaultdict[str, dict[str | None, Operation]](dict)
    for operation in problem.operations if problem.changeovers else ():
        by_stage[operation.step.stage].setdefault(operation.recipe, operation)
    rules = changeover_rules(problem)
    for stage, recipes in by_stage.items():
        machines, changes = problem.stages[stage], []
        if not len(machines) < len(recipes) <= _MOST_RECIPES:
            continue
        for recipe, operation in recipes.items():
            quickest = {
                own: min(own.seconds(other, recipe) for other in recipes if other != recipe) / HOUR
                for own in {rules[index] for index in machines}
            }
            needs = operation.step.changeover_needs
            held = [(needs + problem.machines[index].changeover_needs, quickest[rules[index]]) for index in machines]
            changes.append(_least([_work(each) for each in held]))
        for name in {name for change in changes for name in change}:
            yield {name: sum(sorted(change.get(name, 0.0) for change in changes)[: -len(machines)])}


def _hours_until_done(problem: Problem, name: str, work: float) -> float:
    """One that is hardly ever there gets the longest time that a plan may take."""
    reach = work
    while True:
        reach, left = min(4 * reach + 24, HORIZON_HOURS), work
        for stretch in supply(problem, name, to_seconds(reach)):
            offered = stretch.there * (stretch.end - stretch.start) / HOUR
            if offered and left <= offered * (1 + 1e-9):
                return stretch.start / HOUR + left / stretch.there
            left -= offered
        if reach == HORIZON_HOURS:
            return reach
