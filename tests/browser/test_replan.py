import re

from openpyxl import load_workbook
from playwright.sync_api import expect

from rhfsp_core import read_problem
from rhfsp_core.storage.runs import RunStore, new_run_id
from tests.replanning.morning import result_of, status


def saved(server, name, result):
    RunStore(server.home / "runs.sqlite").save(run_id := new_run_id(), name, result, "finished")
    return run_id


def pick(planner, kind):
    planner.settle()
    planner.page.get_by_text(kind, exact=True).click()
    planner.settle()


def set_hour(planner, hour):
    planner.page.locator('[class*="st-key-now"]').get_by_role("spinbutton", name="hour").click()
    planner.page.keyboard.type(f"{hour:02}00")
    planner.page.keyboard.press("Enter")
    planner.page.get_by_role("heading", level=1).click()
    planner.settle()


def search_until_first_plans(planner, button):
    planner.choose("Effort", "5 minutes")
    planner.press(button)
    planner.sees(re.compile("plans? so far"))
    planner.press("Stop")
    planner.wait_for_results()


def test_a_breakdown_from_the_first_page_to_the_change_list_in_the_export(planner, server, tmp_path):
    parent = saved(server, "Monday's plan", result_of())
    planner.page.reload()
    planner.sees("RHFSP scheduler")
    planner.press("Replan")
    planner.sees("Steps now")
    set_hour(planner, 9)
    planner.sees("1 done, 2 running, 3 to do")
    pick(planner, "Machine down")
    planner.choose("Machine", "Saw")
    planner.sees("B step 10 is on it then")
    planner.fill("For hours", 12)
    planner.press(re.compile("^Add$"))
    planner.sees("must move")
    planner.settle()
    planner.page.reload()
    planner.sees("Saw is down from Tue 5 Jan, 09:00 until Tue 5 Jan, 21:00")
    planner.fill("Pin the next hours", 1.5)
    planner.sees("'C' step 10 is pinned to Tue 5 Jan, 10:00 on 'Saw', but the machine is closed then")
    search_until_first_plans(planner, "Release 2 pins, and replan")
    expect(planner.page.get_by_role("heading", level=1)).to_contain_text("Monday's plan, from Tue 5 Jan")
    export = planner.download("Export to Excel", tmp_path / "plan.xlsx")
    changes = [row for row in load_workbook(export)["Changes"].values if "Saw" in row]
    assert {job for row in changes for job in "ABC" if job in row} == {"B", "C"}
    assert any({"B", "Laser"} <= set(row) for row in changes)
    assert status(read_problem(export))["A20"] == "running Oven 8-11"
    assert RunStore(server.home / "runs.sqlite").runs()[0].parent == parent
    planner.press("Replan")
    planner.press("Back to my last entries")
    planner.sees("Saw is down")
