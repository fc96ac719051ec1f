"""Queue-time limits that a job could not keep even with the plant to itself."""

import numpy as np

from rhfsp_core.engine.alone import alone
from rhfsp_core.engine.arrays import job_count
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.errors import NoPlanError
from rhfsp_core.model.problem import Problem, Step
from rhfsp_core.model.status import operation_waits
from rhfsp_core.search.diagnosis.too_long import hours_text
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.workspace import Workspace


def refuse_alone(problem: Problem) -> None:
    """`problem` has one job."""
    steps = [operation.step for operation in problem.operations]
    waits = enumerate(operation_waits(problem))
    limited = {index: wait.most_from for index, wait in waits if wait.most is not None and wait.most_from is not None}
    for index, origin in limited.items():
        needed = sum(to_seconds(step.min_wait) for step in steps[origin + 1 : index + 1])
        needed += sum(min(problem.durations(step).values()) for step in steps[origin + 1 : index])
        if needed > to_seconds(steps[index].max_wait or 0):
            cause = "its min_wait is" if origin == index - 1 else "the steps and the min_waits between them take"
            raise _error(problem, steps[origin], steps[index], f"{cause} {hours_text(needed)}. Raise the max_wait.")

    workspace = Workspace(shop := prepare_shop(problem))
    workspace.decode_order(np.arange(job_count(shop)), shift=False)
    slots, running = workspace.schedule.slots, len(steps) - len(shop.operations)
    for index, origin in limited.items():
        slot, most = slots[index - running], shop.step_rules[index - running].max_wait
        began = shop.running_until if origin < running else slots[origin - running].end
        if origin < running and slot.start > began + most:
            cause = f"that step is running, and this one cannot start before {problem.clock.label(slot.start)}."
        elif slot.start > began + most or slot.end > shop.horizon >= alone(shop).ends.max():
            hindrances = {
                "closed hours": shop.machines["ever_closed"].any(),
                "changeovers": len(shop.changeovers) > 0,
                "pins": any(row.status == "pinned" for row in problem.status),
            }
            names = " and ".join(name for name, hinders in hindrances.items() if hinders)
            cause = f"{names} never let it follow so soon, even with the plant to itself."
        else:
            continue
        raise _error(problem, steps[origin], steps[index], f"{cause} Raise the max_wait, or remove the hindrance.")


def _error(problem: Problem, origin: Step, step: Step, cause: str) -> NoPlanError:
    rule = f"may wait at most {step.max_wait:g} h after step {origin.number} ({origin.stage})"
    return NoPlanError(f"Step {step.number} of job {problem.jobs[0].name} ({step.stage}) {rule}, but {cause}")
