import json
from dataclasses import replace

import pandas
import pytest

from rhfsp_core import InputError
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Changeover, DatedCarbon, UpkeepTask
from rhfsp_core.model.result import Result
from rhfsp_core.storage.formats import NEWEST_FORMAT, format_for
from rhfsp_core.storage.result_file import result_from_json, result_to_json
from tests.by_hand import written_plan
from tests.presses import crew, job, one, presses, step
from tests.shops import settings_csv, typed


def test_a_result_survives_write_and_read(plant_result):
    content = result_to_json(plant_result)
    again = result_from_json(content, "file")
    assert (again.problem, again.points, again.parameters) == (
        plant_result.problem,
        plant_result.points,
        plant_result.parameters,
    )
    assert result_to_json(again) == content
    assert again.listed_plan.cost == plant_result.listed_order.cost


def test_a_listed_plan_that_does_not_hold_is_left_out(plant_result):
    stored = json.loads(result_to_json(plant_result))
    stored["listed_plan"]["cost"] += 1
    again = result_from_json(json.dumps(stored).encode(), "file")
    assert (again.listed_plan, again.points) == (None, plant_result.points)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda stored: stored.update(format=NEWEST_FORMAT + 1), "newer version"),
        (lambda stored: stored["plans"][0].update(cost=1), "breaks a rule"),
        (lambda stored: stored["plans"][0]["operations"].pop(), "breaks a rule"),
        (lambda stored: stored["plans"][0]["operations"][0].update(end_h=1e30), "breaks a rule"),
        (lambda stored: stored["plans"][0]["operations"][0].update(machine="?"), "damaged"),
        (lambda stored: stored["problem"]["clock"].update(timezone="Nowhere"), "damaged"),
        (lambda stored: stored.update(plans=[]), "damaged"),
        (lambda stored: stored.pop("problem"), "not a result file"),
    ],
)
def test_an_altered_file_is_refused(plant_result, change, message):
    change(stored := json.loads(result_to_json(plant_result)))
    with pytest.raises(InputError, match=message):
        result_from_json(json.dumps(stored).encode(), "file")


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"jobs": "job,stage,hours,due,family\nA,Cut,1,4,a"}, 1),
        ({"jobs": "job,stage,hours,lateness_weight\nA,Cut,1,1"}, 1),
        ({"jobs": "job,stage,hours,lateness_weight\nA,Cut,1,2"}, 2),
        ({"jobs": "job,stage,hours,max_wait\nA,Cut,1,\nA,Cut,1,0"}, 2),
        ({"machines": "machine,stage,power_kw,batch_capacity\nSaw,Cut,1,2"}, 2),
        ({"demand": "name,price_per_kw\nPeak,10"}, 2),
        ({"settings": settings_csv(lateness_allowance=1)}, 2),
    ],
)
def test_only_a_result_that_uses_a_later_rule_needs_format_2(files, expected):
    assert format_for(typed(**files)) == expected


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (presses(job("A", step(1), item="Lid", details=(("Customer", "Acme"),)), oven={"batch_capacity": None}), 1),
        (presses(job("A", step(1, transfer_lots=2))), 3),
        (presses(job("A", step(1), lot_of="B")), 3),
        (presses(job("A", step(1)), crews=[crew("Setter", 1)]), 3),
    ],
)
def test_only_people_tools_and_material_need_format_3(problem, expected):
    assert format_for(problem) == expected


def staffed_result():
    problem = presses(
        job("A", step(1), family="a"),
        job("B", step(1), family="b"),
        press={"changeover_needs": one("Setter")},
        changeovers=[Changeover(None, None, None, 2)],
        crews=[crew("Setter", 1, 6, 14, cost_per_hour=30)],
        upkeep=[UpkeepTask("Grease", "P1", 1.5, 0, 48 * HOUR)],
    )
    problem = replace(problem, carbon=(DatedCarbon(0, HOUR, 7 / problem.machines[0].power_kw),))
    plan = written_plan(problem, "P1 0-1, P1 22-23@12 | 30", before_shift="P1 0-1, P1 8-9@6 | 1")
    return Result(problem, (replace(plan, pins=frozenset({2})),))


def test_wages_upkeep_and_changeovers_survive_write_and_read():
    content = result_to_json(staffed_result())
    (stored,), again = json.loads(content)["plans"], result_from_json(content, "file")
    assert (stored["labour_cost"], stored["carbon_kg"]) == pytest.approx((60, 7))
    assert list(stored["upkeep"][0].values())[:4] == ["Grease", "P1", 30, 31.5]
    assert [each["changeover_start_h"] for each in stored["operations"]] == [None, 12]
    assert again.fastest.before_shift.changeover_start[1] == 6 * HOUR
    assert json.loads(result_to_json(again)) == json.loads(content)


def test_upkeep_of_another_length_is_refused():
    stored = json.loads(result_to_json(staffed_result()))
    stored["plans"][0]["upkeep"][0]["end_h"] = 31
    with pytest.raises(InputError, match=r"does not take 1\.5 h"):
        result_from_json(json.dumps(stored).encode(), "file")


def test_the_operations_are_a_table_with_the_columns_of_the_file(plant_result):
    stored = json.loads(content := result_to_json(plant_result))["plans"][0]["operations"]
    assert any(each["changeover_start_h"] for each in stored)
    for result in (plant_result, result_from_json(content, "file")):
        pandas.testing.assert_frame_equal(result.fastest.operations, pandas.DataFrame(stored))
