"""Compare: algorithms side by side, by the paper's measures."""

from functools import partial
from typing import Any

import streamlit as st

from rhfsp_core.dashboard.background import Study
from rhfsp_core.dashboard.common import frame, session
from rhfsp_core.dashboard.common.display import chart, plain, table
from rhfsp_core.dashboard.common.download import download_workbook
from rhfsp_core.dashboard.common.studying import current_study, is_running, show_state, start_study
from rhfsp_core.model import limits
from rhfsp_core.model.parameters import ALGORITHM_NAMES, Parameters
from rhfsp_core.report.charts.front import overlaid_fronts
from rhfsp_core.report.wording import counted
from rhfsp_core.studies.comparison import Comparison, comparison_batch
from rhfsp_core.studies.generator import generate_shop
from rhfsp_core.studies.indicator_chart import box_plot
from rhfsp_core.studies.indicators import MEANINGS
from rhfsp_core.studies.significance import LEVEL
from rhfsp_core.studies.workbook import study_workbook

BUDGETS = {
    "seconds": ("Time", 2, 3600),
    "evaluations": ("Evaluations", 50_000, 10**9),
    "iterations": ("Iterations", 100, limits.ITERATIONS),
}
BOX_PLOTS = {"hypervolume": "Hypervolume", "igd": "Distance (IGD)", "omega": "Own share (Ω)", "delta": "Spread (Δ)"}

frame.begin_page()
st.title("Compare")
study, data = current_study("compare"), session.data()
st.markdown(
    "How good are the search methods? Each runs several times with the same budget. You do not need this page to make a"
    " plan."
)

with st.container(border=True):
    with st.container(horizontal=True, gap="medium"):
        shop = st.segmented_control(
            "Shop",
            ["My data", "A generated one"],
            default="My data" if data else "A generated one",
            required=True,
            disabled=not data,
        )
        shop_seed = 1
        if shop != "My data":
            meaning = "Each number gives another shop within the paper's Table 3."
            shop_seed = st.number_input("Shop number", 1, 10**6, 1, width=150, help=meaning)
        algorithms = st.pills(
            "Methods",
            list(ALGORITHM_NAMES),
            selection_mode="multi",
            default=list(ALGORITHM_NAMES),
            format_func=ALGORITHM_NAMES.__getitem__,
        )
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        budget = st.segmented_control(
            "Give each the same",
            list(BUDGETS),
            format_func=lambda name: BUDGETS[name][0],
            default="seconds",
            required=True,
            help=(
                "An evaluation scores one job order. Equal iterations favour IMOALO and Refined, which do far more in"
                " one."
            ),
        )
        amount = st.number_input(f"{budget.capitalize()} per run", 1, BUDGETS[budget][2], BUDGETS[budget][1], width=190)
        runs = st.number_input("Runs of each", 2, limits.STUDY_RUNS, 5, width=150)
        is_pressed = st.button(
            "Run the comparison", type="primary", icon=":material/play_arrow:", disabled=is_running(study)
        )
if is_pressed:
    problem = data.problem if data and shop == "My data" else generate_shop(shop_seed)
    limit: dict[str, Any] = {budget: amount}
    start_study("compare", lambda: Study(comparison_batch(problem, algorithms, Parameters(**limit), runs)))

if study:
    show_state(study)
    comparison = Comparison(study.batch)
    if comparison.failure:
        st.error(f"**No plan.** {plain(comparison.failure)}", icon=":material/error:")
    elif comparison.complete:
        with st.container(horizontal=True, vertical_alignment="center"):
            jobs = counted(len(comparison.problem.open_jobs), "job")
            st.header(f"{counted(len(comparison.complete), 'run')} of each, on {jobs}")
            download_workbook("Export to Excel", partial(study_workbook, comparison), "comparison")
        chart(
            overlaid_fronts(comparison.fronts(), comparison.problem.currency, has_wages=comparison.problem.has_wages),
            "compared_fronts",
        )
        st.caption(
            "The best plans of all of each method's runs; lower and further left is better. The joint front is the best"
            " of all methods together."
            + " Costs here count the changes to the published plan too."
            * comparison.problem.has_published_plan
        )
        for column, (indicator, title) in zip(st.columns(len(BOX_PLOTS)), BOX_PLOTS.items(), strict=True):
            with column:
                st.subheader(title)
                chart(box_plot(comparison, indicator), f"box_{indicator}")
                st.caption(MEANINGS[indicator])
        st.subheader("Lowest, mean and highest over the runs")
        table(comparison.summary())
        st.subheader("Is the difference more than luck?")
        st.caption(f"Welch's t-test. A p below {LEVEL} says that it is.")
        table(comparison.t_tests())
