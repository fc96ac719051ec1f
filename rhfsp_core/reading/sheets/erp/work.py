"""The jobs and routes as they were read, with the rows that they came from, ready to be added to."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count

from rhfsp_core.model import limits
from rhfsp_core.model.problem import Amounts, Job, Route, Step
from rhfsp_core.model.routes import follows
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.workbook.values.lists import amounts_text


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

    def fit_routes_to_orders(self) -> None:
        """An order with tools or people of its own gets a variant of its route, which like orders share.

        The plain form can give an order its own `after`, `uses` and `makes`. After any other change, the routes go.
        """
        routes, jobs = {route.name: route for route in self.routes}, []
        for job in self.jobs:
            if base := routes.get(job.route or ""):
                route = _variant(base, job, routes)
                if not follows(job, route):
                    self.jobs, self.routes = tuple(replace(job, route=None, max_lot=None) for job in self.jobs), ()
                    return
                routes[route.name] = route
            jobs.append(replace(job, route=route.name) if base else job)
        self.jobs, self.routes = tuple(jobs), tuple(routes.values())


def _variant(base: Route, job: Job, routes: Mapping[str, Route]) -> Route:
    """The route with the job's needs and recipes, named after them, such as "CAP (MD-1)"."""
    own = {step.number: step for step in job.steps}
    pairs = [(step, own.get(step.number, step)) for step in base.steps]
    steps = tuple(replace(step, needs=mine.needs, recipe=mine.recipe) for step, mine in pairs)
    if steps == base.steps:
        return base
    needs = tuple(dict.fromkeys(need for step, mine in pairs for need in mine.needs if need not in step.needs))
    what = amounts_text(needs) or next((mine.recipe for step, mine in pairs if mine.recipe != step.recipe), job.order)
    stem = f"{base.name} ({what})"[: limits.NAME_CHARACTERS - 6]
    names = chain([stem], (f"{stem} {number}" for number in count(2)))
    variants = (replace(base, name=name, steps=steps) for name in names)
    return next(variant for variant in variants if routes.get(variant.name, variant) == variant)


def has_a_row_per_step(table: Table) -> bool:
    return bool(table.columns.keys() & {"step", "stage", "machines"}) and bool(
        table.header.across or any(column.name == "stage" for column in table.sheet.columns)
    )


def with_amounts(amounts: Amounts, more: Amounts) -> Amounts:
    """A name that is there already takes the new amount, so that reading the same list twice changes nothing."""
    return tuple(dict(amounts + more).items())
