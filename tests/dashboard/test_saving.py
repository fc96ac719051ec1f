"""The saving on Results: its baselines, the upload of the plant's plan, and the report."""

import json

from rhfsp_core import evaluate
from tests.dashboard.desk import Desk, restart, saved
from tests.reading.test_carbon import START, hourly
from tests.reading.test_urdb import with_energy
from tests.shops import ONE_STEP, settings_csv, typed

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


def test_planned_starts_in_the_uploaded_orders_become_the_baseline():
    restart()
    jobs = "Order,Work centre,Hours,Planned start\nA,Cut,1,2099-01-05 09:00\nB,Cut,2,2099-01-05 10:00"
    desk = Desk().upload(**ONE_STEP | {"jobs": jobs, "settings": settings_csv(start="2099-01-05 06:00")})
    desk.choose("What does 'Planned start'", "Start in the plant's own plan, to compare with")
    link = desk.link
    restart()
    desk = Desk(**link).search()
    desk.open_tab(TAB).sees("the plant's own plan. That baseline ends 3.0 h later")


def test_planned_starts_that_cannot_be_run_are_left_out_with_a_word():
    restart()
    jobs = "Order,Work centre,Hours,Planned start\nA,Cut,1,2101-01-05 09:00"
    desk = Desk().upload(**ONE_STEP | {"jobs": jobs, "settings": settings_csv(start="2099-01-05 06:00")})
    desk.choose("What does 'Planned start'", "Start in the plant's own plan, to compare with")
    Desk(**desk.link).search().open_tab(TAB).sees("own plan is left out", "cannot be run within the known prices")


def test_a_tariffs_monthly_use_is_typed_and_a_carbon_download_joins_the_data():
    restart()
    record = with_energy([{"rate": 0.1, "max": 500}, {"rate": 0.05}], [{"rate": 0.3}])
    desk = Desk().upload(**ONE_STEP | {"tariff": json.dumps(record), "settings": settings_csv(start=START)})
    desk.fill("How many kWh does the whole site use", "50,000")
    assert min(row.price for row in desk.problem.tariff) == 0.05
    desk.upload(grid=hourly("Time,CO2 (g/kWh)", "{t},{g}")).press("Use this data")
    assert (len(desk.problem.carbon), min(row.price for row in desk.problem.tariff)) == (24, 0.05)
