"""Each rule about when a step may start, lowered to the few primitives that the engine knows."""

from rhfsp_core.model.problem import Problem
from rhfsp_core.rules.lowering import assemblies, material, people_and_tools, pins, routes, upkeep
from rhfsp_core.rules.lowering.primitives import Primitives

_RULES = (routes, assemblies, pins, people_and_tools, material, upkeep)


def lower(problem: Problem, horizon: int) -> Primitives:
    """Pools are laid out at least as far as `horizon`."""
    primitives = Primitives(problem, max(horizon, upkeep.reach(problem)))
    for rule in _RULES:
        rule.lower(problem, primitives)
    return primitives
