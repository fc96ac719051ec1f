"""How far the cost bounds lie below the plans, as means over the front."""

import argparse
import time
from collections.abc import Iterator
from statistics import mean

from benchmarks.plants import billed_shop, dated_shop, furnace_shop
from benchmarks.report import hardware, print_table
from rhfsp_core import solve, tighten_bounds
from rhfsp_core.model.result import Result
from rhfsp_core.studies.generator import generate_shop


def gap(result: Result) -> str:
    return f"{mean(1 - (plan.cost_bound or 0) / plan.total_cost for plan in result.plans):.1%}"


def rows(seconds: float) -> Iterator[list[object]]:
    for name, problem in {
        "Unequal machines": generate_shop(401, 20, 6, 2, (2, 3), unequal_energy=True),
        "The same, 200 jobs": generate_shop(402, 200, 6, 2, (2, 3), unequal_energy=True),
        "Two demand charges and solar": billed_shop(202, 25, has_solar=True),
        "Shifts, changeovers and due dates": dated_shop(1, 20),
        "Batches and waits": furnace_shop(1, 12),
    }.items():
        result, began = solve(problem, seconds=seconds), time.perf_counter()
        tight = tighten_bounds(result)
        yield [name, len(problem.operations), gap(result), gap(tight), f"{(time.perf_counter() - began) / seconds:.0%}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    seconds = parser.parse_args().seconds
    header = ["Shop", "Operations", "First bound", "Lagrangian", "Its share of the search's time"]
    print_table(f"{seconds:g} s each on {hardware()}", header, rows(seconds))
