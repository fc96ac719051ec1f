from dataclasses import replace

import pytest

from rhfsp_core import InputError, evaluate
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.meter import lay_out_meter
from rhfsp_core.model.parameters import ALGORITHM_NAMES, Parameters
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.reader import grids_in
from rhfsp_core.report.template import problem_workbook
from rhfsp_core.studies import scenarios
from rhfsp_core.studies.comparison import Comparison, comparison_batch
from rhfsp_core.studies.site_bill import energy_without_plan, floors_without_plan
from rhfsp_core.studies.what_if import WhatIf, what_if_batch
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


def test_other_prices_leave_the_grids_carbon_as_it_is_unless_they_give_their_own():
    shop = typed(jobs="job,stage,hours\nA,Cut,30", tariff="from,to,price,carbon\n0,8,0.3,0.5\n8,24,0.1,0.2")

    def priced(text):
        return scenarios.other_prices(shop, grids_in([Source("tariff.csv", text)], Report()), Report())

    changes = [
        scenarios.stretched_tariff(shop, 2),
        priced(b"from,to,price\n0,24,0.2"),
        priced(b"from,to,price,carbon\n0,24,0.2,0.1"),
    ]
    emitted = [evaluate(change.problem, right_shift=False).fastest.carbon_kg for change in changes]
    assert emitted == pytest.approx([14 * 0.5 + 16 * 0.2] * 2 + [30 * 0.1])


def study_of(shop, *changes):
    (batch := what_if_batch(shop, changes, Parameters(iterations=3), 2)).run()
    return WhatIf(batch)


def test_a_pin_that_a_scenario_breaks_is_named():
    shop = typed(machines="machine,stage,power_kw\nSaw,Cut,1\nAxe,Cut,1", status=STATUS + "A,1,pinned,Saw,2,")
    sentence = study_of(shop, scenarios.removed_machine(shop, "Saw")).sentence("Without Saw")
    assert sentence.startswith("No plan.")
    assert "pinned" in sentence


def test_every_scenario_of_a_shop_under_way_has_plans():
    shop = typed(**UNDER_WAY)
    study = study_of(shop, *(change(shop) for change in CHANGES.values()))
    assert [name for name in study.names[1:] if "The steadiest plan changes" not in study.sentence(name)] == []
    without_saw = study.result("Without Saw").steadiest
    assert (without_saw.changes >= 1, without_saw.machine.tolist().count(shop.machine_index["Saw"])) == (True, 1)


def test_a_lower_contract_tells_both_sides_of_the_bill():
    shop = typed(machines="machine,stage,power_kw\nSaw,Cut,30", demand="name,price_per_kw,above_kw\nPeak,2,50")
    assert study_of(shop, scenarios.contract(shop, None, 20)).sentence("Contract of 20 kW") == (
        "The fastest plan takes as long. The cheapest plan costs 20.00 more (+66.7%). Besides, at the demand charge's"
        " price, the kW paid for anyway cost 60.00 less."
    )


def test_a_heavier_job_is_named_with_its_own_lateness():
    shop = typed(jobs="job,stage,hours,due\nA,Cut,1,1\nB,Cut,3,3")
    sentence = study_of(shop, change := scenarios.weighted_job(shop, "B", 9)).sentence(change.name)
    assert "its jobs are 2.00 h later" in sentence
    assert sentence.endswith("B is 0.00 h late, against 1.00 h as it is.")


def test_every_method_can_be_compared_on_a_shop_under_way():
    (batch := comparison_batch(typed(**UNDER_WAY), list(ALGORITHM_NAMES), Parameters(iterations=3), 2)).run()
    comparison = Comparison(batch)
    assert all(comparison.fronts().values())
    assert min(comparison.values("Refined", "hypervolume")) > 0
