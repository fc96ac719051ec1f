"""The one timing: when a run may start at the earliest and at the latest, and what holds it there.

This is the only code that reads arcs and windows, and that fits runs into pools. A run is given by the first and the
last of its operations, which are the same unless it is a batch.

A shop whose only arcs are its jobs' routes takes a fast path through `job_ready`, `job_limit`, `successor` and
`predecessor`, which reads the job's own arc from the operation. Tests hold it equal to the table of arcs.
"""

from rhfsp_core.engine.arrays import FAR, NONE, Array, Schedule, Shop
from rhfsp_core.engine.jit import inlined, inner
from rhfsp_core.engine.ledger.staffing import gather_needs, run_clash, staffed_changeover
from rhfsp_core.engine.ledger.stretches import Pools
from rhfsp_core.engine.rules.calendars import after_open_time, earliest_fit, latest_fit, ready_to_end_from
from rhfsp_core.engine.rules.changeovers import changeover_seconds, free_after, machine_limit
from rhfsp_core.engine.rules.transfer_lots import limit_by_lots, ready_by_lots

# What holds a run, as the cause that `earliest` and `latest` return. Added up, they say which rules to heed.
NOTHING = 0
WINDOW = 1
"""`other` is the member whose window it is."""
ARC = 2
"""`other` is the operation at the arc's far end."""
MACHINE = 4
"""`other` is the neighbour in the queue, or NONE for a step that is running."""
CHANGEOVER = 8
"""`other` is as for MACHINE."""
CLOSED = 16
MAX_WAIT = 32
"""`other` is the operation at the wait's far end."""
POOL = 64
"""`other` is the pool."""
CHANGEOVER_POOL = 128
"""`other` is the pool that the changeover waits for."""
JOB = WINDOW | ARC
QUEUE = MACHINE | CHANGEOVER
POOLS = POOL | CHANGEOVER_POOL
UNSHARED = JOB | QUEUE | CLOSED | MAX_WAIT
EVERYTHING = UNSHARED | POOLS

Times = tuple[int, int, int, int]
"""Start, end, cause and other."""


@inlined
def predecessor_count(shop: Shop, operation: int) -> int:
    if shop.has_arcs:
        return shop.step_rules[operation].first_arc_out - shop.step_rules[operation].first_arc
    return int(shop.operations[operation].job_previous != NONE)


@inlined
def successor_count(shop: Shop, operation: int) -> int:
    if shop.has_arcs:
        return shop.step_rules[operation].end_arc - shop.step_rules[operation].first_arc_out
    return int(shop.operations[operation].job_next != NONE)


@inlined
def predecessor(shop: Shop, operation: int, number: int) -> int:
    if shop.has_arcs:
        return shop.arcs[shop.step_rules[operation].first_arc + number].other
    return shop.operations[operation].job_previous


@inlined
def successor(shop: Shop, operation: int, number: int) -> int:
    if shop.has_arcs:
        return shop.arcs[shop.step_rules[operation].first_arc_out + number].other
    return shop.operations[operation].job_next


@inlined
def successor_ready(shop: Shop, schedule: Schedule, operation: int, number: int) -> int:
    """From when that successor may start, as far as this operation is concerned."""
    slot = schedule.slots[operation]
    if not shop.has_arcs:
        return slot.end + shop.operations[shop.operations[operation].job_next].min_wait
    arc = shop.arcs[shop.step_rules[operation].first_arc_out + number]
    if arc.lots == 1:
        return slot.end + arc.lag
    taker = schedule.slots[arc.other]
    return ready_by_lots(
        shop, slot.machine, slot.start, slot.duration, arc.lots, arc.lag, taker.machine, taker.duration
    )


@inlined
def predecessor_limit(shop: Shop, schedule: Schedule, operation: int, number: int) -> int:
    """By when that predecessor must end for this operation to start on time."""
    slot = schedule.slots[operation]
    if not shop.has_arcs:
        return slot.start - shop.operations[operation].min_wait
    arc = shop.arcs[shop.step_rules[operation].first_arc + number]
    if arc.lots == 1:
        return slot.start - arc.lag
    giver = schedule.slots[arc.other]
    return limit_by_lots(
        shop, giver.machine, giver.duration, arc.lots, arc.lag, slot.machine, slot.start, slot.duration
    )


@inner
def _ready_by_arcs(shop: Shop, slots: Array, operation: int, machine: int, duration: int) -> tuple[int, int]:
    ready, other, rules = -FAR, NONE + 0, shop.step_rules[operation]
    for arc in shop.arcs[rules.first_arc : rules.first_arc_out]:
        giver = slots[arc.other]
        time = giver.end + arc.lag
        if arc.lots > 1:
            time = ready_by_lots(shop, giver.machine, giver.start, giver.duration, arc.lots, arc.lag, machine, duration)
        if time > ready:
            ready, other = time, arc.other + 0
    return ready, other


@inner
def _limit_by_arcs(
    shop: Shop, slots: Array, times: Array, operation: int, machine: int, duration: int
) -> tuple[int, int]:
    limit, other, rules = 2 * FAR, NONE + 0, shop.step_rules[operation]
    for arc in shop.arcs[rules.first_arc_out : rules.end_arc]:
        taker, start = slots[arc.other], times[arc.other].start
        time = start - arc.lag
        if arc.lots > 1:
            time = limit_by_lots(shop, machine, duration, arc.lots, arc.lag, taker.machine, start, taker.duration)
        if time < limit:
            limit, other = time, arc.other + 0
    return limit, other


@inlined
def arc_hold(shop: Shop, schedule: Schedule, operation: int, machine: int, duration: int) -> tuple[int, int]:
    """Until when its predecessors hold an operation in this mode, and which of them longest. That may be NONE.

    With a machine of NONE, it is the least for any mode.
    """
    if shop.has_arcs:
        return _ready_by_arcs(shop, schedule.slots, operation, machine, duration)
    facts = shop.operations[operation]
    if facts.job_previous == NONE:
        return -FAR, NONE + 0
    return schedule.slots[facts.job_previous].end + facts.min_wait, facts.job_previous + 0


@inlined
def job_ready_on(shop: Shop, schedule: Schedule, operation: int, machine: int, duration: int) -> int:
    """When its window and its predecessors let an operation start in this mode."""
    return max(shop.operations[operation].release, arc_hold(shop, schedule, operation, machine, duration)[0])


@inlined
def job_ready(shop: Shop, schedule: Schedule, operation: int) -> int:
    slot = schedule.slots[operation]
    return job_ready_on(shop, schedule, operation, slot.machine, slot.duration)


@inlined
def arc_limit(
    shop: Shop, schedule: Schedule, times: Array, operation: int, machine: int, duration: int
) -> tuple[int, int]:
    """By when an operation must end in this mode for its successors to start as in `times`, and for which of them."""
    if shop.has_arcs:
        return _limit_by_arcs(shop, schedule.slots, times, operation, machine, duration)
    later = shop.operations[operation].job_next
    if later == NONE:
        return 2 * FAR, NONE + 0
    return times[later].start - shop.operations[later].min_wait, later + 0


@inlined
def job_limit(shop: Shop, schedule: Schedule, operation: int, otherwise: int) -> int:
    """By when an operation must end for its successors to start on time. A job's last also ends by `otherwise`."""
    slot = schedule.slots[operation]
    limit = arc_limit(shop, schedule, schedule.slots, operation, slot.machine, slot.duration)[0]
    return min(limit, otherwise) if shop.operations[operation].job_next == NONE else limit


@inlined
def end_to_start_by(shop: Shop, machine: int, last_start: int, duration: int) -> int:
    """By when a run must end so as to start no later than `last_start`."""
    return earliest_fit(shop, machine, last_start + 1, duration)[1] - 1 if last_start < FAR else 2 * FAR


@inlined
def window_limit(shop: Shop, operation: int, machine: int, duration: int) -> int:
    """By when an operation must end in this mode to start within its window."""
    return end_to_start_by(shop, machine, shop.step_rules[operation].latest_start, duration)


@inlined
def is_pinned(shop: Shop, operation: int) -> bool:
    """Whether its window leaves it only one start."""
    return shop.step_rules[operation].latest_start <= shop.operations[operation].release


@inlined
def wait_limit(shop: Shop, schedule: Schedule, operation: int) -> int:
    """The last start that the operation's max_wait allows, where that counts from another operation."""
    rules = shop.step_rules[operation]
    return FAR if rules.wait_from == NONE else schedule.slots[rules.wait_from].end + rules.max_wait


@inlined
def last_start(shop: Shop, schedule: Schedule, operation: int) -> int:
    """The last start that the operation's window and its max_wait allow."""
    return min(shop.step_rules[operation].latest_start, wait_limit(shop, schedule, operation))


@inlined
def next_follower(shop: Shop, operation: int, follower: int) -> int:
    """The next operation after `follower` whose max_wait counts from this one, or NONE. Begin with the operation."""
    for later in range(follower + 1, shop.step_rules[operation].last_of_chain + 1):
        if shop.step_rules[later].wait_from == operation:
            return later
    return NONE


@inlined
def origin_end(shop: Shop, schedule: Schedule, follower: int) -> int:
    """The first end that an operation's max_wait allows to the step that it counts from."""
    return schedule.slots[follower].start - shop.step_rules[follower].max_wait


@inlined
def earliest(
    shop: Shop,
    schedule: Schedule,
    pools: Pools | None,
    run: tuple[int, int],
    machine: int,
    earlier: int,
    duration: int,
    floor: int,
    heeds: int,
) -> Times:
    """The first times, from `floor` on, for a run straight after `earlier` on a machine, while all else stays.

    Only the causes in `heeds` count. To heed pools, the run must not be booked in them.
    """
    time, cause, other = floor, NOTHING, NONE + 0
    member = run[0] if heeds & (JOB | MAX_WAIT) else NONE
    while member != NONE:
        if heeds & ARC:
            ready, awaited = arc_hold(shop, schedule, member, machine, duration)
            if ready > time:
                time, cause, other = ready, ARC, awaited
        if heeds & WINDOW and shop.operations[member].release > time:
            time, cause, other = shop.operations[member].release, WINDOW, member
        follower = next_follower(shop, member, member) if heeds & MAX_WAIT else NONE
        while follower != NONE:
            least_end = origin_end(shop, schedule, follower)
            ready = ready_to_end_from(shop, machine, least_end, duration) if least_end > 0 else 0
            if ready > time:
                time, cause, other = ready, MAX_WAIT, follower
            follower = next_follower(shop, member, follower)
        member = NONE if member == run[1] else schedule.slots[member].next + 0
    if heeds & POOLS and pools is not None:
        gather_needs(shop, schedule, pools, run[0], run[1], machine)
    if heeds & MACHINE:
        free = free_after(shop, schedule, machine, earlier)
        if free >= max(time, 1):
            time, cause, other = free, MACHINE, earlier
        seconds = changeover_seconds(shop, machine, earlier, run[0]) if heeds & CHANGEOVER else 0
        if seconds > 0:
            ready, pool = after_open_time(shop, machine, free, seconds), NONE + 0
            if heeds & CHANGEOVER_POOL and pools is not None:
                _, ready, pool = staffed_changeover(shop, pools, machine, free, seconds)
            if ready >= time:
                time, cause, other = (ready, CHANGEOVER, earlier) if pool == NONE else (ready, CHANGEOVER_POOL, pool)
    if not heeds & CLOSED:
        return time, time + duration, cause, other
    while True:
        start, end = earliest_fit(shop, machine, time, duration)
        if start > time:
            cause, other = CLOSED, NONE + 0
        if pools is None or not heeds & POOL:
            return start, end, cause, other
        pool, time, _ = run_clash(shop, pools, machine, start, end, duration)
        if pool == NONE:
            return start, end, cause, other
        cause, other = POOL, pool


@inlined
def latest(
    shop: Shop, schedule: Schedule, pools: Pools | None, run: tuple[int, int], ceiling: int, heeds: int
) -> Times:
    """The last times for a run that ends by `ceiling` at its place in its queue, while all else stays.

    Only the causes in `heeds` count. To heed pools, the run must not be booked in them; stock and the staffing of
    changeovers are left aside. The start is negative where there is no room.
    """
    slot, limit, cause, other, member = schedule.slots[run[0]], ceiling, NOTHING, NONE + 0, run[0]
    machine, duration, later = slot.machine + 0, slot.duration + 0, schedule.slots[run[1]].next + 0
    while member != NONE:
        rules = shop.step_rules[member]
        if heeds & ARC:
            end, waiting = arc_limit(shop, schedule, schedule.slots, member, machine, duration)
            if end < limit:
                limit, cause, other = end, ARC, waiting
        by_window = rules.latest_start if heeds & WINDOW else FAR
        by_wait = wait_limit(shop, schedule, member) if heeds & MAX_WAIT else FAR
        end = end_to_start_by(shop, machine, min(by_window, by_wait), duration)
        if end < limit:
            limit, cause, other = (
                (end, WINDOW, member) if by_window <= by_wait else (end, MAX_WAIT, rules.wait_from + 0)
            )
        member = NONE if member == run[1] else schedule.slots[member].next + 0
    if heeds & MACHINE:
        end = machine_limit(shop, schedule, machine, run[1], later, 2 * FAR)
        if end < limit:
            limit, cause, other = end, MACHINE if end == schedule.slots[later].start else CHANGEOVER, later
    if heeds & POOL and pools is not None:
        gather_needs(shop, schedule, pools, run[0], run[1], machine)
    while True:
        start, end = latest_fit(shop, machine, limit, duration)
        if pools is None or not heeds & POOL:
            return start, end, cause, other
        pool, _, limit = run_clash(shop, pools, machine, start, end, duration)
        if limit == FAR:
            return start, end, cause, other
        cause, other = POOL, pool
