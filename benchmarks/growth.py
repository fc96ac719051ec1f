"""Shops near the limits, each beside a twin without what makes it large. Time and memory should hardly differ."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rhfsp_core import evaluate, solve
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import Changeover, DatedPrice, Downtime, Job, Machine, Problem, Step
from rhfsp_core.report.charts.gantt.figure import gantt_chart
from rhfsp_core.report.charts.gantt.view import GanttView
from rhfsp_core.studies.generator import PAPER_TARIFF, generate_shop

_DAYS = 365


def wide_shop(machines: int, jobs: int) -> Problem:
    """Stages of ten machines, two steps a job, and a family for each of the first 500 jobs."""
    draw, stages = np.random.default_rng(0).integers, machines // 10
    steps = ([Step(number, f"S{draw(stages)}", float(draw(1, 9))) for number in (1, 2)] for _ in range(jobs))
    return Problem(
        tuple(Job(f"J{number}", tuple(route), family=f"F{number % 500}") for number, route in enumerate(steps)),
        tuple(Machine(f"M{number}", f"S{number % stages}", 1, float(draw(10, 30)), 2) for number in range(machines)),
        PAPER_TARIFF,
    )


def seconds_and_megabytes(work: Callable[[], object]) -> tuple[float, float]:
    """Tracing slows Python down, so memory is measured in a run of its own."""
    began = time.perf_counter()
    work()
    seconds = time.perf_counter() - began
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 2**20


def compared(plain: Callable[[], object], large: Callable[[], object]) -> str:
    (seconds, memory), (more_seconds, more_memory) = seconds_and_megabytes(plain), seconds_and_megabytes(large)
    return (
        f"{more_seconds / seconds:.1f} times the time ({more_seconds:.1f} s), "
        f"{more_memory / memory:.1f} times the memory ({more_memory:.0f} MB)"
    )


def search(problem: Problem, **options: object) -> Callable[[], object]:
    return partial(solve, problem, **{"seconds": 5, **options})


def ratios() -> Iterator[list[str]]:
    levels = np.random.default_rng(0).uniform(0.05, 0.4, _DAYS * 96).round(4).tolist()
    prices = tuple(DatedPrice(900 * number, 900 * (number + 1), price) for number, price in enumerate(levels))
    for machines in (100, 1000):
        shop = replace(wide_shop(machines, 100), prices=prices, deadline=_DAYS * DAY)
        down = tuple(
            Downtime(each.name, number * HOUR, (number + 3) * HOUR) for number, each in enumerate(shop.machines)
        )
        what = f"A downtime row for each of {machines:,} machines, under a year of quarter-hourly prices, against none"
        yield [what, "200", compared(search(shop), search(replace(shop, downtime=down)))]

    shop = wide_shop(100, 500)
    with_rows = replace(shop, changeovers=(Changeover(None, None, None, 0.5),))
    what = "Planning and showing 500 families on 100 machines, with one `any` changeover against none"
    yield [what, "1,000", compared(partial(shown, shop), partial(shown, with_rows))]

    shop = generate_shop(109, 2000, 2, 1)
    short, long = (search(shop, algorithm="imoalo", seconds=2, iterations=count) for count in (100, 100_000))
    yield ["IMOALO for 2 s, with 100,000 iterations allowed against 100", "4,000", compared(short, long)]
    yield ["5,000 machines against 500", "10,000", compared(*(search(wide_shop(size, 5000)) for size in (500, 5000)))]


def shown(problem: Problem) -> object:
    result = evaluate(problem)
    return gantt_chart(PlanReview(result, result.fastest), GanttView((0, result.fastest.makespan)))
