"""Prices and calendars as tables in which a kernel finds any moment at once."""

from collections.abc import Sequence

import numpy as np

from rhfsp_core.engine.arrays import FAR, SEGMENT, SPAN, Array, Index
from rhfsp_core.model.calendar import Span, merged
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.tariff import Period

_BUCKETS_PER_PERIOD, _BUCKETS_PER_SPAN = 8, 4


def price_segments(periods: Sequence[Period], horizon: int, more_edges: Array) -> tuple[Array, Array, int]:
    """The segments, their buckets and the buckets' bits. Time without a price costs nothing, being closed."""
    starts, ends = (np.array([period[side] for period in periods], np.int64) for side in (0, 1))
    marks = np.unique(np.concatenate([[0, horizon], starts, ends, more_edges]))
    period = np.searchsorted(starts, marks, side="right") - 1
    prices = np.array([*(each.price / HOUR for each in periods), 0.0])[period] * (marks < np.append(ends, 0)[period])
    is_kept = (prices != np.roll(prices, 1)) | np.isin(marks, np.append(more_edges, (0, horizon)))
    marks, prices = marks[is_kept], prices[is_kept]
    segments = np.zeros(len(marks), SEGMENT)
    segments["end"], segments["price"] = [*marks[1:], FAR], prices
    segments["paid_at_zero"] = np.concatenate([[0], np.cumsum(np.diff(marks) * prices[:-1])]) - prices * marks
    return segments, *_buckets(segments["end"], horizon, _BUCKETS_PER_PERIOD)


def paid_by(segments: Array, times: Array) -> Array:
    """The cost of one kW from hour 0 to each of the times."""
    times = np.clip(times, 0, FAR)
    holding = segments[np.searchsorted(segments["end"], times)]
    return holding["paid_at_zero"] + holding["price"] * times


def lay_out_calendars(
    machines: Array, open_by_machine: Sequence[tuple[Span, ...]], segments: Array, horizon: int
) -> tuple[Array, Array]:
    """The spans and their buckets. Each machine is pointed to those of its calendar."""
    members: dict[int, list[int]] = {}
    for machine, calendar in enumerate(open_by_machine):
        members.setdefault(id(calendar), []).append(machine)
    all_spans, all_buckets, span_count, bucket_count = [], [], 0, 0
    for sharing in members.values():
        calendar = open_by_machine[sharing[0]]
        spans = np.array([(*span, 0, 0) for span in merged([(-FAR, 0), *calendar, (horizon, FAR)])], SPAN)
        lengths = spans["end"] - spans["start"]
        spans["open_before"] = np.cumsum(lengths) - lengths
        closed = paid_by(segments, spans["start"][1:]) - paid_by(segments, spans["end"][:-1])
        spans["paid_while_closed"][1:] = np.cumsum(closed)
        buckets, bits = _buckets(spans["end"], horizon, _BUCKETS_PER_SPAN)
        for name, value in {
            "ever_closed": len(spans) > 1,
            "first_span": span_count,
            "end_span": span_count + len(spans),
            "first_bucket": bucket_count,
            "last_bucket": bucket_count + len(buckets) - 1,
            "bucket_bits": bits,
        }.items():
            machines[name][sharing] = value
        all_spans.append(spans)
        all_buckets.append(buckets + span_count)
        span_count, bucket_count = span_count + len(spans), bucket_count + len(buckets)
    return np.concatenate(all_spans, dtype=SPAN), np.concatenate(all_buckets)


def _buckets(ends: Array, horizon: int, per_entry: int) -> tuple[Array, int]:
    bits = (horizon // (per_entry * len(ends) + 1)).bit_length()
    return np.searchsorted(ends, np.arange((horizon >> bits) + 1) << bits).astype(Index), bits
