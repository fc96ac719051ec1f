"""Saying what differs from the plan: the choice of a kind of entry, its form, and the list of what was said."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from rhfsp_core.dashboard.common.display import plain
from rhfsp_core.dashboard.common.faults import list_faults
from rhfsp_core.dashboard.replan import supply_forms, work_forms
from rhfsp_core.dashboard.replan.draft import ReplanDraft
from rhfsp_core.dashboard.replan.form import Form
from rhfsp_core.dashboard.replan.source import save
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.pools import pool_names
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.replanning.changes.events import Event
from rhfsp_core.replanning.situation import Situation

FRESH_LIST, NEW_PRICES, PROMISE = "Fresh list", "New prices", "Promise a date"


class _Kind(NamedTuple):
    icon: str
    fields: Callable[[Form], Event | None] | None = None
    applies: Callable[[Problem], object] = lambda _: True
    """Kinds for rules that the plant does not use stay away."""


_KINDS = {
    "Machine down": _Kind("build", work_forms.machine_down),
    "Runs long": _Kind("more_time", work_forms.runs_long),
    "Finished early": _Kind("done_all", work_forms.finished_early),
    "Do again": _Kind("replay", work_forms.do_again),
    "New order": _Kind("add", work_forms.new_order),
    "Urgent order": _Kind("priority_high", work_forms.urgent_order),
    "Cancelled order": _Kind("block", work_forms.cancelled_order),
    "Absence": _Kind("person_off", supply_forms.away, pool_names),
    "More or fewer": _Kind("group_add", supply_forms.more_or_fewer, pool_names),
    "Delivery": _Kind(
        "local_shipping", supply_forms.delivery, lambda problem: any(row.at for row in problem.materials)
    ),
    "Stock": _Kind("inventory_2", supply_forms.stock, supply_forms.materials_in),
    "Upkeep": _Kind("handyman", supply_forms.upkeep, lambda problem: problem.upkeep),
    FRESH_LIST: _Kind("upload_file"),
    NEW_PRICES: _Kind("bolt"),
    PROMISE: _Kind("event_available"),
}


def ask_what_differs(draft: ReplanDraft, situation: Situation, clicked: StepStatus | None) -> str | None:
    """Returns the kind of entry that is open."""
    about = f" with {plain(clicked.job)} step {clicked.step} on {plain(clicked.machine)}" if clicked else ""
    st.markdown(f"**2. What differs{about}?**" + " :gray[All else is taken to have gone to plan.]" * (not clicked))
    kind = st.pills(
        "What differs",
        [name for name, kind in _KINDS.items() if kind.applies(situation.facts.problem)],
        format_func=lambda name: f":material/{_KINDS[name].icon}: {name}",
        key=draft.form_key("kind"),
        label_visibility="collapsed",
        wrap=True,
    )
    if kind and (fields := _KINDS[kind].fields):
        with st.container(border=True):
            form = Form(draft, situation, clicked)
            event = fields(form)
            event = None if form.numbers.faults else event
            with st.container(horizontal=True, vertical_alignment="center"):
                is_pressed = st.button("Add", type="primary", key=draft.form_key("add"))
                cancel_button(draft)
                st.caption(plain(event.text(situation.problem.clock)) if event else "")
            if form.numbers.faults:
                list_faults(form.numbers.faults)
            elif is_pressed and not event:
                st.warning("Fill in the empty fields first.")
            elif is_pressed and event:
                add(draft, situation, event)
    return kind


def add(draft: ReplanDraft, situation: Situation, event: Event) -> None:
    try:
        draft.add(situation, event)
    except InputError as error:
        st.error(plain(error), icon=":material/error:")
    else:
        save(draft)
        st.rerun()


def cancel_button(draft: ReplanDraft) -> None:
    if st.button("Cancel", type="tertiary"):
        draft.revision += 1
        st.rerun()


def _take_back(draft: ReplanDraft, situation: Situation, event: Event) -> None:
    draft.take_back(situation, event)
    save(draft)


def list_entries(draft: ReplanDraft, situation: Situation) -> None:
    place = st.container(gap=None) if situation.entries else st
    for index, (event, refusal) in enumerate(situation.entries):
        text = plain(event.text(situation.problem.clock))
        with place.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(
                f":red[:material/error: {text}]" if refusal else f":green[:material/check:] {text}", width="stretch"
            )
            key = draft.form_key(f"back:{index}")
            st.button("Take back", key=key, on_click=_take_back, args=(draft, situation, event), type="tertiary")
        if refusal:
            with place.container():
                list_faults(refusal.faults)
