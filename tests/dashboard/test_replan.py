import re
from datetime import date, datetime, time

from openpyxl import load_workbook

from rhfsp_core import export_plan, solve
from rhfsp_core.dashboard.common import searching
from rhfsp_core.replanning.promising import earliest_dates
from rhfsp_core.storage.runs import RunStore
from tests.dashboard.desk import Desk, restart, saved
from tests.replanning.advance.test_people_and_material import RESULT
from tests.replanning.morning import TWO_LOTS, filled_in, result_of, status

KINDS = "What differs"


def at_hour(desk, hour, day=5):
    return desk.fill("The time now", datetime(2027, 1, day, hour))


def saw_down(desk, hour=9):
    at_hour(desk, hour).pick(KINDS, "Machine down").choose("Machine", "Saw").fill("For hours", "1,5")
    return desk.press("Add")


def on_show(desk):
    box = desk.find("The published plan", "selectbox")
    return re.sub(r" \(.*", "", box.format_func(box.value))


def briefly(monkeypatch):
    monkeypatch.setitem(searching.EFFORTS, "10 seconds", 0.2)


def test_replan_on_a_run_opens_that_run_whatever_was_picked_before():
    monday, _ = saved("Monday", result_of()), saved("Tuesday", result_of())
    desk = Desk("runs").press("Replan", 1).go("replan")
    assert (on_show(desk), desk.link["run"]) == ("Monday", monday)
    assert on_show(desk.choose("The published plan", "Tuesday")) == "Tuesday"
    assert on_show(Desk("replan", **desk.link)) == "Tuesday"
    assert on_show(desk.go("runs").press("Replan", 1).go("replan")) == "Monday"


def test_replan_never_starts_from_a_what_if():
    saved("Monday", result_of())
    what_if = saved("Monday, another Saw", result_of(), scenario="Another Saw")
    desk = Desk("replan", run=what_if)
    assert on_show(desk) == "Monday"
    assert len(desk.find("The published plan", "selectbox").options) == 2


def test_entries_follow_a_rename_outlast_a_restart_and_go_with_their_run():
    saved("Sunday", result_of())
    run = saved("Monday", result_of())
    desk = saw_down(Desk("replan"))
    entry = "Saw is down from Tue 5 Jan, 09:00 until Tue 5 Jan, 10:30"
    Desk("replan").sees(entry)
    RunStore().rename(run, "Week 1")
    restart()
    desk = Desk("replan", **desk.link)
    desk.sees(entry, "1 done")
    assert on_show(desk) == "Week 1"
    Desk("runs").press("Delete").press("Delete for good")
    desk.run().sees("has been deleted")
    assert (on_show(desk), entry in desk.text, RunStore().drafts("replan")) == ("Sunday", False, [])


def test_a_cancelled_order_is_listed_among_the_changes(monkeypatch, tmp_path):
    briefly(monkeypatch)
    saved("Monday", result_of())
    desk = at_hour(Desk("replan"), 9).pick(KINDS, "Cancelled order").choose("Order", "C").press("Add")
    desk.sees("1 done, 2 running, 1 to do")
    desk.press("Find the new plan").wait().go("results").sees("Withdrawn", "C step 10 on Saw", "more than 1.0 h")
    result = desk.app.session_state["run"].result
    export_plan(result, result.steadiest, tmp_path / "plan.xlsx")
    rows = [row[:3] for row in load_workbook(tmp_path / "plan.xlsx")["Changes"].values]
    assert {("Saw", "C", 10), ("Oven", "C", 20)} <= set(rows)
    assert "more than 1.0 h" in rows[-1][0]
    restart()
    Desk("replan", **desk.link).press("Back to my last entries").sees("C is cancelled")


def test_limits_that_clash_after_a_breakdown_are_named_and_one_is_released(monkeypatch):
    briefly(monkeypatch)
    monkeypatch.setattr("rhfsp_core.replanning.holding.trials._SECONDS_TO_SEARCH", 0.1)
    saved("Two lots", result_of(**TWO_LOTS))
    desk = at_hour(Desk("replan"), 7).pick(KINDS, "Machine down").choose("Machine", "Kiln").fill("For hours", "12")
    desk.press("Add").press("Find the new plan").wait().go("results").sees("Your entries are still there")
    desk.go("replan").sees("step 2 may wait 1 h, until Tue 5 Jan, 09:00, but no plan was found", "Release 1 limit")


def test_an_export_with_actual_times_and_a_fresh_list_outlast_a_restart(tmp_path):
    desk = Desk("replan").upload(filled_in(tmp_path / "plan.xlsx", A20=(time(9), None)))
    at_hour(desk, 11).sees("the actual times of 1 step")
    desk.pick(KINDS, "Fresh list").upload(orders="job,step,stage,hours\nA,20,Bake,3\nB,20,Bake,4\n*D*,1,Cut,1")
    desk.sees("1 added, 1 dropped, 1 altered")
    desk.press("Use these changes")
    restart()
    desk = Desk("replan")
    desk.sees("orders.csv: 1 added")
    problem = desk.downloaded_problem()
    assert ([job.name for job in problem.jobs], status(problem)["A20"]) == (["A", "B", "*D*"], "running Oven 9-12")


def test_the_first_day_of_an_undated_plan_is_remembered():
    saved("Undated", result_of(jobs="job,stage,hours\nA,Cut,30", plan="Saw 0-30", settings=None))
    Desk("replan").fill("Day 1 of the plan", date(2027, 1, 4)).press("Use this date")
    restart()
    Desk("replan").sees("1 running")


def test_people_tools_and_material_are_entered_only_where_the_plant_has_them():
    saved("Plain", result_of())
    assert not {"Absence", "Delivery"} & {name.split(": ")[-1] for name in Desk("replan").find(KINDS, "pills").options}
    saved("Works", RESULT)
    desk = at_hour(Desk("replan"), 1, day=4)
    desk.pick(KINDS, "Absence").choose("Crew or tool", "Mould").fill("For hours", "90 min").press("Add")
    desk.pick(KINDS, "More or fewer").choose("Crew or tool", "Setter").press("Add")
    desk.pick(KINDS, "Delivery").fill("Quantity", "25").press("Add")
    desk.pick(KINDS, "Stock").choose("Material", "Steel").fill("In stock now", "2").press("Add")
    desk.pick(KINDS, "Upkeep").press("Add").sees("Oil on Oven is done")
    desk.pick(KINDS, "Cancelled order").choose("Order", "Frame").press("Add").sees("Fill in the empty fields")
    desk.pick("These wait for it: Kit", "Cancel them too").press("Add")
    restart()
    problem = Desk("replan").downloaded_problem()
    assert [job.name for job, *_ in problem.operations] == ["Lid", "Rail", "Rail"]
    assert (problem.absences[-1].end, problem.crews[0].count) == (5400, 2)
    assert [row.quantity for row in problem.materials] == [2, 25]


def test_a_date_is_promised_and_one_click_takes_the_order_in(monkeypatch):
    monkeypatch.setattr("rhfsp_core.replanning.promising.promise.SECONDS", 600)
    monkeypatch.setattr(
        earliest_dates, "solve", lambda problem, seconds, **more: solve(problem, iterations=4, workers=1, **more)
    )
    saved("Monday", result_of())
    desk = at_hour(Desk("replan"), 9).pick(KINDS, "Promise a date").choose("With the steps of", "A")
    desk.press("Find the date").sees("Enquiry 1 can be finished by Tue 5 Jan, 14:00. Promise Tue 5 Jan, 14:")
    desk.press("Take it in").sees("Taken in: Enquiry 1, due Tue 5 Jan, 14:")
    run = desk.press("Open that plan").app.session_state["run"]
    assert (run.problem.jobs[-1].name, run.result.fastest.lateness) == ("Enquiry 1", 0)
    restart()
    Desk("replan").press("Back to my last entries").sees("Taken in: Enquiry 1")
