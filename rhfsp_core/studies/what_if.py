"""Scenarios against the plant as it is, with equal budgets and several seeds."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import mean
from typing import NamedTuple

from rhfsp_core.figures.listings.listing import Cell, Listing
from rhfsp_core.figures.listings.of_result import front_ends
from rhfsp_core.figures.plan_review import share
from rhfsp_core.figures.wording import money
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point, Result, joint_front, usual_reach
from rhfsp_core.studies.batch import Batch, Variant
from rhfsp_core.studies.scenarios import Scenario
from rhfsp_core.studies.significance import LEVEL, p_value

AS_IT_IS = "As it is"
Front = Sequence[Point]


class _Measure(NamedTuple):
    """A figure of a front, and the words for how it changes."""

    of: Callable[[Front], float]
    subject: str
    lower: str
    higher: str
    same: str
    is_money: bool = False


_SPEED = _Measure(
    lambda front: front[0].makespan / HOUR,
    "The fastest plan",
    "finishes {} sooner",
    "finishes {} later",
    "takes as long",
)
_LATENESS = _Measure(
    lambda front: front[0].lateness / HOUR, "In total, jobs", "are {} less late", "are {} later", "are as late"
)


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
        if not results:
            return None
        plans = {point: plan for result in results for point, plan in zip(result.points, result.plans, strict=True)}
        best = tuple(plans[point] for point in joint_front(plans))
        seconds = sum(result.search_seconds for result in results)
        return replace(results[0], plans=best, imoalo_front=(), search_seconds=seconds)

    def fronts(self) -> dict[str, list[Point]]:
        return {name: joint_front(point for front in self._fronts(name) for point in front) for name in self.names}

    def summary(self) -> Listing:
        return front_ends("Scenario", {name: self._fronts(name) for name in self.names}, self.problem.currency)

    def sentence(self, name: str) -> str:
        if not self._fronts(name):
            return f"No plan. {self.batch.of(name)[0].failure}"
        if name == AS_IT_IS:
            return ""
        if not self._fronts(AS_IT_IS):
            return "Plans exist."
        fronts = [*self._fronts(name), *self._fronts(AS_IT_IS)]
        measures = [_SPEED, self._cost_by_the_same_finish(fronts)]
        if any(front[0].lateness for front in fronts):
            measures.append(_LATENESS)
        return " ".join(self._difference(name, measure) for measure in measures)

    def tables(self) -> dict[str, Listing]:
        sentences: list[list[Cell]] = [[name, self.sentence(name)] for name in self.names if self.sentence(name)]
        return {
            "Scenarios": self.summary(),
            "Differences": Listing({"Scenario": "text", "Against the plant as it is": "prose"}, sentences),
        }

    def _fronts(self, name: str) -> list[Front]:
        return [outcome.points for outcome in self.batch.of(name) if outcome.points]

    def _cost_by_the_same_finish(self, fronts: list[Front]) -> _Measure:
        """A slower plant's front reaches further, which alone would make its cheapest plan look better."""
        shortest = [front[0].makespan for front in fronts]
        finish = self.problem.deadline or max(usual_reach(min(shortest)), *shortest)
        subject = "The cheapest plan"
        if any(front[-1].makespan > finish for front in fronts):
            subject += f" that is done by {self.problem.clock.label(finish)}"

        def cost(front: Front) -> float:
            return min(point.cost for point in front if point.makespan <= finish)

        return _Measure(cost, subject, "costs {} less", "costs {} more", "costs the same", is_money=True)

    def _difference(self, name: str, measure: _Measure) -> str:
        before, after = ([measure.of(front) for front in self._fronts(each)] for each in (AS_IT_IS, name))
        difference, p = mean(after) - mean(before), p_value(before, after)
        if abs(difference) < 0.005:
            return f"{measure.subject} {measure.same}."
        amount = money(abs(difference), self.problem.currency) if measure.is_money else f"{abs(difference):,.2f} h"
        text = f"{measure.subject} {(measure.lower if difference < 0 else measure.higher).format(amount)}"
        if mean(before):
            text += f" ({share(difference, mean(before)):+.1%})"
        if p is None:
            return f"{text}, though one run cannot tell that from noise."
        return f"{text}." if p < LEVEL else f"{text}, which is within the noise between runs."
