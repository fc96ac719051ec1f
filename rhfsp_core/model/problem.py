"""A plant and its orders. Moments are whole seconds since the start; clock times are seconds since midnight.

Field names are part of the stored format (see storage/result_file.py).
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from rhfsp_core.model.clock import DAY, Clock, to_seconds

SUNDAY = 6
HOLIDAY = 7

Season = tuple[tuple[int, int], tuple[int, int]]
"""First and last day, each as (month, day)."""

AllowedMachines = tuple[tuple[str, float | None], ...]
"""Machine names, each with its own hours or None. Empty allows every machine of the stage."""

Amounts = tuple[tuple[str, float], ...]
"""Names of crews, tools or materials, each once and with an amount."""


class StepName(NamedTuple):
    job: str
    step: int | None = None
    """None stands for the job's last step."""


@dataclass(frozen=True)
class Step:
    number: int
    stage: str
    hours: float
    machines: AllowedMachines = ()
    min_wait: float = 0.0
    """Hours after the job's previous step ends."""
    max_wait: float | None = None
    wait_from: int | None = None
    """The number of the earlier step whose end `max_wait` counts from, if not the previous one."""
    recipe: str | None = None
    power_kw: float | None = None
    needs: Amounts = ()
    """Crews and tools that it holds from its start to its end, besides its machine's."""
    load_needs: Amounts = ()
    """Held for its first `load_hours` of open time only."""
    load_hours: float | None = None
    changeover_needs: Amounts = ()
    after: tuple[StepName, ...] = ()
    """Steps of other jobs that must end first, each at least `min_wait` before."""
    uses: Amounts = ()
    """Taken from stock when it starts."""
    makes: Amounts = ()
    """Put into stock when it ends."""
    transfer_lots: int = 1
    """It hands its pieces on in this many equal lots, so that the job's next step may overlap it."""
    spread: float | None = None
    """The standard deviation of its time over the mean, in place of the problem's."""
    label: str | None = None
    """Its number as the planner's own system writes it, such as 0010, where that is not just the number."""


@dataclass(frozen=True)
class Route:
    """Steps that orders share. An order's step takes `hours` plus its quantity times `hours_per_unit`.

    A route's `uses` and `makes` are per piece, and those of a job's steps are for the whole job.
    """

    name: str
    steps: tuple[Step, ...]
    hours_per_unit: tuple[float, ...]
    max_lot: float | None = None
    """An order for more pieces than this is divided into equal lots."""


@dataclass(frozen=True)
class Job:
    name: str
    steps: tuple[Step, ...]
    release: int = 0
    due: int | None = None
    family: str | None = None
    route: str | None = None
    quantity: float | None = None
    lateness_weight: float = 1.0
    batch_places: float = 1.0
    lot_of: str | None = None
    """The order that was divided into this lot and the jobs next to it. It is as late as its last lot, once."""
    item: str | None = None
    details: tuple[tuple[str, str], ...] = ()
    """The order list's other columns, such as the customer, as header and text. Planning does not read them."""
    max_lot: float | None = None
    """In place of its route's. The order has been divided by it already."""

    @property
    def order(self) -> str:
        return self.lot_of or self.name


def recipes_in(jobs: Sequence[Job]) -> set[str]:
    return {name for job in jobs for name in (job.family, *(step.recipe for step in job.steps)) if name}


@dataclass(frozen=True)
class Machine:
    name: str
    stage: str
    speed: float
    power_kw: float
    idle_kw: float = 0.0
    can_pause: bool = False
    batch_capacity: float | None = None
    off_after: float | None = None
    """A gap of more hours than this is spent switched off."""
    warm_up: float = 0.0
    warm_up_kw: float | None = None
    needs: Amounts = ()
    load_needs: Amounts = ()
    load_hours: float | None = None
    changeover_needs: Amounts = ()
    hours_between_failures: float | None = None
    repair_hours: float | None = None

    @property
    def warming_kw(self) -> float:
        return self.power_kw if self.warm_up_kw is None else self.warm_up_kw

    def has_room_for(self, places: float) -> bool:
        return self.batch_capacity is None or places <= self.batch_capacity + 1e-9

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
    carbon: float | None = None
    """Kilograms of CO₂ per kWh from the grid."""


class DatedPrice(NamedTuple):
    start: int
    end: int
    price: float


@dataclass(frozen=True)
class DatedCarbon:
    """Kilograms of CO₂ per kWh from the grid between two moments, in place of the tariff's."""

    start: int
    end: int
    carbon: float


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


@dataclass(frozen=True)
class StepStatus:
    """A row of Status. Its moments may lie before hour 0."""

    job: str
    step: int
    status: Literal["done", "running", "pinned", "planned", "cancelled"]
    machine: str | None = None
    start: int | None = None
    end: int | None = None
    planned_start: int | None = None
    """Where the published plan had a step that is pinned to its machine only."""
    changeover_start: int | None = None
    """When the published plan began the changeover before it."""


@dataclass(frozen=True)
class SiteRow:
    """What else the meter sees, between two clock times."""

    start: int = 0
    end: int = DAY
    days: tuple[int, ...] = ()
    season: Season | None = None
    other_kw: float | None = None
    solar_kw: float | None = None
    limit_kw: float | None = None


@dataclass(frozen=True)
class ForecastRow:
    """Like a row of Site, between two moments."""

    start: int
    end: int
    other_kw: float | None = None
    solar_kw: float | None = None
    limit_kw: float | None = None


@dataclass(frozen=True)
class DemandRow:
    """Rows of one name are one charge: they differ only in `start`, `end`, `days` and `season`."""

    name: str
    price_per_kw: float
    start: int = 0
    end: int = DAY
    days: tuple[int, ...] = ()
    season: Season | None = None
    per: Literal["day", "month", "year"] = "month"
    above_kw: float = 0.0
    share: float = 1.0
    later_above_kw: float | None = None
    """In place of `above_kw` in the billing periods after the one that holds hour 0."""

    def paid_kw(self, is_first_period: bool) -> float:
        return self.above_kw if is_first_period or self.later_above_kw is None else self.later_above_kw


@dataclass(frozen=True)
class CrewRow:
    """People who are there, or can be called in, between two clock times. Rows of one name add up."""

    name: str
    count: float
    start: int = 0
    end: int = DAY
    days: tuple[int, ...] = ()
    season: Season | None = None
    cost_per_hour: float = 0.0
    cost_per_shift: float = 0.0

    @property
    def is_priced(self) -> bool:
        return bool(self.cost_per_hour or self.cost_per_shift)


@dataclass(frozen=True)
class Tool:
    name: str
    count: float


@dataclass(frozen=True)
class Absence:
    """So many fewer of a crew or a tool between two moments."""

    name: str
    start: int
    end: int
    count: float = 1.0


@dataclass(frozen=True)
class UpkeepTask:
    """Maintenance that the plan places. It takes `hours` of real time, wholly between `start` and `end`."""

    name: str
    machine: str
    hours: float
    start: int
    end: int
    needs: Amounts = ()
    planned_start: int | None = None
    """Where the published plan had it. It may move."""
    pinned_start: int | None = None
    """When it must start. That lies within its window, which holds again once the pin is taken out."""

    @property
    def duration(self) -> int:
        return max(1, to_seconds(self.hours))

    @property
    def as_pinned(self) -> "UpkeepTask":
        """With its window narrowed to its pin, if it has one."""
        start = self.pinned_start
        return self if start is None else replace(self, start=start, end=start + self.duration)


@dataclass(frozen=True)
class Delivery:
    """A row of Materials: stock at hour 0, or what arrives later."""

    material: str
    quantity: float
    at: int = 0


class Operation(NamedTuple):
    job: Job
    step: Step
    job_index: int
    visit: int
    """1 on the job's first pass through this stage, 2 on its second."""

    @property
    def recipe(self) -> str | None:
        """What changeovers and batches go by."""
        return self.step.recipe or self.job.family

    def power_on(self, machine: Machine) -> float:
        return machine.power_kw if self.step.power_kw is None else self.step.power_kw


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
    status: tuple[StepStatus, ...] = ()
    site: tuple[SiteRow, ...] = ()
    forecast: tuple[ForecastRow, ...] = ()
    demand: tuple[DemandRow, ...] = ()
    lateness_allowance: float = 0.0
    """Weighted hours."""
    change_hours: float = 1.0
    change_cost: float | None = None
    meter_minutes: int = 15
    feed_in_price: float = 0.0
    add_tariff_to_prices: bool = False
    crews: tuple[CrewRow, ...] = ()
    tooling: tuple[Tool, ...] = ()
    absences: tuple[Absence, ...] = ()
    upkeep: tuple[UpkeepTask, ...] = ()
    materials: tuple[Delivery, ...] = ()
    spread: float = 0.1
    """The standard deviation of a step's time over its mean, when a plan is played."""
    confidence: float | None = None
    """The share of plays in which each order is to meet its due date."""
    due_margin: float = 0.0
    """Hours before its due date by which the search tries to end each order."""
    carbon_price: float = 0.0
    """Money per kg of CO₂."""
    carbon: tuple[DatedCarbon, ...] = ()
    """They are in order, and do not overlap."""
    published_lateness: float = 0.0
    """The weighted hours by which the published plan was late. While it holds and is no later, it stays on offer."""
    withdrawn: tuple[StepStatus, ...] = ()
    """The rows of Status that say "cancelled": where the published plan had steps that are no longer in Jobs."""

    def __repr__(self) -> str:
        return f"Problem({len(self.jobs)} jobs, {len(self.operations)} operations, {len(self.machines)} machines)"

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        """Every step that is not done, in the order of a plan's arrays."""
        first_open: dict[str, int] = {}
        for row in self.status:
            if row.status in ("done", "running"):
                number = row.step + (row.status == "done")
                first_open[row.job] = max(number, first_open.get(row.job, number))
        operations = []
        for job_index, job in enumerate(self.jobs):
            visits: dict[str, int] = {}
            for step in job.steps:
                visits[step.stage] = visits.get(step.stage, 0) + 1
                if step.number >= first_open.get(job.name, step.number):
                    operations.append(Operation(job, step, job_index, visits[step.stage]))
        return tuple(operations)

    @cached_property
    def open_jobs(self) -> dict[int, range]:
        """By index of each job that is not done: the indices of its operations."""
        firsts: dict[int, int] = {}
        for index, operation in enumerate(self.operations):
            firsts.setdefault(operation.job_index, index)
        edges = pairwise([*firsts.values(), len(self.operations)])
        return {job: range(first, end) for job, (first, end) in zip(firsts, edges, strict=True)}

    @cached_property
    def _status_by_step(self) -> dict[tuple[str, int], StepStatus]:
        return {(row.job, row.step): row for row in self.status}

    def status_of(self, job: Job, step: Step) -> StepStatus | None:
        return self._status_by_step.get((job.name, step.number))

    @cached_property
    def machine_index(self) -> dict[str, int]:
        return {machine.name: index for index, machine in enumerate(self.machines)}

    @property
    def has_published_plan(self) -> bool:
        return any(row.status == "planned" for row in self.status)

    @property
    def has_site_limit(self) -> bool:
        return any(row.limit_kw is not None for rows in (self.site, self.forecast) for row in rows)

    @property
    def has_carbon(self) -> bool:
        return bool(self.carbon) or any(row.carbon is not None for row in self.tariff)

    @property
    def has_wages(self) -> bool:
        return any(row.is_priced for row in self.crews)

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
