"""The forms for people, tools, material and upkeep. Each draws its fields, and returns its event, if any."""

import streamlit as st

from rhfsp_core.dashboard.replan.form import Form
from rhfsp_core.model import limits
from rhfsp_core.model.adjusting import shifts_of
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.pools import pool_names
from rhfsp_core.model.problem import Problem
from rhfsp_core.replanning.changes import supplies
from rhfsp_core.replanning.changes.events import Event
from rhfsp_core.report.crew_words import delivery_label, shift_label

_EVERY_SHIFT = "Every shift"


def away(form: Form) -> Event | None:
    with st.container(horizontal=True):
        name = form.pick("Crew or tool", pool_names(form.problem))
        count = form.numbers.number("How many", 1, 0.001, limits.POOL_SIZE, width=100)
    with st.container(horizontal=True):
        since = form.moment("Away from", 0)
        hours = form.hours("For hours", 8.0)
    if not name or not since:
        return None
    return supplies.Away(name, count, since, form.clock.local(form.clock.seconds(since) + to_seconds(hours)))


def more_or_fewer(form: Form) -> Event | None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = form.pick("Crew or tool", pool_names(form.problem))
        count = form.numbers.number("How many", 1, 0.001, limits.POOL_SIZE, width=100)
        way = st.radio(
            "Which way", ["more", "fewer"], horizontal=True, key=form.key("way"), label_visibility="collapsed"
        )
    if not name:
        return None
    shifts = {shift_label(row): row for row in (form.problem.crews[index] for index in shifts_of(form.problem, name))}
    shift = form.pick(f"Shift of {name}", [_EVERY_SHIFT, *shifts], _EVERY_SHIFT) if len(shifts) > 1 else None
    return supplies.MoreOrFewer(name, count if way == "more" else -count, shifts.get(shift or ""))


def delivery(form: Form) -> Event | None:
    """Those that were due since the published plan began are offered too, since they may not have come."""
    rows = sorted((row for row in form.situation.facts.problem.materials if row.at), key=lambda row: row.at)
    named = {delivery_label(row, form.clock): row for row in rows}
    if not (row := named.get(label := form.pick("Delivery", list(named)) or "")):
        return None
    with st.container(horizontal=True):
        arrives = form.moment("Arrives", row.at, label)
        quantity = form.quantity("Quantity", row.quantity)
    if not arrives:
        return None
    return supplies.DeliveryDiffers(row.material, form.clock.local(row.at), row.quantity, arrives, quantity)


def stock(form: Form) -> Event | None:
    with st.container(horizontal=True):
        material = form.pick("Material", materials_in(form.problem))
        assumed = sum(row.quantity for row in form.problem.materials if row.material == material and row.at <= 0)
        quantity = form.quantity("In stock now", assumed)
    return supplies.StockCounted(material, quantity) if material else None


def materials_in(problem: Problem) -> list[str]:
    used = (name for operation in problem.operations for name, _ in operation.step.uses)
    return sorted({*used, *(row.material for row in problem.materials)})


def upkeep(form: Form) -> Event | None:
    tasks = {f"{task.name} on {task.machine}": task for task in form.problem.upkeep}
    if not (task := tasks.get(label := form.pick("Task", list(tasks)) or "")):
        return None
    has_begun = task.planned_start is not None and task.planned_start < 0
    state = st.radio("It", ["is done", "is still to do"], int(has_begun), horizontal=True, key=form.key(label))
    return supplies.UpkeepDiffers(task.name, task.machine, state == "is done")
