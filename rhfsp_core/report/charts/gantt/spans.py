"""Ways to draw stretches of time in rows: as bars, as one filled outline where those are too many, or as frames."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from rhfsp_core.report.charts.common import TimeAxis

Spans = Sequence[tuple[int, int, int]]
"""Row, start and end."""


def as_bars(spans: Spans, axis: TimeAxis, height: ArrayLike, offsets: ArrayLike = 0, **looks: Any) -> go.Bar:
    rows, starts, ends = np.array(spans).reshape(-1, 3).T
    lengths = axis.milliseconds(ends) - axis.milliseconds(starts)
    return go.Bar(base=axis.at(starts), x=lengths, y=rows + np.asarray(offsets), width=height, orientation="h", **looks)


def as_outline(spans: Spans, axis: TimeAxis, above: float, below: float, colour: str, **looks: Any) -> go.Scatter:
    """A browser takes a millisecond for each bar, but draws this as one shape.

    The outline runs along each row's lower edge and between rows along the left, where it encloses nothing.
    """
    x: list[int] = []
    y: list[float] = []
    for row, in_row in groupby(sorted(spans), key=lambda span: span[0]):
        corners = [corner for _, start, end in in_row for corner in (start, start, end, end)]
        x += [0, *corners, 0]
        y += [row + below, *[row + below, row + above, row + above, row + below] * (len(corners) // 4), row + below]
    shape = {"mode": "none", "fill": "toself", "fillcolor": colour, "line": {"simplify": False}, "hoverinfo": "skip"}
    # Plotly checks a list item by item, but takes an array as it is.
    return go.Scatter(x=np.array(axis.at(x)), y=np.array(y, np.float32), **shape, **looks)


def as_frames(spans: Spans, axis: TimeAxis, half_height: float, **looks: Any) -> go.Scatter:
    """With no height, plain lines."""
    rows, starts, ends = np.array(spans).T
    top, bottom = rows - half_height, rows + half_height
    x, y = (
        ([starts, ends, ends, starts, starts], [top, top, bottom, bottom, top])
        if half_height
        else ([starts, ends], [top, top])
    )
    moments, heights = np.column_stack([*x, starts]), np.column_stack([*y, np.full(len(rows), np.nan)])
    return go.Scatter(x=np.array(axis.at(moments.ravel())), y=heights.ravel(), mode="lines", hoverinfo="skip", **looks)
