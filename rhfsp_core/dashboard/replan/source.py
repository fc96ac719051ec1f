"""Which plan the floor works to, and what time it is."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import streamlit as st

from rhfsp_core.dashboard.background import Run
from rhfsp_core.dashboard.common import session
from rhfsp_core.dashboard.common.display import browser_zone, local_time, plain
from rhfsp_core.dashboard.common.faults import show_faults
from rhfsp_core.dashboard.replan.draft import ReplanDraft, draft_id
from rhfsp_core.dashboard.replan.shelf import DraftShelf
from rhfsp_core.dashboard.uploads.upload import clear_uploader, uploader
from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, HOUR, MINUTE, Clock, occurrences
from rhfsp_core.model.errors import InputError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.replanning.imports.exported import published_in
from rhfsp_core.replanning.published import Published
from rhfsp_core.storage.runs import SavedRun, StoreError

_EXPORT = "an export"
_MOST_RUNS_OFFERED = 50
_NOW_LASTS = 8 * HOUR
"""After that, the planner has come back on another shift, and the time that was entered is no longer now."""
_SINCE = re.compile(r", from \w{3} \d+ \w{3}$")


@st.cache_resource(show_spinner=False)
def _shelf() -> DraftShelf:
    return DraftShelf(session.registry())


def save(draft: ReplanDraft) -> None:
    """A store that cannot be written costs nothing until the server stops, and is said once."""
    try:
        _shelf().save(draft)
    except StoreError as error:
        st.session_state["replan_failure"] = f"Your entries will not outlast a restart. {error}"


def next_name(draft: ReplanDraft, clock: Clock) -> str:
    return f"{_SINCE.sub('', draft.name)[:100]}, from {clock.day_label(0)}"


def _show(wanted: str) -> None:
    """The URL holds the draft's id, and the tab's run at that time. With another run, the planner came from that."""
    session.remember("replan", f"{wanted}.{session.recall('run') or ''}")


def ask_for_export() -> None:
    _show(_EXPORT)


def is_replan(run: Run) -> bool:
    """Whether the run was started from entries that are still there."""
    with suppress(StoreError):
        return _shelf().behind(run) is not None
    return False


def _on_show(saved: Sequence[SavedRun]) -> ReplanDraft | None:
    """The run whose Replan button was pressed, or that the planner came from; else the last on show, or the newest."""
    wanted, _, last_run = (session.recall("replan") or "").partition(".")
    asked, run = session.run_to_replan(), session.run()
    if run and run.result and not run.scenario and (asked or run.id != last_run):
        wanted = draft_id(run.id)
    elif asked:
        st.session_state["replan_failure"] = "That search is still running. Stop it, or wait for its plans."
    if wanted == _EXPORT:
        return None
    draft = _shelf().find(wanted) if wanted else None
    if wanted and not draft and not _is_searching(wanted):
        st.session_state["replan_failure"] = "The run that was on show has been deleted, and its entries with it."
    for other in [*(draft_id(each.id) for each in saved[:2]), _shelf().newest_export() or ""]:
        draft = draft or (_shelf().find(other) if other else None)
    if draft:
        # A search that is still running has not been come from yet.
        session.remember("replan", f"{draft.id}.{run.id if run and run.result else last_run}")
    return draft


def _is_searching(wanted: str) -> bool:
    is_searching = session.registry().is_running(wanted.removeprefix(draft_id("")))
    if is_searching:
        st.session_state["replan_failure"] = "That search is still running. Stop it, or wait for its plans."
    return is_searching


def choose_source() -> ReplanDraft | None:
    """Draws the title with the choice of the published plan, and returns its draft."""
    saved, draft, earlier = _saved_runs(), None, None
    try:
        draft = _on_show(saved)
        run = session.registry().find_run(draft.parent) if draft and draft.parent and not draft.export else None
        earlier = _shelf().behind(run) if run else None
    except StoreError as error:
        st.session_state["replan_failure"] = str(error)
    names = {
        draft_id(each.id): f"{each.name} ({local_time(each.created):%a %d %b, %H:%M})"
        for each in saved[:_MOST_RUNS_OFFERED]
    }
    if draft and draft.id not in names:
        names = {draft.id: draft.name + " (exported)" * bool(draft.export)} | names
    names = {_EXPORT: "An exported plan…"} | names
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Replan", width="content")
        if len(names) > 1:
            st.session_state["replan_source"] = draft.id if draft else _EXPORT
            st.selectbox(
                "The published plan",
                names,
                format_func=names.__getitem__,
                key="replan_source",
                on_change=lambda: _show(st.session_state["replan_source"]),
                label_visibility="collapsed",
                width=520,
            )
        if draft:
            hint = None if draft.export else "To replan another of a run's plans, pick it on Results first."
            st.caption(plain(draft.about), help=hint)
        if earlier:
            st.button("Back to my last entries", on_click=_show, args=(earlier.id,), icon=":material/undo:")
    if failure := st.session_state.pop("replan_failure", None):
        st.error(plain(failure), icon=":material/error:")
    if draft is None:
        _take_export(saved)
    return draft


def _saved_runs() -> list[SavedRun]:
    try:
        return [each for each in session.registry().store.runs() if not each.scenario]
    except StoreError:
        return []


def _take_export(saved: Sequence[SavedRun]) -> None:
    st.markdown(
        "Replan takes the plan that the floor works to, asks what has happened since, and changes as little as it can."
    )
    with st.container(border=True):
        label = "The workbook from Export to Excel, with any actual starts and ends filled in on its Dispatch sheet"
        upload = uploader(label, "replan_export", published_in)
    if upload and upload.reading and (not upload.notes or st.button("Use it anyway", type="primary")):
        try:
            draft = ReplanDraft.of_export(tuple(upload.sources), Report(upload.answers))
        except InputError as error:
            show_faults(error.faults, "Nothing was loaded.")
            return
        if source := _run_behind(draft.published, saved):
            draft.name, draft.parent = source.name, source.id
        save(_shelf().keep(draft))
        _show(draft.id)
        clear_uploader("replan_export")
        st.rerun()
    if upload:
        upload.show("Nothing was loaded.")


def _run_behind(published: Published, saved: Sequence[SavedRun]) -> SavedRun | None:
    """The saved run that an export was made from, so that Runs can show where the next one came from."""
    for each in saved:
        if any(point.makespan == published.plan.makespan for point in each.points):
            with suppress(StoreError):
                if (run := session.registry().find_run(each.id)) and run.problem == published.problem:
                    return each
    return None


def ask_start(draft: ReplanDraft) -> None:
    """For a shop without a start date."""
    with st.container(border=True, width=640):
        st.markdown("**This plan has no dates.** Say when it began, so that Replan can tell where it stands now.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            yesterday = datetime.now(browser_zone()).date() - timedelta(days=1)
            day = st.date_input("Day 1 of the plan", yesterday, "2000-01-01", format="YYYY-MM-DD", width=180)
            if st.button("Use this date", type="primary"):
                draft.date(day)
                save(draft)
                st.rerun()
        st.caption("Its times stay as they are: day 1, 07:30 becomes 07:30 on that date.")


def ask_now(draft: ReplanDraft) -> int | None:
    """Seconds since the published plan's start."""
    clock, makespan, key = draft.published.problem.clock, draft.published.plan.makespan, draft.key("now")
    instant = datetime.now(UTC if clock.timezone else browser_zone()).replace(second=0, microsecond=0)
    real = clock.seconds(instant if clock.timezone else instant.replace(tzinfo=UTC))
    is_current = 0 <= real <= makespan + 14 * DAY
    if key not in st.session_state:
        is_outdated = is_current and real - (draft.now or 0) > _NOW_LASTS
        usual = real if is_current else min(DAY, makespan // 2 // HOUR * HOUR)
        st.session_state[key] = clock.wall(usual if draft.now is None or is_outdated else draft.now)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**1. The time now**", width="content")
        wall = st.datetime_input(
            "The time now",
            None,
            min_value=clock.wall(0).date(),
            max_value=clock.wall(limits.HORIZON_DAYS * DAY),
            key=key,
            format="YYYY-MM-DD",
            required=True,
            label_visibility="collapsed",
            width=190,
        )
        if wall is None:
            return None
        if is_current and abs(wall - clock.wall(real)) > timedelta(seconds=5 * MINUTE):
            st.button("Now", on_click=st.session_state.update, args=({key: clock.wall(real)},), type="tertiary")
        elif not is_current:
            span = f"{clock.day_label(0)} {clock.wall(0).year} to {clock.day_label(makespan)}"
            st.caption("Not today's plan", help=f"It runs from {span}, so a time within it is filled in.")
    if len(occurrences(wall, clock.zone)) == 2:
        wall = wall.replace(fold=st.checkbox("The clocks have already gone back"), tzinfo=clock.zone)
    try:
        return draft.published.moment(wall, "", Report())
    except InputError as error:
        show_faults(error.faults, "")
        return None
