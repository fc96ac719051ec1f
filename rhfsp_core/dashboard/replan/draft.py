"""What the planner has entered on Replan so far. A run has one draft, whichever of its plans is the published one."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import PurePath

from rhfsp_core.dashboard.background import Run
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.result import Result
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Source
from rhfsp_core.reading.reader import grids_in
from rhfsp_core.replanning.changes.events import Event
from rhfsp_core.replanning.holding.terms import Held, Terms, held
from rhfsp_core.replanning.imports.exported import dispatch_lists, published_in
from rhfsp_core.replanning.imports.files import Actuals
from rhfsp_core.replanning.published import Published
from rhfsp_core.replanning.situation import Situation
from rhfsp_core.storage.runs import new_run_id


@dataclass
class ReplanDraft:
    id: str
    name: str
    published: Published
    parent: str | None
    """The id of the run that the published plan is from, if that is known."""
    about: str = ""
    """Which of the run's plans it is."""
    export: tuple[Source, ...] = ()
    """The files that it was read from, if it is not a run's."""
    first_day: date | None = None
    """What the planner said of a plan without dates."""
    now: int | None = None
    events: list[Event] = field(default_factory=list)
    child: str | None = None
    """The id of the run that was last started from it."""
    revision: int = 0
    """Rises with each change, which empties the forms."""
    _situation: Situation | None = None
    _held: tuple[Situation, Terms, Held] | None = None

    @classmethod
    def of_run(cls, run: Run, result: Result) -> "ReplanDraft":
        draft = cls(draft_id(run.id), run.name, Published.of(result, _chosen(run, result)), run.id)
        draft.follow(run, result)
        return draft

    @classmethod
    def of_export(cls, sources: tuple[Source, ...], report: Report) -> "ReplanDraft":
        """Raises InputError where the files are no exported plan."""
        grids = grids_in(sources, report)
        report.raise_faults()
        draft = cls(new_run_id(), PurePath(sources[0].name).stem, published_in(grids, report), None, export=sources)
        lists = dispatch_lists(grids)
        if lists and lists.filled:
            draft.events.append(Actuals(lists))
        else:
            draft.about = "No actual times are filled in"
        return draft

    def follow(self, run: Run, result: Result) -> None:
        """Takes the run's present name, and the plan that was last picked. The entries stay."""
        plan = _chosen(run, result)
        names = ", ".join(result.names_of(plan))
        self.name = run.name
        self.about = f"Plan {result.number_of(plan)} of {len(result.all_plans)}" + f" ({names})" * bool(names)
        if plan is not self.published.plan:
            self.published, self._situation = Published.of(result, plan), None
            self.date(self.first_day)

    def date(self, first_day: date | None) -> None:
        self.first_day = first_day
        if first_day:
            self.published = self.published.dated(first_day, Report())

    def at(self, now: int) -> Situation:
        if self._situation is None or self._situation.now != now:
            self._become(Situation.at(self.published, now, self.events))
        assert self._situation
        return self._situation

    def add(self, situation: Situation, event: Event) -> None:
        """Raises InputError where the event does not fit."""
        new = self.at(situation.now).after(event)
        is_whole = not any(refusal for _, refusal in new.entries)
        self._become(new if is_whole else Situation.at(self.published, new.now, new.events))

    def take_back(self, situation: Situation, event: Event) -> None:
        self._become(Situation.at(self.published, situation.now, [each for each in self.events if each is not event]))

    def _become(self, situation: Situation) -> None:
        self._situation, self.now, self.events = situation, situation.now, situation.events
        self.revision += 1

    def held(self, situation: Situation, terms: Terms) -> Held:
        """It is kept from click to click, since it takes seconds on a large plant."""
        if not self._held or self._held[:2] != (situation, terms):
            self._held = situation, terms, held(situation.next_problem, terms)
        return self._held[2]

    def key(self, name: str) -> str:
        return f"{name}:{self.id}"

    def form_key(self, name: str) -> str:
        return f"{name}:{self.id}:{self.revision}"


def draft_id(run_id: str) -> str:
    return f"replan-{run_id}"


def _chosen(run: Run, result: Result) -> Plan:
    if run.chosen and run.chosen <= len(result.all_plans):
        return result.all_plans[run.chosen - 1]
    return result.steadiest if result.problem.has_published_plan else result.balanced
