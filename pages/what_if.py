"""What-if: change something, and see the fronts laid over each other."""

from functools import partial

import streamlit as st

from rhfsp_core.dashboard.background import WhatIfStudy
from rhfsp_core.dashboard.common import frame, session
from rhfsp_core.dashboard.common.display import chart, plain, table
from rhfsp_core.dashboard.common.download import download_workbook
from rhfsp_core.dashboard.common.studying import current_study, is_running, show_state, start_study
from rhfsp_core.dashboard.what_if.scenario_form import scenario_form
from rhfsp_core.dashboard.what_if.scenario_list import ScenarioList
from rhfsp_core.model.parameters import ALGORITHM_NAMES, Parameters
from rhfsp_core.report.charts.front import overlaid_fronts
from rhfsp_core.studies.what_if import WhatIf, what_if_batch
from rhfsp_core.studies.workbook import study_workbook

frame.begin_page()
st.title("What-if")
study = current_study("what_if")
if isinstance(study, WhatIfStudy) and session.data() is None:
    session.data_state().borrow(session.Data(study.name, study.batch.variants[0].problem))
data = frame.require_data()
st.markdown(
    f"Try changes to **{plain(data.name)}** without touching the data. Each is searched as long and as often as the"
    " plant as it is. The results are kept under Runs."
)

if "scenarios" not in st.session_state:
    st.session_state["scenarios"] = ScenarioList(session.registry().store, session.recall("scenarios"))
listed: ScenarioList = st.session_state["scenarios"]
lost = listed.follow(data)
session.remember("scenarios", listed.id)
if study:
    listed.take_over(study.id, study.batch)

with st.container(border=True):
    with st.container():
        scenario_form(data.problem, listed)
        if lost:
            st.warning(f"The data has changed, so these were taken off the list: {plain('; '.join(lost))}.")
    with st.container(horizontal=True):
        for entry in listed.entries:
            st.button(
                plain(entry.scenario.name),
                key=f"remove_{entry.id}",
                on_click=listed.remove,
                args=(entry.id,),
                icon=":material/close:",
                help="Remove this scenario",
            )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        seconds = st.number_input(
            "Seconds per run", 1, 600, 5, width=170, key="what_if_seconds", persist_state="session"
        )
        runs = st.number_input(
            "Runs of each",
            2,
            30,
            3,
            width=170,
            key="what_if_runs",
            persist_state="session",
            help="Several runs tell a real difference from luck.",
        )
        method = st.selectbox("Method", ["refined", "imoalo"], format_func=ALGORITHM_NAMES.__getitem__, width=170)
        is_pressed = st.button(
            "Run the scenarios",
            type="primary",
            icon=":material/play_arrow:",
            disabled=not listed.entries or is_running(study),
            help=None if listed.entries else "Add a scenario first.",
        )
if is_pressed:
    batch = partial(what_if_batch, data.problem, listed.scenarios, Parameters(method, seconds), runs)
    start_study("what_if", lambda: WhatIfStudy(data.name, batch(), session.registry().store))

if isinstance(study, WhatIfStudy):
    show_state(study)
    if study.not_saved:
        st.warning(f"**These results are not saved.** {plain(study.not_saved)}", icon=":material/warning:")
    what_if = WhatIf(study.batch)
    if what_if.names:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.header(f"What difference it makes to {plain(study.name)}")
            download_workbook("Export to Excel", partial(study_workbook, what_if), f"{study.name} what-if")
        if what_if.problem != data.problem:
            with st.container(horizontal=True, vertical_alignment="center"):
                other = "an earlier state of this data" if study.name == data.name else "other data than is loaded now"
                st.warning(f"These results are of {other}.", icon=":material/update:")
                st.button(
                    "Load their data", on_click=session.set_data, args=(session.Data(study.name, what_if.problem),)
                )
        for name, points in (fronts := what_if.fronts()).items():
            sentence, action = st.columns([6, 1], vertical_alignment="center")
            sentence.markdown(f"**{plain(name)}.** {plain(what_if.sentence(name) or 'The plant without any change.')}")
            is_opened = action.button("Open in Results", key=f"open_{name}", disabled=not points, width="stretch")
            if is_opened and (result := what_if.result(name)):
                frame.go_to_run(session.registry().scenario_run(study, name, result))
        chart(overlaid_fronts(fronts, what_if.problem.currency, has_wages=what_if.problem.has_wages), "what_if_fronts")
        st.caption("The chart shows the best plans of all of a scenario's runs; the table gives means over the runs.")
        table(what_if.summary())
