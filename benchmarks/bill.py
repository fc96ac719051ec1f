"""The whole bill of refined, of IMOALO, and of a refined search that sees energy prices only."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from statistics import mean

from benchmarks.plants import billed_shop
from benchmarks.report import hardware, print_table
from rhfsp_core import read_problem, solve
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Result
from rhfsp_core.system.locations import samples_folder
from rhfsp_core.verifier import Verifier


def extra_cost(problem: Problem, plans: tuple[Plan, ...], refined: Result) -> str:
    """How much higher the plans' bills are than those of the cheapest refined plans that finish no later."""
    verifier = Verifier(problem, max(plan.makespan for plan in plans))
    bills = [verifier.measure(plan.machine.tolist(), plan.timing).cost for plan in plans]
    rivals = [refined.cheapest_by(plan.makespan) or refined.fastest for plan in plans]
    return f"{mean(bill / rival.cost - 1 for bill, rival in zip(bills, rivals, strict=True)):+.1%}"


def rows(seconds: float) -> Iterator[list[object]]:
    for name, problem in {
        "15 jobs, one charge": billed_shop(201, 15, has_solar=False),
        "25 jobs, two charges and solar": billed_shop(202, 25, has_solar=True),
        "60 jobs, one charge": billed_shop(203, 60, has_solar=False),
        "PCB sample": read_problem(samples_folder() / "pcb-plant-week.xlsx"),
    }.items():
        refined, imoalo = (solve(problem, algorithm=each, seconds=seconds) for each in ("refined", "imoalo"))
        blind = solve(replace(problem, site=(), forecast=(), demand=()), seconds=seconds)
        rivals = (imoalo.plans, blind.plans, (refined.listed_plan,))
        yield [
            name,
            len(problem.operations),
            f"{refined.balanced.cost:,.0f}",
            *(extra_cost(problem, plans, refined) for plans in rivals),
        ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    seconds = parser.parse_args().seconds
    header = ["Shop", "Operations", "Refined, balanced plan", "IMOALO", "Energy prices only", "Listed order"]
    print_table(f"{seconds:g} s each on {hardware()}", header, rows(seconds))
