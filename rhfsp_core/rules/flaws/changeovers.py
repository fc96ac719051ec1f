"""Changeovers that cannot be staffed, and that no order of the work avoids."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rhfsp_core.model.changeovers import changeover_rules
from rhfsp_core.model.problem import Amounts, Operation, Problem
from rhfsp_core.model.routes import summed
from rhfsp_core.model.status import last_recipes
from rhfsp_core.rules.flaws.flaw import Entry, Flaw, hours_text, listed, name_of_step, step_text
from rhfsp_core.rules.flaws.needs import too_many
from rhfsp_core.rules.flaws.staffing import Staffing


class _Barrier(NamedTuple):
    """The shortest changeover to a recipe on a machine, and the longest that its people and tools allow."""

    machine: int
    seconds: int
    longest: float
    needs: Amounts


def unstaffable_changeovers(problem: Problem, staffing: Staffing) -> Iterator[Flaw]:
    """A recipe that no machine can be changed over to must be the first on a machine, and each has only one first."""
    of_steps = any(operation.step.changeover_needs for operation in problem.operations)
    if not problem.changeovers or not (of_steps or any(machine.changeover_needs for machine in problem.machines)):
        return
    set_up_for, work = last_recipes(problem), list[tuple[Operation, frozenset[int]]]()
    for operation in problem.operations:
        row = problem.status_of(operation.job, operation.step)
        if row and row.status == "running":
            set_up_for[problem.machine_index[row.machine or ""]] = operation.recipe
        else:
            work.append((operation, frozenset(problem.durations(operation.step))))
    barriers = _barriers(problem, staffing, work, set_up_for)
    stuck: dict[frozenset[int], dict[str | None, tuple[Operation, _Barrier]]] = defaultdict(dict)
    for operation, machines in work:
        if all((machine, operation.recipe) in barriers for machine in machines):
            as_first = frozenset(machine for machine in machines if set_up_for.get(machine) in (None, operation.recipe))
            stuck[as_first].setdefault(operation.recipe, (operation, barriers[min(machines), operation.recipe]))
    for machines, own in stuck.items():
        rivals = [recipe for others, recipes in stuck.items() if others <= machines for recipe in recipes]
        if len(set(rivals)) > len(machines):
            yield _flaw(problem, staffing, *list(own.values())[-1], rivals if machines else [])


def _barriers(
    problem: Problem,
    staffing: Staffing,
    work: list[tuple[Operation, frozenset[int]]],
    set_up_for: dict[int, str | None],
) -> dict[tuple[int, str | None], _Barrier]:
    """By machine and recipe, where no other recipe that the machine may have run can be changed over from."""
    asked: dict[int, dict[str | None, set[Amounts]]] = defaultdict(lambda: defaultdict(set))
    for recipe, needs, machines in dict.fromkeys((o.recipe, o.step.changeover_needs, own) for o, own in work):
        for machine in machines:
            asked[machine][recipe].add(needs)
    rules, barriers = changeover_rules(problem), {}
    for machine, recipes in asked.items():
        earlier = [*recipes, *filter(None, [set_up_for.get(machine)])]
        for recipe, of_steps in recipes.items():
            ways = (summed(problem.machines[machine].changeover_needs + needs) for needs in of_steps)
            longest, needs = max((staffing.longest_changeover(machine, needs), needs) for needs in ways)
            others = [other for other in earlier if other != recipe]
            if needs and others and all(rules[machine].seconds(other, recipe) > longest for other in others):
                seconds = min(rules[machine].seconds(other, recipe) for other in others)
                barriers[machine, recipe] = _Barrier(machine, seconds, longest, needs)
    return barriers


def _flaw(
    problem: Problem, staffing: Staffing, operation: Operation, barrier: _Barrier, rivals: list[str | None]
) -> Flaw:
    subject = name_of_step(operation) if operation.step.changeover_needs else Entry("machines", barrier.machine)
    change = (
        f"The changeover of '{problem.machines[barrier.machine].name}' to '{operation.recipe}',"
        f" for {step_text(operation)},"
    )
    if need := staffing.beyond(barrier.needs):
        what, remedy = too_many(problem, staffing, change, *need)
    else:
        scarce = listed(name for name, _ in staffing.scarce(barrier.needs) or barrier.needs)
        what = (
            f"{change} takes at least {hours_text(barrier.seconds)}, but can be staffed with {scarce} for at most"
            f" {hours_text(barrier.longest)} at a stretch."
        )
        remedy = "Lengthen their hours in Crews, or shorten the changeover."
    unavoidable = f" {listed(filter(None, rivals))} cannot each have a machine to themselves." if rivals else ""
    return Flaw(subject, "changeover_needs", what + unavoidable, remedy)
