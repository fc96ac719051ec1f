import re
from datetime import time

from openpyxl import load_workbook
from playwright.sync_api import expect

from rhfsp_core import read_problem
from rhfsp_core.storage.runs import RunStore, new_run_id
from tests.replanning.morning import TWO_LOTS, filled_in, result_of, status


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


def test_limits_that_clash_after_a_breakdown_are_named_and_one_is_released(planner, server):
    saved(server, "Two lots", result_of(**TWO_LOTS))
    planner.page.reload()
    planner.press("Replan")
    planner.sees("Steps now")
    set_hour(planner, 7)
    pick(planner, "Machine down")
    planner.choose("Machine", "Kiln")
    planner.fill("For hours", 12)
    planner.press(re.compile("^Add$"))
    planner.sees("must move")
    planner.settle()
    planner.press("Find the new plan")
    planner.sees("No plan was found")
    planner.settle()
    planner.press("Back to Replan")
    planner.sees("step 2 may wait 1 h, until Tue 5 Jan, 09:00, but no plan was found")
    search_until_first_plans(planner, "Release 1 limit, and replan")


def test_an_export_with_actual_times_and_a_fresh_order_list(planner, tmp_path):
    planner.press("Replan from an exported plan")
    planner.sees("on its Dispatch sheet")
    planner.upload(filled_in(tmp_path / "plan.xlsx", A20=(time(9), None)))
    planner.sees("the actual times of 1 step")
    pick(planner, "Fresh list")
    (tmp_path / "orders.csv").write_text("job,step,stage,hours\nA,20,Bake,3\nB,20,Bake,4\n*D*,1,Cut,1")
    planner.upload(tmp_path / "orders.csv")
    planner.sees("1 added, 1 dropped, 1 altered")
    planner.press("Use these changes")
    planner.sees("orders.csv: 1 added")
    problem = read_problem(planner.download("Download this data", tmp_path / "next.xlsx"))
    assert ([job.name for job in problem.jobs], status(problem)["A20"]) == (["A", "B", "*D*"], "running Oven 9-12")
