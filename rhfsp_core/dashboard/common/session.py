"""What a browser session holds. The ids in its URL bring all of it back after a refresh or a restart."""

import threading

import streamlit as st

from rhfsp_core.analysis.timetable import warm_up_inquiries
from rhfsp_core.dashboard.background import Run, TaskRegistry
from rhfsp_core.dashboard.common.data_state import Data as Data
from rhfsp_core.dashboard.common.data_state import DataState
from rhfsp_core.search.warm_up import warm_up
from rhfsp_core.storage.runs import RunStore, StoreError

_IDS_IN_URL = ("data", "run", "scenarios", "what_if", "compare", "replan")


def _warm_up(with_pools: bool) -> None:
    warm_up(with_pools)
    warm_up_inquiries(with_pools)


@st.cache_resource(show_spinner=False)
def registry() -> TaskRegistry:
    get_ready(with_pools=False)
    tasks = TaskRegistry(RunStore())
    # atexit is too late: Python first waits for the searches' thread pools.
    threading._register_atexit(tasks.stop_all)  # type: ignore[attr-defined]
    return tasks


def resume() -> None:
    registry()
    if "ids" not in st.session_state:
        st.session_state["ids"] = {name: st.query_params[name] for name in _IDS_IN_URL if name in st.query_params}
        st.session_state["data"] = DataState.restored(registry().store, recall("data"))
    if (current := run()) and not current.scenario and data() is None:
        data_state().borrow(Data(current.name, current.problem))
    remember("data", data_state().id)
    # A change of page empties the URL.
    if st.query_params.to_dict() != st.session_state["ids"]:
        st.query_params.from_dict(st.session_state["ids"])


def recall(name: str) -> str | None:
    return st.session_state["ids"].get(name)


def remember(name: str, value: str | None) -> None:
    for place in (st.session_state["ids"], st.query_params):
        if value:
            place[name] = value
        else:
            place.pop(name, None)


@st.cache_resource(show_spinner=False)
def get_ready(with_pools: bool) -> None:
    """Compile the search for shops with pools, or for those without, while the planner looks at the data."""
    threading.Thread(target=_warm_up, args=(with_pools,), name="rhfsp-compiler", daemon=True).start()


def data_state() -> DataState:
    return st.session_state["data"]


def set_data_state(state: DataState) -> None:
    st.session_state["data"] = state


def data() -> Data | None:
    return data_state().data


def set_data(new: Data) -> None:
    """Unfinished edits go on if it is the same data with a change, such as a pin."""
    state = data_state()
    state.use(new, state.tables if state.faults and state.data and state.data.name == new.name else ())
    remember("data", state.id)


def run() -> Run | None:
    """Where the URL's run cannot be had, `lost_run` says why."""
    run_id = recall("run")
    # The session holds on to its run, since one that could not be saved would not come back from the store.
    if (held := st.session_state.get("run")) and held.id == run_id:
        registry().in_memory(held.id)
        return held
    try:
        found = registry().find_run(run_id) if run_id else None
        reason = "The run in this link is not among the saved runs. It may have been deleted."
    except StoreError as error:
        found, reason = None, str(error)
    if run_id and not found:
        st.session_state["lost_run"] = reason
        remember("run", None)
    st.session_state["run"] = found
    return found


def ask_to_replan(asked: Run) -> None:
    set_run(asked)
    st.session_state["asked_to_replan"] = asked


def run_to_replan() -> Run | None:
    """The run whose Replan button was just pressed. It is given once, so that Replan can then go on to another."""
    return st.session_state.pop("asked_to_replan", None)


def lost_run() -> str | None:
    return st.session_state.get("lost_run")


def set_run(new: Run | None) -> None:
    st.session_state["run"], st.session_state["lost_run"] = new, None
    remember("run", new.id if new else None)
