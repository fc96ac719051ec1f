"""Bills worked out on paper. Each plan is the only one that starts everything as early as it can."""

from typing import NamedTuple

import pytest

from rhfsp_core import evaluate, solve
from tests.by_hand import measured, written_plan
from tests.shops import settings_csv, typed


class Bill(NamedTuple):
    plan: str
    cost: float
    kwh: float
    files: dict


def bill(plan, cost, kwh, hours=None, **files):
    """By default one job on a saw of 100 kW, at 0.10 a kWh."""
    usual = {"machines": "machine,stage,power_kw\nSaw,Cut,100", "tariff": "from,to,price\n0,24,0.1"}
    return Bill(plan, cost, kwh, usual | {"jobs": f"job,stage,hours\nA,Cut,{hours}"} | files)


BILLS = {
    "two months, each with its peak and floor": bill(
        "Saw 0-4",
        40 + 0.5 * 10 * (120 - 50) + 0.5 * 10 * (120 - 70),
        400,
        hours=4,
        settings=settings_csv(start="2027-01-31 22:00"),
        site="from,to,other_kw\n0,24,20",
        forecast="from,to,other_kw\n2027-02-27 10:00,2027-02-27 11:00,70",
        demand="name,price_per_kw,above_kw,share\nPeak,10,50,0.5",
    ),
    "a window past midnight belongs to the day it starts on": bill(
        "Saw 0-3",
        30 + 5 * 100,
        300,
        hours=3,
        settings=settings_csv(start="2027-01-09 01:00"),
        demand="name,price_per_kw,from,to,days\nFriday night,5,22,2,Fri\nSaturday night,7,22,2,Sat",
    ),
    "a daily charge on a window past midnight is paid for both days": bill(
        "Saw 0-2",
        20 + 2 * 3 * 100,
        200,
        hours=2,
        settings=settings_csv(start="2027-01-08 23:00"),
        demand="name,price_per_kw,from,to,per\nNight,3,22,2,day",
    ),
    "the 25-hour day is one day, with its cheap hour twice": bill(
        "Saw 0-25",
        100 * (2 * 0.05 + 23 * 0.2) + 1 * 100,
        2500,
        hours=25,
        settings=settings_csv(start="2027-10-31 00:00", timezone="Europe/Berlin"),
        tariff="from,to,price\n2,3,0.05\n3,2,0.2",
        demand="name,price_per_kw,per\nDaily,1,day",
    ),
    "a floor above the plan's peak": bill(
        "Saw 0-2",
        20,
        200,
        hours=2,
        settings=settings_csv(start="2027-01-04 00:00"),
        site="from,to,other_kw\n12,13,101",
        demand="name,price_per_kw,from,to,above_kw\nOwn peak,10,0,24,\nContract,10,0,6,100",
    ),
    "surplus solar at a negative price": bill(
        "Saw 0-2",
        (60 * 0.04 + 40 * -0.2) + 100 * -0.2,
        200,
        hours=2,
        settings=settings_csv(feed_in_price=0.04),
        tariff="from,to,price\n0,24,-0.2",
        site="from,to,other_kw,solar_kw\n0,24,30,\n0,1,,90",
    ),
    "a peak is the mean over the clock's interval": bill(
        "Saw 0-0.5",
        5 + 10 * (10 + 100 * 20 / 30 - 10),
        50,
        hours=0.5,
        settings=settings_csv(start="2027-01-04 06:10", meter_minutes=30),
        site="from,to,other_kw\n0,24,10",
        demand="name,price_per_kw\nPeak,10",
    ),
    "fees on top of market prices": bill(
        "Saw 0-2",
        100 * (0.3 + 0.1) + 100 * (-0.05 + 0.1),
        200,
        hours=2,
        settings=settings_csv(start="2027-01-04 00:00", add_tariff_to_prices="yes"),
        prices="from,to,price\n2027-01-04 00:00,2027-01-04 01:00,0.3\n2027-01-04 01:00,2027-01-04 09:00,-0.05",
    ),
    "switching off in a long gap, and idling in one of just off_after": bill(
        "Saw 0.5-1.5, Saw 3.5-4.5, Saw 7.5-8.5",
        0.1 * (300 + 2 * 10 + 0.5 * 40 + 0.5 * 40),
        300 + 2 * 10 + 0.5 * 40 + 0.5 * 40,
        jobs="job,stage,hours,release,min_wait\nA,Cut,1,0.5,\nA,Cut,1,,2\nA,Cut,1,,3",
        machines="machine,stage,power_kw,idle_kw,off_after,warm_up,warm_up_kw\nSaw,Cut,100,10,2,1,40",
        downtime="machine,from,to\nSaw,6,7",
        settings=settings_csv(idle="always"),
    ),
    "a batch draws its highest member's power, once": bill(
        "Oven 0-3, Oven 0-3",
        0.1 * 3 * 150,
        3 * 150,
        jobs="job,stage,hours,power_kw\nA,Bake,3,\nB,Bake,1,150",
        machines="machine,stage,power_kw,batch_capacity\nOven,Bake,100,2",
        status="job,step,status,machine,start\nA,1,pinned,Oven,0\nB,1,pinned,Oven,0",
    ),
    "a running step draws only in open time": bill(
        "Saw 0-7",
        50,
        500,
        hours=9,
        status="job,step,status,machine,start\nA,1,running,Saw,-4",
        downtime="machine,from,to\nSaw,1,3",
    ),
}


@pytest.mark.parametrize("bill", BILLS.values(), ids=BILLS)
def test_the_verifier_finds_the_bill(bill):
    found = measured(typed(**bill.files), bill.plan)
    assert (found.cost, found.energy_kwh) == pytest.approx((bill.cost, bill.kwh))


@pytest.mark.parametrize("bill", BILLS.values(), ids=BILLS)
def test_the_engine_finds_it_too(bill):
    problem = typed(**bill.files)
    by_hand = written_plan(problem, bill.plan)
    searched = [solve(problem, algorithm=algorithm, iterations=2, workers=1) for algorithm in ("refined", "imoalo")]
    for result in (evaluate(problem, right_shift=False), *searched):
        assert result.fastest.makespan == by_hand.makespan
        assert result.fastest.cost_before_shift == pytest.approx(bill.cost)
