"""The traces of one Gantt chart."""

import re
from collections import defaultdict
from typing import Any

import numpy as np
import plotly.graph_objects as go

from rhfsp_core.charts.common import TimeAxis, safe
from rhfsp_core.charts.gantt.spans import Spans, as_bars, as_outline
from rhfsp_core.charts.gantt.view import GanttView
from rhfsp_core.figures.accounts import Accounts, JobFinish
from rhfsp_core.figures.plan_review import PlanReview
from rhfsp_core.figures.wording import money
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Problem
from rhfsp_core.palette import GREY, RED, ink_on, job_colour

WORK = "Work"
TOP_ROW = -1.8
"""Due dates are marked above the first machine, which is row 0."""
_MOST_SEPARATE_BARS = 450
_FADED = "rgba(150,155,165,0.3)"
_HALF_BAR = 0.36


class Panel:
    def __init__(
        self, review: PlanReview, accounts: Accounts, view: GanttView, axis: TimeAxis, machines: list[int], number: int
    ) -> None:
        self._review, self._accounts, self._view, self._axis, self._machines = review, accounts, view, axis, machines
        self._problem, self._is_first = review.problem, number == 1
        self._common = {"xaxis": f"x{number}", "yaxis": f"y{number}"}
        self._operations = view.operations(accounts, machines).tolist()
        row_of_machine = np.zeros(len(self._problem.machines), int)
        row_of_machine[machines] = range(len(machines))
        self._row = row_of_machine[review.plan.machine].tolist()

    def traces(self) -> list[Any]:
        accounts, (start, end) = self._accounts, self._view.window
        closed = [
            (row, *span)
            for row, machine in enumerate(self._machines)
            for span in accounts.closed(machine)
            if span[1] > start and span[0] < end
        ]
        changeovers = [
            (self._row[index], *span) for index in self._operations for span in accounts.changeovers.get(index, ())
        ]
        parts = {index: accounts.working_parts(index) for index in self._operations}
        pauses = [(self._row[index], spans[0][1], spans[-1][0]) for index, spans in parts.items() if len(spans) > 1]
        moved = self._review.plan.moved
        marks = [(self._row[i], *span) for i, spans in parts.items() if moved[i] and self._is_lit(i) for span in spans]
        hatched = {"shape": "/", "size": 6, "solidity": 0.15, "fgcolor": GREY, "bgcolor": "rgba(130,135,145,0.28)"}
        traces = [
            self._price_bands(),
            self._outline(closed, -0.5, 0.5, GREY, name="Closed", fillpattern=hatched),
            self._outline(changeovers, -0.18, 0.18, "#6B7280", name="Changeover"),
            self._outline(pauses, -0.06, 0.06, "#7A5FD0", name="Paused"),
            *self._work(parts),
            self._outline(marks if self._is_first else [], 0.4, 0.49, RED, name="Moved by right-shift (underlined)"),
            self._due_dates(),
            self._thread(),
        ]
        return [trace.update(self._common) for trace in traces if trace]

    def _outline(self, spans: Spans, above: float, below: float, colour: str, **looks: Any) -> go.Scatter | None:
        return as_outline(spans, self._axis, above, below, colour, **looks) if spans else None

    def _is_lit(self, index: int) -> bool:
        return self._view.job in (None, self._problem.operations[index].job_index)

    def _price_bands(self) -> go.Heatmap:
        periods = self._accounts.periods
        edges = sorted({edge for period in periods for edge in (period.start, period.end)})
        price_from = {period.start: period.price for period in periods}
        unit = safe(f"{self._problem.currency or 'Price'} per kWh")
        bar = {
            "orientation": "h",
            "len": 170,
            "lenmode": "pixels",
            "thickness": 8,
            "x": 1,
            "xanchor": "right",
            "y": 1,
            "yanchor": "bottom",
            "nticks": 4,
        }
        return go.Heatmap(
            x=self._axis.at(edges),
            y=[TOP_ROW, len(self._machines)],
            z=[[price_from.get(edge) for edge in edges[:-1]]],
            colorscale=[[0, "rgba(230,159,0,0.02)"], [1, "rgba(230,140,0,0.36)"]],
            showscale=self._is_first and len(set(price_from.values())) > 1,
            opacity=float(len(set(price_from.values())) > 1),
            colorbar=bar
            | {
                "title": {"text": f"Background: {unit}", "side": "top", "font": {"size": 11}},
                "tickfont": {"size": 10},
            },
            hoverinfo="skip",
        )

    def _work(self, parts: dict[int, list[tuple[int, int]]]) -> list[Any]:
        pieces = [(index, (self._row[index], *span)) for index, spans in parts.items() for span in spans]
        lit = [piece for piece in pieces if self._is_lit(piece[0])]
        faded = [span for index, span in pieces if not self._is_lit(index)]
        traces = [self._outline(faded, -_HALF_BAR, _HALF_BAR, _FADED)]
        if not lit:
            return traces
        spans, jobs = [span for _, span in lit], [self._problem.operations[index].job_index for index, _ in lit]
        hover = {
            "name": WORK,
            "hovertext": np.array([self._describe(index) for index, _ in lit]),
            "hoverinfo": "text",
        }
        if len(lit) <= _MOST_SEPARATE_BARS:
            return [*traces, as_bars(spans, self._axis, 2 * _HALF_BAR, **self._labelled(spans, jobs), **hover)]
        by_colour = defaultdict(list)
        for span, job in zip(spans, jobs, strict=True):
            by_colour[job_colour(job)].append(span)
        traces += [self._outline(own, -_HALF_BAR, _HALF_BAR, colour) for colour, own in by_colour.items()]
        rows, starts, ends = np.array(spans).T
        return [*traces, go.Scatter(x=np.array(self._axis.at((starts + ends) / 2)), y=rows, mode="none", **hover)]

    def _labelled(self, spans: Spans, jobs: list[int]) -> dict[str, Any]:
        """A bar gets its job's name, or the name's last part, if that fits at the usual width of a page."""
        seconds_per_letter = (self._view.window[1] - self._view.window[0]) / 240
        spellings, colours = _names_and_last_parts(self._problem), list(map(job_colour, jobs))
        labels = (
            next((name for name in spellings[job] if end - start >= seconds_per_letter * (len(name) + 0.5)), "")
            for job, (_, start, end) in zip(jobs, spans, strict=True)
        )
        return {
            "marker": {"color": colours, "line": {"width": 0.6, "color": "rgba(255,255,255,0.75)"}},
            "text": list(map(safe, labels)),
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "textfont": {"size": 10, "color": list(map(ink_on, colours))},
        }

    def _describe(self, index: int) -> str:
        problem, plan, accounts = self._problem, self._review.plan, self._accounts
        job, step, _, visit = problem.operations[index]
        delay = (plan.timing.start[index] - plan.before_shift.start[index]) / HOUR
        cost = safe(money(accounts.operation_cost[index], problem.currency))
        lines = [
            f"<b>{safe(job.name)}</b>, step {step.number}, pass {visit}",
            f"{safe(step.stage)} on {safe(problem.machines[plan.machine[index]].name)}",
            f"{problem.clock.label(accounts.timing.start[index])} to {problem.clock.label(accounts.timing.end[index])}",
            f"{accounts.operation_kwh[index]:,.1f} kWh, cost {cost}",
        ]
        return "<br>".join([*lines, f"Right-shift moves it by {delay:,.2f} h"] if delay else lines)

    def _due_dates(self) -> go.Scatter | None:
        (start, end), by_due = self._view.window, defaultdict[int, list[JobFinish]](list)
        for index, finish in enumerate(self._review.finishes):
            if finish.job.due is not None and start <= finish.job.due <= end and self._view.job in (None, index):
                by_due[finish.job.due].append(finish)
        if not by_due:
            return None
        hover = [
            "<br>".join([f"Due {self._problem.clock.label(due)}:", *map(_name_and_lateness, finishes[:12])])
            for due, finishes in by_due.items()
        ]
        colours = [RED if any(finish.lateness for finish in finishes) else GREY for finishes in by_due.values()]
        marker = {"symbol": "triangle-down", "size": 11, "color": colours}
        return go.Scatter(
            x=self._axis.at(list(by_due)),
            y=[-1.15] * len(by_due),
            mode="markers",
            marker=marker,
            name="Due date",
            hovertext=hover,
            hoverinfo="text",
        )

    def _thread(self) -> go.Scatter | None:
        indices = [index for index in self._operations if self._problem.operations[index].job_index == self._view.job]
        if len(indices) < 2:
            return None
        timing, earlier, later = self._accounts.timing, indices[:-1], indices[1:]
        hops = zip(self._axis.at(timing.end[earlier]), self._axis.at(timing.start[later]), strict=True)
        x = [moment for hop in hops for moment in (*hop, None)]
        y = [row for pair in zip(earlier, later, strict=True) for row in (self._row[pair[0]], self._row[pair[1]], None)]
        return go.Scatter(
            x=x,
            y=y,
            mode="lines",
            line={"color": GREY, "width": 1.5},
            name="Path of the job",
            hoverinfo="skip",
        )


def _name_and_lateness(finish: JobFinish) -> str:
    name = safe(finish.job.name)
    return f"{name} (late by {finish.lateness / HOUR:,.1f} h)" if finish.lateness else name


def _names_and_last_parts(problem: Problem) -> list[tuple[str, ...]]:
    """Such as ("PO-4711", "4711"), where the last parts tell all jobs apart."""
    names = [job.name for job in problem.jobs]
    parts = [re.split(r"[-_/ ](?=.)", name)[-1] for name in names]
    return list(zip(names, parts if len(set(parts)) == len(parts) else names, strict=True))
