"""What the planner's entries say, gathered before anything is concluded from them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from rhfsp_core.model.clock import Clock
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.problem import Downtime, Job, Problem
from rhfsp_core.reading.progress.sighting import Sighting
from rhfsp_core.replanning.advance.stock import StepKey

InterruptedWork = Literal["starts again", "resumes", "moves"]
"""What becomes of a step whose machine breaks down. With "moves", only its rest is done, on any machine."""

WaitingOrders = Literal["cancelled too", "go ahead"]
"""What becomes of the orders that wait for one that is cancelled."""


class Breakdown(NamedTuple):
    downtime: Downtime
    work: InterruptedWork


@dataclass
class Facts:
    """`problem` has the orders and the plant as entered, but its Status is still that of the published plan."""

    problem: Problem
    published_clock: Clock
    sightings: dict[StepKey, Sighting] = field(default_factory=dict)
    longer: dict[StepKey, int] = field(default_factory=dict)
    """The seconds that steps take beyond their time."""
    breakdowns: list[Breakdown] = field(default_factory=list)
    again: set[StepKey] = field(default_factory=set)
    cancelled: dict[str, WaitingOrders | None] = field(default_factory=dict)
    """By job."""
    unlisted: set[str] = field(default_factory=set)
    """Jobs that a list of all open orders leaves out. Those that are unfinished go."""
    stock: dict[str, float] = field(default_factory=dict)
    """What has been counted, by material."""

    def copy(self) -> "Facts":
        return replace(self, **{name: each.copy() for name, each in vars(self).items() if hasattr(each, "copy")})

    def lots(self, order: str) -> list[Job]:
        """Returns the job of that name, or the lots of that order. Raises InputError if there is neither."""
        if not (found := [job for job in self.problem.jobs if order in (job.name, job.order)]):
            raise InputError.at("", f"'{order}' is not among the orders.", "Take this entry back.")
        return found

    def step(self, job: str, number: int) -> StepKey:
        if all(step.number != number for each in self.lots(job) if each.name == job for step in each.steps):
            raise InputError.at("", f"'{job}' has no step {number}.", "Take this entry back.")
        return job, number

    def see(self, sightings: Iterable[Sighting]) -> None:
        """These correct what was said of the same steps before, and keep the times that they leave out."""
        sightings = list(sightings)
        placed = {each.job for each in sightings if each.is_position}
        self.sightings = {
            key: old for key, old in self.sightings.items() if not (old.is_position and old.job in placed)
        }
        for new in sightings:
            key = new.job, new.step
            old = self.sightings.get(key)
            if old and old.has_begun and new.state == "next":
                if old.state == "running":
                    continue
            elif old and old.has_begun and new.has_begun:
                new = _merged(old, new)
            if new.end is not None:
                self.longer.pop(key, None)
            self.sightings[key] = new


def _merged(old: Sighting, new: Sighting) -> Sighting:
    """An end that is known outweighs a later list that only gives the start."""
    start, machine = old.start if new.start is None else new.start, new.machine or old.machine
    keeps_end = new.end is None and old.end is not None and (start is None or start < old.end)
    if keeps_end and (new.state == old.state or new.state == "running"):
        return old._replace(where=old.where or new.where, machine=machine, start=start)
    return new._replace(where=new.where or old.where, machine=machine, start=start)
