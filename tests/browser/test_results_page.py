import pytest
from playwright.sync_api import expect

from rhfsp_core import evaluate
from rhfsp_core.storage.runs import RunStore, new_run_id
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
    planner.page.set_viewport_size({"width": 390, "height": 844})
    expect(planner.button("Export to Excel")).to_be_in_viewport(ratio=0.99)
    assert planner.page.get_by_role("heading", level=1).bounding_box()["width"] > 250


def test_a_large_plant_twenty_years_ahead_is_folded_and_a_click_opens_a_stage(planner, show):
    machines = "\n".join(f"{stage} {number},{stage},1" for stage in ("Cut", "Bake") for number in range(40))
    problem = typed(machines=f"machine,stage,power_kw\n{machines}", settings=settings_csv(start="2050-01-03 06:00"))
    show(evaluate(problem))
    plain_tabs = ["Gantt chart", "Hourly load", "Energy and cost", "Jobs", "Will it hold?", "All plans"]
    expect(planner.page.get_by_role("tab")).to_have_text(plain_tabs)
    rows = planner.page.locator(".st-key-gantt .ytick text")
    expect(rows).to_have_text(["Cut", "Bake"])
    row = rows.last.bounding_box()
    planner.page.mouse.move(600, row["y"] + row["height"] / 2)
    expect(planner.page.locator(".hovertext")).to_contain_text("Bake: 40 machines")
    planner.page.mouse.down()
    planner.page.mouse.up()
    expect(rows).to_have_text([f"Bake {number}" for number in range(40)])
