"""Changes against the published plan."""

from rhfsp_core.engine.arrays import NONE, Shop
from rhfsp_core.engine.jit import inlined


@inlined
def is_changed(shop: Shop, operation: int, machine: int, start: int) -> bool:
    rules = shop.step_rules[operation]
    if rules.planned_machine == NONE or rules.is_upkeep:
        return False
    return machine != rules.planned_machine or abs(start - rules.planned_start) > shop.change_seconds
