"""A plant and its orders. Moments are whole seconds since the start; clock times are seconds since midnight.

Field names are part of the stored format (see storage/result_file.py).
"""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

from rhfsp_core.model.clock import Clock, to_seconds

SUNDAY = 6
HOLIDAY = 7

Season = tuple[tuple[int, int], tuple[int, int]]
"""First and last day, each as (month, day)."""

AllowedMachines = tuple[tuple[str, float | None], ...]
"""Machine names, each with its own hours or None. Empty allows every machine of the stage."""


@dataclass(frozen=True)
class Step:
    number: int
    stage: str
    hours: float
    machines: AllowedMachines = ()


@dataclass(frozen=True)
class Route:
    """Steps that orders share. An order's step takes `hours` plus its quantity times `hours_per_unit`."""

    name: str
    steps: tuple[Step, ...]
    hours_per_unit: tuple[float, ...]


@dataclass(frozen=True)
class Job:
    name: str
    steps: tuple[Step, ...]
    release: int = 0
    due: int | None = None
    family: str | None = None
    route: str | None = None
    quantity: float | None = None


@dataclass(frozen=True)
class Machine:
    name: str
    stage: str
    speed: float
    power_kw: float
    idle_kw: float = 0.0
    can_pause: bool = False

    def is_named_by(self, target: str | None) -> bool:
        """Rules name a machine, its stage, or None for all."""
        return target in (self.name, self.stage, None)


@dataclass(frozen=True)
class TariffRow:
    start: int
    end: int
    price: float
    name: str | None = None
    days: tuple[int, ...] = ()
    season: Season | None = None


class DatedPrice(NamedTuple):
    start: int
    end: int
    price: float


@dataclass(frozen=True)
class Shift:
    target: str | None
    start: int
    end: int
    days: tuple[int, ...] = ()


@dataclass(frozen=True)
class Downtime:
    target: str | None
    start: int
    end: int


@dataclass(frozen=True)
class Changeover:
    """A family of None stands for any other family."""

    target: str | None
    from_family: str | None
    to_family: str | None
    hours: float


class Operation(NamedTuple):
    job: Job
    step: Step
    job_index: int
    visit: int
    """1 on the job's first pass through this stage, 2 on its second."""


@dataclass(frozen=True, repr=False)
class Problem:
    """Everything a plan must honour. Make one with `read_problem`."""

    jobs: tuple[Job, ...]
    machines: tuple[Machine, ...]
    tariff: tuple[TariffRow, ...] = ()
    prices: tuple[DatedPrice, ...] = ()
    shifts: tuple[Shift, ...] = ()
    downtime: tuple[Downtime, ...] = ()
    changeovers: tuple[Changeover, ...] = ()
    routes: tuple[Route, ...] = ()
    clock: Clock = field(default_factory=Clock)
    currency: str | None = None
    idle: Literal["between", "always"] = "between"
    deadline: int | None = None
    holidays: tuple[date, ...] = ()

    def __repr__(self) -> str:
        return f"Problem({len(self.jobs)} jobs, {len(self.operations)} operations, {len(self.machines)} machines)"

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """Every step of every job, in the order of a plan's arrays."""
        operations = []
        for job_index, job in enumerate(self.jobs):
            visits: dict[str, int] = {}
            for step in job.steps:
                visits[step.stage] = visits.get(step.stage, 0) + 1
                operations.append(Operation(job, step, job_index, visits[step.stage]))
        return tuple(operations)

    @cached_property
    def stages(self) -> dict[str, list[int]]:
        """The indices of each stage's machines."""
        stages: dict[str, list[int]] = {}
        for index, machine in enumerate(self.machines):
            stages.setdefault(machine.stage, []).append(index)
        return stages

    def durations(self, step: Step) -> dict[int, int]:
        """Seconds the step takes, by index of each machine that may run it."""
        own_hours = dict(step.machines)
        return {
            index: max(1, to_seconds(own_hours.get(machine.name) or step.hours / machine.speed))
            for index in self.stages[step.stage]
            if (machine := self.machines[index]).name in own_hours or not own_hours
        }
