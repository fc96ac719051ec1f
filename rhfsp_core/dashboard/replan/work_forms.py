"""The forms for machines, steps and orders. Each draws its fields, and returns its event once they say enough."""

from dataclasses import replace

import streamlit as st

from rhfsp_core.dashboard.common.display import plain
from rhfsp_core.dashboard.replan.form import Form
from rhfsp_core.model import limits
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Job, Problem, StepStatus
from rhfsp_core.replanning.advance.overlaps import whole_of
from rhfsp_core.replanning.changes import events
from rhfsp_core.replanning.changes.cancelling import waiting_for
from rhfsp_core.replanning.changes.facts import InterruptedWork, WaitingOrders
from rhfsp_core.replanning.changes.floor import BEGUN
from rhfsp_core.report.sentences import some_of

_INTERRUPTED: dict[str, InterruptedWork] = {
    "starts again, on any machine": "starts again",
    "goes on after the repair": "resumes",
    "its rest moves to any machine": "moves",
}
_WAITING: dict[str, WaitingOrders] = {
    "Cancel them too": "cancelled too",
    "They go ahead: the part comes from elsewhere": "go ahead",
}


def machine_down(form: Form) -> events.Event | None:
    with st.container(horizontal=True):
        machine = form.pick("Machine", list(form.problem.machine_index), form.clicked.machine if form.clicked else None)
        since = form.moment("Down from", 0)
        hours = form.hours("For hours", 4.0)
    if not machine or not since:
        return None
    start, work = form.clock.seconds(since), _INTERRUPTED["goes on after the repair"]
    on_it = (row for row in _begun(form.problem) if row.machine == machine and start < (row.end or 0))
    if cut_off := next((row for row in on_it if (row.start or 0) < start or (row.start is None and start == 0)), None):
        question = plain(f"{cut_off.job} step {cut_off.step} is on it then, and")
        usual = int(form.problem.machines[form.problem.machine_index[machine]].can_pause)
        work = _INTERRUPTED[st.radio(question, list(_INTERRUPTED), usual, key=form.key(f"work:{machine}"))]
    return events.MachineDown(machine, since, form.clock.local(start + to_seconds(hours)), work)


def runs_long(form: Form) -> events.Event | None:
    with st.container(horizontal=True):
        row = form.step([row for row in _begun(form.problem) if row.machine])
        hours = form.hours("Hours longer", 2.0)
    return events.RunsLong(row.job, row.step, hours) if row else None


def finished_early(form: Form) -> events.Event | None:
    problem = form.problem
    firsts = (problem.operations[own[0]] for own in problem.open_jobs.values())
    rows = [problem.status_of(job, step) or StepStatus(job.name, step.number, "planned") for job, step, *_ in firsts]
    rows = list(dict.fromkeys([*(row for row in problem.status if row.status == "running"), *rows]))
    with st.container(horizontal=True):
        row = form.step(sorted(rows, key=lambda row: (row.status != "running", row.end or 0)))
        end = form.moment("Finished at", 0)
    return events.StepEnds(row.job, row.step, end) if row and end else None


def do_again(form: Form) -> events.Event | None:
    problem, rows = form.problem, _begun(form.problem)
    listed = {(job.name, step.number) for job, step, *_ in problem.operations} | {(row.job, row.step) for row in rows}
    steps = ((job.name, step.number) for job in problem.jobs for step in job.steps)
    row = form.step([*rows, *(StepStatus(*step, "done") for step in steps if step not in listed)])
    return events.DoAgain(row.job, row.step) if row else None


def new_order(form: Form, usual_name: str = "", may_be_urgent: bool = True) -> events.NewOrder | None:
    problem, quantity = form.problem, None
    models = {job.route or job.name: job for job in problem.jobs if whole_of(job.name) == job.name}
    for route in problem.routes:
        if whole_of(route.name) == route.name:
            models.setdefault(route.name, Job(route.name, route.steps, route=route.name))
    with st.container(horizontal=True):
        name = st.text_input("Name", usual_name, key=form.key("name"), max_chars=limits.NAME_CHARACTERS).strip()
        like = models.get(form.pick("Route" if problem.routes else "With the steps of", list(models)) or "")
        if problem.routes:
            quantity = form.quantity("Quantity", max(1.0, like.quantity or 1) if like else 1, 0.001)
    families = sorted({job.family for job in problem.jobs if job.family})
    with st.container(horizontal=True, vertical_alignment="bottom"):
        due = form.moment("Due", None) if may_be_urgent else None
        family = form.pick("Family", families, like.family if like else None) if families else None
        is_urgent = may_be_urgent and st.checkbox("Urgent", key=form.key("urgent"))
    return events.NewOrder(name, replace(like, family=family), quantity, due, is_urgent) if like and name else None


def urgent_order(form: Form) -> events.Event | None:
    with st.container(horizontal=True):
        job = form.order()
        due = form.moment("Wanted by", job.due if job else None, job.order if job else "")
    return events.Urgent(job.order, due) if job and due else None


def cancelled_order(form: Form) -> events.Event | None:
    if not (job := form.order()):
        return None
    lots = [each.name for each in form.problem.jobs if each.order == job.order]
    if not (waiting := waiting_for(form.problem, lots)):
        return events.Cancelled(job.order)
    question = plain(f"These wait for it: {some_of(waiting, 6)}. What becomes of them?")
    answer = st.radio(question, list(_WAITING), None, horizontal=True, key=form.key(f"waiting:{job.order}"))
    return events.Cancelled(job.order, _WAITING[answer]) if answer else None


def _begun(problem: Problem) -> list[StepStatus]:
    """Running steps come first, then the latest to have ended."""
    rows = (row for row in problem.status if row.status in BEGUN)
    return sorted(rows, key=lambda row: (row.status != "running", abs(row.end or 0)))
