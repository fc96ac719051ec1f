"""Fills the kernels' cache before the tests, on two cores."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from rhfsp_core import evaluate, simulate, tighten_bounds
from rhfsp_core.analysis.timetable import warm_up_inquiries
from rhfsp_core.search.warm_up import warm_up
from tests.shops import typed


def use_later_kernels(with_pools):
    """Those that a search does not wait for."""
    machines = "machine,stage,power_kw,needs\nSaw,Cut,1," + "Blade" * with_pools
    result = evaluate(typed(machines=machines, tooling="name,count\nBlade,1"))
    warm_up_inquiries(with_pools)
    simulate(result, result.fastest, runs=2)
    if not with_pools:
        tighten_bounds(result)


if __name__ == "__main__":
    warm_up(False)
    warm_up(True)
    with ProcessPoolExecutor(2, get_context("spawn")) as processes:
        list(processes.map(use_later_kernels, (False, True)))
