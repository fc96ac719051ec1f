"""Shops with people, tools, assemblies and material: the makespan beside CP-SAT's, and what wages change."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from statistics import mean

import numpy as np

from benchmarks.cp_sat import cp_sat
from benchmarks.plants import MONDAY
from benchmarks.report import hardware, print_table
from rhfsp_core import solve
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import CrewRow, Delivery, Job, Machine, Problem, Step, StepName, Tool
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.plans import PlanMaker
from rhfsp_core.studies.generator import PAPER_TARIFF

STAGES = ("Press", "Trim", "Print", "Pack")


def _machines(generator: np.random.Generator) -> tuple[Machine, ...]:
    return tuple(
        Machine(f"{stage} {speed}", stage, speed, float(generator.integers(30, 60) * speed))
        for stage in STAGES
        for speed in (1, 2)
    )


def _steps(generator: np.random.Generator, stages: tuple[str, ...]) -> tuple[Step, ...]:
    return tuple(Step(number, stage, float(generator.integers(1, 7))) for number, stage in enumerate(stages, 1))


def crewed_shop(seed: int, jobs: int, night_premium: float = 0.0) -> Problem:
    """Eight machines, four operators by day and two by night, and three moulds."""
    generator = np.random.default_rng(seed)
    attendance = {
        "Press": {"needs": (("Operator", 1.0),)},
        "Trim": {"needs": (("Operator", 0.5),)},
        "Print": {"load_needs": (("Operator", 1.0),), "load_hours": 0.5},
        "Pack": {"needs": (("Operator", 1.0),)},
    }
    machines = tuple(replace(machine, **attendance[machine.stage]) for machine in _machines(generator))
    orders = []
    for number in range(jobs):
        first, *rest = _steps(generator, STAGES)
        orders.append(Job(f"Order {number + 1}", (replace(first, needs=((f"Mould {number % 3}", 1.0),)), *rest)))
    crews = (
        CrewRow("Operator", 4, 6 * HOUR, 22 * HOUR),
        CrewRow("Operator", 2, 22 * HOUR, 6 * HOUR, cost_per_shift=night_premium),
    )
    tooling = tuple(Tool(f"Mould {number}", 1) for number in range(3))
    return Problem(tuple(orders), machines, PAPER_TARIFF, clock=MONDAY, crews=crews, tooling=tooling)


def assembly_shop(seed: int, kits: int) -> Problem:
    """Each kit has three parts, whose resin comes in three deliveries."""
    generator, jobs = np.random.default_rng(seed), []
    for kit in range(1, kits + 1):
        for part in "abc":
            first, *rest = _steps(generator, STAGES[:3])
            jobs.append(Job(f"Part {kit}{part}", (replace(first, uses=(("Resin", 10.0),)), *rest)))
        (packing,) = _steps(generator, STAGES[3:])
        jobs.append(Job(f"Kit {kit}", (replace(packing, after=tuple(StepName(job.name) for job in jobs[-3:])),)))
    deliveries = tuple(Delivery("Resin", 10.0 * kits, number * 3 * kits // 2 * HOUR) for number in range(3))
    return Problem(tuple(jobs), _machines(generator), PAPER_TARIFF, materials=deliveries)


def makespans(seconds: float) -> Iterator[list[object]]:
    for name, shop in {
        "12 orders, operators and moulds": crewed_shop(1, 12),
        "25 orders, operators and moulds": crewed_shop(2, 25),
        "60 orders, operators and moulds": crewed_shop(3, 60),
        "6 kits, with deliveries": assembly_shop(4, 6),
        "15 kits, with deliveries": assembly_shop(5, 15),
    }.items():
        ours, theirs = solve(shop, seconds=seconds).fastest, cp_sat(shop, seconds, 1)
        yield [name, len(shop.operations), f"{ours.makespan_h:g}", f"{theirs.makespan / ours.makespan - 1:+.1%}"]


def wages(seconds: float) -> Iterator[list[object]]:
    """Each plan that was made blind to wages is priced with them, beside the cheapest that finishes no later."""
    for seed, jobs in ((6, 12), (7, 25)):
        shop = crewed_shop(seed, jobs, night_premium=150)
        result, blind = solve(shop, seconds=seconds), solve(crewed_shop(seed, jobs), seconds=seconds)
        maker = PlanMaker(shop, prepare_shop(shop))
        priced = [maker.plan(maker.placement(plan)) for plan in blind.plans]
        rivals = [(plan, result.cheapest_by(plan.makespan) or result.fastest) for plan in priced]
        dearer = mean(plan.total_cost / ours.total_cost - 1 for plan, ours in rivals)
        yield [f"{jobs} orders", f"{result.balanced.total_cost:,.0f}", f"{dearer:+.1%}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    seconds = parser.parse_args().seconds
    print_table(hardware(), ["Shop", "Operations", "Refined makespan (h)", "CP-SAT"], makespans(seconds))
    print_table(
        "With a premium for each night shift", ["Shop", "Balanced plan", "Planned without wages"], wages(seconds)
    )
