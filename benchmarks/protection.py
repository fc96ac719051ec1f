"""A confidence of 0.9 against adding 10% to 30% to every time. Each search's cheapest plan meets unseen plays."""

import argparse
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.plants import dated_shop
from benchmarks.report import hardware, print_table
from rhfsp_core import simulate, solve
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Result
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.plans import PlanMaker

PADDINGS = (0.0, 0.1, 0.2, 0.3)


def cheapest_with_padding(problem: Problem, padding: float, seconds: float) -> Plan:
    """With the padded plan's machines and starts, and the true times."""
    jobs = tuple(
        replace(job, steps=tuple(replace(step, hours=step.hours * (1 + padding)) for step in job.steps))
        for job in problem.jobs
    )
    maker = PlanMaker(problem, prepare_shop(problem))
    return maker.plan(maker.placement(solve(replace(problem, jobs=jobs), seconds=seconds).cheapest))


def rows(seconds: float) -> Iterator[list[object]]:
    for seed, jobs in ((11, 10), (12, 14), (13, 20), (14, 30), (15, 45)):
        problem = dated_shop(seed, jobs)
        plans = [cheapest_with_padding(problem, padding, seconds) for padding in PADDINGS]
        plans.append(solve(replace(problem, confidence=0.9), seconds=seconds).cheapest)
        outlooks = [simulate(Result(problem, (plan,)), plan) for plan in plans]
        yield [jobs, *(f"{each.mean_late_orders:.2f} late, {each.mean_cost:,.0f}" for each in outlooks)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    seconds = parser.parse_args().seconds
    header = ["Orders", *(f"Padded by {padding:.0%}" for padding in PADDINGS), "Confidence 0.9"]
    print_table(
        f"Mean late orders and mean cost in the plays; {seconds:g} s each on {hardware()}", header, rows(seconds)
    )
