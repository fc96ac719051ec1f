"""The plan's load on the site's meter, for the limit, solar and demand charges.

What each operation draws is booked. A change is noted for the operations that it touches, looked at as `Load.change`,
and then committed or discarded, so that its time does not grow with the shop.
"""

from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import FAR, NEVER_OFF, NONE, Array, Index, Schedule, Shop, record
from rhfsp_core.engine.jit import inlined, inner
from rhfsp_core.engine.rules.batches import run_kw
from rhfsp_core.engine.rules.calendars import span_index
from rhfsp_core.engine.rules.prices import paid_until
from rhfsp_core.engine.rules.switching_off import gap_draw

TOLERANCE_KW = 1e-5

DRAW = record(
    start=np.int64,
    end=np.int64,
    gap_start=np.int64,
    run_kw=np.float64,
    gap_kw=np.float64,
    gap_cost=np.float64,
    machine=np.int64,
    noted_in=np.int64,
)
# `first` and `end` delimit the intervals that the present change touches, and `used` all that ever held a load.
# Padding keeps the records of two threads out of one cache line.
CHANGE = record(
    number=np.int64,
    noted=np.int64,
    first=np.int64,
    end=np.int64,
    used=np.int64,
    gap_cost=np.float64,
    reserves_idling=np.bool_,
    padding=(np.int64, 9),
)


class Load(NamedTuple):
    kw: Array
    """By interval."""
    change: Array
    """By interval: steps up and down while it is noted, and kW once it is summed."""
    ceiling: Array
    """By interval: what `last_above_ceiling` compares with, unless idling is reserved."""
    booked: Array
    noted: Array
    """The draws as they are to be, and `noted_operations` whose they are."""
    noted_operations: Array
    present: Array


def new_load(shop: Shop) -> Load:
    kw, change, ceiling = np.zeros((3, len(shop.intervals) + 2))
    count = len(shop.operations) if len(shop.intervals) or shop.has_gap_costs else 0
    present = np.zeros(1, CHANGE)
    present["number"], present["first"] = 1, FAR
    booked, noted = np.zeros((2, count), DRAW)
    return Load(kw, change, ceiling, booked, noted, np.zeros(count, Index), present)


@inlined
def _step(shop: Shop, load: Load, time: int, kw: float) -> None:
    position = min((max(time, 0) - shop.meter_start) / shop.meter_length, len(shop.intervals) - 1)
    interval, present = int(position), load.present[0]
    load.change[interval] += kw * (1 + interval - position)
    load.change[interval + 1] += kw * (position - interval)
    present.first, present.end = min(present.first, interval), max(present.end, interval + 1)


@inlined
def note_span(shop: Shop, load: Load, machine: int, start: int, end: int, kw: float) -> None:
    """Add `kw` while the machine is open between two moments; take it off if they are the wrong way round."""
    if end < start:
        start, end, kw = end, start, -kw
    if kw == 0:
        return
    span = span_index(shop, machine, start) if shop.machines[machine].ever_closed else -1
    while start < end:
        opens, closes = (start, end) if span < 0 else (shop.spans[span].start, shop.spans[span].end)
        if opens < end:
            _step(shop, load, max(start, opens), kw)
            _step(shop, load, min(end, closes), -kw)
        start, span = closes, span + 1


@inlined
def note_draw(shop: Shop, schedule: Schedule, load: Load, operation: int, is_queued: bool) -> None:
    """Note how an operation's run and the gap before it differ from what is booked. NONE is passed over."""
    present = load.present[0]
    if operation == NONE or load.booked[operation].noted_in == present.number:
        return
    slot, old, new = schedule.slots[operation], load.booked[operation], load.noted[present.noted]
    machine = shop.machines[slot.machine]
    old.noted_in, load.noted_operations[present.noted] = present.number, operation
    present.noted += 1
    new.machine, new.start, new.end, new.noted_in = slot.machine, slot.start, slot.end, 0
    new.run_kw, new.gap_start, new.gap_kw, new.gap_cost = 0.0, slot.start, 0.0, 0.0
    if is_queued:
        new.run_kw = run_kw(shop, schedule, operation)
        if not (present.reserves_idling and machine.off_after == NEVER_OFF):
            new.gap_start, new.gap_kw = gap_draw(shop, schedule, operation)
        elif not slot.joined:
            new.run_kw += machine.base_kw - machine.reserved_kw
    if new.gap_start < new.start and not present.reserves_idling:
        paid = paid_until(shop, slot.machine, new.start) - paid_until(shop, slot.machine, new.gap_start)
        new.gap_cost = new.gap_kw * paid
    present.gap_cost += new.gap_cost - old.gap_cost
    if len(shop.intervals) == 0:
        return
    # Where only the ends move, the long middle of a run or a gap is left alone.
    same_run = new.machine == old.machine and new.run_kw == old.run_kw
    same_gap = new.machine == old.machine and new.gap_kw == old.gap_kw
    for on, start, end, kw in (
        (old.machine, new.start if same_run else old.end, old.start, old.run_kw),
        (new.machine, old.end if same_run else new.start, new.end, new.run_kw),
        (old.machine, new.gap_start if same_gap else old.start, old.gap_start, old.gap_kw),
        (new.machine, old.start if same_gap else new.gap_start, new.start, new.gap_kw),
    ):
        note_span(shop, load, on, start, end, kw)


@inner
def note_around(shop: Shop, schedule: Schedule, load: Load, operations: tuple[int, int, int], absent: int) -> None:
    """Note three operations, of which `absent` is in no queue, and sum the change."""
    for operation in operations:
        note_draw(shop, schedule, load, operation, operation != absent)
    sum_change(load)


@inlined
def sum_change(load: Load) -> None:
    total = 0.0
    for interval in range(load.present[0].first, load.present[0].end):
        total += load.change[interval]
        load.change[interval] = total


@inlined
def discard_change(load: Load) -> None:
    present = load.present[0]
    for interval in range(present.first, present.end + 1):
        load.change[interval] = 0.0
    present.number, present.noted, present.first, present.end, present.gap_cost = present.number + 1, 0, FAR, 0, 0.0


@inlined
def commit_change(load: Load) -> None:
    present = load.present[0]
    for interval in range(present.first, present.end):
        load.kw[interval] += load.change[interval]
    for entry in range(present.noted):
        load.booked[load.noted_operations[entry]] = load.noted[entry]
    present.used = max(present.used, present.end)
    discard_change(load)


@inlined
def clear_load(load: Load, reserves_idling: bool) -> None:
    """With `reserves_idling`, machines that never switch off count as drawing their `reserved_kw` elsewhere."""
    present = load.present[0]
    for interval in range(present.used):
        load.kw[interval] = 0.0
    for draw in load.booked:
        draw.run_kw = draw.gap_kw = draw.gap_cost = 0.0
    present.used, present.reserves_idling = 0, reserves_idling


@inner
def book_schedule(shop: Shop, schedule: Schedule, load: Load, makespan: int) -> float:
    """Book everything afresh. Returns the cost of the gaps."""
    clear_load(load, False)
    for operation in range(len(load.booked)):
        note_draw(shop, schedule, load, operation, True)
    for machine in range(len(shop.machines) if len(shop.intervals) else 0):
        facts = shop.machines[machine]
        for until, kw in ((makespan, facts.always_kw), (facts.free_from, facts.running_kw)):
            note_span(shop, load, machine, 0, until, kw)
    cost = load.present[0].gap_cost
    sum_change(load)
    commit_change(load)
    return cost


@inlined
def last_above_ceiling(shop: Shop, load: Load) -> int:
    """The last interval that the summed change raises to above the ceiling, or -1."""
    for interval in range(load.present[0].end - 1, load.present[0].first - 1, -1):
        rise = load.change[interval]
        ceiling = shop.intervals[interval].free_kw if load.present[0].reserves_idling else load.ceiling[interval]
        if rise > TOLERANCE_KW / 10 and load.kw[interval] + rise > ceiling + TOLERANCE_KW / 2:
            return interval
    return -1


@inlined
def solar_change(shop: Shop, load: Load) -> float:
    """What the summed change adds to the bill by using more or less of the solar surplus."""
    cost = 0.0
    for interval in range(load.present[0].first, load.present[0].end):
        facts, kw = shop.intervals[interval], load.kw[interval]
        cost += facts.solar_saving * (min(kw, facts.surplus_kw) - min(kw + load.change[interval], facts.surplus_kw))
    return cost


@inlined
def billed_kw(shop: Shop, load: Load, charge: int) -> float:
    """The peak in a charge's window, or its floor if that is higher."""
    peak = shop.charges[charge].floor_kw
    for interval in shop.windows[shop.charges[charge].first : shop.charges[charge].end]:
        if interval >= load.present[0].used:
            break
        peak = max(peak, load.kw[interval] + shop.intervals[interval].site_kw)
    return peak


@inlined
def site_terms(shop: Shop, load: Load) -> tuple[float, float]:
    """For the booked load: demand charges less the saving by solar, and the sum of the kW above the limit."""
    cost = excess = 0.0
    for interval in range(load.present[0].used):
        facts, kw = shop.intervals[interval], load.kw[interval]
        cost -= facts.solar_saving * min(kw, facts.surplus_kw)
        excess += kw - facts.room_kw if kw > facts.room_kw + TOLERANCE_KW else 0.0
    for charge in range(len(shop.charges)):
        cost += shop.charges[charge].price_per_kw * (billed_kw(shop, load, charge) - shop.charges[charge].floor_kw)
    return cost, excess
