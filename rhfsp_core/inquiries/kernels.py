"""Calls of the one timing and of the pools' ledger that Python can make. Each is compiled when it is first needed."""

from rhfsp_core.engine.arrays import FAR, NONE, Array, Schedule, Shop
from rhfsp_core.engine.jit import inner, kernel
from rhfsp_core.engine.ledger.booking import book_noted, commit_booking, discard_booking, note_run
from rhfsp_core.engine.ledger.staffing import gather_needs, run_clash
from rhfsp_core.engine.ledger.stretches import Pools, clear_pools
from rhfsp_core.engine.rules.batches import last_member, set_times
from rhfsp_core.engine.timing import NOTHING, WINDOW, Times, earliest, latest

UNBOUNDED = FAR // 2
"""The start and end of a run that nothing limits."""


@kernel
def earliest_times(
    shop: Shop,
    schedule: Schedule,
    pools: Pools | None,
    run: tuple[int, int],
    place: tuple[int, int, int],
    floor: int,
    heeds: int,
) -> Times:
    """`place` is the machine, the operation before the run, and the run's duration."""
    return earliest(shop, schedule, pools, run, place[0], place[1], place[2], floor, heeds)


@inner
def _latest(shop: Shop, schedule: Schedule, pools: Pools | None, first: int, ceiling: int, heeds: int) -> Times:
    return latest(shop, schedule, pools, (first, last_member(schedule, first) + 0), ceiling, heeds)


@kernel
def latest_times(shop: Shop, schedule: Schedule, pools: Pools | None, first: int, ceiling: int, heeds: int) -> Times:
    return _latest(shop, schedule, pools, first, ceiling, heeds)


@kernel
def push_to_latest(
    shop: Shop, schedule: Schedule, pools: Pools | None, runs: Array, limited_by: Array, heeds: int
) -> None:
    """Give every run its latest times when all the others have theirs. They begin as UNBOUNDED.

    Each row of `runs` holds a run's first operation, its ceiling, and a start and an end that it may have in any case.
    The latest runs come first. `limited_by` gets, by operation, the one whose ceiling or window limits it.
    """
    is_settled = False
    # A max_wait leads forwards again, so one pass is not enough.
    while not is_settled:
        is_settled = True
        for row in range(len(runs)):
            first = runs[row, 0]
            start, end, cause, other = _latest(shop, schedule, pools, first, runs[row, 1], heeds)
            if start < runs[row, 2]:
                start, end = runs[row, 2], runs[row, 3]
            if start < min(schedule.slots[first].start, UNBOUNDED // 2):
                set_times(schedule, first, start, end)
                origin = first if cause == NOTHING else other if cause == WINDOW else limited_by[other]
                member, last, is_settled = first, last_member(schedule, first), False
                while member != NONE:
                    limited_by[member] = origin
                    member = NONE if member == last else schedule.slots[member].next + 0


@kernel
def lacking_pool(shop: Shop, schedule: Schedule, pools: Pools, first: int, start: int, end: int) -> tuple[int, int]:
    """The pool that keeps a run from these times longest, or NONE, and the next start that is worth trying."""
    slot = schedule.slots[first]
    gather_needs(shop, schedule, pools, first, last_member(schedule, first), slot.machine)
    pool, next_start, _ = run_clash(shop, pools, slot.machine, start, end, slot.duration)
    return pool, next_start


@kernel
def empty_pools(shop: Shop, pools: Pools) -> None:
    clear_pools(shop, pools, 0.0)


@kernel
def note_runs(shop: Shop, schedule: Schedule, pools: Pools, operations: Array, keeps_changeovers: bool) -> None:
    for operation in operations:
        note_run(shop, schedule, pools, operation, keeps_changeovers)


@kernel
def book_runs(shop: Shop, schedule: Schedule, pools: Pools, commits: bool) -> None:
    book_noted(shop, schedule, pools)
    if commits:
        commit_booking(pools)


@kernel
def discard_runs(shop: Shop, schedule: Schedule, pools: Pools) -> None:
    discard_booking(shop, schedule, pools)
