"""The refined search with one part taken out at a time. Positive figures mean that the part earns its place."""

import argparse
from collections.abc import Callable, Iterator
from statistics import mean
from typing import TypeVar
from unittest.mock import patch

import numpy as np
from scipy.stats import sem

from benchmarks.report import hardware, print_table
from rhfsp_core import solve
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Job, Machine, Problem, Step, TariffRow
from rhfsp_core.model.result import Result
from rhfsp_core.search.refined import annealing, phases, shorten
from rhfsp_core.studies.generator import generate_shop

Item = TypeVar("Item")
Change = tuple[object, str, object]
"""A module, a name in it, and what stands in for that name."""


def skip(*_: object) -> None:
    pass


def order_tuned(**changes: float) -> Change:
    return shorten, "ORDER_TUNING", shorten.ORDER_TUNING._replace(**changes)


MAKESPAN_PARTS: dict[str, Change] = {
    "Annealing the order of jobs": (shorten, "reorder_jobs", skip),
    "Its rule that waiting jobs go first": order_tuned(most_patience=np.inf),
    "Its limit of that rule to near the move": order_tuned(reach=np.inf),
    "Its choice of jobs on long paths": order_tuned(critical_draws=1),
    "Its reward for slack": order_tuned(slack_weight=0.0),
    "Its stress on the bottleneck": (shorten, "BOTTLENECK_SHARE", 0.0),
    "Its exchanges of similar jobs": order_tuned(exchange_share=0.0),
    "Its replacing of chains that lag": order_tuned(rounds_per_replacement=10**9, most_lag=np.inf),
    "Tabu search": (shorten, "shorten_critical_path", skip),
}
COST_PARTS: dict[str, Change] = {
    "Nudges": (annealing, "NUDGE_SHARE", 0.0),
    "Insertions": (annealing, "TRADE_SHARE", 1.0),
    "Trades": (annealing, "TRADE_SHARE", 0.0),
    "Trades against several operations": (annealing, "LONGEST_RUN", 1),
    "Long anneals": (phases, "ANCHOR_SHARES", (0.001, 0.001)),
    "Sweeps": (phases, "ANCHOR_SHARES", (0.999, 0.999)),
}


def large_shop(seed: int) -> Problem:
    return generate_shop(seed, 100, 8, 3, (3, 5), unequal_energy=True)


def one_stage_shop(seed: int) -> Problem:
    """Many short jobs on parallel machines, under a price that changes every hour."""
    draw = np.random.default_rng(seed).integers
    jobs = tuple(Job(f"J{number}", (Step(1, "S", float(draw(1, 11))),)) for number in range(200))
    machines = tuple(Machine(f"M{number}", "S", 1, float(draw(1, 7))) for number in range(20))
    return Problem(
        jobs,
        machines,
        tuple(TariffRow(hour * HOUR, (hour + 1) * HOUR, draw(1, 9) / 10) for hour in range(300)),
        deadline=300 * HOUR,
    )


def flow_shop(seed: int) -> Problem:
    """One pass through ten evenly loaded stages, at one price: only the makespan counts."""
    draw, stages = np.random.default_rng(seed).integers, [f"S{number}" for number in range(10)]
    routes = ([Step(step, stage, float(draw(1, 100))) for step, stage in enumerate(stages, 1)] for _ in range(50))
    jobs = tuple(Job(f"J{number}", tuple(route)) for number, route in enumerate(routes))
    machines = tuple(Machine(f"{stage}.{number}", stage, 1, 10) for stage in stages for number in range(3))
    return Problem(jobs, machines, (TariffRow(0, 24 * HOUR, 1),))


def makespan_gap(result: Result, full: Result) -> float:
    return result.fastest.makespan / full.fastest.makespan - 1


def cost_gap(result: Result, full: Result) -> float:
    deadlines = np.linspace(max(result.fastest.makespan, full.fastest.makespan), full.cheapest.makespan, 20)
    return mean(
        (result.cheapest_by(end) or result.fastest).cost / (full.cheapest_by(end) or full.fastest).cost - 1
        for end in deadlines
    )


def gaps_on(
    shop: Problem, parts: dict[str, Change], gap: Callable[[Result, Result], float], seconds: float
) -> Iterator[float]:
    """One for each part. A shop's runs follow each other, so that they meet the machine in the same state."""
    full = solve(shop, seconds=seconds)
    for change in parts.values():
        with patch.object(*change):
            yield gap(solve(shop, seconds=seconds), full)


def with_error(gaps: tuple[float, ...]) -> str:
    return f"{mean(gaps):+.2%} ± {100 * sem(gaps):.2f}"


def matching(named: dict[str, Item], words: list[str]) -> dict[str, Item]:
    return {name: item for name, item in named.items() if any(word.lower() in name.lower() for word in words)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--shops", type=int, default=12, choices=range(2, 1000), metavar="N", help="of each kind")
    parser.add_argument("--parts", nargs="+", default=[""], metavar="WORD", help="only rows with one of these words")
    parser.add_argument("--kinds", nargs="+", default=[""], metavar="WORD", help="likewise for columns")
    options = parser.parse_args()
    seeds = range(101, 101 + options.shops)
    reentrant = {"Table 3": generate_shop, "100 jobs": large_shop}
    for objective, all_parts, gap, all_kinds in (
        ("makespan", MAKESPAN_PARTS, makespan_gap, reentrant | {"Flow shops": flow_shop}),
        ("cost", COST_PARTS, cost_gap, reentrant | {"One stage, hourly prices": one_stage_shop}),
    ):
        parts, kinds, columns = matching(all_parts, options.parts), matching(all_kinds, options.kinds), []
        if not (parts and kinds):
            continue
        for make_shop in kinds.values():
            by_shop = [list(gaps_on(make_shop(seed), parts, gap, options.seconds)) for seed in seeds]
            columns.append([with_error(gaps) for gaps in zip(*by_shop, strict=True)])
        title = f"Change in {objective}; {options.shops} shops of each kind, {options.seconds:g} s each on {hardware()}"
        print_table(title, ["Without", *kinds], zip(parts, *columns, strict=True))


if __name__ == "__main__":
    main()
