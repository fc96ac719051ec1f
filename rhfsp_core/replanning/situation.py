"""The plant now: the published plan advanced, and corrected by what the planner says has happened."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from rhfsp_core.model.errors import Fault, InputError
from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.replanning.advance.advancing import as_planned, carried_over
from rhfsp_core.replanning.advance.stock import progress_of
from rhfsp_core.replanning.changes.concluding import concluded
from rhfsp_core.replanning.changes.events import Event
from rhfsp_core.replanning.changes.facts import Facts
from rhfsp_core.replanning.imports.files import read_fresh
from rhfsp_core.replanning.published import Published
from rhfsp_core.report.sentences import some_of


class Preview(NamedTuple):
    """What fresh files would make of a situation."""

    problem: Problem
    unlisted: tuple[str, ...]
    """Unfinished jobs that the lists leave out."""
    has_all_orders: bool
    """Whether that means they are gone. A list of work in process leaves out what has not begun."""


@dataclass(frozen=True, eq=False)
class Situation:
    """Its problem follows from all the entries together, whatever their order."""

    published: Published
    now: int
    facts: Facts
    problem: Problem
    entry_notes: tuple[Fault, ...] = ()
    conclusions: tuple[Fault, ...] = ()
    entries: tuple[tuple[Event, InputError | None], ...] = ()
    """Each with the reason, if it does not fit and has had no effect."""

    @classmethod
    def at(cls, published: Published, now: int, events: Iterable[Event] = ()) -> "Situation":
        report, events = Report(), list(events)
        facts = Facts(as_planned(published, now, report), published.problem.clock)
        situation = cls(published, now, facts, facts.problem, tuple(report.notes))
        with suppress(InputError):
            return situation.after(*events)
        # Of entries that contradict each other, the later one is set aside.
        situation = situation.after()
        for event in events:
            try:
                situation = situation.after(event)
            except InputError as error:
                situation = replace(situation, entries=(*situation.entries, (event, error)))
        return situation

    def after(self, *events: Event) -> "Situation":
        """Raises InputError where the events do not fit."""
        facts, report = self.facts.copy(), Report()
        for event in events:
            event.enter(facts, report)
        entries = (*self.entries, *((event, None) for event in events))
        return replace(self._with(facts), entry_notes=(*self.entry_notes, *report.notes), entries=entries)

    def preview(self, grids: Sequence[Grid], report: Report) -> Preview:
        """Raises InputError where the files cannot be read, or contradict the entries."""
        fresh = read_fresh(self.facts, grids, report)
        then = self._with(fresh.facts)
        report.notes += [note for note in then.conclusions if note not in self.conclusions]
        unfinished = dict.fromkeys(operation.job.name for operation in then.problem.operations)
        sighted = {job for job, _ in fresh.facts.sightings}
        if finished := sorted(fresh.listed - unfinished.keys() - sighted - fresh.facts.cancelled.keys()):
            names = some_of([f"'{name}'" for name in finished], 10)
            what = f"These are listed, but by the plan they are finished, and are not planned again: {names}."
            report.note(grids[0].file, what, "If one is not, say from which step it must be done.")
        return Preview(then.problem, tuple(name for name in unfinished if name in fresh.unlisted), fresh.has_all_orders)

    def _with(self, facts: Facts) -> "Situation":
        report = Report()
        problem = concluded(facts, progress_of(self.published.problem), report)
        return replace(self, facts=facts, problem=problem, conclusions=tuple(report.notes))

    @property
    def events(self) -> list[Event]:
        return [event for event, _ in self.entries]

    @property
    def notes(self) -> tuple[Fault, ...]:
        return tuple(dict.fromkeys([*self.entry_notes, *self.conclusions, *self._next[1]]))

    @property
    def next_problem(self) -> Problem:
        return self._next[0]

    @cached_property
    def _next(self) -> tuple[Problem, list[Fault]]:
        report = Report()
        # Once something has happened, a late plan no longer stays on offer for its own sake.
        problem = replace(self.problem, published_lateness=0.0) if self.entries else self.problem
        return carried_over(problem, self.published, self.now, report), report.notes
