"""Scenarios against the plant as it is, with equal budgets and several seeds."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import mean

from rhfsp_core.files.cells.grid import Cell
from rhfsp_core.files.listings import Listing, front_ends
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point, Result, joint_front
from rhfsp_core.model.review import share
from rhfsp_core.studies.batch import Batch, Variant
from rhfsp_core.studies.scenarios import Scenario
from rhfsp_core.studies.significance import LEVEL, p_value

AS_IT_IS = "As it is"
Front = Sequence[Point]


def what_if_batch(problem: Problem, scenarios: Sequence[Scenario], parameters: Parameters, runs: int) -> Batch:
    if not scenarios:
        raise InputError.at("what-if", "No change was named.", "Name at least one; see rhfsp what-if --help.")
    everything = [Scenario(AS_IT_IS, problem), *scenarios]
    return Batch(
        [Variant(s.name, s.problem, replace(parameters, right_shift=s.right_shift)) for s in everything],
        runs,
        keep_plans=True,
    )


class WhatIf:
    def __init__(self, batch: Batch) -> None:
        self.batch, self.problem = batch, batch.variants[0].problem
        self.names = [variant.name for variant in batch.variants if batch.of(variant.name)]

    def result(self, name: str) -> Result | None:
        """The best plans of all the scenario's seeds."""
        results = [outcome.result for outcome in self.batch.of(name) if outcome.result]
        plans = {point: plan for result in results for point, plan in zip(result.points, result.plans, strict=True)}
        best = tuple(plans[point] for point in joint_front(plans))
        return (
            replace(results[0], plans=best, imoalo_front=(), search_seconds=sum(r.search_seconds for r in results))
            if results
            else None
        )

    def fronts(self) -> dict[str, list[Point]]:
        return {name: joint_front(point for front in self._fronts(name) for point in front) for name in self.names}

    def summary(self) -> Listing:
        return front_ends("Scenario", {name: self._fronts(name) for name in self.names}, self.problem.currency)

    def sentence(self, name: str) -> str:
        if not self._fronts(name):
            return f"No plan. {self.batch.of(name)[0].failure}"
        if name == AS_IT_IS or not self._fronts(AS_IT_IS):
            return "Plans exist." if name != AS_IT_IS else ""
        money = f" {self.problem.currency}" if self.problem.currency else ""
        parts = [
            "The fastest plan "
            + self._change(
                name, lambda f: f[0].makespan / HOUR, "finishes {:,.1f} h {}", "sooner", "later", "takes as long"
            ),
            "The cheapest plan "
            + self._change(
                name,
                lambda f: f[-1].cost,
                "costs {:,.2f}" + money.replace("{", "{{").replace("}", "}}") + " {}",
                "less",
                "more",
                "costs the same",
            ),
        ]
        if any(front[0].lateness for front in (*self._fronts(name), *self._fronts(AS_IT_IS))):
            parts.append(
                "In total, jobs "
                + self._change(
                    name, lambda f: f[0].lateness / HOUR, "are {:,.1f} h {} late", "less", "more", "are as late"
                )
            )
        return ". ".join(parts) + "."

    def tables(self) -> dict[str, Listing]:
        sentences: list[list[Cell]] = [[name, self.sentence(name)] for name in self.names if self.sentence(name)]
        return {
            "Scenarios": self.summary(),
            "Differences": Listing({"Scenario": "text", "Against the plant as it is": "text"}, sentences),
        }

    def _fronts(self, name: str) -> list[Front]:
        return [outcome.points for outcome in self.batch.of(name) if outcome.points]

    def _change(
        self, name: str, figure: Callable[[Front], float], phrase: str, lower: str, higher: str, same: str
    ) -> str:
        before, after = ([figure(front) for front in self._fronts(each)] for each in (AS_IT_IS, name))
        difference, p = mean(after) - mean(before), p_value(before, after)
        if abs(difference) < 0.005:
            return same
        text = phrase.format(abs(difference), lower if difference < 0 else higher)
        text += f" ({share(difference, mean(before)):+.1%})" if mean(before) else ""
        if p is None:
            return f"{text}, though one run cannot tell that from noise"
        return text if p < LEVEL else f"{text}, which is within the noise between seeds"
