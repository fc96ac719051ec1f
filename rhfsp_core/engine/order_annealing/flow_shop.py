"""A shop seen as a flow shop: every route is laid onto visits, one for each pass through each stage.

Only durations, releases and the choice of machines are kept. Times are 32-bit and in a unit of their own. Their lowest
`bits` bits are zero, which leaves room for a tag: an operation's place in its visit, or a machine's in its stage.
"""

import math
from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import NONE, Array, Index, Shop, job_count, operation_of_mode, record
from rhfsp_core.engine.order_annealing.sorting import sorting_network

LONGEST = 2**29
"""Times stop here, so that sums of three do not overflow. A schedule that gets this far is void."""
NOT_ELIGIBLE = 2 * LONGEST
WHOLE_QUEUE = 2**28
"""Visits differ in size, so a part of all their queues is given in shares of this."""

_VISIT = record(
    first_row=np.int64,
    size=np.int64,
    share_per_row=np.int64,
    first_machine=np.int64,
    machines=np.int64,
    first_duration=np.int64,
    first_pair=np.int64,
    end_pair=np.int64,
    has_equal_machines=np.bool_,
    weight=np.float64,
)


class FlowShop(NamedTuple):
    """A row stands for an operation. The rows of a visit lie together, and so do the machines of a stage."""

    visits: Array
    row_at: Array
    """By visit and job; NONE where the job skips the visit."""
    job: Array
    """By row."""
    row_before: Array
    """By direction and row: that of the job's step before, or else the first after all the visits' rows."""
    release: Array
    """By direction and row; zero backwards. In one direction it comes before the row, and so in the other after it."""
    durations: Array
    """By visit, machine and place. One more ends it, since packing looks one place beyond a visit."""
    shortest: Array
    """Durations by job and visit; 0 where the job skips the visit."""
    pairs: Array
    """For each visit, a network that sorts its rows."""
    bits: int
    units_per_second: float
    start_interval: float
    """The mean time from one start to the next at a busy stage: by about this much, a move changes the makespan."""
    row_of_operation: Array
    shop_machine: Array


def as_flow_shop(shop: Shop, longest: int, emphasis: Array) -> FlowShop:
    """`longest` is in seconds. `emphasis`, by operation, is what each counts in a schedule's mean end."""
    operations, count = shop.operations, len(shop.operations)
    stage = shop.machines["stage"][shop.modes["machine"][operations["first_mode"]]].astype(np.int64)
    visit = _visit_of_operations(shop, stage)
    operation = np.argsort(visit, kind="stable")
    row = np.argsort(operation)
    shop_machine = np.argsort(shop.machines["stage"], kind="stable")
    visits, pairs = _describe_visits(shop, visit, stage)
    visits["weight"] = np.bincount(visit, emphasis) / visits["size"] / emphasis.sum()

    bits = int(max(visits["size"].max(), visits["machines"].max()) - 1).bit_length()
    per_tick = (LONGEST >> bits) * shop.tick / longest
    per_tick = math.floor(per_tick) or per_tick  # A whole number keeps equal sums equal.

    def in_units(seconds: Array) -> Array:
        return np.minimum(np.ceil(seconds / shop.tick * per_tick) * 2**bits, LONGEST).astype(np.int32)

    units = in_units(shop.modes["duration"])
    owner = operation_of_mode(shop)
    home = visits[visit[owner]]
    machine = np.argsort(shop_machine)[shop.modes["machine"]] - home["first_machine"]
    durations = np.full((visits["size"] * visits["machines"]).sum(), NOT_ELIGIBLE, np.int32)
    durations[home["first_duration"] + machine * home["size"] + row[owner] - home["first_row"]] = units

    row_at = np.full((len(visits), job_count(shop)), NONE, Index)
    row_at[visit, operations["job"]] = row
    shortest = np.zeros(row_at.shape[::-1], np.int32)
    shortest[operations["job"], visit] = units[operations["first_mode"]]
    neighbours = np.minimum([operations["job_previous"][operation], operations["job_next"][operation]], count)
    return FlowShop(
        visits=visits,
        row_at=row_at,
        job=operations["job"][operation],
        row_before=np.append(row, count)[neighbours].astype(Index),
        release=in_units(np.outer((1, 0), operations["release"][operation])),
        durations=np.append(durations, np.int32(0)),
        shortest=shortest,
        pairs=pairs,
        bits=bits,
        units_per_second=per_tick * 2**bits / shop.tick,
        start_interval=float(np.mean(units[operations["first_mode"]] / visits["machines"][visit])),
        row_of_operation=row,
        shop_machine=shop_machine,
    )


def _visit_of_operations(shop: Shop, stage: Array) -> Array:
    job = shop.operations["job"]
    steps_before = np.arange(len(job)) - shop.job_first_operation[job]
    # Stages are ranked by how early jobs first reach them, whatever their order in the sheet.
    first_visit = np.unique(job.astype(np.int64) * (stage.max() + 1) + stage, return_index=True)[1]
    mean_arrival = np.bincount(stage[first_visit], steps_before[first_visit]) / np.maximum(
        1, np.bincount(stage[first_visit])
    )
    rank = np.argsort(np.argsort(mean_arrival))[stage]
    turns = np.cumsum(rank <= np.roll(rank, 1))
    passes = turns - turns[shop.job_first_operation[job]]
    return np.unique(passes * len(mean_arrival) + rank, return_inverse=True)[1]


def _describe_visits(shop: Shop, visit: Array, stage: Array) -> tuple[Array, Array]:
    """The visits' records and their sorting networks, from each operation's visit and stage."""
    stage_sizes = np.bincount(shop.machines["stage"])
    visit_stage = stage[np.unique(visit, return_index=True)[1]]
    visits = np.zeros(len(visit_stage), _VISIT)
    visits["size"], visits["machines"] = np.bincount(visit), stage_sizes[visit_stage]
    visits["share_per_row"] = WHOLE_QUEUE // visits["size"]
    visits["first_row"], visits["first_machine"] = _starts(visits["size"]), _starts(stage_sizes)[visit_stage]
    visits["first_duration"] = _starts(visits["size"] * visits["machines"])

    first, end = shop.operations["first_mode"], shop.operations["end_mode"]
    machine_matters = shop.modes["duration"][first] != shop.modes["duration"][end - 1]
    machine_matters |= end - first != stage_sizes[stage]
    visits["has_equal_machines"] = ~np.isin(visit_stage, stage[machine_matters])

    sizes, network = np.unique(visits["size"], return_inverse=True)
    networks = [sorting_network(size) for size in sizes.tolist()]
    lengths = np.array([len(pairs) for pairs in networks])
    visits["first_pair"], visits["end_pair"] = _starts(lengths)[network], np.cumsum(lengths)[network]
    return visits, np.concatenate(networks)


def _starts(sizes: Array) -> Array:
    return np.cumsum(sizes) - sizes
