from dataclasses import replace

import pytest

from rhfsp_core.analysis.stage_load import stage_loads
from tests.shops import typed

TWO_STAGES = {
    "jobs": "job,stage,hours\nA,Cut,10\nA,Bake,6\nB,Bake,6",
    "machines": "machine,stage,power_kw\nSaw,Cut,1\nOven,Bake,1",
}


def test_machines_share_the_work_by_speed(paper):
    assert stage_loads(paper) == pytest.approx({"S1": 15 / 6, "S2": 16 / 3, "S3": 9 / 3})


@pytest.mark.parametrize(("shift", "hours"), [("6,14", 24 + 6 + 2), ("6,16", 16), ("6,7", 9 * 24 + 7)])
def test_a_stage_on_one_shift_is_the_bottleneck_with_less_work(shift, hours):
    problem = typed(**TWO_STAGES, shifts=f"machine,from,to\nSaw,{shift}")
    assert stage_loads(problem) == pytest.approx({"Cut": hours, "Bake": 12})


def test_a_batch_machine_does_several_jobs_at_once():
    problem = typed(**TWO_STAGES)
    saw, oven = problem.machines
    assert stage_loads(replace(problem, machines=(saw, replace(oven, batch_capacity=2))))["Bake"] == pytest.approx(6)
