"""Promise a date: an enquiry on one side, and on the other its dates, what it would move, and a way to take it in."""

from functools import partial

import streamlit as st

from rhfsp_core.dashboard.common import frame, session
from rhfsp_core.dashboard.common.display import plain
from rhfsp_core.dashboard.common.faults import list_faults, show_faults
from rhfsp_core.dashboard.replan import work_forms
from rhfsp_core.dashboard.replan.draft import ReplanDraft
from rhfsp_core.dashboard.replan.entries import cancel_button
from rhfsp_core.dashboard.replan.form import Form
from rhfsp_core.dashboard.replan.source import next_name, save
from rhfsp_core.dashboard.uploads.upload import uploader
from rhfsp_core.model.errors import InputError, NoPlanError
from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.replanning.promising import promise as promising
from rhfsp_core.replanning.promising.enquiries import Enquiries
from rhfsp_core.replanning.promising.words import dates_in_words, effects_in_words
from rhfsp_core.replanning.situation import Situation

_ONE, _FILE = "One order", "A file of enquiries"


def ask_enquiries(draft: ReplanDraft, situation: Situation) -> Enquiries | None:
    """Returns them once their date has been asked for."""
    problem, enquiries, report = situation.problem, None, Report()
    with st.container(border=True):
        form = Form(draft, situation, None)
        way = st.radio("Ask about", [_ONE, _FILE], horizontal=True, key=form.key("way"), label_visibility="collapsed")
        if way == _FILE:
            label = "Their steps, or their routes and quantities"
            if upload := uploader(label, draft.form_key("enquiries"), partial(Enquiries.read, problem)):
                upload.show("No date was sought.")
                enquiries = upload.reading
        elif (
            order := work_forms.new_order(form, _free_name(problem), may_be_urgent=False)
        ) and not form.numbers.faults:
            try:
                enquiries = Enquiries.of(problem, order, report)
            except InputError as error:
                report.notes += error.faults
        list_faults([*form.numbers.faults, *report.notes])
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Find the date", type="primary", disabled=enquiries is None):
                st.session_state["replan_enquiries"] = situation, enquiries
            cancel_button(draft)
    return enquiries if st.session_state.get("replan_enquiries") == (situation, enquiries) else None


def _free_name(problem: Problem) -> str:
    taken = {job.order for job in problem.jobs}
    return next(name for number in range(1, len(taken) + 2) if (name := f"Enquiry {number}") not in taken)


def show_promise(draft: ReplanDraft, situation: Situation, problem: Problem, enquiries: Enquiries) -> None:
    """`problem` is the situation's, with its pins."""
    asked, found = st.session_state.get("replan_promise", (None, None))
    if asked != (problem, enquiries):
        try:
            with st.spinner("Looking for the earliest date"):
                found = promising.promise(problem, enquiries, promising.SECONDS)
        except (InputError, NoPlanError) as error:
            found = error
        st.session_state["replan_promise"] = (problem, enquiries), found
    if isinstance(found, InputError):
        show_faults(found.faults, "No date can be promised.")
        return
    if isinstance(found, NoPlanError):
        st.error(f"**No date can be promised.** {plain(found)}", icon=":material/error:")
        return
    st.success(
        "  \n".join(plain(dates_in_words(each, problem.clock)) for each in found.orders), icon=":material/event:"
    )
    st.markdown("\n".join(f"- {plain(line)}" for line in effects_in_words(found)))
    hint = "It becomes an entry, due on the date to promise, and the plan that keeps that date is saved as a run."
    if st.button(
        f"Take {'them' if found.orders[1:] else 'it'} in", type="primary", icon=":material/add_task:", help=hint
    ):
        _take_in(draft, situation, found)


def _take_in(draft: ReplanDraft, situation: Situation, found: promising.Promise) -> None:
    try:
        draft.add(situation, found.enquiries)
    except InputError as error:
        show_faults(error.faults, "Nothing was taken in.")
        return
    name = f"{next_name(draft, found.result.problem.clock)}, with {found.orders[0].order}"
    draft.child = session.registry().adopt(name, found.result, draft.parent).id
    st.session_state["replan_promised"] = draft.form_key(draft.child)
    save(draft)
    st.rerun()


def offer_promised_plan(draft: ReplanDraft) -> None:
    """Until the next entry, the plan that came with the promise is the one to publish."""
    if not draft.child or st.session_state.get("replan_promised") != draft.form_key(draft.child):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(":green[:material/check:] A plan that keeps this promise has been saved.", width="stretch")
        if st.button("Open that plan", icon=":material/view_timeline:") and (
            run := session.registry().find_run(draft.child)
        ):
            session.set_run(run)
            session.set_data(session.Data(run.name, run.problem))
            st.switch_page(frame.RESULTS)
