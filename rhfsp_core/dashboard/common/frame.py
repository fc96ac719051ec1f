"""The list of pages, and what each does first."""

from pathlib import Path
from typing import NoReturn

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from rhfsp_core.dashboard.background import Run
from rhfsp_core.dashboard.common import session
from rhfsp_core.search.warm_up import has_pools, is_compiling

DATA, OPTIMISE, RESULTS, RUNS = "pages/data.py", "pages/optimise.py", "pages/results.py", "pages/runs.py"
REPLAN = "pages/replan.py"
PRODUCT = "RHFSP scheduler"
_HERE = Path(__file__)


def navigation() -> StreamlitPage:
    # Without an icon of its own, the browser would fetch the page's from Google.
    st.set_page_config(page_title=PRODUCT, page_icon="⚡", layout="wide")
    st.session_state["has_navigation"] = True
    pages = [
        st.Page(DATA, title="Data", icon=":material/table:", default=True),
        st.Page(OPTIMISE, title="Optimise", icon=":material/play_circle:"),
        st.Page(RESULTS, title="Results", icon=":material/view_timeline:"),
        st.Page(REPLAN, title="Replan", icon=":material/update:"),
        st.Page(RUNS, title="Runs", icon=":material/history:"),
        st.Page("pages/what_if.py", title="What-if", icon=":material/alt_route:"),
        st.Page("pages/compare.py", title="Compare", icon=":material/science:"),
    ]
    return st.navigation(pages, position="top")


def begin_page() -> None:
    if "has_navigation" not in st.session_state:
        # As the server's first request, a link to a page runs that page without app.py.
        navigation()
        st.rerun()
    session.resume()
    st.html(_HERE.with_suffix(".css"))
    with st.container(key="page_script"):
        st.html(f"<script>{_HERE.with_suffix('.js').read_text('utf-8')}</script>", unsafe_allow_javascript=True)


def stop_with_link(message: str, page: str, label: str) -> NoReturn:
    """For a page that has nothing to show yet."""
    st.info(message, icon=":material/info:")
    if st.button(label, type="primary", icon=":material/arrow_forward:", icon_position="right"):
        st.switch_page(page)
    st.stop()


def go_to_run(run: Run | None, to_replan: bool = False) -> None:
    """Show the run on Results, or replan it. None is a run that has been deleted since the page was drawn."""
    if run is None:
        st.error("This run has been deleted meanwhile.", icon=":material/error:")
    elif to_replan:
        session.ask_to_replan(run)
        st.switch_page(REPLAN)
    else:
        session.set_run(run)
        st.switch_page(RESULTS)


def require_data() -> session.Data:
    if (data := session.data()) is None:
        stop_with_link("There is no data yet. Upload your files or pick a sample first.", DATA, "Go to Data")
    if session.data_state().faults:
        st.warning(
            "Your latest edits on the Data page have faults, so the data from before them is used.",
            icon=":material/warning:",
        )
    return data


def kernel_notice() -> None:
    data = session.data()
    with_pools = data is not None and has_pools(data.problem)
    session.get_ready(with_pools=with_pools)
    if is_compiling(with_pools):
        st.caption(
            ":material/hourglass_top: On this first start, the search takes a minute or two to get ready. You can"
            " carry on meanwhile."
        )
