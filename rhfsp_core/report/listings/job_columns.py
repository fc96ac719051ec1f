"""Columns that say what a row's job is. Each appears only where some job of the plant has a value for it."""

from collections.abc import Collection, Sequence
from datetime import time

from rhfsp_core.model.clock import MINUTE
from rhfsp_core.model.problem import Job, Problem
from rhfsp_core.report.job_facts import detail_headers, needs_of
from rhfsp_core.report.listings.listing import Column, moment, pieces_or_decimals
from rhfsp_core.report.wording import amounts_text


class JobColumns:
    """A row that belongs to no job, such as one of upkeep, has None in its place."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._tools = problem, {tool.name for tool in problem.tooling}
        quantities = [job.quantity for job in problem.jobs if job.quantity is not None]
        self._quantity = pieces_or_decimals(quantities)
        self._has_quantity, self._has_item = bool(quantities), any(job.item for job in problem.jobs)
        self._has_due = any(job.due is not None for job in problem.jobs)
        self.has_lots = any(job.lot_of for job in problem.jobs)

    def order(self, jobs: Sequence[Job]) -> list[Column]:
        return [("Order", "text", [job.order for job in jobs])] if self.has_lots else []

    def product(self, jobs: Sequence[Job | None]) -> list[Column]:
        item: Column = ("Item", "text", [job.item if job else None for job in jobs])
        quantity: Column = ("Quantity", self._quantity, [job.quantity if job else None for job in jobs])
        return [item] * self._has_item + [quantity] * self._has_quantity

    def due(self, jobs: Sequence[Job | None]) -> list[Column]:
        """The end of Tuesday is shown as its last minute, since the floor would take 00:00 for Wednesday."""
        clock = self._problem.clock
        dues = (job.due if job else None for job in jobs)
        shown = (due - MINUTE if due is not None and clock.wall(due).time() == time() else due for due in dues)
        return [("Due", "soon", [moment(clock, due) for due in shown])] if self._has_due else []

    def tool(self, places: Sequence[tuple[int | None, int]]) -> list[Column]:
        """Each place is an operation and its machine."""

        def tools(operation: int, machine: int) -> str | None:
            needs = needs_of(self._problem.operations[operation].step, self._problem.machines[machine])
            return amounts_text(need for need in needs if need[0] in self._tools) or None

        cells = (None if operation is None else tools(operation, machine) for operation, machine in places)
        return [("Tool", "text", cells)] if self._tools else []

    def details(self, jobs: Sequence[Job], taken: Collection[str]) -> list[Column]:
        """The order list's own columns. One whose header is among the `taken` titles gets a mark."""
        columns, titles = list[Column](), {title.casefold() for title in taken}
        for header in detail_headers(self._problem):
            title = header
            while title.casefold() in titles:
                title += " (order list)"
            titles.add(title.casefold())
            columns.append((title, "text", [dict(job.details).get(header) for job in jobs]))
        return columns
