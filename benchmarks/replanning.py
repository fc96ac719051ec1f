"""How many steps change after a disturbance, and what that costs: steadiest, slid later, and planned afresh."""

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from benchmarks.plants import MONDAY
from benchmarks.report import hardware, print_table
from rhfsp_core import advance, solve
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Downtime, Problem
from rhfsp_core.search import starts
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.plans import PlanMaker
from rhfsp_core.studies.generator import generate_shop
from rhfsp_core.verifier import Verifier


def overrun(problem: Problem) -> Problem:
    late = [row for row in problem.status if row.status == "running"][:2]
    return replace(problem, status=tuple(replace(r, end=r.end + 4 * HOUR) if r in late else r for r in problem.status))


def breakdown(problem: Problem) -> Problem:
    """Of the machine with the most steps in the next eight hours, once it has finished what it is running."""
    soon = [row.machine for row in problem.status if row.status == "planned" and row.start < 8 * HOUR]
    machine = max(soon, key=soon.count)
    free = max((row.end for row in problem.status if row.status == "running" and row.machine == machine), default=0)
    return replace(problem, downtime=(Downtime(machine, free, free + 8 * HOUR),))


def rush_order(problem: Problem) -> Problem:
    """Due in one and a half times its own hours."""
    model = max(problem.jobs, key=lambda job: len(job.steps))
    due = round(1.5 * sum(step.hours for step in model.steps)) * HOUR
    return replace(problem, jobs=(*problem.jobs, replace(model, name="Rush", release=0, due=due)))


DISTURBANCES: dict[str, Callable[[Problem], Problem]] = {
    "Two steps run 4 h long": overrun,
    "A machine is down for 8 h": breakdown,
    "A rush order": rush_order,
}


def a_day_into_the_plan(jobs: int, stages: int, passes: int, seconds: float) -> Problem:
    """Each job is due a day after the published plan ends it."""
    result = solve(replace(generate_shop(300, jobs, stages, passes, (2, 4), True), clock=MONDAY), seconds=seconds)
    problem, ends = advance(result, result.balanced, MONDAY.wall(DAY)), result.balanced.timing.end
    due = {result.problem.jobs[job].name: int(ends[own[-1]]) for job, own in result.problem.open_jobs.items()}
    return replace(problem, jobs=tuple(replace(job, due=due[job.name]) for job in problem.jobs))


def described(problem: Problem, plan: Plan, steadiest: Plan) -> str:
    changes = Verifier(problem, plan.makespan).measure(plan.machine.tolist(), plan.timing).changes
    late = f", {plan.lateness_h:g} h late" if plan.lateness else ""
    return f"{changes} ({plan.cost / steadiest.cost - 1:+.1%}{late})"


def rows(seconds: float) -> Iterator[list[object]]:
    for size in ((25, 6, 2), (110, 8, 3)):
        undisturbed = a_day_into_the_plan(*size, seconds)
        for name, disturb in DISTURBANCES.items():
            problem, began, seen = disturb(undisturbed), time.perf_counter(), []
            result = solve(problem, seconds=seconds, on_progress=lambda _, seen=seen: seen.append(time.perf_counter()))
            shop, steadiest = prepare_shop(problem), result.steadiest
            slid = PlanMaker(problem, shop).plan(starts.slid(shop).solution)
            free = solve(
                replace(problem, status=tuple(r for r in problem.status if r.status != "planned")), seconds=seconds
            )
            afresh = free.cheapest_by(steadiest.makespan) or free.fastest
            planned = sum(row.status == "planned" for row in problem.status)
            rivals = (described(problem, plan, steadiest) for plan in (slid, afresh))
            late = f" ({steadiest.lateness_h:g} h late)" if steadiest.lateness else ""
            yield [name, f"{planned:,}", f"{steadiest.changes}{late}", *rivals, f"{seen[0] - began:.1f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    seconds = parser.parse_args().seconds
    header = ["What happened", "Planned steps", "Steadiest", "Slid later", "Planned afresh", "First plan (s)"]
    print_table(f"{seconds:g} s each on {hardware()}", header, rows(seconds))
