from dataclasses import replace

import pytest

from rhfsp_core import InputError
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.meter import lay_out_meter
from rhfsp_core.reading.cells.grid import Source
from rhfsp_core.studies import scenarios
from rhfsp_core.studies.site_bill import energy_without_plan, floors_without_plan
from rhfsp_core.writing.template import problem_workbook
from tests.shops import read_sources, settings_csv, typed

STATUS = "job,step,status,machine,start,end\n"
UNDER_WAY = {
    "jobs": "job,stage,hours,due,max_wait,batch_places\n"
    "A,Cut,2,9,,\nA,Bake,2,,3,\nB,Cut,2,9,,2\nB,Bake,2,,3,\nC,Cut,1,20,,\nC,Bake,2,,,\nD,Cut,1,,,\nD,Cut,1,,,",
    "machines": "machine,stage,power_kw,idle_kw,batch_capacity\nSaw,Cut,20,2,\nAxe,Cut,10,2,\nOven,Bake,50,5,3",
    "tariff": "from,to,price\n0,8,0.3\n8,24,0.1",
    "status": STATUS + "A,1,running,Saw,-1,\nA,2,planned,Oven,2,\nB,1,planned,Axe,0,\nB,2,planned,Oven,2,\n"
    "C,1,planned,Saw,1,\nD,1,done,Saw,,-1",
    "site": "from,to,other_kw,limit_kw\n0,24,10,200\n17,19,,70",
    "forecast": "from,to,solar_kw\n3,7,15",
    "demand": "name,price_per_kw,above_kw\nPeak,2,40",
    "settings": settings_csv(start="2027-01-04 06:00"),
}
CHANGES = {
    "one more": lambda shop: scenarios.added_machine(shop, "Oven"),
    "one fewer": lambda shop: scenarios.removed_machine(shop, "Saw"),
    "down": lambda shop: scenarios.machine_down(shop, "Saw", 0, 5 * HOUR),
    "faster": lambda shop: scenarios.changed_machine(shop, "Saw", 4, 30),
    "mix": lambda shop: scenarios.machine_mix(shop, 3),
    "stretch": lambda shop: scenarios.stretched_tariff(shop, 2),
    "waits": lambda shop: scenarios.changed_waits(shop, "bake", 1, 2),
    "no limit on waits": lambda shop: scenarios.changed_waits(shop, "Bake", 0, None),
    "batches": lambda shop: scenarios.batch_capacity(shop, "Bake", 4),
    "no batches": lambda shop: scenarios.batch_capacity(shop, "Oven", None),
    "off": lambda shop: scenarios.switched_off(shop, "all", 1, 0.5),
    "weight": lambda shop: scenarios.weighted_job(shop, "B", 5),
    "allowance": lambda shop: scenarios.allowed_lateness(shop, 4),
    "limit": lambda shop: scenarios.site_limit(shop, 75),
    "contract": lambda shop: scenarios.contract(shop, None, 20),
    "solar": lambda shop: scenarios.solar(shop, 100),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_every_scenario_of_a_shop_under_way_reads_back(change):
    changed = change(shop := typed(**UNDER_WAY)).problem
    assert changed != shop
    assert read_sources([Source("book.xlsx", problem_workbook(changed))]) == changed


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda shop: scenarios.batch_capacity(shop, "Oven", 1), "job B takes 2 places"),
        (lambda shop: scenarios.changed_waits(shop, "Bake", 3, 2), "longest wait: 2 is out of range"),
        (lambda shop: scenarios.switched_off(shop, "Oven", 1, 2), "warm-up: 2 is out of range"),
        (lambda shop: scenarios.switched_off(shop, "Ofen", 1, 0), "Did you mean 'Oven'"),
        (lambda shop: scenarios.weighted_job(shop, "D", 2), "no due date"),
        (lambda shop: scenarios.contract(replace(shop, demand=()), None, 2), "no demand charge"),
        (lambda shop: scenarios.solar(shop, float("nan")), "out of range"),
    ],
)
def test_a_senseless_scenario_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        change(typed(**UNDER_WAY))


def test_a_limit_replaces_the_standing_one_and_keeps_the_evenings():
    meter = lay_out_meter(scenarios.site_limit(typed(**UNDER_WAY), 300).problem, DAY)
    assert (meter.limit_kw[0], meter.limit_kw[4 * 11], meter.other_kw[0]) == (300, 70, 10)


def test_new_solar_comes_on_top_of_a_forecast_too():
    shop = typed(**UNDER_WAY)
    added = lay_out_meter(scenarios.solar(shop, 100, 4).problem, DAY).solar_kw - lay_out_meter(shop, DAY).solar_kw
    assert (added.sum() / 4, added[4 * 6], added[4 * 12 :].max()) == pytest.approx((400, 51.76, 0), abs=0.05)


@pytest.mark.parametrize(("reached", "expected"), [(60, (60, 20)), (40, (20, 20))])
def test_a_lower_contract_does_not_undo_a_peak_that_was_reached(reached, expected):
    shop = typed(demand=f"name,price_per_kw,above_kw,later_above_kw\nPeak,2,{reached},40")
    (row,) = scenarios.contract(shop, "peak", 20).problem.demand
    assert (row.above_kw, row.later_above_kw) == expected


def test_the_bill_without_the_plan_by_hand():
    shop = typed(
        tariff="from,to,price\n0,8,0.3\n8,24,0.1",
        site="from,to,other_kw,solar_kw\n0,24,10,\n10,12,,25",
        demand="name,price_per_kw,above_kw,share\nPeak,8,40,0.25",
        settings=settings_csv(feed_in_price=0.04),
    )
    assert energy_without_plan(shop, 13 * HOUR) == pytest.approx(8 * 10 * 0.3 + 3 * 10 * 0.1 - 2 * 15 * 0.04)
    assert floors_without_plan(shop, 13 * HOUR) == 0.25 * 8 * 40
