"""Sections 4 and 5 of Geng et al. (2020), on shops generated from its Table 3. Seeds make every figure repeat."""

import argparse
import sys
from dataclasses import replace
from statistics import mean

import numpy as np

from benchmarks.report import print_table
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.parameters import ALGORITHM_NAMES, Parameters
from rhfsp_core.model.problem import Job, Machine, Problem, Step
from rhfsp_core.studies import scenarios
from rhfsp_core.studies.batch import Batch, Variant
from rhfsp_core.studies.comparison import Comparison
from rhfsp_core.studies.generator import PAPER_TARIFF, generate_shop
from rhfsp_core.studies.indicators import TITLES
from rhfsp_core.studies.significance import LEVEL, p_value

IMOALO = Parameters("imoalo", iterations=100)
RIVALS = ("moalo", "mopso", "nsga2")
SWITCHES = {
    "latin_hypercube": "No Latin hypercube",
    "adaptive_elite": "No adaptive weight",
    "neighbourhoods": "No neighbourhoods",
}
_HIGHER_IS_BETTER = ("omega", "share", "hypervolume")


def section_4_batch(shop: Problem, runs: int) -> Batch:
    evaluations = IMOALO.population * (1 + 100 * len(shop.jobs))
    variants = {"IMOALO": IMOALO, "No right-shift": replace(IMOALO, right_shift=False)}
    variants |= {name: replace(IMOALO, **{switch: False}) for switch, name in SWITCHES.items()}
    for rival in RIVALS:
        variants[ALGORITHM_NAMES[rival]] = replace(IMOALO, algorithm=rival)
        variants[f"{ALGORITHM_NAMES[rival]}, equal evaluations"] = Parameters(rival, evaluations=evaluations)
    return Batch([Variant(name, shop, parameters) for name, parameters in variants.items()], runs, keep_plans=True)


def print_comparison(title: str, batches: list[Batch], others: list[str]) -> None:
    """Means over all runs; in brackets, on how many shops IMOALO is significantly better and worse."""
    comparisons = [Comparison(batch, ["IMOALO", *others]) for batch in batches]

    def cell(name: str, indicator: str) -> str:
        pairs = [(each.values("IMOALO", indicator), each.values(name, indicator)) for each in comparisons]
        clear = [
            (mean(own) > mean(other)) == (indicator in _HIGHER_IS_BETTER)
            for own, other in pairs
            if p_value(own, other) < LEVEL
        ]
        figure = f"{mean(mean(other) for _, other in pairs):.3f}"
        return figure if name == "IMOALO" else f"{figure} ({sum(clear)}–{len(clear) - sum(clear)})"

    print_table(
        title,
        ["", *TITLES.values()],
        ([name.partition(",")[0], *(cell(name, each) for each in TITLES)] for name in ["IMOALO", *others]),
    )


def print_right_shift(batches: list[Batch]) -> None:
    def row(number: int, batch: Batch) -> list[str]:
        savings = [
            plan.shift_saving / plan.cost_before_shift for run in batch.of("IMOALO") for plan in run.result.plans
        ]
        on, off = (
            np.mean([np.mean(run.points, axis=0) for run in batch.of(name)], axis=0)
            for name in ("IMOALO", "No right-shift")
        )
        shop = batch.variants[0].problem
        return [
            f"{number} ({len(shop.jobs)} jobs, {len(shop.stages)} stages)",
            f"{mean(savings):.2%}",
            f"{on[1] / off[1] - 1:+.2%}",
            f"{on[0] / off[0] - 1:+.2%}",
        ]

    header = ["Shop", "Saving on a plan", "Mean cost, with against without", "Mean makespan, with against without"]
    print_table("Right-shift", header, (row(*pair) for pair in enumerate(batches, 1)))


def table_6_shop() -> Problem:
    draw = np.random.default_rng(6).integers
    jobs = tuple(
        Job(f"J{job}", tuple(Step(step + 1, f"S{step % 2}", float(draw(10, 41))) for step in range(6)))
        for job in range(10)
    )
    machines = tuple(
        Machine(f"M{stage}{number}", f"S{stage}", 3, 6 + 3 * stage, 1) for stage in range(2) for number in range(2)
    )
    return Problem(jobs, machines, PAPER_TARIFF)


def print_scenarios(title: str, batch: Batch) -> None:
    first = [run.points[-1].cost for run in batch.of(batch.variants[0].name)]

    def row(name: str) -> list[str]:
        costs, runs = [run.points[-1].cost for run in batch.of(name)], batch.of(name)
        shortest = mean(run.points[0].makespan for run in runs) / HOUR
        return [
            name,
            f"{shortest:.1f}",
            f"{mean(costs):,.0f}",
            f"{mean(costs) / mean(first) - 1:+.1%}",
            f"{p_value(first, costs):.3f}",
        ]

    print_table(
        title,
        ["", "Shortest makespan (h)", "Lowest cost", "Against the first row", "p"],
        (row(variant.name) for variant in batch.variants),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--scheduler", help="the address of a Dask cluster")
    options = parser.parse_args()
    shops = [generate_shop(seed) for seed in range(1, 7)]
    section_4 = [section_4_batch(shop, options.runs) for shop in shops]
    mixes = [scenarios.machine_mix(table_6_shop(), ratio) for ratio in (1, 2, 5)]
    stretches = [
        scenarios.Scenario("As it is", shops[3]),
        *(scenarios.stretched_tariff(shops[3], factor) for factor in range(2, 6)),
    ]
    section_5 = [
        Batch([Variant(each.name, each.problem, IMOALO) for each in study], options.runs)
        for study in (mixes, stretches)
    ]
    for number, study in enumerate(studies := [*section_4, *section_5], 1):
        study.run(
            on_progress=lambda batch, n=number: print(
                f"\rPart {n} of {len(studies)}: {batch.status}    ", end="", file=sys.stderr
            ),
            scheduler=options.scheduler,
        )
    names = [ALGORITHM_NAMES[rival] for rival in RIVALS]
    print_comparison("Equal iterations", section_4, names)
    print_comparison("Equal evaluations", section_4, [f"{name}, equal evaluations" for name in names])
    print_comparison("Ablation, at equal iterations", section_4, list(SWITCHES.values()))
    print_right_shift(section_4)
    print_scenarios("Machine mixes (Table 6)", section_5[0])
    print_scenarios("Tariff periods (Table 7), on shop 4", section_5[1])
