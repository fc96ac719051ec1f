"""Compile, or load from the cache, every kernel before a search's clock starts."""

import subprocess
import sys
import threading
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path

import numpy as np

from rhfsp_core.engine.arrays import FAR, NONE, Index, Placement
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.engine.cost_annealing.annealer import Annealer, anneal
from rhfsp_core.engine.cost_annealing.moves import new_mover
from rhfsp_core.engine.cost_annealing.site_terms import new_site_terms
from rhfsp_core.engine.jit import writable_cache
from rhfsp_core.engine.layout.shop import build_shop
from rhfsp_core.engine.order_annealing import annealer
from rhfsp_core.engine.order_annealing.flow_shop import as_flow_shop
from rhfsp_core.engine.randomness import random_state
from rhfsp_core.engine.tabu.search import tabu_search
from rhfsp_core.engine.tabu.state import new_tabu
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.problem import Job, Machine, Problem, Step, TariffRow
from rhfsp_core.search.archive import Archive
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.plans import PlanMaker
from rhfsp_core.search.refined import prioritise, shorten
from rhfsp_core.search.refined.searcher import Allowance, Searcher
from rhfsp_core.search.run import SearchRun
from rhfsp_core.search.workers import available_cores
from rhfsp_core.search.workspace import Workspace

_PROBLEM = Problem((Job("job", (Step(1, "stage", 1),)),), (Machine("machine", "stage", 1, 1),), (TariffRow(0, DAY, 1),))
_lock = threading.Lock()
kernels_ready = threading.Event()


def warm_up() -> None:
    with _lock:
        if not kernels_ready.is_set():
            with _second_compiler():
                _use_job_order_kernels()
            _use_operation_kernels()
            kernels_ready.set()


def is_compiling() -> bool:
    """Whether the kernels are neither loaded nor in the cache."""
    cache = writable_cache()
    return not kernels_ready.is_set() and not (cache and any(Path(cache).rglob("annealer.anneal_orders-*")))


def _second_compiler() -> AbstractContextManager[object]:
    """numba compiles on one core, so on a first start another process fills half of the cache."""
    if writable_cache() and is_compiling() and len(available_cores()) > 1:
        with suppress(OSError):
            command = [sys.executable, "-m", __name__]
            return subprocess.Popen(
                command, cwd=Path(__file__).parents[2], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
    return nullcontext()


def _new_searcher() -> Searcher:
    searcher = Searcher(build_shop(_PROBLEM, DAY), Archive(), np.random.SeedSequence(0), True, np.zeros(1, np.bool_))
    searcher.batch = 20
    searcher.workspace.load(Placement(np.zeros(1, Index), np.zeros(1, np.int64)))
    searcher.keep()
    return searcher


def _use_job_order_kernels() -> None:
    shop = prepare_shop(_PROBLEM)
    run = SearchRun(shop, Bounds(_PROBLEM, shop), Parameters("imoalo", iterations=1, population=2, workers=1))
    run.run((), threading.Event(), lambda: None)
    workspace = (searcher := _new_searcher()).workspace
    workspace.decode_by_priority(np.zeros(1))
    workspace.decode_by_priority(np.zeros(1), workspace.placement())
    prioritise.for_lateness(searcher, Allowance(searcher, None, 1), 0)
    workspace.right_shift()
    workspace.undo_needless_delays()
    PlanMaker(_PROBLEM, shop).plan(workspace.placement())


def _use_operation_kernels() -> None:
    """These share as little as they can with the other half, since each process compiles what it needs itself."""
    shop, state = build_shop(_PROBLEM, DAY), random_state(np.random.default_rng(0))
    workspace = Workspace(shop)
    workspace.schedule.slots[0] = (0, HOUR, 0.0, HOUR, NONE, NONE, 0, False, 0)
    terms = new_site_terms(shop, workspace.site_load, workspace.pools, 0)
    arrays = Annealer(new_mover(shop, state, 0.0, 0.0, 1), terms, workspace.placement())
    anneal(shop, workspace.schedule, arrays, DAY, 1.0, 1.0, 1, 0.0)
    tabu_search(shop, workspace.schedule, new_tabu(shop, np.full(1, FAR), state), 0, 0)
    flow_shop = as_flow_shop(shop, DAY, np.ones(1))
    search = annealer.new_order_annealer(flow_shop, np.random.default_rng(0), state)
    annealer.anneal_orders(flow_shop, search, shorten.ORDER_TUNING, 1.0, 1)
    annealer.best_queues(flow_shop, search)


if __name__ == "__main__":
    _use_operation_kernels()
