"""Which machines may run a step, and how long it takes there."""

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.problem import Machine, Operation


def duration(operation: Operation, machine: Machine) -> int:
    step, own_hours = operation.step, dict(operation.step.machines)
    if machine.stage != step.stage:
        reason = f"it needs a machine of the stage {step.stage}"
    elif own_hours and machine.name not in own_hours:
        reason = f"it may only run on {', '.join(own_hours)}"
    else:
        return max(1, to_seconds(own_hours.get(machine.name) or step.hours / machine.speed))
    raise BrokenPlanError(f"{machine.name} may not run {operation.job.name} step {step.number}: {reason}.")
