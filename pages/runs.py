"""Runs: reopen, rename, compare and delete saved runs, or open a result file."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, tzinfo
from pathlib import PurePath
from zoneinfo import ZoneInfo

import streamlit as st

from pages.widgets import frame, session
from pages.widgets.display import chart, plain, table
from pages.widgets.faults import show_faults
from rhfsp_core.charts.front import overlaid_fronts
from rhfsp_core.figures.listings.of_result import front_ends
from rhfsp_core.figures.wording import counted, money
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.parameters import ALGORITHM_NAMES
from rhfsp_core.storage.result_file import result_from_json
from rhfsp_core.storage.runs import SavedRun, StoreError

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


@st.dialog("Delete this run?")
def delete(saved: SavedRun) -> None:
    st.markdown(
        f"**{plain(saved.name)}** of {when(saved)}, with its {counted(len(saved.points), 'plan')}, will be gone for"
        " good."
    )
    with st.container(horizontal=True):
        if st.button("Delete for good", type="primary"):
            with reporting_store_errors():
                registry.delete(saved.id)
                if session.recall("run") == saved.id:
                    session.set_run(None)
                st.rerun()
        if st.button("Keep it"):
            st.rerun()


@contextmanager
def reporting_store_errors() -> Iterator[None]:
    try:
        yield
    except StoreError as error:
        st.error(plain(error), icon=":material/error:")


def when(saved: SavedRun) -> str:
    zone: tzinfo = UTC
    with suppress(ValueError, KeyError):
        zone = ZoneInfo(st.context.timezone or "UTC")
    return f"{datetime.fromtimestamp(saved.created, zone):%a %d %b %Y, %H:%M}"


def show_run(saved: SavedRun) -> bool:
    """Returns whether it is ticked for comparison."""
    state = saved.status if saved.status != "running" or registry.is_running(saved.id) else "interrupted"
    cost = money(saved.points[-1].cost, saved.currency)
    best = f"fastest {saved.points[0].makespan / HOUR:,.1f} h, cheapest {cost}"
    facts = [
        when(saved),
        ALGORITHM_NAMES.get(saved.algorithm or "", "one job order"),
        counted(saved.jobs, "job"),
        f"{counted(len(saved.points), 'plan')}, {best}",
        state,
    ]
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"run_{saved.id}"):
        st.markdown(f"**{plain(saved.name)}**  \n:gray[{plain(' · '.join(facts))}]", width="stretch")
        is_ticked = st.checkbox("Compare", key=f"compare_{saved.id}")
        is_opened = st.button("Open", key=f"open_{saved.id}", icon=":material/view_timeline:")
        if st.button("Rename", key=f"rename_{saved.id}", icon=":material/edit:"):
            rename(saved)
        if st.button("Delete", key=f"delete_{saved.id}", icon=":material/delete:"):
            delete(saved)
    if is_opened:
        with reporting_store_errors(), st.spinner("Opening and checking the plans"):
            session.set_run(registry.find_run(saved.id))
            st.switch_page(frame.RESULTS)
    return is_ticked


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
    ticked = [saved for saved in shown if show_run(saved)]
    if len(shown) < len(runs) and st.button(f"Show older runs ({len(runs) - len(shown)})"):
        st.session_state["runs_shown"] += 4 * RUNS_PER_PAGE
        st.rerun()
    with comparison:
        if len(ticked) == 1:
            st.caption("Tick a second run to compare the two.")
        elif ticked:
            fronts = {f"{number}. {saved.name}": saved.points for number, saved in enumerate(ticked, 1)}
            currency = (
                ticked[0].currency if len({saved.currency for saved in ticked}) == 1 else "each run's own currency"
            )
            chart(overlaid_fronts(fronts, currency, 320), "compared_runs")
            table(front_ends("Run", {name: [points] for name, points in fronts.items()}, currency))

if file := st.file_uploader("Open a result file, as written by `rhfsp solve --json`"):
    try:
        session.set_run(registry.adopt(PurePath(file.name).stem, result_from_json(file.getvalue(), file.name)))
        st.switch_page(frame.RESULTS)
    except InputError as error:
        show_faults(error.faults, "The file was not opened.")
