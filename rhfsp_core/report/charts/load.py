"""A plan's load against the price, and against what else the site's meter sees."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from rhfsp_core.analysis.metering import Peak, Readings
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.analysis.timeline import Floats, Integers
from rhfsp_core.report.charts.common import TimeAxis, new_figure, safe, short
from rhfsp_core.report.charts.energy import price_line
from rhfsp_core.report.listings.of_bill import peak_makers
from rhfsp_core.report.palette import BLUE, GREEN, GREY, PURPLE, RED
from rhfsp_core.report.wording import money, with_currency

_PLAN_FILL = "rgba(31,127,193,0.35)"
_MOST_MAKERS_IN_LABEL, _MOST_PEAKS_LABELLED = 8, 6


def load_chart(review: PlanReview) -> go.Figure:
    problem, axis = review.problem, TimeAxis(review.problem.clock, review.plan.makespan)
    before, after = review.before.readings, review.after.readings
    price_axis = {
        "title": safe(with_currency("Price", problem.currency, "kWh")),
        "overlaying": "y",
        "side": "right",
        "showgrid": False,
        "rangemode": "tozero",
        "tickmode": "auto",
    }
    title = f"Mean over {problem.meter_minutes} minutes (kW)" if after else "Mean load in the hour (kW)"
    figure = new_figure(
        350,
        xaxis=axis.layout(0, review.plan.makespan),
        yaxis={"title": title, "rangemode": "tozero", "tickformat": ",~f"},
        yaxis2=price_axis,
        hovermode="x unified",
    )
    figure.add_traces(_at_the_meter(review, before, after, axis) if before and after else _by_hour(review, axis))
    return figure.add_trace(price_line(review.timeline.periods, axis, yaxis="y2", opacity=0.6 if after else 1))


def _steps(name: str, axis: TimeAxis, edges: Integers, kw: Floats, line: dict[str, Any], **looks: Any) -> go.Scatter:
    return go.Scatter(
        x=np.array(axis.at(edges.clip(0))),
        y=np.append(kw, kw[-1]),
        name=name,
        mode="lines",
        line={"width": 1.5, "shape": "hv"} | line,
        hovertemplate="%{y:,.1f} kW",
        **looks,
    )


def _by_hour(review: PlanReview, axis: TimeAxis) -> list[go.Scatter]:
    before, after = review.before.load(), review.after.load()
    return [
        _steps("After right-shift", axis, after.edges, after.kw, {"color": BLUE}, fill="tozeroy", fillcolor=_PLAN_FILL),
        _steps("Before right-shift", axis, before.edges, before.kw, {"color": GREY, "width": 2, "dash": "dot"}),
    ]


def _at_the_meter(review: PlanReview, before: Readings, after: Readings, axis: TimeAxis) -> list[go.Scatter]:
    meter, edges = after.meter, after.meter.edges
    name = "At the meter: plan" + " + other load" * bool(meter.other_kw.any()) + " − solar" * bool(meter.solar_kw.any())
    traces = [
        _steps(name, axis, edges, after.kw, {"color": BLUE}, fill="tozeroy", fillcolor=_PLAN_FILL),
        _steps(review.before_name, axis, edges, before.kw, {"color": GREY, "width": 1.2, "dash": "dot"}),
    ]
    if meter.other_kw.any():
        traces.append(_steps("Other load", axis, edges, meter.other_kw, {"color": PURPLE}))
    if meter.solar_kw.any():
        traces.append(_steps("Solar", axis, edges, meter.solar_kw, {"color": GREEN}))
    if np.isfinite(meter.limit_kw).any():
        limit = np.where(np.isfinite(meter.limit_kw), meter.limit_kw, np.nan)
        # A step line stops at its last point, so each limit is carried to the end of its last interval.
        x, y = np.repeat(edges, 2)[1:-1], np.repeat(limit, 2)
        traces.append(_steps("Limit", axis, x, y[:-1], {"color": RED, "width": 2, "dash": "dash"}))
    return [*traces, _peaks(review, after.peaks, axis)] if after.peaks else traces


def _peaks(review: PlanReview, peaks: list[Peak], axis: TimeAxis) -> go.Scatter:
    """Charges that peak in the same interval share a mark."""
    by_span: dict[tuple[int, int], list[Peak]] = {}
    for peak in peaks:
        by_span.setdefault(peak.span, []).append(peak)
    together = list(by_span.values())
    labels = [f"{short(' + '.join(peak.charge.name for peak in own), 36)}: {own[0].kw:,.0f} kW" for own in together]
    return go.Scatter(
        x=axis.at([start for start, _ in by_span]),
        y=[own[0].kw for own in together],
        name="Peak of a demand charge",
        mode="markers+text" if len(together) <= _MOST_PEAKS_LABELLED else "markers",
        text=labels,
        textposition=["top right" if start < review.plan.makespan / 2 else "top left" for start, _ in by_span],
        textfont={"weight": "bold", "color": RED},
        marker={"symbol": "diamond", "size": 10, "color": RED},
        hovertext=[_describe(review, own) for own in together],
        hovertemplate="%{hovertext}<extra></extra>",
        cliponaxis=False,
    )


def _describe(review: PlanReview, peaks: list[Peak]) -> str:
    charges = [
        f"<b>{safe(peak.charge.name)}</b>: {peak.kw:,.0f} kW adds {safe(money(peak.cost, review.problem.currency))}"
        for peak in peaks
    ]
    makers = peak_makers(review.after, peaks[0])
    more = [f"and {len(makers) - _MOST_MAKERS_IN_LABEL:,} more"] * (len(makers) > _MOST_MAKERS_IN_LABEL)
    return "<br>".join([*charges, *(short(maker, 90) for maker in makers[:_MOST_MAKERS_IN_LABEL]), *more])
