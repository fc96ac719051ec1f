import json

import pytest

from rhfsp_core import InputError
from rhfsp_core.storage.formats import format_for
from rhfsp_core.storage.result_file import result_from_json, result_to_json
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
        (lambda stored: stored.update(format=3), "newer version"),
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
