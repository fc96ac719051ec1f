"""The tables of whole searches: their fronts and their parameters."""

from collections.abc import Callable, Mapping, Sequence
from statistics import mean

from rhfsp_core.analysis.accounts import weighted_lateness_h
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.parameters import ALGORITHM_NAMES, Parameters
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point, Result
from rhfsp_core.report.listings.listing import Cell, Column, Listing, listing_of, moment
from rhfsp_core.report.wording import with_currency


def front(result: Result, chosen: Plan) -> Listing:
    plans, fastest, currency = result.all_plans, result.fastest, result.problem.currency

    def saved_per_hour(plan: Plan) -> float | None:
        """Against a plan that is at least an hour faster; between close neighbours the rate says nothing."""
        earlier = None if plan.by_hand else result.cheapest_by(plan.makespan - HOUR)
        return (earlier.total_cost - plan.total_cost) / (plan.makespan_h - earlier.makespan_h) if earlier else None

    def note(plan: Plan) -> str | None:
        words = ["this plan" if plan is chosen else "", *result.names_of(plan), "late" if plan.lateness else ""]
        return ", ".join(filter(None, words)) or None

    differences: list[Column] = []
    if result.problem.has_wages:
        differences.append((with_currency("Electricity", currency), "money", (plan.cost for plan in plans)))
        differences.append((with_currency("Labour", currency), "money", (plan.labour_cost for plan in plans)))
    if result.problem.has_carbon:
        differences.append(("Carbon (kg)", "energy", (plan.carbon_kg for plan in plans)))
    if result.problem.has_published_plan:
        differences.append(("Changes", "count", (plan.changes for plan in plans)))
    if any(plan.lateness for plan in plans):
        differences.append((lateness_title(result), "hours", (weighted_lateness_h(result.problem, p) for p in plans)))
    return listing_of(
        ("Plan", "count", range(1, len(plans) + 1)),
        ("Finish", "moment", (moment(result.problem.clock, plan.makespan) for plan in plans)),
        ("Makespan (h)", "hours", (plan.makespan_h for plan in plans)),
        (with_currency(cost_title(result.problem), currency), "money", (plan.total_cost for plan in plans)),
        *differences,
        ("Longer than fastest (h)", "hours", (plan.makespan_h - fastest.makespan_h for plan in plans)),
        (
            with_currency("Saved against fastest", currency),
            "money",
            (fastest.total_cost - plan.total_cost for plan in plans),
        ),
        (with_currency("Last extra hour saves", currency), "money", map(saved_per_hour, plans)),
        ("Note", "text", map(note, plans)),
    )


def cost_title(problem: Problem) -> str:
    return "Total cost" if problem.has_wages else "Cost"


def lateness_title(result: Result) -> str:
    return "Weighted lateness (h)" if any(job.lateness_weight != 1 for job in result.problem.jobs) else "Lateness (h)"


def front_ends(what: str, runs: Mapping[str, Sequence[Sequence[Point]]], currency: str | None) -> Listing:
    """The fastest and the cheapest plan, as means over each name's fronts."""

    def means(figure: Callable[[Sequence[Point]], float]) -> list[Cell]:
        return [mean(map(figure, fronts)) if fronts else None for fronts in runs.values()]

    def cheapest(points: Sequence[Point]) -> Point:
        return min(points, key=lambda point: point.cost)

    return listing_of(
        (what, "text", runs),
        ("Fastest plan: makespan (h)", "hours", means(lambda points: points[0].makespan / HOUR)),
        (with_currency("Fastest plan: cost", currency), "money", means(lambda points: points[0].cost)),
        ("Cheapest plan: makespan (h)", "hours", means(lambda points: cheapest(points).makespan / HOUR)),
        (with_currency("Cheapest plan: cost", currency), "money", means(lambda points: cheapest(points).cost)),
        ("Lateness (h)", "hours", means(lambda points: points[0].lateness / HOUR)),
    )


def parameter_values(chosen: Parameters) -> dict[str, Cell]:
    return {
        "Method": ALGORITHM_NAMES[chosen.algorithm],
        "Time limit (s)": chosen.seconds,
        "Iteration limit": chosen.iterations,
        "Evaluation limit": chosen.evaluations,
        "Population": chosen.population,
        "Archive size": chosen.archive_size,
        "Seed": chosen.seed,
        "Right-shift": "on" if chosen.right_shift else "off",
        "Latin hypercube start": "on" if chosen.latin_hypercube else "off",
        "Adaptive elite weight": "on" if chosen.adaptive_elite else "off",
        "Insertion and exchange": "on" if chosen.neighbourhoods else "off",
    }


def facts(values: Mapping[str, Cell]) -> Listing:
    rows: list[list[Cell]] = [[name, value] for name, value in values.items() if value is not None]
    return Listing({"Parameter": "text", "Value": "any"}, rows)


def run_facts(result: Result) -> Listing:
    if result.parameters is None:
        return facts({"Method": "One given order of the jobs, without a search"})
    outcome: dict[str, Cell] = {
        "Time searched (s)": round(result.search_seconds, 1),
        "Evaluations": result.evaluations,
        "Stopped early": "yes" if result.stopped else "no",
    }
    return facts(parameter_values(result.parameters) | outcome)
