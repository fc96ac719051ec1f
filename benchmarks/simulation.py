"""How long 1,000 plays of a plan take, beside the verifier's one reading of the same plan."""

import time
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.plants import billed_shop, dated_shop, furnace_shop, staffed
from benchmarks.report import hardware, print_table
from rhfsp_core import simulate, solve
from rhfsp_core.verifier import verify


def seconds_of(work: Callable[[], object]) -> float:
    """The best of three, so that compiling does not count."""
    times = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def rows() -> Iterator[list[object]]:
    for name, problem in {
        "Shifts, changeovers and due dates": dated_shop(1, 38),
        "The same with operators": staffed(dated_shop(1, 38)),
        "Two demand charges and solar": billed_shop(202, 28, has_solar=True),
        "Batches and waits": furnace_shop(1, 38),
        "Ten times the first": dated_shop(1, 380),
    }.items():
        result = solve(problem, evaluations=2_000)
        plays = seconds_of(partial(simulate, result, result.balanced))
        once = seconds_of(partial(verify, problem, [result.balanced]))
        yield [name, len(problem.operations), f"{plays:.2f} s", f"{plays / once:.0f}"]


if __name__ == "__main__":
    print_table(f"On {hardware()}", ["Shop", "Operations", "1,000 plays", "As long as so many verifications"], rows())
