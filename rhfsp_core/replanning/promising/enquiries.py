"""Orders that have only been asked about."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from rhfsp_core.model.clock import Clock
from rhfsp_core.model.errors import InputError, UnreadableError
from rhfsp_core.model.problem import Job, Problem, Route
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.progress.usable import usable_grids
from rhfsp_core.reading.replacing_sheets import sheets_in
from rhfsp_core.replanning.changes.events import NewOrder, with_new_jobs
from rhfsp_core.replanning.changes.facts import Facts
from rhfsp_core.replanning.changes.orders import with_jobs
from rhfsp_core.replanning.imports.files import read_beside
from rhfsp_core.report.sentences import some_of
from rhfsp_core.workbook.values.names import KnownNames


@dataclass(frozen=True)
class Enquiries:
    """As an event, it takes them in. The jobs' moments count from `origin`."""

    jobs: tuple[Job, ...]
    routes: tuple[Route, ...]
    origin: datetime

    @classmethod
    def read(cls, problem: Problem, grids: Sequence[Grid], report: Report) -> "Enquiries":
        """From the sheet Jobs, in any layout. Raises InputError."""
        grids = usable_grids(grids, report, {"Jobs", "Orders", "Routes"})
        if "Jobs" not in sheets_in(grids, report):
            remedy = "Give job, stage and hours for each step, or job, route and quantity for each order."
            raise InputError.at(grids[0].file if grids else "", "No orders were found.", remedy)
        read = read_beside(problem, 0, grids, report)
        with_new_jobs(problem, read.jobs)
        routes = (route for route in read.routes if route not in problem.routes)
        return cls(read.jobs, tuple(routes), problem.clock.origin)

    @classmethod
    def of(cls, problem: Problem, order: NewOrder, report: Report) -> "Enquiries":
        facts = Facts(problem, problem.clock)
        order.enter(facts, report)
        return cls(facts.problem.jobs[len(problem.jobs) :], (), problem.clock.origin)

    @classmethod
    def on_route(cls, problem: Problem, name: str, route: str, quantity: float, report: Report) -> "Enquiries":
        routes = {each.name: each for each in problem.routes}
        try:
            if not routes:
                raise UnreadableError("This plan's orders have no routes.", "Give the enquiry's steps in a file.")
            found = routes[KnownNames(routes, "route", "Routes").find(route)]
        except UnreadableError as error:
            raise InputError.at("route", error.what, error.remedy) from None
        like = next((job for job in problem.jobs if job.route == found.name), Job(name, (), route=found.name))
        return cls.of(problem, NewOrder(name, like, quantity), report)

    @property
    def orders(self) -> list[str]:
        return list(dict.fromkeys(job.order for job in self.jobs))

    def added_to(self, problem: Problem) -> Problem:
        lead = problem.clock.seconds(self.origin)
        jobs = [
            replace(job, release=job.release and job.release + lead, due=None if job.due is None else job.due + lead)
            for job in self.jobs
        ]
        return with_jobs(with_new_jobs(problem, jobs), jobs, self.routes)

    def enter(self, facts: Facts, _: Report) -> None:
        facts.problem = self.added_to(facts.problem)

    def text(self, clock: Clock) -> str:
        lead, dues = clock.seconds(self.origin), {job.order: job.due or 0 for job in self.jobs}
        return f"Taken in: {some_of([f'{name}, due {clock.label(due + lead)}' for name, due in dues.items()], 5)}."
