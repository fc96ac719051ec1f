"""The problem to search: the situation with its pins, less whatever no plan could keep."""

from dataclasses import replace
from typing import NamedTuple

from rhfsp_core.contradictions import contradictions
from rhfsp_core.model.problem import Problem
from rhfsp_core.replanning.pins import pinned
from rhfsp_core.replanning.waits import doomed_waits, waits_after_running, without_waits


class Terms(NamedTuple):
    pinned_seconds: int = 0
    keeps_earlier_pins: bool = True
    keeps_deadline: bool = True
    keeps_waits_after_running: bool = True


class Held(NamedTuple):
    """Each list holds sentences for the planner."""

    problem: Problem
    lost_pins: list[str]
    lost_waits: list[str]
    contradictions: list[str]


def held(problem: Problem, terms: Terms) -> Held:
    problem = problem if terms.keeps_deadline else replace(problem, deadline=None)
    doomed = doomed_waits(problem)
    problem = without_waits(problem, doomed if terms.keeps_waits_after_running else waits_after_running(problem))
    problem, lost = pinned(problem, terms.pinned_seconds, terms.keeps_earlier_pins)
    return Held(problem, list(lost.values()), list(doomed.values()), [each.what for each in contradictions(problem)])
