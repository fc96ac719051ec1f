import re

from openpyxl import load_workbook

from tests.browser.driver import Planner, Server


def test_what_if(planner, browser, server, tmp_path):
    planner.press("The paper's example")
    planner.sees("4 jobs, 24 operations")
    planner.go("What-if")
    planner.choose("What changes?", "One machine fewer")
    planner.choose("Machine", "M5")
    planner.press("Add scenario")
    planner.sees("Without M5")
    planner.fill("Seconds per run", 1)
    planner.press("Run the scenarios")
    planner.sees("The fastest plan finishes")
    sheet = load_workbook(planner.download("Export to Excel", tmp_path / "what-if.xlsx"))["Scenarios"]
    assert sheet["B3"].value > 2 * sheet["B2"].value
    with Server(server.home) as restarted:
        planner = Planner(browser, f"{restarted.url}/runs")
        planner.page.locator('[class*="st-key-study_"]').get_by_role("button", name="Open").first.click()
        planner.sees("The fastest plan finishes")
        planner.settle()
        planner.page.get_by_role("button", name="Open in Results").last.click()
        planner.wait_for_results()
        assert not any("on M5" in bar for bar in planner.gantt_bars())


def test_compare_can_be_stopped_with_its_finished_runs_kept(planner, tmp_path):
    planner.go("Compare")
    planner.page.get_by_text("Iterations", exact=True).click()
    planner.fill("Iterations per run", 5)
    planner.fill("Runs of each", 200)
    planner.press("Run the comparison")
    planner.sees(re.compile(r"([2-9]\d|\d{3}) of 1000 runs done, about"))
    planner.press("Stop")
    planner.sees("The finished runs are kept")
    planner.sees("Is the difference more than luck?")
    header, *rows = load_workbook(planner.download("Export to Excel", tmp_path / "compare.xlsx"))["Indicators"].values
    means = dict(zip(header, next(row for row in rows if row[:2] == ("Hypervolume", "mean")), strict=True))
    assert means["Refined"] > means["MOALO"]
