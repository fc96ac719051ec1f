"""Queue-time limits that cannot be kept, or that no way was found to keep even with the plant to oneself."""

import numpy as np

from rhfsp_core.engine.alone import alone
from rhfsp_core.engine.arrays import job_count
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.errors import NoPlanError
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.status import operation_waits
from rhfsp_core.search.diagnosis.too_long import hours_text
from rhfsp_core.search.horizon import prepare_shop
from rhfsp_core.search.workspace import Workspace


def refuse_if_too_short(problem: Problem) -> None:
    """A max_wait that is shorter than what must happen within it. Transfer lots can overlap that, and prove nothing."""
    for index, origin in _limited(problem).items():
        first, *between, last = (operation.step for operation in problem.operations[origin : index + 1])
        needed = sum(to_seconds(step.min_wait) for step in (*between, last))
        needed += sum(min(problem.durations(step).values()) for step in between)
        if needed > to_seconds(last.max_wait or 0) and all(step.transfer_lots == 1 for step in (first, *between)):
            cause = "the steps and the min_waits between them take" if between else "its min_wait is"
            raise _error(problem, origin, index, f"{cause} {hours_text(needed)}. Raise the max_wait.")


def _limited(problem: Problem) -> dict[int, int]:
    """By operation with a max_wait: the one that it counts from, unless that is done."""
    waits = enumerate(operation_waits(problem))
    return {index: wait.most_from for index, wait in waits if wait.most is not None and wait.most_from is not None}


def refuse_alone(problem: Problem) -> None:
    """`problem` has one job."""
    workspace = Workspace(shop := prepare_shop(problem))
    workspace.decode_order(np.arange(job_count(shop)), shift=False)
    slots, running = workspace.schedule.slots, len(problem.operations) - len(shop.operations)
    for index, origin in _limited(problem).items():
        slot, most = slots[index - running], shop.step_rules[index - running].max_wait
        began = shop.running_until if origin < running else slots[origin - running].end
        if origin < running and slot.start > began + most:
            cause = f"that step is running, and this one cannot start before {problem.clock.label(slot.start)}."
        elif slot.start > began + most or slot.end > shop.horizon >= alone(shop).ends.max():
            hindrances = {
                "closed hours": shop.machines["ever_closed"].any(),
                "changeovers": len(shop.changeovers) > 0,
                "people and tools": shop.has_pools,
                "pins": any(row.status == "pinned" for row in problem.status),
            }
            names = " and ".join(name for name, hinders in hindrances.items() if hinders)
            cause = f"the search found no way past {names} for it to follow so soon, even with the plant to itself."
        else:
            continue
        raise _error(problem, origin, index, f"{cause} Raise the max_wait, or remove the hindrance.")


def _error(problem: Problem, origin: int, index: int, cause: str) -> NoPlanError:
    (job, step, _, _), before = problem.operations[index], problem.operations[origin].step
    rule = f"may wait at most {step.max_wait:g} h after step {before.number} ({before.stage})"
    return NoPlanError(f"Step {step.number} of job {job.name} ({step.stage}) {rule}, but {cause}")
