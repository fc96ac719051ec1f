"""What the forms of What-if share."""

from collections.abc import Callable
from typing import Any, Concatenate

import streamlit as st

from rhfsp_core.dashboard.common.fields import Fields
from rhfsp_core.dashboard.what_if.scenario_list import Change
from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, HOUR, to_seconds
from rhfsp_core.model.problem import Problem
from rhfsp_core.studies.scenarios import Scenario


def change(make: Callable[Concatenate[Problem, ...], Scenario], *values: Any) -> Change:
    return lambda problem: make(problem, *values)


def moment_field(problem: Problem, fields: Fields, label: str, seconds: int) -> int:
    """A date and a time, or hours where the plan has no dates."""
    clock = problem.clock
    if not clock.start:
        return to_seconds(fields.hours(f"{label} hour", seconds / HOUR, help="Hours from the start of the plan."))
    first, last = clock.wall(0).date(), clock.wall(limits.HORIZON_DAYS * DAY)
    wall = st.datetime_input(
        label, clock.wall(seconds), first, last, key=f"{label}:{clock}:{seconds}", format="YYYY-MM-DD", width=190
    )
    return seconds if wall in (None, clock.wall(seconds)) else clock.seconds(wall.replace(tzinfo=clock.zone))


def span_fields(problem: Problem, fields: Fields) -> tuple[int, int]:
    start = moment_field(problem, fields, "From", 0)
    return start, start + to_seconds(fields.hours("For hours", 8, width=120))
