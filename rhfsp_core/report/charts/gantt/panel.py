"""One Gantt chart: a timing of the plan, seen through a view."""

from functools import cached_property
from typing import Any

import plotly.graph_objects as go

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.analysis.upkeep import PlacedUpkeep
from rhfsp_core.model.calendar import Span
from rhfsp_core.report.charts.common import TimeAxis
from rhfsp_core.report.charts.gantt.spans import Spans, as_frames, as_outline
from rhfsp_core.report.charts.gantt.view import GanttView, Rows

TOP_ROW = -1.5
"""Due dates are marked above the first machine, which is row 0."""
HALF_BAR = 0.36


class Panel:
    def __init__(self, review: PlanReview, accounts: Accounts, view: GanttView, axis: TimeAxis, rows: Rows) -> None:
        self.review, self.accounts, self.view, self.axis, self.rows = review, accounts, view, axis, rows
        self.problem, self.is_the_plan = review.problem, accounts is review.after
        self.operations: list[int] = view.operations(accounts, rows).tolist()
        self.row_of: list[int] = rows.of_machine[review.plan.machine].tolist()
        """By operation."""
        self._traced = set(view.traced(review.problem))

    @cached_property
    def parts(self) -> dict[int, list[Span]]:
        return {index: self.accounts.working_parts(index) for index in self.operations}

    @cached_property
    def runs(self) -> dict[int, int]:
        """Each run in view, with one of its operations."""
        return {int(self.accounts.runs.of_operation[index]): index for index in self.operations}

    @property
    def upkeep(self) -> list[PlacedUpkeep]:
        return self.view.upkeep(self.accounts, self.rows)

    def is_lit(self, operation: int) -> bool:
        return self.view.job is None or operation in self._traced

    def in_window(self, spans: Spans) -> Spans:
        start, end = self.view.window
        return [span for span in spans if span[0] >= 0 and span[2] > start and span[1] < end]

    def outline(self, spans: Spans, above: float, below: float, colour: str, **looks: Any) -> go.Scatter | None:
        return as_outline(spans, self.axis, above, below, colour, **looks) if spans else None

    def frames(self, spans: Spans, half_height: float, **looks: Any) -> go.Scatter | None:
        return as_frames(spans, self.axis, half_height, **looks) if spans else None
