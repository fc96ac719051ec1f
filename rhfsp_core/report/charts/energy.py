"""Load, prices and where the energy goes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.model.clock import DAY, Clock
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.tariff import Period, cycle_length, price_periods
from rhfsp_core.report.charts.common import TimeAxis, new_figure, safe, short
from rhfsp_core.report.palette import BLUE, GREY, ORANGE
from rhfsp_core.report.wording import with_currency


def price_line(periods: Sequence[Period], axis: TimeAxis, **looks: Any) -> go.Scatter:
    """Broken where no price is known."""
    times: list[int] = []
    prices: list[float | None] = []
    for period, following in zip(periods, [*periods[1:], None], strict=False):
        times.append(period.start)
        prices.append(period.price)
        if following is None or following.start > period.end:
            times += [period.end, period.end]
            prices += [period.price, None]
    line = {"color": ORANGE, "shape": "hv", "width": 2}
    return go.Scatter(
        x=np.array(axis.at(times)),
        y=np.array(prices, float),
        name="Price",
        mode="lines",
        line=line,
        hovertemplate="%{y:.4g} per kWh",
        **looks,
    )


def price_chart(problem: Problem) -> go.Figure:
    """Long enough to show the pattern."""
    varies_by_day = problem.prices or any(row.days or row.season for row in problem.tariff)
    until = 7 * DAY if varies_by_day else 2 * cycle_length(problem.tariff)
    axis = TimeAxis(problem.clock, until)
    price_axis = {"title": safe(with_currency("Price", problem.currency, "kWh")), "rangemode": "tozero"}
    figure = new_figure(
        260,
        xaxis=axis.layout(0, until) | {"nticks": 9},
        yaxis=price_axis,
        hovermode="x unified",
        showlegend=False,
        margin={"l": 8, "r": 8, "t": 8, "b": 8},
    )
    return figure.add_trace(price_line(price_periods(problem, until), axis))


def dated_price_chart(problem: Problem) -> go.Figure:
    """The whole series, also before the start, which a line marks."""
    first, last = problem.prices[0].start, problem.prices[-1].end
    shifted = Clock(problem.clock.start and problem.clock.wall(first), problem.clock.timezone)
    axis = TimeAxis(shifted, last - first)
    figure = new_figure(
        260,
        xaxis=axis.layout(0, last - first),
        yaxis={"title": safe(with_currency("Price", problem.currency, "kWh"))},
        hovermode="x unified",
        showlegend=False,
    )
    figure.add_trace(
        price_line([Period(start - first, end - first, price, None) for start, end, price in problem.prices], axis)
    )
    if first <= 0 <= last:
        start = axis.at(-first)
        figure.add_shape(type="line", x0=start, x1=start, y0=0, y1=1, yref="paper", line={"color": BLUE, "dash": "dot"})
        figure.add_annotation(text="Start of the plan", x=start, y=1, yref="paper", yanchor="bottom", showarrow=False)
    return figure


def period_chart(review: PlanReview) -> go.Figure:
    pairs = review.periods_in_use
    names = {"tickvals": list(range(len(pairs))), "ticktext": [short(after.name) for _, after in pairs]}
    figure = new_figure(280, xaxis=names, yaxis={"title": "Energy (kWh)", "tickformat": ",~f"}, barmode="group")
    for side, (name, colour) in enumerate(((review.before_name, GREY), ("After right-shift", BLUE))):
        figure.add_bar(
            y=[pair[side].kwh for pair in pairs], name=name, marker_color=colour, hovertemplate="%{y:,.1f} kWh"
        )
    return figure


def stage_load_chart(loads: dict[str, float]) -> go.Figure:
    busiest = max(loads, key=loads.__getitem__)
    stages = {
        "tickvals": list(range(len(loads))),
        "ticktext": [short(stage) for stage in loads],
        "autorange": "reversed",
    }
    hours = {"title": "Hours until its work could be done", "range": [0, 1.4 * loads[busiest]]}
    figure = new_figure(
        max(260, 60 + 20 * len(loads)), yaxis=stages, xaxis=hours, margin={"l": 8, "r": 8, "t": 8, "b": 8}
    )
    text = [f"{load:,.1f} h, bottleneck" if stage == busiest else f"{load:,.1f} h" for stage, load in loads.items()]
    colours = [ORANGE if stage == busiest else BLUE for stage in loads]
    return figure.add_bar(
        x=list(loads.values()),
        orientation="h",
        text=text,
        textposition="outside",
        marker_color=colours,
        hoverinfo="skip",
    )
