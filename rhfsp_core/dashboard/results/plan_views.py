"""A tab for each way of looking at the chosen plan. Those for rules that the plant does not use stay away."""

from collections.abc import Callable

import streamlit as st

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.dashboard.common.display import chart, plain, table
from rhfsp_core.dashboard.results.gantt_tab import show_gantt
from rhfsp_core.dashboard.results.hand import Hand
from rhfsp_core.dashboard.results.holding_up import HoldingUp
from rhfsp_core.dashboard.results.resource_tabs import show_material, show_people_and_tools, show_upkeep
from rhfsp_core.dashboard.results.saving_view import show_saving
from rhfsp_core.report import sentences
from rhfsp_core.report.charts.energy import period_chart
from rhfsp_core.report.charts.load import load_chart
from rhfsp_core.report.listings import of_batches_and_waits, of_bill, of_changes, of_plan, of_result
from rhfsp_core.report.listings.listing import Listing
from rhfsp_core.report.wording import counted


def show_tabs(hand: Hand, holding_up: HoldingUp) -> None:
    review = hand.review
    tabs: list[tuple[str, Callable[[PlanReview], None], object]] = [
        ("Gantt chart", lambda _: show_gantt(hand), True),
        ("What changed", _changes, review.problem.has_published_plan or review.problem.withdrawn),
        ("Site load" if review.after.readings else "Hourly load", _load, True),
        ("Energy and cost", _energy, True),
        ("Jobs", _jobs, True),
        ("Will it hold?", holding_up.show_tab, True),
        ("People and tools", show_people_and_tools, review.has_pools),
        ("Upkeep", show_upkeep, review.problem.upkeep),
        ("Material", show_material, review.stocks),
        ("Batches", _batches, review.has_batches),
        ("Waits", _waits, review.waits),
        ("All plans", _plans, True),
    ]
    views = {name: view for name, view, applies in tabs if applies}
    for tab, view in zip(st.tabs(list(views), key="plan_tab", on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab:
                view(review)


def _table_or(listing: Listing, otherwise: str) -> None:
    if listing.rows:
        table(listing)
    else:
        st.caption(otherwise)


def _changes(review: PlanReview) -> None:
    st.caption(of_changes.what_counts(review))
    st.subheader(f"{counted(len(review.changes.moved), 'step')} changed, by machine")
    hours = review.problem.change_hours
    _table_or(
        of_changes.changed_steps(review), f"Every published step keeps its machine, and its start within {hours:g} h."
    )
    if review.problem.withdrawn:
        st.subheader(f"{counted(len(review.problem.withdrawn), 'step')} withdrawn")
        table(of_changes.withdrawn_steps(review))
    st.subheader("Jobs whose finish moved")
    _table_or(of_changes.moved_finishes(review), "Every job finishes about as published.")
    if review.changes.added:
        st.subheader("New steps")
        table(of_changes.new_steps(review))


def _load(review: PlanReview) -> None:
    chart(load_chart(review), "load", toolbar=True)
    if passed := sentences.limit_passed_before(review):
        st.warning(plain(passed), icon=":material/warning:")
    before, after, note = st.columns([2, 2, 3], vertical_alignment="center")
    for column, word, accounts in ((before, "before", review.before), (after, "after", review.after)):
        if accounts.readings:
            column.metric(f"Meter peak, {word} right-shift", f"{accounts.readings.highest_kw:,.0f} kW")
        else:
            column.metric(f"Highest 15-minute average, {word} right-shift", f"{accounts.peak_quarter_hour_kw:,.0f} kW")
    if review.problem.demand:
        st.subheader("Peaks, and what makes them")
        peaks = of_bill.peaks(review)
        _table_or(peaks, "The plan touches no window of a demand charge.")
    else:
        note.info(sentences.cost_note(review.problem), icon=":material/info:")


def _energy(review: PlanReview) -> None:
    show_saving(review)
    st.subheader("The cost in its parts", help=sentences.cost_note(review.problem))
    table(of_bill.cost_parts(review))
    if passed := sentences.limit_passed_before(review):
        st.caption(plain(passed))
    st.subheader("By tariff period")
    chart(period_chart(review), "periods")
    table(of_plan.periods(review))
    st.subheader(
        "By machine",
        help="Utilisation is working time as a share of the time that the machine is open during the plan.",
    )
    table(of_plan.machines(review))


def _batches(review: PlanReview) -> None:
    if (share := of_batches_and_waits.fill_share(review)) is None:
        st.caption("This plan gives the batch machines no work.")
        return
    st.subheader(f"The batches are {share:.0%} full", help="The places taken, as a share of the places on offer.")
    table(of_batches_and_waits.fill_by_machine(review))
    st.subheader("Every batch")
    table(of_batches_and_waits.batches(review))


def _waits(review: PlanReview) -> None:
    st.caption(
        "Every step with a longest wait, the tightest first. A delay beyond its hours to spare breaks the limit."
    )
    table(of_batches_and_waits.waits(review))


def _jobs(review: PlanReview) -> None:
    st.caption(
        "Slack is the time between a job's finish and its due date; a negative slack is lateness. A due date without a"
        " time means the end of that day, so it shows as 00:00 on the next."
    )
    table(of_plan.job_finishes(review))


def _plans(review: PlanReview) -> None:
    st.caption("The last extra hour saves this much per hour against the nearest plan that is an hour or more faster.")
    table(of_result.front(review.result, review.plan))
    st.caption(
        plain(sentences.room_left(review)),
        help="Lower bounds prove that nothing better exists. The best possible plan may lie well above them.",
    )
