"""Short makespans for shops with many jobs, by annealing the order of jobs at each level of the line.

`WIDTH` chains anneal side by side, and those that fall behind go on from a copy of the best. The queues that result are
to be timed afresh under the plant's rules.
"""

import math
from typing import NamedTuple

import numpy as np

from rhfsp_core.engine.arrays import Array, Index, Placement, record
from rhfsp_core.engine.flow_moves import critical_row, exchange_jobs, shift_job
from rhfsp_core.engine.jit import inlined, kernel
from rhfsp_core.engine.levels import LONGEST, WHOLE_QUEUE, Line
from rhfsp_core.engine.packing import BACKWARDS, FORWARDS, MAKESPAN, MEAN_END, Packer, new_packer, new_schedules, pack
from rhfsp_core.engine.randomness import below, uniform
from rhfsp_core.engine.vectors import WIDTH, load, new_vectors, store, where

_MOST_PACKINGS = 6
_OVERTAKE_AGAIN_SHARE = 0.7
"""Of a trial's packings after the first. The others keep the order, and so cannot lose what has been gained."""

_CHAIN = record(value=np.float64, allowed=np.float64, packings=np.int64)
_BEST = record(makespan=np.int64, direction=np.int64)


class Flow(NamedTuple):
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
    """In beats. See `packing._contest`."""
    reach: float
    """In rows. Only this near to a move may rows overtake: further off it would undo more than it mends."""
    critical_draws: int
    """Of so many rows, the one on the longest path is moved."""
    leeway: float
    """In beats. A trial is packed again only while it is within this, divided by its packings, of passing."""
    slack_weight: float
    """The makespan hides every gain off the critical path, so the mean path through an operation counts too."""
    exchange_share: float
    rounds_per_replacement: int
    """This often, the worst chain is replaced."""
    most_lag: float
    """In temperatures. A chain this far behind is replaced at once, so that in a short run all work as one."""


def new_flow(line: Line, generator: np.random.Generator, state: Array) -> Flow:
    """Begin with jobs entering at random, and first come, first served after that."""
    present, packer, rows = new_schedules(line), new_packer(line), len(line.job)
    for chain in range(WIDTH):
        present[BACKWARDS, :rows, chain] = -generator.permutation(line.row_at.shape[1])[line.job] << line.bits
    packer.patience[:] = LONGEST
    pack(line, packer, present, FORWARDS, True)
    pack(line, packer, present, BACKWARDS, False)
    return Flow(
        present=present,
        trial=new_schedules(line),
        chains=np.array([(np.inf, np.inf, 0)] * WIDTH, _CHAIN),
        chosen=new_vectors(1),
        best=np.array([(LONGEST, FORWARDS)], _BEST),
        best_ends=np.zeros(rows, np.int32),
        rounds=np.zeros(1, np.int64),
        packer=packer,
        state=state,
    )


@inlined
def _copy_chosen(flow: Flow, source: Array, target: Array) -> None:
    chosen = load(flow.chosen, 0)
    for row in range(len(source)):
        store(target, row, where(chosen, load(source, row), load(target, row)))


@inlined
def _move(line: Line, flow: Flow, tuning: Tuning, direction: int, chain: int) -> None:
    ends, pivot = flow.trial[direction], below(flow.state, len(line.levels))
    row = critical_row(line, pivot, flow.present, chain, tuning.critical_draws, flow.state)
    if uniform(flow.state) < tuning.exchange_share:
        first, last = exchange_jobs(line, ends, chain, pivot, row, flow.state)
    else:
        first, last = shift_job(line, ends, chain, pivot, row, flow.state)
    margin = min(tuning.reach * line.levels[pivot].share_per_row, WHOLE_QUEUE)
    flow.packer.window[0, chain], flow.packer.window[1, chain] = first - margin, last + margin


@inlined
def _begin_trials(line: Line, flow: Flow, tuning: Tuning, temperature: float, direction: int) -> None:
    """Give each chain that has no trial under way a new one, to be packed from its schedule in `direction`."""
    for number in range(WIDTH):
        flow.chosen[0, number] = flow.chains[number].packings == 0
    _copy_chosen(flow, flow.present[direction], flow.trial[direction])
    for number, chain in enumerate(flow.chains):
        if chain.packings == 0:
            chain.allowed = chain.value - temperature * math.log(uniform(flow.state))
            _move(line, flow, tuning, direction, number)
        may_overtake = chain.packings == 0 or uniform(flow.state) < _OVERTAKE_AGAIN_SHARE
        patience = min(uniform(flow.state) * tuning.most_patience * line.beat, LONGEST)
        flow.packer.patience[0, number] = patience if may_overtake else LONGEST
    # Each packing meets the queues from their other end.
    first, last = load(flow.packer.window, 0), load(flow.packer.window, 1)
    store(flow.packer.window, 0, WHOLE_QUEUE - last)
    store(flow.packer.window, 1, WHOLE_QUEUE - first)


@inlined
def _judge_trials(line: Line, flow: Flow, tuning: Tuning, direction: int) -> None:
    """Accept each trial, drop it, or leave it to be packed once more."""
    trial, best, accepts_any = flow.trial, flow.best[0], False
    for number, chain in enumerate(flow.chains):
        makespan = trial[direction, MAKESPAN, number]
        if makespan < best.makespan:
            best.makespan, best.direction = makespan, direction
            for row in range(len(flow.best_ends)):
                flow.best_ends[row] = trial[direction, row, number]
        # An operation's end forwards plus its end backwards is the longest path through it, but for a constant.
        mean_path = trial[FORWARDS, MEAN_END, number] + trial[BACKWARDS, MEAN_END, number]
        value = (1 - tuning.slack_weight) * makespan + tuning.slack_weight * mean_path
        chain.packings += 1
        # After one packing the value is an estimate, since the other direction is still the present's.
        flow.chosen[0, number] = accepts = chain.packings > 1 and value <= chain.allowed
        is_hopeless = value > chain.allowed + tuning.leeway * line.beat / chain.packings
        if accepts:
            chain.value, accepts_any = value, True
        if accepts or is_hopeless or chain.packings == _MOST_PACKINGS:
            chain.packings = 0
    if accepts_any:
        for way in range(2):
            _copy_chosen(flow, trial[way], flow.present[way])


@inlined
def _replace_laggards(flow: Flow, most_lag: float, includes_the_worst: bool) -> None:
    chains, leader, worst = flow.chains, 0, 0
    for number, chain in enumerate(chains):
        leader = number if chain.value < chains[leader].value else leader
        worst = number if chain.value > chains[worst].value else worst
    if not includes_the_worst and chains[worst].value <= chains[leader].value + most_lag:
        return
    for number, chain in enumerate(chains):
        flow.chosen[0, number] = number == worst or chain.value > chains[leader].value + most_lag
        if flow.chosen[0, number]:
            chain.value, chain.packings = chains[leader].value, 0
    chosen = load(flow.chosen, 0)
    for direction in range(2):
        present = flow.present[direction]
        for row in range(len(present)):
            store(present, row, where(chosen, present[row, leader], load(present, row)))


@kernel
def anneal_orders(line: Line, flow: Flow, tuning: Tuning, temperature: float, rounds: int) -> None:
    """In a round, every chain packs its trial once. The temperature is in beats."""
    temperature *= line.beat
    for _ in range(rounds):
        flow.rounds[0] += 1
        direction = flow.rounds[0] % 2
        _begin_trials(line, flow, tuning, temperature, 1 - direction)
        pack(line, flow.packer, flow.trial, direction, False)
        _judge_trials(line, flow, tuning, direction)
        _replace_laggards(flow, tuning.most_lag * temperature, flow.rounds[0] % tuning.rounds_per_replacement == 0)


def best_makespan(line: Line, flow: Flow) -> float:
    """In seconds; infinite while every schedule has been void."""
    makespan = int(flow.best["makespan"][0])
    return makespan / line.units_per_second if makespan < LONGEST else math.inf


def best_queues(line: Line, flow: Flow) -> Placement:
    """The times only give each queue's order: left-shift the placement."""
    ends, place = np.divmod(flow.best_ends.astype(np.int64), 1 << line.bits)
    machine = line.shop_machine[np.repeat(line.levels["first_machine"], line.levels["size"]) + place].astype(Index)
    times = ends.max() - ends if flow.best["direction"][0] == BACKWARDS else ends
    return Placement(machine[line.row_of_operation], times[line.row_of_operation])
