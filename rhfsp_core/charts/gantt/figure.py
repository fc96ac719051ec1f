"""The layout of the two Gantt charts, on one time axis."""

from typing import Any

import plotly.graph_objects as go

from rhfsp_core.charts.common import LONGEST_LABEL, TimeAxis, new_figure, short
from rhfsp_core.charts.gantt.panel import TOP_ROW, WORK, Panel
from rhfsp_core.charts.gantt.view import GanttView
from rhfsp_core.figures.plan_review import PlanReview

_GAP, _TOP_MARGIN, _BOTTOM_MARGIN = 76, 80, 50


def gantt_chart(review: PlanReview, view: GanttView) -> go.Figure:
    machines, axis = view.machines(review), TimeAxis(review.problem.clock, review.plan.makespan)
    names = [review.problem.machines[index].name for index in machines]
    panels = {"After right-shift: the plan": review.after}
    if view.show_before:
        panels["Before right-shift: everything as early as possible"] = review.before
    panel_height = _row_height(len(machines)) * (len(machines) + 1.4)
    height = len(panels) * (panel_height + _GAP) - _GAP
    # Fixed margins: to find them itself, Plotly draws everything several times.
    left = 24 + 7 * min(LONGEST_LABEL, max(map(len, names)))
    margin = {"l": left, "r": 24, "t": _TOP_MARGIN, "b": _BOTTOM_MARGIN, "autoexpand": False}
    figure = new_figure(
        int(height + _TOP_MARGIN + _BOTTOM_MARGIN), barmode="overlay", hovermode="closest", margin=margin
    )
    figure.update_layout(legend={"y": 1 + 40 / height, "itemclick": False, "itemdoubleclick": False})
    for number, (title, accounts) in enumerate(panels.items(), 1):
        top = 1 - (number - 1) * (panel_height + _GAP) / height
        figure.add_traces(Panel(review, accounts, view, axis, machines, number).traces())
        rows = _machine_axis(names) | {"anchor": f"x{number}", "domain": [max(0, top - panel_height / height), top]}
        times = axis.layout(*view.window) | {"anchor": f"y{number}", "automargin": False}
        figure.update_layout(
            {f"yaxis{number}": rows, f"xaxis{number}": times | {"matches": "x" if number > 1 else None}}
        )
        corner = {"x": 0, "y": top, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        figure.add_annotation(text=f"<b>{title}</b>", showarrow=False, **corner)
    in_legend = {WORK, None}
    for trace in figure.data:
        trace.showlegend = trace.name not in in_legend
        in_legend.add(trace.name)
    return figure


def _row_height(machines: int) -> int:
    if machines <= 16:
        return 24
    return 16 if machines <= 40 else 12


def _machine_axis(names: list[str]) -> dict[str, Any]:
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [short(name) for name in names],
        "tickfont": {"size": min(12, _row_height(len(names)) - 3)},
        "range": [len(names) - 0.4, TOP_ROW],
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
        "automargin": False,
    }
