import random
from contextlib import suppress

import numpy as np

from rhfsp_core.editing.moves import MoveError, machines_for, move
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.open_time import OpenTime
from rhfsp_core.model.plan import Timing
from rhfsp_core.model.result import Result
from rhfsp_core.model.status import with_pins
from rhfsp_core.verifier import Verifier, verify
from tests.shops import QUARTER
from tests.solved_plants import plants_with_plans


def starts_of(plan):
    return np.append(plan.timing.start, plan.timing.upkeep_start).astype(int)


def fits_as_it_is(problem, plan, number, machine, start):
    """With every changeover where it is, if their places matter."""
    count, timing = len(problem.operations), plan.timing
    machines, starts, ends = np.array(plan.machine), starts_of(plan), np.array(timing.end)
    starts[number] = start
    if number < count:
        end = OpenTime(problem).after(machine, start, problem.durations(problem.operations[number].step)[machine])
        machines[number], ends[number] = machine, end or start
    changeovers = timing.changeover_start if problem.crews or problem.upkeep else None
    with suppress(BrokenPlanError):
        timing = Timing(starts[:count], ends, changeovers, tuple(starts[count:].tolist()))
        return bool(Verifier(problem, int(ends.max())).measure(machines.tolist(), timing))
    return False


def test_moves_one_after_another_keep_every_rule_and_pin_and_disturb_nothing_needlessly():
    made = 0
    for seed, (problem, first) in enumerate(plants_with_plans()[::2]):
        result, rng = Result(problem, (first,)), random.Random(seed)
        count = len(problem.operations)
        numbers = [*rng.sample(range(count), min(4, count)), *range(count, count + len(problem.upkeep))]
        for number in rng.sample(numbers, len(numbers)):
            plan = result.all_plans[-1]
            if not (machines := machines_for(problem, number)):
                continue
            machine, start = rng.choice(machines), max(0, int(starts_of(plan)[number]) + QUARTER * rng.randint(-8, 24))
            fits = fits_as_it_is(problem, plan, number, machine, start)
            try:
                result = move(result, plan, [number], machine, start, seconds=60)
            except MoveError as error:
                assert not fits or "queue-time limit" in str(error), (seed, error)
                continue
            own, made = result.own, made + 1
            verify(problem, [own])
            Verifier(with_pins(problem, plan), own.makespan).measure(own.machine.tolist(), own.timing)
            assert starts_of(own)[number] == start and (number >= count or own.machine[number] == machine)
            differs = {*np.flatnonzero(own.machine != plan.machine), *np.flatnonzero(starts_of(own) != starts_of(plan))}
            if fits and (problem.crews or problem.upkeep):
                differs |= {*np.flatnonzero(own.timing.changeover_start != plan.timing.changeover_start)}
            assert not fits or differs <= {number}, seed
    assert made > 40
