"""The steps that are still to be placed, as records."""

from collections.abc import Mapping

import numpy as np

from rhfsp_core.engine.arrays import FAR, MODE, NONE, OPERATION, STEP_RULES, Array
from rhfsp_core.model.problem import Operation, Problem, StepStatus
from rhfsp_core.model.status import operation_status, operation_waits, running_ends

Numbers = Mapping[str | None, int]


def running_machines(problem: Problem) -> Array:
    """By `Problem.operations`: the machine that runs it now, or -1 for those that the engine places."""
    return np.array(
        [
            problem.machine_index[row.machine] if row and row.status == "running" and row.machine else -1
            for row in operation_status(problem)
        ],
        np.int64,
    )


def lay_out_operations(problem: Problem, recipes: Numbers, named: Numbers) -> tuple[Array, Array, Array]:
    """`Shop.operations`, `Shop.step_rules` and `Shop.modes`."""
    running, ends = running_machines(problem).tolist(), running_ends(problem)
    status, waits = operation_status(problem), operation_waits(problem)
    number = (np.cumsum(np.array(running) < 0) - 1).tolist()
    operations, rules, modes, job, mode_count = [], [], [], -1, 0
    known_modes: dict[object, Array] = {}
    for indices in problem.open_jobs.values():
        placed = indices[running[indices[0]] >= 0 :]
        job += bool(placed)
        for index in placed:
            operation, row, wait = problem.operations[index], status[index], waits[index]
            pin = row if row and row.status == "pinned" else None
            key = (operation.step.stage, operation.step.hours, operation.step.machines, operation.job.batch_places, pin)
            if key not in known_modes:
                known_modes[key] = _modes(problem, operation, pin)
            modes.append(known_modes[key])

            release, least, latest, wait_ends, wait_from = wait.release, wait.least, FAR, FAR, NONE
            if index == placed[0] != indices[0]:
                release, least = max(release, ends[running[index - 1]] + least), 0
            if wait.most is not None:
                if wait.most_from is None:
                    wait_ends = wait.began + wait.most
                elif running[wait.most_from] >= 0:
                    latest = ends[running[wait.most_from]] + wait.most
                else:
                    wait_from = number[wait.most_from]
            if pin and pin.start is not None:
                release, latest = max(release, pin.start), min(latest, pin.start)

            due = operation.job.due if index == placed[-1] and operation.job.due is not None else FAR
            neighbours = (
                NONE if index == end else number[index] + way for end, way in ((placed[0], -1), (placed[-1], 1))
            )
            mode_range = (mode_count, mode_count := mode_count + len(modes[-1]))
            recipe = recipes[operation.recipe], named.get(operation.recipe, 0)
            operations.append((release, due, job, *neighbours, *mode_range, least, *recipe))
            planned_machine, planned_start = _planned(problem, row)
            power = -1 if operation.step.power_kw is None else operation.step.power_kw
            figures = (operation.job.lateness_weight, power, operation.job.batch_places)
            times = (latest, wait_ends, wait.most or 0, planned_start)
            rules.append((*times, *figures, wait_from, number[index], planned_machine, min(latest, wait_ends) < FAR))
    records, step_rules = np.array(operations, OPERATION), np.array(rules, STEP_RULES)
    _link_chains(records, step_rules)
    return records, step_rules, np.concatenate([np.zeros(0, MODE), *modes], dtype=MODE)


def _modes(problem: Problem, operation: Operation, pin: StepStatus | None) -> Array:
    """The decoder gives a tie to the earlier mode: faster, then lower power, then listed first."""
    modes = [
        (machine, seconds)
        for machine, seconds in problem.durations(operation.step).items()
        if problem.machines[machine].has_room_for(operation.job.batch_places)
        and (pin is None or pin.machine in (None, problem.machines[machine].name))
    ]
    return np.array(sorted(modes, key=lambda mode: (mode[1], problem.machines[mode[0]].power_kw)), MODE)


def _planned(problem: Problem, row: StepStatus | None) -> tuple[int, int]:
    if row is None or row.status != "planned":
        return NONE, 0
    # A machine that has gone matches none, so that the step counts as changed.
    return problem.machine_index.get(row.machine or "", NONE - 1), row.start or 0


def _link_chains(operations: Array, rules: Array) -> None:
    """Fill `last_of_chain`, and make urgent all of a job up to the end of a chain that has a latest start."""
    indices, tied = np.arange(len(rules)), np.flatnonzero(rules["wait_from"] != NONE)
    reach = indices.copy()
    np.maximum.at(reach, rules["wait_from"][tied], tied)
    chain_ends = np.flatnonzero(np.maximum.accumulate(reach) == indices)
    rules["last_of_chain"] = chain_ends[np.searchsorted(chain_ends, indices)]
    last_urgent = np.full(len(rules), -1)
    np.maximum.at(last_urgent, operations["job"][rules["is_urgent"]], rules["last_of_chain"][rules["is_urgent"]])
    rules["is_urgent"] = indices <= last_urgent[operations["job"]]
