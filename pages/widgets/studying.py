"""Starting a study, and watching it."""

from collections.abc import Callable

import streamlit as st

from pages.widgets import session
from pages.widgets.display import plain, progress_row
from rhfsp_core.background import BusyError, Study
from rhfsp_core.model.errors import InputError
from rhfsp_core.search.warm_up import kernels_ready
from rhfsp_core.studies.batch import Batch


def start_study(name: str, make_batch: Callable[[], Batch]) -> None:
    try:
        session.remember(name, session.registry().start(Study(make_batch())).id)
    except (InputError, BusyError) as error:
        st.error(plain(error), icon=":material/error:")
        return
    st.rerun()


def current_study(name: str) -> Study | None:
    if isinstance(found := session.registry().in_memory(session.recall(name) or ""), Study):
        st.session_state[f"{name}_study"] = found
    return st.session_state.get(f"{name}_study")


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
    status = study.batch.status if kernels_ready.is_set() else "Getting ready."
    progress_row(study.batch.fraction, status, study.stop, "the finished runs")
