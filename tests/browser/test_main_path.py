import re

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from rhfsp_core import read_problem
from tests.browser.driver import GANTT_BARS, summary_of
from tests.shops import sample


def test_upload_run_click_a_point_and_export_that_plan(planner, tmp_path):
    planner.upload(sample("wafer-line"))
    planner.start_search(seconds=3)
    planner.wait_for_results()
    planner.sees("balanced")
    front = planner.front()
    for target in (front[-1], front[0]):
        bars_before = planner.gantt_bars()
        point = planner.click_point(target)
        planner.sees(f"plan {point['number']} of {len(front)}")
        planner.page.wait_for_function(
            f"bars => JSON.stringify({GANTT_BARS}) !== JSON.stringify(bars)", arg=bars_before
        )
        planner.settle()
    export = planner.download("Export to Excel", tmp_path / "plan.xlsx")
    summary = summary_of(export)
    assert (summary["Makespan (h)"], summary["Cost (EUR)"]) == pytest.approx((point["hours"], point["cost"]))
    planner.sees(f"{point['cost']:,.2f} EUR")
    in_file = [
        f"on {row[4]}<br>{row[5]} to {row[6]}"
        for row in load_workbook(export)["Operations"].values
        if isinstance(row[1], int)
    ]
    assert all(expected in bar for expected, bar in zip(in_file, planner.gantt_bars(), strict=True))


def test_the_first_sample_to_an_export_in_four_clicks_and_every_view(planner, plant, tmp_path):
    for button in ("PCB plant", "Next: optimise", "Find plans"):
        planner.press(button)
    planner.wait_for_results()
    export = planner.download("Export to Excel", tmp_path / "plan.xlsx")
    assert (summary_of(export)["Late jobs"], read_problem(export)) == (0, plant)
    planner.choose("Trace a job", "A13")
    planner.sees("Path of the job")
    for tab, text in {
        "Site load": "Peaks, and what makes them",
        "Energy and cost": "By machine",
        "Jobs": "Slack is",
        "All plans": "last extra hour saves",
    }.items():
        planner.page.get_by_role("tab", name=tab).click()
        planner.sees(text)
    expect(planner.page.locator("td", has_text="fastest")).to_be_attached()
    planner.page.get_by_text("Cheapest", exact=True).click()
    expect(planner.page.get_by_role("heading", level=1)).to_contain_text("cheapest")


def test_a_search_outlives_a_change_of_page_and_a_refresh_and_stop_keeps_its_plans(planner):
    planner.press("Wafer line")
    planner.start_search(seconds=3000)
    planner.sees(re.compile("plans? so far"))
    planner.page.get_by_role("link", name="Data").click()
    planner.sees("Load per stage")
    planner.settle()
    planner.page.reload()
    planner.sees(re.compile(r"12 jobs, \d+ operations"))
    planner.page.get_by_role("link", name="Optimise").click()
    planner.press("Stop")
    planner.page.get_by_role("link", name="See the results").click()
    planner.wait_for_results()
    planner.sees("The search was stopped early")
    first = planner.front()
    planner.fill("Or finish by hour", first[0]["hours"] + 0.01)
    planner.sees(f"plan 1 of {len(first)}")
    planner.press("Keep searching")
    planner.page.get_by_role("menuitem", name="10 seconds").click()
    planner.sees("Searching for")
    planner.wait_for_results()
    assert planner.front()[-1]["cost"] < first[-1]["cost"]
    planner.go("Data")
    planner.press("The paper's example")
    planner.sees("4 jobs, 24 operations")
    planner.go("Results")
    planner.sees("The data has changed since these plans were made")
