"""People, tools, upkeep and material on the Results page, and the edges of a move by hand."""

from datetime import datetime

from rhfsp_core.model.clock import HOUR
from tests.analysis.on_paper import moulding, review_of
from tests.dashboard.desk import Desk, saved
from tests.shops import settings_csv, typed


def opened(review):
    return Desk("results", run=saved("Week", review.result))


def on_tab(desk, name):
    desk.app.session_state["plan_tab"] = name
    return desk.run()


def select(desk, number):
    desk.app.session_state["hand"].selected = number
    return desk.run()


def test_wages_and_the_new_tabs_are_shown():
    desk = opened(moulding())
    figures = {each.label: each.value.replace("\\", "") for each in desk.app.metric}
    assert [figures[name] for name in ("Electricity", "Labour", "Total cost")] == [
        "64.00 EUR",
        "140.00 EUR",
        "204.00 EUR",
    ]
    desk.find("Trace a job", "selectbox").set_value(3)
    desk.run().sees("Its parts: 0071 lot 1, 0071 lot 2, 0072.")
    select(desk, 5).sees("Grease", "It also holds: Setter.")
    assert on_tab(desk, "People and tools").app.dataframe[0].value["Call in"].tolist() == [1, 1, 2]
    assert len(on_tab(desk, "Material").app.get("plotly_chart")) == 1 + 2
    assert desk.download("CSV").read().count(b"\n") == 1 + 5


def test_a_simple_shop_sees_none_of_it():
    desk = opened(review_of(typed(), "Saw 0-1"))
    assert not {"People and tools", "Upkeep", "Material"} & {tab.label for tab in desk.app.tabs}
    assert not {"Labour", "Total cost"} & {each.label for each in desk.app.metric}


def test_a_move_to_before_the_start_says_so_and_the_hours_follow_a_move_past_the_end():
    desk = select(opened(review_of(typed(settings=settings_csv(start="2027-01-04 06:00")), "Saw 0-1")), 0)
    desk.find("Start", "datetime_input").set_value(datetime(2027, 1, 3, 12))
    desk.press("Move").sees("A step 1 cannot start before the plan does, Mon 4 Jan, 06:00.")
    desk.find("Start", "datetime_input").set_value(datetime(2027, 1, 5, 6))
    desk.press("Move")
    assert desk.app.session_state["run"].result.own.makespan == 25 * HOUR
    assert (desk.app.slider[0].max, desk.app.slider[0].value) == (25, (0, 25))


def test_a_table_marks_the_repeated_hour():
    desk = opened(
        review_of(typed(settings=settings_csv(start="2027-10-31 00:00", timezone="Europe/Berlin")), "Saw 2.5-3.5")
    )
    row = on_tab(desk, "Jobs").app.dataframe[0].value.iloc[0]
    assert (row["Start"], row["Finish"]) == ("Sun 31 Oct, 02:30 (summer time)", "Sun 31 Oct, 02:30 (winter time)")
