"""Short makespans for shops with many jobs, by annealing the order of jobs at each pass through each stage.

Routes are laid onto levels, one per pass and stage. A sweep schedules the levels in turn, forwards from the start or
backwards from the end, and leaves each level sorted for a sweep in the other direction; sweeping to and fro packs the
schedule (double justification). Only durations and machine choices count here: the queues that result are timed
afresh under the plant's rules.
"""

import math
from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import FAR, NONE, Array, Index, Placement, Shop, job_count, record
from rhfsp_core.engine.jit import inlined, inner, kernel
from rhfsp_core.engine.job_orders import EXCHANGE, INSERTION, move_job
from rhfsp_core.engine.randomness import below, uniform

# A time and what goes with it are packed into one integer, so that comparing two takes no branch.
_BITS, _HALF_BITS = 20, 10
_MASK, _HALF_MASK = (1 << _BITS) - 1, (1 << _HALF_BITS) - 1
_SWEEPS = 4
_NEARBY, _NEARBY_SHARE, _EXCHANGE_SHARE = 8, 0.5, 0.3
_LOOK_AHEAD = 24
_KEEP_THE_ORDER = -1
_FROM_PIVOT, _UP_TO_PIVOT = 0, 1


class Flow(NamedTuple):
    operation_at: Array
    """By level and job; NONE where the job skips the level."""
    orders: Array
    """By present, trial and best; then by level: the jobs, in the direction of the next sweep."""
    standing: Array
    ready: Array
    finishes: Array
    """The jobs of one level by their ends, each as `end << _BITS | job`."""
    machine_free_at: Array
    machine: Array
    end: Array
    state: Array


class Tuning(NamedTuple):
    leeway: float
    """Seconds. A trial is swept again only while it is within this of being accepted."""
    most_patience: int
    """Seconds. See `_serve_the_waiting_first`."""
    dispatch_share: float
    slack_weight: float
    """The makespan hides every gain off the critical path, so the mean path through an operation counts too."""


_PRESENT, _TRIAL, _BEST = 0, 1, 2
_STANDING = record(value=np.float64, makespan=np.int64, mean_end=np.float64, backwards=np.bool_)


def lay_onto_levels(shop: Shop) -> Array:
    stage = shop.machines["stage"][shop.modes["machine"][shop.operations["first_mode"]]].astype(np.int64)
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
    level = np.unique(passes * len(mean_arrival) + rank, return_inverse=True)[1]
    operation_at = np.full((level.max() + 1, job_count(shop)), NONE, Index)
    operation_at[level, job] = np.arange(len(job))
    return operation_at


def new_flow(shop: Shop, operation_at: Array, entry_order: Array, state: Array) -> Flow:
    """Begin with first come, first served at every level."""
    levels, jobs = operation_at.shape
    flow = Flow(
        operation_at=operation_at,
        orders=np.tile(entry_order.astype(Index), (3, levels, 1)),
        standing=np.array([(np.inf, FAR, 0, True)] * 3, _STANDING),
        ready=np.zeros(jobs, np.int64),
        finishes=np.zeros(jobs, np.int64),
        machine_free_at=np.zeros(len(shop.machines), np.int64),
        machine=np.zeros(len(shop.operations), Index),
        end=np.zeros(len(shop.operations), np.int64),
        state=state,
    )
    flow.standing["makespan"] = sweep(shop, flow, flow.orders[_TRIAL], False, True, _KEEP_THE_ORDER)[0]
    flow.orders[:] = flow.orders[_TRIAL]
    return flow


@inlined
def _serve(shop: Shop, flow: Flow, operation: int, ready: int) -> int:
    """Send the operation where it ends first; of equals, to the machine that has waited least."""
    best = FAR << _BITS
    for mode in range(np.uint64(shop.operations[operation].first_mode), np.uint64(shop.operations[operation].end_mode)):
        machine = shop.modes[mode].machine
        free_at = flow.machine_free_at[machine]
        waited = min(max(ready - free_at, 0) >> _HALF_BITS, _HALF_MASK)
        end = max(ready, free_at) + shop.modes[mode].duration
        best = min(best, end << _BITS | waited << _HALF_BITS | machine)
    machine = best & _HALF_MASK
    flow.machine[operation], flow.end[operation], flow.machine_free_at[machine] = machine, best >> _BITS, best >> _BITS
    return best >> _BITS


@inlined
def _serve_the_waiting_first(shop: Shop, flow: Flow, level: int, order: Array, position: int, patience: int) -> None:
    """Where a machine would wait longer than `patience` for the next job, bring forward one that is there sooner."""
    operation, free_at = flow.operation_at[level, order[position]], FAR
    if operation == NONE:
        return
    for mode in range(shop.operations[operation].first_mode, shop.operations[operation].end_mode):
        free_at = min(free_at, flow.machine_free_at[shop.modes[mode].machine])
    chosen = position
    for later in range(position, min(position + _LOOK_AHEAD, len(order))):
        if flow.operation_at[level, order[later]] != NONE:
            if flow.ready[order[later]] <= free_at + patience:
                chosen = later
                break
            if flow.ready[order[later]] + patience < flow.ready[order[chosen]]:
                chosen = later
    if chosen != position:
        move_job(order, chosen, position, INSERTION)


@kernel
def sweep(shop: Shop, flow: Flow, orders: Array, backwards: bool, first_come: bool, patience: int) -> tuple[int, float]:
    """Schedule every level; return the makespan and the operations' mean end."""
    levels, jobs = orders.shape
    finishes, total_of_ends = flow.finishes, 0
    for job in range(jobs):
        flow.ready[job] = 0
    for machine in range(len(flow.machine_free_at)):
        flow.machine_free_at[machine] = 0
    for count in range(levels):
        level = levels - 1 - count if backwards else count
        for position in range(jobs):
            if patience != _KEEP_THE_ORDER:
                _serve_the_waiting_first(shop, flow, level, orders[level], position, patience)
            job = finishes[position] & _MASK if first_come and count else orders[level, position] + 0
            if flow.operation_at[level, job] != NONE:
                flow.ready[job] = _serve(shop, flow, flow.operation_at[level, job], flow.ready[job])
                total_of_ends += flow.ready[job]
            finish, place = flow.ready[job] << _BITS | job, position
            while place > 0 and finishes[place - 1] > finish | _MASK:
                finishes[place] = finishes[place - 1]
                place -= 1
            finishes[place] = finish
        for position in range(jobs):
            orders[level, jobs - 1 - position] = finishes[position] & _MASK
    return finishes[-1] >> _BITS, total_of_ends / len(shop.operations)


@inner
def _copy(flow: Flow, source: int, target: int) -> None:
    flow.standing[target] = flow.standing[source]
    for level in range(flow.orders.shape[1]):
        for position in range(flow.orders.shape[2]):
            flow.orders[target, level, position] = flow.orders[source, level, position]


@inlined
def _position_of(order: Array, job: int) -> int:
    position = 0
    while order[position] != job:
        position += 1
    return position


@inner
def _shuffle_one_job(orders: Array, state: Array) -> None:
    """Move a job, or exchange it with another: on all levels, or on those before or after one.

    On each level the job goes either the same number of places, or to where the other job is there.
    """
    levels, jobs = orders.shape
    pivot, source, target = below(state, levels), below(state, jobs), below(state, jobs)
    if uniform(state) < _NEARBY_SHARE:
        target = min(jobs - 1, max(0, source + (1 + below(state, _NEARBY)) * (2 * below(state, 2) - 1)))
    job, other, extent = orders[pivot, source], orders[pivot, target], below(state, 3)
    kind, by_distance = EXCHANGE if uniform(state) < _EXCHANGE_SHARE else INSERTION, below(state, 2)
    for level in range(pivot if extent == _FROM_PIVOT else 0, pivot + 1 if extent == _UP_TO_PIVOT else levels):
        here = _position_of(orders[level], job)
        there = min(jobs - 1, max(0, here + target - source)) if by_distance else _position_of(orders[level], other)
        move_job(orders[level], here, there, kind)


@inlined
def _sweep_trial(shop: Shop, flow: Flow, patience: int, slack_weight: float) -> None:
    trial = flow.standing[_TRIAL]
    makespan, mean_end = sweep(shop, flow, flow.orders[_TRIAL], trial.backwards, False, patience)
    # An operation's end forwards plus its end backwards is the longest path through it, but for a constant.
    trial.value = (1 - slack_weight) * makespan + slack_weight * (mean_end + trial.mean_end)
    trial.makespan, trial.mean_end, trial.backwards = makespan, mean_end, not trial.backwards


@kernel
def anneal_orders(shop: Shop, flow: Flow, tuning: Tuning, temperature: float, moves: int) -> int:
    """Returns the sweeps made."""
    trial, sweeps = flow.standing[_TRIAL], 0
    for _ in range(moves):
        _copy(flow, _PRESENT, _TRIAL)
        _shuffle_one_job(flow.orders[_TRIAL], flow.state)
        allowed = trial.value - temperature * math.log(uniform(flow.state))
        dispatches = uniform(flow.state) < tuning.dispatch_share
        patience = below(flow.state, tuning.most_patience + 1) if dispatches else _KEEP_THE_ORDER
        for count in range(_SWEEPS):
            _sweep_trial(shop, flow, _KEEP_THE_ORDER if count else patience, tuning.slack_weight)
            sweeps += 1
            # The value needs a sweep each way. Whether a third follows is left to chance, so that directions alternate.
            is_settled = trial.value <= allowed and count + below(flow.state, 2) > 1
            if is_settled or trial.value > allowed + tuning.leeway / (1 + 2 * count):
                break
        if trial.value <= allowed:
            _copy(flow, _TRIAL, _PRESENT)
        if trial.makespan < flow.standing[_BEST].makespan:
            _copy(flow, _TRIAL, _BEST)
    return sweeps


def best_makespan(flow: Flow) -> int:
    return int(flow.standing["makespan"][_BEST])


def best_queues(shop: Shop, flow: Flow) -> Placement:
    """The best orders, swept once more. The times only give each queue's order: left-shift the placement."""
    backwards = bool(flow.standing["backwards"][_BEST])
    makespan = sweep(shop, flow, flow.orders[_BEST].copy(), backwards, False, _KEEP_THE_ORDER)[0]
    return Placement(flow.machine.copy(), makespan - flow.end if backwards else flow.end.copy())
