"""Where a plan's saving comes from."""

import plotly.graph_objects as go

from rhfsp_core.analysis.baselines import Comparison
from rhfsp_core.report.baseline_words import TITLES
from rhfsp_core.report.charts.common import new_figure, safe
from rhfsp_core.report.palette import BLUE, GREEN, RED


def waterfall_chart(comparison: Comparison) -> go.Figure:
    first, last = comparison.baseline.total_cost, comparison.review.plan.total_cost
    causes, changes = zip(*((part.cause, 0.0 - part.amount) for part in comparison.waterfall), strict=True)
    currency = safe(comparison.review.problem.currency or "")
    figure = new_figure(300, showlegend=False, yaxis={"title": {"text": currency}, "tickformat": ",~f"})
    return figure.add_trace(
        go.Waterfall(
            x=[TITLES[comparison.kind], *causes, "This plan"],
            y=[round(first, 2), *changes, 0],
            measure=["absolute", *["relative"] * len(changes), "total"],
            text=[f"{first:,.2f}", *(f"{change:+,.2f}" if change else "0" for change in changes), f"{last:,.2f}"],
            textposition="outside",
            cliponaxis=False,
            hoverinfo="skip",
            decreasing={"marker": {"color": GREEN}},
            increasing={"marker": {"color": RED}},
            totals={"marker": {"color": BLUE}},
            connector={"line": {"width": 1}},
        )
    )
