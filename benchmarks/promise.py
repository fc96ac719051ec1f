"""How soon an enquiry is promised, and how long the answer takes: by the usual search, and by one ten times as long."""

import argparse
import time
from collections.abc import Iterator

from benchmarks.plants import dated_shop
from benchmarks.report import hardware, print_table
from rhfsp_core import advance, solve
from rhfsp_core.model.clock import HOUR
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.replanning.changes.events import NewOrder
from rhfsp_core.replanning.promising.enquiries import Enquiries
from rhfsp_core.replanning.promising.promise import SECONDS, promise


def rows(jobs: int, shops: int) -> Iterator[list[object]]:
    for seed in range(shops):
        result = solve(dated_shop(seed, jobs), seconds=10)
        problem = advance(result, result.balanced, 0)
        enquiries = Enquiries.of(problem, NewOrder("Enquiry", problem.jobs[0]), Report())
        longer = promise(problem, enquiries, 10 * SECONDS).orders[0]
        began = time.perf_counter()
        found = promise(problem, enquiries)
        seconds, (order,) = time.perf_counter() - began, found.orders
        ends = (order.end_in_the_gaps, order.end, longer.end, order.safe_end)
        hours = (f"{end / HOUR:.1f}" if end else "none" for end in ends)
        yield [len(problem.operations), *hours, found.moved_steps, f"{seconds:.1f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=38)
    parser.add_argument("--shops", type=int, default=3)
    header = ["Steps", "In the gaps (h)", "Earliest (h)", "Longer search (h)", "Safe (h)", "Steps moved", "Answer (s)"]
    print_table(f"On {hardware()}", header, rows(**vars(parser.parse_args())))
