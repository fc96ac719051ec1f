from datetime import datetime

from rhfsp_core import evaluate
from rhfsp_core.storage.result_file import result_to_json
from rhfsp_core.storage.runs import RunStore
from tests.dashboard.desk import Desk, saved
from tests.shops import ONE_STEP, settings_csv, typed


def planned(start, jobs):
    return evaluate(typed(jobs=f"job,step,stage,hours\n{jobs}", settings=settings_csv(start=start)))


def test_runs_are_compared_by_their_dates_and_what_a_replan_leaves_out_is_named():
    monday = saved("Monday", planned("2027-01-04 06:00", "A,1,Cut,10\nB,1,Cut,10\nB,2,Cut,10"))
    saved("Tuesday", planned("2027-01-05 06:00", "B,2,Cut,10\nC,1,Cut,1"), parent=monday)
    desk = Desk("runs")
    desk.sees("fastest ends Tue 5 Jan, 12:00", "fastest ends Tue 5 Jan, 17:00")
    for box in range(2):
        desk.app.checkbox[box].check()
    desk.run().sees(
        "Against “2. Monday”, “1. Tuesday” starts 24.0 h later, and its cost leaves out all that ran before then.",
        "It leaves out 1 job (A). It leaves out 1 step of other jobs. It adds 1 job (C).",
    )
    ends = desk.app.dataframe[0].value["Fastest plan: ends"].tolist()
    assert ends == [datetime(2027, 1, 5, 17), datetime(2027, 1, 5, 12)]


def test_open_a_result_file_then_reopen_rename_and_delete(plant_result, tmp_path):
    (file := tmp_path / "week.json").write_bytes(result_to_json(plant_result))
    saved("Last week", plant_result)
    first_tab = Desk("runs").upload(file).pick("Pick", "fastest")
    first_tab.sees("week: plan 1 of")
    desk = Desk("runs").press("Rename")
    desk.find("Name", "text_input").set_value("This week")
    desk.press("Save").press("Delete", nth=1).press("Delete for good")
    assert [run.name for run in RunStore().runs()] == ["This week"]
    desk.press("Open").sees("This week: plan 1 of")
    desk.go("runs").press("Delete").press("Delete for good")
    first_tab.run().sees("This week: plan 1 of", "This run is not saved", "It has been deleted")


def test_the_data_that_is_kept_can_be_forgotten(desk):
    desk.upload(**ONE_STEP).go("runs").press("Forget the data")
    assert "Go on with" not in Desk().text
