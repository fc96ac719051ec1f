"""Arcs, windows and pools: all that the engine knows of the rules about when a step may start."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal, NamedTuple

from rhfsp_core.model.pools import Supply
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.status import operation_status, running_ends

WindowCause = Literal["release", "route", "after", "pin", "upkeep"]
PoolKind = Literal["crew", "tool", "material", "machine"]


class Arc(NamedTuple):
    """`later` starts at least `lag` seconds after `earlier` ends, or after each of its `lots` is handed on."""

    earlier: int
    later: int
    lag: int = 0
    lots: int = 1


class Opening(NamedTuple):
    """The first start that an operation's window allows."""

    moment: int
    cause: WindowCause
    other: int | None = None
    """The running operation that it waits for, if any."""


class Pool(NamedTuple):
    """People are free while their step is paused, and the other kinds are not."""

    name: str
    kind: PoolKind
    supply: list[Supply]


@dataclass
class Need:
    """How much of a pool is held in each part of a run."""

    run: float = 0.0
    load: float = 0.0
    """Besides `run`, for the first hours."""
    changeover: float = 0.0
    after: float = 0.0
    """From the run's end for good. What is made counts as negative."""


Needs = defaultdict[int, Need]
"""By index of the pool."""


class Primitives:
    """Operations are numbered as in `Problem.operations`, and the tasks of upkeep follow them.

    A running operation cannot move, so an arc from it becomes a window, and an arc to it is dropped.
    """

    def __init__(self, problem: Problem, until: int) -> None:
        self.until = until
        self.status = operation_status(problem)
        ends = running_ends(problem)
        self.running = {
            operation: problem.machine_index[row.machine]
            for operation, row in enumerate(self.status)
            if row and row.status == "running" and row.machine
        }
        """The machine of each running operation."""
        self.running_ends = {operation: ends[machine] for operation, machine in self.running.items()}
        self.arcs: list[Arc] = []
        self.max_waits: list[Arc] = []
        """Backward arcs: `later` starts at most `lag` seconds after `earlier` ends."""
        self.openings: dict[int, Opening] = {}
        self.latest_starts: dict[int, int] = {}
        self.overdue_from: dict[int, int] = {}
        """Latest starts that may be missed, since they count from a step that is done."""
        self.pools: list[Pool] = []
        self.pool_index: dict[tuple[PoolKind, str], int] = {}
        self.operation_needs: defaultdict[int, Needs] = defaultdict(lambda: defaultdict(Need))
        self.machine_needs: defaultdict[int, Needs] = defaultdict(lambda: defaultdict(Need))

    def add_arc(self, arc: Arc, cause: WindowCause) -> None:
        if arc.earlier in self.running:
            self.start_from(arc.later, Opening(self.running_ends[arc.earlier] + arc.lag, cause, arc.earlier))
        elif arc.later not in self.running:
            self.arcs.append(arc)

    def add_max_wait(self, arc: Arc) -> None:
        if arc.earlier in self.running:
            self.start_by(arc.later, self.running_ends[arc.earlier] + arc.lag)
        else:
            self.max_waits.append(arc)

    def start_from(self, operation: int, opening: Opening) -> None:
        known = self.openings.get(operation)
        if opening.moment > (known.moment if known else 0) and operation not in self.running:
            self.openings[operation] = opening

    def start_by(self, operation: int, moment: int) -> None:
        self.latest_starts[operation] = min(moment, self.latest_starts.get(operation, moment))

    def add_pool(self, pool: Pool) -> int:
        self.pool_index[pool.kind, pool.name] = len(self.pools)
        self.pools.append(pool)
        return len(self.pools) - 1

    def crew_or_tool(self, name: str) -> int:
        return self.pool_index[("crew", name) if ("crew", name) in self.pool_index else ("tool", name)]
