"""Saying what differs from the plan: a small form for each kind of event, and the list of what was said."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import streamlit as st

from rhfsp_core.dashboard.common.display import plain
from rhfsp_core.dashboard.common.faults import list_faults
from rhfsp_core.dashboard.replan.draft import ReplanDraft
from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, HOUR, MINUTE, to_seconds
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import Job, StepStatus
from rhfsp_core.replanning.changes import events
from rhfsp_core.replanning.changes.floor import BEGUN
from rhfsp_core.replanning.situation import Situation

FRESH_LIST, NEW_PRICES = "Fresh list", "New prices"


class _Form:
    """Each public method draws one kind's fields, and returns its event once they say enough."""

    def __init__(self, draft: ReplanDraft, situation: Situation, clicked: StepStatus | None) -> None:
        self._problem, self._clock, self._clicked = situation.problem, situation.problem.clock, clicked
        self._key = lambda name: draft.form_key(f"{name}:{clicked and (clicked.job, clicked.step)}")
        self._jobs = {job.name: job for job in self._problem.jobs}

    def machine_down(self) -> events.Event | None:
        names = list(self._problem.machine_index)
        with st.container(horizontal=True):
            machine = self._pick("Machine", names, self._clicked.machine if self._clicked else None)
            since = self._moment("Down from", 0)
            hours = self._hours("For hours", 4.0)
        if not machine or not since:
            return None
        start = self._clock.seconds(since)
        end = start + to_seconds(hours)
        cut_off = [
            row
            for row in self._problem.status
            if row.machine == machine and row.status in BEGUN and (row.start or 0) < start < (row.end or 0)
        ] or [row for row in self._problem.status if row.machine == machine and row.status == "running" and start == 0]
        resumes = False
        if cut_off:
            question = plain(f"{cut_off[0].job} step {cut_off[0].step} is on it then, and")
            choices = ["starts again, on any machine", "goes on after the repair"]
            resumes = st.radio(question, choices, horizontal=True, key=self._key("resumes")) == choices[1]
        return events.MachineDown(machine, since, self._clock.local(end), resumes)

    def runs_long(self) -> events.Event | None:
        with st.container(horizontal=True):
            row = self._step([row for row in self._begun() if row.machine])
            hours = self._hours("Hours longer", 2.0)
        return (
            events.StepEnds(row.job, row.step, self._clock.local((row.end or 0) + to_seconds(hours))) if row else None
        )

    def finished_early(self) -> events.Event | None:
        firsts = (self._problem.operations[own[0]] for own in self._problem.open_jobs.values())
        rows = (
            self._problem.status_of(job, step) or StepStatus(job.name, step.number, "planned")
            for job, step, *_ in firsts
        )
        with st.container(horizontal=True):
            row = self._step(sorted(rows, key=lambda row: (row.status != "running", row.end or 0)))
            end = self._moment("Finished at", 0)
        return events.StepEnds(row.job, row.step, end) if row and end else None

    def do_again(self) -> events.Event | None:
        rows, upcoming = self._begun(), {(job.name, step.number) for job, step, *_ in self._problem.operations}
        listed = upcoming | {(row.job, row.step) for row in rows}
        steps = ((job.name, step.number) for job in self._problem.jobs for step in job.steps)
        row = self._step([*rows, *(StepStatus(*step, "done") for step in steps if step not in listed)])
        return events.DoAgain(row.job, row.step) if row else None

    def new_order(self) -> events.Event | None:
        models = {job.route or job.name: job for job in self._problem.jobs}
        has_routes, quantity = bool(self._problem.routes), None
        for route in self._problem.routes:
            models.setdefault(route.name, Job(route.name, route.steps, route=route.name))
        with st.container(horizontal=True):
            name = st.text_input("Name", key=self._key("name"), max_chars=limits.NAME_CHARACTERS).strip()
            like = models.get(self._pick("Route" if has_routes else "With the steps of", list(models), None) or "")
            if has_routes:
                usual = max(1.0, float(like.quantity or 1)) if like else None
                key, most = self._key(f"quantity:{like and like.name}"), float(limits.QUANTITY)
                quantity = st.number_input("Quantity", 0.001, most, usual, 1.0, "%g", key=key, width=130)
        families = sorted({job.family for job in self._problem.jobs if job.family})
        with st.container(horizontal=True, vertical_alignment="bottom"):
            due = self._moment("Due", None)
            family = self._pick("Family", families, like.family if like else None) if families else None
            is_urgent = st.checkbox("Urgent", key=self._key("urgent"))
        if not like or not name or (has_routes and not quantity):
            return None
        return events.NewOrder(name, replace(like, family=family), quantity, due, is_urgent)

    def urgent_order(self) -> events.Event | None:
        with st.container(horizontal=True):
            job = self._order()
            due = self._moment("Wanted by", job.due if job else None, job.name if job else "")
        return events.Urgent(job.name, due) if job and due else None

    def cancelled_order(self) -> events.Event | None:
        return events.Cancelled(job.name) if (job := self._order()) else None

    def _begun(self) -> list[StepStatus]:
        """Running steps first, then the latest to have ended."""
        rows = (row for row in self._problem.status if row.status in BEGUN)
        return sorted(rows, key=lambda row: (row.status != "running", abs(row.end or 0)))

    def _pick(self, label: str, options: Sequence[str], usual: str | None) -> str | None:
        index = options.index(usual) if usual in options else None
        return st.selectbox(label, options, index, key=self._key(f"{label}:{usual}"), placeholder="Choose or type")

    def _order(self) -> Job | None:
        names = [self._problem.jobs[index].name for index in self._problem.open_jobs]
        return self._jobs.get(self._pick("Order", names, self._clicked.job if self._clicked else None) or "")

    def _step(self, rows: Sequence[StepStatus]) -> StepStatus | None:
        def text(row: StepStatus) -> str:
            verb = {"running": "runs until", "done": "ended"}.get(row.status)
            when = f", {verb} {self._clock.label(row.end)}" if verb and row.end is not None else ""
            return f"{row.job} step {row.step}" + f" on {row.machine}" * bool(row.machine) + when

        named = {text(row): row for row in rows}
        clicked = self._clicked and (self._clicked.job, self._clicked.step)
        usual = next((name for name, row in named.items() if (row.job, row.step) == clicked), None)
        return named.get(self._pick("Step", list(named), usual) or "")

    def _hours(self, label: str, usual: float) -> float:
        most = float(limits.HORIZON_HOURS)
        return st.number_input(label, MINUTE / HOUR, most, usual, 0.5, "%g", key=self._key(label), width=125)

    def _moment(self, label: str, usual: int | None, about: str = "") -> datetime | None:
        reach, clock = limits.HORIZON_DAYS * DAY, self._clock
        usual = usual if usual is not None and abs(usual) < reach else None
        wall = st.datetime_input(
            label,
            None if usual is None else clock.wall(usual),
            clock.wall(-reach),
            clock.wall(reach),
            key=self._key(label + about),
            format="YYYY-MM-DD",
            width=175,
        )
        if usual is not None and wall == clock.wall(usual).replace(second=0):
            return clock.local(usual)
        return wall and wall.replace(tzinfo=clock.zone)


class _Kind(NamedTuple):
    icon: str
    fields: Callable[[_Form], events.Event | None] | None = None


_KINDS = {
    "Machine down": _Kind("build", _Form.machine_down),
    "Runs long": _Kind("more_time", _Form.runs_long),
    "Finished early": _Kind("done_all", _Form.finished_early),
    "Do again": _Kind("replay", _Form.do_again),
    "New order": _Kind("add", _Form.new_order),
    "Urgent order": _Kind("priority_high", _Form.urgent_order),
    "Cancelled order": _Kind("block", _Form.cancelled_order),
    FRESH_LIST: _Kind("upload_file"),
    NEW_PRICES: _Kind("bolt"),
}


def ask_what_differs(draft: ReplanDraft, situation: Situation, clicked: StepStatus | None) -> str | None:
    """Returns the kind of entry that is open."""
    about = f" with {plain(clicked.job)} step {clicked.step} on {plain(clicked.machine)}" if clicked else ""
    st.markdown(f"**2. What differs{about}?**" + " :gray[All else is taken to have gone to plan.]" * (not clicked))
    kind = st.pills(
        "What differs",
        _KINDS,
        format_func=lambda name: f":material/{_KINDS[name].icon}: {name}",
        key=draft.form_key("kind"),
        label_visibility="collapsed",
        wrap=True,
    )
    if kind and (fields := _KINDS[kind].fields):
        with st.container(border=True):
            event = fields(_Form(draft, situation, clicked))
            with st.container(horizontal=True, vertical_alignment="center"):
                is_pressed = st.button("Add", type="primary", key=draft.form_key("add"))
                cancel_button(draft)
                st.caption(plain(event.text(situation.problem.clock)) if event else "")
            if is_pressed and not event:
                st.warning("Fill in the empty fields first.")
            elif is_pressed and event:
                add(draft, situation, event)
    return kind


def add(draft: ReplanDraft, situation: Situation, event: events.Event) -> None:
    try:
        draft.add(situation, event)
    except InputError as error:
        st.error(plain(error), icon=":material/error:")
    else:
        st.rerun()


def cancel_button(draft: ReplanDraft) -> None:
    if st.button("Cancel", type="tertiary"):
        draft.revision += 1
        st.rerun()


def list_entries(draft: ReplanDraft, situation: Situation) -> None:
    place = st.container(gap=None) if situation.entries else st
    for index, (event, refusal) in enumerate(situation.entries):
        text = plain(event.text(situation.problem.clock))
        with place.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(
                f":red[:material/error: {text}]" if refusal else f":green[:material/check:] {text}", width="stretch"
            )
            key = draft.form_key(f"back:{index}")
            st.button("Take back", key=key, on_click=draft.take_back, args=(situation, index), type="tertiary")
        if refusal:
            with place.container():
                list_faults(refusal.faults)
