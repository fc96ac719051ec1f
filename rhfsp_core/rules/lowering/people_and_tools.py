"""Crews and tools, and what steps and machines need of them."""

from rhfsp_core.model.pools import pool_names, supply
from rhfsp_core.model.problem import Machine, Problem, Step
from rhfsp_core.rules.lowering.primitives import Needs, Pool, Primitives


def lower(problem: Problem, primitives: Primitives) -> None:
    crews = {row.name for row in problem.crews}
    for name in pool_names(problem):
        primitives.add_pool(Pool(name, "crew" if name in crews else "tool", supply(problem, name, primitives.until)))
    if not primitives.pools:
        return
    for index, machine in enumerate(problem.machines):
        _add_needs(primitives, machine, primitives.machine_needs[index])
    for index, operation in enumerate(problem.operations):
        _add_needs(primitives, operation.step, primitives.operation_needs[index])


def _add_needs(primitives: Primitives, owner: Step | Machine, needs: Needs) -> None:
    for name, amount in owner.needs:
        needs[primitives.crew_or_tool(name)].run += amount
    for name, amount in owner.load_needs:
        needs[primitives.crew_or_tool(name)].load += amount
    for name, amount in owner.changeover_needs:
        needs[primitives.crew_or_tool(name)].changeover += amount
