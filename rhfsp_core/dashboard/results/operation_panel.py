"""The panel beside the Gantt chart: why an operation starts then and how to move it, or why a job is late."""

from datetime import datetime
from typing import Any

import streamlit as st

from rhfsp_core.analysis.explanations.chain import Chain
from rhfsp_core.analysis.upkeep import PlacedUpkeep
from rhfsp_core.dashboard.common.display import plain
from rhfsp_core.dashboard.common.fields import typed_number
from rhfsp_core.dashboard.results.hand import Hand
from rhfsp_core.editing.moves import machines_for
from rhfsp_core.model.clock import HOUR, MINUTE, Clock, to_seconds
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.limits import HORIZON_HOURS
from rhfsp_core.report.job_facts import what_is_made
from rhfsp_core.report.reasons import OperationInWords, step_name, why_late
from rhfsp_core.report.sentences import duration
from rhfsp_core.workbook.values.units import HOURS

_MOST_LINKS = 30


def trace_job(hand: Hand, job: int | None) -> None:
    st.session_state[f"job_{hand.run_id}"] = job
    hand.select(None)


def ask_why_late(hand: Hand) -> None:
    """Call it before the tabs, which it turns to the Gantt chart."""
    problem, late = hand.review.problem, hand.review.late_jobs[:_MOST_LINKS]
    labels = {plain(f"{each.job.order}, by {duration(each.lateness)}"): each.job.name for each in late}
    if labels and (chosen := st.menu_button("Why late?", list(labels), type="tertiary")):
        trace_job(hand, [job.name for job in problem.jobs].index(labels[chosen]))
        st.session_state["plan_tab"] = "Gantt chart"


def show_operation(hand: Hand, operation: int) -> None:
    review, problem = hand.review, hand.review.problem
    (job, _, job_index, _), words = problem.operations[operation], OperationInWords(hand.network, operation)
    start, end = hand.network.span_of(operation)
    _heading(hand, operation, step_name(problem, operation), end - start, review.after.status[operation])
    if job.item:
        st.caption(plain(what_is_made(job)))
    if machines := machines_for(problem, operation):
        _place_form(hand, operation, machines, int(review.plan.machine[operation]), start)
        if (size := len(hand.network.members(hand.network.run_of[operation]))) > 1:
            st.checkbox(f"Move and pin its whole batch of {size}", True, key=hand.whole_batch_key(operation))
    else:
        machine = problem.machines[review.plan.machine[operation]].name
        st.caption(plain(f"On {machine}, {problem.clock.label(start)} to {problem.clock.label(end)}."))
    _refusal(hand)
    _section(*words.why())
    if lines := words.slip(hand.slips):
        _section("How long it may slip", lines)
    if late := next((each for each in review.late_jobs if each.job is job), None):
        question = f"Why is {plain(job.order)} {duration(late.lateness)} late?"
        st.button(question, on_click=trace_job, args=(hand, job_index), type="tertiary", icon=":material/link:")


def show_upkeep(hand: Hand, placed: PlacedUpkeep) -> None:
    task, label = placed.task, hand.review.problem.clock.label
    _heading(hand, placed.number, task.name, task.duration, "pinned" if placed.is_pinned(hand.review.plan) else None)
    if machines := machines_for(hand.review.problem, placed.number):
        _place_form(hand, placed.number, machines, placed.machine, placed.start)
    else:
        st.caption(plain(f"On {task.machine}, {label(placed.start)} to {label(placed.end)}."))
    _refusal(hand)
    words = OperationInWords(hand.network, placed.number)
    _section(*words.why())
    _section("Where this upkeep may lie", words.leeway())


def show_chain(hand: Hand, chain: Chain) -> None:
    problem, network = hand.review.problem, hand.network
    headline, (bottleneck, *details) = why_late(problem, chain)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f"**{plain(headline)}**", width="stretch")
        st.button(":material/close:", "close_chain", "Close", trace_job, (hand, None), type="tertiary")
    st.markdown(plain(bottleneck))
    st.caption(plain(" ".join(details)))
    machines = (problem.machines[network.machine[network.run_of[each]]] for each in chain.operations)
    links = [f"{step_name(problem, each)} on {on.name}" for each, on in zip(chain.operations, machines, strict=True)][
        ::-1
    ]
    more = [f"and {len(links) - _MOST_LINKS:,} more"] * (len(links) > _MOST_LINKS)
    _section("The chain, from its end", links[:_MOST_LINKS] + more)


def _section(heading: str, lines: list[str]) -> None:
    st.markdown("  \n".join([f"**{plain(heading)}**", *(f":small[{plain(line)}]" for line in lines)]))


def _heading(hand: Hand, operation: int, name: str, seconds: int, status: str | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f"**{plain(name)}** :gray[· {duration(seconds)}]", width="stretch")
        _pin_button(hand, operation, status)
        st.button(":material/close:", "close_operation", "Close", hand.select, (None,), type="tertiary")


def _refusal(hand: Hand) -> None:
    if hand.refusal:
        st.markdown(f":red[:material/block: **Not moved.** {plain(hand.refusal)}]")


def _pin_button(hand: Hand, operation: int, status: str | None) -> None:
    if status == "pinned":
        st.button("Unpin", on_click=hand.unpin, args=(operation,), type="tertiary", icon=":material/keep_off:")
    elif status != "running":
        st.button("Pin", on_click=hand.pin, args=(operation,), type="tertiary", icon=":material/keep:")


def _place_form(hand: Hand, operation: int, machines: list[int], machine: int, start: int) -> None:
    """`machine` and `start` are the present ones."""
    problem = hand.review.problem
    # The fields are new ones whenever the operation has another place.
    machine_key, start_key = (f"{name}_{operation}_{machine}_{start}_{hand.gestures}" for name in ("machine", "start"))

    def submitted() -> None:
        try:
            wanted = _typed_start(problem.clock, st.session_state[start_key], start)
        except UnreadableError as error:
            hand.refuse(f"{error.what} {error.remedy}")
            return
        hand.move(operation, st.session_state[machine_key], wanted, MINUTE - 1)

    with (
        st.form("place", border=False),
        st.container(horizontal=True, gap="xsmall", vertical_alignment="center", wrap=False),
    ):
        st.selectbox(
            "Machine",
            machines,
            machines.index(machine),
            lambda index: problem.machines[index].name,
            machine_key,
            label_visibility="collapsed",
        )
        _start_field(problem.clock, start, start_key)
        st.form_submit_button("Move", on_click=submitted)


def _start_field(clock: Clock, start: int, key: str) -> None:
    """It takes times before the plan's start too. A field that refused them would do so without a word."""
    looks: dict[str, Any] = {"key": key, "label_visibility": "collapsed"}
    if clock.start:
        furthest = HORIZON_HOURS * HOUR
        shown, first, last = (clock.wall(moment).replace(second=0) for moment in (start, -furthest, furthest))
        st.datetime_input("Start", shown, first, last, format="YYYY-MM-DD", width=172, required=True, **looks)
    else:
        st.markdown(":small[at hour]", width="content")
        st.text_input("Start", f"{start / HOUR:.2f}", width=70, **looks)


def _typed_start(clock: Clock, typed: datetime | str, start: int) -> int:
    """A field that was left alone means the present start, with its seconds and its pass through a doubled hour."""
    if isinstance(typed, str):
        hours = typed_number(typed, "at hour", -HORIZON_HOURS, HORIZON_HOURS, HOURS)
        return start if hours is None or typed == f"{start / HOUR:.2f}" else to_seconds(hours)
    return start if typed == clock.wall(start).replace(second=0) else clock.seconds(typed.replace(tzinfo=clock.zone))
