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
    simulate(result, result.fastest, runs=2)
    if not with_pools:
        tighten_bounds(result)


if __name__ == "__main__":
    with ProcessPoolExecutor(2, get_context("spawn")) as processes:
        # These fill the time in which one of the search's two compilers waits for the other.
        pending = [processes.submit(warm_up_inquiries, True)]
        warm_up(True)
        pending += [processes.submit(warm_up_inquiries, False), processes.submit(use_later_kernels, True)]
        warm_up(False)
        use_later_kernels(False)
        for each in pending:
            each.result()
