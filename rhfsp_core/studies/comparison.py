"""Algorithms side by side on one problem, as in section 4 of the paper."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import mean

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.parameters import ALGORITHM_NAMES, Parameters
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point
from rhfsp_core.report.listings.listing import Cell, Kind, Listing, listing_of
from rhfsp_core.report.wording import with_currency
from rhfsp_core.studies.batch import Batch, Variant
from rhfsp_core.studies.indicators import MEANINGS, TITLES, Indicators, measure
from rhfsp_core.studies.significance import p_value
from rhfsp_core.studies.standings import best_of, latest_admitted


def comparison_batch(problem: Problem, algorithms: Sequence[str], parameters: Parameters, runs: int) -> Batch:
    if len(algorithms) < 2:
        raise InputError.at("algorithms", "A comparison needs two algorithms or more.")
    if not (parameters.seconds or parameters.iterations or parameters.evaluations):
        parameters = replace(parameters, iterations=100)
    each = [replace(parameters, algorithm=algorithm) for algorithm in algorithms]
    return Batch([Variant(ALGORITHM_NAMES[chosen.algorithm], problem, chosen) for chosen in each], runs)


class Comparison:
    """The runs that share a seed are measured against their joint front. Only complete sets of runs count."""

    def __init__(self, batch: Batch, names: Sequence[str] | None = None) -> None:
        self.batch, self.names = batch, list(names or (variant.name for variant in batch.variants))
        self.problem = batch.variants[0].problem
        self.complete = [run for run in range(batch.runs) if all((name, run) in batch.outcomes for name in self.names)]
        measured = [
            measure({name: batch.outcomes[name, run].standings for name in self.names}, self.problem.lateness_allowance)
            for run in self.complete
        ]
        self._indicators: dict[str, list[Indicators]] = {name: [each[name] for each in measured] for name in self.names}
        self.reference = "IMOALO" if "IMOALO" in self.names else self.names[0]

    @property
    def failure(self) -> str | None:
        """Why there is nothing to compare, if no run found a plan."""
        outcomes = list(self.batch.outcomes.values())
        return outcomes[0].failure if outcomes and not any(outcome.points for outcome in outcomes) else None

    def values(self, name: str, indicator: str) -> list[float]:
        return [getattr(each, indicator) for each in self._indicators[name]]

    def fronts(self) -> dict[str, list[Point]]:
        """The best of all of each algorithm's runs. Beside a published plan, their costs count the changes."""
        found = {
            name: [point for run in self.complete for point in self.batch.outcomes[name, run].standings]
            for name in self.names
        }
        allowance = self.problem.lateness_allowance
        return {name: best_of(points, latest_admitted(points, allowance)) for name, points in found.items()}

    def summary(self) -> Listing:
        """Table 4 of the paper."""
        columns: dict[str, Kind] = {"Indicator": "text", "Over the runs": "text"}
        rows: list[list[Cell]] = [
            [title, label, *(statistic(self.values(name, indicator)) for name in self.names)]
            for indicator, title in TITLES.items()
            for label, statistic in (("min", min), ("mean", mean), ("max", max))
        ]
        return Listing(columns | dict.fromkeys(self.names, "figure"), rows)

    def t_tests(self) -> Listing:
        """Table 5 of the paper: p-values."""
        others = [name for name in self.names if name != self.reference]
        columns: dict[str, Kind] = {"Indicator": "text"}
        rows: list[list[Cell]] = [
            [title, *(p_value(self.values(self.reference, indicator), self.values(name, indicator)) for name in others)]
            for indicator, title in TITLES.items()
        ]
        return Listing(columns | {f"p, {self.reference} against {name}": "figure" for name in others}, rows)

    def runs(self) -> Listing:
        columns: dict[str, Kind] = {
            "Algorithm": "text",
            "Run": "count",
            "Plans": "count",
            "Shortest makespan (h)": "hours",
        }
        columns |= {
            with_currency("Lowest cost", self.problem.currency): "money",
            "Seconds": "hours",
            "Evaluations": "count",
        }
        rows: list[list[Cell]] = []
        for name in self.names:
            for run, indicators in zip(self.complete, self._indicators[name], strict=True):
                points, seconds, evaluations, *_ = self.batch.outcomes[name, run]
                ends = (points[0].makespan / HOUR, min(point.cost for point in points)) if points else (None, None)
                rows.append([name, run + 1, len(points), *ends, seconds, evaluations, *indicators])
        return Listing(columns | dict.fromkeys(TITLES.values(), "figure"), rows)

    def tables(self) -> dict[str, Listing]:
        meanings = listing_of(("Indicator", "text", TITLES.values()), ("Meaning", "prose", map(MEANINGS.get, TITLES)))
        return {"Indicators": self.summary(), "t-tests": self.t_tests(), "Runs": self.runs(), "Meanings": meanings}
