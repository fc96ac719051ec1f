"""The plant as Replan takes it to be. A click on a bar picks that step for the next entry."""

from collections.abc import Sequence

import streamlit as st

from rhfsp_core.analysis.floor import MUST_MOVE, floor_runs
from rhfsp_core.dashboard.common.display import chart
from rhfsp_core.dashboard.common.faults import list_faults
from rhfsp_core.dashboard.replan.draft import ReplanDraft
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import Fault
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.report.charts.floor import floor_chart
from rhfsp_core.report.wording import counted

_MOST_MACHINES = 32
_HOURS_AHEAD = {"12 hours": 12, "Day": 24, "3 days": 72}


def clicked_step(draft: ReplanDraft) -> StepStatus | None:
    return st.session_state.get(draft.form_key("clicked"))


def show_given_up(noun: str, reasons: Sequence[str], consequence: str) -> None:
    if reasons:
        st.warning(f"**{counted(len(reasons), noun)} cannot hold.** {consequence}", icon=":material/warning:")
        with st.container(height=142 if len(reasons) > 4 else "content", border=False):
            list_faults([Fault("", reason) for reason in reasons])


def show_floor(draft: ReplanDraft, problem: Problem) -> None:
    def clicked() -> None:
        points = st.session_state[draft.form_key("floor")]["selection"]["points"]
        rows = [problem.status[int(point["customdata"][0])] for point in points if point.get("customdata")]
        st.session_state[draft.form_key("clicked")] = next(iter(rows), None)

    runs, machines = floor_runs(problem), [index for indices in problem.stages.values() for index in indices]
    running, moving = sum(row.status == "running" for row in problem.status), [r for r in runs if r.state == MUST_MOVE]
    done = sum(len(job.steps) for job in problem.jobs) - len(problem.operations)
    counts = f"{done:,} done, {running:,} running, {len(problem.operations) - running:,} to do"
    hit = f", of which :orange[**{sum(len(run.rows) for run in moving):,} must move**]" * bool(moving)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**Steps now:** {counts}{hit}", width="stretch")
        if len(machines) > _MOST_MACHINES:
            stages = list(problem.stages)
            usual = stages.index(problem.machines[moving[0].machine].stage) if moving else 0
            stage = st.selectbox("Stage", stages, usual, label_visibility="collapsed", width=180)
            machines = problem.stages[stage]
        reach = st.segmented_control(
            "Show", _HOURS_AHEAD, default="12 hours", required=True, key="floor_reach", label_visibility="collapsed"
        )
    ahead = _HOURS_AHEAD[reach] * HOUR
    figure = floor_chart(problem, runs, machines, (-ahead // 3, ahead))
    chart(figure, draft.form_key("floor"), on_select=clicked, selection_mode="points")
    st.caption("Click a bar to say what differs with that step, its machine or its order.")
