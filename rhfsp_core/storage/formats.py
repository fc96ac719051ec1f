"""Which format a result needs: the oldest that has all its rules, so that the release of that format can open it."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from rhfsp_core.model.problem import Job, Machine, Problem, Step, TariffRow

NEWEST_FORMAT = 3

_FIELDS_BY_FORMAT: dict[int, dict[type, str]] = {
    1: {
        Problem: "jobs machines tariff prices shifts downtime changeovers routes clock currency idle deadline holidays",
        Job: "name steps release due family route quantity",
        Step: "number stage hours machines",
        Machine: "name stage speed power_kw idle_kw can_pause",
        TariffRow: "start end price name days season",
    },
    2: {
        Problem: "status site forecast demand lateness_allowance change_hours change_cost meter_minutes feed_in_price"
        " add_tariff_to_prices",
        Job: "lateness_weight batch_places",
        Step: "min_wait max_wait wait_from recipe power_kw",
        Machine: "batch_capacity off_after warm_up warm_up_kw",
    },
}
"""What each format added. A field that is not listed here belongs to the newest."""

_NOT_RULES = {"item", "details", "label", "max_lot"}
"""An older release passes over these, and its plans are no different for it."""


def format_for(problem: Problem) -> int:
    steps = [step for owners in (problem.jobs, problem.routes) for owner in owners for step in owner.steps]
    parts: dict[type, Iterable[Any]] = {Problem: [problem], Job: problem.jobs, Step: steps, Machine: problem.machines}
    parts[TariffRow] = problem.tariff
    return max(
        _format_of(kind, field.name)
        for kind, own in parts.items()
        for field in fields(kind)
        if field.name not in _NOT_RULES and any(getattr(part, field.name) != field.default for part in own)
    )


def _format_of(kind: type, field: str) -> int:
    return next(
        (number for number, added in _FIELDS_BY_FORMAT.items() if field in added.get(kind, "").split()), NEWEST_FORMAT
    )
