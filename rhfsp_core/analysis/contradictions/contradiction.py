"""What is wrong with a row of Status, in words."""

from typing import NamedTuple

from rhfsp_core.model.problem import Problem, StepStatus

MOVE_THE_PIN = "Move the pin, or make the step 'planned'."


class Contradiction(NamedTuple):
    row: StepStatus
    column: str
    what: str
    remedy: str = MOVE_THE_PIN
    other: StepStatus | None = None
    """The row that it clashes with."""
    reason: str = ""
    """For a pinned start: the part of `what` that says why it cannot hold."""


def step_name(row: StepStatus) -> str:
    return f"'{row.job}' step {row.step}"


def lost_pin_text(problem: Problem, pin: StepStatus, reason: str) -> str:
    return f"{step_name(pin)} is pinned to {problem.clock.label(pin.start or 0)} on '{pin.machine}', but {reason}."
