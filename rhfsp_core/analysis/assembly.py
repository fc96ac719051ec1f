"""Which jobs of a plan go into which: by `after`, or through a material that one makes and another uses."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from rhfsp_core.analysis.stock import Stock
from rhfsp_core.model.problem import Problem

Link = tuple[int, int]
"""An operation, and one of another job that waits for it."""


class Relatives(NamedTuple):
    """The open jobs that belong with one job, by index."""

    lots: Sequence[int] = ()
    """The other lots of its order."""
    parts: Sequence[int] = ()
    """With their own parts."""
    parents: Sequence[int] = ()
    """With what they go into."""
    links: Sequence[Link] = ()

    @property
    def jobs(self) -> list[int]:
        return list(dict.fromkeys([*self.lots, *self.parts, *self.parents]))


def assembly_links(problem: Problem, stocks: list[Stock]) -> list[Link]:
    links = {*_links_by_after(problem), *(peg for stock in stocks for peg in stock.pegs())}
    operations = problem.operations
    return sorted((giver, taker) for giver, taker in links if operations[giver].job is not operations[taker].job)


def relatives_of(problem: Problem, links: list[Link], job: int) -> Relatives:
    order = problem.jobs[job].order
    own = [index for index in problem.open_jobs if problem.jobs[index].order == order]
    parts, from_parts = _reached(problem, links, own, towards=0)
    parents, to_parents = _reached(problem, links, own, towards=1)
    return Relatives([index for index in own if index != job], parts, parents, sorted({*from_parts, *to_parents}))


def _links_by_after(problem: Problem) -> Iterator[Link]:
    """An order's name stands for all of its lots."""
    named = defaultdict[tuple[str, int | None], set[int]](set)
    for index, (job, step, _, _) in enumerate(problem.operations):
        for name in (job.name, job.order):
            named[name, step.number].add(index)
            if step is job.steps[-1]:
                named[name, None].add(index)
    for index, operation in enumerate(problem.operations):
        yield from ((other, index) for name in operation.step.after for other in named[name])


def _reached(problem: Problem, links: list[Link], own: Collection[int], towards: int) -> tuple[list[int], list[Link]]:
    """The other jobs, nearest first, and the links that are reached by going towards one end of the links."""
    leaving = defaultdict[int, list[Link]](list)
    for link in links:
        leaving[problem.operations[link[1 - towards]].job_index].append(link)
    jobs, seen = list(own), set(own)
    for job in jobs:
        for link in leaving[job]:
            if (other := problem.operations[link[towards]].job_index) not in seen:
                seen.add(other)
                jobs.append(other)
    return jobs[len(own) :], [link for job in jobs for link in leaving[job]]
