"""The problem to search: the situation with its pins, less whatever no plan could keep."""

from dataclasses import replace
from typing import NamedTuple

from rhfsp_core.analysis.contradictions import contradictions
from rhfsp_core.model.problem import Problem
from rhfsp_core.replanning.holding.pins import pinned, with_holdable_upkeep
from rhfsp_core.replanning.holding.trials import loosened
from rhfsp_core.replanning.holding.waits import doomed_waits, without_waits
from rhfsp_core.rules.flaws import flaws


class Terms(NamedTuple):
    pinned_seconds: int = 0
    keeps_earlier_pins: bool = True
    keeps_deadline: bool = True
    with_trials: bool = False
    """Whether short searches also look for pins and limits that cannot hold together."""


class Held(NamedTuple):
    """Each list holds sentences for the planner."""

    problem: Problem
    lost_pins: list[str]
    lost_waits: list[str]
    contradictions: list[str]


def held(problem: Problem, terms: Terms) -> Held:
    problem = problem if terms.keeps_deadline else replace(problem, deadline=None)
    doomed = doomed_waits(problem)
    problem = without_waits(problem, doomed)
    problem, lost_upkeep = with_holdable_upkeep(problem, terms.keeps_earlier_pins)
    problem, lost = pinned(problem, terms.pinned_seconds, terms.keeps_earlier_pins)
    clashes = [each.what for each in contradictions(problem)]
    clashes += [str(flaw.as_fault()) for flaw in ([] if clashes or not problem.operations else flaws(problem))]
    problem, more_pins, more_waits = loosened(problem) if terms.with_trials and not clashes else (problem, [], [])
    return Held(problem, [*lost_upkeep, *lost.values(), *more_pins], [*doomed.values(), *more_waits], clashes)
