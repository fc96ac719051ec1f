import pytest

from rhfsp_core import evaluate
from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.model.clock import HOUR
from tests.shops import settings_csv, typed


def times(**files):
    timing = evaluate(typed(**files), right_shift=False).fastest.timing
    return list(zip((timing.start / HOUR).tolist(), (timing.end / HOUR).tolist(), strict=True))


def test_a_step_waits_for_a_stretch_that_holds_it_and_touching_shifts_are_one():
    assert times(jobs="job,stage,hours\nA,Cut,10", shifts="machine,from,to\nSaw,0,4\nCut,6,14\nall,14,22") == [(6, 16)]


def test_a_paused_step_draws_nothing_while_closed():
    problem = typed(
        jobs="job,stage,hours\nA,Cut,10",
        machines="machine,stage,power_kw,idle_kw,can_pause\nSaw,Cut,3,1,yes",
        shifts="machine,from,to\nSaw,6,14",
    )
    plan = evaluate(problem).fastest
    assert (plan.makespan_h, plan.cost, plan.energy_kwh) == pytest.approx((32, 30, 30))
    assert Accounts(problem, plan).working_parts(0) == [(6 * HOUR, 14 * HOUR), (30 * HOUR, 32 * HOUR)]


def test_downtime_to_a_date_lasts_through_that_day():
    assert times(
        downtime="machine,from,to\nall,2027-01-04,2027-01-05", settings=settings_csv(start="2027-01-04 06:00")
    ) == [(42, 43)]


def test_a_night_shift_is_an_hour_longer_when_the_clocks_go_back():
    settings = settings_csv(start="2027-10-30 12:00", timezone="Europe/Berlin")
    assert times(jobs="job,stage,hours\nA,Cut,9", shifts="machine,from,to\nSaw,22,6", settings=settings) == [(10, 19)]


def test_a_holiday_closes_a_weekday_shift():
    settings = settings_csv(start="2027-01-06 00:00", holidays="2027-01-06")
    assert times(shifts="machine,days,from,to\nSaw,Mon-Fri,6,14", settings=settings) == [(30, 31)]


@pytest.mark.parametrize(
    ("rows", "gap"),
    [
        ("all,a,b,3", 3),
        ("all,a,b,3\nCut,a,b,2", 2),
        ("Saw,a,b,0\nCut,a,b,2", 0),
        ("Cut,b,a,2", 0),
        ("Cut,any,any,2\nCut,a,any,1", 1),
    ],
)
def test_the_most_specific_changeover_counts(rows, gap):
    jobs = "job,stage,hours,family\nA,Cut,1,a\nB,Cut,1,b"
    assert times(jobs=jobs, changeovers=f"machine,from_family,to_family,hours\n{rows}") == [(0, 1), (1 + gap, 2 + gap)]


def test_a_changeover_needs_open_time_but_not_the_job():
    files = {"changeovers": "machine,from_family,to_family,hours\nSaw,a,b,2", "downtime": "machine,from,to\nSaw,2,5"}
    assert times(jobs="job,stage,hours,family,release\nA,Cut,1,a,0\nB,Cut,1,b,6", **files) == [(0, 1), (6, 7)]


def test_own_hours_replace_hours_over_speed():
    machines = "machine,stage,speed,power_kw\nSaw,Cut,2,1\nAxe,Cut,9,1"
    assert times(jobs="job,stage,hours,machines\nA,Cut,8,Saw\nA,Cut,8,Saw=0.5; Axe=3", machines=machines) == [
        (0, 4),
        (4, 4.5),
    ]


def test_waiting_for_cheap_power_stops_at_the_due_date():
    problem = typed(
        jobs="job,stage,hours,due\nA,Cut,2,5\nB,Bake,9,",
        machines="machine,stage,power_kw\nSaw,Cut,1\nOven,Bake,0",
        tariff="from,to,price\n0,4,1\n4,24,0.1",
    )
    plan = evaluate(problem).fastest
    assert (plan.timing.end[0], plan.cost, plan.lateness) == pytest.approx((5 * HOUR, 1.1, 0))
