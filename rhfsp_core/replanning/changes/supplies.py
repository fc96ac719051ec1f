"""What can differ about people, tools, material and upkeep. Each is an event, like those of `events`."""

from dataclasses import dataclass, replace
from datetime import datetime

from rhfsp_core.model import adjusting
from rhfsp_core.model.clock import Clock
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import Absence, CrewRow, Delivery
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.replanning.changes.events import label_of
from rhfsp_core.replanning.changes.facts import Facts
from rhfsp_core.report.crew_words import shift_label
from rhfsp_core.report.wording import amount_text


@dataclass(frozen=True)
class MoreOrFewer:
    """So many `more` of a crew or a tool from now on, or fewer if negative. Without a `shift`, on each of them."""

    name: str
    more: float
    shift: CrewRow | None = None

    def enter(self, facts: Facts, _: Report) -> None:
        index = None
        if self.shift:
            # Another entry may have changed its count.
            same = (
                i for i, row in enumerate(facts.problem.crews) if replace(row, count=self.shift.count) == self.shift
            )
            if (index := next(same, None)) is None:
                raise InputError.at("", f"'{self.name}' no longer has that shift.", "Take this entry back.")
        facts.problem = adjusting.with_count(facts.problem, self.name, self.more, index)

    def text(self, _: Clock) -> str:
        shift = f" on {shift_label(self.shift)}" if self.shift else ""
        return f"{self.name}: {amount_text(abs(self.more))} {'more' if self.more > 0 else 'fewer'}{shift}, from now on."


@dataclass(frozen=True)
class Away:
    name: str
    count: float
    start: datetime
    end: datetime

    def enter(self, facts: Facts, _: Report) -> None:
        seconds = facts.problem.clock.seconds
        absence = Absence(self.name, seconds(self.start), seconds(self.end), self.count)
        facts.problem = adjusting.with_absence(facts.problem, absence)

    def text(self, clock: Clock) -> str:
        times = f"from {label_of(clock, self.start)} until {label_of(clock, self.end)}"
        return f"{self.name}: {amount_text(self.count)} away {times}."


@dataclass(frozen=True)
class DeliveryDiffers:
    """It is late, early, short or larger. One that was due before now may not have come."""

    material: str
    was_due: datetime
    ordered: float
    arrives: datetime
    quantity: float

    def enter(self, facts: Facts, _: Report) -> None:
        seconds = facts.problem.clock.seconds
        planned = Delivery(self.material, self.ordered, seconds(self.was_due))
        facts.problem = adjusting.with_delivery(facts.problem, planned, seconds(self.arrives), self.quantity)

    def text(self, clock: Clock) -> str:
        due = f"The {amount_text(self.ordered)} {self.material} due {label_of(clock, self.was_due)}"
        if not self.quantity:
            return f"{due} will not come."
        when = f" {label_of(clock, self.arrives)}" if self.arrives != self.was_due else ""
        return f"{due}: {amount_text(self.quantity)} {'come' if clock.seconds(self.arrives) > 0 else 'came'}{when}."


@dataclass(frozen=True)
class StockCounted:
    """What is there now, besides what running steps have taken."""

    material: str
    quantity: float

    def enter(self, facts: Facts, _: Report) -> None:
        facts.stock[self.material] = self.quantity

    def text(self, _: Clock) -> str:
        return f"{amount_text(self.quantity)} {self.material} are in stock now."


@dataclass(frozen=True)
class UpkeepDiffers:
    """It is done ahead of the plan, or has not been done although the plan says so."""

    name: str
    machine: str
    is_done: bool

    def enter(self, facts: Facts, _: Report) -> None:
        tasks = {(task.name, task.machine): task for task in facts.problem.upkeep}
        if not (task := tasks.pop((self.name, self.machine), None)):
            raise InputError.at("", f"'{self.machine}' has no open task '{self.name}'.", "Take this entry back.")
        if not self.is_done:
            tasks[self.name, self.machine] = replace(task, planned_start=None)
        facts.problem = replace(facts.problem, upkeep=tuple(tasks.values()))

    def text(self, _: Clock) -> str:
        return f"{self.name} on {self.machine} {'is done' if self.is_done else 'is still to do'}."
