"""Short makespans for shops with many jobs, by annealing the order of jobs at each visit of the flow shop.

`WIDTH` chains anneal side by side, and those that fall behind go on from a copy of the best. The queues that result are
to be timed afresh under the plant's rules.
"""

import math
from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import Array, Index, Placement, record
from rhfsp_core.engine.jit import inlined, kernel
from rhfsp_core.engine.order_annealing.flow_shop import LONGEST, WHOLE_QUEUE, FlowShop
from rhfsp_core.engine.order_annealing.moves import critical_row, exchange_jobs, shift_job
from rhfsp_core.engine.order_annealing.packing import (
    BACKWARDS,
    FORWARDS,
    MAKESPAN,
    MEAN_END,
    Packer,
    new_packer,
    new_schedules,
    pack,
)
from rhfsp_core.engine.order_annealing.vectors import WIDTH, load, new_vectors, store, where
from rhfsp_core.engine.randomness import below, uniform

_MOST_PACKINGS = 6
_OVERTAKE_AGAIN_SHARE = 0.7
"""Of a trial's packings after the first. The others keep the order, and so cannot lose what has been gained."""

_CHAIN = record(value=np.float64, allowed=np.float64, packings=np.int64)
_BEST = record(makespan=np.int64, direction=np.int64)


class OrderAnnealer(NamedTuple):
    present: Array
    """The chains' schedules."""
    trial: Array
    chains: Array
    """The present's value, the most that the trial's may be, and how often the trial has been packed."""
    chosen: Array
    """One vector: the chains that the next copy applies to."""
    best: Array
    best_ends: Array
    rounds: Array
    packer: Packer
    state: Array


class Tuning(NamedTuple):
    most_patience: float
    """In start intervals. See `packing._contest`."""
    reach: float
    """In rows. Only this near to a move may rows overtake: further off it would undo more than it mends."""
    critical_draws: int
    """Of so many rows, the one on the longest path is moved."""
    leeway: float
    """In start intervals. A trial is packed again only while it is within this, divided by its packings, of passing."""
    slack_weight: float
    """The makespan hides every gain off the critical path, so the mean path through an operation counts too."""
    exchange_share: float
    rounds_per_replacement: int
    """This often, the worst chain is replaced."""
    most_lag: float
    """In temperatures. A chain this far behind is replaced at once, so that in a short run all work as one."""


def new_order_annealer(flow_shop: FlowShop, generator: np.random.Generator, state: Array) -> OrderAnnealer:
    """Begin with jobs entering at random, and first come, first served after that."""
    present, packer, rows = new_schedules(flow_shop), new_packer(flow_shop), len(flow_shop.job)
    for chain in range(WIDTH):
        present[BACKWARDS, :rows, chain] = (
            -generator.permutation(flow_shop.row_at.shape[1])[flow_shop.job] << flow_shop.bits
        )
    packer.patience[:] = LONGEST
    pack(flow_shop, packer, present, FORWARDS, True)
    pack(flow_shop, packer, present, BACKWARDS, False)
    return OrderAnnealer(
        present=present,
        trial=new_schedules(flow_shop),
        chains=np.array([(np.inf, np.inf, 0)] * WIDTH, _CHAIN),
        chosen=new_vectors(1),
        best=np.array([(LONGEST, FORWARDS)], _BEST),
        best_ends=np.zeros(rows, np.int32),
        rounds=np.zeros(1, np.int64),
        packer=packer,
        state=state,
    )


@inlined
def _copy_chosen(annealer: OrderAnnealer, source: Array, target: Array) -> None:
    chosen = load(annealer.chosen, 0)
    for row in range(len(source)):
        store(target, row, where(chosen, load(source, row), load(target, row)))


@inlined
def _move(flow_shop: FlowShop, annealer: OrderAnnealer, tuning: Tuning, direction: int, chain: int) -> None:
    ends, pivot = annealer.trial[direction], below(annealer.state, len(flow_shop.visits))
    row = critical_row(flow_shop, pivot, annealer.present, chain, tuning.critical_draws, annealer.state)
    if uniform(annealer.state) < tuning.exchange_share:
        first, last = exchange_jobs(flow_shop, ends, chain, pivot, row, annealer.state)
    else:
        first, last = shift_job(flow_shop, ends, chain, pivot, row, annealer.state)
    margin = min(tuning.reach * flow_shop.visits[pivot].share_per_row, WHOLE_QUEUE)
    annealer.packer.window[0, chain], annealer.packer.window[1, chain] = first - margin, last + margin


@inlined
def _begin_trials(
    flow_shop: FlowShop, annealer: OrderAnnealer, tuning: Tuning, temperature: float, direction: int
) -> None:
    """Give each chain that has no trial under way a new one, to be packed from its schedule in `direction`."""
    for number in range(WIDTH):
        annealer.chosen[0, number] = annealer.chains[number].packings == 0
    _copy_chosen(annealer, annealer.present[direction], annealer.trial[direction])
    for number, chain in enumerate(annealer.chains):
        if chain.packings == 0:
            chain.allowed = chain.value - temperature * math.log(uniform(annealer.state))
            _move(flow_shop, annealer, tuning, direction, number)
        may_overtake = chain.packings == 0 or uniform(annealer.state) < _OVERTAKE_AGAIN_SHARE
        patience = min(uniform(annealer.state) * tuning.most_patience * flow_shop.start_interval, LONGEST)
        annealer.packer.patience[0, number] = patience if may_overtake else LONGEST
    # Each packing meets the queues from their other end.
    first, last = load(annealer.packer.window, 0), load(annealer.packer.window, 1)
    store(annealer.packer.window, 0, WHOLE_QUEUE - last)
    store(annealer.packer.window, 1, WHOLE_QUEUE - first)


@inlined
def _judge_trials(flow_shop: FlowShop, annealer: OrderAnnealer, tuning: Tuning, direction: int) -> None:
    """Accept each trial, drop it, or leave it to be packed once more."""
    trial, best, accepts_any = annealer.trial, annealer.best[0], False
    for number, chain in enumerate(annealer.chains):
        makespan = trial[direction, MAKESPAN, number]
        if makespan < best.makespan:
            best.makespan, best.direction = makespan, direction
            for row in range(len(annealer.best_ends)):
                annealer.best_ends[row] = trial[direction, row, number]
        # An operation's end forwards plus its end backwards is the longest path through it, but for a constant.
        mean_path = trial[FORWARDS, MEAN_END, number] + trial[BACKWARDS, MEAN_END, number]
        value = (1 - tuning.slack_weight) * makespan + tuning.slack_weight * mean_path
        chain.packings += 1
        # After one packing the value is an estimate, since the other direction is still the present's.
        annealer.chosen[0, number] = accepts = chain.packings > 1 and value <= chain.allowed
        is_hopeless = value > chain.allowed + tuning.leeway * flow_shop.start_interval / chain.packings
        if accepts:
            chain.value, accepts_any = value, True
        if accepts or is_hopeless or chain.packings == _MOST_PACKINGS:
            chain.packings = 0
    if accepts_any:
        for way in range(2):
            _copy_chosen(annealer, trial[way], annealer.present[way])


@inlined
def _replace_laggards(annealer: OrderAnnealer, most_lag: float, includes_the_worst: bool) -> None:
    chains, leader, worst = annealer.chains, 0, 0
    for number, chain in enumerate(chains):
        leader = number if chain.value < chains[leader].value else leader
        worst = number if chain.value > chains[worst].value else worst
    if not includes_the_worst and chains[worst].value <= chains[leader].value + most_lag:
        return
    for number, chain in enumerate(chains):
        annealer.chosen[0, number] = number == worst or chain.value > chains[leader].value + most_lag
        if annealer.chosen[0, number]:
            chain.value, chain.packings = chains[leader].value, 0
    chosen = load(annealer.chosen, 0)
    for direction in range(2):
        present = annealer.present[direction]
        for row in range(len(present)):
            store(present, row, where(chosen, present[row, leader], load(present, row)))


@kernel
def anneal_orders(
    flow_shop: FlowShop, annealer: OrderAnnealer, tuning: Tuning, temperature: float, rounds: int
) -> None:
    """In a round, every chain packs its trial once. The temperature is in start intervals."""
    temperature *= flow_shop.start_interval
    for _ in range(rounds):
        annealer.rounds[0] += 1
        direction = annealer.rounds[0] % 2
        _begin_trials(flow_shop, annealer, tuning, temperature, 1 - direction)
        pack(flow_shop, annealer.packer, annealer.trial, direction, False)
        _judge_trials(flow_shop, annealer, tuning, direction)
        _replace_laggards(
            annealer, tuning.most_lag * temperature, annealer.rounds[0] % tuning.rounds_per_replacement == 0
        )


def best_makespan(flow_shop: FlowShop, annealer: OrderAnnealer) -> float:
    """In seconds; infinite while every schedule has been void."""
    makespan = int(annealer.best["makespan"][0])
    return makespan / flow_shop.units_per_second if makespan < LONGEST else math.inf


def best_queues(flow_shop: FlowShop, annealer: OrderAnnealer) -> Placement:
    """The times only give each queue's order: left-shift the placement."""
    ends, place = np.divmod(annealer.best_ends.astype(np.int64), 1 << flow_shop.bits)
    machine = flow_shop.shop_machine[
        np.repeat(flow_shop.visits["first_machine"], flow_shop.visits["size"]) + place
    ].astype(Index)
    times = ends.max() - ends if annealer.best["direction"][0] == BACKWARDS else ends
    return Placement(machine[flow_shop.row_of_operation], times[flow_shop.row_of_operation])
