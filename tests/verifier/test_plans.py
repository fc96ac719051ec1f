from dataclasses import replace

import numpy as np
import pytest

from rhfsp_core import evaluate
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.plan import Timing
from rhfsp_core.verifier import verify
from tests.shops import settings_csv, typed

SOUND = [(1, 2), (2, 4), (3, 4)]


@pytest.fixture(scope="module")
def problem():
    return typed(
        jobs="job,stage,hours,release,due,family\nA,Cut,1,1,6,a\nA,Bake,2,,,\nB,Cut,1,,,b",
        machines="machine,stage,power_kw\nSaw,Cut,1\nOven,Bake,1",
        changeovers="machine,from_family,to_family,hours\nSaw,a,b,1",
        downtime="machine,from,to\nSaw,8,9",
        settings=settings_csv(deadline=20),
    )


def timing(hours):
    return Timing(*(np.array(hours).T * HOUR).astype(np.int32))


def plan_with(problem, hours, **changes):
    plan = replace(evaluate(problem).fastest, timing=timing(hours), before_shift=timing(hours))
    return replace(plan, **changes)


def test_a_sound_plan_passes_and_broken_ones_differ_from_it_in_one_way(problem):
    plan = plan_with(problem, SOUND)
    verify(problem, [plan])
    assert plan.cost == pytest.approx(4)


@pytest.mark.parametrize(
    ("hours", "changes", "broken_rule"),
    [
        ([(0, 1), (2, 4), (3, 4)], {}, "A step 1 on Saw cannot start before the job is released"),
        ([(1, 2), (1.5, 3.5), (3, 4)], {}, "A step 2 on Oven cannot start before step 1 ends"),
        ([(1, 2), (2, 4), (1.5, 2.5)], {}, "overlap"),
        ([(1, 2), (2, 4), (2.5, 3.5)], {}, "B step 1 on Saw needs a changeover after A step 1: 1 h from a to b"),
        ([(1, 2), (2, 3), (3, 4)], {}, "open time"),
        ([(1, 2), (2, 4), (8, 9)], {}, "while the machine is closed"),
        ([(1, 2), (2, 4), (7.5, 9.5)], {}, "may not pause"),
        ([(1, 2), (2, 4), (20, 21)], {}, "after the deadline"),
        ([(1, 2), (5, 7), (3, 4)], {}, "Lateness"),
        ([(1, 2), (5, 7), (3, 4)], {"lateness": HOUR, "before_shift": timing(SOUND)}, "Waiting made an order late"),
        (SOUND, {"before_shift": timing([(1, 2), (2, 4), (0, 1)])}, "changed a queue"),
        (SOUND, {"machine": np.array([0, 0, 0])}, "may not run"),
        (SOUND, {"machine": np.array([0, 1])}, "missing"),
        (SOUND, {"cost": 4.01}, "Cost is"),
        (SOUND, {"cost_before_shift": 5}, "Cost before"),
        (SOUND, {"energy_kwh": 0}, "Energy"),
    ],
)
def test_each_broken_rule_is_caught(problem, hours, changes, broken_rule):
    with pytest.raises(BrokenPlanError, match=broken_rule):
        verify(problem, [plan_with(problem, hours, **changes)])


@pytest.mark.parametrize("hours", [(8.5, 10), (7, 8.5)])
def test_a_step_may_pause_but_not_at_either_end(problem, hours):
    pausing = replace(problem, machines=tuple(replace(machine, can_pause=True) for machine in problem.machines))
    verify(pausing, [plan_with(pausing, [*SOUND[:2], (7.5, 9.5)])])
    with pytest.raises(BrokenPlanError, match="B step 1 on Saw starts or ends while the machine is closed"):
        verify(pausing, [plan_with(pausing, [*SOUND[:2], hours])])
