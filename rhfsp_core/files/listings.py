"""A plan's tables, for the dashboard and the export alike."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from rhfsp_core.files.cells.grid import Cell
from rhfsp_core.model.clock import HOUR, Clock
from rhfsp_core.model.parameters import ALGORITHM_NAMES, Parameters
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point, Result
from rhfsp_core.model.review import Review

Kind = Literal["text", "count", "hours", "money", "energy", "price", "percent", "moment", "figure", "any"]
DECIMALS: dict[Kind, int] = {"count": 0, "hours": 2, "money": 2, "energy": 1, "price": 4, "percent": 1, "figure": 4}


class Listing(NamedTuple):
    columns: dict[str, Kind]
    rows: list[list[Cell]]
    totals: tuple[dict[str, Cell], ...] = ()
    """Rows to go below, by column title."""


def with_currency(title: str, problem: Problem, per: str = "") -> str:
    unit = f"{problem.currency}/{per}" if problem.currency and per else problem.currency or (per and f"per {per}")
    return f"{title} ({unit})" if unit else title


def moment(clock: Clock, seconds: int | None) -> Cell:
    """A real date where the plan has one, and otherwise "day 2, 07:30"."""
    return None if seconds is None else clock.wall(seconds) if clock.start else clock.label(seconds)


def operations(review: Review) -> Listing:
    problem, plan, accounts, cost = review.problem, review.plan, review.after, with_currency("Cost", review.problem)
    columns: dict[str, Kind] = {"Job": "text", "Step": "count", "Pass": "count", "Stage": "text", "Machine": "text"}
    columns |= {
        "Start": "moment",
        "End": "moment",
        "Start (h)": "hours",
        "End (h)": "hours",
        "Delayed by right-shift (h)": "hours",
    }
    columns |= {"Energy (kWh)": "energy", cost: "money"}
    arrays = (
        plan.machine,
        plan.timing.start,
        plan.timing.end,
        plan.before_shift.start,
        accounts.operation_kwh,
        accounts.operation_cost,
    )
    rows: list[list[Cell]] = [
        [
            job.name,
            step.number,
            visit,
            step.stage,
            problem.machines[machine].name,
            moment(problem.clock, start),
            moment(problem.clock, end),
            start / HOUR,
            end / HOUR,
            (start - early) / HOUR,
            *figures,
        ]
        for (job, step, _, visit), machine, start, end, early, *figures in zip(
            problem.operations, *(array.tolist() for array in arrays), strict=True
        )
    ]
    kwh, money = float(accounts.operation_kwh.sum()), float(accounts.operation_cost.sum())
    totals = (
        ("Working", kwh, money),
        ("Idle", plan.energy_kwh - kwh, plan.cost - money),
        ("Total", plan.energy_kwh, plan.cost),
    )
    return Listing(columns, rows, tuple({"Job": name, "Energy (kWh)": kwh, cost: money} for name, kwh, money in totals))


def dispatch(review: Review, machine: int) -> Listing:
    problem, accounts = review.problem, review.after
    columns: dict[str, Kind] = {
        "No.": "count",
        "Start": "moment",
        "End": "moment",
        "Job": "text",
        "Step": "count",
        "Pass": "count",
        "Work (h)": "hours",
        "Notes": "text",
    }
    rows: list[list[Cell]] = []
    for number, index in enumerate(accounts.queues[machine].tolist(), 1):
        (job, step, _, visit), parts = problem.operations[index], accounts.working_parts(index)
        notes = [
            f"Change over to {job.family} from {problem.clock.label(changeover[0][0])}."
            for changeover in [accounts.changeovers.get(index)]
            if changeover
        ]
        notes += [f"Pauses from {problem.clock.label(parts[0][1])} while closed."] * (len(parts) > 1)
        times = (moment(problem.clock, parts[0][0]), moment(problem.clock, parts[-1][1]))
        rows.append(
            [
                number,
                *times,
                job.name,
                step.number,
                visit,
                sum(end - start for start, end in parts) / HOUR,
                " ".join(notes) or None,
            ]
        )
    return Listing(columns, rows)


def job_finishes(review: Review) -> Listing:
    clock = review.problem.clock
    columns: dict[str, Kind] = {
        "Job": "text",
        "Start": "moment",
        "Finish": "moment",
        "Due": "moment",
        "Slack (h)": "hours",
        "Status": "text",
    }
    rows: list[list[Cell]] = [
        [
            each.job.name,
            moment(clock, each.start),
            moment(clock, each.finish),
            moment(clock, each.job.due),
            each.slack and each.slack / HOUR,
            "LATE" if each.lateness else "no due date" if each.slack is None else "on time",
        ]
        for each in sorted(review.finishes, key=lambda each: (-each.lateness, each.finish))
    ]
    return Listing(columns, rows)


def machines(review: Review) -> Listing:
    cost = with_currency("Cost", review.problem)
    columns: dict[str, Kind] = {
        "Machine": "text",
        "Stage": "text",
        "Operations": "count",
        "Open (h)": "hours",
        "Working (h)": "hours",
    }
    columns |= {"Changeovers (h)": "hours", "Utilisation": "percent", "Energy (kWh)": "energy", cost: "money"}
    rows: list[list[Cell]] = [
        [
            a.machine.name,
            a.machine.stage,
            a.operations,
            a.open_h,
            a.working_h,
            a.changeover_h,
            a.utilisation,
            a.kwh,
            a.cost,
        ]
        for a in review.after.machines
    ]
    totals = {
        "Energy (kWh)": sum(a.kwh for a in review.after.machines),
        cost: sum(a.cost for a in review.after.machines),
    }
    return Listing(columns, rows, ({"Machine": "Total", **totals},))


def _before_and_after(problem: Problem) -> dict[str, Kind]:
    cost, cost_before = with_currency("Cost", problem), with_currency("Cost before right-shift", problem)
    return {"Energy before right-shift (kWh)": "energy", "Energy (kWh)": "energy", cost_before: "money", cost: "money"}


def _summed(columns: dict[str, Kind], rows: list[list[Cell]], last: int) -> Listing:
    """With a total of each of the last few columns."""
    sums = np.array([row[-last:] for row in rows], float).sum(axis=0).tolist()
    return Listing(
        columns, rows, ({next(iter(columns)): "Total", **dict(zip(list(columns)[-last:], sums, strict=True))},)
    )


def periods(review: Review) -> Listing:
    pairs = zip(review.before.by_period(), review.after.by_period(), strict=True)
    rows: list[list[Cell]] = [
        [after.name, before.kwh, after.kwh, before.cost, after.cost]
        for before, after in pairs
        if before.kwh or after.kwh
    ] or [["None", 0, 0, 0, 0]]
    return _summed({"Tariff period": "text", **_before_and_after(review.problem)}, rows, 4)


def hourly_load(review: Review) -> Listing:
    problem, before, after = review.problem, review.before.load(), review.after.load()
    columns: dict[str, Kind] = {
        "Hour from": "moment",
        with_currency("Price", problem, "kWh"): "price",
        "Load before right-shift (kW)": "energy",
        "Load (kW)": "energy",
    }
    figures = np.column_stack([before.kw, after.kw, before.kwh, after.kwh, before.cost, after.cost]).tolist()
    rows = [
        [moment(problem.clock, start), None if np.isnan(price) else price, *row]
        for start, price, row in zip(after.edges[:-1].tolist(), after.price.tolist(), figures, strict=True)
    ]
    return _summed(columns | _before_and_after(problem), rows, 4)


def front(result: Result) -> Listing:
    problem, fastest = result.problem, result.fastest
    columns: dict[str, Kind] = {
        "Plan": "count",
        "Finish": "moment",
        "Makespan (h)": "hours",
        with_currency("Cost", problem): "money",
    }
    columns |= {"Longer than the fastest (h)": "hours", with_currency("Saved against the fastest", problem): "money"}
    columns |= {with_currency("Saved per extra hour since the plan above", problem, "h"): "money", "Note": "text"}
    rows: list[list[Cell]] = []
    for number, (previous, plan) in enumerate(zip((None, *result.plans), result.plans, strict=False), 1):
        per_hour = (previous.cost - plan.cost) / (plan.makespan_h - previous.makespan_h) if previous else None
        note = ", ".join(result.names_of(plan) + ["late"] * bool(plan.lateness)) or None
        rows.append(
            [
                number,
                moment(problem.clock, plan.makespan),
                plan.makespan_h,
                plan.cost,
                plan.makespan_h - fastest.makespan_h,
                fastest.cost - plan.cost,
                per_hour,
                note,
            ]
        )
    return Listing(columns, rows)


def front_ends(what: str, runs: Mapping[str, Sequence[Sequence[Point]]], currency: str | None) -> Listing:
    """The fastest and the cheapest plan, as means over each name's fronts."""
    cost = f"cost ({currency})" if currency else "cost"
    columns: dict[str, Kind] = {what: "text", "Fastest plan: makespan (h)": "hours", f"Fastest plan: {cost}": "money"}
    columns |= {"Cheapest plan: makespan (h)": "hours", f"Cheapest plan: {cost}": "money", "Lateness (h)": "hours"}
    rows: list[list[Cell]] = []
    for name, fronts in runs.items():
        ends = [
            (f[0].makespan / HOUR, f[0].cost, f[-1].makespan / HOUR, f[-1].cost, f[0].lateness / HOUR) for f in fronts
        ]
        rows.append([name, *(np.mean(ends, axis=0).tolist() if ends else [None] * 5)])
    return Listing(columns, rows)


def parameter_rows(chosen: Parameters) -> list[list[Cell]]:
    switches = {
        "Right-shift": chosen.right_shift,
        "Latin hypercube start": chosen.latin_hypercube,
        "Adaptive elite weight": chosen.adaptive_elite,
        "Insertion and exchange": chosen.neighbourhoods,
    }
    values: dict[str, Cell] = {
        "Method": ALGORITHM_NAMES[chosen.algorithm],
        "Time limit (s)": chosen.seconds,
        "Iteration limit": chosen.iterations,
        "Evaluation limit": chosen.evaluations,
        "Population": chosen.population,
        "Archive size": chosen.archive_size,
        "Seed": chosen.seed,
    }
    values |= {name: "on" if is_on else "off" for name, is_on in switches.items()}
    return [[name, value] for name, value in values.items() if value is not None]


def run_facts(result: Result) -> Listing:
    rows: list[list[Cell]] = [["Method", "One given order of the jobs, without a search"]]
    if result.parameters:
        rows = parameter_rows(result.parameters)
        rows += [["Time searched (s)", round(result.search_seconds, 1)], ["Evaluations", result.evaluations]]
        rows += [["Stopped early", "yes" if result.stopped else "no"]]
    return Listing({"Parameter": "text", "Value": "any"}, rows)


def as_text(listing: Listing) -> list[list[str]]:
    def text(cell: Cell, kind: Kind) -> str:
        return f"{cell:,.{DECIMALS[kind]}f}" if kind in DECIMALS and isinstance(cell, int | float) else str(cell or "")

    return [[text(*pair) for pair in zip(row, listing.columns.values(), strict=True)] for row in listing.rows]
