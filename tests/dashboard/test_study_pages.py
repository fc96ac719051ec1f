import time
from datetime import datetime

import pytest
from openpyxl import load_workbook

from rhfsp_core.dashboard.what_if.scenario_form import KINDS
from rhfsp_core.storage.runs import RunStore
from tests.dashboard.desk import Desk, restart
from tests.shops import ONE_STEP
from tests.studies.staffed_shop import STAFFED

# By kind of change: what the planner enters, and the scenario that it gives.
FORMS = {
    "One more machine": ({"Like": "Axe"}, "Another Axe"),
    "One machine fewer": ({"Machine": "Axe"}, "Without Axe"),
    "A machine down for a while": (
        {"From": datetime(2050, 1, 4, 7), "For hours": "1:30"},
        "Axe down 1.5 h from Tue 4 Jan, 07:00",
    ),
    "A machine's speed and power": ({"Speed": "1,5", "Power (kW)": "12,5"}, "Axe at speed 1.5 and 12.5 kW"),
    "Another mix of speeds and powers": ({"Fastest machine": 5}, "Machine mix 5:1"),
    "More or fewer people or tools": (
        {"More or fewer": "Fewer", "Shift": "22:00"},
        "1 fewer Operator on 22:00 to 06:00, called in",
    ),
    "People or a tool away for a while": ({"Crew or tool": "Mould", "How many": "2"}, "2 Mould away 8 h from Mon 3"),
    "A delivery is late or short": (
        {"Quantity": "12"},
        "15 Steel, due Mon 3 Jan, 07:00, arrives Tue 4 Jan, 07:00 as 12",
    ),
    "Another batch size": ({"Stage or machine": "Oven", "Places": "3"}, "Oven with batches of 3"),
    "Other waits before a stage": ({"Wait at least": "30 min", "Wait at most": ""}, "Waits of 0.5 h or more before"),
    "Switching off in gaps": ({"Warm-up": "0,25"}, "All machines off in gaps over 2 h, warming up for 0.25 h"),
    "A job that matters more": ({"Job": "Kit"}, "Lateness of Kit counted ×5"),
    "More lateness allowed": ({}, "8 h more lateness allowed"),
    "A limit for the site": ({"Limit": "0.06 MW"}, "Site limit of 60 kW"),
    "Another contract": ({"Contract": "30"}, "Contract of 30 kW"),
    "Solar panels": ({"kWh per kW": "4"}, "24 kW solar, at 4 kWh per kW a day"),
    "Another tariff or price file": (None, "Prices from flat.csv"),
    "Longer tariff periods": ({"Each price period": 3}, "Tariff periods ×3"),
    "No right-shift": ({}, "Without right-shift"),
}


def scenarios_of(desk):
    return {scenario.name: scenario.problem for scenario in desk.app.session_state["scenarios"].scenarios}


@pytest.fixture
def what_if(desk):
    return desk.upload(**STAFFED).go("what_if")


def test_every_form_adds_its_scenario(what_if):
    assert list(FORMS) == list(KINDS)
    for kind, (entries, name) in FORMS.items():
        what_if.choose("What changes?", kind)
        if entries is None:
            what_if.upload(flat="from,to,price\n0,24,0.2")
        what_if.enter(entries or {}).press("Add scenario")
        assert list(scenarios_of(what_if))[-1].startswith(name)


def test_a_simple_shop_is_offered_no_people_or_deliveries(desk):
    kinds = desk.upload(**ONE_STEP).go("what_if").find("What changes?", "selectbox").options
    assert not [kind for kind in kinds if "tool" in kind or "delivery" in kind]


def test_a_field_that_cannot_be_read_or_a_scenario_twice_adds_nothing(what_if):
    what_if.press("Add scenario").press("Add scenario").sees("That is the same as 'Another Saw'")
    what_if.choose("What changes?", "A limit").fill("Limit", "much").press("Add scenario").sees(
        "'much' is not a number"
    )
    assert list(scenarios_of(what_if)) == ["Another Saw"]


def test_each_price_file_is_a_scenario_of_its_own_even_under_one_name(what_if):
    what_if.choose("What changes?", "Another tariff")
    for name, price in (("cheap", 0.1), ("dear", 0.5), ("dear", 0.6)):
        assert not what_if.app.file_uploader[0].value
        what_if.upload(**{name: f"from,to,price\n0,24,{price}"}).press("Add scenario")
    prices = {name: problem.tariff[0].price for name, problem in scenarios_of(what_if).items()}
    assert prices == {"Prices from cheap.csv": 0.1, "Prices from dear.csv": 0.5, "Prices from dear.csv (2)": 0.6}


def test_scenarios_follow_an_edit_of_the_data(what_if):
    what_if.press("Add scenario").choose("Like", "Axe").press("Add scenario")
    what_if.go("data").edit("Machines", {0: {"power_kw": "33"}}, deleted=[1]).go("what_if")
    what_if.sees("these were taken off the list: Another Axe.")
    assert [machine.power_kw for machine in scenarios_of(what_if)["Another Saw"].machines] == [33, 50, 33]


def test_scenarios_that_have_not_been_run_outlive_a_restart(what_if):
    what_if.press("Add scenario").choose("Like", "Axe").press("Add scenario").press("Another Saw")
    restart()
    assert scenarios_of(Desk("what_if", **what_if.link)) == scenarios_of(what_if) != {}


def test_a_study_is_run_exported_and_opened_after_a_restart_beside_other_data(desk):
    desk.upload(**ONE_STEP | {"jobs": "job,stage,hours\nA,Cut,1\nB,Cut,1"}).go("what_if").press("Add scenario")
    desk.enter({"Seconds per run": 1, "Runs of each": 2, "Method": "IMOALO"}).press("Run the scenarios").wait()
    sheet = load_workbook(desk.download("Export to Excel"))["Scenarios"]
    assert (sheet["B2"].value, sheet["B3"].value) == (2, 1)
    restart()
    desk = Desk().press("The paper's example").go("runs").press("Open")
    desk.sees("What difference it makes to jobs", "of other data than is loaded now", "finishes 1.00 h sooner")
    for _ in range(2):
        desk.go("what_if").press("Open in Results", nth=1).sees("jobs, Another Saw: plan 1", "of a what-if scenario")
        assert desk.find("Replan", "button").disabled
    assert [run.scenario for run in RunStore().runs()] == ["Another Saw"]


def test_compare_can_be_stopped_with_its_finished_runs_kept(desk):
    desk.go("compare").pick("Give each", "iterations").enter({"Iterations per run": 5, "Runs of each": 200})
    study = desk.press("Run the comparison").app.session_state["compare_study"]
    while len(study.batch.outcomes) < 15:
        time.sleep(0.02)
    desk.run().press("Stop").wait().sees("The finished runs are kept", "Is the difference more than luck?")
    header, *rows = load_workbook(desk.download("Export to Excel"))["Indicators"].values
    means = dict(zip(header, next(row for row in rows if row[:2] == ("Hypervolume", "mean")), strict=True))
    assert means["Refined"] > means["MOALO"]
