"""Each rule on a plan written by hand: one that keeps it just so, and one that breaks it."""

from dataclasses import replace

import pytest

from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.verifier import verify
from tests.by_hand import measured, written_plan
from tests.shops import settings_csv, typed

MACHINES = "machine,stage,power_kw,batch_capacity\nSaw,Cut,1,\nAxe,Cut,1,\nOven,Bake,10,3"
WAITS = {"jobs": "job,stage,hours,min_wait,max_wait,wait_from\nA,Cut,1,,,\nA,Bake,1,1,2,\nA,Cut,1,,5,1"}
BATCH = {
    "jobs": "job,stage,hours,recipe,route,batch_places\nA,Bake,1,hot,,1\nB,Bake,2,hot,,2\n"
    "C,Bake,2,hot,,1\nD,Bake,2,mild,,1"
}
TWO_JOBS = {"jobs": "job,stage,hours,family\nA,Cut,2,a\nB,Cut,1,b"}
STATUS = "job,step,status,machine,start,end\n"
CHANGEOVER = {"changeovers": "machine,from_family,to_family,hours\nCut,a,b,1.5"}


def shop(files):
    return typed(**{"machines": MACHINES} | files)


@pytest.mark.parametrize(
    ("files", "sound", "broken", "message"),
    [
        (
            WAITS,
            "Saw 0-1, Oven 2-3, Saw 6-7",
            "Saw 0-1, Oven 1.5-2.5, Saw 6-7",
            "A step 2 on Oven must wait at least 1 h after step 1 ends (day 1, 01:00).",
        ),
        (
            WAITS,
            "Saw 0-1, Oven 3-4, Saw 4-5",
            "Saw 0-1, Oven 3.25-4.25, Saw 5-6",
            "A step 2 on Oven may wait at most 2 h after step 1 ends (day 1, 01:00), but waits 2.25 h.",
        ),
        (WAITS, "Saw 0-1, Oven 3-4, Saw 6-7", "Saw 0-1, Oven 3-4, Saw 7-8", "at most 5 h after step 1 ends"),
        (
            WAITS | {"status": STATUS + "A,1,done,,,-0.5"},
            "Oven 30-31, Saw 40-41",
            "Oven 0.25-1.25, Saw 2-3",
            "A step 2 on Oven cannot start before its wait after step 1 is over (day 1, 00:30).",
        ),
        (
            WAITS | {"status": STATUS + "A,1,running,Saw,-0.5,"},
            "Saw 0-0.5, Oven 2.5-3.5, Saw 4-5",
            "Saw 0-0.5, Oven 3-4, Saw 4-5",
            "may wait at most 2 h",
        ),
        (
            BATCH,
            "Oven 0-2, Oven 0-2, Oven 2-4, Oven 4-6",
            "Oven 0-2, Oven 0-2, Oven 0-2, Oven 4-6",
            "C step 1 on Oven does not fit into its batch: it would take 4 places, and there are 3.",
        ),
        (
            BATCH,
            "Oven 0-2, Oven 2-4, Oven 0-2, Oven 4-6",
            "Oven 0-2, Oven 2-4, Oven 4-6, Oven 0-2",
            "D step 1 on Oven cannot share a batch with A step 1: their recipes differ (mild and hot).",
        ),
        (
            BATCH,
            "Oven 0-1, Oven 1-3, Oven 1-3, Oven 3-5",
            "Oven 0-1, Oven 0-2, Oven 2-4, Oven 4-6",
            "B step 1 on Oven must end together with A step 1",
        ),
        (BATCH, None, "Oven 0-1, Oven 0-1, Oven 2-4, Oven 4-6", "needs 2 h of open time, but has 1 h"),
        (BATCH, None, "Oven 0-1, Oven 0.5-2.5, Oven 4-6, Oven 6-8", "B step 1 on Oven overlaps A step 1"),
        (TWO_JOBS, "Saw 0-2, Axe 0-1", "Saw 0-2, Saw 0-2", "B step 1 on Saw overlaps A step 1"),
        (TWO_JOBS, None, "Saw 0-2, Oven 0-1", "Oven may not run B step 1: it needs a machine of the stage Cut."),
        ({"jobs": "job,stage,hours,machines\nA,Cut,1,Saw"}, "Saw 0-1", "Axe 0-1", "it may only run on Saw."),
        (
            BATCH | {"status": STATUS + "A,1,running,Oven,-0.5,\nB,1,running,Oven,-0.5,"},
            "Oven 0-1.5, Oven 0-1.5, Oven 2-4, Oven 4-6",
            "Oven 0-0.5, Oven 0-1.5, Oven 2-4, Oven 4-6",
            "A step 1 on Oven cannot be moved: it is running on Oven until day 1, 01:30.",
        ),
        (
            BATCH | {"status": STATUS + "A,1,running,Oven,,2"},
            "Oven 0-2, Oven 2-4, Oven 2-4, Oven 4-6",
            "Oven 0-2, Oven 0-2, Oven 2-4, Oven 4-6",
            "B step 1 on Oven cannot join the batch of A step 1, which is running.",
        ),
        (
            BATCH | {"status": STATUS + "B,1,pinned,Oven,1,"},
            "Oven 1-3, Oven 1-3, Oven 3-5, Oven 5-7",
            "Oven 0-2, Oven 0-2, Oven 3-5, Oven 5-7",
            "B step 1 on Oven is pinned to start at day 1, 01:00.",
        ),
        (
            TWO_JOBS | {"status": STATUS + "B,1,pinned,Axe,,"},
            "Saw 0-2, Axe 7-8",
            "Saw 0-2, Saw 7-8",
            "B step 1 on Saw is pinned to Axe.",
        ),
        (
            TWO_JOBS | {"status": STATUS + "A,1,running,Saw,,5", "downtime": "machine,from,to\nSaw,0,9"},
            "Saw 0-14, Axe 0-1",
            "Saw 0-5, Axe 0-1",
            "it is running on Saw until day 1, 14:00",
        ),
        (
            TWO_JOBS | CHANGEOVER | {"status": STATUS + "A,1,done,Saw,,-9"},
            "Saw 1.5-2.5",
            "Saw 1-2",
            "B step 1 on Saw needs a changeover first: 1.5 h from a to b.",
        ),
        (
            CHANGEOVER | {"jobs": "job,stage,hours,family,recipe,route\nA,Cut,1,a,,\nA,Cut,1,a,b,"},
            "Saw 0-1, Saw 2.5-3.5",
            "Saw 0-1, Saw 2-3",
            "A step 2 on Saw needs a changeover after A step 1: 1.5 h from a to b.",
        ),
        (
            TWO_JOBS | {"site": "from,to,other_kw,limit_kw\n0,24,3,9\n1:10,1:20,,4.5"},
            "Saw 0-2, Axe 0.125-1.125",
            "Saw 0-2, Axe 0.25-1.25",
            "At day 1, 01:00 the site draws 5 kW, above its limit of 4.5 kW, with A step 1 on Saw (1 kW), B step 1",
        ),
        (
            TWO_JOBS | {"site": "from,to,other_kw,limit_kw\n0,3,0,5\n3,24,6,5"},
            "Saw 0-2, Axe 2-3",
            "Saw 0-2, Axe 2.25-3.25",
            "At day 1, 03:00 the site draws 7 kW",
        ),
    ],
)
def test_a_broken_rule_is_named(files, sound, broken, message):
    problem = shop(files)
    if sound:
        verify(problem, [written_plan(problem, sound)])
    with pytest.raises(BrokenPlanError) as caught:
        measured(problem, broken)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "changes"), [("Saw 1-3, Axe 6-7", 0), ("Saw 0.75-2.75, Axe 6-7", 1), ("Axe 2-4, Axe 7-8", 2)]
)
def test_changes_are_counted(text, changes):
    problem = shop(TWO_JOBS | {"status": STATUS + "A,1,planned,Saw,2,\nB,1,planned,Axe,5,"})
    plan = written_plan(problem, text)
    assert plan.changes == changes
    with pytest.raises(BrokenPlanError, match="Changes are"):
        verify(problem, [replace(plan, changes=changes + 1)])


def test_before_right_shift_may_pass_the_limit_and_be_less_late():
    problem = shop({"jobs": "job,stage,hours,due\nA,Cut,1,1\nB,Cut,1,1", "site": "from,to,limit_kw\n0,24,1"})
    verify(problem, [written_plan(problem, "Saw 0-1, Axe 1-2", before_shift="Saw 0-1, Axe 0-1")])


def test_only_an_allowance_lets_waiting_make_a_job_late():
    problem = shop({"jobs": "job,stage,hours,due\nA,Cut,1,1", "settings": settings_csv(lateness_allowance=2)})
    plan = written_plan(problem, "Saw 1-2", before_shift="Saw 0-1")
    verify(problem, [plan])
    with pytest.raises(BrokenPlanError, match="Waiting made an order late: A"):
        verify(replace(problem, lateness_allowance=0), [plan])


def test_right_shift_may_not_regroup_a_batch():
    problem = shop({"jobs": "job,stage,hours\nA,Bake,1\nB,Bake,1"})
    with pytest.raises(BrokenPlanError, match="changed a queue or a batch"):
        verify(problem, [written_plan(problem, "Oven 1-2, Oven 1-2", before_shift="Oven 0-1, Oven 1-2")])
