"""Results: pick a plan on the front, look at it, and export it."""

from dataclasses import replace
from functools import partial

import streamlit as st

from rhfsp_core.dashboard.common import frame, session
from rhfsp_core.dashboard.common.display import plain
from rhfsp_core.dashboard.common.download import download_workbook
from rhfsp_core.dashboard.common.searching import (
    EFFORTS,
    is_searching,
    replan_button,
    show_failure,
    start_search,
    watch_search,
)
from rhfsp_core.dashboard.replan.source import is_replan
from rhfsp_core.dashboard.results.hand import Hand
from rhfsp_core.dashboard.results.holding_up import HoldingUp
from rhfsp_core.dashboard.results.own_plan import undo_and_redo
from rhfsp_core.dashboard.results.plan_figures import show_figures, show_verdict
from rhfsp_core.dashboard.results.plan_picker import PlanPicker
from rhfsp_core.dashboard.results.plan_views import show_tabs
from rhfsp_core.editing.pins import around_pins
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.report.export.operations_csv import plan_csv
from rhfsp_core.report.export.workbook import plan_workbook
from rhfsp_core.report.manager.page import manager_report

frame.begin_page()
run, data = session.run(), session.data()
if run is None or run.result is None:
    st.title("Results")
    if is_searching(run):
        watch_search()
        st.stop()
    if run and run.result:
        st.rerun()
    if run:
        show_failure(run)
        if is_replan(run):
            advice = "Your entries are still there. If pins or queue-time limits clash, Replan names those to release."
            frame.stop_with_link(advice, frame.REPLAN, "Back to Replan")
        frame.stop_with_link("Change the data, and search again.", frame.DATA, "Go to Data")
    if lost := session.lost_run():
        frame.stop_with_link(plain(lost), frame.RUNS, "Go to Runs")
    if data:
        frame.stop_with_link("There are no plans yet.", frame.OPTIMISE, "Go to Optimise")
    frame.stop_with_link("There are no plans yet. Start with your data, or a sample.", frame.DATA, "Go to Data")

# Long enough to learn that the run could not be saved.
run.done.wait(0.3)
result = run.result
picker = PlanPicker(run, result)
review, hand = picker.review, Hand(run, picker)

with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="page_head"):
    st.title(f"{plain(run.name)}: {review.title.lower()}")
    undo_and_redo(hand)
    effort = st.menu_button(
        "Optimise around pins" if review.plan.pins else "Keep searching",
        list(EFFORTS),
        icon=":material/more_time:",
        help="What is pinned stays, and the rest is planned again, as a new run."
        if review.plan.pins
        else "Goes on from these plans, as a new run.",
    )
    if replan_button(run.scenario, "replan_this", "Something has happened: go on from this plan."):
        frame.go_to_run(run, to_replan=True)
    name = f"{run.name} plan {result.number_of(review.plan)}"
    for_erp = "One row for each operation, for your ERP system."
    download_workbook("CSV", partial(plan_csv, result, review.plan), name, ".csv", type="tertiary", help=for_erp)
    report, for_manager = partial(manager_report, result, review.plan, run.name), "Two pages for a manager."
    download_workbook("Report", report, name, ".html", type="tertiary", help=for_manager)
    download_workbook("Export to Excel", partial(plan_workbook, result, review.plan), name, type="primary")
if effort:
    parameters = (result.parameters or Parameters()).continued(EFFORTS[effort])
    earlier = around_pins(result, review.plan) if review.plan.pins else result
    if data and data.problem == run.problem != earlier.problem:
        session.set_data(replace(data, problem=earlier.problem))
    start_search(run.name, earlier.problem, parameters, earlier, parent=run.id)

with st.container():
    if data and data.problem != run.problem:
        with st.container(horizontal=True, vertical_alignment="center"):
            why = (
                "These plans are of a what-if scenario."
                if run.scenario
                else "The data has changed since these plans were made."
            )
            st.warning(why, icon=":material/update:")
            st.button("Load these plans' data", on_click=session.set_data, args=(session.Data(run.name, run.problem),))
    if run.not_saved:
        st.warning(
            f"**This run is not saved.** Export the plan to keep it. {plain(run.not_saved)}", icon=":material/warning:"
        )
    if run.was_interrupted or result.stopped:
        ended = "interrupted" if run.was_interrupted else "stopped"
        st.caption(f"The search was {ended} early. These are the best plans it had found.")

holding_up = HoldingUp(review, run.id)
front, figures = st.columns([31, 69], gap="small")
with front:
    picker.front()
with figures, st.container(gap="xsmall"):
    picker.controls()
    show_figures(review)
    show_verdict(hand, run)
    holding_up.show_line()
show_tabs(hand, holding_up)
holding_up.finish()
