import random
from contextlib import suppress

import numpy as np

from rhfsp_core import NoPlanError, solve
from rhfsp_core.editing.moves import MoveError, machines_for, move
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.open_time import OpenTime
from rhfsp_core.model.plan import Timing
from rhfsp_core.model.status import with_pins
from rhfsp_core.verifier import Verifier, verify
from tests.random_plants import random_plant
from tests.shops import QUARTER

SEEDS = range(14)


def fits_as_it_is(problem, plan, operation, machine, start):
    machines, starts, ends = map(np.array, (plan.machine, plan.timing.start, plan.timing.end))
    end = OpenTime(problem).after(machine, start, problem.durations(problem.operations[operation].step)[machine])
    machines[operation], starts[operation], ends[operation] = machine, start, end or start
    with suppress(BrokenPlanError):
        return bool(Verifier(problem, int(ends.max())).measure(machines.tolist(), Timing(starts, ends)))
    return False


def test_moves_one_after_another_keep_every_rule_and_pin_and_disturb_nothing_needlessly():
    made = 0
    for seed in SEEDS:
        problem, rng = random_plant(seed), random.Random(seed)
        try:
            result = solve(problem, algorithm="imoalo", iterations=1, population=4, workers=1)
        except NoPlanError:
            continue
        for operation in rng.sample(range(len(problem.operations)), min(4, len(problem.operations))):
            plan = result.all_plans[-1]
            if not (machines := machines_for(problem, operation)):
                continue
            machine, start = (
                rng.choice(machines),
                max(0, int(plan.timing.start[operation]) + QUARTER * rng.randint(-8, 24)),
            )
            fits = fits_as_it_is(problem, plan, operation, machine, start)
            try:
                result = move(result, plan, [operation], machine, start, seconds=60)
            except MoveError as error:
                assert not fits or "queue-time limit" in str(error), (seed, error)
                continue
            own, made = result.own, made + 1
            verify(problem, [own])
            Verifier(with_pins(problem, plan), own.makespan).measure(own.machine.tolist(), own.timing)
            assert (own.machine[operation], own.timing.start[operation]) == (machine, start)
            differs = (own.machine != plan.machine) | (own.timing.start != plan.timing.start)
            assert not fits or set(np.flatnonzero(differs)) <= {operation}, seed
    assert made > len(SEEDS)
