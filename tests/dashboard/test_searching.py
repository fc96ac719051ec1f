import time

import pytest
from openpyxl import load_workbook

from rhfsp_core import solve
from rhfsp_core.dashboard.common.searching import EFFORTS
from tests.analysis.on_paper import billed, furnace, replanned
from tests.dashboard.desk import Desk, saved
from tests.shops import ONE_STEP, typed


@pytest.fixture(autouse=True)
def short_effort(monkeypatch):
    monkeypatch.setitem(EFFORTS, "10 seconds", 1.0)


def summary(desk):
    return dict(load_workbook(desk.download("Export to Excel"))["Summary"].values)


def test_the_first_sample_to_an_export_in_four_clicks_and_every_view(desk, plant):
    desk.press("PCB plant").press("Next: optimise").press("Find plans").wait()
    assert (summary(desk)["Late jobs"], desk.downloaded_problem("Export to Excel")) == (0, plant)
    desk.choose("Trace a job", "A13")
    assert "Path of the job" in desk.charts
    for tab, text in {
        "Site load": "Peaks, and what makes them",
        "Energy and cost": "By machine",
        "Jobs": "Slack is",
        "All plans": "last extra hour saves",
    }.items():
        desk.open_tab(tab).sees(text)
    assert any("fastest" in str(table.value) for table in desk.app.dataframe)
    assert "cheapest" in desk.pick("Pick a plan", "cheapest").app.title[0].value


@pytest.mark.parametrize(
    ("made", "tabs"),
    [
        (furnace, {"Batches": "The batches are 50% full", "Waits": "the tightest first"}),
        (billed, {"Site load": "Peaks, and what makes them", "Energy and cost": "would pass its limit of 100 kW"}),
        (replanned, {"Gantt chart": "B step 1: 2.0 h later", "What changed": "1 step changed, by machine"}),
    ],
)
def test_each_group_of_rules_has_its_views(made, tabs):
    desk = Desk("results", run=saved("Shown", made().result))
    for tab, text in tabs.items():
        desk.open_tab(tab).sees(text)


def test_a_search_outlives_a_change_of_page_and_a_refresh_and_stop_keeps_its_plans(desk):
    desk.press("Wafer line").press("Next: optimise").fill("Time limit (s)", 3000).press("Find plans")
    search = desk.app.session_state["run"]
    while not (search.progress and search.progress.points):
        time.sleep(0.02)
    desk = Desk(**desk.go("data").link)
    desk.sees("12 jobs")
    desk.go("optimise").press("Stop").wait().go("results").sees("The search was stopped early")
    first = search.result
    desk.fill("Or finish by hour", f"{first.fastest.makespan_h + 0.01:.4f}").sees(f"plan 1 of {len(first.plans)}")
    desk.find("Keep searching", "menu_button").click("10 seconds")
    assert desk.run().wait().app.session_state["run"].result.cheapest.cost < first.cheapest.cost
    desk.go("data").press("The paper's example").go("results").sees("The data has changed since these plans were made")


def test_with_more_orders_than_capacity_the_allowance_shows_what_an_hour_saves():
    problem = typed(jobs="job,stage,hours,due\nA,Cut,1,1\nB,Cut,1,1", tariff="from,to,price\n0,2,5\n2,24,1")
    desk = Desk("results", run=saved("Shown", solve(problem, iterations=5)))
    desk.sees("The least lateness leaves only one plan")
    desk.press("Search with this allowance").wait().sees("saves 4.00 (40.0%), or 4.00 per hour")


def test_hours_on_results_may_be_typed_with_a_comma():
    result = solve(typed(tariff="from,to,price\n0,3,5\n3,24,1"), iterations=5)
    desk = Desk("results", run=saved("Shown", result))
    desk.fill("Or finish by hour", "soon").sees("'soon' is not a number")
    desk.fill("Or finish by hour", "1,5").sees("plan 1 of")
    desk.app.session_state["hand"].selected = 0
    desk.run().find("Start", "text_input").set_value("2,5")
    assert desk.press("Move").app.session_state["run"].result.own.timing.start[0] == 2.5 * 3600


def test_sessions_that_search_at_once_keep_to_their_own_data():
    desks = {hours: Desk().upload(**ONE_STEP | {"jobs": f"job,stage,hours\nA,Cut,{hours}"}) for hours in (1, 2, 3)}
    for desk in desks.values():
        desk.press("Next: optimise")
    for desk in desks.values():
        desk.press("Find plans")
    for hours, desk in desks.items():
        assert summary(desk.wait())["Energy (kWh)"] == pytest.approx(hours)
