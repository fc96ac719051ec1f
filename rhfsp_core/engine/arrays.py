"""The flat form of a problem and of a schedule. Times are seconds since the start."""

from enum import Flag, auto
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
LAST_HOURS = -FAR
"""The start of a changeover that has no place of its own: it takes the last open hours before its run."""


def record(**fields: Any) -> np.dtype:
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


# Running steps are no operations here: they are part of their machines. Only a job's last operation has a due date.
# Modes are sorted fastest first. `min_wait` comes before the operation. The tasks of upkeep come last, each as a job
# of one step on a machine of its own.
OPERATION = record(
    release=np.int64,
    due=np.int64,
    job=Index,
    job_previous=Index,
    job_next=Index,
    first_mode=np.int32,
    end_mode=np.int32,
    min_wait=np.int32,
    recipe=Index,
    named_recipe=Index,
)
# What few shops use stands apart, and so out of the others' cache. `latest_start` must be kept, as for a pin;
# `wait_ends` is the end of a max_wait that began before hour 0. A chain is a run of steps that max_waits tie together,
# and a unit is what the decoder places in one go. The arcs into an operation run from `first_arc` to `first_arc_out`,
# and those out of it from there to `end_arc`. A job that `continues_order` is a lot of the same order as the last.
STEP_RULES = record(
    latest_start=np.int64,
    wait_ends=np.int64,
    max_wait=np.int64,
    planned_start=np.int64,
    lateness_weight=np.float64,
    power_kw=np.float64,
    batch_places=np.float64,
    wait_from=Index,
    last_of_chain=Index,
    planned_machine=Index,
    first_of_unit=Index,
    last_of_unit=Index,
    first_arc=np.int32,
    first_arc_out=np.int32,
    end_arc=np.int32,
    first_need=np.int32,
    end_need=np.int32,
    load_seconds=np.int32,
    is_urgent=np.bool_,
    is_upkeep=np.bool_,
    continues_order=np.bool_,
)
ARC = record(other=Index, lag=np.int32, lots=np.int32)
# How much of a pool is held during a run, besides that while it is loaded, during its changeover, and ever after it.
NEED = record(run=np.int64, load=np.int64, changeover=np.int64, after=np.int64, pool=Index)
# A crew, a tool, a material, or a machine that has upkeep. It is laid out as far as `until`, and has plenty after that.
# A `grain` is a typical need, in which a shortage is measured.
POOL = record(
    until=np.int64,
    used_until=np.int64,
    grid_seconds=np.int64,
    grid_count=np.int64,
    grain=np.int64,
    first_stretch=np.int64,
    is_freed_by_pauses=np.bool_,
    is_stock=np.bool_,
)
# A time in which nothing changes about a pool. Use beyond `free` is paid for, by the shift `call_in`.
STRETCH = record(
    start=np.int64,
    end=np.int64,
    used=np.int64,
    there=np.int64,
    free=np.int64,
    next=Index,
    previous=Index,
    call_in=Index,
    is_fixed=np.bool_,
)
# One shift of people who are paid only if they are needed: `wage` per unit and second, and `price` per person.
CALL_IN = record(
    start=np.int64,
    end=np.int64,
    wage=np.float64,
    price=np.float64,
    one_person=np.int64,
    cost=np.float64,
    first_stretch=np.int64,
    next_stale=np.int64,
    is_stale=np.bool_,
)
# A mode is one way to run an operation: it stands for both eligibility and duration.
MODE = record(machine=Index, duration=np.int32)
# `base_kw` is the part of a run's power that is booked as idling: from the first start to the last end (`between_kw`)
# or throughout (`always_kw`). A machine that `prices_gaps` has none, and books each gap on its own.
MACHINE = record(
    power_kw=np.float64,
    base_kw=np.float64,
    between_kw=np.float64,
    free_from=np.int64,
    changeover_table=Index,
    shortest_duration=np.int32,
    first_gap=Index,
    first_bucket=Index,
    last_bucket=Index,
    bucket_bits=np.uint8,
    can_pause=np.bool_,
    ever_closed=np.bool_,
    prices_gaps=np.bool_,
    batch_capacity=np.float64,
    idle_kw=np.float64,
    always_kw=np.float64,
    reserved_kw=np.float64,
    running_kw=np.float64,
    warm_up_kw=np.float64,
    warm_up=np.int64,
    off_after=np.int64,
    first_changeover=np.int64,
    changeover_width=Index,
    last_recipe=Index,
    last_named_recipe=Index,
    stage=Index,
    first_span=Index,
    end_span=Index,
    first_need=np.int32,
    end_need=np.int32,
    load_seconds=np.int32,
)
NEVER_OFF = FAR // 2
"""The `off_after` of a machine that has none."""
# Within a segment, one kW drawn since hour 0 has cost `paid_at_zero + price * time`. All machines share them.
SEGMENT = record(end=np.int64, paid_at_zero=np.float64, price=np.float64)
# Each calendar's open spans begin at -FAR and end at FAR, so a search for room always ends.
SPAN = record(start=np.int64, end=np.int64, open_before=np.int64, paid_while_closed=np.float64)
# One of the meter's. `room_kw` is what the limit leaves to the plan, and `free_kw` that less running steps and
# `reserved_kw`. Each kW up to `surplus_kw` saves `solar_saving`. The last interval stands for all time after it.
INTERVAL = record(
    site_kw=np.float64, room_kw=np.float64, free_kw=np.float64, surplus_kw=np.float64, solar_saving=np.float64
)
# A demand charge in one billing period; `first` and `end` delimit its part of `Shop.windows`.
CHARGE = record(price_per_kw=np.float64, floor_kw=np.float64, first=np.int64, end=np.int64)
# The members of a batch follow each other in the queue and share their times; all but the first have `joined`.
# `changeover_start` counts only in a shop with pools, and only while it lies in the gap before the run.
SLOT = record(
    start=np.int64,
    end=np.int64,
    cost=np.float64,
    duration=np.int32,
    previous=Index,
    next=Index,
    machine=np.uint16,
    joined=np.bool_,
    changeover_start=np.int64,
)
QUEUE = record(first=Index, last=Index)


class PoolTables(NamedTuple):
    pools: Array
    stretches: Array
    call_ins: Array
    needs: Array


class Shop(NamedTuple):
    operations: Array
    step_rules: Array
    modes: Array
    machines: Array
    job_first_operation: Array
    """With one more entry, the number of operations."""
    segments: Array
    segment_at: Array
    """By `time >> bucket_bits`: where to begin looking for the segment."""
    spans: Array
    span_at: Array
    """Where to begin looking for a span, with buckets for each calendar."""
    changeovers: Array
    """Seconds: for each table a square of the classes before and after, then a row for a recipe after itself."""
    changeover_class: Array
    """By table and named recipe. Class 0 holds all that the table does not name."""
    intervals: Array
    """Empty unless something depends on the load of the whole site."""
    charges: Array
    windows: Array
    """The intervals of each charge."""
    arcs: Array
    pool_tables: Any
    """`PoolTables`, or None for a shop without pools."""
    bucket_bits: int
    horizon: int
    """How far prices and calendars are laid out."""
    latest_end: int
    """The deadline, or the horizon if that is sooner."""
    tick: int
    """Every duration and every edge is a multiple of this."""
    running_until: int
    meter_start: int
    meter_length: int
    change_seconds: int
    """How far a planned start may move unchanged; negative without a published plan."""
    change_cost: float
    lateness_allowance: float
    """Weighted seconds."""
    has_deadline: bool
    has_limit: bool
    has_solar: bool
    has_gap_costs: bool
    has_own_power: bool
    """Whether any run draws other than its machine's power, as batches and steps with their own do."""
    has_arcs: bool
    """Whether it has more arcs than its jobs' plain routes, so that the table of arcs must be read."""
    has_windows: bool
    """Whether any operation has a latest start."""
    has_pools: bool
    is_tied: bool
    """Whether it has any `Rule` at all. The paper's decoder and right-shift are fast paths for the others."""


class Rule(Flag):
    """What not every algorithm can keep. Each phase of the search says which of them it supports."""

    WINDOWS = auto()
    ARCS = auto()
    MAX_WAITS = auto()
    BATCHES = auto()
    SITE_LIMIT = auto()
    POOLS = auto()


def rules_of(shop: Shop) -> Rule:
    steps = shop.step_rules
    found = {
        Rule.WINDOWS: shop.has_windows,
        Rule.ARCS: shop.has_arcs,
        Rule.MAX_WAITS: ((steps["wait_from"] != NONE) | (steps["wait_ends"] < FAR)).any(),
        Rule.BATCHES: shop.machines["batch_capacity"].any(),
        Rule.SITE_LIMIT: shop.has_limit,
        Rule.POOLS: shop.has_pools,
    }
    return Rule(sum(rule.value for rule, is_used in found.items() if is_used))


class Schedule(NamedTuple):
    """A slot per operation, linked into a queue per machine."""

    slots: Array
    queues: Array


class Placement(NamedTuple):
    """The least that determines a schedule; the form in which searches keep plans."""

    machine: NDArray[Index]
    start: NDArray[np.int64]
    changeover_start: NDArray[np.int64] = np.zeros(0, np.int64)
    """Empty where the changeovers have no places of their own."""


class Score(NamedTuple):
    violation: float
    """Weighted seconds of lateness, plus the far heavier terms of `scoring.py`."""
    makespan: int
    cost: float
    """What the plan adds to the bill, plus its wages, plus `Shop.change_cost` for each change."""
    changes: int = 0
    lateness: int = 0
    """Seconds, not weighted."""

    @classmethod
    def from_row(cls, row: list[float]) -> "Score":
        violation, makespan, cost, changes, lateness = row
        return cls(violation, int(makespan), cost, int(changes), int(lateness))


def job_count(shop: Shop) -> int:
    return len(shop.job_first_operation) - 1


def operation_of_mode(shop: Shop) -> Array:
    return np.repeat(np.arange(len(shop.operations)), shop.operations["end_mode"] - shop.operations["first_mode"])


def has_published_plan(shop: Shop) -> bool:
    return shop.change_seconds >= 0


def empty_schedule(shop: Shop) -> Schedule:
    return Schedule(np.zeros(len(shop.operations), SLOT), np.zeros(len(shop.machines), QUEUE))


def placement_of(shop: Shop, schedule: Schedule) -> Placement:
    slots = schedule.slots
    changeovers = slots["changeover_start"][: len(slots) if shop.has_pools and len(shop.changeovers) else 0]
    return Placement(slots["machine"].astype(Index), slots["start"].copy(), changeovers.copy())
