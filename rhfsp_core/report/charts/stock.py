"""A material's stock over the plan."""

import plotly.graph_objects as go

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.analysis.stock import Stock
from rhfsp_core.report.charts.common import TimeAxis, new_figure, safe, short
from rhfsp_core.report.listings.of_resources import movement_in_words
from rhfsp_core.report.palette import BLUE, GREEN
from rhfsp_core.report.wording import amount_text


def stock_chart(review: PlanReview, stock: Stock) -> go.Figure:
    """A triangle marks each delivery."""
    clock, end, levels = review.problem.clock, review.plan.makespan, stock.levels
    axis, moments = TimeAxis(clock, end), [movement.at for movement in stock.movements]
    figure = new_figure(
        210,
        title={"text": short(stock.material, 60), "font_size": 14, "x": 0, "xref": "paper"},
        xaxis=axis.layout(0, end + end // 100) | {"nticks": 7},
        yaxis={"rangemode": "tozero", "tickformat": ",~f", "nticks": 5},
        hovermode="closest",
        showlegend=False,
    )
    figure.add_scatter(
        x=axis.at([0, *moments, end]),
        y=[0, *levels, levels[-1]],
        mode="lines",
        line={"color": BLUE, "width": 1.5, "shape": "hv"},
        fill="tozeroy",
        fillcolor="rgba(31,127,193,0.25)",
        hoverinfo="skip",
    )
    is_delivery = [movement.kind == "delivered" for movement in stock.movements]
    return figure.add_scatter(
        x=axis.at(moments),
        y=levels,
        mode="markers",
        marker={
            "symbol": ["triangle-up" if each else "circle" for each in is_delivery],
            "size": [11 if each else 5 for each in is_delivery],
            "color": [GREEN if each else BLUE for each in is_delivery],
            "opacity": 1,
        },
        hovertext=[
            f"{safe(movement_in_words(review, each))}: {amount_text(abs(each.quantity))}<br>{clock.label(each.at)}"
            f"<br>Then {amount_text(level)} in stock"
            for each, level in zip(stock.movements, levels, strict=True)
        ],
        hoverinfo="text",
        cliponaxis=False,
    )
