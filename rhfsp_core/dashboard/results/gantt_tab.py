"""The Gantt chart with its controls, and the panel beside it."""

import math
from dataclasses import replace
from typing import Any

import streamlit as st

from rhfsp_core.analysis.assembly import Relatives, relatives_of
from rhfsp_core.analysis.explanations.chain import Chain
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.analysis.upkeep import last_moment
from rhfsp_core.dashboard.common.display import chart, plain
from rhfsp_core.dashboard.results.gantt_mouse import keep_zoom, listen_to_mouse
from rhfsp_core.dashboard.results.hand import Hand
from rhfsp_core.dashboard.results.operation_panel import show_chain, show_operation, show_upkeep
from rhfsp_core.model.clock import HOUR
from rhfsp_core.report.charts.gantt.figure import gantt_chart
from rhfsp_core.report.charts.gantt.folded import STAGES
from rhfsp_core.report.charts.gantt.pools import MOST_POOLS
from rhfsp_core.report.charts.gantt.view import MOST_BARS, GanttView
from rhfsp_core.report.listings.of_changes import change_in_words, what_counts
from rhfsp_core.report.sentences import RIGHT_SHIFT_NOTE, duration, some_of
from rhfsp_core.report.wording import counted

# With more operations, the second chart waits to be asked for, so that a click stays quick.
_MOST_SHOWN_TWICE = 1000
_MOST_UNFOLDED = 60
_MOST_CHANGES_BESIDE = 40
_PANEL_WIDTH, _PANEL_HEIGHT = 400, 345


def show_gantt(hand: Hand) -> None:
    review, row = hand.review, st.container(horizontal=True)
    with row.container(width="stretch"):
        view = _controls(hand)
        is_late = view.job is not None and any(each.job is review.problem.jobs[view.job] for each in review.late_jobs)
        chain = Chain(hand.network, view.job) if view.job is not None and is_late else None
        has_panel = hand.selected is not None or chain is not None or review.problem.has_published_plan
        lit = [each for each in chain.operations if not hand.upkeep(each)] if chain else []
        with st.container(key="board"):
            _chart(hand, replace(view, chain=lit, is_narrow=has_panel))
    if has_panel:
        with row.container(width=_PANEL_WIDTH, height=_PANEL_HEIGHT, border=True, gap="xsmall", key="panel"):
            if hand.selected is not None and (task := hand.upkeep(hand.selected)):
                show_upkeep(hand, task)
            elif hand.selected is not None:
                show_operation(hand, hand.selected)
            elif chain:
                show_chain(hand, chain)
            else:
                _what_changed(review)


def _controls(hand: Hand) -> GanttView:
    review, key = hand.review, hand.run_id
    problem = review.problem
    kept: dict[str, Any] = {"persist_state": "session", "label_visibility": "collapsed"}
    row = st.container(horizontal=True, vertical_alignment="center")
    job = row.selectbox(
        "Trace a job",
        list(problem.open_jobs),
        None,
        lambda index: " · ".join(filter(None, (problem.jobs[index].name, problem.jobs[index].item))),
        key=f"job_{key}",
        on_change=hand.select,
        args=(None,),
        placeholder="Trace a job",
        width=200,
        **kept,
    )
    can_fold = len(problem.machines) > _MOST_UNFOLDED
    stages = row.multiselect(
        "Stages",
        list(problem.stages),
        key=f"stages_{key}",
        placeholder="Open a stage" if can_fold else "All stages",
        **kept,
    )
    with row.popover("Hours"):
        first, last = _hours(hand)
    is_folded = can_fold and row.toggle(
        "Fold by stage", True, key=f"fold_{key}", disabled=bool(stages), persist_state="session"
    )
    show_pools = review.has_pools and row.toggle("People and tools", True, key=f"pools_{key}", persist_state="session")
    show_before = row.toggle(
        "Before right-shift",
        len(problem.operations) <= _MOST_SHOWN_TWICE and not (problem.has_published_plan or review.has_pools),
        key=f"before_{key}",
        help=f"A second chart, below the plan. {RIGHT_SHIFT_NOTE}",
        persist_state="session",
    )
    end = review.end + review.end // 100
    end = end if last is None else min(last * HOUR, end)
    window = first * HOUR, max(end, (first + 1) * HOUR)
    relatives = Relatives() if job is None else relatives_of(problem, review.links, job)
    return GanttView(
        window, stages, job, show_before, is_folded and not stages, relatives=relatives, show_pools=show_pools
    )


def _hours(hand: Hand) -> tuple[int, int | None]:
    """The first and the last hour to show. None is the slider's end, which a move by hand may put later."""
    result, kept = hand.review.result, f"hours_{hand.run_id}"
    last_hour = math.ceil(max(last_moment(result.problem, plan) for plan in result.all_plans) / HOUR)
    key = f"window_{hand.run_id}_{last_hour}"

    def changed() -> None:
        first, last = st.session_state[key]
        st.session_state[kept] = first, None if last == last_hour else last

    first, last = st.session_state.get(kept, (0, None))
    first, last = min(first, last_hour), None if last is None or last >= last_hour else last
    st.session_state[key] = first, last_hour if last is None else last
    st.slider("Hours from the start", 0, last_hour, key=key, on_change=changed, width=420)
    return first, last


def _chart(hand: Hand, view: GanttView) -> None:
    review, key = hand.review, hand.run_id
    rows, figure = view.rows(review), gantt_chart(review, view)
    keep_zoom(figure, hand, view)

    def clicked() -> None:
        for point in st.session_state["gantt"]["selection"]["points"]:
            if figure.data[point["curve_number"]].name == STAGES:
                st.session_state[f"stages_{key}"] = [rows.names[int(point["customdata"][0])]]

    if len(view.operations(review.after, rows)) >= MOST_BARS:
        st.caption(
            f":orange[Only the first {MOST_BARS:,} operations are drawn.] Choose fewer hours or stages for the rest."
        )
    if rows.left_out:
        st.caption(
            f":orange[{counted(rows.left_out, 'row')} did not fit.] Choose fewer stages; the export has them all."
        )
    if view.window[0] or view.window[1] < review.plan.makespan:
        st.caption(
            f"Showing hours {view.window[0] // HOUR} to {view.window[1] // HOUR} of {review.plan.makespan_h:,.0f}."
        )
    if view.job is not None and view.relatives.jobs:
        st.caption(_relatives(review, view.relatives))
    clicks = {"on_select": clicked, "selection_mode": "points"} if view.folded else {}
    chart(figure, "gantt", toolbar=True, **clicks)
    listen_to_mouse(hand, view, rows)
    if view.show_pools and (left_out := sum(bool(pool.claims) for pool in review.pools) - MOST_POOLS) > 0:
        st.caption(
            f"The {left_out:,} least busy crews and tools are not drawn. The tab **People and tools** has them all."
        )
    st.caption(
        "Each row is a stage: the stronger the blue, the more of its machines are at work. The strip above is the"
        " price. Click a row to open it."
        if view.folded
        else "Colours are jobs, and the background is the price. Click a bar to ask why it is there, or drag it"
        " elsewhere. Drag across free space to zoom in; double-click to zoom out."
    )


def _relatives(review: PlanReview, relatives: Relatives) -> str:
    kinds = {"Other lots of its order": relatives.lots, "Its parts": relatives.parts, "It goes into": relatives.parents}
    names = {kind: [review.problem.jobs[index].name for index in jobs] for kind, jobs in kinds.items() if jobs}
    return " ".join(f"**{kind}:** {plain(some_of(own, 8))}." for kind, own in names.items())


def _what_changed(review: PlanReview) -> None:
    problem, changes = review.problem, review.changes
    st.markdown("**What changed**" if changes.moved or problem.withdrawn else "**No published step has changed.**")
    by_machine: dict[int, list[str]] = {}
    for index in list(changes.moved)[:_MOST_CHANGES_BESIDE]:
        job, step, _, _ = problem.operations[index]
        line = f"{job.name} step {step.number}: {change_in_words(review, index)}"
        by_machine.setdefault(review.plan.machine[index], []).append(line)
    sections = {problem.machines[machine].name: lines for machine, lines in by_machine.items()}
    new_jobs = list(dict.fromkeys(problem.operations[index].job.name for index in changes.added))
    finishes = [
        f"{each.job.name}: {duration(each.finish - each.was)} {'later' if each.finish > each.was else 'earlier'}"
        for each in changes.finishes[:_MOST_CHANGES_BESIDE]
    ]
    withdrawn = [f"{row.job} step {row.step} on {row.machine}" for row in problem.withdrawn[:_MOST_CHANGES_BESIDE]]
    others = [
        ("Withdrawn", withdrawn),
        ("New work", [some_of(new_jobs, 8)] if new_jobs else []),
        ("Finishes that moved", finishes),
    ]
    for heading, lines in [*sections.items(), *others]:
        if lines:
            st.markdown("  \n".join(f":small[{line}]" for line in [f"**{plain(heading)}**", *map(plain, lines)]))
    if max(len(changes.moved), len(changes.finishes), len(problem.withdrawn)) > _MOST_CHANGES_BESIDE:
        st.caption("The tab **What changed** has them all.")
    st.caption(what_counts(review))
