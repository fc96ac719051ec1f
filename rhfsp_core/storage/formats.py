"""Which format a result needs. One that uses no later rule stays format 1, so the first release can open it."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from rhfsp_core.model.problem import Problem

NEWEST_FORMAT = 2

_PROBLEM_IN_FORMAT_1 = (
    "jobs machines tariff prices shifts downtime changeovers routes clock currency idle deadline holidays"
)
_JOB_IN_FORMAT_1 = "name steps release due family route quantity"
_STEP_IN_FORMAT_1 = "number stage hours machines"
_MACHINE_IN_FORMAT_1 = "name stage speed power_kw idle_kw can_pause"


def format_for(problem: Problem) -> int:
    steps = [step for owners in (problem.jobs, problem.routes) for owner in owners for step in owner.steps]
    uses_later_rule = (
        _use_more_than(_PROBLEM_IN_FORMAT_1, [problem])
        or _use_more_than(_JOB_IN_FORMAT_1, problem.jobs)
        or _use_more_than(_STEP_IN_FORMAT_1, steps)
        or _use_more_than(_MACHINE_IN_FORMAT_1, problem.machines)
    )
    return NEWEST_FORMAT if uses_later_rule else 1


def _use_more_than(known_fields: str, parts: Iterable[Any]) -> bool:
    known = set(known_fields.split())
    return any(
        getattr(part, field.name) != field.default
        for part in parts
        for field in fields(part)
        if field.name not in known
    )
