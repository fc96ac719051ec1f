"""The flat form of a problem and of a schedule. Times are seconds since the start."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Indices are unsigned, which spares every array access numba's handling of negative ones.
# Where a kernel mixes one with signed numbers, it writes `index + 0`, which makes it an int64.
Index = np.uint32
NONE = 2**32 - 1
FAR = 2**40
"""Later than any plan ends."""


def record(**fields: Any) -> np.dtype:
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


# Only a job's first operation has a release, and only its last a due date. Its modes are sorted fastest first.
OPERATION = record(
    release=np.int64,
    due=np.int64,
    job=Index,
    job_previous=Index,
    job_next=Index,
    family=Index,
    first_mode=np.int32,
    end_mode=np.int32,
)
# A mode is one way to run an operation: it stands for both eligibility and duration.
MODE = record(machine=Index, duration=np.int32)
MACHINE = record(
    power_kw=np.float64,
    idle_kw=np.float64,
    stage=Index,
    calendar=Index,
    changeover_table=Index,
    shortest_duration=np.int32,
    first_gap=Index,
    can_pause=np.bool_,
    ever_closed=np.bool_,
)
# Within a segment, one kW drawn since hour 0 (nothing while closed) has cost `paid_at_zero + price * time`.
SEGMENT = record(end=np.int64, paid_at_zero=np.float64, price=np.float64, span=Index)
# Each calendar's open spans begin at -FAR and end at FAR, so a search for room always ends.
SPAN = record(start=np.int64, end=np.int64, open_before=np.int64)
SLOT = record(
    start=np.int64,
    end=np.int64,
    cost=np.float64,
    machine=Index,
    duration=np.int32,
    previous=Index,
    next=Index,
)
QUEUE = record(first=Index, last=Index)


class Shop(NamedTuple):
    operations: Array
    modes: Array
    machines: Array
    job_first_operation: Array
    """With one more entry, the number of operations."""
    segments: Array
    segment_at: Array
    """By calendar and `time >> bucket_bits`: where to begin looking for the segment."""
    spans: Array
    changeovers: Array
    """Seconds, by table, family before and family after."""
    bucket_bits: int
    horizon: int
    """How far prices and calendars are laid out."""
    latest_end: int
    """The deadline, or the horizon if that is sooner."""
    has_deadline: bool
    tick: int
    """Every duration and every edge is a multiple of this."""
    idle_always: bool


class Schedule(NamedTuple):
    """A slot per operation, linked into a queue per machine."""

    slots: Array
    queues: Array


class Placement(NamedTuple):
    """The least that determines a schedule; the form in which searches keep plans."""

    machine: NDArray[Index]
    start: NDArray[np.int64]


class Score(NamedTuple):
    violation: float
    """Seconds of lateness, plus a far heavier weight for each second past `Shop.latest_end`."""
    makespan: int
    cost: float


def job_count(shop: Shop) -> int:
    return len(shop.job_first_operation) - 1


def empty_schedule(shop: Shop) -> Schedule:
    return Schedule(np.zeros(len(shop.operations), SLOT), np.zeros(len(shop.machines), QUEUE))


def placement_of(schedule: Schedule) -> Placement:
    return Placement(schedule.slots["machine"].copy(), schedule.slots["start"].copy())
