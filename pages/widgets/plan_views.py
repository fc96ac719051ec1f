"""The chosen plan: its figures, and a tab for each way of looking at it."""

import math
from typing import Any

import streamlit as st

from pages.widgets.display import chart, plain, table
from rhfsp_core.charts.energy import load_chart, period_chart
from rhfsp_core.charts.gantt.figure import gantt_chart
from rhfsp_core.charts.gantt.view import MOST_BARS, GanttView, hours_that_fit
from rhfsp_core.figures.listings import of_plan, of_result
from rhfsp_core.figures.plan_review import DEMAND_CHARGE_NOTE, RIGHT_SHIFT_NOTE, PlanReview
from rhfsp_core.figures.wording import counted, money
from rhfsp_core.model.clock import HOUR

# With more operations, the second chart waits to be asked for, so that a click stays quick.
_MOST_SHOWN_TWICE = 1000
_MOST_LATE_JOBS_NAMED = 8


def _against_listed(difference: float | None, digits: int, unit: str) -> dict[str, Any]:
    if difference is None:
        return {}
    if round(difference, digits) == 0:
        return {"delta": "same", "delta_color": "gray", "delta_arrow": "off", "delta_description": "as in listed order"}
    return {
        "delta": f"{difference:+,.{digits}f} {plain(unit)}",
        "delta_color": "inverse",
        "delta_description": "vs. listed order",
    }


def show_figures(review: PlanReview) -> None:
    problem, plan, difference = review.problem, review.plan, review.against_listed_order
    hours, extra = difference or (None, None)
    listed = " Below it: the difference from running the jobs in the order listed, each as early as possible."
    finish, cost, saving = st.columns(3)
    finish.metric(
        "Finish",
        plain(problem.clock.label(plan.makespan)),
        help="When the last job ends." + listed,
        **_against_listed(hours, 1, "h"),
    )
    cost.metric(
        "Electricity cost",
        plain(money(plan.cost, problem.currency)),
        help=DEMAND_CHARGE_NOTE + listed,
        **_against_listed(extra, 0 if abs(plan.cost) > 1000 else 2, problem.currency or ""),
    )
    saving.metric(
        "Saved by right-shift",
        plain(money(plan.shift_saving, problem.currency)),
        f"{review.shift_saving_share:.1%}",
        delta_arrow="off",
        delta_color="gray",
        help=RIGHT_SHIFT_NOTE,
    )
    makespan, energy, peak = st.columns(3)
    makespan.metric("Makespan", f"{plan.makespan_h:,.2f} h", help="Hours from the start until the last job ends.")
    energy.metric("Energy", f"{plan.energy_kwh:,.0f} kWh")
    peak.metric("Peak load", f"{review.after.peak_kw:,.0f} kW", help="The most that all machines draw at one moment.")


def show_lateness(review: PlanReview) -> None:
    if late := review.late_jobs:
        named = [f"{each.job.name} by {each.lateness / HOUR:,.1f} h" for each in late[:_MOST_LATE_JOBS_NAMED]]
        if len(late) > len(named):
            named.append("and more in the Jobs tab")
        st.warning(
            f"**{counted(len(late), 'job')} late.** No plan was found that keeps every due date; these plans are the"
            f" least late. In this one: {plain(', '.join(named))}.",
            icon=":material/schedule:",
        )


def show_tabs(review: PlanReview, key: str) -> None:
    views = {
        "Gantt chart": _gantt,
        "Hourly load": _load,
        "Energy and cost": _energy,
        "Jobs": _jobs,
        "All plans": _plans,
    }
    for tab, view in zip(st.tabs(list(views), key="plan_tab", on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab:
                view(review, key)


def _gantt(review: PlanReview, key: str) -> None:
    problem, last_hour = review.problem, math.ceil(review.result.cheapest.makespan_h)
    job_column, stage_column, window_column, before_column = st.columns(
        [3, 3, 4, 2], gap="medium", vertical_alignment="bottom"
    )
    job = job_column.selectbox(
        "Trace a job",
        range(len(problem.jobs)),
        None,
        lambda index: problem.jobs[index].name,
        key=f"job_{key}",
        placeholder="All jobs",
        persist_state="session",
    )
    stages = stage_column.multiselect(
        "Stages", list(problem.stages), key=f"stages_{key}", placeholder="All stages", persist_state="session"
    )
    whole = (0, min(last_hour, hours_that_fit(review)))
    first, last = window_column.slider(
        "Hours from the start", 0, last_hour, whole, key=f"window_{key}", persist_state="session"
    )
    show_before = before_column.toggle(
        "Before right-shift",
        len(problem.operations) <= _MOST_SHOWN_TWICE,
        key=f"before_{key}",
        help=RIGHT_SHIFT_NOTE,
        persist_state="session",
    )
    end = min(last * HOUR, review.plan.makespan + review.plan.makespan // 100)
    view = GanttView((first * HOUR, max(end, (first + 1) * HOUR)), stages, job, show_before)
    if len(view.operations(review.after, view.machines(review))) >= MOST_BARS:
        st.info(
            f"Only the first {MOST_BARS:,} operations in these hours are drawn. Choose fewer hours or stages to see the"
            " rest."
        )
    elif first or last * HOUR < review.plan.makespan:
        st.caption(f"Showing hours {first} to {last} of {review.plan.makespan_h:,.0f}.")
    chart(gantt_chart(review, view), "gantt", toolbar=True)
    st.caption(
        "Colours are jobs. Point at a bar for its times and cost. Drag across the chart to zoom in; double-click to"
        " zoom out."
    )


def _load(review: PlanReview, _: str) -> None:
    chart(load_chart(review), "load", toolbar=True)
    before, after, note = st.columns([2, 2, 3], vertical_alignment="center")
    before.metric("Highest 15-minute average, before right-shift", f"{review.before.peak_quarter_hour_kw:,.0f} kW")
    after.metric("Highest 15-minute average, after right-shift", f"{review.after.peak_quarter_hour_kw:,.0f} kW")
    note.info(DEMAND_CHARGE_NOTE, icon=":material/info:")


def _energy(review: PlanReview, _: str) -> None:
    st.subheader("By tariff period")
    chart(period_chart(review), "periods")
    table(of_plan.periods(review))
    st.subheader(
        "By machine",
        help="Utilisation is working time as a share of the time that the machine is open during the plan.",
    )
    table(of_plan.machines(review))


def _jobs(review: PlanReview, _: str) -> None:
    st.caption(
        "Slack is the time between a job's finish and its due date; a negative slack is lateness. A due date without a"
        " time means the end of that day, so it shows as 00:00 on the next."
    )
    table(of_plan.job_finishes(review))


def _plans(review: PlanReview, _: str) -> None:
    st.caption("The last extra hour saves this much per hour against the nearest plan that is an hour or more faster.")
    table(of_result.front(review.result, review.plan))
