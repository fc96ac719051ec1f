"""The rule of material: no stock is ever below zero."""

from collections import defaultdict
from collections.abc import Collection

from rhfsp_core.model.problem import Problem
from rhfsp_core.verifier.placed import Placed

_TOLERANCE = 1e-6


class StockRules:
    def __init__(self, problem: Problem, running: Collection[int]) -> None:
        steps = [operation.step for operation in problem.operations]
        self._uses = [(i, *amount) for i, step in enumerate(steps) if i not in running for amount in step.uses]
        self._makes = [(i, *amount) for i, step in enumerate(steps) for amount in step.makes]

    def check(self, placed: Placed) -> None:
        """What arrives or is made at a moment can be used at that moment."""
        arrivals = [(row.at, row.material, row.quantity) for row in placed.problem.materials]
        arrivals += [(placed.ends[index], material, quantity) for index, material, quantity in self._makes]
        arrivals.sort(reverse=True)
        stock = defaultdict[str, float](float)
        for index, material, quantity in sorted(self._uses, key=lambda use: placed.starts[use[0]]):
            while arrivals and arrivals[-1][0] <= placed.starts[index]:
                _, arrived, amount = arrivals.pop()
                stock[arrived] += amount
            if quantity > stock[material] + _TOLERANCE:
                left = f"{round(stock[material], 6):,.10g} are in stock"
                raise placed.broken(
                    index, f"needs {quantity:,.10g} of {material} at {placed.when(placed.starts[index])}, and {left}"
                )
            stock[material] -= quantity
