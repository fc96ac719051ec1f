"""Runs set down on the engine's layout of a problem, so that its timing can be asked about each of them."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from rhfsp_core.analysis.assembly import Link
from rhfsp_core.engine.alone import alone
from rhfsp_core.engine.arrays import LAST_HOURS, NONE, Array, Index, Placement, Schedule, Shop, empty_schedule
from rhfsp_core.engine.layout.operations import placed_indices
from rhfsp_core.engine.layout.shop import build_shop
from rhfsp_core.engine.ledger.stretches import new_pools
from rhfsp_core.engine.left_shift import restore
from rhfsp_core.engine.timing import ARC, CLOSED, MAX_WAIT, POOLS, QUEUE, WINDOW
from rhfsp_core.inquiries import kernels
from rhfsp_core.model.calendar import Span
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.limits import HORIZON_DAYS
from rhfsp_core.model.plan import NO_CHANGEOVER, Plan, Timing
from rhfsp_core.model.problem import Job, Machine, Problem, Step, TariffRow, Tool
from rhfsp_core.model.status import operation_status, running_ends
from rhfsp_core.rules.lowering import lower
from rhfsp_core.rules.lowering.primitives import Primitives

Members = Sequence[int]
"""The operations of one run, in their order in the queue."""


class Answer(NamedTuple):
    """`cause` is one of those in `engine/timing.py`, which also says what `other` is for each."""

    start: int
    end: int
    cause: int
    other: int | None

    @property
    def span(self) -> Span:
        return self.start, self.end


class Booked(NamedTuple):
    is_short: bool
    more_wages: float


class Slip(NamedTuple):
    latest_start: int
    operation: int
    """The one that any later start would push too far."""


class Timetable:
    """Operations are numbered as in `Problem.operations`, with the tasks of upkeep after them.

    A running step is part of its machine, so it can be neither set down nor asked about. Calendars and pools are known
    as far as `until`, and leave nothing to wait for after that. The site's limit is left aside.
    """

    def __init__(self, problem: Problem, until: int) -> None:
        self.problem = problem
        self.shop = build_shop(replace(problem, site=(), forecast=(), demand=(), change_cost=0.0), until)
        self._schedule, self._pools = empty_schedule(self.shop), new_pools(self.shop)
        # A page's script can still be running when the next click starts it again.
        self._lock = threading.Lock()
        self._placed = np.array(placed_indices(problem), np.int64)
        self._number = np.full(len(problem.operations) + len(problem.upkeep), NONE, np.int64)
        self._number[self._placed] = np.arange(len(self._placed))

    @cached_property
    def primitives(self) -> Primitives:
        """They say which rule stands behind each window and pool."""
        return lower(self.problem, self.shop.horizon)

    def load(self, plan: Plan) -> None:
        """Set the whole plan down, and book it."""
        timing, tasks = plan.timing, len(self.problem.upkeep)
        machine = np.append(plan.machine, len(self.problem.machines) + np.arange(tasks))[self._placed]
        start = np.append(timing.start, timing.upkeep_start)[self._placed].astype(np.int64)
        placement = Placement(machine.astype(Index), start)
        restore(self.shop, self._schedule, placement, np.argsort(start, kind="stable").astype(Index))
        if timing.changeover_start is not None:
            stated = np.append(timing.changeover_start, np.full(tasks, NO_CHANGEOVER))[self._placed]
            self._schedule.slots["changeover_start"] = np.where(stated == NO_CHANGEOVER, LAST_HOURS, stated)
        if self._pools is not None:
            kernels.empty_pools(self.shop, self._pools)
            kernels.note_runs(*self._arrays, np.arange(len(self._placed), dtype=np.int64), True)
            kernels.book_runs(*self._arrays, True)

    def modes(self, operation: int) -> dict[int, int]:
        """Its seconds, by each machine that may run it. A task of upkeep has a machine of its own."""
        facts = self.shop.operations[self._number[operation]]
        return dict(self.shop.modes[facts["first_mode"] : facts["end_mode"]].tolist())

    def predecessors(self, operation: int) -> list[int]:
        rules = self.shop.step_rules[self._number[operation]]
        return self._placed[self.shop.arcs["other"][rules["first_arc"] : rules["first_arc_out"]]].tolist()

    def ends_alone(self) -> dict[int, int]:
        """By operation: its earliest end if its order and that order's parts had the plant to themselves."""
        return dict(zip(self._placed.tolist(), alone(self.shop).ends.tolist(), strict=True))

    def put(self, run: Members, machine: int, earlier: int | None = None, later: int | None = None) -> None:
        """Suppose the run to be on a machine, between two operations. Those two are not told of it."""
        slots, numbers = self._schedule.slots, self._number[list(run)]
        before, behind = (NONE if each is None else self._number[each] for each in (earlier, later))
        slots["machine"][numbers], slots["duration"][numbers] = machine, max(self.modes(each)[machine] for each in run)
        slots["previous"][numbers], slots["next"][numbers] = [before, *numbers[:-1]], [*numbers[1:], behind]
        slots["joined"][numbers] = numbers != numbers[0]

    def set_times(self, run: Members, span: Span) -> None:
        slots, numbers = self._schedule.slots, self._number[list(run)]
        slots["start"][numbers], slots["end"][numbers] = span

    def changeover_start(self, run: Members) -> int | None:
        """Where the pools have booked the changeover before it."""
        start = int(self._pools.bookings["changeover_start"][0, self._first(run)]) if self._pools is not None else -1
        return None if start < 0 else start

    def earliest(self, run: Members, heeds: int, floor: int = 0) -> Answer:
        """The run may also be one member of a batch. To heed pools, it must not be booked."""
        ends = self._first(run), int(self._number[run[-1]])
        slot = self._schedule.slots[ends[0]]
        place = int(slot["machine"]), int(slot["previous"]), int(slot["duration"])
        return self._answer(*kernels.earliest_times(*self._arrays, ends, place, int(floor), heeds))

    def latest(self, run: Members, heeds: int, ceiling: int = kernels.UNBOUNDED) -> Answer:
        """The start is negative where there is no room."""
        return self._answer(*kernels.latest_times(*self._arrays, self._first(run), int(ceiling), heeds))

    def fit(self, machine: int, floor: int, seconds: int) -> Span:
        """The first times that a machine's calendar has for so much work."""
        return kernels.earliest_times(*self._arrays, (0, 0), (machine, NONE, seconds), int(floor), CLOSED)[:2]

    def lacking(self, run: Members, span: Span) -> tuple[int, int] | None:
        """The pool that keeps a run from these times, and the next start worth trying. The run must not be booked."""
        if self._pools is None:
            return None
        pool, next_start = kernels.lacking_pool(*self._arrays, self._first(run), *span)
        return None if pool == NONE else (pool, next_start)

    def book_for_good(self, run: Members) -> None:
        """Book a run without its changeover, which depends on what will come before it."""
        if self._pools is not None:
            self.lift(run)
            shop = self.shop._replace(changeovers=self.shop.changeovers[:0])
            kernels.book_runs(shop, self._schedule, self._pools, True)

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Whatever is put, timed, lifted and booked within it is taken back at its end."""
        with self._lock:
            slots = self._schedule.slots.copy()
            try:
                yield
            finally:
                if self._pools is not None:
                    kernels.discard_runs(*self._arrays)
                self._schedule.slots[:] = slots

    def lift(self, run: Members) -> None:
        """Take the run's booking off."""
        if self._pools is not None:
            kernels.note_runs(*self._arrays, self._number[list(run)], False)

    def book_lifted(self) -> Booked:
        """Book what a trial has lifted, at its present times. This must be the trial's last change."""
        if self._pools is None:
            return Booked(False, 0.0)
        kernels.book_runs(*self._arrays, False)
        totals = self._pools.totals[0]
        return Booked(bool(totals["shortage"] > totals["kept_shortage"]), float(totals["wages"] - totals["kept_wages"]))

    def slips(
        self, links: Sequence[Link], last_ends: Mapping[int, int], last_starts: Mapping[int, int] | None = None
    ) -> dict[int, Slip]:
        """By operation of the loaded plan: how late it may start, pushing all that follows, before a limit is passed.

        Pools are left aside, but the second step of each link follows the first. Windows count only together with
        `last_starts`. An operation that can pass no limit is absent.
        """
        with self._lock:
            planned = self._schedule.slots.copy()
        shop, heeds = self._with_arcs_out(links), ARC | QUEUE | MAX_WAIT
        if last_starts is not None:
            rules = shop.step_rules.copy()
            rules["latest_start"] = self._lowered(np.minimum(rules["latest_start"], rules["wait_ends"]), last_starts)
            shop, heeds = shop._replace(step_rules=rules), heeds | WINDOW
        ceilings = self._lowered(np.full(len(planned), kernels.UNBOUNDED, np.int64), last_ends)
        # The member with the lowest ceiling speaks for its batch, which is known by its machine and start.
        order = np.lexsort((ceilings, planned["machine"], -planned["start"]))
        firsts = np.flatnonzero(~planned["joined"])
        firsts = firsts[np.lexsort((planned["machine"][firsts], -planned["start"][firsts]))]
        is_new = np.diff(planned["start"][order], prepend=-1) != 0
        speakers = order[is_new | (np.diff(planned["machine"][order].astype(int), prepend=-1) != 0)]
        runs = np.column_stack([firsts, ceilings[speakers], planned["start"][firsts], planned["end"][firsts]])

        pushed, limited_by = Schedule(planned.copy(), self._schedule.queues), np.zeros(len(planned), np.int64)
        pushed.slots["start"] = pushed.slots["end"] = kernels.UNBOUNDED
        kernels.push_to_latest(shop, pushed, None, runs, limited_by, heeds)
        named = self._placed.copy()
        if last_starts is None:
            named[firsts] = self._placed[speakers]
        found = np.flatnonzero(pushed.slots["start"] < kernels.UNBOUNDED)
        slips = map(Slip, pushed.slots["start"][found].tolist(), named[limited_by[found]].tolist())
        return dict(zip(self._placed[found].tolist(), slips, strict=True))

    def _with_arcs_out(self, links: Sequence[Link]) -> Shop:
        """A shop for `latest` alone, which reads only the arcs that lead out of an operation."""
        pairs = self._number[np.array(links, np.int64).reshape(-1, 2)]
        pairs, rules = pairs[(pairs != NONE).all(axis=1)], self.shop.step_rules.copy()
        if not len(pairs):
            return self.shop
        added = np.zeros(len(pairs), self.shop.arcs.dtype)
        added["other"], added["lots"] = pairs[:, 1], 1
        order = np.argsort(pairs[:, 0], kind="stable")
        arcs = np.insert(self.shop.arcs, rules["end_arc"][pairs[order, 0]], added[order])
        counts = np.bincount(pairs[:, 0], minlength=len(rules))
        for field in ("first_arc", "first_arc_out"):
            rules[field] += np.cumsum(counts) - counts
        rules["end_arc"] += np.cumsum(counts)
        return self.shop._replace(arcs=arcs, step_rules=rules, has_arcs=True)

    def _lowered(self, values: Array, limits: Mapping[int, int]) -> Array:
        numbers, moments = self._number[list(limits)], np.array(list(limits.values()), np.int64)
        np.minimum.at(values, numbers[numbers != NONE], moments[numbers != NONE])
        return values

    @property
    def _arrays(self) -> tuple[Shop, Schedule, Any]:
        """The pools are None in a shop without them, which only some kernels take."""
        return self.shop, self._schedule, self._pools

    def _first(self, run: Members) -> int:
        return int(self._number[run[0]])

    def _answer(self, start: int, end: int, cause: int, other: int) -> Answer:
        named = None if other == NONE else other if cause & POOLS else int(self._placed[other])
        return Answer(start, end, cause, named)


def ends_by_due_dates(problem: Problem) -> dict[int, int]:
    """By operation: its earliest end in an empty plant, as far as that matters for the due dates."""
    until = min(max((job.due or 0 for job in problem.jobs), default=0), HORIZON_DAYS * DAY)
    ends, rows = running_ends(problem), enumerate(operation_status(problem))
    running = {i: ends[problem.machine_index[row.machine or ""]] for i, row in rows if row and row.status == "running"}
    return running | Timetable(problem, max(0, until) + 14 * DAY).ends_alone()


def warm_up_inquiries(has_pools: bool) -> None:
    """Compile, or load from the cache, every kernel that a timetable calls in a shop with pools, or without."""
    jobs, machines = (
        (Job("job", (Step(1, "stage", 1, needs=(("tool", 1),) * has_pools),)),),
        (Machine("machine", "stage", 1, 1),),
    )
    timetable = Timetable(Problem(jobs, machines, (TariffRow(0, DAY, 1),), tooling=(Tool("tool", 1),)), DAY)
    zero = np.zeros(1, np.int32)
    timetable.load(Plan(zero, Timing(zero, zero), Timing(zero, zero), 0.0, 0.0, 0.0))
    with timetable.trial():
        timetable.lacking([0], timetable.earliest([0], CLOSED).span)
    timetable.slips((), {0: DAY})
    timetable.latest([0], CLOSED)
