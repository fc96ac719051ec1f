"""Which plan the floor works to, and what time it is."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import PurePath

import streamlit as st

from rhfsp_core.dashboard.background import Run
from rhfsp_core.dashboard.common import session
from rhfsp_core.dashboard.common.display import browser_zone, local_time, plain
from rhfsp_core.dashboard.common.faults import show_faults
from rhfsp_core.dashboard.replan.draft import ReplanDraft, drafts
from rhfsp_core.dashboard.uploads.upload import clear_uploader, uploader
from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, HOUR, MINUTE, occurrences
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.result import Result
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.progress.actuals import filled_rows
from rhfsp_core.replanning.imports.exported import export_sheet, published_in
from rhfsp_core.replanning.imports.files import Actuals
from rhfsp_core.replanning.published import Published
from rhfsp_core.storage.runs import SavedRun, StoreError

_EXPORT, _OTHER_EXPORT = "export", "another export"
_MOST_RUNS_OFFERED = 50


def choose_source() -> ReplanDraft | None:
    """The run that the planner came from, or else the newest. Another run or an export can be picked."""
    own, run, saved = drafts(), session.run(), _saved_runs()
    if run and run.result and own.last_seen != (seen := (run.id, id(_chosen(run, run.result)))):
        own.last_seen = seen
        _show_run(run)
    if not own.kept and saved and not own.wants_export:
        _open(saved[0].id)
    draft = own.kept[-1] if own.kept and not own.wants_export else None
    names = {
        each.id: f"{each.name} ({local_time(each.created):%a %d %b, %H:%M})" for each in saved[:_MOST_RUNS_OFFERED]
    }
    current = _EXPORT if draft and draft.is_from_export else draft.parent if draft else _OTHER_EXPORT
    if draft and current and current not in names:
        names = {current: draft.name + " (exported)" * draft.is_from_export} | names
    names = {_OTHER_EXPORT: "An exported plan…"} | names
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Replan", width="content")
        if len(names) > 1:
            st.session_state["replan_source"] = current
            st.selectbox(
                "The published plan",
                names,
                format_func=names.__getitem__,
                key="replan_source",
                on_change=_picked,
                label_visibility="collapsed",
                width=520,
            )
        if draft:
            hint = None if draft.is_from_export else "To replan another of a run's plans, pick it on Results first."
            st.caption(plain(draft.about), help=hint)
            if earlier := next((each for each in own.kept if each.child == draft.parent is not None), None):
                st.button("Back to my last entries", on_click=own.show, args=(earlier,), icon=":material/undo:")
    if failure := st.session_state.pop("replan_failure", None):
        st.error(plain(failure), icon=":material/error:")
    if draft is None:
        _take_export(saved)
    return draft


def _saved_runs() -> list[SavedRun]:
    try:
        return session.registry().store.runs()
    except StoreError:
        return []


def _picked() -> None:
    if (choice := st.session_state["replan_source"]) == _OTHER_EXPORT:
        drafts().wants_export = True
    elif choice != _EXPORT:
        _open(choice)


def _open(run_id: str) -> None:
    try:
        if run := session.registry().find_run(run_id):
            _show_run(run)
    except StoreError as error:
        st.session_state["replan_failure"] = str(error)


def _chosen(run: Run, result: Result) -> Plan:
    if run.chosen and run.chosen <= len(result.all_plans):
        return result.all_plans[run.chosen - 1]
    return result.steadiest if result.problem.has_published_plan else result.balanced


def _show_run(run: Run) -> None:
    if not (result := run.result):
        st.session_state["replan_failure"] = "That search is still running. Stop it, or wait for its plans."
        return
    plan = _chosen(run, result)
    names = ", ".join(result.names_of(plan))
    about = f"Plan {result.number_of(plan)} of {len(result.all_plans)}" + f" ({names})" * bool(names)
    begun = (each for each in drafts().kept if each.published.plan is plan)
    drafts().show(next(begun, None) or ReplanDraft(run.name, about, Published.of(result, plan), run.id))


def _take_export(saved: Sequence[SavedRun]) -> None:
    def read(grids: Sequence[Grid], report: Report) -> ReplanDraft:
        published, dispatch = published_in(grids, report), export_sheet(grids, "Dispatch")
        name, parent = PurePath(grids[0].file).stem, None
        if source := _run_behind(published, saved):
            name, parent = source.name, source.id
        if dispatch and any(filled_rows(dispatch)):
            return ReplanDraft(name, "", published, parent, True, [Actuals(dispatch)])
        return ReplanDraft(name, "No actual times are filled in", published, parent, True)

    st.markdown(
        "Replan takes the plan that the floor works to, asks what has happened since, and changes as little as it can."
    )
    with st.container(border=True):
        label = "The workbook from Export to Excel, with any actual starts and ends filled in on its Dispatch sheet"
        upload = uploader(label, "replan_export", read)
    if upload and upload.reading and (not upload.notes or st.button("Use it anyway", type="primary")):
        drafts().show(upload.reading)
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
                draft.published = draft.published.dated(day, Report())
                st.rerun()
        st.caption("Its times stay as they are: day 1, 07:30 becomes 07:30 on that date.")


def ask_now(draft: ReplanDraft) -> int | None:
    """Seconds since the published plan's start."""
    clock, makespan, key = draft.published.problem.clock, draft.published.plan.makespan, draft.key("now")
    instant = datetime.now(UTC if clock.timezone else browser_zone()).replace(second=0, microsecond=0)
    real = clock.seconds(instant if clock.timezone else instant.replace(tzinfo=UTC))
    is_current = 0 <= real <= makespan + 14 * DAY
    if key not in st.session_state:
        usual = real if is_current else min(DAY, makespan // 2 // HOUR * HOUR)
        st.session_state[key] = clock.wall(draft.situation.now if draft.situation else usual)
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
