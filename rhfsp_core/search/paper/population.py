"""What the searches over random keys share: scoring a population in parallel, and keeping its best."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from rhfsp_core.engine.arrays import Array, Score, Shop, job_count
from rhfsp_core.engine.decoding.job_orders import scan_orders
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.search.archive import Archive
from rhfsp_core.search.budget import Budget
from rhfsp_core.search.workers import WorkerPool
from rhfsp_core.search.workspace import Workspace

_PORTIONS_PER_WORKER = 25
_FEWEST_OPERATIONS_PER_PORTION = 5000
"""To decode. With fewer, calling the kernel takes a share of the time that shows."""


def order_of(keys: Array) -> Array:
    """Jobs run in the order of their rising keys."""
    return np.argsort(keys, axis=-1, kind="stable")


def dominates(scores: Array, others: Array) -> Array:
    """Row by row, for rows of (violation, makespan, cost)."""
    is_better = (scores[:, 1:] <= others[:, 1:]).all(axis=1) & (scores[:, 1:] < others[:, 1:]).any(axis=1)
    return np.where(scores[:, 0] == others[:, 0], is_better, scores[:, 0] < others[:, 0])


class KeySearch:
    """All random choices are made on the calling thread, so the number of workers never changes a result."""

    def __init__(self, shop: Shop, parameters: Parameters, budget: Budget, pool: WorkerPool) -> None:
        self.parameters, self.budget = parameters, budget
        self.shape = (parameters.population, job_count(shop))
        self.generator = np.random.default_rng(parameters.seed)
        self.archive: Archive[Array] = Archive(allowance=shop.lateness_allowance)
        self._pool = pool
        self._workspaces = [Workspace(shop) for _ in range(min(pool.workers, parameters.population))]

    @property
    def is_interrupted(self) -> bool:
        return self._pool.must_halt(self.budget)

    def next_iteration(self) -> bool:
        """Count an iteration, if there is budget left for one."""
        if not (self.archive.members and self._pool.may_continue(self.budget)):
            return False
        self.budget.iterations_done += 1
        return True

    def score(self, keys: Array, scans: Array | None = None) -> Array:
        """Score and archive each row of keys. The winner of a row's scan is written back into its keys."""
        orders, scores = order_of(keys), np.full((len(keys), len(Score._fields)), np.inf)
        row_scans = np.zeros((len(keys), 2), np.int64) if scans is None else scans
        portion = self._rows_per_call(len(keys), scans is not None)
        portions = iter([slice(first, first + portion) for first in range(0, len(keys), portion)])
        tasks = [partial(self._scan, workspace, portions, orders, row_scans, scores) for workspace in self._workspaces]
        self.budget.evaluations_done += sum(self._pool.run(tasks, self.budget))
        if scans is not None:
            # Keys clipped to 0 or 1 tie; a slight slope keeps the order they are given.
            rising = np.sort(keys, axis=1) + 1e-13 * np.arange(keys.shape[1])
            np.put_along_axis(keys, orders, rising, axis=1)
        for row in np.flatnonzero(scores[:, 2] < np.inf).tolist():
            self.archive.add(Score.from_row(scores[row].tolist()), keys[row].copy())
        self.archive.drop_crowded(self.parameters.archive_size, self.generator)
        return scores[:, :3]

    def _rows_per_call(self, rows: int, has_scans: bool) -> int:
        """Scans take unequal times, so each worker takes the next small portion when it falls free."""
        share = math.ceil(rows / len(self._workspaces))
        fewest = _FEWEST_OPERATIONS_PER_PORTION // (self.shape[1] * len(self._workspaces[0].shop.operations))
        return max(math.ceil(share / _PORTIONS_PER_WORKER), min(share, fewest)) if has_scans else share

    def _scan(self, workspace: Workspace, portions: Iterator[slice], orders: Array, scans: Array, scores: Array) -> int:
        arrays, shift, halt = workspace.decoder_arrays, self.parameters.right_shift, self._pool.halt
        return sum(scan_orders(*arrays, orders[rows], scans[rows], scores[rows], shift, halt) for rows in portions)
