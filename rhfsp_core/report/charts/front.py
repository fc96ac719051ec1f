"""Fronts: makespan against cost."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from rhfsp_core.analysis.accounts import weighted_lateness_h
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.result import Point, Result
from rhfsp_core.report.charts.common import new_figure, safe, short
from rhfsp_core.report.listings.of_result import cost_title, lateness_title
from rhfsp_core.report.palette import BLUE, GREEN, GREY, ORANGE, RED, series_colour
from rhfsp_core.report.wording import with_currency

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "star")
_FEWEST_TO_SPREAD, _LEAST_SHARE_OF_HEIGHT = 5, 0.25


def _frame(currency: str | None, height: int, has_wages: bool = False) -> go.Figure:
    cost = safe(with_currency("Electricity and labour" if has_wages else "Electricity cost", currency))
    return new_figure(
        height,
        xaxis={"title": "Makespan: hours until the last job ends"},
        yaxis={"title": cost, "tickformat": ",~f", "nticks": 7},
        hovermode="closest",
        showlegend=True,
    )


def _series(name: str, points: Sequence[Point], currency: str | None, **looks: Any) -> go.Scatter:
    hover = f"{safe(name)}<br>%{{x:,.2f}} h<br>%{{y:,.2f}} {safe(currency or '')}<extra></extra>"
    coordinates = {"x": [point.makespan / HOUR for point in points], "y": [point.cost for point in points]}
    return go.Scatter(
        coordinates
        | {"name": short(name, 45), "mode": "lines+markers", "line_shape": "hv", "hovertemplate": hover}
        | looks
    )


def front_chart(result: Result, chosen: Plan, height: int = 220) -> go.Figure:
    """Each plan's `customdata` starts with its number."""
    currency = result.problem.currency
    figure = _frame(currency, height).add_traces([*_yardsticks(result, chosen), _plans(result)])
    if own := result.own:
        star = {"color": GREEN, "symbol": "star", "size": 13}
        point, number = Point(own.makespan, own.total_cost), result.number_of(own)
        label = {"mode": "markers+text", "text": ["Yours"], "textposition": "top center", "cliponaxis": False}
        figure.add_trace(
            _series("Your own", [point], currency, marker=star, customdata=[[number]], showlegend=False, **label)
        )
    ring = {"color": ORANGE, "size": 16, "symbol": "circle-open", "line": {"width": 3}}
    looks = {"mode": "markers", "marker": ring, "hoverinfo": "skip", "hovertemplate": None, "showlegend": False}
    figure.add_trace(_series("Chosen", [Point(chosen.makespan, chosen.total_cost)], currency, **looks))
    cost = safe(with_currency(cost_title(result.problem), currency))
    figure.update_traces(unselected={"marker": {"opacity": 1}})
    figure.update_layout(
        xaxis={"title": {"font_size": 12, "standoff": 4}},
        yaxis={"title": {"text": cost, "font_size": 12, "standoff": 12}, "nticks": 5},
        legend={"font_size": 10, "itemwidth": 30, "x": 1, "xanchor": "right"},
        margin={"l": 0, "r": 4, "t": 22, "b": 0},
    )
    return figure.update_layout(dragmode=False, clickmode="event+select", uirevision="front")


def _plans(result: Result) -> go.Scatter:
    """Where plans differ in a third way, one may be both slower and dearer than another: then no line joins them."""
    problem = result.problem
    third: dict[str, list[float]] = {}
    if problem.has_published_plan:
        third["Changes"] = [plan.changes for plan in result.plans]
    if problem.lateness_allowance and any(plan.lateness for plan in result.plans):
        third[lateness_title(result)] = [round(weighted_lateness_h(problem, plan), 1) for plan in result.plans]
    labels = []
    for index, plan in enumerate(result.plans):
        parts = f"<br>Electricity: {plan.cost:,.2f}<br>Labour: {plan.labour_cost:,.2f}" if problem.has_wages else ""
        others = "".join(f"<br>{name}: {values[index]:,}" for name, values in third.items())
        labels.append([index + 1, problem.clock.label(plan.makespan), parts + others])
    marker: dict[str, Any] = {"color": BLUE, "size": 9 if len(labels) < 60 else 7}
    if differing := [(name, values) for name, values in third.items() if len(set(values)) > 1]:
        name, values = differing[0]
        bar = {"title": {"text": name, "side": "right", "font_size": 11}, "thickness": 8, "xpad": 2}
        bar["tickvals"] = [min(values), max(values)]
        marker |= {"color": values, "colorscale": [[0, BLUE], [1, "#E0609E"]], "colorbar": bar | {"tickfont_size": 10}}
    hover = "<b>Plan %{customdata[0]}</b><br>Finishes %{customdata[1]} (%{x:,.2f} h)<br>%{y:,.2f} "
    return _series(
        "Plans",
        result.points,
        problem.currency,
        mode="markers" if third else "lines+markers",
        marker=marker,
        line={"width": 1.5, "color": BLUE, "shape": "hv"},
        customdata=labels,
        hovertemplate=f"{hover}{safe(problem.currency or '')}%{{customdata[2]}}<extra></extra>",
        showlegend=False,
    )


def _yardsticks(result: Result, chosen: Plan) -> Iterator[go.Scatter]:
    """IMOALO's front, the first baseline, and the lower bounds."""
    currency = result.problem.currency
    if result.imoalo_front:
        faint = {"marker": {"color": GREY, "size": 6}, "line": {"width": 1}, "opacity": 0.55}
        faint["mode"] = "markers" if result.problem.has_published_plan else "lines+markers"
        yield _series("IMOALO", result.imoalo_front, currency, visible=_if_near(result, result.imoalo_front), **faint)
    name, listed = _baseline(result)
    if listed:
        name = f"{name.removeprefix('As ').capitalize()} (late)" if listed.lateness > chosen.lateness else name
        is_far_right = listed.makespan > 1.15 * result.plans[-1].makespan
        visible = "legendonly" if is_far_right else _if_near(result, [listed])
        cross = {"color": RED, "symbol": "x", "size": 9}
        yield _series(name, [listed], currency, mode="markers", marker=cross, visible=visible)
    if bounds := [Point(plan.makespan, plan.cost_bound) for plan in result.plans if plan.cost_bound is not None]:
        corner = [Point(result.makespan_bound, result.fastest.total_cost), Point(result.makespan_bound, bounds[0].cost)]
        dotted = {"color": GREY, "dash": "dot", "shape": "linear"}
        yield _series("Bounds", corner + bounds, currency, mode="lines", line=dotted, visible="legendonly")


def _baseline(result: Result) -> tuple[str, Point | None]:
    plans = {"Plant's": result.plant_plan and result.plant_plan.plan, "By due date": result.due_date_plan}
    for name, plan in plans.items():
        if plan:
            return name, Point(plan.makespan, plan.total_cost, plan.lateness)
    return "As listed", result.listed_order


def _if_near(result: Result, points: Sequence[Point]) -> bool | str:
    """What would flatten the plans into a line waits in the legend, since the chart is there to choose among them."""
    costs = [plan.total_cost for plan in result.plans]
    height = max(point.cost for point in points) - min(costs)
    is_flattened = len(costs) >= _FEWEST_TO_SPREAD and max(costs) - min(costs) < _LEAST_SHARE_OF_HEIGHT * height
    return "legendonly" if is_flattened else True


def overlaid_fronts(
    fronts: Mapping[str, Sequence[Point]], currency: str | None, height: int = 400, has_wages: bool = False
) -> go.Figure:
    figure = _frame(currency, height, has_wages)
    for index, (name, points) in enumerate(fronts.items()):
        marker = {"color": series_colour(index), "symbol": _SYMBOLS[index % len(_SYMBOLS)], "size": 7}
        line = {"width": 1.2, "color": series_colour(index), "shape": "hv"}
        label = f"{name} (late)" if any(point.lateness for point in points) else name
        figure.add_trace(_series(label, points, currency, marker=marker, line=line))
    return figure
