import cProfile
import pstats

import numpy as np

from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.plan import Timing
from rhfsp_core.model.problem import Changeover, DatedPrice, DemandRow, Downtime, Job, Machine, Problem, Step
from rhfsp_core.verifier import Verifier


def calls_to_verify(size):
    """So many machines, each with its own downtime, and as many families and prices."""
    machines = tuple(Machine(f"M{number}", "Cut", 1, 10, 2) for number in range(size))
    problem = Problem(
        tuple(Job(f"J{number}", (Step(1, "Cut", 1),), family=f"F{number % (size + 1)}") for number in range(3 * size)),
        machines,
        prices=(*(DatedPrice(n * 60, n * 60 + 60, n % 7) for n in range(size)), DatedPrice(size * 60, DAY, 1)),
        downtime=tuple(Downtime(machine.name, number, HOUR) for number, machine in enumerate(machines)),
        changeovers=(Changeover(None, None, None, 0.5),),
        demand=(DemandRow("Peak", 10),),
    )
    turn, machine = np.divmod(np.arange(3 * size), size)
    timing = Timing(start := (1 + 2 * turn) * HOUR + machine, start + HOUR)
    with cProfile.Profile() as profile:
        Verifier(problem, timing.makespan).measure(machine.tolist(), timing)
    return pstats.Stats(profile).total_calls


def test_the_work_grows_no_faster_than_the_shop():
    assert calls_to_verify(400) < 4.4 * calls_to_verify(100)
