from datetime import datetime

from openpyxl import load_workbook
from playwright.sync_api import expect

from rhfsp_core.model.result import Result
from rhfsp_core.storage.runs import RunStore
from tests.browser.driver import summary_of
from tests.by_hand import written_plan
from tests.shops import settings_csv, typed

# Where a machine's row meets an hour of the first day, on the screen.
PLACE = """(chart, [machine, hour]) => {
    const box = chart.getBoundingClientRect(), {xaxis, yaxis} = chart._fullLayout;
    return [box.left + xaxis._offset + xaxis.l2p(Date.UTC(2027, 0, 4) + hour * 3600000),
        box.top + yaxis._offset + yaxis.l2p(chart.layout.yaxis.ticktext.indexOf(machine))];
}"""


def point_at(planner, machine, hour):
    planner.page.mouse.move(
        *planner.page.locator(".st-key-gantt .js-plotly-plot").evaluate(PLACE, [machine, hour]), steps=4
    )


def drag(planner, source, target):
    planner.wait_for_results()
    point_at(planner, *source)
    planner.page.mouse.down()
    point_at(planner, *target)
    planner.page.mouse.up()


def sees_cost(planner, cost):
    expect(planner.page.locator(".st-key-figures")).to_contain_text(f"Electricity cost{cost} EUR")
    planner.settle()


def test_ask_why_drag_a_bar_undo_redo_and_find_the_move_in_the_export(planner, server, tmp_path):
    problem = typed(
        jobs="job,stage,hours,due\nA,Cut,2,12\nA,Bake,1,12\nB,Cut,3,12\nB,Bake,6,12\nC,Cut,1,3",
        machines="machine,stage,power_kw\nSaw,Cut,10\nLaser,Cut,20\nOven,Bake,10",
        tariff="from,to,price\n0,6,1\n6,24,3",
        settings=settings_csv(start="2027-01-04", currency="EUR"),
    )
    plan = written_plan(problem, "Saw 0-2, Oven 2-3, Saw 2-5, Oven 5-11, Saw 5-6")
    RunStore(server.home / "runs.sqlite").save("by-hand", "Joinery", Result(problem, (plan,)), "finished")
    planner.page.goto(f"{server.url}/results?run=by-hand")
    sees_cost(planner, "230.00")

    planner.press("Why late?")
    planner.page.get_by_role("menuitem", name="C, by 3.0 h").click()
    planner.sees("The bottleneck is Saw")
    planner.sees("Chain that makes it late")
    drag(planner, ("Saw", 3), ("Saw", 3))
    planner.sees("Saw has A step 1 first, until 02:00.")

    drag(planner, ("Saw", 5.5), ("Oven", 4))
    planner.sees("Not moved. C step 1 needs a machine of the stage Cut")
    drag(planner, ("Saw", 5.5), ("Laser", 0.5))
    planner.sees("No longer late: C")
    sees_cost(planner, "240.00")
    planner.press("Undo")
    sees_cost(planner, "230.00")
    planner.press("Redo")
    sees_cost(planner, "240.00")

    planner.page.reload()
    expect(planner.page.get_by_role("heading", level=1)).to_contain_text("your own plan")
    planner.sees("Edited by hand, with 1 pin")
    export = planner.download("Export to Excel", tmp_path / "plan.xlsx")
    titles, *rows = load_workbook(export)["Operations"].values
    row = next(dict(zip(titles, row, strict=True)) for row in rows if row[0] == "C")
    assert (row["Machine"], row["Start"]) == ("Laser", datetime(2027, 1, 4))
    assert (summary_of(export)["Cost (EUR)"], summary_of(export)["Late jobs"]) == (240, 0)
