"""Running many searches, on local cores or on a Dask cluster, through one executor interface."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from rhfsp_core.analysis.contradictions import contradictions
from rhfsp_core.model import limits
from rhfsp_core.model.errors import InputError, NoPlanError
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point, Result
from rhfsp_core.search.solving import solve
from rhfsp_core.search.workers import available_cores
from rhfsp_core.studies.cluster import cluster_executor
from rhfsp_core.studies.standings import standings

_MOST_IN_FLIGHT = 1024


class Variant(NamedTuple):
    """A problem and a way to search it, to be run with several seeds."""

    name: str
    problem: Problem
    parameters: Parameters


class Outcome(NamedTuple):
    """One run. Without points it found no plan, and `failure` says why."""

    points: tuple[Point, ...]
    seconds: float = 0.0
    evaluations: int = 0
    result: Result | None = None
    failure: str = ""
    standings: tuple[Point, ...] = ()
    """The same plans as the search ranks them."""
    fewest_changes: int = 0
    labour: tuple[float, ...] = ()
    """By point: the wages within its cost. Studies saved without them have none."""
    carbon_kg: tuple[float, ...] = ()


@dataclass
class Batch:
    """Filled in as runs finish, so it can be read meanwhile and after a stop."""

    variants: Sequence[Variant]
    runs: int
    keep_plans: bool = False
    outcomes: dict[tuple[str, int], Outcome] = field(default_factory=dict)
    """By variant name and run number."""
    began: float | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.runs <= limits.STUDY_RUNS:
            raise InputError.at("runs", f"{self.runs} is out of range.", f"Use 1 to {limits.STUDY_RUNS}.")
        if len({variant.name for variant in self.variants}) < len(self.variants):
            raise InputError.at("", "The same choice is listed twice.", "Remove one of the two.")

    @property
    def total(self) -> int:
        return len(self.variants) * self.runs

    @property
    def fraction(self) -> float:
        return len(self.outcomes) / self.total

    @property
    def status(self) -> str:
        done = f"{len(self.outcomes)} of {self.total} runs done"
        if not self.outcomes or self.began is None or self.fraction == 1:
            return done
        left = (time.perf_counter() - self.began) * (1 / self.fraction - 1)
        return f"{done}, about {left:.0f} s left" if left < 100 else f"{done}, about {left / 60:.0f} min left"

    def of(self, name: str) -> list[Outcome]:
        return [self.outcomes[name, run] for run in range(self.runs) if (name, run) in self.outcomes]

    def run(
        self,
        stop: threading.Event | None = None,
        on_progress: Callable[["Batch"], None] | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        """All variants take their first seed before any takes its second, so a stopped study is still balanced.

        After a SchedulerLostError, too, the finished runs are there.
        """
        stop, self.began = stop or threading.Event(), time.perf_counter()
        waiting = ((variant, run) for run in range(self.runs) for variant in self.variants)
        with _executor(workers, scheduler) as executor:
            perform = partial(_perform, keep_plans=self.keep_plans, stop=None if scheduler else stop)
            running: dict[Future[Outcome | None], tuple[str, int]] = {}
            try:
                while not stop.is_set():
                    for variant, run in islice(waiting, _MOST_IN_FLIGHT - len(running)):
                        running[executor.submit(perform, variant, run)] = (variant.name, run)
                    if not running:
                        break
                    for future in sorted(wait(running, 0.2, FIRST_COMPLETED).done, key=Future.cancelled):
                        key = running.pop(future)
                        if outcome := future.result():
                            self.outcomes[key] = outcome
                    if on_progress:
                        on_progress(self)
            finally:
                for future in running:
                    future.cancel()


def _perform(variant: Variant, run: int, keep_plans: bool, stop: threading.Event | None) -> Outcome | None:
    """None for a run that was cut short, which would not be comparable."""
    parameters = replace(variant.parameters, seed=variant.parameters.later_seed(run), workers=1)
    if found := contradictions(variant.problem):
        return Outcome((), failure=f"{found[0].what} {found[0].remedy}")
    try:
        result = solve(variant.problem, stop=stop, **asdict(parameters))
    except (NoPlanError, InputError) as error:
        return None if stop and stop.is_set() else Outcome((), failure=str(error))
    if result.stopped:
        return None
    return Outcome(
        result.points,
        result.search_seconds,
        result.evaluations,
        result if keep_plans else None,
        standings=standings(result),
        fewest_changes=result.steadiest.changes,
        labour=tuple(plan.labour_cost for plan in result.plans),
        carbon_kg=tuple(plan.carbon_kg for plan in result.plans),
    )


def _executor(workers: int | None, scheduler: str | None) -> AbstractContextManager[Executor]:
    if scheduler is not None:
        return cluster_executor(scheduler)
    return ThreadPoolExecutor(Parameters(workers=workers).workers or len(available_cores()), "rhfsp-study")
