"""Optimise: one button, and the dials behind it."""

from dataclasses import replace
from typing import Any

import streamlit as st

from rhfsp_core.dashboard.common import frame, session
from rhfsp_core.dashboard.common.confidence import ask_confidence
from rhfsp_core.dashboard.common.display import plain
from rhfsp_core.dashboard.common.searching import EFFORTS, is_searching, show_failure, start_search, watch_search
from rhfsp_core.model import limits
from rhfsp_core.model.parameters import LARGEST_SEED, Parameters
from rhfsp_core.report.wording import counted
from rhfsp_core.search.run import DEFAULT_ITERATIONS

METHODS = {"refined": "Refined (recommended)", "imoalo": "IMOALO (the paper's)"}
NUMBERS: dict[str, tuple[str, str, int, int]] = {
    "seconds": ("Time limit (s)", "Replaces the effort above.", 1, limits.SECONDS),
    "iterations": ("Iterations", "Ends the search sooner, after so many rounds.", 1, limits.ITERATIONS),
    "population": ("Population", "Job orders that IMOALO tries in each round.", 2, limits.POPULATION),
    "archive_size": ("Archive size", "The most plans that IMOALO keeps.", 2, limits.ARCHIVE),
    "seed": ("Seed", "Another number makes other random choices.", 0, LARGEST_SEED),
}
SWITCHES = {
    "right_shift": ("Right-shift", "Let operations wait for cheaper hours."),
    "latin_hypercube": ("Even start", "Spread IMOALO's first tries evenly (Latin hypercube)."),
    "adaptive_elite": ("Adaptive elite weight", "Roam at first, and stay near the best plans later."),
    "neighbourhoods": ("Insertion and exchange", "In each round, try one job in every other place."),
}

frame.begin_page()
st.title("Optimise")
run = session.run()
if is_searching(run):
    watch_search()
    st.stop()

data = frame.require_data()
steadiest = ", and the one that changes the published plan least" if data.problem.has_published_plan else ""
st.markdown(
    f"**{plain(data.name)}**: {counted(len(data.problem.open_jobs), 'job')} to plan. The search finds plans from the"
    f" fastest to the cheapest{steadiest}; you then pick one."
)
with st.container(border=True, horizontal=True, vertical_alignment="bottom", gap="medium"):
    effort = st.segmented_control(
        "Effort",
        list(EFFORTS),
        default="10 seconds",
        required=True,
        key="effort",
        persist_state="session",
        help="A longer search finds better plans, above all for many jobs. You can always keep searching afterwards.",
    )
    method = st.segmented_control(
        "Method",
        list(METHODS),
        format_func=METHODS.__getitem__,
        default="refined",
        required=True,
        key="method",
        persist_state="session",
        help=(
            f"IMOALO only changes the order of jobs, for {DEFAULT_ITERATIONS} rounds at most. Refined starts from it,"
            " and then also chooses machines and times."
        ),
    )
    confidence = ask_confidence(data.problem)
    is_pressed = st.button("Find plans", type="primary", icon=":material/play_arrow:")

limits_set = st.empty()
chosen: dict[str, Any] = {}
with st.expander("Fine tuning", icon=":material/tune:"):
    for column, (name, (label, meaning, least, most)) in zip(st.columns(len(NUMBERS)), NUMBERS.items(), strict=True):
        default = getattr(Parameters, name)
        chosen[name] = column.number_input(
            label,
            least,
            most,
            default,
            key=f"tuning_{name}",
            persist_state="session",
            placeholder="By effort" if name == "seconds" else "No limit",
        )
        column.caption(meaning)
    for column, (name, (label, meaning)) in zip(st.columns(len(NUMBERS)), SWITCHES.items(), strict=False):
        chosen[name] = column.toggle(label, True, key=f"tuning_{name}", persist_state="session")
        column.caption(meaning)
    is_untimed = bool(chosen["iterations"]) and st.checkbox(
        "Run all the iterations, however long they take",
        key="tuning_untimed",
        persist_state="session",
        help="Without a time limit, a seed repeats exactly.",
    )

if is_untimed:
    chosen["seconds"] = None
    limits_set.caption(
        f"Fine tuning has switched the time limit off: the search runs {counted(chosen['iterations'], 'round')}."
    )
elif chosen["seconds"]:
    limits_set.caption(f"Fine tuning has set a time limit of {chosen['seconds']:,} s in place of the effort.")
else:
    chosen["seconds"] = EFFORTS[effort]
    chosen["iterations"] = chosen["iterations"] or (DEFAULT_ITERATIONS if method == "imoalo" else None)

frame.kernel_notice()
if is_pressed:
    if confidence != data.problem.confidence:
        session.set_data(data := replace(data, problem=replace(data.problem, confidence=confidence)))
    start_search(data.name, data.problem, Parameters(method, **chosen))
elif run and run.failure and run.problem == data.problem:
    show_failure(run)
elif run and run.result:
    st.page_link(frame.RESULTS, label="See the results of the last search", icon=":material/view_timeline:")
