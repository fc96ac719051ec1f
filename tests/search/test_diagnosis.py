import numpy as np
import pytest

from rhfsp_core import NoPlanError, evaluate, solve
from rhfsp_core.model.clock import HOUR
from rhfsp_core.search.refined import prioritise
from tests.shops import settings_csv, typed

MONDAY = settings_csv(start="2027-01-04 00:00")
TWO_HOURS = "from,price\n2027-01-04 00:00,1\n2027-01-04 01:00,1"


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (
            {"jobs": "job,stage,hours\nA,Cut,10", "shifts": "machine,from,to\nSaw,6,14"},
            r"Step 1 of job A \(Cut\) takes 10 h on Saw, which is open for at most 8 h",
        ),
        (
            {"jobs": "job,stage,hours\nA,Cut,4\nB,Cut,4", "settings": settings_csv(deadline=7)},
            "bottleneck, stage Cut, needs at least 8 h, but the deadline is day 1, 07:00",
        ),
        (
            {"jobs": "job,stage,hours,release\nA,Cut,4,5", "settings": settings_csv(deadline=7)},
            "needs at least 9 h, but the deadline",
        ),
        (
            {"jobs": "job,stage,hours\nA,Cut,3", "tariff": None, "prices": TWO_HOURS, "settings": MONDAY},
            "the prices end on Mon 4 Jan, 02:00",
        ),
        (
            {"tariff": None, "prices": TWO_HOURS, "settings": settings_csv(start="2027-02-01")},
            "The prices end before the start",
        ),
        (
            {
                "jobs": "job,stage,hours\nA,Cut,3",
                "prices": TWO_HOURS,
                "settings": settings_csv(start="2027-01-04 00:00", add_tariff_to_prices="yes"),
            },
            "the prices end on Mon 4 Jan, 02:00",
        ),
        ({"shifts": "machine,days,from,to\nSaw,holiday,6,14", "settings": MONDAY}, "Saw, which is never open"),
        ({"jobs": "job,stage,hours\nA,Cut,20000\nB,Cut,20000"}, "a plan may last 1,100 days at most"),
    ],
)
@pytest.mark.parametrize("attempt", [evaluate, solve])
def test_an_impossible_plant_is_refused_with_its_cause(files, cause, attempt):
    with pytest.raises(NoPlanError, match=cause):
        attempt(typed(**files))


def test_a_deadline_that_only_the_search_can_show_too_tight():
    problem = typed(
        jobs="job,stage,hours\nA,Cut,2\nB,Cut,2\nC,Cut,2",
        machines="machine,stage,power_kw\nSaw,Cut,1\nAxe,Cut,1",
        settings=settings_csv(deadline=3.5),
    )
    with pytest.raises(NoPlanError, match=r"shortest plan found takes 4\.00 h"):
        solve(problem, iterations=2)


TWO_STAGES = "machine,stage,power_kw\nSaw,Cut,10\nOven,Bake,100"
CUT_THEN_BAKE = "job,stage,hours,max_wait\nA,Cut,1,\nA,Bake,2,1"


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (
            {"jobs": "job,stage,hours,max_wait,wait_from\nA,Cut,1,,\nA,Cut,3,,\nA,Bake,1,2,1"},
            r"Step 3 of job A \(Bake\) may wait at most 2 h after step 1 \(Cut\), but the steps .* take 3 h",
        ),
        (
            {"jobs": CUT_THEN_BAKE, "shifts": "machine,from,to\nSaw,6,10\nOven,14,22"},
            r"Step 2 of job A \(Bake\) may wait at most 1 h after step 1 \(Cut\), but .* no way past closed hours",
        ),
        (
            {
                "jobs": CUT_THEN_BAKE,
                "status": "job,step,status,machine,start\nA,1,running,Saw,0",
                "downtime": "machine,from,to\nOven,0,8",
            },
            "that step is running, and this one cannot start before day 1, 08:00",
        ),
        (
            {"jobs": CUT_THEN_BAKE, "site": "from,to,other_kw,limit_kw\n0,24,30,120"},
            r"step 2 of job A \(Bake\) draws 100 kW, .* day 1, 00:00 the limit of 120 kW leaves 90 kW beside 30 kW",
        ),
        (
            {"jobs": CUT_THEN_BAKE, "site": "from,to,limit_kw\n1,24,50"},
            "draws 100 kW, and finds no stretch long enough .* from day 1, 01:00 the limit of 50 kW",
        ),
        (
            {
                "jobs": "job,stage,hours\nA,Bake,3",
                "status": "job,step,status,machine,start\nA,1,running,Oven,0",
                "site": "from,to,limit_kw\n2,4,50",
            },
            "the running steps and idling machines draw 100 kW, from day 1, 02:00 the limit of 50 kW",
        ),
    ],
)
def test_a_wait_or_a_limit_that_cannot_be_kept_is_refused_long_before_the_budget_is_spent(files, cause):
    with pytest.raises(NoPlanError, match=cause):
        solve(typed(machines=TWO_STAGES, **files), seconds=3600)


def test_waits_that_only_clash_with_each_other_are_named_after_the_search():
    problem = typed(
        jobs=f"{CUT_THEN_BAKE}\nB,Cut,1,\nB,Bake,2,1",
        machines=f"{TWO_STAGES}\nAxe,Cut,10",
        status="job,step,status,machine,start\nA,1,running,Saw,0\nB,1,running,Axe,0",
    )
    with pytest.raises(NoPlanError, match=r"step 2 on Oven may wait at most 1 h after step 1 ends .* but waits 2 h"):
        solve(problem, iterations=5)


@pytest.mark.parametrize("algorithm", ["refined", "imoalo"])
def test_a_wait_is_kept_by_a_slower_machine_that_spares_a_changeover(algorithm):
    """The Laser cuts sooner, but would then need too long a changeover."""
    problem = typed(
        jobs="job,stage,hours,machines,recipe,max_wait\nA,Cut,2,Laser=1; Saw=9,red,\nA,Cut,1,Laser,blue,1",
        machines="machine,stage,power_kw\nSaw,Cut,10\nLaser,Cut,10",
        changeovers="machine,from_family,to_family,hours\nLaser,red,blue,2",
    )
    assert solve(problem, algorithm=algorithm, iterations=2).fastest.machine.tolist() == [0, 1]


def test_a_wait_is_kept_by_sharing_a_longer_batch():
    """A must go into the oven at once, and reach the saw within an hour of coming out. Only B's batch lasts so long."""
    problem = typed(
        jobs="job,stage,hours,max_wait\nA,Wash,1,\nA,Bake,1,0\nA,Cut,1,1\nB,Bake,4,",
        machines="machine,stage,power_kw,batch_capacity\nSink,Wash,1,\nOven,Bake,10,2\nSaw,Cut,1,",
        status="job,step,status,machine,start\nA,1,running,Sink,0",
        downtime="machine,from,to\nSaw,0,6",
    )
    assert (solve(problem, iterations=200).fastest.timing.end / HOUR).tolist() == [1, 5, 7, 5]


def test_a_hopeless_wait_is_not_decoded_over_and_over(monkeypatch):
    """Each such decoding runs through the whole horizon."""
    decodings, real = [], prioritise.anneal_priorities
    monkeypatch.setattr(
        prioritise, "anneal_priorities", lambda *arguments: (decodings.append(arguments[-1]), real(*arguments))
    )
    jobs = f"{CUT_THEN_BAKE}\nB,Cut,1,\nB,Bake,2,"
    with pytest.raises(NoPlanError, match="no way past closed hours"):
        solve(typed(jobs=jobs, machines=TWO_STAGES, shifts="machine,from,to\nSaw,6,10\nOven,14,22"))
    assert 0 < sum(decodings) < 100


@pytest.mark.parametrize("algorithm", ["refined", "imoalo"])
def test_two_chains_of_waits_that_must_be_interleaved_between_pins(algorithm):
    """Either job's steps, placed in one go, leave the other no room."""
    problem = typed(
        jobs="job,stage,hours,min_wait,max_wait\nA,Cut,6,,\nA,Cut,7.5,,13\n"
        "B,Cut,6.5,,\nB,Cut,6,,12.5\nB,Cut,1.5,1.5,11.25\nB,Cut,4.5,,6.5",
        status="job,step,status,machine,start\nA,1,pinned,Saw,12\nB,1,pinned,Saw,5.5",
    )
    starts = solve(problem, algorithm=algorithm, iterations=1, population=2).fastest.timing.start
    assert np.argsort(starts).tolist() == [2, 0, 3, 1, 4, 5]
