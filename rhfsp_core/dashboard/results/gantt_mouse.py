"""Clicking and dragging the Gantt chart's bars. The browser's side is in gantt_mouse.js."""

from pathlib import Path
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from rhfsp_core.dashboard.results.hand import Hand
from rhfsp_core.editing.moves import machines_for
from rhfsp_core.report.charts.gantt.figure import time_axis
from rhfsp_core.report.charts.gantt.panel import HALF_BAR
from rhfsp_core.report.charts.gantt.view import GanttView, Rows

_KEY, _HERE = "gantt_mouse", Path(__file__)
_component = st.components.v2.component(
    _KEY,
    js=_HERE.with_suffix(".js").read_text("utf-8"),
    css=_HERE.with_suffix(".css").read_text("utf-8"),
    isolate_styles=False,
)


def keep_zoom(figure: go.Figure, hand: Hand, view: GanttView) -> None:
    """Streamlit draws a changed chart anew, which would lose the zoom with every move."""
    where, zoom = st.session_state.get("gantt_zoom", (None, None))
    if where == _where(hand, view):
        figure.update_xaxes(range=time_axis(hand.review, view).at(zoom))
    else:
        st.session_state.pop("gantt_zoom", None)


def listen_to_mouse(hand: Hand, view: GanttView, rows: Rows) -> None:
    """Call it beside the chart, in a container with the key "board"."""
    review, axis = hand.review, time_axis(hand.review, view)

    def on_gesture() -> None:
        if not (gesture := st.session_state[_KEY]["gesture"]):
            return
        first, last = map(axis.seconds, gesture["zoom"])
        is_zoomed = first > view.window[0] or last < view.window[1] - 1
        st.session_state["gantt_zoom"] = (_where(hand, view) if is_zoomed else None, (first, last))
        if "start" in gesture:
            machine = review.problem.machine_index[rows.names[gesture["row"]]]
            hand.move(gesture["operation"], machine, axis.seconds(gesture["start"]), round(gesture["reach"] / 1000))
        elif "operation" in gesture:
            hand.select(gesture["operation"])

    effect, begins = hand.last_edit and hand.last_edit.effect, float(axis.milliseconds(0))
    where, zoom = st.session_state.get("gantt_zoom", (None, None))
    data = _bars(hand, view, rows) | {
        "selected": hand.selected,
        "gave_way": effect.gave_way if effect else [],
        "can_drag": not view.folded,
        "row_count": len(rows.names),
        "zoom_length": float(np.ptp(axis.milliseconds(zoom))) if where else None,
        "begins": begins,
        "day_one": None if review.problem.clock.start else begins,
        # Even a refused move must reach the browser as news, so that it lets go of the bar.
        "gestures": hand.gestures,
    }
    _component(key=_KEY, data=data, on_gesture_change=on_gesture)


def _where(hand: Hand, view: GanttView) -> object:
    """A zoom lasts until other hours are chosen. A window that reaches the plan's end goes along with that end."""
    return hand.run_id, view.window[0], view.window[1] if view.window[1] < hand.review.end else None


def _bars(hand: Hand, view: GanttView, rows: Rows) -> dict[str, Any]:
    """Each bar is its operation, row, start, end, top, bottom, and which of `rows` lists those that it may go to."""
    review, axis, row_of = hand.review, time_axis(hand.review, view), rows.of_machine.tolist()
    operations, runs, timing = view.operations(review.after, rows), review.after.runs, review.plan.timing
    starts, ends = (axis.milliseconds(times[operations]).tolist() for times in (timing.start, timing.end))
    bars, allowed_rows = [], dict[tuple[int, ...], int]()
    for operation, start, end in zip(operations.tolist(), starts, ends, strict=True):
        members, row = runs.members(runs.of_operation[operation]), row_of[review.plan.machine[operation]]
        height = 2 * HALF_BAR / len(members)
        top = row - HALF_BAR + members.index(operation) * height
        allowed = tuple(row_of[machine] for machine in machines_for(review.problem, operation) if row_of[machine] >= 0)
        bars.append(
            [operation, row, start, end, top, top + height, allowed_rows.setdefault(allowed, len(allowed_rows))]
        )
    for task in view.upkeep(review.after, rows):
        row, (start, end) = row_of[task.machine], axis.milliseconds([task.start, task.end]).tolist()
        allowed_index = allowed_rows.setdefault(
            (row,) * bool(machines_for(review.problem, task.number)), len(allowed_rows)
        )
        bars.append([task.number, row, start, end, row - HALF_BAR, row + HALF_BAR, allowed_index])
    return {"bars": bars, "rows": list(allowed_rows)}
