"""What a plan is measured against: earliest due date first, and the plant's own plan."""

from dataclasses import replace
from datetime import datetime
from random import Random

import numpy as np
import pytest

from rhfsp_core import InputError, evaluate
from rhfsp_core.analysis.baselines import comparisons
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.engine.layout.operations import running_machines
from rhfsp_core.model.baselines import StatedPlan, StatedStep
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.result import Result
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.plant_plan import read_plant_plan
from rhfsp_core.reading.reader import grids_in
from rhfsp_core.report.baseline_words import claim, short_label
from rhfsp_core.report.export.workbook import plan_workbook
from rhfsp_core.search.plant_plan import repaired_plant_plan
from rhfsp_core.storage.result_file import result_from_json, result_to_json
from tests.by_hand import written_plan
from tests.random_plants import random_plant, random_works
from tests.shops import settings_csv, typed

SHOP = {
    "jobs": "job,step,stage,hours,due\nA,10,Cut,2,12\nA,20,Bake,1,\nB,10,Cut,1,3\nB,20,Bake,2,\nC,10,Bake,0.5,",
    "machines": "machine,stage,power_kw\nSaw,Cut,10\nOven,Bake,20",
    "tariff": "from,to,price\n0,24,0.1",
    "settings": settings_csv(start=datetime(2027, 1, 18, 6)),
}
HEADER = "order,step,machine,start\n"


def plant_plan(problem, content):
    source = Source("plan.csv", content.encode()) if isinstance(content, str) else Source("plan.xlsx", content)
    report = Report()
    return repaired_plant_plan(problem, read_plant_plan(problem, grids_in([source], report), report))


def hours(plan):
    return (plan.timing.start / HOUR).tolist()


def test_earliest_due_date_first_is_the_default_and_a_late_baseline_is_called_late():
    result = evaluate(typed(**SHOP), ["B", "A", "C"])
    by_due_date, listed = comparisons(PlanReview(result, result.fastest))
    assert (by_due_date.kind, hours(by_due_date.baseline)) == ("due date", [1, 3, 0, 1, 0])
    assert (short_label(by_due_date), short_label(listed)) == ("vs. by due date", "vs. listed (late)")
    assert "has 1 late order (2.0 h in all), where this plan has no late order" in claim(listed)
    assert evaluate(typed()).due_date_plan is None


def test_a_sound_plan_stays_as_it_is():
    plant = plant_plan(typed(**SHOP), HEADER + "A,10,Saw,1\nA,20,Oven,4\nB,10,Saw,3\nB,20,Oven,6\nC,10,Oven,0.5")
    assert (hours(plant.plan), plant.repairs, plant.broken_rules) == ([1, 4, 3, 6, 0.5], (), ())


def test_overlaps_and_missing_rows_are_repaired_in_each_machines_order():
    rows = "A,10,Saw,0\nA,20,Oven,1\nB,10,Oven,1.5\nC,10,Oven,1.25\nC,10,Oven,9\nZ,10,Saw,2\nA,30,Saw,2"
    plant = plant_plan(typed(**SHOP), HEADER + rows)
    # C would fit in before A's second step, but the plant has it after.
    assert hours(plant.plan) == [0, 2, 2, 3.5, 3]
    said = {(each.job, each.step, each.what.split(",")[0].split(":")[0]) for each in plant.repairs}
    assert said == {
        ("A", 20, "It moves from Mon 18 Jan"),
        ("A", 30, "It has no step 30"),
        ("B", 10, "'Oven' cannot run it"),
        ("B", 10, "It moves from Mon 18 Jan"),
        ("B", 20, "It was missing"),
        ("C", 10, "It is listed twice"),
        ("C", 10, "It moves from Mon 18 Jan"),
        ("Z", None, "It is not among the orders"),
    }
    assert "07:00 to Mon 18 Jan, 08:00: A step 10 runs until" in next(e.what for e in plant.repairs if e.step == 20)


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("Production Order;Operation;Work Center;Planned Start;Planned End", "{0};00{1};{3};18.01.2027 {4}:00;x"),
        ("Auftrag;Vorgang;Arbeitsplatz;Startdatum;Uhrzeit;Menge", "{0};{1};{2};18.01.2027;{4}:00:00;5"),
        ("Job,Resource,Scheduled start,Actual start", "{0},{2},2027-01-18 {4}:00,2027-01-19"),
    ],
    ids=range(3),
)
def test_planned_starts_in_an_erps_export(header, line):
    steps = [("A", 10, "Saw", "Cut", 7), ("A", 20, "Oven", "Bake", 10), ("B", 10, "Saw", "Cut", 9)]
    steps += [("B", 20, "Oven", "Bake", 12), ("C", 10, "Oven", "Bake", 6)]
    plant = plant_plan(typed(**SHOP), "\n".join([header, *(line.format(*step) for step in steps)]))
    assert (hours(plant.plan), plant.repairs) == ([1, 4, 3, 6, 0], ())


def test_an_exported_plan_is_a_plants_plan_too():
    result = evaluate(typed(**SHOP), ["B", "A", "C"])
    plant = plant_plan(result.problem, plan_workbook(result, result.fastest))
    assert (hours(plant.plan), plant.repairs) == (hours(result.fastest), ())


@pytest.mark.parametrize(
    ("content", "what"),
    [("order,machine\nA,Saw", "each step's start"), (HEADER + "X,1,Saw,0", "None of its steps")],
    ids=range(2),
)
def test_a_file_that_is_no_plan_for_these_orders_is_refused(content, what):
    with pytest.raises(InputError, match=what):
        plant_plan(typed(**SHOP), content)


def test_a_rule_that_the_plant_breaks_is_named_with_every_saving_and_survives_storing():
    result = evaluate(typed(**SHOP, site="limit_kw\n25"))
    plant = plant_plan(result.problem, HEADER + "A,10,Saw,0\nA,20,Oven,2\nB,10,Saw,2\nB,20,Oven,3\nC,10,Oven,0")
    again = result_from_json(result_to_json(replace(result, plant_plan=plant)), "file")
    first, *others = comparisons(PlanReview(again, again.fastest))
    assert (short_label(first), len(others)) == ("vs. plant's (breaks a rule)", 2)
    assert "above its limit of 25 kW" in claim(first)


def test_the_waterfall_by_hand():
    problem = typed(
        jobs="job,stage,hours\nA,Cut,1\nB,Cut,1",
        machines="machine,stage,power_kw,idle_kw\nOld,Cut,100,10\nNew,Cut,80,10",
        tariff="from,to,price\n0,4,0.3\n4,24,0.1",
        site="from,to,solar_kw\n5,6,30",
        demand="price_per_kw\n2",
    )
    result = Result(
        problem, (written_plan(problem, "New 4-5, New 5-6"),), listed_plan=written_plan(problem, "Old 0-1, Old 2-3")
    )
    (comparison,) = comparisons(PlanReview(result, result.fastest))
    assert dict(comparison.waterfall) == {
        "Cheaper hours": 32,
        "More efficient machines": 12,
        "Less idling and warm-up": 3,
        "Demand charges": 40,
        "Solar": 3,
    }


@pytest.mark.parametrize("shop", [random_plant, random_works])
@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5])
def test_on_any_shop_the_waterfall_adds_up_and_a_plan_comes_back_unrepaired(shop, seed):
    result = evaluate(shop(seed))
    problem, plan = result.problem, result.fastest
    places = zip(problem.operations, plan.machine, hours(plan), strict=True)
    rows = (f"{each.job.name},{each.step.number},{problem.machines[at].name},{start}" for each, at, start in places)
    plant = plant_plan(problem, HEADER + "\n".join(rows))
    assert (hours(plant.plan), plant.repairs, plant.broken_rules) == (hours(plan), (), ())
    for comparison in comparisons(PlanReview(replace(result, plant_plan=plant), plan)):
        cents = round(100 * round(comparison.baseline.total_cost, 2)) - round(100 * round(plan.total_cost, 2))
        assert sum(round(100 * part.amount) for part in comparison.waterfall) == cents


@pytest.mark.parametrize("shop", [random_plant, random_works])
@pytest.mark.parametrize("seed", [*range(5), 30])
def test_any_sloppy_plan_is_repaired_and_no_step_starts_before_its_time(shop, seed):
    problem, rng = shop(seed), Random(seed)
    stated = {
        index: StatedStep(
            rng.choice([None, *usable_machines(problem, operation)]), at := rng.randint(-1, 30) * HOUR, at
        )
        for index, operation in enumerate(problem.operations)
        if index == 0 or rng.random() < 0.8
    }
    plan = repaired_plant_plan(problem, StatedPlan("plan.csv", stated)).plan
    for index in stated.keys() - set(np.flatnonzero(running_machines(problem) >= 0)):
        assert plan.timing.start[index] >= stated[index].start
        assert stated[index].machine in (None, plan.machine[index])


def usable_machines(problem, operation):
    return [
        at for at in problem.durations(operation.step) if problem.machines[at].has_room_for(operation.job.batch_places)
    ]
