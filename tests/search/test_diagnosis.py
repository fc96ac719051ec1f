import pytest

from rhfsp_core import NoPlanError, evaluate, solve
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
