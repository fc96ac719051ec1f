"""The hours around now, machine by machine: what is done, running, pinned, published or can no longer hold."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from rhfsp_core.analysis.floor import FloorRun
from rhfsp_core.model.calendar import Span, rows_by_machine
from rhfsp_core.model.problem import Problem
from rhfsp_core.report.charts.common import LONGEST_LABEL, TimeAxis, new_figure, safe, short
from rhfsp_core.report.palette import BLUE, ORANGE, PURPLE, RED, ink_on

_COLOURS = {"Done": "#B4B8BF", "Running": BLUE, "Pinned": PURPLE, "Published": "#A9D3F0", "Must move": ORANGE}
_UPKEEP = "#5B6472"
_MOST_BARS = 1500


def floor_chart(problem: Problem, runs: Sequence[FloorRun], machines: Sequence[int], window: Span) -> go.Figure:
    """A bar's `customdata` is the index of its first step's row in Status."""
    first, last = window
    axis, rows = TimeAxis(problem.clock.moved(first), last - first), {index: row for row, index in enumerate(machines)}

    def bars(name: str, spans: Sequence[tuple[int, int, int]], **looks: Any) -> go.Bar:
        starts, ends = ([min(max(span[side], first), last) - first for span in spans] for side in (1, 2))
        lengths = axis.milliseconds(ends) - axis.milliseconds(starts)
        places = [rows[machine] for machine, _, _ in spans]
        return go.Bar(name=name, base=axis.at(starts), x=lengths.tolist(), y=places, orientation="h", **looks)

    shown = [run for run in runs if run.machine in rows and run.end > first and run.start < last]
    by_state = defaultdict(list)
    for run in sorted(shown, key=lambda run: max(run.start, -run.end))[:_MOST_BARS]:
        by_state[run.state].append(run)
    names = [problem.machines[index].name for index in machines]
    row_height = 30 if len(names) <= 14 else 22 if len(names) <= 22 else 15
    margin = {"l": 24 + 7 * min(LONGEST_LABEL, max(map(len, names))), "r": 12, "t": 50, "b": 44, "autoexpand": False}
    figure = new_figure(row_height * len(names) + 110, barmode="overlay", hovermode="closest", margin=margin)
    own = rows_by_machine(problem.machines, problem.downtime)
    if down := [(i, row.start, row.end) for i in machines for row in own[i] if row.end > first and row.start < last]:
        hatched = {
            "color": RED,
            "opacity": 0.55,
            "pattern": {"shape": "/", "fillmode": "replace", "bgcolor": "rgba(0,0,0,0)"},
        }
        figure.add_trace(bars("Down", down, marker=hatched, width=0.98, hoverinfo="skip"))
    tasks = [(problem.machine_index[task.machine], task.planned_start, task) for task in problem.upkeep]
    upkeep = {
        (machine, start, start + task.duration): safe(task.name)
        for machine, start, task in tasks
        if machine in rows and start is not None and first - task.duration < start < last
    }
    if upkeep:
        looks = {"marker": {"color": _UPKEEP}, "width": 0.4, "hovertext": [*upkeep.values()], "hoverinfo": "text"}
        figure.add_trace(bars("Upkeep", list(upkeep), **looks))
    for state, colour in _COLOURS.items():
        if group := by_state[state]:
            marker = {"color": colour, "line": {"color": "rgba(0,0,0,0.35)", "width": 0.5}}
            figure.add_trace(
                bars(
                    state,
                    [(run.machine, run.start, run.end) for run in group],
                    marker=marker,
                    width=0.7,
                    text=[_label(problem, run) for run in group],
                    textposition="inside",
                    insidetextanchor="middle",
                    textangle=0,
                    textfont={"size": 11, "color": ink_on(colour)},
                    hovertext=[_hover(problem, run) for run in group],
                    hoverinfo="text",
                    customdata=[[run.rows[0]] for run in group],
                    unselected={"marker": {"opacity": 0.6}, "textfont": {"color": ink_on(colour)}},
                )
            )
    now = axis.at([-first])[0]
    figure.add_shape(type="line", x0=now, x1=now, y0=0, y1=1, yref="paper", line={"color": RED, "width": 2})
    figure.add_annotation(x=now, y=1, yref="paper", yanchor="bottom", text="now", showarrow=False, font={"color": RED})
    figure.update_layout(
        xaxis=axis.layout(0, last - first) | {"nticks": 10, "fixedrange": True},
        yaxis={
            "tickvals": list(range(len(names))),
            "ticktext": list(map(short, names)),
            "range": [len(names) - 0.5, -0.5],
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
        },
        uniformtext={"minsize": 9, "mode": "hide"},
        showlegend=True,
        legend={"y": 1 + 18 / (row_height * len(names)), "itemclick": False, "itemdoubleclick": False},
    )
    return figure


def _label(problem: Problem, run: FloorRun) -> str:
    return short(problem.status[run.rows[0]].job, 14) + (f" +{len(run.rows) - 1}" if run.rows[1:] else "")


def _hover(problem: Problem, run: FloorRun) -> str:
    steps = [f"<b>{safe(problem.status[index].job)}</b> step {problem.status[index].step}" for index in run.rows[:8]]
    times = f"{problem.clock.label(run.start)} to {problem.clock.label(run.end)}"
    return "<br>".join([*steps, f"{run.state}, on {safe(problem.machines[run.machine].name)}", times])
