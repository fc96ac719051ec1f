"""The plant now: the published plan advanced, and corrected by what the planner says has happened."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from rhfsp_core.model.errors import Fault, InputError
from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.replanning.advance.advancing import as_planned
from rhfsp_core.replanning.advance.waiting_machines import with_waiting_machines
from rhfsp_core.replanning.changes.events import Event
from rhfsp_core.replanning.published import Published


@dataclass(frozen=True, eq=False)
class Situation:
    published: Published
    now: int
    problem: Problem
    notes: tuple[Fault, ...] = ()
    entries: tuple[tuple[Event, InputError | None], ...] = ()
    """Each with the reason, if it does not fit and has had no effect."""

    @classmethod
    def at(cls, published: Published, now: int, events: Iterable[Event] = ()) -> "Situation":
        report = Report()
        situation = cls(published, now, as_planned(published, now, report), tuple(report.notes))
        for event in events:
            try:
                situation = situation.after(event)
            except InputError as error:
                situation = replace(situation, entries=(*situation.entries, (event, error)))
        return situation

    def after(self, event: Event) -> "Situation":
        """Raises InputError where the event does not fit."""
        report = Report()
        problem, entries = event.applied(self.problem, report), (*self.entries, (event, None))
        return replace(self, problem=problem, notes=(*self.notes, *report.notes), entries=entries)

    @property
    def events(self) -> list[Event]:
        return [event for event, _ in self.entries]

    @cached_property
    def next_problem(self) -> Problem:
        return with_waiting_machines(self.problem, self.published, self.now)
