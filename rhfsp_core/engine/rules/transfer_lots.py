"""Transfer lots: a step begins each lot only after the step before has finished it.

A lot is an equal share of either step's open time, rounded to the second on the safe side. Nothing overlaps to or from
a machine that takes batches.
"""

from rhfsp_core.engine.arrays import FAR, NONE, Shop
from rhfsp_core.engine.jit import inlined, inner
from rhfsp_core.engine.rules.calendars import after_open_time, before_open_time


@inlined
def _pauses(shop: Shop, machine: int) -> bool:
    return shop.machines[machine].can_pause and shop.machines[machine].ever_closed


@inlined
def _worked(shop: Shop, machine: int, start: int, seconds: int) -> int:
    return after_open_time(shop, machine, start, seconds) if _pauses(shop, machine) else start + seconds


@inlined
def _lots_to_check(shop: Shop, giver: int, taker: int, lots: int) -> tuple[int, int]:
    """The number of lots, and the stride through them: without pauses, only the first and the last can bind."""
    if shop.machines[giver].batch_capacity > 0 or (taker != NONE and shop.machines[taker].batch_capacity > 0):
        return 1, 1
    if taker == NONE:
        return lots, lots
    return lots, 1 if _pauses(shop, giver) or _pauses(shop, taker) else lots - 1


@inner
def ready_by_lots(
    shop: Shop, giver: int, giver_start: int, giver_duration: int, lots: int, lag: int, taker: int, taker_duration: int
) -> int:
    """From when the later step may start. `giver` and `taker` are machines; a taker of NONE waits for the first lot."""
    ready, (lots, stride) = -FAR, _lots_to_check(shop, giver, taker, lots)
    for lot in range(0, lots, stride):
        handed_on = _worked(shop, giver, giver_start, -(-giver_duration * (lot + 1) // lots)) + lag
        ahead = taker_duration * lot // lots
        is_paused = ahead > 0 and _pauses(shop, taker)
        ready = max(ready, before_open_time(shop, taker, handed_on, ahead) if is_paused else handed_on - ahead)
    return ready


@inner
def limit_by_lots(
    shop: Shop, giver: int, giver_duration: int, lots: int, lag: int, taker: int, taker_start: int, taker_duration: int
) -> int:
    """By when the earlier step must end. `giver` and `taker` are machines."""
    limit, (lots, stride) = 2 * FAR, _lots_to_check(shop, giver, taker, lots)
    for lot in range(0, lots, stride):
        needed_by = _worked(shop, taker, taker_start, taker_duration * lot // lots + 1) - 1 - lag
        limit = min(limit, _worked(shop, giver, needed_by, giver_duration * (lots - lot - 1) // lots))
    return limit
