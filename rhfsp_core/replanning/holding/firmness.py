"""How firmly the published plan is held, in words."""

from rhfsp_core.model.change_cost import usual_change_cost
from rhfsp_core.model.problem import Problem

USUAL, AS_BEFORE = "Normally", "As before"
_TIMES_USUAL = {"Loosely": 0.2, USUAL: 1.0, "Firmly": 5.0}


def change_costs(problem: Problem) -> dict[str, float]:
    """What a changed step is worth, by firmness. A problem that sets its own has one more choice."""
    usual = usual_change_cost(problem)
    costs = {word: float(f"{times * usual:.2g}") for word, times in _TIMES_USUAL.items()}
    return costs if problem.change_cost is None else costs | {AS_BEFORE: problem.change_cost}
