"""The saving on Results: its baselines, the upload of the plant's plan, and the report."""

from rhfsp_core import evaluate
from tests.dashboard.desk import Desk, restart, saved
from tests.shops import typed

TAB = "Energy and cost"


def opened(run):
    desk = Desk("results", run=run)
    desk.app.session_state["plan_tab"] = TAB
    return desk.run()


def test_the_plants_plan_becomes_the_baseline_and_stays_with_the_run():
    restart()
    run = saved("Week", evaluate(typed(jobs="job,stage,hours,due\nA,Cut,1,9\nB,Cut,2,5")))
    desk = opened(run)
    desk.sees("running the earliest due date first")
    desk.upload(wrong="order,machine,start\nX,Saw,0").sees("None of its steps is among those to plan")
    desk.app.session_state["plan_tab"] = TAB
    desk.upload(ours="order,start\nA,3\nB,3.5")
    restart()
    desk = opened(run)
    desk.sees("the plant's own plan. That baseline ends 3.0 h later, and has 1 late order")
    assert b"the plan in ours.csv" in desk.download("Report").getvalue()
    opened(run).press("Remove this plan")
    opened(run).sees("running the earliest due date first")
