"""Checks of people, tools, upkeep, assemblies and material that need only a problem, and no search."""

from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import Problem
from rhfsp_core.rules.flaws import changeovers, crews, links, needs, stock, upkeep
from rhfsp_core.rules.flaws.flaw import Entry, Flaw
from rhfsp_core.rules.flaws.staffing import Staffing

__all__ = ["Entry", "Flaw", "flaws", "refuse_flaws"]


def flaws(problem: Problem) -> list[Flaw]:
    """What leaves the problem without any plan. Each is a proof, and a problem without one may still have no plan."""
    staffing = Staffing(problem)
    of_links = list(links.unknown_steps(problem)) or list(links.circles(problem))
    of_stock = list(stock.shortages(problem)) or ([] if of_links else list(stock.deadlocks(problem)))
    return [
        *of_links,
        *of_stock,
        *crews.priced_at_once(problem, staffing.until),
        *needs.unstaffable_steps(problem, staffing),
        *changeovers.unstaffable_changeovers(problem, staffing),
        *upkeep.unplaceable_tasks(problem, staffing),
    ]


def refuse_flaws(problem: Problem) -> None:
    """Raise an InputError that names each of the problem's flaws, if it has any."""
    if found := flaws(problem):
        raise InputError(flaw.as_fault() for flaw in found)
