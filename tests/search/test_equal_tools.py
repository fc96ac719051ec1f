import random
from itertools import product

import numpy as np
import pytest

from rhfsp_core.engine.arrays import Index, Placement
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import Job, Machine, Problem, Step, TariffRow
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.refined.equal_tools import EqualTools
from rhfsp_core.search.workspace import Workspace

TARIFF = (TariffRow(0, 7 * HOUR, 0.2), TariffRow(7 * HOUR, DAY, 1.0))
TOOLS = tuple(Machine(f"M{number}", "Etch", 1, 10, idle_kw=5) for number in range(3))


def shop_of(hours, machines=TOOLS):
    jobs = tuple(Job(f"J{number}", (Step(1, "Etch", length),)) for number, length in enumerate(hours))
    return prepare_shop(Problem(jobs, machines, TARIFF))


@pytest.mark.parametrize("seed", range(12))
def test_dealing_finds_the_cheapest_of_all_choices_of_tool(seed):
    rng = random.Random(seed)
    workspace = Workspace(shop := shop_of([rng.randint(1, 4) for _ in range(6)]))
    starts, costs = HOUR * np.array(rng.sample(range(20), 6)), {}
    for choice in product(range(3), repeat=6):
        workspace.load(Placement(np.array(choice, Index), starts))
        if (score := workspace.score(checks_starts=True)).violation == 0:
            costs[choice] = score.cost
    workspace.load(Placement(np.array(max(costs, key=costs.get), Index), starts))
    workspace.load(EqualTools(shop).dealt(workspace.schedule.slots))
    score = workspace.score(checks_starts=True)
    assert (score.violation, score.cost) == (0, pytest.approx(min(costs.values())))
    assert workspace.placement().start.tolist() == starts.tolist()


def test_tools_of_another_speed_or_power_are_not_equal():
    assert EqualTools(shop_of([1]))
    assert not EqualTools(shop_of([1], (TOOLS[0], Machine("Fast", "Etch", 2, 10, 5), Machine("Hot", "Etch", 1, 20, 5))))
