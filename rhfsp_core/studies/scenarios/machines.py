"""More, fewer or other machines."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain, count
from typing import TypeVar

import numpy as np

from rhfsp_core.model import limits
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import AllowedMachines, Changeover, Downtime, Machine, Problem, Shift, UpkeepTask
from rhfsp_core.model.status import running_ends, with_downtime, with_running_ends
from rhfsp_core.studies.scenarios.scenario import (
    Scenario,
    known_name,
    require_between,
    require_somewhere_to_run,
    with_steps,
)
from rhfsp_core.workbook.values.numbers import tidy

Rule = TypeVar("Rule", bound=Shift | Downtime | Changeover)


def machine_mix(problem: Problem, ratio: float) -> Scenario:
    """Table 6 of the paper: each stage keeps its total speed and power, shared `ratio` to 1 from fastest to slowest."""
    require_between(ratio, 1, 20, "mix")
    machines = list(problem.machines)
    for indices in problem.stages.values():
        shares = np.linspace(ratio, 1, len(indices))
        speed, power = (sum(getattr(machines[index], name) for index in indices) for name in ("speed", "power_kw"))
        for index, share in zip(
            sorted(indices, key=lambda index: -machines[index].speed), shares / shares.sum(), strict=True
        ):
            machines[index] = replace(machines[index], speed=tidy(speed * share), power_kw=tidy(power * share))
    changed = _with_same_running_ends(replace(problem, machines=tuple(machines)), problem)
    return Scenario(f"Machine mix {ratio:g}:1", changed)


def changed_machine(problem: Problem, name: str, speed: float, power_kw: float) -> Scenario:
    require_between(speed, limits.SLOWEST_SPEED, limits.FASTEST_SPEED, "speed")
    require_between(power_kw, 0, limits.POWER_KW, "power")
    old = _machine(problem, name)
    machines = tuple(
        replace(old, speed=speed, power_kw=power_kw) if machine is old else machine for machine in problem.machines
    )
    faster = _with_allowed(
        replace(problem, machines=machines),
        lambda allowed: tuple((m, tidy(h * old.speed / speed) if h and m == old.name else h) for m, h in allowed),
    )
    return Scenario(f"{old.name} at speed {speed:g} and {power_kw:g} kW", _with_same_running_ends(faster, problem))


def added_machine(problem: Problem, like: str) -> Scenario:
    """A twin has the same shifts, changeovers, steps, needs and upkeep to come, but not the original's own downtime."""
    original, taken = _machine(problem, like), {machine.name for machine in problem.machines}
    numbered = (f"{original.name} (new {number})" for number in count(2))
    twin = next(name for name in chain([f"{original.name} (new)"], numbered) if name not in taken)

    def copied(rules: tuple[Rule, ...]) -> tuple[Rule, ...]:
        return (
            *rules,
            *(replace(rule, target=twin) for rule in rules if rule.target == original.name != original.stage),
        )

    problem = _with_allowed(
        problem, lambda allowed: (*allowed, *((twin, hours) for name, hours in allowed if name == original.name))
    )
    machines = (*problem.machines, replace(original, name=twin))
    tasks = (task for task in problem.upkeep if task.machine == original.name and not _is_under_way(task))
    copies = (replace(task, machine=twin, planned_start=None, pinned_start=None) for task in tasks)
    problem = replace(problem, upkeep=(*problem.upkeep, *copies))
    return Scenario(
        f"Another {original.name}",
        replace(problem, machines=machines, shifts=copied(problem.shifts), changeovers=copied(problem.changeovers)),
    )


def removed_machine(problem: Problem, name: str) -> Scenario:
    gone = _machine(problem, name)
    require_somewhere_to_run(problem, gone.stage, "Try it as down for a while instead.", without=gone.name)
    upkeep = (task for task in problem.upkeep if task.machine != gone.name or (problem.status and _is_under_way(task)))
    problem = replace(problem, upkeep=tuple(upkeep))
    if problem.status:
        # Closed for good once it falls free: Status may still name it, and steps that leave it count as changed.
        free = running_ends(problem).get(problem.machine_index[gone.name], 0)
        closed = Downtime(gone.name, free, limits.HORIZON_HOURS * HOUR)
        return Scenario(f"Without {gone.name}", replace(problem, downtime=(*problem.downtime, closed)))

    def kept(rules: tuple[Rule, ...]) -> tuple[Rule, ...]:
        return tuple(rule for rule in rules if rule.target != gone.name or gone.name == gone.stage)

    problem = _with_allowed(problem, lambda allowed: tuple(pair for pair in allowed if pair[0] != gone.name))
    machines = tuple(machine for machine in problem.machines if machine is not gone)
    return Scenario(
        f"Without {gone.name}",
        replace(
            problem,
            machines=machines,
            shifts=kept(problem.shifts),
            downtime=kept(problem.downtime),
            changeovers=kept(problem.changeovers),
        ),
    )


def machine_down(problem: Problem, name: str, start: int, end: int) -> Scenario:
    machine = _machine(problem, name)
    if end <= start:
        raise InputError.at(machine.name, "The downtime does not end after it starts.", "Correct its times.")
    label = f"{machine.name} down {round((end - start) / HOUR, 2):g} h from {problem.clock.label(start)}"
    return Scenario(label, with_downtime(problem, Downtime(machine.name, start, end)))


def _machine(problem: Problem, name: str) -> Machine:
    return problem.machines[problem.machine_index[known_name(name, problem.machine_index, "machine", "Machines")]]


def _with_allowed(problem: Problem, change: Callable[[AllowedMachines], AllowedMachines]) -> Problem:
    return with_steps(problem, lambda steps: (replace(step, machines=change(step.machines)) for step in steps))


def _with_same_running_ends(changed: Problem, problem: Problem) -> Problem:
    """Another speed does not reach back into what is running."""
    return with_running_ends(changed, running_ends(problem))


def _is_under_way(task: UpkeepTask) -> bool:
    return task.start <= 0 and task.end <= task.duration
