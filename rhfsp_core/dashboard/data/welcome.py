"""The first page before there is any data: the product's name, a glimpse of what comes out, and the recent runs."""

from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rhfsp_core.dashboard.common import frame, session
from rhfsp_core.dashboard.common.data_state import DataState
from rhfsp_core.dashboard.common.display import local_time, plain
from rhfsp_core.dashboard.replan.source import ask_for_export
from rhfsp_core.report.wording import counted
from rhfsp_core.storage.runs import SavedRun, StoreError

_PICTURES = Path(__file__).parents[1] / "pictures"
_GLIMPSES = {
    "front": "Plans from the fastest to the cheapest. You pick one.",
    "gantt": "Every step on a machine, out of the dear hours where it can be.",
    "dispatch": "An Excel workbook with a list for each machine.",
}
_RECENT_RUNS = 4


def welcome(head: DeltaGenerator) -> None:
    """The name goes into `head`, above the ways to get data."""
    head.title(frame.PRODUCT)
    head.markdown(
        "Production plans that keep your due dates, finish early and use cheap electricity. And when the day goes"
        " otherwise, a new plan that changes as little as it can."
    )
    glimpse, recent = st.columns([2, 1], border=True)
    with glimpse:
        st.markdown("**What comes out**")
        for column, (name, caption) in zip(st.columns(len(_GLIMPSES)), _GLIMPSES.items(), strict=True):
            column.image(str(_PICTURES / f"{name}.svg"), width="stretch")
            column.caption(caption)
    with recent:
        st.markdown("**Recent runs**")
        try:
            runs = [saved for saved in session.registry().store.runs() if not saved.scenario]
            for saved in runs[:_RECENT_RUNS]:
                _show_run(saved, is_newest=saved is runs[0])
            if not runs:
                st.caption("Every search is saved, and the latest will stand here, ready to open or to replan.")
        except StoreError as error:
            st.error(plain(error), icon=":material/error:")
        if latest := DataState.latest(session.registry().store).data:
            hint = "The data as it was last left on this page. Next week's files can also be uploaded straight away."
            st.button(
                f"Go on with {plain(latest.name)}", help=hint, on_click=_go_on, icon=":material/table:", type="tertiary"
            )
        if st.button("Replan from an exported plan", icon=":material/upload_file:", type="tertiary"):
            ask_for_export()
            st.switch_page(frame.REPLAN)


def _go_on() -> None:
    session.set_data_state(DataState.latest(session.registry().store))


def _show_run(saved: SavedRun, is_newest: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        facts = f"{local_time(saved.created):%a %d %b, %H:%M} · {counted(saved.jobs, 'job')}"
        st.markdown(f"{plain(saved.name)}  \n:small[:gray[{facts}]]", width="stretch")
        is_opened = st.button("Open", key=f"recent_open_{saved.id}")
        is_replanned = st.button(
            "Replan", key=f"recent_replan_{saved.id}", type="primary" if is_newest else "secondary"
        )
    if is_opened or is_replanned:
        with st.spinner("Opening and checking the plans"):
            run = session.registry().find_run(saved.id)
        frame.go_to_run(run, is_replanned)
