"""Compile, or load from the cache, every kernel before a search's clock starts."""

import subprocess
import sys
import threading
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from rhfsp_core.engine.arrays import FAR, Index, Placement, Shop
from rhfsp_core.engine.bounds import Bounds
from rhfsp_core.engine.cost_annealing.annealer import Annealer, anneal
from rhfsp_core.engine.cost_annealing.moves import new_mover
from rhfsp_core.engine.cost_annealing.site_terms import new_site_terms
from rhfsp_core.engine.decoding.priorities import Aim, anneal_priorities, new_priorities
from rhfsp_core.engine.jit import writable_cache
from rhfsp_core.engine.layout.shop import build_shop
from rhfsp_core.engine.order_annealing import annealer
from rhfsp_core.engine.order_annealing.flow_shop import as_flow_shop
from rhfsp_core.engine.randomness import random_state
from rhfsp_core.engine.scoring import changeover_starts, kilowatt_seconds
from rhfsp_core.engine.tabu.search import tabu_search
from rhfsp_core.engine.tabu.state import new_tabu
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.problem import Job, Machine, Problem, Step, TariffRow, Tool
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.plans import placed_operations
from rhfsp_core.search.refined import shorten
from rhfsp_core.search.run import SearchRun
from rhfsp_core.search.workers import available_cores
from rhfsp_core.search.workspace import Workspace

_PLAIN = Problem((Job("job", (Step(1, "stage", 1),)),), (Machine("machine", "stage", 1, 1),), (TariffRow(0, DAY, 1),))
_WITH_POOLS = replace(_PLAIN, machines=(replace(_PLAIN.machines[0], needs=(("tool", 1),)),), tooling=(Tool("tool", 1),))
_LAST_COMPILED = {False: "annealer.anneal_orders-*", True: "left_shift.left_shift_in_pools-*"}
_lock = threading.Lock()
_ready: set[bool] = set()
"""Which of the two sets of kernels are loaded: True stands for that with pools."""


def warm_up(with_pools: bool = False) -> None:
    """Get the kernels ready. Shops with pools have a set of their own."""
    if with_pools in _ready:
        return
    with _lock:
        if with_pools not in _ready:
            example = _WITH_POOLS if with_pools else _PLAIN
            with _second_compiler(with_pools):
                _use_job_order_kernels(example)
            _use_operation_kernels(example)
            _ready.add(with_pools)


def is_ready(with_pools: bool) -> bool:
    return with_pools in _ready


def is_compiling(with_pools: bool = False) -> bool:
    """Whether the kernels are neither loaded nor in the cache."""
    cache = writable_cache()
    return not is_ready(with_pools) and not (cache and any(Path(cache).rglob(_LAST_COMPILED[with_pools])))


def has_pools(problem: Problem) -> bool:
    """Whether its shop will have pools."""
    is_stocked = any(step.uses for job in problem.jobs for step in job.steps)
    if not (problem.crews or problem.tooling or is_stocked):
        return bool(problem.upkeep)
    steps = [operation.step for operation in placed_operations(problem)]
    owners: list[Machine | Step] = [*problem.machines, *steps]
    has_needs = any(owner.needs or owner.load_needs or owner.changeover_needs for owner in owners)
    return has_needs or bool(problem.upkeep) or any(step.uses for step in steps)


def _second_compiler(with_pools: bool) -> AbstractContextManager[object]:
    """numba compiles on one core, so on a first start another process fills half of the cache."""
    if writable_cache() and is_compiling(with_pools) and len(available_cores()) > 1:
        with suppress(OSError):
            command = [sys.executable, "-m", __name__, *["pools"] * with_pools]
            return subprocess.Popen(
                command, cwd=Path(__file__).parents[2], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
    return nullcontext()


def _loaded_workspace(example: Problem) -> Workspace:
    workspace = Workspace(build_shop(example, DAY))
    workspace.load(Placement(np.zeros(1, Index), np.zeros(1, np.int64)))
    return workspace


def _use_job_order_kernels(example: Problem) -> None:
    shop = prepare_shop(example)
    run = SearchRun(shop, Bounds(example, shop), Parameters("imoalo", iterations=1, population=2, workers=1))
    run.run((), threading.Event(), lambda: None)
    workspace = Workspace(shop)
    workspace.decode_by_priority(np.zeros(1))
    workspace.decode_by_priority(np.zeros(1), workspace.placement())
    workspace.right_shift()
    workspace.score()
    priorities = new_priorities(np.zeros(1), workspace.placement(), random_state(np.random.default_rng(0)))
    anneal_priorities(*workspace.decoder_arrays, priorities, Aim(1.0, 1.0, 1.0, 0.0), 1.0, np.zeros(1, np.bool_), 1)
    changeover_starts(shop, workspace.schedule, np.zeros(1, np.int64))
    kilowatt_seconds(shop, workspace.schedule, DAY)
    if not shop.has_pools:
        workspace.left_shift()


def _use_flow_shop_kernels(shop: Shop) -> None:
    state = random_state(np.random.default_rng(0))
    flow_shop = as_flow_shop(shop, DAY, np.ones(1))
    search = annealer.new_order_annealer(flow_shop, np.random.default_rng(0), state)
    annealer.anneal_orders(flow_shop, search, shorten.ORDER_TUNING, 1.0, 1)
    annealer.best_queues(flow_shop, search)


def _use_operation_kernels(example: Problem) -> None:
    """These share as little as they can with the other half, since each process compiles what it needs itself."""
    workspace, state = _loaded_workspace(example), random_state(np.random.default_rng(0))
    shop = workspace.shop
    terms = new_site_terms(shop, workspace.site_load, workspace.pools, 0)
    arrays = Annealer(new_mover(shop, state, 0.0, 0.0, 1), terms, workspace.placement())
    anneal(shop, workspace.schedule, arrays, DAY, 1.0, 1.0, 1, 0.0)
    tabu_search(shop, workspace.schedule, new_tabu(shop, np.full(1, FAR), state), 0, 0)
    if shop.has_pools:
        workspace.left_shift()
    else:
        _use_flow_shop_kernels(shop)


if __name__ == "__main__":
    _use_operation_kernels(_WITH_POOLS if "pools" in sys.argv else _PLAIN)
