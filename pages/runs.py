"""Runs: reopen, rename, compare and delete saved runs, or open a result file."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath

import streamlit as st

from rhfsp_core.dashboard.common import frame, session
from rhfsp_core.dashboard.common.data_state import OWN, SCENARIOS
from rhfsp_core.dashboard.common.display import chart, local_time, plain, table
from rhfsp_core.dashboard.common.faults import show_faults
from rhfsp_core.dashboard.common.searching import replan_button
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.parameters import ALGORITHM_NAMES
from rhfsp_core.report.charts.front import overlaid_fronts
from rhfsp_core.report.wording import counted, money
from rhfsp_core.storage.result_file import result_from_json
from rhfsp_core.storage.runs import SavedRun, SavedStudy, StoreError
from rhfsp_core.studies.run_comparison import RunComparison

RUNS_PER_PAGE = 15


@st.dialog("Rename this run")
def rename(saved: SavedRun) -> None:
    with st.form("rename", border=False):
        name = st.text_input("Name", saved.name, max_chars=120).strip()
        if st.form_submit_button("Save", type="primary") and name:
            with reporting_store_errors():
                registry.rename(saved.id, name)
                if (current := session.run()) and current.id == saved.id:
                    current.name = name
                st.rerun()


@st.dialog("Delete this?")
def delete(saved: SavedRun | SavedStudy) -> None:
    content = counted(len(saved.points), "plan") if isinstance(saved, SavedRun) else "what-if results"
    st.markdown(f"**{plain(saved.name)}** of {when(saved)}, with its {content}, will be gone for good.")
    with st.container(horizontal=True):
        if st.button("Delete for good", type="primary"):
            with reporting_store_errors():
                registry.delete(saved.id)
                if session.recall("run") == saved.id:
                    session.set_run(None)
                if session.recall("what_if") == saved.id:
                    session.remember("what_if", None)
                st.rerun()
        if st.button("Keep it"):
            st.rerun()


@contextmanager
def reporting_store_errors() -> Iterator[None]:
    try:
        yield
    except StoreError as error:
        st.error(plain(error), icon=":material/error:")


def when(saved: SavedRun | SavedStudy) -> str:
    return f"{local_time(saved.created):%a %d %b %Y, %H:%M}"


def lineage(saved: SavedRun, runs: dict[str, SavedRun], followers: Counter[str | None]) -> str:
    """Which run it came from, and how many came from it."""
    parts = []
    if parent := runs.get(saved.parent or ""):
        parts.append(f"From **{plain(parent.name)}** of {when(parent)}")
    elif saved.parent:
        parts.append("From a run that has been deleted")
    if count := followers[saved.id]:
        parts.append(f"{counted(count, 'later run')} came from this one")
    return f"  \n:gray[:material/account_tree: {' · '.join(parts)}]" if parts else ""


def show_run(saved: SavedRun, origin: str) -> bool:
    """Returns whether it is ticked for comparison."""
    state = saved.status if saved.status != "running" or registry.is_running(saved.id) else "interrupted"
    cost = money(min(point.cost for point in saved.points), saved.currency)
    makespan = saved.points[0].makespan
    # A replan starts later than its parent, so its hours say nothing about which of the two ends first.
    fastest = f"ends {saved.clock.label(makespan)}" if saved.clock.start else f"{makespan / HOUR:,.1f} h"
    best = f"fastest {fastest}, cheapest {cost}"
    facts = [
        when(saved),
        "what-if" if saved.scenario else ALGORITHM_NAMES.get(saved.algorithm or "", "one job order"),
        counted(saved.jobs, "job"),
        f"{counted(len(saved.points), 'plan')}, {best}",
        state,
    ]
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"run_{saved.id}"):
        st.markdown(f"**{plain(saved.name)}**  \n:gray[{plain(' · '.join(facts))}]{origin}", width="stretch")
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            is_ticked = st.checkbox("Compare", key=f"compare_{saved.id}")
            is_opened = st.button("Open", key=f"open_{saved.id}", icon=":material/view_timeline:")
            is_replanned = replan_button(saved.scenario, key=f"replan_{saved.id}")
            if st.button("Rename", key=f"rename_{saved.id}", icon=":material/edit:", type="tertiary"):
                rename(saved)
            if st.button("Delete", key=f"delete_{saved.id}", icon=":material/delete:", type="tertiary"):
                delete(saved)
    if is_opened or is_replanned:
        with reporting_store_errors(), st.spinner("Opening and checking the plans"):
            frame.go_to_run(registry.find_run(saved.id), is_replanned)
    return is_ticked


def compare(ticked: list[SavedRun]) -> None:
    with st.spinner("Opening and checking the plans"):
        found = filter(None, (registry.find_run(saved.id) for saved in ticked))
        results = {f"{number}. {run.name}": run.result for number, run in enumerate(found, 1) if run.result}
    if len(results) < 2:
        st.caption("A run can be compared once its search has ended.")
        return
    runs = RunComparison(results)
    figure = overlaid_fronts(
        runs.fronts(), runs.currency, 320, has_wages=any(result.problem.has_wages for result in results.values())
    )
    if runs.starts_differ:
        figure.update_xaxes(title=f"Hours from {runs.origin.label(0)} until the last job ends")
    chart(figure, "compared_runs")
    table(runs.listing())
    for sentence in runs.differences():
        st.caption(plain(sentence))


def show_study(saved: SavedStudy) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"study_{saved.id}"):
        st.markdown(f"**{plain(saved.name)}**  \n:gray[{when(saved)} · {plain(saved.summary)}]", width="stretch")
        if st.button("Open", key=f"open_{saved.id}", icon=":material/alt_route:"):
            session.remember("what_if", saved.id)
            st.switch_page("pages/what_if.py")
        if st.button("Delete", key=f"delete_{saved.id}", icon=":material/delete:", type="tertiary"):
            delete(saved)


frame.begin_page()
registry = session.registry()
st.title("Runs")
st.markdown("Every search is saved here with its data. Anyone who can open this dashboard can see and delete them.")
comparison = st.container()
with reporting_store_errors():
    runs = registry.store.runs()
    if not runs:
        st.info("No run has been saved yet. Start one on the Optimise page.", icon=":material/info:")
    shown = runs[: st.session_state.setdefault("runs_shown", RUNS_PER_PAGE)]
    by_id, followers = {saved.id: saved for saved in runs}, Counter(saved.parent for saved in runs)
    ticked = [saved for saved in shown if show_run(saved, lineage(saved, by_id, followers))]
    if len(shown) < len(runs) and st.button(f"Show older runs ({len(runs) - len(shown)})"):
        st.session_state["runs_shown"] += 4 * RUNS_PER_PAGE
        st.rerun()
    with comparison:
        if len(ticked) == 1:
            st.caption("Tick a second run to compare the two.")
        elif ticked:
            compare(ticked)
    if studies := registry.store.studies():
        st.header("What-if results")
        for study in studies[: st.session_state.setdefault("studies_shown", RUNS_PER_PAGE)]:
            show_study(study)
        if len(studies) > st.session_state["studies_shown"] and st.button("Show older what-if results"):
            st.session_state["studies_shown"] += 4 * RUNS_PER_PAGE
            st.rerun()
    if (kept := registry.store.drafts(OWN)) and st.button(
        "Forget the data kept from the Data page",
        help="A plant's rules are kept for next week's files. Runs keep their own data.",
        icon=":material/delete:",
        type="tertiary",
    ):
        for draft in (*kept, *registry.store.drafts(SCENARIOS)):
            registry.store.delete(draft.id)
        st.rerun()

if file := st.file_uploader("Open a result file, as written by `rhfsp solve --json`"):
    try:
        session.set_run(registry.adopt(PurePath(file.name).stem, result_from_json(file.getvalue(), file.name)))
        st.switch_page(frame.RESULTS)
    except InputError as error:
        show_faults(error.faults, "The file was not opened.")
