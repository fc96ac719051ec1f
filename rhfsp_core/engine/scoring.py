"""What a schedule costs, and how far it is from keeping the rules, exactly."""

import numpy as np

from rhfsp_core.engine.arrays import NONE, Array, Schedule, Score, Shop
from rhfsp_core.engine.jit import inlined, inner, kernel
from rhfsp_core.engine.ledger.booking import book_all
from rhfsp_core.engine.ledger.site_load import Load, book_schedule, site_terms
from rhfsp_core.engine.ledger.stretches import Pools
from rhfsp_core.engine.rules.batches import first_member, run_kw
from rhfsp_core.engine.rules.calendars import before_open_time, open_seconds
from rhfsp_core.engine.rules.changeovers import changeover_seconds, machine_ready
from rhfsp_core.engine.rules.prices import paid_nonstop, paid_until
from rhfsp_core.engine.rules.published_plan import is_changed
from rhfsp_core.engine.rules.switching_off import gap_draw
from rhfsp_core.engine.timing import job_ready, last_start

OVERDUE_WEIGHT = 1e5
"""Each second by which a wait that began before hour 0 is overrun, in seconds of lateness."""
OVERRUN_WEIGHT = 1e12
"""One second past the deadline outweighs any lateness."""
BREACH_WEIGHT = 1e21
"""A schedule with this much violation breaks a wait, a window, a pool or the limit, and is no plan."""

ScoreFields = tuple[float, int, float, int, int]


@inlined
def run_cost(shop: Shop, schedule: Schedule, operation: int, kw: float, start: int, end: int) -> float:
    """An operation's share of the energy bill at these times, such that each depends on its own times only.

    A machine's idle bill is `between_kw * (paid_until(last end) - paid_until(first start))`. Its two terms go to
    the last and the first operation, and every operation pays for the `kw` that it draws above that.
    """
    slot = schedule.slots[operation]
    machine, is_first, is_last = shop.machines[slot.machine], slot.previous == NONE, slot.next == NONE
    if machine.ever_closed and (is_first or is_last or end - start > slot.duration):
        at_start, at_end = paid_until(shop, slot.machine, start), paid_until(shop, slot.machine, end)
    else:
        at_start, at_end = paid_nonstop(shop, start), paid_nonstop(shop, end)
    return (kw + machine.between_kw * is_last) * at_end - (kw + machine.between_kw * is_first) * at_start


@inlined
def operation_cost(shop: Shop, schedule: Schedule, operation: int) -> float:
    slot = schedule.slots[operation]
    return run_cost(shop, schedule, operation, run_kw(shop, schedule, operation), slot.start, slot.end)


@inlined
def standing(shop: Shop, schedule: Schedule) -> tuple[float, int, int]:
    """The weighted lateness, the makespan and the plain lateness. An order is as late as its last lot."""
    weighted, makespan, lateness, counted = 0.0, shop.running_until, 0, 0
    for job in range(1, len(shop.job_first_operation)):
        last = shop.job_first_operation[job] - 1
        end, rules = schedule.slots[last].end, shop.step_rules[last]
        if shop.has_pools and rules.is_upkeep:
            break
        makespan, late = max(makespan, end), end - shop.operations[last].due
        if counted > 0 and not rules.continues_order:
            counted = 0
        if late > counted:
            lateness, weighted, counted = (
                lateness + late - counted,
                weighted + rules.lateness_weight * (late - counted),
                late,
            )
    return weighted, makespan, lateness


@inner
def wait_overruns(shop: Shop, schedule: Schedule) -> tuple[int, int]:
    """Seconds by which rules on starts are broken, and by which waits that began before hour 0 are overrun."""
    broken = overdue = 0
    for operation, slot in enumerate(schedule.slots):
        rules, ready = shop.step_rules[operation], job_ready(shop, schedule, operation)
        if not slot.joined:
            ready = max(ready, machine_ready(shop, schedule, slot.machine, slot.previous, operation))
        broken += max(0, ready - slot.start) + max(0, slot.start - last_start(shop, schedule, operation))
        overdue += max(0, slot.start - rules.wait_ends)
    return broken, overdue


@kernel
def score_schedule(shop: Shop, schedule: Schedule, load: Load, pools: Pools | None, checks_starts: bool) -> ScoreFields:
    """Without `checks_starts`, jobs and queues are trusted to be in order."""
    violation, makespan, lateness = standing(shop, schedule)
    violation += OVERRUN_WEIGHT * max(0, makespan - shop.latest_end)
    cost, changes = 0.0, 0
    for operation in range(len(schedule.slots)):
        cost += operation_cost(shop, schedule, operation)
    for machine, facts in enumerate(shop.machines):
        if facts.always_kw != 0:
            cost += facts.always_kw * paid_until(shop, machine, makespan)
        if facts.free_from > 0:
            cost += facts.running_kw * paid_until(shop, machine, facts.free_from)
    if shop.has_gap_costs or len(shop.intervals):
        cost += book_schedule(shop, schedule, load, makespan)
        site_cost, excess = site_terms(shop, load)
        cost, violation = cost + site_cost, violation + BREACH_WEIGHT * ((excess > 0) + excess)
    if pools is not None:
        book_all(shop, schedule, pools, 0.0)
        cost, violation = cost + pools.totals[0].wages, violation + BREACH_WEIGHT * pools.totals[0].shortage
    if checks_starts:
        broken, overdue = wait_overruns(shop, schedule)
        violation += BREACH_WEIGHT * broken + OVERDUE_WEIGHT * overdue
    for operation in range(len(schedule.slots) if shop.change_seconds >= 0 else 0):
        changes += is_changed(shop, operation, schedule.slots[operation].machine, schedule.slots[operation].start)
    return violation, makespan, cost + shop.change_cost * changes, changes, lateness


@kernel
def kilowatt_seconds(shop: Shop, schedule: Schedule, makespan: int) -> float:
    energy = 0.0
    for operation, slot in enumerate(schedule.slots):
        gap_start, gap_kw = gap_draw(shop, schedule, operation)
        energy += run_kw(shop, schedule, operation) * slot.duration
        energy += gap_kw * open_seconds(shop, slot.machine, gap_start, slot.start)
    for machine, facts in enumerate(shop.machines):
        queue, on, off = schedule.queues[machine], 0, 0
        if queue.first != NONE:
            on, off = schedule.slots[queue.first].start, schedule.slots[queue.last].end
        for start, end, kw in (
            (on, off, facts.between_kw),
            (0, makespan, facts.always_kw),
            (0, facts.free_from, facts.running_kw),
        ):
            energy += kw * open_seconds(shop, machine, start, end)
    return energy


@kernel
def changeover_starts(shop: Shop, schedule: Schedule, starts: Array) -> None:
    """Fill in when each operation's changeover begins, and leave the others. Pools must have been booked."""
    for operation, slot in enumerate(schedule.slots):
        first = first_member(schedule, operation)
        seconds = changeover_seconds(shop, slot.machine, schedule.slots[first].previous, first)
        if seconds > 0:
            last_hours = before_open_time(shop, slot.machine, slot.start, seconds)
            starts[operation] = schedule.slots[first].changeover_start if shop.has_pools else last_hours


def weighted_lateness(shop: Shop, ends: Array) -> float:
    """What `standing` would give if each operation ended then."""
    lasts = shop.job_first_operation[1:] - 1
    late = shop.step_rules["lateness_weight"][lasts] * np.maximum(0, ends[lasts] - shop.operations["due"][lasts])
    return float(np.maximum.reduceat(late, np.flatnonzero(~shop.step_rules["continues_order"][lasts])).sum())


def is_runnable(shop: Shop, score: Score) -> bool:
    """Whether it keeps the pins, the waits and the limit, and ends within the horizon. It may miss the deadline."""
    return score.violation < BREACH_WEIGHT and score.makespan <= shop.horizon
