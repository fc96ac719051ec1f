"""Box plots of a comparison, as in Figure 11 of the paper."""

import plotly.graph_objects as go

from rhfsp_core.report.charts.common import new_figure
from rhfsp_core.report.palette import series_colour
from rhfsp_core.studies.comparison import Comparison


def box_plot(comparison: Comparison, indicator: str) -> go.Figure:
    figure = new_figure(250, showlegend=False, margin={"l": 8, "r": 8, "t": 8, "b": 8}, yaxis={"hoverformat": ".3f"})
    for index, name in enumerate(comparison.names):
        figure.add_box(y=comparison.values(name, indicator), name=name, marker_color=series_colour(index), boxmean=True)
    return figure
