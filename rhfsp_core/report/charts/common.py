"""What the charts share: layout, safe text and the time axis."""

import html
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike, NDArray

from rhfsp_core.model.calendar import steady_stretches
from rhfsp_core.model.clock import DAY, HOUR, Clock

LONGEST_LABEL = 28
_DATED_TICKS = ("%H:%M<br>%a %-d %b", "%a %-d %b")
_UNDATED_TICKS = ("%H:%M<br>day %-j", "day %-j")


def safe(text: object) -> str:
    """Plotly reads tags and %{...} in any text."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def short(text: str, length: int = LONGEST_LABEL) -> str:
    return safe(text if len(text) <= length else text[: length - 1] + "…")


def new_figure(height: int, **layout: Any) -> go.Figure:
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}
    defaults = {
        "height": height,
        "margin": {"l": 8, "r": 8, "t": 30, "b": 8},
        "legend": legend,
        "hoverlabel": {"align": "left", "namelength": -1},
    }
    return go.Figure(layout=defaults | layout)


class TimeAxis:
    """Seconds -> the plant's wall clock, for a date axis. A doubled hour is drawn at half width, to keep the order."""

    def __init__(self, clock: Clock, until: int) -> None:
        self._clock = clock
        midnight = np.datetime64(clock.wall(0).date(), "ms").astype(float)
        knots: list[tuple[int, int]] = []
        for stretch in steady_stretches(clock, until + 2 * DAY):
            start = stretch.start
            if knots:
                change, lead_before = knots[-1][0], knots[-1][1] - knots[-1][0]
                margin = max(1, lead_before - stretch.lead)
                knots[-1] = (change - margin, change - margin + lead_before)
                start = change + margin * (lead_before > stretch.lead)
            knots += [(start, start + stretch.lead), (stretch.end, stretch.end + stretch.lead)]
        # A line for now needs a little room before it.
        knots.insert(0, (-until, knots[0][1] - until))
        self._real, wall = np.array(knots, float).T
        self._wall = midnight + 1000 * wall

    def milliseconds(self, seconds: ArrayLike) -> NDArray[np.float64]:
        return np.interp(np.asarray(seconds, float), self._real, self._wall)

    def seconds(self, milliseconds: float) -> int:
        return round(float(np.interp(milliseconds, self._wall, self._real)))

    def at(self, seconds: ArrayLike) -> Any:
        """As text: Plotly would shift numbers by the browser's time zone."""
        return self.milliseconds(seconds).astype("datetime64[ms]").astype("datetime64[s]").astype(str).tolist()

    def layout(self, start: int, end: int) -> dict[str, Any]:
        # Day numbers come from the day of the year, which starts again after 365.
        fine, coarse = _DATED_TICKS if self._clock.start else _UNDATED_TICKS
        stops = [
            {"dtickrange": [None, 23 * HOUR * 1000], "value": fine},
            {"dtickrange": [23 * HOUR * 1000, None], "value": coarse},
        ]
        edges = self.at([start, end])
        return {
            "type": "date",
            "range": edges,
            "tickformatstops": stops,
            "hoverformat": fine.replace("<br>", ", "),
            "showgrid": True,
            "nticks": 16,
        }
