"""Speed ratios. The two sides of each take turns, and each counts by its best turn."""

import argparse
import importlib.util
import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, product
from pathlib import Path

import numba
import numpy as np

from benchmarks import growth
from benchmarks.report import hardware, print_table
from rhfsp_core import solve
from rhfsp_core.engine.arrays import FAR
from rhfsp_core.engine.bounds import Workload
from rhfsp_core.engine.decoding import decoder
from rhfsp_core.engine.jit import inlined
from rhfsp_core.model.problem import Problem
from rhfsp_core.search.archive import Archive
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.refined.cheapen import CostAnnealing, typical_gain
from rhfsp_core.search.refined.searcher import Allowance, Searcher
from rhfsp_core.search.workspace import Workspace
from rhfsp_core.studies.generator import generate_shop
from tests.naive import NaiveShop


def best_times(*sides: Callable[[], object], turns: int = 7) -> list[float]:
    best = [np.inf] * len(sides)
    for _ in range(turns):
        for index, side in enumerate(sides):
            began = time.perf_counter()
            side()
            best[index] = min(best[index], time.perf_counter() - began)
    return best


def against_naive(problem: Problem) -> str:
    shop, orders = prepare_shop(problem), np.argsort(np.random.default_rng(0).random((10, len(problem.jobs))))
    workspace = Workspace(shop)
    naive = NaiveShop(problem, 2 * workspace.decode_order(orders[0], True).makespan, shop.tick)
    kernel, plain = best_times(
        lambda: [workspace.decode_order(o, True) for o in orders],
        lambda: [naive.right_shift(*naive.decode(o)) for o in orders],
    )
    return f"{plain / kernel:,.0f} times as fast ({kernel / len(orders) * 1e6:.0f} µs an order)"


def against_a_decoder_without_rules(problem: Problem) -> str:
    """The same source, compiled with calendars and changeovers taken out."""
    specification = importlib.util.spec_from_file_location("bare_decoder", decoder.__file__)
    bare = sys.modules["bare_decoder"] = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(bare)
    bare.earliest_fit = inlined(lambda _shop, _machine, ready, duration: (ready, ready + duration))
    bare.ready_after = inlined(lambda _shop, _machine, _earlier, end, _later: end)
    bare.free_before = inlined(lambda _shop, _machine, _earlier, _later, start: start)
    workspaces = [Workspace(shop) for shop in [prepare_shop(problem)] * 300]
    for seed, workspace in enumerate(workspaces):
        order = np.random.default_rng(seed).permutation(len(problem.jobs))
        workspace.scratch.sequence[:] = np.argsort(np.argsort(order)[workspace.shop.operations["job"]], kind="stable")

    def decode_all(kernel: Callable[..., bool]) -> None:
        for workspace in workspaces:
            kernel(
                workspace.shop,
                workspaces[0].schedule,
                workspaces[0].scratch._replace(sequence=workspace.scratch.sequence),
                FAR,
            )

    uncached = numba.njit(bare.decode.py_func, _nrt=False, error_model="numpy")
    full, stripped = best_times(partial(decode_all, decoder.decode), partial(decode_all, uncached), turns=30)
    return f"{stripped / full:.0%} of its speed"


def two_workers(problem: Problem, algorithm: str) -> str:
    one, two = best_times(
        *(partial(solve, problem, algorithm=algorithm, iterations=30, workers=count) for count in (1, 2)), turns=4
    )
    return f"{one / two:.2f} times as fast"


def annealing(problem: Problem) -> Callable[[], None]:
    shop = prepare_shop(problem)
    searcher = Searcher(shop, Archive(), np.random.SeedSequence(0), True, np.zeros(1, bool))
    makespan = searcher.workspace.decode_order(np.arange(len(shop.job_first_operation) - 1), True).makespan
    searcher.offer()
    gain = typical_gain(shop, Workload(problem, shop), makespan)
    return lambda: CostAnnealing(searcher, gain).anneal_at([makespan * 11 // 10], Allowance(searcher, None, 3e6))


def peak_megabytes(problem: Problem) -> float:
    tracemalloc.start()
    solve(problem, seconds=3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def against_checkout(other: Path) -> Iterator[list[str]]:
    """Evaluations a second in whole searches of plain shops."""
    program = """
import sys
from rhfsp_core import solve
from rhfsp_core.studies.generator import generate_shop
shop = generate_shop(107, int(sys.argv[2]), 6, 2, (2, 4), unequal_energy=True)
results = [solve(shop, algorithm=sys.argv[1], seconds=2) for _ in range(2)]
print(len(shop.operations), max(result.evaluations / result.search_seconds for result in results))
"""

    def measured(folder: Path, *arguments: str) -> list[float]:
        command, environment = [sys.executable, "-c", program, *arguments], os.environ | {"PYTHONPATH": str(folder)}
        return [float(word) for word in subprocess.check_output(command, cwd=folder, env=environment).split()]

    for algorithm, jobs in product(("refined", "imoalo"), ("15", "200")):
        turns = [[measured(folder, algorithm, jobs) for folder in (Path.cwd(), other.resolve())] for _ in range(3)]
        (operations, ours), (_, theirs) = np.max(turns, axis=0)
        yield [f"`{algorithm}` on a plain shop", f"{operations:,.0f}", f"{ours / theirs:.0%} of the other's speed"]


def ratios() -> Iterator[list[str]]:
    small, middle = generate_shop(102), generate_shop(107, 40, 6, 2, (2, 4), unequal_energy=True)
    large, huge = (generate_shop(108, jobs, 8, 3, (3, 5), unequal_energy=True) for jobs in (100, 1000))

    def size(problem: Problem) -> str:
        return f"{len(problem.operations):,}"

    yield ["Decode and right-shift, against `tests/naive.py`", size(small), against_naive(small)]
    yield [
        "Decoding a plain shop, against a decoder without plant rules",
        size(large),
        against_a_decoder_without_rules(large),
    ]
    for algorithm in ("refined", "imoalo"):
        yield [f"Two workers against one, `{algorithm}`", size(middle), two_workers(middle, algorithm)]
    times = best_times(*(annealing(problem) for problem in (large, huge)), turns=3)
    yield [
        "Time per annealing move",
        f"{size(large)} to {size(huge)}",
        f"{times[1] / times[0]:.2f} times ({times[0] / 3e-3:.0f} ns to {times[1] / 3e-3:.0f} ns)",
    ]
    memory = [peak_megabytes(problem) for problem in (large, huge)]
    yield [
        "Memory allocated by a search",
        f"{size(large)} to {size(huge)}",
        f"{memory[1] / memory[0]:.1f} times ({memory[0]:.0f} MB to {memory[1]:.0f} MB)",
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, help="another checkout, whose searches are measured beside these")
    other = parser.parse_args().against
    rows = against_checkout(other) if other else chain(ratios(), growth.ratios())
    print_table(hardware(), ["What", "Operations", "Ratio"], rows)
