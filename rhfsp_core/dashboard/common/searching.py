"""Starting a search, and watching it."""

import streamlit as st

from rhfsp_core.dashboard.background import BusyError, Run, Search
from rhfsp_core.dashboard.common import frame, session
from rhfsp_core.dashboard.common.display import chart, plain, progress_row
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Result
from rhfsp_core.report.charts.front import overlaid_fronts
from rhfsp_core.report.wording import counted
from rhfsp_core.search.warm_up import has_pools, is_ready

EFFORTS = {"10 seconds": 10.0, "1 minute": 60.0, "5 minutes": 300.0}


def start_search(
    name: str, problem: Problem, parameters: Parameters, earlier: Result | None = None, parent: str | None = None
) -> None:
    """`parent` is the id of the run that this one goes on from, or replans. What follows a what-if is one too."""
    registry, previous = session.registry(), session.run()
    if previous:
        previous.stop.set()
    scenario = previous.scenario if previous and previous.id == parent else None
    search, data = Search(name, problem, registry.store, parameters, earlier, parent, scenario), session.data()
    search.planned_starts = data.planned_starts if data and data.problem is problem and not earlier else None
    try:
        session.set_run(registry.start(search))
    except BusyError as error:
        st.error(str(error))
        return
    # The search is watched on Results, because a change of page while a fragment polls can leave the page blank.
    st.switch_page(frame.RESULTS)


def replan_button(scenario: str | None, key: str, hint: str | None = None) -> bool:
    """For a run, which is of this what-if scenario or else of the real plant."""
    hint = "This is a what-if, and the floor does not work to it. Replan a run of the real plant." if scenario else hint
    return st.button("Replan", key, hint, icon=":material/update:", disabled=bool(scenario))


def is_searching(run: Run | None) -> bool:
    return run is not None and run.result is None and run.failure is None


def show_failure(run: Run) -> None:
    st.error(f"**No plan.** {plain(run.failure)}", icon=":material/error:")


@st.fragment(run_every=0.5)
def watch_search() -> None:
    run = session.run()
    if run is None or not is_searching(run):
        st.rerun()
    progress = run.progress
    if not is_ready(has_pools(run.problem)):
        text = "Getting ready. The first time, this takes a minute or two."
    elif run.stop.is_set() or (progress and progress.fraction >= 1):
        text = "Checking the best plans so far."
    elif progress:
        text = f"Searching for {progress.seconds:.0f} s: {counted(len(progress.points), 'plan')} so far."
    else:
        text = "Starting."
    progress_row(progress.fraction if progress else 0.0, text, run.stop, "the best plans so far")
    if progress and progress.points:
        chart(
            overlaid_fronts(
                {"Plans so far": progress.points, "First plans": run.first_points},
                run.problem.currency,
                380,
                run.problem.has_wages,
            ),
            "live_front",
        )
        st.caption("Each point is a plan. Lower and further left is better.")
