"""Rows folded by stage. In the trace named `STAGES`, a bar's `customdata` holds the index of its row."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from rhfsp_core.analysis.timeline import Floats, Integers, Rate
from rhfsp_core.report.charts.common import safe
from rhfsp_core.report.charts.gantt.panel import Panel
from rhfsp_core.report.charts.gantt.spans import as_bars
from rhfsp_core.report.wording import counted

STAGES = "Stages"
_COLUMNS = 160


def stage_traces(panel: Panel, key: dict[str, Any] | None) -> list[Any]:
    names, (start, end) = panel.rows.names, panel.view.window
    edges = np.unique(np.linspace(start, end, _COLUMNS + 1).astype(np.int64))
    busy = _shares_at_work(panel, edges)
    shades = go.Heatmap(
        x=panel.axis.at(edges),
        y=np.arange(len(names)),
        z=busy.round(2).astype(np.float32),
        zmin=0,
        zmax=1,
        ygap=2,
        colorscale=[[0, "rgba(31,127,193,0.04)"], [1, "rgba(31,127,193,1)"]],
        opacity=1 if panel.view.job is None else 0.35,
        showscale=bool(key),
        colorbar=(key or {})
        | {"title": {"text": "Machines at work", "side": "right", "font_size": 11}, "tickformat": ".0%"},
        hoverinfo="skip",
    )
    hover = [
        f"<b>{safe(name)}</b>: {counted(len(panel.problem.stages[name]), 'machine')}, at work {share:.0%} of these"
        " hours<br>Click to open"
        for name, share in zip(names, busy.mean(axis=1), strict=True)
    ]
    rows = range(len(names))
    looks = {"name": STAGES, "marker_color": "rgba(0,0,0,0)", "hovertext": hover, "hoverinfo": "text"}
    return [
        shades,
        as_bars([(row, start, end) for row in rows], panel.axis, 1, customdata=[[r] for r in rows], **looks),
    ]


def _shares_at_work(panel: Panel, edges: Integers) -> Floats:
    """By row and interval."""
    work, shares = panel.accounts.states.working, []
    row_of = panel.rows.of_machine[work.machine]
    for row, name in enumerate(panel.rows.names):
        own = row_of == row
        each = np.full(own.sum(), 1 / len(panel.problem.stages[name]))
        shares.append(Rate.of_spans(work.start[own], work.end[own], each).means(edges))
    return np.array(shares)
