"""Replan: the time now, what differs from the published plan, and how firmly to hold it."""

from dataclasses import replace
from functools import partial

import streamlit as st

from rhfsp_core.dashboard.common import frame, session
from rhfsp_core.dashboard.common.display import plain
from rhfsp_core.dashboard.common.download import download_workbook
from rhfsp_core.dashboard.common.faults import list_faults
from rhfsp_core.dashboard.common.fields import Fields
from rhfsp_core.dashboard.common.searching import EFFORTS, start_search
from rhfsp_core.dashboard.replan.entries import PROMISE, ask_what_differs, list_entries
from rhfsp_core.dashboard.replan.files import UPLOADS, offer_files, take_files
from rhfsp_core.dashboard.replan.floor import clicked_step, show_floor, show_given_up
from rhfsp_core.dashboard.replan.promising import ask_enquiries, offer_promised_plan, show_promise
from rhfsp_core.dashboard.replan.source import ask_now, ask_start, choose_source, next_name, save
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.errors import Fault
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.replanning.holding.firmness import AS_BEFORE, USUAL, change_costs
from rhfsp_core.replanning.holding.pins import timed_pins
from rhfsp_core.replanning.holding.terms import Terms
from rhfsp_core.replanning.holding.waits import waits_after_running
from rhfsp_core.report.template import problem_workbook
from rhfsp_core.report.wording import counted, money

frame.begin_page()
if (draft := choose_source()) is None:
    if not session.run():
        st.page_link(frame.DATA, label="No plan yet? Make the first one", icon=":material/arrow_forward:")
    st.stop()
if not draft.published.problem.clock.start:
    ask_start(draft)
    st.stop()

failure = run.failure if (run := session.run()) and run.id == draft.child else None
entries, floor = st.columns([44, 56], gap="medium")
with entries:
    with st.container():
        if (now := ask_now(draft)) is None:
            st.stop()
    situation = draft.at(now)
    # In a container, so that the fields below keep their place, and what is typed in them, as forms come and go.
    with st.container():
        kind = ask_what_differs(draft, situation, clicked_step(draft))
        upload = take_files(draft, situation, kind) if kind and kind in UPLOADS else None
        enquiries = ask_enquiries(draft, situation) if kind == PROMISE else None
        list_entries(draft, situation)
        offer_promised_plan(draft)

    problem = situation.next_problem
    costs = change_costs(problem) if problem.operations else {USUAL: 0.0}
    st.markdown("**3. Hold the published plan**")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        firmness = st.segmented_control(
            "How firmly",
            costs,
            default=AS_BEFORE if AS_BEFORE in costs else USUAL,
            required=True,
            key=draft.key("firmness"),
            persist_state="session",
        )
        fields = Fields(draft.key("pins"))
        hours = fields.hours(
            "Pin the next hours",
            0,
            persist_state="session",
            help="Steps that start within these hours keep their machine and their time, whatever it costs.",
            width=150,
        )
    list_faults(fields.faults)
    st.caption(
        "You arrive on the plan with the fewest changes. The others change a step only to finish sooner, or to save"
        f" {plain(money(costs[firmness], problem.currency))} or more."
    )
    earlier = len(timed_pins(problem))
    keeps_pins = not earlier or st.checkbox(f"Keep {counted(earlier, 'earlier pin')}", True, key=draft.key("pins"))
    deadline = None if problem.deadline is None else f"Keep the deadline, {problem.clock.label(problem.deadline)}"
    keeps_deadline = not deadline or st.checkbox(deadline, True, key=draft.key("deadline"))
    may_clash = bool(failure and (hours or earlier or waits_after_running(problem)))
    with_trials = may_clash and st.checkbox(
        "Release the pins and limits that clash",
        True,
        key=draft.key("trials"),
        help="Untick this to keep them all, and try again with more effort.",
    )
    terms = Terms(to_seconds(hours), keeps_pins, keeps_deadline, with_trials)
    with st.spinner("Checking what can hold"):
        shown, pins, waits, clashes = draft.held(situation, terms)
    problem = replace(shown, change_cost=None if firmness == USUAL else costs[firmness])
    given_up = [counted(len(items), noun) for noun, items in (("pin", pins), ("limit", waits)) if items]
    obstacles = {
        "Add or cancel the open entry first.": kind,
        "Take back the entry that does not fit.": any(refusal for _, refusal in situation.entries),
        "Every step is done. Add the next orders.": not problem.operations,
        "Correct the hours to pin.": fields.faults,
        "Correct what stands in the way.": clashes,
    }
    obstacle = next((text for text, applies in obstacles.items() if applies), None)
    name = next_name(draft, problem.clock)
    with st.container(horizontal=True, vertical_alignment="center"):
        is_pressed = st.button(
            f"Release {' and '.join(given_up)}, and replan" if given_up else "Find the new plan",
            type="primary",
            icon=":material/play_arrow:",
            disabled=bool(obstacle),
        )
        if obstacle:
            st.caption(obstacle)
        else:
            effort = st.selectbox("Effort", EFFORTS, key="replan_effort", label_visibility="collapsed", width=130)
            download_workbook("Download this data", partial(problem_workbook, problem), name, type="tertiary")
    frame.kernel_notice()

with floor:
    if upload:
        offer_files(draft, situation, upload)
    else:
        if enquiries and not clashes:
            show_promise(draft, situation, problem, enquiries)
        if failure:
            st.error(f"**The last search:** {plain(failure)}", icon=":material/error:")
        if clashes:
            st.error("**No plan is possible like this.** Add or take back an entry.", icon=":material/error:")
            list_faults([Fault("", clash) for clash in clashes])
        show_given_up("pin", pins, "These steps still move as little as possible.")
        show_given_up("queue-time limit", waits, "Check whether these lots need rework.")
        if situation.notes:
            with st.expander(f"Assumed or left out ({len(situation.notes)})", True, icon=":material/warning:"):
                list_faults(situation.notes)
        show_floor(draft, replace(shown, downtime=situation.problem.downtime))

if is_pressed and not obstacle:
    session.set_data(session.Data(name, problem, tuple(Fault("Released", reason) for reason in (*pins, *waits))))
    try:
        start_search(name, problem, Parameters(seconds=EFFORTS[effort]), parent=draft.parent)
    finally:
        draft.child = session.recall("run")
        save(draft)
