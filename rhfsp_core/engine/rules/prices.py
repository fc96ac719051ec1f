"""Time-of-use prices: what one kW costs while a machine is open."""

from rhfsp_core.engine.arrays import Shop
from rhfsp_core.engine.jit import inlined
from rhfsp_core.engine.rules.calendars import span_index


@inlined
def segment_index(shop: Shop, time: int) -> int:
    """The segment that holds `time`; at an edge, the one that ends there."""
    segment = shop.segment_at[min(max(time, 0) >> shop.bucket_bits, len(shop.segment_at) - 1)] + 0
    while shop.segments[segment].end < time:
        segment += 1
    return segment


@inlined
def paid_nonstop(shop: Shop, time: int) -> float:
    """The cost of one kW from hour 0 to `time`."""
    segment = shop.segments[segment_index(shop, time)]
    return segment.paid_at_zero + segment.price * time


@inlined
def paid_until(shop: Shop, machine: int, time: int) -> float:
    """The cost of one kW from hour 0 to `time`, drawn only while the machine is open."""
    if not shop.machines[machine].ever_closed:
        return paid_nonstop(shop, time)
    span = shop.spans[span_index(shop, machine, time)]
    return paid_nonstop(shop, max(time, span.start)) - span.paid_while_closed


@inlined
def edge_after(shop: Shop, machine: int, time: int) -> int:
    """The next change of price or of opening."""
    edge = shop.segments[segment_index(shop, time + 1)].end
    if not shop.machines[machine].ever_closed:
        return edge
    span = shop.spans[span_index(shop, machine, time + 1)]
    return min(edge, span.start if span.start > time else span.end)


@inlined
def edge_before(shop: Shop, machine: int, time: int) -> int:
    """The last change of price or of opening, or hour 0."""
    segment = segment_index(shop, time)
    edge = shop.segments[segment - 1].end if segment > 0 else 0
    if not shop.machines[machine].ever_closed:
        return edge
    span = span_index(shop, machine, time)
    return max(edge, shop.spans[span].start if shop.spans[span].start < time else shop.spans[span - 1].end)
