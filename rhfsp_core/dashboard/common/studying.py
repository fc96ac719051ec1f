"""Starting a study, and watching it."""

from collections.abc import Callable

import streamlit as st

from rhfsp_core.dashboard.background import BusyError, Study
from rhfsp_core.dashboard.common import session
from rhfsp_core.dashboard.common.display import plain, progress_row
from rhfsp_core.model.errors import InputError
from rhfsp_core.search.warm_up import has_pools, is_compiling
from rhfsp_core.storage.runs import StoreError


def start_study(name: str, make_study: Callable[[], Study]) -> None:
    try:
        session.remember(name, session.registry().start(make_study()).id)
    except (InputError, BusyError) as error:
        st.error(plain(error), icon=":material/error:")
        return
    st.rerun()


def current_study(name: str) -> Study | None:
    """The session holds on to it, since a comparison, or a study that could not be saved, would not come back."""
    study_id, held = session.recall(name), st.session_state.get(f"{name}_study")
    if held and held.id == study_id:
        session.registry().in_memory(held.id)
        return held
    try:
        with st.spinner("Opening and checking the plans"):
            found = session.registry().find_study(study_id) if study_id else None
    except StoreError as error:
        found = None
        st.error(plain(error), icon=":material/error:")
    if not found:
        session.remember(name, None)
    st.session_state[f"{name}_study"] = found
    return found


def is_running(study: Study | None) -> bool:
    return study is not None and not study.done.is_set()


def show_state(study: Study) -> None:
    """While the study runs, this shows its progress and ends the page there."""
    if is_running(study):
        _watch(study)
        st.stop()
    if study.failure:
        st.error(plain(study.failure), icon=":material/error:")
    elif study.batch.fraction < 1:
        st.info(
            f"Stopped with {len(study.batch.outcomes)} of {study.batch.total} runs done. The finished runs are kept."
        )


@st.fragment(run_every=0.5)
def _watch(study: Study) -> None:
    session.registry().in_memory(study.id)
    if study.done.is_set():
        st.rerun()
    status = "Getting ready." if is_compiling(has_pools(study.batch.variants[0].problem)) else study.batch.status
    progress_row(study.batch.fraction, status, study.stop, "the finished runs")
