"""What a Gantt chart shows behind and around the operations."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import plotly.graph_objects as go

from rhfsp_core.analysis.accounts import JobFinish
from rhfsp_core.analysis.savings import saves_most
from rhfsp_core.model.clock import HOUR
from rhfsp_core.report.charts.common import safe
from rhfsp_core.report.charts.gantt.panel import HALF_BAR, TOP_ROW, Panel
from rhfsp_core.report.palette import BLUE, GREEN, GREY, PURPLE, RED

_INK, _PAPER = "#20242B", "#FFFFFF"


def price_bands(panel: Panel, key: dict[str, Any] | None) -> go.Heatmap:
    """`key` places the colour bar."""
    periods = panel.accounts.timeline.periods
    edges = sorted({edge for period in periods for edge in (period.start, period.end)})
    price_from = {period.start: period.price for period in periods}
    varies = len(set(price_from.values())) > 1
    title = safe(f"{panel.problem.currency or 'Price'} per kWh")
    return go.Heatmap(
        x=panel.axis.at(edges),
        y=[TOP_ROW, -0.5 if panel.view.folded else len(panel.rows.names)],
        z=[[price_from.get(edge) for edge in edges[:-1]]],
        colorscale=[[0, "rgba(230,159,0,0.02)"], [1, "rgba(230,140,0,0.36)"]],
        showscale=bool(key) and varies,
        opacity=float(varies),
        colorbar=(key or {}) | {"title": {"text": title, "side": "right", "font": {"size": 11}}},
        hoverinfo="skip",
    )


def machine_states(panel: Panel) -> list[go.Scatter | None]:
    accounts, machines, row_of = panel.accounts, panel.rows.machines, panel.rows.of_machine.tolist()
    closed, down, off, warming = (
        panel.in_window([(row_of[machine], *span) for machine in machines for span in spans_on(machine)])
        for spans_on in (accounts.closed, accounts.down, accounts.states.off_spans, accounts.states.warming_spans)
    )
    on_row = panel.rows.of_machine[accounts.runs.machine].tolist()
    # A changeover may be in view while its step, days later, is not.
    changeovers = panel.in_window([(on_row[run], *span) for run, own in accounts.changeovers.items() for span in own])
    pauses = {(panel.row_of[i], spans[0][1], spans[-1][0]) for i, spans in panel.parts.items() if len(spans) > 1}
    hatched = {"shape": "/", "size": 6, "solidity": 0.15, "fgcolor": GREY, "bgcolor": "rgba(130,135,145,0.28)"}
    crossed = {"shape": "x", "size": 7, "solidity": 0.25, "fgcolor": RED, "bgcolor": "rgba(213,94,0,0.12)"}
    return [
        panel.outline(closed, -0.5, 0.5, GREY, name="Closed", fillpattern=hatched),
        panel.outline(down, -0.5, 0.5, RED, name="Down", fillpattern=crossed),
        panel.frames(off, 0, name="Switched off", line={"color": BLUE, "width": 1, "dash": "dot"}),
        panel.outline(warming, -0.26, 0.26, "rgba(213,94,0,0.6)", name="Warming up"),
        panel.outline(changeovers, -0.18, 0.18, "#6B7280", name="Changeover"),
        panel.outline(list(pauses), -0.06, 0.06, PURPLE, name="Paused"),
    ]


def switching(panel: Panel) -> go.Scatter | None:
    """A mark to point at, wherever a machine is to be switched on or off."""
    states, runs, marks = panel.accounts.states, panel.accounts.runs, []
    for run, index in panel.runs.items():
        if states.starts_cold[run] and panel.accounts.status[index] != "running":
            marks.append((index, int(states.on_at[run]), "on"))
        if states.switches_off[run]:
            marks.append((index, int(runs.end[run]), "off"))
    names = panel.rows.names
    hover = [f"Switch {safe(names[panel.row_of[i]])} {way}: {panel.problem.clock.label(at)}" for i, at, way in marks]
    marker = {"symbol": "line-ns-open", "size": 9, "color": BLUE, "line": {"width": 2}}
    return _points(panel, [mark[:2] for mark in marks], marker=marker, hovertext=hover, hoverinfo="text")


def savings(panel: Panel) -> go.Scatter | None:
    saves = saves_most(panel.review.savings)
    spans = {(panel.row_of[i], *span) for i, own in panel.parts.items() if saves[i] and panel.is_lit(i) for span in own}
    # A legend that wraps gives every name the width of the longest.
    name = "Saves most" if panel.view.is_narrow else "Saves most by waiting"
    return panel.outline(list(spans), 0.4, 0.49, GREEN, name=name)


def status_marks(panel: Panel) -> list[go.Scatter | None]:
    traces, starts = [], panel.accounts.timing.start
    for status, symbol in (("running", "triangle-right"), ("pinned", "circle")):
        places = [(index, int(starts[index])) for index in panel.operations if panel.accounts.status[index] == status]
        marker = {
            "symbol": symbol,
            "size": 11 if status == "running" else 7,
            "color": _INK,
            "line": {"color": _PAPER, "width": 1},
        }
        traces.append(_points(panel, places, name=status.capitalize(), marker=marker, hoverinfo="skip"))
    if pinned := [each for each in panel.upkeep if each.is_pinned(panel.review.plan)]:
        x, y = panel.axis.at([each.start for each in pinned]), panel.rows.of_machine[[each.machine for each in pinned]]
        traces.append(go.Scatter(x=x, y=y, mode="markers", name="Pinned", marker=marker, hoverinfo="skip"))
    return traces


def old_places(panel: Panel) -> go.Scatter | None:
    moved, row_of = panel.review.changes.moved, panel.rows.of_machine.tolist()
    spans = {(row_of[old.machine], old.start, old.end) for index, old in moved.items() if panel.is_lit(index)}
    line = {"color": RED, "width": 1.5, "dash": "3px,2px"}
    return panel.frames(panel.in_window(list(spans)), HALF_BAR + 0.08, name="Old place", line=line)


def _points(panel: Panel, places: list[tuple[int, int]], **looks: Any) -> go.Scatter | None:
    """Each place is an operation, in whose row the mark stands, and a moment."""
    x, y = panel.axis.at([moment for _, moment in places]), [panel.row_of[index] for index, _ in places]
    return go.Scatter(x=x, y=y, mode="markers", **looks) if places else None


def due_dates(panel: Panel) -> go.Scatter | None:
    (start, end), by_due = panel.view.window, defaultdict[int, list[JobFinish]](list)
    lit = {panel.view.job, *panel.view.relatives.jobs}
    for index, finish in zip(panel.problem.open_jobs, panel.review.finishes, strict=True):
        is_shown = finish.is_last_lot and (panel.view.job is None or index in lit)
        if is_shown and finish.job.due is not None and start <= finish.job.due <= end:
            by_due[finish.job.due].append(finish)
    if not by_due:
        return None
    hover = [
        "<br>".join([f"Due {panel.problem.clock.label(due)}:", *map(_name_and_lateness, finishes[:12])])
        for due, finishes in by_due.items()
    ]
    colours = [RED if any(finish.lateness for finish in finishes) else GREY for finishes in by_due.values()]
    marker = {"symbol": "triangle-down", "size": 11, "color": colours}
    return go.Scatter(
        x=panel.axis.at(list(by_due)),
        y=[-1.0] * len(by_due),
        mode="markers",
        marker=marker,
        name="Due date",
        hovertext=hover,
        hoverinfo="text",
    )


def job_paths(panel: Panel) -> list[go.Scatter | None]:
    """The lines from step to step of what is traced, and from each part to the step that waits for it."""
    drawn, operations = set(panel.operations), panel.problem.operations
    hops = list(pairwise(index for index in panel.view.traced(panel.problem) if index in drawn))
    if panel.view.chain:
        return [_lines(panel, hops, "Chain that makes it late", {"color": RED, "width": 2})]
    within_jobs = [hop for hop in hops if operations[hop[0]].job is operations[hop[1]].job]
    links = [link for link in panel.view.relatives.links if drawn.issuperset(link)]
    return [
        _lines(panel, within_jobs, "Path of the job", {"color": GREY, "width": 1.5}),
        _lines(panel, links, "Goes into", {"color": PURPLE, "width": 1.5, "dash": "4px,3px"}),
    ]


def _lines(panel: Panel, hops: Iterable[tuple[int, int]], name: str, line: dict[str, Any]) -> go.Scatter | None:
    """From the end of one operation to the start of another."""
    timing, x, y = panel.accounts.timing, list[str | None](), list[int | None]()
    for earlier, later in hops:
        x += [*panel.axis.at([timing.end[earlier], timing.start[later]]), None]
        y += [panel.row_of[earlier], panel.row_of[later], None]
    return go.Scatter(x=x, y=y, mode="lines", line=line, name=name, hoverinfo="skip") if x else None


def _name_and_lateness(finish: JobFinish) -> str:
    name = safe(finish.job.order)
    return f"{name} (late by {finish.lateness / HOUR:,.1f} h)" if finish.lateness else name
