"""The annealer of start times, on a shop too large to be worked on all at once."""

import numpy as np

from rhfsp_core.engine.cost_annealing.annealer import Annealer, anneal
from rhfsp_core.engine.cost_annealing.moves import new_mover
from rhfsp_core.engine.cost_annealing.site_terms import new_site_terms
from rhfsp_core.engine.randomness import random_state
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import Job, Machine, Problem, Step, TariffRow
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.workspace import Workspace


def test_every_operation_of_a_large_shop_gets_its_turn():
    count, stages = 3000, 300
    jobs = tuple(Job(f"J{number}", (Step(1, f"S{number % stages}", 1.0),)) for number in range(count))
    machines = tuple(Machine(f"M{number}", f"S{number}", 1, 10) for number in range(stages))
    tariff = (TariffRow(0, 10 * HOUR, 1.0), TariffRow(10 * HOUR, DAY, 0.1))
    shop = prepare_shop(Problem(jobs, machines, tariff))
    workspace = Workspace(shop)
    workspace.decode_order(np.arange(count), False)
    assert workspace.score().makespan == 10 * HOUR
    # With insertions alone, an operation leaves the dear hours only by being drawn itself.
    mover = new_mover(shop, random_state(np.random.default_rng(1)), 0.0, 0.0, 1)
    mover.journal.targets[:], mover.journal.tally["target_price"] = DAY, 1e9
    annealer = Annealer(mover, new_site_terms(shop, workspace.site_load, workspace.pools, 0), workspace.placement())
    anneal(shop, workspace.schedule, annealer, DAY, 1e-6, 1e-6, 200 * count, np.inf)
    assert workspace.schedule.slots["start"].min() >= 10 * HOUR
