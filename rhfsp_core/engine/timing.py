"""When an operation can run: open hours, pauses and changeovers.

Each rule has a short inlined front that settles it for a machine without the rule, so plain shops hardly pay.
"""

from rhfsp_core.engine.arrays import NONE, Array, Shop
from rhfsp_core.engine.jit import inlined, inner


@inlined
def segment_index(shop: Shop, machine: int, time: int) -> int:
    """The segment that holds `time`; at an edge, the one that ends there."""
    bucket = min(max(time, 0) >> shop.bucket_bits, shop.segment_at.shape[1] - 1)
    segment = shop.segment_at[shop.machines[machine].calendar, bucket] + 0
    while shop.segments[segment].end < time:
        segment += 1
    return segment


@inlined
def _span_near(shop: Shop, machine: int, time: int) -> int:
    return shop.segments[segment_index(shop, machine, time)].span


@inner
def _fit_forwards(spans: Array, span: int, ready: int, duration: int, may_pause: bool) -> tuple[int, int]:
    while spans[span].end - max(ready, spans[span].start) < (1 if may_pause else duration):
        span += 1
    start = max(ready, spans[span].start)
    end = start + duration
    while end > spans[span].end:
        end += spans[span + 1].start - spans[span].end
        span += 1
    return start, end


@inner
def _fit_backwards(spans: Array, span: int, limit: int, duration: int, may_pause: bool) -> tuple[int, int]:
    while min(limit, spans[span].end) - spans[span].start < (1 if may_pause else duration):
        span -= 1
    end = min(limit, spans[span].end)
    start = end - duration
    while start < spans[span].start:
        start -= spans[span].start - spans[span - 1].end
        span -= 1
    return start, end


@inlined
def earliest_fit(shop: Shop, machine: int, ready: int, duration: int) -> tuple[int, int]:
    """The first start and end, from `ready` on, that the machine's open hours allow."""
    if not shop.machines[machine].ever_closed:
        return ready, ready + duration
    span = _span_near(shop, machine, ready)
    return _fit_forwards(shop.spans, span, ready, duration, shop.machines[machine].can_pause)


@inlined
def latest_fit(shop: Shop, machine: int, limit: int, duration: int) -> tuple[int, int]:
    """The last start and end that finish by `limit`. The start is negative where there is no room."""
    if not shop.machines[machine].ever_closed:
        return limit - duration, limit
    span = _span_near(shop, machine, limit)
    return _fit_backwards(shop.spans, span, limit, duration, shop.machines[machine].can_pause)


@inlined
def open_seconds(shop: Shop, machine: int, start: int, end: int) -> int:
    first, last = shop.spans[_span_near(shop, machine, start)], shop.spans[_span_near(shop, machine, end)]
    return last.open_before + max(0, end - last.start) - first.open_before - max(0, start - first.start)


@inlined
def changeover_seconds(shop: Shop, machine: int, earlier: int, later: int) -> int:
    table = shop.machines[machine].changeover_table
    if table == NONE or earlier == NONE or later == NONE:
        return 0
    return shop.changeovers[table, shop.operations[earlier].family, shop.operations[later].family]


@inlined
def ready_after(shop: Shop, machine: int, earlier: int, earlier_end: int, later: int) -> int:
    """When the machine is ready for `later`, once `earlier` has ended."""
    seconds = changeover_seconds(shop, machine, earlier, later)
    if seconds == 0 or not shop.machines[machine].ever_closed:
        return earlier_end + seconds
    return _fit_forwards(shop.spans, _span_near(shop, machine, earlier_end), earlier_end, seconds, True)[1]


@inlined
def free_before(shop: Shop, machine: int, earlier: int, later: int, later_start: int) -> int:
    """By when `earlier` must end for `later` to start on time."""
    seconds = changeover_seconds(shop, machine, earlier, later)
    if seconds == 0 or not shop.machines[machine].ever_closed:
        return later_start - seconds
    return _fit_backwards(shop.spans, _span_near(shop, machine, later_start), later_start, seconds, True)[0]
