import io
import threading

import pytest
from openpyxl import load_workbook

from rhfsp_core import InputError, evaluate
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.result import Point
from rhfsp_core.model.tariff import price_periods
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.reader import grids_in
from rhfsp_core.report.template import problem_workbook
from rhfsp_core.studies import scenarios
from rhfsp_core.studies.batch import Outcome
from rhfsp_core.studies.comparison import Comparison, comparison_batch
from rhfsp_core.studies.generator import generate_shop
from rhfsp_core.studies.saving import study_from_json, study_to_json
from rhfsp_core.studies.what_if import AS_IT_IS, WhatIf, what_if_batch
from rhfsp_core.studies.workbook import study_workbook
from tests.shops import read_sources, settings_csv, typed


@pytest.mark.parametrize("seed", range(12))
def test_generated_shops_keep_to_table_3(seed):
    shop = generate_shop(seed)
    assert 10 <= len(shop.jobs) <= 20
    assert 5 <= len(shop.stages) <= 10
    assert max(map(len, shop.stages.values())) == 2
    assert {(m.speed, m.power_kw, m.idle_kw) for m in shop.machines} == {(1, 10, 2), (2, 20, 2)}
    assert max(operation.visit for operation in shop.operations) in (2, 3)
    assert {operation.step.hours for operation in shop.operations} <= set(range(1, 11))


def test_a_stretched_tariff_is_that_of_table_7(paper):
    periods = price_periods(scenarios.stretched_tariff(paper, 3).problem, 3 * DAY)
    assert [((period.end - period.start) / HOUR, period.price) for period in periods] == [
        (21, 0.42),
        (24, 0.75),
        (15, 1.15),
        (6, 0.75),
        (6, 0.42),
    ]


def test_stretching_a_night_that_runs_past_midnight():
    stretched = scenarios.stretched_tariff(
        typed(jobs="job,stage,hours\nA,Cut,50", tariff="from,to,price\n22,6,0.1\n6,22,1"), 2
    )
    assert evaluate(stretched.problem).fastest.cost == pytest.approx(12 * 0.1 + 32 + 6 * 0.1)


@pytest.mark.parametrize(("ratio", "expected"), [(1, [(3, 6), (3, 6)]), (2, [(4, 8), (2, 4)]), (5, [(5, 10), (1, 2)])])
def test_machine_mixes_are_those_of_table_6(ratio, expected):
    problem = typed(machines="machine,stage,speed,power_kw\nSaw,Cut,3,6\nAxe,Cut,3,6")
    assert [
        (machine.speed, machine.power_kw) for machine in scenarios.machine_mix(problem, ratio).problem.machines
    ] == expected


@pytest.mark.parametrize(
    "change",
    [
        lambda plant: scenarios.added_machine(plant, "plating line 2"),
        lambda plant: scenarios.removed_machine(plant, "Plating line 2"),
        lambda plant: scenarios.changed_machine(plant, "Plating line 1", 2, 99),
        lambda plant: scenarios.machine_down(plant, "Press 1", 0, DAY),
        lambda plant: scenarios.machine_mix(plant, 2),
        lambda plant: scenarios.stretched_tariff(plant, 2),
    ],
)
def test_a_scenario_is_a_problem_like_any_other(plant, change):
    changed = change(plant).problem
    assert changed != plant
    assert read_sources([Source("book.xlsx", problem_workbook(changed))]) == changed


def test_the_only_machine_for_a_step_cannot_be_removed(plant):
    with pytest.raises(InputError, match="can run nowhere else"):
        scenarios.removed_machine(plant, "Laser drill")


def test_another_tariff_replaces_the_dated_prices_too(plant):
    grids = grids_in([Source("flat.csv", b"from,to,price\n0,24,0.2")], Report())
    changed = scenarios.other_prices(plant, grids, Report()).problem
    assert ({period.price for period in price_periods(changed, 7 * DAY)}, changed.jobs) == ({0.2}, plant.jobs)


def test_what_if_tells_a_difference_from_noise(paper):
    batch = what_if_batch(paper, [scenarios.Scenario("New", paper)], Parameters(), 3)
    for name, runs in {AS_IT_IS: [(10, 100), (12, 101), (11, 99)], "New": [(11, 80), (13, 81), (10.5, 79)]}.items():
        batch.outcomes |= {(name, run): Outcome((Point(hours * HOUR, cost),)) for run, (hours, cost) in enumerate(runs)}
    assert (
        WhatIf(batch).sentence("New")
        == "The fastest plan finishes 0.50 h later (+4.5%), which is within the noise between runs. The cheapest plan"
        " costs 20.00 CNY less (-20.0%)."
    )


@pytest.mark.parametrize(
    ("costs", "ending"),
    [
        ((185, 215), "(+100.0%)."),
        ((104, 130), "(+17.0%). Every run points that way, but more runs are needed to be sure."),
    ],
)
def test_a_bill_that_every_run_finds_higher_is_no_noise(paper, costs, ending):
    batch = what_if_batch(paper, [scenarios.Scenario("New", paper)], Parameters(), 2)
    for name, runs in {AS_IT_IS: (99, 101), "New": costs}.items():
        batch.outcomes |= {(name, run): Outcome((Point(HOUR, cost),)) for run, cost in enumerate(runs)}
    assert WhatIf(batch).sentence("New").endswith(ending)


def test_wages_and_carbon_are_told_and_saved(paper):
    batch = what_if_batch(paper, [scenarios.Scenario("New", paper)], Parameters(), 2)
    for name, (cost, wages, kg) in {AS_IT_IS: (100, 40, 200), "New": (110, 60, 150)}.items():
        outcome = Outcome((Point(HOUR, 999), Point(2 * HOUR, cost)), labour=(0, wages), carbon_kg=(999, kg))
        batch.outcomes |= {(name, run): outcome for run in (0, 1)}
    study = WhatIf(study_from_json(study_to_json(batch)))
    assert study.sentence("New").endswith(
        "costs 10.00 CNY more (+10.0%). Within that, wages are 20.00 CNY higher (+50.0%). It emits 50.0 kg of CO₂ less"
        " (-25.0%)."
    )
    assert [row[-2:] for row in study.summary().rows] == [[40, 200], [60, 150]]


def test_a_slower_scenario_gains_nothing_from_its_longer_front(paper):
    batch = what_if_batch(paper, [scenarios.Scenario("Slow", paper)], Parameters(), 2)
    for name, points in {AS_IT_IS: [(100, 90), (150, 80)], "Slow": [(120, 95), (150, 84), (180, 70)]}.items():
        batch.outcomes |= {(name, run): Outcome(tuple(Point(h * HOUR, cost) for h, cost in points)) for run in (0, 1)}
    assert WhatIf(batch).sentence("Slow").endswith("that is done by day 7, 06:00 costs 4.00 CNY more (+5.0%).")


def test_a_long_sentence_gets_a_row_high_enough_to_print(paper):
    batch = what_if_batch(paper, [scenarios.Scenario("New", paper)], Parameters(), 1)
    batch.outcomes |= {(AS_IT_IS, 0): Outcome((Point(HOUR, 9),)), ("New", 0): Outcome((Point(2 * HOUR, 8),))}
    sheet = load_workbook(io.BytesIO(study_workbook(WhatIf(batch))))["Differences"]
    assert sheet.row_dimensions[2].height >= 15 * len(sheet["B2"].value) / sheet.column_dimensions["B"].width > 30


def test_what_if_runs_exports_and_reports_an_impossible_scenario():
    problem = typed(jobs="job,stage,hours\nA,Cut,2\nB,Cut,2", settings=settings_csv(deadline=5))
    changes = [scenarios.added_machine(problem, "Saw"), scenarios.machine_down(problem, "Saw", 0, 3 * HOUR)]
    (batch := what_if_batch(problem, changes, Parameters(iterations=3), 2)).run()
    study = WhatIf(batch)
    assert (
        study.sentence("Another Saw")
        == "The fastest plan finishes 2.00 h sooner (-50.0%). The cheapest plan costs the same."
    )
    assert study.sentence(changes[1].name).startswith("No plan. With closed hours")
    assert (study.result("Another Saw").fastest.makespan_h, study.result(changes[1].name)) == (2, None)
    assert [row[1] for row in load_workbook(io.BytesIO(study_workbook(study)))["Scenarios"].values][1:] == [4, 2, None]


def test_equal_evaluations_are_equal_to_within_one_iteration():
    (
        batch := comparison_batch(
            generate_shop(1, jobs=6, stages=3), ["imoalo", "moalo", "nsga2", "mopso"], Parameters(evaluations=3000), 2
        )
    ).run()
    assert all(3000 <= outcome.evaluations < 3000 + 50 * 6 for outcome in batch.outcomes.values())
    comparison = Comparison(batch)
    assert sum(comparison.values(name, "omega")[0] for name in comparison.names) <= 1
    assert load_workbook(io.BytesIO(study_workbook(comparison))).sheetnames == [
        "Indicators",
        "t-tests",
        "Runs",
        "Meanings",
        "Fronts",
        "Run",
    ]


def test_a_stopped_study_keeps_its_finished_runs():
    batch = comparison_batch(generate_shop(1), ["moalo", "mopso"], Parameters(iterations=20), 200)
    stop = threading.Event()
    batch.run(stop, lambda _: len(batch.outcomes) >= 6 and stop.set())
    assert 6 <= len(batch.outcomes) < batch.total
    assert Comparison(batch).complete[:1] == [0]
    assert "left" in batch.status
