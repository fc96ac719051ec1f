"""Scenarios against the plant as it is, with equal budgets and several seeds."""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, count
from statistics import mean
from typing import NamedTuple, cast

from rhfsp_core.analysis.accounts import job_finishes
from rhfsp_core.analysis.plan_review import share
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point, Result, usual_reach
from rhfsp_core.report.listings.listing import Cell, Kind, Listing
from rhfsp_core.report.listings.of_result import front_ends
from rhfsp_core.report.wording import money, with_currency
from rhfsp_core.studies.batch import Batch, Outcome, Variant
from rhfsp_core.studies.scenarios import Scenario
from rhfsp_core.studies.significance import is_beyond_noise
from rhfsp_core.studies.site_bill import energy_without_plan, floors_without_plan
from rhfsp_core.studies.standings import best_of, joint_result

AS_IT_IS = "As it is"


class _Measure(NamedTuple):
    """A figure of a run, and the words for how it changes."""

    of: Callable[[Outcome], float]
    subject: str
    lower: str
    higher: str
    same: str
    amount: Callable[[float], str] = "{:,.2f} h".format


_SPEED = _Measure(
    lambda run: run.points[0].makespan / HOUR,
    "The fastest plan",
    "finishes {} sooner",
    "finishes {} later",
    "takes as long",
)
_CHANGES = _Measure(
    lambda run: run.fewest_changes,
    "The steadiest plan",
    "changes {} fewer",
    "changes {} more",
    "changes as many steps",
    lambda steps: "1 step" if round(steps, 1) == 1 else f"{round(steps, 1):,g} steps",
)


def _cost(point: Point) -> float:
    return point.cost


def _labour(run: Outcome, point: Point) -> float:
    return run.labour[run.points.index(point)] if run.labour else 0.0


def _carbon(run: Outcome, point: Point) -> float:
    return run.carbon_kg[run.points.index(point)] if run.carbon_kg else 0.0


def named_apart(scenario: Scenario, others: Sequence[Scenario]) -> Scenario:
    """A study goes by names, so a scenario with the name of another, different one gets a number."""
    taken = {other.name for other in others if other != scenario}
    names = chain([scenario.name], (f"{scenario.name} ({number})" for number in count(2)))
    return scenario._replace(name=next(name for name in names if name not in taken))


def what_if_batch(problem: Problem, scenarios: Sequence[Scenario], parameters: Parameters, runs: int) -> Batch:
    if not scenarios:
        raise InputError.at("what-if", "No change was named.", "Name at least one; see rhfsp what-if --help.")
    everything = [Scenario(AS_IT_IS, problem)]
    for scenario in scenarios:
        everything.append(named_apart(scenario, everything))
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
        return joint_result(results) if results else None

    def fronts(self) -> dict[str, list[Point]]:
        """Of the best plans of each scenario, makespan against electricity and labour alone."""
        results = {name: self.result(name) for name in self.names}
        return {name: best_of(each.points, sys.maxsize) if each else [] for name, each in results.items()}

    def summary(self) -> Listing:
        fronts = {name: [run.points for run in self._runs(name)] for name in self.names}
        listing = front_ends("Scenario", fronts, self.problem.currency)
        for title, kind, figures in (
            (with_currency("Cheapest plan: labour in that", self.problem.currency), "money", _labour),
            ("Cheapest plan: CO₂ (kg)", "count", _carbon),
        ):
            runs = [[figures(run, min(run.points, key=_cost)) for run in self._runs(name)] for name in self.names]
            if any(map(any, runs)):
                listing.columns[title] = cast(Kind, kind)
                for row, values in zip(listing.rows, runs, strict=True):
                    row.append(mean(values) if values else None)
        return listing

    def sentence(self, name: str) -> str:
        if not self._runs(name):
            return f"No plan. {self.batch.of(name)[0].failure}"
        if name == AS_IT_IS:
            return ""
        if not self._runs(AS_IT_IS):
            return "Plans exist."
        runs = [*self._runs(name), *self._runs(AS_IT_IS)]
        # A slower plant's front reaches further, which alone would make its cheapest plan look better.
        shortest = [run.points[0].makespan for run in runs]
        finish = self.problem.deadline or max(usual_reach(min(shortest)), *shortest)
        measures = [_SPEED, *self._cheapest_by(finish, runs), *[_CHANGES] * self.problem.has_published_plan]
        differences = [self._difference(name, measure) for measure in measures]
        return " ".join([*differences, *self._weighted_jobs(name), *self._rest_of_bill(name, finish)])

    def tables(self) -> dict[str, Listing]:
        sentences: list[list[Cell]] = [[name, text] for name in self.names if (text := self.sentence(name))]
        return {
            "Scenarios": self.summary(),
            "Differences": Listing({"Scenario": "text", "Against the plant as it is": "prose"}, sentences),
        }

    def _runs(self, name: str) -> list[Outcome]:
        return [outcome for outcome in self.batch.of(name) if outcome.points]

    def _problem_of(self, name: str) -> Problem:
        return next(variant.problem for variant in self.batch.variants if variant.name == name)

    def _money(self, amount: float) -> str:
        return money(amount, self.problem.currency)

    def _cheapest_by(self, finish: int, runs: list[Outcome]) -> Iterator[_Measure]:
        def cheapest(run: Outcome) -> Point:
            return min((point for point in run.points if point.makespan <= finish), key=_cost)

        subject = "The cheapest plan"
        if any(run.points[-1].makespan > finish for run in runs):
            subject += f" that is done by {self.problem.clock.label(finish)}"
        words = ("costs {} less", "costs {} more", "costs the same")
        yield _Measure(lambda run: cheapest(run).cost, subject, *words, self._money)
        if any(_labour(run, cheapest(run)) for run in runs):
            words = ("are {} lower", "are {} higher", "are the same")
            yield _Measure(lambda run: _labour(run, cheapest(run)), "Within that, wages", *words, self._money)
        if any(_carbon(run, cheapest(run)) for run in runs):
            words = ("emits {} less", "emits {} more", "emits as much CO₂")
            yield _Measure(lambda run: _carbon(run, cheapest(run)), "It", *words, "{:,.1f} kg of CO₂".format)
        if any(cheapest(run).lateness for run in runs):
            words = ("are {} less late", "are {} later", "are as late")
            yield _Measure(lambda run: cheapest(run).lateness / HOUR, "In total, its jobs", *words)

    def _weighted_jobs(self, name: str) -> Iterator[str]:
        """Another weight is for the sake of one job, which the total hides."""
        pairs = zip(self.problem.jobs, self._problem_of(name).jobs, strict=True)
        for job in dict.fromkeys(old.order for old, new in pairs if old.lateness_weight != new.lateness_weight):
            hours = [
                finish.lateness / HOUR
                for result in filter(None, map(self.result, (name, AS_IT_IS)))
                for finish in job_finishes(result.problem, result.fastest)
                if finish.job.order == job and finish.is_last_lot
            ]
            if len(hours) == 2:
                yield f"In the fastest plan, {job} is {hours[0]:,.2f} h late, against {hours[1]:,.2f} h as it is."

    def _rest_of_bill(self, name: str, finish: int) -> Iterator[str]:
        subjects = {
            energy_without_plan: f"the rest of the site's energy until {self.problem.clock.label(finish)} costs",
            floors_without_plan: "at the demand charge's price, the kW paid for anyway cost",
        }
        for part, subject in subjects.items():
            if abs(more := part(self._problem_of(name), finish) - part(self.problem, finish)) >= 0.005:
                yield f"Besides, {subject} {self._money(abs(more))} {'more' if more > 0 else 'less'}."
        before, after = (
            [row for row in each.crews if not row.is_priced] for each in (self.problem, self._problem_of(name))
        )
        if before != after:
            yield "The pay of regular staff is not counted."

    def _difference(self, name: str, measure: _Measure) -> str:
        before, after = ([measure.of(run) for run in self._runs(each)] for each in (AS_IT_IS, name))
        difference = mean(after) - mean(before)
        if abs(difference) < 0.005:
            return f"{measure.subject} {measure.same}."
        words = measure.lower if difference < 0 else measure.higher
        text = f"{measure.subject} {words.format(measure.amount(abs(difference)))}"
        if mean(before):
            text += f" ({share(difference, mean(before)):+.1%})"
        if min(len(before), len(after)) < 2:
            return f"{text}, though one run cannot tell that from noise."
        if is_beyond_noise(before, after):
            return f"{text}."
        if max(before) < min(after) or max(after) < min(before):
            return f"{text}. Every run points that way, but more runs are needed to be sure."
        return f"{text}, which is within the noise between runs."
