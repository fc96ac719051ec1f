import pytest
from openpyxl import load_workbook

from tests.browser.driver import GANTT_BARS, summary_of
from tests.shops import sample


def test_upload_run_click_a_point_and_export_that_plan(planner, tmp_path):
    planner.upload(sample("wafer-line"))
    planner.start_search(seconds=2)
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
