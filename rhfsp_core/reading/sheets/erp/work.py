"""The jobs and routes as they were read, with the rows that they came from, ready to be added to."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from rhfsp_core.model.problem import Amounts, Job, Route, Step
from rhfsp_core.model.routes import own_links, steps_on, with_links
from rhfsp_core.reading.columns.table import Row, Table


@dataclass
class Work:
    jobs: tuple[Job, ...]
    routes: tuple[Route, ...]
    rows: Mapping[tuple[str, int], Sequence[Row]]
    """By job and step: the step's row, and then its order's."""
    route_rows: Mapping[tuple[str, int], Row]

    def change_steps(self, change: Callable[[Step, Sequence[Row]], Step]) -> None:
        """Change each step of the jobs and the routes by its rows: its own, and then its order's."""
        self.jobs = tuple(
            replace(job, steps=tuple(change(step, self.rows[job.name, step.number]) for step in job.steps))
            for job in self.jobs
        )
        self.routes = tuple(
            replace(
                route, steps=tuple(change(step, [self.route_rows[route.name, step.number]]) for step in route.steps)
            )
            for route in self.routes
        )

    def rows_in(self, job: Job, table: Table) -> list[Row]:
        rows = {row.index: row for step in job.steps for row in self.rows[job.name, step.number] if row.table is table}
        return list(rows.values())

    def drop_routes_unless_followed(self) -> None:
        """The plain form can give an order its own `after`, `uses` and `makes`, but no other change to its route."""
        routes = {route.name: route for route in self.routes}
        on_routes = ((job, routes[job.route]) for job in self.jobs if job.route in routes)
        if any(job.steps != with_links(steps_on(on, job.quantity), **own_links(job, on)) for job, on in on_routes):
            self.jobs, self.routes = tuple(replace(job, route=None, max_lot=None) for job in self.jobs), ()


def has_a_row_per_step(table: Table) -> bool:
    return bool(table.columns.keys() & {"step", "stage", "machines"}) and bool(
        table.header.across or any(column.name == "stage" for column in table.sheet.columns)
    )


def with_amounts(amounts: Amounts, more: Amounts) -> Amounts:
    """A name that is there already takes the new amount, so that reading the same list twice changes nothing."""
    return tuple(dict(amounts + more).items())
