"""Data: get it in, see what was understood, and edit it."""

from functools import partial

import streamlit as st

from rhfsp_core.analysis.stage_load import stage_loads
from rhfsp_core.dashboard.common import frame, session
from rhfsp_core.dashboard.common.display import chart, plain
from rhfsp_core.dashboard.common.download import download_workbook
from rhfsp_core.dashboard.common.faults import list_faults
from rhfsp_core.dashboard.data.bill import bill_fields
from rhfsp_core.dashboard.data.data_sources import choose_data, show_upload
from rhfsp_core.dashboard.data.editor import edit_tables
from rhfsp_core.dashboard.data.welcome import welcome
from rhfsp_core.report.charts.energy import price_chart, stage_load_chart
from rhfsp_core.report.template import problem_workbook, sheets_workbook
from rhfsp_core.report.wording import counted

frame.begin_page()
head = st.container()
# What comes and goes stays in a container, so that the fields below keep their place and what is being typed.
with st.container():
    upload = choose_data()
above_upload = st.container()
with st.container():
    if upload:
        show_upload(upload)
    frame.kernel_notice()
if session.data():
    head.title("Data")
else:
    welcome(head)

state = session.data_state()
if data := state.data:
    overview, bill = st.container(), st.container()
    st.subheader("Tables")
    st.caption("Double-click a cell to change it. Add a row at the bottom; tick a row and press Delete to remove it.")
    edit_tables(state)
    problem = data.problem

    # A long mapping screen must not push the way on out of sight.
    with above_upload if upload and upload.is_taken else overview:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.header(plain(data.name))
            workbook = (
                partial(sheets_workbook, dict(state.tables)) if state.faults else partial(problem_workbook, problem)
            )
            download_workbook("Download this data", workbook, data.name)
            if st.button("Next: optimise", type="primary", icon=":material/arrow_forward:", icon_position="right"):
                st.switch_page(frame.OPTIMISE)
        sizes = {
            "job": problem.jobs,
            "operation": problem.operations,
            "stage": problem.stages,
            "machine": problem.machines,
        }
        start = f" The plan starts {problem.clock.label(0)}." if problem.clock.start else ""
        st.markdown(", ".join(counted(len(items), noun) for noun, items in sizes.items()) + "." + start)
    with overview:
        if state.not_saved:
            st.warning(f"**This data is not saved.** Download it to keep it. {plain(state.not_saved)}")
        if data.notes and not upload:
            with st.expander(f"Assumed or left out ({len(data.notes)})", icon=":material/warning:"):
                list_faults(data.notes)
        prices, load = st.columns(2, gap="large")
        with prices:
            st.subheader("Electricity price")
            chart(price_chart(problem), "prices")
        with load:
            kinds = ["stage", *["crew"] * bool(problem.crews), *["tool"] * bool(problem.tooling)]
            st.subheader(
                f"Load per {' and '.join(filter(None, (', '.join(kinds[:-1]), kinds[-1])))}",
                help="The bottleneck is the one that needs longest for its work, within its shifts.",
            )
            chart(stage_load_chart(stage_loads(problem)), "stage_load")
    with bill:
        bill_fields(data)
