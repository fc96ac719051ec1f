"""Gantt charts before and after right-shift, on one time axis. Each kind of bar is one trace, for speed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from rhfsp_core.charts.common import TimeAxis, new_figure, safe, short
from rhfsp_core.model.accounts import Accounts
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.review import Review
from rhfsp_core.palette import GREY, JOB_COLOURS, RED, ink_on, job_colour

MOST_BARS = 2500
"""In each of the two charts. A browser slows down past this."""
_MOST_LABELLED_BARS = 450
_FADED = "rgba(150,155,165,0.3)"
Spans = Sequence[tuple[int, int, int]]
"""Row, start and end."""


@dataclass(frozen=True)
class GanttView:
    window: tuple[int, int]
    stages: Collection[str] = ()
    """Empty shows all."""
    job: int | None = None
    """The index of a job to trace through its passes."""
    show_before: bool = True

    def machines(self, review: Review) -> list[int]:
        return [
            index
            for stage, indices in review.problem.stages.items()
            if stage in self.stages or not self.stages
            for index in indices
        ]

    def operations(self, accounts: Accounts, machines: list[int]) -> NDArray[np.intp]:
        """Those in view; of too many, the traced job's and the earliest."""
        timing = accounts.timing
        found = np.flatnonzero(
            np.isin(accounts.plan.machine, machines) & (timing.end > self.window[0]) & (timing.start < self.window[1])
        )
        if len(found) <= MOST_BARS:
            return found
        is_traced = np.array([accounts.problem.operations[index].job_index == self.job for index in found])
        return np.sort(found[np.lexsort((timing.start[found], ~is_traced))[:MOST_BARS]])


def gantt_chart(review: Review, view: GanttView) -> go.Figure:
    machines = view.machines(review)
    axis, row_height = (
        TimeAxis(review.problem.clock, review.plan.makespan),
        24 if len(machines) <= 16 else 16 if len(machines) <= 40 else 12,
    )
    panels = [
        ("After right-shift: the plan", review.after),
        *[("Before right-shift: everything as early as possible", review.before)] * view.show_before,
    ]
    panel_height, gap = row_height * (len(machines) + 1.4), 76
    height = len(panels) * (panel_height + gap) - gap
    figure = new_figure(
        int(height + 130), barmode="overlay", hovermode="closest", margin={"l": 8, "r": 8, "t": 80, "b": 50}
    )
    figure.update_layout(legend={"y": 1 + 40 / height, "itemclick": False, "itemdoubleclick": False})
    for number, (title, accounts) in enumerate(panels, 1):
        top = 1 - (number - 1) * (panel_height + gap) / height
        panel = _Panel(review, accounts, view, axis, machines, number)
        figure.add_traces(panel.traces())
        rows = {
            "tickvals": list(range(len(machines))),
            "ticktext": [short(review.problem.machines[index].name) for index in machines],
        }
        looks = {
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
            "tickfont": {"size": min(12, row_height - 3)},
            "anchor": f"x{number}",
        }
        figure.update_layout(
            {
                f"yaxis{number}": (
                    rows
                    | looks
                    | {
                        "range": [len(machines) - 0.4, -1.8],
                        "domain": [max(0, top - panel_height / height), top],
                    }
                )
            }
        )
        shared = {"matches": "x"} if number > 1 else {}
        figure.update_layout({f"xaxis{number}": axis.layout(*view.window) | {"anchor": f"y{number}"} | shared})
        figure.add_annotation(
            text=f"<b>{title}</b>",
            x=0,
            y=top,
            xref="paper",
            yref="paper",
            xanchor="left",
            yanchor="bottom",
            showarrow=False,
        )
    named = {"Work", None}
    for trace in figure.data:
        trace.showlegend = trace.name not in named
        named.add(trace.name)
    return figure


class _Panel:
    def __init__(
        self, review: Review, accounts: Accounts, view: GanttView, axis: TimeAxis, machines: list[int], number: int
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
        hatched = {
            "color": "rgba(130,135,145,0.28)",
            "pattern": {"shape": "/", "size": 6, "solidity": 0.15, "fgcolor": GREY, "fillmode": "overlay"},
        }
        traces = [
            self._price_bands(),
            closed and self._bars("Closed", closed[:MOST_BARS], 1.0, marker=hatched),
            changeovers and self._bars("Changeover", changeovers, 0.36, marker={"color": "#59606B"}),
            pauses and self._bars("Paused", pauses, 0.1, marker={"color": "#7A5FD0"}),
            self._work(parts),
            self._moved_marks(),
            self._due_dates(),
            self._thread(),
        ]
        return [trace for trace in traces if trace]

    def _bars(self, name: str, spans: Spans, width: float, **looks: Any) -> go.Bar:
        rows, starts, ends = np.array(spans).reshape(-1, 3).T
        left = self._axis.at(starts)
        looks["marker"] = {"line": {"width": 0}} | looks["marker"]
        shape = {
            "base": left.astype("datetime64[ms]").astype(str),
            "x": self._axis.at(ends) - left,
            "y": rows,
            "width": width,
            "orientation": "h",
        }
        return go.Bar(self._common | shape | {"name": name, "hoverinfo": "name"} | looks)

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
            x=self._axis.at(edges).astype("datetime64[ms]").astype(str),
            y=[-1.8, len(self._machines)],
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
            **self._common,
        )

    def _work(self, parts: dict[int, list[tuple[int, int]]]) -> go.Bar:
        indices = [index for index, spans in parts.items() for _ in spans]
        spans = [(self._row[index], *span) for index, spans in parts.items() for span in spans]
        jobs = [self._problem.operations[index].job_index for index in indices]
        is_lit = [self._view.job in (None, job) for job in jobs]
        hover = {index: self._describe(index) for index in parts}
        # Colours by number: Plotly checks a list of colour names one by one.
        scale = [*JOB_COLOURS, _FADED]
        marker = {
            "color": np.where(is_lit, np.array(jobs, int) % len(JOB_COLOURS), len(JOB_COLOURS)),
            "cmin": 0,
            "cmax": len(JOB_COLOURS),
            "colorscale": scale,
        }
        looks: dict[str, Any] = {
            "marker": marker | {"line": {"width": 0.6, "color": "rgba(255,255,255,0.75)"}},
        }
        if sum(is_lit) <= _MOST_LABELLED_BARS:
            shortest = (self._view.window[1] - self._view.window[0]) / 150
            names = [self._problem.jobs[job].name for job in jobs]
            text = [
                safe(name) if lit and end - start >= shortest * (len(name) * 0.62 + 0.3) else ""
                for name, lit, (_, start, end) in zip(names, is_lit, spans, strict=True)
            ]
            looks |= {
                "text": text,
                "textposition": "inside",
                "insidetextanchor": "middle",
                "textangle": 0,
                "textfont": {"size": 10, "color": [ink_on(job_colour(job)) for job in jobs]},
            }
        return self._bars("Work", spans, 0.72, hovertext=[hover[index] for index in indices], hoverinfo="text", **looks)

    def _describe(self, index: int) -> str:
        problem, plan, accounts = self._problem, self._review.plan, self._accounts
        job, step, _, visit = problem.operations[index]
        delay = (plan.timing.start[index] - plan.before_shift.start[index]) / HOUR
        cost = f"{accounts.operation_cost[index]:,.2f} {safe(problem.currency or '')}"
        lines = [
            f"<b>{safe(job.name)}</b>, step {step.number}, pass {visit}",
            f"{safe(step.stage)} on {safe(problem.machines[plan.machine[index]].name)}",
            f"{problem.clock.label(accounts.timing.start[index])} to {problem.clock.label(accounts.timing.end[index])}",
            f"{accounts.operation_kwh[index]:,.1f} kWh, cost {cost}",
        ]
        return "<br>".join([*lines, f"Right-shift moves it by {delay:,.2f} h"] if delay else lines)

    def _moved_marks(self) -> go.Scatter | None:
        moved = self._review.plan.moved
        indices = [
            index
            for index in self._operations
            if moved[index] and self._view.job in (None, self._problem.operations[index].job_index)
        ]
        if not indices or not self._is_first:
            return None
        # One line with breaks, since a marker each would double the browser's work.
        timing, count = self._accounts.timing, len(indices)
        x = np.column_stack(
            [
                self._axis.at(timing.start[indices]),
                self._axis.at([self._accounts.working_parts(i)[0][1] for i in indices]),
                np.full(count, np.nan),
            ]
        )
        y = np.repeat([self._row[index] + 0.45 for index in indices], 3)
        return go.Scatter(
            x=x.ravel(),
            y=y,
            mode="lines",
            line={"color": RED, "width": 2},
            name="Moved by right-shift",
            hoverinfo="skip",
            **self._common,
        )

    def _due_dates(self) -> go.Scatter | None:
        finishes = [
            each
            for index, each in enumerate(self._review.finishes)
            if each.job.due is not None and self._view.job in (None, index)
        ]
        by_due: dict[int, list[str]] = {}
        for each in (each for each in finishes if self._view.window[0] <= (each.job.due or 0) <= self._view.window[1]):
            by_due.setdefault(each.job.due or 0, []).append(
                safe(each.job.name) + (f" (late by {each.lateness / HOUR:,.1f} h)" if each.lateness else "")
            )
        if not by_due:
            return None
        hover = [
            f"Due {self._problem.clock.label(due)}:<br>" + "<br>".join(names[:12]) for due, names in by_due.items()
        ]
        marker = {
            "symbol": "triangle-down",
            "size": 11,
            "color": [RED if "(late by" in text else GREY for text in hover],
        }
        return go.Scatter(
            x=self._axis.at(list(by_due)),
            y=[-1.15] * len(by_due),
            mode="markers",
            marker=marker,
            name="Due date",
            hovertext=hover,
            hoverinfo="text",
            **self._common,
        )

    def _thread(self) -> go.Scatter | None:
        indices = [index for index in self._operations if self._problem.operations[index].job_index == self._view.job]
        if len(indices) < 2:
            return None
        timing, earlier, later = self._accounts.timing, indices[:-1], indices[1:]
        x = np.column_stack(
            [self._axis.at(timing.end[earlier]), self._axis.at(timing.start[later]), np.full(len(later), np.nan)]
        )
        y = [row for pair in zip(earlier, later, strict=True) for row in (self._row[pair[0]], self._row[pair[1]], None)]
        return go.Scatter(
            x=x.ravel(),
            y=y,
            mode="lines",
            line={"color": GREY, "width": 1.5},
            name="Path of the job",
            hoverinfo="skip",
            **self._common,
        )
