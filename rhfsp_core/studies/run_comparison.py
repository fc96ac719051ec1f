"""Runs side by side. A replan starts later than its parent and leaves out what is done, so hours alone mislead."""

from collections.abc import Iterator, Mapping
from itertools import islice

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Point, Result
from rhfsp_core.report.listings.listing import Column, Listing, listing_of, moment
from rhfsp_core.report.wording import counted, with_currency

_MOST_NAMED = 5


class RunComparison:
    """`results` are by the name under which each is shown."""

    def __init__(self, results: Mapping[str, Result]) -> None:
        self.results = results
        problems = [result.problem for result in results.values()]
        self.are_dated = all(problem.clock.start for problem in problems)
        self.origin = min((problem.clock for problem in problems), key=lambda clock: clock.origin)
        self.starts_differ = self.are_dated and any(problem.clock.origin != self.origin.origin for problem in problems)
        currencies = {problem.currency for problem in problems}
        self.currency = currencies.pop() if len(currencies) == 1 else "each run's own currency"

    def fronts(self) -> dict[str, list[Point]]:
        """Their makespans count from the earliest start among the runs."""
        return {
            name: [point._replace(makespan=point.makespan + self._delay(result.problem)) for point in result.points]
            for name, result in self.results.items()
        }

    def listing(self) -> Listing:
        results = list(self.results.values())
        columns: list[Column] = [("Run", "text", self.results)]
        if self.starts_differ:
            columns.append(("Starts", "moment", [moment(result.problem.clock, 0) for result in results]))
        for name in ("fastest", "cheapest"):
            plans, title = [(result.problem.clock, result.pick(name)) for result in results], f"{name.title()} plan"
            if self.are_dated:
                columns.append((f"{title}: ends", "moment", [moment(clock, plan.makespan) for clock, plan in plans]))
            else:
                columns.append((f"{title}: makespan (h)", "hours", [plan.makespan_h for _, plan in plans]))
            costs = [plan.total_cost for _, plan in plans]
            columns.append((with_currency(f"{title}: cost", self.currency), "money", costs))
        return listing_of(*columns, ("Lateness (h)", "hours", [result.fastest.lateness_h for result in results]))

    def differences(self) -> Iterator[str]:
        """What each run leaves out or adds, against the one that starts first."""
        (first_name, first), *others = sorted(self.results.items(), key=lambda item: self._delay(item[1].problem))
        for name, result in others:
            problem, parts = result.problem, []
            if delay := self._delay(problem):
                parts.append(f"starts {delay / HOUR:,.1f} h later, and its cost leaves out all that ran before then")
            before, after = _open_steps(first.problem), _open_steps(problem)
            if gone := [job for job in before if job not in after]:
                parts.append(f"leaves out {_listed(gone)}")
            if steps := sum(len(before[job] - after[job]) for job in before if job in after):
                parts.append(f"leaves out {counted(steps, 'step')} of {'other' if gone else 'its'} jobs")
            if added := [job for job in after if job not in before]:
                parts.append(f"adds {_listed(added)}")
            if parts:
                yield f"Against “{first_name}”, “{name}” {'. It '.join(parts)}."

    def _delay(self, problem: Problem) -> int:
        return self.origin.seconds(problem.clock.origin) if self.are_dated else 0


def _open_steps(problem: Problem) -> dict[str, set[int]]:
    return {
        problem.jobs[job].name: {problem.operations[index].step.number for index in operations}
        for job, operations in problem.open_jobs.items()
    }


def _listed(jobs: list[str]) -> str:
    return f"{counted(len(jobs), 'job')} ({', '.join(islice(jobs, _MOST_NAMED))}{', …' * (len(jobs) > _MOST_NAMED)})"
