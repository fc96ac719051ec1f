"""Changes to a problem that a planner may want to try."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import NamedTuple, TypeVar

import numpy as np

from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, HOUR
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import (
    AllowedMachines,
    Changeover,
    DatedPrice,
    Downtime,
    Machine,
    Problem,
    Shift,
    Step,
    TariffRow,
)
from rhfsp_core.model.tariff import price_periods, tariff_slots
from rhfsp_core.reading.cells.grid import Grid
from rhfsp_core.reading.cells.names import KnownNames
from rhfsp_core.reading.cells.numbers import tidy
from rhfsp_core.reading.faults_and_notes import Report, UnreadableError
from rhfsp_core.reading.replacing_sheets import read_over, sheets_in

Rule = TypeVar("Rule", bound=Shift | Downtime | Changeover)
_STRETCHED_DAYS = 400


class Scenario(NamedTuple):
    name: str
    problem: Problem
    right_shift: bool = True


def other_prices(problem: Problem, grids: Sequence[Grid], report: Report) -> Scenario:
    if not {"Tariff", "Prices"} & sheets_in(grids, report):
        raise InputError.at(
            grids[0].file,
            "It holds neither a tariff nor prices.",
            "Use the columns from, to and price, or a market's download.",
        )
    other = read_over(problem, grids, report)
    if other.clock != problem.clock and problem.clock.start and other.clock.start != problem.clock.start:
        raise InputError.at(
            grids[0].file, "It has another start than the present data.", "Use a file that holds only the prices."
        )
    return Scenario(
        f"Prices from {grids[0].file}", replace(problem, tariff=other.tariff, prices=other.prices, clock=other.clock)
    )


def stretched_tariff(problem: Problem, factor: int) -> Scenario:
    """Table 7 of the paper: every price period lasts `factor` times as long."""
    _require_between(factor, 2, 10, "stretch")
    name = f"Tariff periods ×{factor}"
    if problem.prices or any(row.days or row.season for row in problem.tariff):
        periods = price_periods(problem, _STRETCHED_DAYS * DAY // factor)
        prices = tuple(DatedPrice(period.start * factor, period.end * factor, period.price) for period in periods)
        return Scenario(name, replace(problem, tariff=(), prices=prices))
    rows = []
    for slot in tariff_slots(problem.tariff, problem.clock.wall(0).date(), (), 0):
        row = problem.tariff[slot.rows[0]]
        rows.append(TariffRow(slot.start * factor, slot.end * factor, row.price, row.name))
    return Scenario(name, replace(problem, tariff=tuple(rows)))


def machine_mix(problem: Problem, ratio: float) -> Scenario:
    """Table 6 of the paper: each stage keeps its total speed and power, shared `ratio` to 1 from fastest to slowest."""
    _require_between(ratio, 1, 20, "mix")
    machines = list(problem.machines)
    for indices in problem.stages.values():
        shares = np.linspace(ratio, 1, len(indices))
        speed, power = (sum(getattr(machines[index], name) for index in indices) for name in ("speed", "power_kw"))
        for index, share in zip(
            sorted(indices, key=lambda index: -machines[index].speed), shares / shares.sum(), strict=True
        ):
            machines[index] = replace(machines[index], speed=tidy(speed * share), power_kw=tidy(power * share))
    return Scenario(f"Machine mix {ratio:g}:1", replace(problem, machines=tuple(machines)))


def changed_machine(problem: Problem, name: str, speed: float, power_kw: float) -> Scenario:
    _require_between(speed, limits.SLOWEST_SPEED, limits.FASTEST_SPEED, "speed")
    _require_between(power_kw, 0, limits.POWER_KW, "power")
    old = _machine(problem, name)
    machines = tuple(
        replace(old, speed=speed, power_kw=power_kw) if machine is old else machine for machine in problem.machines
    )
    faster = _with_allowed(
        problem,
        lambda allowed: tuple((m, tidy(h * old.speed / speed) if h and m == old.name else h) for m, h in allowed),
    )
    return Scenario(f"{old.name} at speed {speed:g} and {power_kw:g} kW", replace(faster, machines=machines))


def added_machine(problem: Problem, like: str) -> Scenario:
    """A twin: the same shifts, changeovers and steps, but not the original's own downtime."""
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
    return Scenario(
        f"Another {original.name}",
        replace(problem, machines=machines, shifts=copied(problem.shifts), changeovers=copied(problem.changeovers)),
    )


def removed_machine(problem: Problem, name: str) -> Scenario:
    gone = _machine(problem, name)
    for job, step, _, _ in problem.operations:
        if step.stage == gone.stage and [problem.machines[index] for index in problem.durations(step)] == [gone]:
            raise InputError.at(
                gone.name,
                f"Step {step.number} of job {job.name} can run nowhere else.",
                "Try it as down for a while instead.",
            )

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
    return Scenario(label, replace(problem, downtime=(*problem.downtime, Downtime(machine.name, start, end))))


def without_right_shift(problem: Problem) -> Scenario:
    """Figure 15 of the paper."""
    return Scenario("Without right-shift", problem, right_shift=False)


def _machine(problem: Problem, name: str) -> Machine:
    try:
        name = KnownNames((machine.name for machine in problem.machines), "machine", "Machines").find(name)
    except UnreadableError as error:
        raise InputError.at("", error.what, error.remedy) from None
    return next(machine for machine in problem.machines if machine.name == name)


def _with_allowed(problem: Problem, change: Callable[[AllowedMachines], AllowedMachines]) -> Problem:
    def changed(steps: tuple[Step, ...]) -> tuple[Step, ...]:
        return tuple(replace(step, machines=change(step.machines)) for step in steps)

    jobs = tuple(replace(job, steps=changed(job.steps)) for job in problem.jobs)
    return replace(
        problem, jobs=jobs, routes=tuple(replace(route, steps=changed(route.steps)) for route in problem.routes)
    )


def _require_between(value: float, least: float, most: float, what: str) -> None:
    if not least <= value <= most:
        raise InputError.at(what, f"{value:g} is out of range.", f"Use a value from {least:,} to {most:,}.")
