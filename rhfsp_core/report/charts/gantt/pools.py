"""A row for each crew and tool, below the Gantt chart: how many are in use, against how many are there."""

from collections.abc import Callable
from typing import Any

import numpy as np
import plotly.graph_objects as go

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.analysis.staffing import Claim, PoolUse
from rhfsp_core.analysis.timeline import Floats
from rhfsp_core.model.calendar import Span
from rhfsp_core.report.charts.common import TimeAxis, safe, short
from rhfsp_core.report.palette import BLUE, GREY, PURPLE, RED
from rhfsp_core.report.wording import amount_text

MOST_POOLS = 40
_CREW_PIXELS, _TOOL_PIXELS, _BETWEEN = 46, 15, 4
_MOST_TO_HOVER, _MOST_NAMED = 1500, 6


class PoolRows:
    """The vertical axis is in pixels, from the top down. Each row is scaled to the most that are ever there."""

    def __init__(self, review: PlanReview, window: Span) -> None:
        self._review, self._window = review, window
        used = [pool for pool in review.pools if pool.claims]
        kept = sorted(used, key=lambda pool: (pool.is_tool, -pool.utilisation))[:MOST_POOLS]
        self.pools = [pool for pool in used if pool in kept]
        self._heights = [_TOOL_PIXELS if pool.is_tool else _CREW_PIXELS for pool in self.pools]
        self._floors: list[int] = np.cumsum(self._heights, dtype=int).tolist()
        self._most = [float(max(pool.there.max(), pool.in_use.max())) for pool in self.pools]
        self.height = sum(self._heights)

    def axis(self, is_right: bool = False) -> dict[str, Any]:
        """The names on the left, or on the right how many a full row stands for, where that is not one."""
        names = [short(pool.name) for pool in self.pools]
        scales = [f"up to {amount_text(most)}" if most != 1 else "" for most in self._most]
        return {
            "tickvals": [
                floor - (height - _BETWEEN) / 2 for floor, height in zip(self._floors, self._heights, strict=True)
            ],
            "ticktext": scales if is_right else names,
            "tickfont": {"size": 10 if is_right else 11},
            "range": [self.height + 1, 0],
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
            "automargin": False,
        }

    def traces(self, axis: TimeAxis) -> list[go.Scatter | None]:
        def called_in(pool: PoolUse) -> Floats:
            return np.where(pool.in_use > unpaid(pool) + 1e-6, pool.in_use, 0)

        def unpaid(pool: PoolUse) -> Floats:
            """Running steps may hold more than are there, even where nobody can be called in."""
            return np.where(pool.there > pool.paid_anyway, np.minimum(pool.in_use, pool.paid_anyway), pool.in_use)

        def on_call(pool: PoolUse) -> Floats:
            return np.where(pool.there > pool.paid_anyway, pool.there, 0)

        def full(pool: PoolUse) -> Floats:
            """A tool of which there is one has none to spare whenever it is used, so that is no news."""
            is_news = not pool.is_tool or pool.there.max() > 1
            return np.where(is_news & (pool.in_use >= pool.there - 1e-6), pool.in_use, 0)

        return [
            self._area(axis, on_call, "Can be called in", "rgba(139,111,219,0.14)"),
            self._area(axis, lambda pool: pool.paid_anyway, "There", "rgba(138,143,152,0.3)"),
            self._area(axis, called_in, "Called in", PURPLE),
            self._area(axis, unpaid, "In use", BLUE),
            self._caps(axis, full),
            self._to_hover(axis),
        ]

    def _in_window(self, pool: PoolUse) -> slice:
        first = max(0, int(np.searchsorted(pool.edges, self._window[0], side="right")) - 1)
        return slice(first, min(len(pool.in_use), int(np.searchsorted(pool.edges, self._window[1]))))

    def _steps(self, row: int, levels: Floats) -> tuple[np.ndarray, np.ndarray, Floats]:
        """The starts, ends and heights in the window."""
        pool, own = self.pools[row], self._in_window(self.pools[row])
        scale = (self._heights[row] - _BETWEEN) / self._most[row]
        return pool.edges[:-1][own], pool.edges[1:][own], self._floors[row] - levels[own] * scale

    def _area(self, axis: TimeAxis, level: Callable[[PoolUse], Floats], name: str, colour: str) -> go.Scatter | None:
        """One outline for all the rows. Between them it runs along the left, where it encloses nothing."""
        x, y = list[Any](), list[Any]()
        for row, (pool, floor) in enumerate(zip(self.pools, self._floors, strict=True)):
            starts, ends, heights = self._steps(row, level(pool))
            if (heights < floor).any():
                x += [[0, starts[0]], np.column_stack([starts, ends]).ravel(), [ends[-1], 0]]
                y += [[floor, floor], np.repeat(heights, 2), [floor, floor]]
        if not x:
            return None
        shape = {
            "mode": "none",
            "fill": "toself",
            "fillcolor": colour,
            "line": {"simplify": False},
            "hoverinfo": "skip",
        }
        return go.Scatter(
            x=np.array(axis.at(np.concatenate(x))), y=np.concatenate(y).astype(np.float32), name=name, **shape
        )

    def _caps(self, axis: TimeAxis, level: Callable[[PoolUse], Floats]) -> go.Scatter | None:
        x, y = [], []
        for row, (pool, floor) in enumerate(zip(self.pools, self._floors, strict=True)):
            starts, ends, heights = self._steps(row, level(pool))
            x.append(np.column_stack([starts, ends, ends])[heights < floor].ravel())
            y.append(np.column_stack([heights, heights, heights * np.nan])[heights < floor].ravel())
        if not len(moments := np.concatenate(x)):
            return None
        looks = {"mode": "lines", "line": {"color": RED, "width": 2}, "hoverinfo": "skip", "name": "None to spare"}
        return go.Scatter(x=np.array(axis.at(moments)), y=np.concatenate(y), **looks)

    def _to_hover(self, axis: TimeAxis) -> go.Scatter | None:
        """Where there are too many stretches, none has a label until fewer hours are chosen."""
        stretches = [
            (row, index)
            for row, pool in enumerate(self.pools)
            for index in range(len(pool.in_use))[self._in_window(pool)]
            if pool.in_use[index] > 0 or (pool.there[index] > 0 and not pool.is_tool)
        ]
        if not 0 < len(stretches) <= _MOST_TO_HOVER:
            return None
        return go.Scatter(
            x=axis.at([self.pools[row].edges[index : index + 2].mean() for row, index in stretches]),
            y=[self._floors[row] - self._heights[row] / 2 for row, _ in stretches],
            mode="none",
            hovertext=[self._describe(self.pools[row], index) for row, index in stretches],
            hoverinfo="text",
            hoverlabel={"bordercolor": GREY},
        )

    def _describe(self, pool: PoolUse, index: int) -> str:
        label, (start, end) = self._review.problem.clock.label, pool.edges[index : index + 2].tolist()
        in_use, there, anyway = pool.in_use[index], pool.there[index], pool.paid_anyway[index]
        on_call = f", and {amount_text(there - anyway)} can be called in" if there > anyway else ""
        holders = [self._holder(claim) for claim in pool.holding_at(start)]
        lines = [
            f"<b>{safe(pool.name)}</b>: {amount_text(in_use)} in use; {amount_text(anyway)} there{on_call}",
            f"{label(start)} to {label(end)}",
            *(short(holder, 80) for holder in holders[:_MOST_NAMED]),
            *[f"and {len(holders) - _MOST_NAMED} more"] * (len(holders) > _MOST_NAMED),
        ]
        return "<br>".join(lines)

    def _holder(self, claim: Claim) -> str:
        problem = self._review.problem
        if claim.activity == "upkeep":
            what = problem.upkeep[claim.operation - len(problem.operations)].name
        else:
            job, step, _, _ = problem.operations[claim.operation]
            verb = {"run": "", "load": "loading ", "changeover": "changeover for "}[claim.activity]
            what = f"{verb}{job.name} step {step.number}"
        return f"{problem.machines[claim.machine].name}: {what}"
