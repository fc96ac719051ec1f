import pytest

from rhfsp_core.analysis.explanations.alone import unavoidable_lateness
from rhfsp_core.model.clock import HOUR
from rhfsp_core.report.reasons import lateness_alone
from tests.by_hand import written_plan
from tests.shops import typed


@pytest.mark.parametrize(("due", "expected"), [(7, {}), (5, {"A": (2 * HOUR, 2 * HOUR)})])
def test_a_jobs_release_steps_and_waits_make_it_late_in_an_empty_plant_and_other_jobs_do_not(due, expected):
    """Released at 1, 2 h on the faster machine, a wait of 1 h and 3 h of baking: 7 at the earliest."""
    problem = typed(
        jobs=f"job,stage,hours,release,due,min_wait\nA,Cut,4,1,{due},\nA,Bake,3,1,{due},1\nB,Cut,2,0,2,",
        machines="machine,stage,power_kw,speed\nSaw,Cut,1,1\nLaser,Cut,1,2\nOven,Bake,1,1",
    )
    assert unavoidable_lateness(problem, written_plan(problem, "Saw 1-5, Oven 6-9, Saw 5-7")) == expected


def test_downtime_is_named_where_it_alone_makes_orders_late():
    problem = typed(jobs="job,stage,hours,due\nA,Cut,2,10\nB,Cut,1,97.5", downtime="machine,from,to\nSaw,0,96")
    plan = written_plan(problem, "Saw 96-98, Saw 98-99")
    assert lateness_alone(problem, plan, ["A"]) == "It would be late even in an empty plant, because of downtime."
    assert lateness_alone(problem, plan, ["A", "B"]).startswith("1 of them would be late")
    assert lateness_alone(problem, plan, ["B"]) is None
