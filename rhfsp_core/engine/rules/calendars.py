"""Shifts, downtime and pauses: when an operation can run."""

from rhfsp_core.engine.arrays import Array, Shop
from rhfsp_core.engine.jit import inlined, inner


@inlined
def span_index(shop: Shop, machine: int, time: int) -> int:
    """The machine's first open span that does not end before `time`."""
    facts = shop.machines[machine]
    span = shop.span_at[min(facts.first_bucket + (max(time, 0) >> facts.bucket_bits), facts.last_bucket)] + 0
    while shop.spans[span].end < time:
        span += 1
    return span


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
    span = span_index(shop, machine, ready)
    return _fit_forwards(shop.spans, span, ready, duration, shop.machines[machine].can_pause)


@inlined
def latest_fit(shop: Shop, machine: int, limit: int, duration: int) -> tuple[int, int]:
    """The last start and end that finish by `limit`. The start is negative where there is no room."""
    if not shop.machines[machine].ever_closed:
        return limit - duration, limit
    span = span_index(shop, machine, limit)
    return _fit_backwards(shop.spans, span, limit, duration, shop.machines[machine].can_pause)


@inlined
def open_seconds(shop: Shop, machine: int, start: int, end: int) -> int:
    first, last = shop.spans[span_index(shop, machine, start)], shop.spans[span_index(shop, machine, end)]
    return last.open_before + max(0, end - last.start) - first.open_before - max(0, start - first.start)


@inlined
def open_part(shop: Shop, machine: int, start: int, end: int) -> tuple[int, int]:
    """The machine's first open stretch between two moments. If there is none, it is empty and at `end`."""
    if not shop.machines[machine].ever_closed:
        return start, end
    span = shop.spans[span_index(shop, machine, start + 1)]
    return min(max(start, span.start), end), min(span.end, end)


@inlined
def after_open_time(shop: Shop, machine: int, start: int, seconds: int) -> int:
    if seconds == 0 or not shop.machines[machine].ever_closed:
        return start + seconds
    return _fit_forwards(shop.spans, span_index(shop, machine, start), start, seconds, True)[1]


@inlined
def before_open_time(shop: Shop, machine: int, end: int, seconds: int) -> int:
    if seconds == 0 or not shop.machines[machine].ever_closed:
        return end - seconds
    return _fit_backwards(shop.spans, span_index(shop, machine, end), end, seconds, True)[0]


@inlined
def ready_to_end_from(shop: Shop, machine: int, earliest_end: int, duration: int) -> int:
    """From when an operation must be fitted so as not to end before `earliest_end`."""
    return latest_fit(shop, machine, earliest_end - 1, duration)[0] + 1
