"""Refined, IMOALO, pymoo's NSGA-II and CP-SAT for equal time, on generated shops or a folder of workbooks."""

import argparse
import multiprocessing
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

import matplotlib.pyplot as plt

from benchmarks.cp_sat import cp_sat
from benchmarks.plants import furnace_shop
from benchmarks.pymoo_nsga2 import pymoo_nsga2
from benchmarks.report import hardware, print_table
from rhfsp_core import read_problem, solve
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point
from rhfsp_core.report.palette import series_colour
from rhfsp_core.search.warm_up import warm_up
from rhfsp_core.search.workers import available_cores
from rhfsp_core.studies.generator import generate_shop
from rhfsp_core.system.locations import samples_folder

RIVALS = ("IMOALO", "NSGA-II", "CP-SAT")
Fronts = dict[str, Sequence[Point]]


def own_shops() -> dict[str, Problem]:
    return {
        "4 jobs": generate_shop(101, 4, 3, 2, unequal_energy=True),
        **{f"Table 3, no. {seed}": generate_shop(seed) for seed in (102, 103, 104)},
        "20 jobs, mixed": generate_shop(106, 20, 5, 2, (2, 3), unequal_energy=True),
        "40 jobs, mixed": generate_shop(107, 40, 6, 2, (2, 4), unequal_energy=True),
        "100 jobs, mixed": generate_shop(108, 100, 8, 3, (3, 5), unequal_energy=True),
        "20 lots, batches and waits": furnace_shop(110, 20),
        "PCB sample": read_problem(samples_folder() / "pcb-plant-week.xlsx"),
    }


def shops_in(folder: Path) -> dict[str, Problem]:
    return {path.stem: read_problem(path) for path in sorted(folder.glob("*.xlsx"))}


def extra_cost(front: Sequence[Point], refined: Sequence[Point]) -> float:
    """How much dearer a front's plans are than the cheapest refined ones that finish no later."""
    return mean(
        point.cost / min((own.cost for own in refined if own.makespan <= point.makespan), default=refined[0].cost) - 1
        for point in front
    )


def extra_time(front: Sequence[Point], shortest: int) -> str:
    if not front:
        return "–"
    gap = f"{front[0].makespan / shortest - 1:+.1%}"
    return f"{gap} (late)" if front[0].lateness else gap


def run_all(shops: dict[str, Problem], seconds: float, seed: int, found: dict[str, Fronts]) -> Iterator[list[object]]:
    with ProcessPoolExecutor(len(available_cores()), multiprocessing.get_context("spawn"), warm_up) as pool:
        for name, problem in shops.items():
            refined, imoalo = (
                solve(problem, algorithm=algorithm, seconds=seconds, seed=seed) for algorithm in ("refined", "imoalo")
            )
            exact = cp_sat(problem, seconds, seed)
            fronts = found[name] = {
                "Refined": refined.points,
                "IMOALO": imoalo.points,
                "NSGA-II": pymoo_nsga2(problem, seconds, seed, pool),
                "CP-SAT": [exact] if exact else [],
            }
            shortest = refined.fastest.makespan
            makespans = (extra_time(fronts[rival], shortest) for rival in RIVALS)
            costs = (f"{extra_cost(fronts[rival], refined.points):+.1%}" for rival in RIVALS[:2])
            plans = " / ".join(str(len(fronts[each])) for each in ("Refined", *RIVALS[:2]))
            yield [
                name,
                len(problem.operations),
                f"{shortest / HOUR:g}",
                f"{refined.makespan_bound / HOUR:g}",
                *makespans,
                *costs,
                plans,
            ]


def plot(found: dict[str, Fronts], path: Path) -> None:
    rows = -(-len(found) // 3)
    figure, panels = plt.subplots(rows, 3, figsize=(12, 3 * rows + 0.4), squeeze=False, layout="constrained")
    for panel, (name, fronts) in zip(panels.flat, found.items(), strict=False):
        for index, (solver, front) in enumerate(fronts.items()):
            hours, costs = [point.makespan / HOUR for point in front], [point.cost for point in front]
            panel.step(
                hours,
                costs,
                where="post",
                marker="os^D"[index],
                markersize=3 + index,
                linewidth=1,
                color=series_colour(index),
                label=solver,
            )
        panel.set(title=name, xlabel="Makespan (h)", ylabel="Cost")
    figure.legend(*panels.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="of workbooks; default: generated shops")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--plot", type=Path, default=Path("fronts.png"))
    options = parser.parse_args()
    chosen = shops_in(options.folder) if options.folder else own_shops()
    header = [
        "Shop",
        "Operations",
        "Refined makespan (h)",
        "Lower bound (h)",
        *(f"Makespan, {r}" for r in RIVALS),
        *(f"Cost, {r}" for r in RIVALS[:2]),
        "Plans",
    ]
    results: dict[str, Fronts] = {}
    print_table(
        f"{options.seconds:g} s each on {hardware()}", header, run_all(chosen, options.seconds, options.seed, results)
    )
    plot(results, options.plot)
