"""Worker threads for kernels, supervised by the calling thread."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Self, TypeVar

import numpy as np

from rhfsp_core.search.budget import Budget

Outcome = TypeVar("Outcome")

_POLL_SECONDS = 0.02


def available_cores() -> list[int]:
    return sorted(os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1))


def _take_core(free_cores: list[int]) -> None:
    """Linux tends to wake briefly busy threads on one core, so a pool that fills the machine takes a core each."""
    if free_cores and hasattr(os, "sched_setaffinity"):
        with suppress(OSError):
            os.sched_setaffinity(0, {free_cores.pop()})


class WorkerPool:
    """`halt` is an array so that a running kernel sees it. `on_poll` runs on the calling thread, often."""

    def __init__(self, workers: int, stop: threading.Event, on_poll: Callable[[], None]) -> None:
        self.workers = workers
        self.halt = np.zeros(1, np.bool_)
        self._stop, self._on_poll = stop, on_poll
        cores = available_cores()
        self._executor = ThreadPoolExecutor(
            workers, "rhfsp-kernel", _take_core, (cores if workers == len(cores) else [],)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.halt[0] = True
        self._executor.shutdown(cancel_futures=True)

    def may_continue(self, budget: Budget) -> bool:
        return budget.fraction_spent < 1 and not self._stop.is_set()

    def must_halt(self, budget: Budget) -> bool:
        return self._stop.is_set() or budget.out_of_time

    def run(self, tasks: Sequence[Callable[[], Outcome]], budget: Budget) -> list[Outcome]:
        """Run the tasks, raising `halt` when time is up or the user stops."""
        self.halt[0] = self._stop.is_set()
        futures = [self._executor.submit(task) for task in tasks]
        while True:
            done, pending = wait(futures, _POLL_SECONDS, FIRST_EXCEPTION)
            outcomes = [future.result() for future in futures if future in done]
            self.halt[0] = self.must_halt(budget)
            self._on_poll()
            if not pending:
                return outcomes
