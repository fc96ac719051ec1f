"""The decoder for any shop. It chooses as its fast path in `decoder.py` does, but can take a step back.

Pinned starts are set down first, then whatever leads up to a latest start, then the rest. When an operation's turn
comes, the parts that it waits for go first. It can also follow an earlier plan.
"""

from rhfsp_core.engine.arrays import NONE, Array, Schedule, Shop
from rhfsp_core.engine.decoding.guide import Guide
from rhfsp_core.engine.decoding.placing import place, reserve_last_place, withdraw
from rhfsp_core.engine.jit import inlined, kernel, pasted
from rhfsp_core.engine.ledger.site_load import Load, clear_load
from rhfsp_core.engine.ledger.staffing import is_in_stock
from rhfsp_core.engine.ledger.stretches import Pools, clear_pools
from rhfsp_core.engine.queues import clear_queues
from rhfsp_core.engine.timing import is_pinned, job_ready, predecessor, predecessor_count, wait_limit
from rhfsp_core.model.clock import HOUR

_EXACT_RETRIES, _MOST_RETRIES = 20, 5000


@pasted
def _place_unit(shop: Shop, schedule: Schedule, load: Load, pools: Pools | None, guide: Guide, first: int) -> None:
    """Place the steps that max_waits tie together. Where one waits too long, begin again later at the wait's origin."""
    operation, retries = first + 0, 0
    while operation <= shop.step_rules[first].last_of_unit:
        rules, wish, slot = shop.step_rules[operation], guide.wishes[operation], schedule.slots[operation]
        limit = wait_limit(shop, schedule, operation)
        is_too_soon = wish.is_placed and slot.start < job_ready(shop, schedule, operation)
        if is_too_soon or (wish.is_placed and rules.is_upkeep and not is_pinned(shop, operation)):
            withdraw(shop, schedule, load, pools, guide, operation)
        if not wish.is_placed:
            place(shop, schedule, load, pools, guide, operation, True)
        origin = rules.wait_from + 0
        if (
            slot.start <= limit
            or origin < first
            or is_pinned(shop, origin)
            or slot.end > shop.horizon
            or retries == _MOST_RETRIES
        ):
            operation += 1
            continue
        # Small misses can repeat for as long as a better machine is busy, so the steps grow.
        least_delay = min(HOUR, shop.tick << min(12, max(0, retries - _EXACT_RETRIES)))
        delay = slot.start - limit if is_pinned(shop, operation) else max(slot.start - limit, least_delay)
        guide.wishes[origin].earliest_end = schedule.slots[origin].end + delay
        for placed in range(operation, origin - 1, -1):
            if not is_pinned(shop, placed):
                withdraw(shop, schedule, load, pools, guide, placed)
        operation, retries = origin, retries + 1


@inlined
def _awaited_unit(shop: Shop, guide: Guide, first: int) -> int:
    """The first operation of a unit that this one waits for and that has not had its turn, or NONE."""
    for operation in range(first, shop.step_rules[first].last_of_unit + 1):
        for number in range(predecessor_count(shop, operation)):
            unit = shop.step_rules[predecessor(shop, operation, number)].first_of_unit
            if unit != first and not guide.wishes[unit].has_had_turn:
                return unit
    return NONE


@inlined
def _next_unit(shop: Shop, pools: Pools | None, guide: Guide, wanted: int, waits_for_stock: bool) -> int:
    """The unit to place next on the way to `wanted`, or NONE if that one's material has yet to be made."""
    unit = wanted
    # The count ends the walk round a circle of arcs, which the score then shows.
    for _ in range(len(guide.wishes)):
        awaited = _awaited_unit(shop, guide, unit)
        if awaited == NONE:
            break
        unit = awaited
    if pools is not None and waits_for_stock and not is_pinned(shop, unit):
        return unit if is_in_stock(shop, pools, unit, shop.step_rules[unit].last_of_unit) else NONE
    return unit


@kernel
def decode_tied(
    shop: Shop, schedule: Schedule, load: Load, pools: Pools | None, guide: Guide, sequence: Array, halt: Array
) -> bool:
    """Every operation gets a place. Where a rule cannot be kept, the schedule's score says so.

    On a large shop this can take seconds, so it gives up and returns False once `halt` is set.
    """
    clear_queues(schedule)
    clear_load(load, True)
    if pools is not None:
        clear_pools(shop, pools, 0.0)
    for wish in guide.wishes:
        wish.is_placed, wish.has_had_turn, wish.earliest_end = False, False, 0
    for operation in guide.pins:
        place(shop, schedule, load, pools, guide, operation, False)
    for operation in guide.upkeep:
        if pools is not None and guide.wishes[operation].reserves_a_place:
            reserve_last_place(shop, schedule, pools, guide, operation)
    # The urgent steps, then all, and last those whose material never suffices.
    for turn in range(3 if guide.has_stock else 2):
        position, first_put_off = 0, len(sequence)
        while position < len(sequence):
            wanted, rules = sequence[position] + 0, shop.step_rules[sequence[position]]
            if wanted != rules.first_of_unit or guide.wishes[wanted].has_had_turn or not (turn or rules.is_urgent):
                position += 1
                continue
            if halt[0]:
                return False
            unit = _next_unit(shop, pools, guide, wanted, guide.has_stock and turn < 2)
            if unit == NONE:
                position, first_put_off = position + 1, min(first_put_off, position)
                continue
            _place_unit(shop, schedule, load, pools, guide, unit)
            guide.wishes[unit].has_had_turn = True
            if guide.wishes[unit].makes_stock and first_put_off < position:
                position, first_put_off = first_put_off, len(sequence)
    return True
