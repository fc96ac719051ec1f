"""Booking runs and their changeovers in the pools, and taking a change back.

Note every run that an edit touches, which takes its booking off. `book_noted` books them as the schedule now has them,
and `Pools.totals` then shows the outcome. Either `commit_booking` or `discard_booking` ends the change.
"""

from rhfsp_core.engine.arrays import FAR, LAST_HOURS, NONE, Schedule, Shop
from rhfsp_core.engine.jit import inlined, inner
from rhfsp_core.engine.ledger.staffing import gather_needs, load_seconds, next_change, staffed_changeover
from rhfsp_core.engine.ledger.stretches import Pools, clear_pools, hold, settle_wages
from rhfsp_core.engine.rules.batches import first_member, last_member, next_member
from rhfsp_core.engine.rules.calendars import after_open_time, before_open_time, open_part
from rhfsp_core.engine.rules.changeovers import changeover_seconds, free_after


@inner
def _hold_needs(shop: Shop, pools: Pools, operation: int, for_run: int, for_changeover: int) -> None:
    """Each of the two factors is 1 to book that part, -1 to take it off, and 0 to leave it."""
    booking, rules = pools.bookings[0, operation], shop.step_rules[operation]
    machine = shop.machines[booking.machine]
    own, of_machine = rules.end_need - rules.first_need, (machine.end_need - machine.first_need) * booking.leads
    for entry in range(own + of_machine):
        need = shop.pool_tables.needs[rules.first_need + entry if entry < own else machine.first_need + entry - own]
        for start, end, amount in (
            (booking.start, booking.end, for_run * need.run),
            (booking.start, booking.loaded_until, for_run * need.load),
            (booking.end, FAR, for_run * need.after),
            (booking.changeover_start, booking.changeover_end, for_changeover * need.changeover),
        ):
            while amount != 0 and start < end:
                closes = end
                if pools.facts[need.pool].is_freed_by_pauses:
                    start, closes = open_part(shop, booking.machine, start, end)
                hold(pools, need.pool, start, closes, amount)
                start = closes


@inlined
def _note(shop: Shop, pools: Pools, operation: int, is_queued: bool, keeps_changeover: bool) -> None:
    note, totals, booking = pools.notes[operation], pools.totals[0], pools.bookings[0, operation]
    if not note.is_noted:
        note.is_noted, note.keeps_changeover, note.next, totals.first_noted = True, True, totals.first_noted, operation
        pools.bookings[1, operation] = booking
        if booking.is_booked:
            _hold_needs(shop, pools, operation, -1, -1)
        booking.is_booked = False
    note.is_queued, note.keeps_changeover = is_queued, note.keeps_changeover and keeps_changeover


@inlined
def note_withdrawn(shop: Shop, pools: Pools, operation: int) -> None:
    _note(shop, pools, operation, False, False)


@inner
def note_run(shop: Shop, schedule: Schedule, pools: Pools, operation: int, keeps_changeover: bool) -> None:
    """Note an operation with the rest of its batch. A changeover that is kept stays as long as its gap holds it."""
    member = first_member(schedule, operation)
    while member != NONE:
        _note(shop, pools, member, True, keeps_changeover)
        member = next_member(schedule, member)


@inlined
def note_next_run(shop: Shop, schedule: Schedule, pools: Pools, later: int) -> None:
    """Note the run behind an edit in its queue, whose changeover may be another or have less room. It may be NONE."""
    if later != NONE and shop.machines[schedule.slots[later].machine].changeover_table != NONE:
        note_run(shop, schedule, pools, later, True)


@inlined
def _book_changeover(shop: Shop, schedule: Schedule, pools: Pools, first: int, start: int, end: int, sign: int) -> None:
    while first != NONE:
        booking = pools.bookings[0, first]
        booking.changeover_start, booking.changeover_end, schedule.slots[first].changeover_start = start, end, start
        _hold_needs(shop, pools, first, 0, sign)
        first = next_member(schedule, first)


@inner
def _place_changeover(shop: Shop, schedule: Schedule, pools: Pools, first: int, only_keeps: bool) -> None:
    """Book it where it stands, or else where it can be staffed at the least cost; of equal places, the last.

    Where it cannot be staffed at all, it takes the last hours of its gap, and shows as a shortage.
    """
    slot = schedule.slots[first]
    machine, seconds = slot.machine + 0, changeover_seconds(shop, slot.machine, slot.previous, first)
    free, last_start = free_after(shop, schedule, machine, slot.previous), slot.start
    if seconds > 0:
        last_start = before_open_time(shop, machine, slot.start, seconds)
    best = slot.changeover_start
    if seconds == 0 or (only_keeps and not free <= best <= last_start):
        return
    if not only_keeps:
        gather_needs(shop, schedule, pools, first, last_member(schedule, first), machine)
        best, lowest, wanted, is_first_try = last_start, float("inf"), last_start, True
        while free < last_start and wanted <= last_start and lowest > 0:
            start, end, _ = staffed_changeover(shop, pools, machine, wanted, seconds)
            if start <= last_start:
                cost = 0.0
                for sign in (1, -1) if len(pools.call_ins) else (0, 0):
                    cost -= settle_wages(pools) * sign
                    _book_changeover(shop, schedule, pools, first, start, end, sign)
                if cost < lowest - 1e-9:
                    best, lowest = start, cost if cost > 1e-9 else 0.0
            wanted, is_first_try = free if is_first_try else next_change(pools, start, last_start + 1), False
    _book_changeover(shop, schedule, pools, first, best, after_open_time(shop, machine, best, seconds), 1)


@inner
def book_noted(shop: Shop, schedule: Schedule, pools: Pools) -> None:
    """Runs go first, then the changeovers that stay, and the other changeovers take what is left."""
    for turn in range(3 if len(shop.changeovers) else 1):
        operation = pools.totals[0].first_noted
        while operation != NONE:
            note, slot, booking = pools.notes[operation], schedule.slots[operation], pools.bookings[0, operation]
            is_its_turn = turn == 2 or note.keeps_changeover
            if note.is_queued and turn == 0:
                first, last = first_member(schedule, operation), last_member(schedule, operation)
                attended = min(load_seconds(shop, schedule, first, last, slot.machine), slot.duration)
                booking.start, booking.end, booking.machine = slot.start, slot.end, slot.machine
                booking.loaded_until = after_open_time(shop, slot.machine, slot.start, attended)
                booking.leads, booking.is_booked = not slot.joined, True
                booking.changeover_start = booking.changeover_end = LAST_HOURS
                _hold_needs(shop, pools, operation, 1, 0)
            elif note.is_queued and not slot.joined and booking.changeover_end == LAST_HOURS and is_its_turn:
                _place_changeover(shop, schedule, pools, operation, turn == 1)
            operation = note.next
    settle_wages(pools)


@inlined
def commit_booking(pools: Pools) -> None:
    totals = pools.totals[0]
    while totals.first_noted != NONE:
        note = pools.notes[totals.first_noted]
        note.is_noted, totals.first_noted = False, note.next
    totals.kept_shortage, totals.kept_wages = totals.shortage, totals.wages


@inner
def discard_booking(shop: Shop, schedule: Schedule, pools: Pools) -> None:
    """Book the noted operations as they were. Their slots are for the caller to put back, but for the changeovers."""
    totals = pools.totals[0]
    while totals.first_noted != NONE:
        operation = totals.first_noted
        note, booking = pools.notes[operation], pools.bookings[0, operation]
        for sign in (-1, 1):
            if booking.is_booked:
                _hold_needs(shop, pools, operation, sign, sign)
            pools.bookings[0, operation] = pools.bookings[1, operation]
        schedule.slots[operation].changeover_start = booking.changeover_start if booking.is_booked else LAST_HOURS
        note.is_noted, totals.first_noted = False, note.next


@inner
def book_all(shop: Shop, schedule: Schedule, pools: Pools, smoothing: float) -> None:
    """Book a whole schedule afresh. For `smoothing`, see `settle_wages`."""
    clear_pools(shop, pools, smoothing)
    for operation in range(len(pools.notes)):
        _note(shop, pools, operation, True, True)
    book_noted(shop, schedule, pools)
    commit_booking(pools)
