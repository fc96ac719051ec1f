"""The tabs for people, tools and material."""

import streamlit as st

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.dashboard.common.display import chart, table
from rhfsp_core.report.charts.stock import stock_chart
from rhfsp_core.report.listings import of_resources
from rhfsp_core.report.listings.dispatch import FloorLists
from rhfsp_core.report.wording import LABOUR_NOTE

_MOST_CHARTS = 8


def show_people_and_tools(review: PlanReview) -> None:
    if review.problem.has_wages:
        st.subheader("Roster: whom to call in", help=LABOUR_NOTE)
        if review.roster:
            table(of_resources.roster(review))
        else:
            st.caption("Nobody needs to be called in for this plan.")
    st.subheader(
        "How busy they are",
        help="Hours are counted for each person or tool, and those who could be called in count as there. The Gantt"
        " chart shows their use over time.",
    )
    table(of_resources.pool_use(review))
    if crews := {pool.name: pool for pool in review.pools if pool.claims and not pool.is_tool}:
        st.subheader("A crew's work, in order")
        name = st.selectbox("Crew", list(crews), label_visibility="collapsed", width=260)
        table(FloorLists(review.after).of_crew(crews[name]))


def show_upkeep(review: PlanReview) -> None:
    st.caption("The plan places each task within its window. To move one, drag its bar in the Gantt chart.")
    table(of_resources.upkeep(review))


def show_material(review: PlanReview) -> None:
    table(of_resources.stock_totals(review))
    # Those that run lowest are the ones to watch.
    by_need = sorted(
        review.stocks, key=lambda each: 1 if each.least_left is None else each.least_left / (max(each.levels) or 1)
    )
    stocks = {stock.material: stock for stock in by_need}
    names = list(stocks)[:_MOST_CHARTS]
    if len(stocks) > _MOST_CHARTS:
        names = st.multiselect("Materials to chart", list(stocks), names)
    columns = st.columns(2 if len(names) > 1 else 1)
    for place, name in enumerate(names):
        with columns[place % len(columns)]:
            chart(stock_chart(review, stocks[name]), f"stock_{place}")
    st.caption("A step takes its material as it starts, and delivers as it ends. A green triangle is a delivery.")
