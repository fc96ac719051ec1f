"""The arrays grow with what a shop says, not with the product of its sheets."""

from dataclasses import replace

import numpy as np

from rhfsp_core.engine.layout.shop import build_shop
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.problem import Changeover, Downtime, Job, Machine, Problem, Step, TariffRow

QUARTERLY = tuple(TariffRow(start, start + 900, start % 7000 / 7000) for start in range(0, DAY, 900))
SHOP = Problem(
    tuple(Job(f"J{number}", (Step(1, f"S{number % 50}", 1),), family=f"F{number}") for number in range(500)),
    tuple(Machine(f"M{number}", f"S{number % 50}", 1, 10) for number in range(100)),
    QUARTERLY,
)


def size(problem):
    return sum(part.nbytes for part in build_shop(problem, 100 * DAY) if isinstance(part, np.ndarray))


def test_a_calendar_for_each_machine_does_not_copy_the_prices():
    downtime = tuple(Downtime(f"M{number}", number * HOUR, (number + 1) * HOUR) for number in range(100))
    assert size(replace(SHOP, downtime=downtime)) < 1.1 * size(SHOP)


def test_changeovers_do_not_grow_with_families_that_no_row_names():
    rows = tuple(Changeover(f"M{number}", None, None, 1 + number / 4) for number in range(100))
    assert size(replace(SHOP, changeovers=rows)) < 1.1 * size(SHOP)
