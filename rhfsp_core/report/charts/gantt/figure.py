"""The layout of the two Gantt charts, and of the crews and tools between them, on one time axis."""

import math
from typing import Any

import plotly.graph_objects as go

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.report.charts.common import LONGEST_LABEL, TimeAxis, new_figure, short
from rhfsp_core.report.charts.gantt import marks
from rhfsp_core.report.charts.gantt.bars import WORK, upkeep_bars, work_traces
from rhfsp_core.report.charts.gantt.folded import STAGES, stage_traces
from rhfsp_core.report.charts.gantt.panel import TOP_ROW, Panel
from rhfsp_core.report.charts.gantt.pools import PoolRows
from rhfsp_core.report.charts.gantt.view import GanttView
from rhfsp_core.report.palette import RED

# Times and the legend stand above the rows, so that they are in view however many rows there are.
_TIMES, _LEGEND, _GAP, _BOTTOM_MARGIN, _RIGHT_MARGIN = 38, 24, 72, 6, 92
_NAMES_PER_LEGEND_LINE, _NAMES_PER_NARROW_LEGEND_LINE = 9, 6
_LEAST_PANEL_HEIGHT, _ABOVE_POOLS = 90, 30


def time_axis(review: PlanReview, view: GanttView) -> TimeAxis:
    return TimeAxis(review.problem.clock, max(review.end, view.window[1]))


def gantt_chart(review: PlanReview, view: GanttView) -> go.Figure:
    """The plan is on the axes x and y, the timing before right-shift on x2 and y2, crews and tools on x3 and y3."""
    rows, axis = view.rows(review), time_axis(review, view)
    timings = [review.after, review.before] if view.show_before else [review.after]
    panel_height = max(_LEAST_PANEL_HEIGHT, _row_height(len(rows.names)) * (len(rows.names) + 1.1))
    pools = PoolRows(review, view.window) if view.show_pools and review.has_pools else None
    pools_height = pools.height + _ABOVE_POOLS if pools and pools.height else 0
    height = len(timings) * (panel_height + _GAP) - _GAP + pools_height
    # Fixed margins: to find them itself, Plotly draws everything several times.
    left = 20 + 7 * min(
        LONGEST_LABEL, max(map(len, [*rows.names, *(pool.name for pool in (pools.pools if pools else ()))]))
    )
    margin = {"l": left, "r": _RIGHT_MARGIN, "b": _BOTTOM_MARGIN, "autoexpand": False}
    legend = {"orientation": "h", "x": 0, "y": 1 + _TIMES / height, "yanchor": "bottom", "font_size": 11}
    figure = new_figure(
        int(height),
        barmode="overlay",
        hovermode="closest",
        dragmode="zoom",
        margin=margin,
        # Down the right edge, the toolbar leaves the legend free.
        modebar={"orientation": "v"},
        legend=legend | {"itemclick": False, "itemdoubleclick": False, "traceorder": "normal"},
    )
    start, end = view.window
    shows_now = bool(review.problem.status) and start == 0
    times = axis.layout(start - shows_now * (end // 60), end) | {
        "side": "top",
        "automargin": False,
        "tickfont_size": 11,
        "ticks": "",
        "nticks": 7 if view.is_narrow else 16,
        # Turned on end, the times would run into the legend.
        "tickangle": 0,
        "ticklabelstandoff": 0,
    }
    for number, accounts in enumerate(timings, 1):
        top = 1 - (number - 1) * (panel_height + pools_height + _GAP) / height
        traces = _traces(Panel(review, accounts, view, axis, rows), panel_height)
        figure.add_traces([trace.update(xaxis=f"x{number}", yaxis=f"y{number}") for trace in traces if trace])
        place = {"anchor": f"x{number}", "domain": [max(0, top - panel_height / height), top]}
        own_times = times | {"anchor": f"y{number}", "matches": "x" if number > 1 else None}
        figure.update_layout({f"yaxis{number}": _row_axis(rows.names) | place, f"xaxis{number}": own_times})
        if number > 1:
            corner = {"x": 0, "y": top, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
            title = f"<b>{review.before_name}: everything as early as possible</b>"
            figure.add_annotation(text=title, showarrow=False, yshift=_TIMES, **corner)
    if pools and pools_height:
        top = 1 - (panel_height + _ABOVE_POOLS) / height
        _add_pools(figure, pools, axis, times, (max(0, top - pools.height / height), top))
    if shows_now:
        now = axis.at(0)
        figure.add_shape(type="line", x0=now, x1=now, y0=TOP_ROW, y1=len(rows.names), line={"color": RED, "width": 2})
        figure.add_annotation(text="<b>Now</b>", x=now, y=-1, xanchor="left", showarrow=False, font={"color": RED})
    in_legend = {WORK, STAGES, None}
    for trace in figure.data:
        trace.showlegend = trace.name not in in_legend
        in_legend.add(trace.name)
    per_line = _NAMES_PER_NARROW_LEGEND_LINE if view.is_narrow else _NAMES_PER_LEGEND_LINE
    named = sum(trace.showlegend and trace.legend is None for trace in figure.data)
    above = _TIMES + _LEGEND * max(1, math.ceil(named / per_line))
    return figure.update_layout(height=int(height + above + _BOTTOM_MARGIN), margin_t=above)


def _add_pools(
    figure: go.Figure, pools: PoolRows, axis: TimeAxis, times: dict[str, Any], domain: tuple[float, float]
) -> None:
    """They have a legend of their own, just above them."""
    figure.add_traces([trace.update(xaxis="x3", yaxis="y3", legend="legend2") for trace in pools.traces(axis) if trace])
    # Plotly leaves out an axis that no trace is on.
    figure.add_scatter(x=[axis.at(0)], y=[0], mode="none", hoverinfo="skip", xaxis="x3", yaxis="y4")
    figure.update_layout(
        xaxis3=times | {"anchor": "y3", "matches": "x", "showticklabels": False},
        yaxis3=pools.axis() | {"anchor": "x3", "domain": domain},
        yaxis4=pools.axis(is_right=True) | {"anchor": "x3", "overlaying": "y3", "side": "right"},
        legend2=figure.layout.legend.to_plotly_json() | {"y": domain[1]},
    )


def _traces(panel: Panel, height: float) -> list[Any]:
    key = {"len": min(height, 200), "lenmode": "pixels", "thickness": 8, "x": 1, "xpad": 6, "y": 1, "yanchor": "top"}
    colour_bar = key | {"nticks": 4, "tickfont_size": 10} if panel.is_the_plan else None
    if panel.view.folded:
        behind = [marks.price_bands(panel, None), *stage_traces(panel, colour_bar)]
    else:
        behind = [marks.price_bands(panel, colour_bar), *marks.machine_states(panel)]
    traces = [*behind, *work_traces(panel), upkeep_bars(panel), *marks.status_marks(panel), marks.due_dates(panel)]
    traces += marks.job_paths(panel)
    if not panel.view.folded:
        traces.append(marks.switching(panel))
    if panel.is_the_plan:
        traces += [marks.savings(panel), marks.old_places(panel)]
    return traces


def _row_height(rows: int) -> int:
    if rows <= 12:
        return 23
    return 18 if rows <= 40 else 14


def _row_axis(names: list[str]) -> dict[str, Any]:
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
