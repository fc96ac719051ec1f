"""The chosen plan's key figures, and what the planner must know about its lateness."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from rhfsp_core.analysis.baselines import Comparison, comparisons
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.dashboard.background import Run
from rhfsp_core.dashboard.common import session
from rhfsp_core.dashboard.common.display import plain
from rhfsp_core.dashboard.common.fields import Fields
from rhfsp_core.dashboard.common.searching import EFFORTS, start_search
from rhfsp_core.dashboard.results.hand import Hand
from rhfsp_core.dashboard.results.operation_panel import ask_why_late
from rhfsp_core.dashboard.results.own_plan import show_effect
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.status import operation_status
from rhfsp_core.report import baseline_words, sentences
from rhfsp_core.report.reasons import lateness_alone
from rhfsp_core.report.wording import LABOUR_NOTE, counted, money

_MOST_NAMED = 3


def _against(comparison: Comparison | None, figure: Callable[[Plan], float], digits: int, unit: str) -> dict[str, Any]:
    """The options of a metric that show its difference from the baseline."""
    if comparison is None:
        return {}
    difference = figure(comparison.review.plan) - figure(comparison.baseline)
    below = {"delta_arrow": "off", "delta_description": baseline_words.short_label(comparison)}
    if round(difference, digits) == 0:
        return below | {"delta": "same", "delta_color": "gray"}
    return below | {"delta": f"{difference:+,.{digits}f} {plain(unit)}", "delta_color": "inverse"}


def _remark(text: str, colour: str = "gray") -> dict[str, Any]:
    return {"delta": text, "delta_arrow": "off", "delta_color": colour}


def show_figures(review: PlanReview) -> None:
    problem, plan = review.problem, review.plan
    baseline = next(iter(comparisons(review)), None)
    words = (baseline_words.meaning(baseline), baseline_words.caveats(baseline)) if baseline else ()
    below_it = plain(" ".join([" Below it is the difference from the baseline.", *words])) if words else ""
    row = st.container(horizontal=True, horizontal_alignment="distribute", key="figures")

    def figure(label: str, value: str, meaning: str | None = None, **below: Any) -> None:
        row.metric(label, plain(value), help=meaning, width="content", **below)

    finish = problem.clock.label(plan.makespan)
    figure(
        "Finish",
        finish,
        "When the last job ends." + below_it,
        **_against(baseline, lambda each: each.makespan_h, 1, "h"),
    )
    # Wages need the room. The list of plans above has the hours too.
    if not problem.has_wages:
        figure("Makespan", f"{plan.makespan_h:,.2f} h", "Hours from the start until the last job ends.")
    against = _against(
        baseline, lambda each: each.total_cost, 2 * (abs(plan.total_cost) <= 1000), problem.currency or ""
    )
    energy = f"{plan.energy_kwh:,.0f} kWh"
    if problem.has_wages:
        without_cents_from = 0 if abs(plan.total_cost) >= 1000 else 1000
        total, electricity, labour = (
            money(each, problem.currency, without_cents_from) for each in (plan.total_cost, plan.cost, plan.labour_cost)
        )
        called_in = counted(sum(entry.people for entry in review.roster), "call-in")
        figure("Total cost", total, "Electricity and labour." + below_it, **against)
        figure("Electricity", electricity, sentences.cost_note(problem), **_remark(energy))
        figure("Labour", labour, LABOUR_NOTE, **_remark(called_in))
    else:
        meaning = sentences.cost_note(problem) + below_it
        figure("Electricity cost", money(plan.cost, problem.currency), meaning, **against)
    if problem.has_published_plan:
        meaning = f"Steps on another machine than published, or more than {problem.change_hours:g} h earlier or later."
        published = sum(row is not None and row.status == "planned" for row in operation_status(problem))
        figure("Changes", f"{plan.changes:,}", meaning, **_remark(f"of {counted(published, 'step')}"))
    elif review.result.parameters and not review.result.is_shifted:
        figure("Right-shift", "Off", f"{sentences.RIGHT_SHIFT_NOTE} It was switched off for this search.")
    else:
        passed = sentences.limit_passed_before(review)
        figure(
            "Saved by right-shift",
            money(plan.shift_saving, problem.currency, 1000),
            f"{sentences.RIGHT_SHIFT_NOTE} {plain(passed or '')}",
            **(_remark("before: over the limit", "orange") if passed else _remark(f"{review.shift_saving_share:.1%}")),
        )
    if problem.has_carbon:
        meaning = "The CO₂ of the plan's energy from the grid."
        figure("Carbon", f"{plan.carbon_kg:,.0f} kg", meaning, **({} if problem.has_wages else _remark(energy)))
    elif not problem.has_wages:
        figure("Energy", energy)
    if review.after.readings:
        meaning = f"The site's highest {problem.meter_minutes} minutes under this plan, with other load and solar."
        figure("Meter peak", f"{review.peak_kw:,.0f} kW", meaning)
    else:
        figure("Peak load", f"{review.peak_kw:,.0f} kW", "The most that all machines draw at one moment.")


def show_verdict(hand: Hand, run: Run) -> None:
    """What the choice is about, and what is wrong with this plan."""
    review = hand.review
    is_pinched = sentences.is_pinched_by_lateness(review.result)
    if review.plan.by_hand:
        show_effect(hand)
    elif not is_pinched or review.problem.has_published_plan:
        st.markdown(plain(sentences.trade_off(review)))
    if overrun := sentences.overrun_waits(review, _MOST_NAMED):
        st.markdown(f":red[:material/timer_off:] {plain(overrun)}")
    if review.late_jobs or review.problem.lateness_allowance:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(_lateness(review, is_pinched), width="stretch")
            ask_why_late(hand)
            if not review.plan.by_hand:
                _offer_allowance(review, run, is_pinched)
    elif not (overrun or review.plan.by_hand):
        st.caption(
            "Each point on the left is a plan; click one. Further left is faster, and lower is cheaper.",
            help=(
                "Grey points are what IMOALO, the simpler method that opens the search, had found. The cross is the"
                " baseline of the key figures. Bounds are what no plan can beat. Click a name in the legend to show"
                " or hide it."
            ),
        )


def _lateness(review: PlanReview, is_pinched: bool) -> str:
    problem, late, words = review.problem, review.late_jobs, []
    if late:
        named = sentences.some_of([f"{each.job.order} by {each.lateness / HOUR:,.1f} h" for each in late], _MOST_NAMED)
        weighted = f" ({review.weighted_lateness_h:,.1f} weighted hours)" if review.has_weights else ""
        words.append(f":orange[:material/schedule: **{counted(len(late), 'job')} late**]{weighted}: {plain(named)}.")
    if review.plan.by_hand:
        return " ".join(words)
    left = "one plan" if len(review.result.plans) == 1 else "two plans"
    if problem.lateness_allowance:
        unused = f"Allowing {problem.lateness_allowance:g} h more lateness has found nothing cheaper."
        words.append(plain(sentences.allowance_saving(review) or unused))
    else:
        alone = lateness_alone(problem, review.plan, [each.job.name for each in late])
        words.append(alone or "No plan was found that keeps every due date.")
        words.append(f"The least lateness leaves only {left}." if is_pinched else "These plans are the least late.")
    return " ".join(words)


def _offer_allowance(review: PlanReview, run: Run, is_pinched: bool) -> None:
    problem, result = review.problem, review.result
    with st.popover("Allow more lateness", type="secondary" if is_pinched else "tertiary"):
        st.markdown("See what being a little later would save. The search goes on from these plans, as a new run.")
        fields = Fields(f"allowance_{run.id}")
        hours = fields.hours(
            f"{'Weighted hours' if review.has_weights else 'Hours'} of lateness above the least, over all jobs",
            problem.lateness_allowance or max(1, round(review.weighted_lateness_h / 10)),
            width="stretch",
        )
        for fault in fields.faults:
            st.error(plain(f"{fault.what} {fault.remedy}"))
        is_pressed = st.button("Search with this allowance", type="primary") and not fields.faults
    if is_pressed:
        freer = replace(problem, lateness_allowance=hours)
        if (data := session.data()) and data.problem == problem:
            session.set_data(replace(data, problem=freer))
        parameters = result.parameters or Parameters()
        seconds = parameters.seconds or min(EFFORTS.values())
        start_search(run.name, freer, parameters.continued(seconds), replace(result, problem=freer), parent=run.id)
