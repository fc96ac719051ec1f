"""Idling, switching off and warming up: what a machine draws in the gap before a run."""

from rhfsp_core.engine.arrays import FAR, NONE, Schedule, Shop
from rhfsp_core.engine.jit import inlined


@inlined
def gap_draw(shop: Shop, schedule: Schedule, operation: int) -> tuple[int, float]:
    """From when until the operation's start how many kW are drawn, on a machine that prices its gaps."""
    slot = schedule.slots[operation]
    machine = shop.machines[slot.machine]
    if slot.joined or not machine.prices_gaps:
        return slot.start, 0.0
    if slot.previous != NONE:
        on_until = schedule.slots[slot.previous].end
    else:
        on_until = machine.free_from if machine.free_from > 0 else -FAR
    if slot.start - on_until <= machine.off_after:
        return on_until, machine.idle_kw
    return max(0, slot.start - machine.warm_up), machine.warm_up_kw
