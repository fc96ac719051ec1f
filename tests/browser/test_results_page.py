import pytest
from playwright.sync_api import expect

from rhfsp_core import evaluate, solve
from rhfsp_core.storage.runs import RunStore, new_run_id
from tests.analysis.on_paper import billed, furnace, replanned
from tests.shops import settings_csv, typed


@pytest.fixture
def show(planner, server, monkeypatch):
    monkeypatch.setenv("RHFSP_HOME", str(server.home))

    def saved_and_opened(result):
        RunStore().save(run_id := new_run_id(), "Shown", result, "finished")
        planner.page.goto(f"{server.url}/results?run={run_id}")
        planner.wait_for_results()

    return saved_and_opened


def test_front_figures_and_six_rows_of_the_gantt_are_on_one_screen(planner, show, plant_result):
    show(plant_result)
    for part in ('[class*="st-key-front_"] .js-plotly-plot', ".st-key-figures", ".st-key-gantt .ytick text >> nth=5"):
        expect(planner.page.locator(part)).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize(
    ("made", "tabs"),
    [
        (furnace, {"Batches": "The batches are 50% full", "Waits": "the tightest first"}),
        (billed, {"Site load": "Peaks, and what makes them", "Energy and cost": "would pass its limit of 100 kW"}),
        (replanned, {"Gantt chart": "B step 1: 2.0 h later", "What changed": "1 step changed, by machine"}),
    ],
)
def test_each_group_of_rules_has_its_views(planner, show, made, tabs):
    show(made().result)
    for tab, text in tabs.items():
        planner.page.get_by_role("tab", name=tab).click()
        planner.sees(text)


def test_a_large_plant_twenty_years_ahead_is_folded_and_a_click_opens_a_stage(planner, show):
    machines = "\n".join(f"{stage} {number},{stage},1" for stage in ("Cut", "Bake") for number in range(40))
    problem = typed(machines=f"machine,stage,power_kw\n{machines}", settings=settings_csv(start="2050-01-03 06:00"))
    show(evaluate(problem))
    plain_tabs = ["Gantt chart", "Hourly load", "Energy and cost", "Jobs", "All plans"]
    expect(planner.page.get_by_role("tab")).to_have_text(plain_tabs)
    rows = planner.page.locator(".st-key-gantt .ytick text")
    expect(rows).to_have_text(["Cut", "Bake"])
    row = rows.last.bounding_box()
    planner.page.mouse.move(600, row["y"] + row["height"] / 2)
    expect(planner.page.locator(".hovertext")).to_contain_text("Bake: 40 machines")
    planner.page.mouse.down()
    planner.page.mouse.up()
    expect(rows).to_have_text([f"Bake {number}" for number in range(40)])


def test_with_more_orders_than_capacity_the_allowance_shows_what_an_hour_saves(planner, show):
    problem = typed(jobs="job,stage,hours,due\nA,Cut,1,1\nB,Cut,1,1", tariff="from,to,price\n0,2,5\n2,24,1")
    show(solve(problem, seconds=1))
    planner.sees("more orders than capacity")
    planner.press("Allow more lateness")
    planner.press("Search with this allowance")
    planner.sees("saves 4.00 (40.0%), or 4.00 per hour")
