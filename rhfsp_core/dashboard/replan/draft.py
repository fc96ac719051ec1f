"""What the planner has entered on Replan so far. An id in the URL brings it back after a refresh."""

import re
import threading
from collections import OrderedDict
from dataclasses import dataclass, field

import streamlit as st

from rhfsp_core.dashboard.common import session
from rhfsp_core.model.clock import Clock
from rhfsp_core.replanning.changes.events import Event
from rhfsp_core.replanning.holding.terms import Held, Terms, held
from rhfsp_core.replanning.published import Published
from rhfsp_core.replanning.situation import Situation
from rhfsp_core.storage.runs import new_run_id

_MOST_SESSIONS, _MOST_DRAFTS = 12, 3
_SINCE = re.compile(r", from \w{3} \d+ \w{3}$")


@dataclass
class ReplanDraft:
    name: str
    about: str
    """Which of the run's plans it is."""
    published: Published
    parent: str | None
    is_from_export: bool = False
    events: list[Event] = field(default_factory=list)
    situation: Situation | None = None
    child: str | None = None
    """The run that was last started from it."""
    id: str = field(default_factory=new_run_id)
    revision: int = 0
    """Rises with each change, which empties the forms."""
    _held: tuple[Situation, Terms, Held] | None = None

    def at(self, now: int) -> Situation:
        if self.situation is None or self.situation.now != now:
            self.situation, self.revision = Situation.at(self.published, now, self.events), self.revision + 1
        return self.situation

    def add(self, situation: Situation, event: Event) -> None:
        """Raises InputError where the event does not fit."""
        self.situation, self.revision = situation.after(event), self.revision + 1
        self.events.append(event)

    def take_back(self, situation: Situation, index: int) -> None:
        self.events = [event for place, event in enumerate(situation.events) if place != index]
        self.situation, self.revision = Situation.at(self.published, situation.now, self.events), self.revision + 1

    def held(self, situation: Situation, terms: Terms) -> Held:
        """Kept from click to click, since it takes seconds on a large plant."""
        if not self._held or self._held[:2] != (situation, terms):
            self._held = situation, terms, held(situation.next_problem, terms)
        return self._held[2]

    def next_name(self, clock: Clock) -> str:
        return f"{_SINCE.sub('', self.name)[:100]}, from {clock.day_label(0)}"

    def key(self, name: str) -> str:
        return f"{name}:{self.id}"

    def form_key(self, name: str) -> str:
        return f"{name}:{self.id}:{self.revision}"


@dataclass
class ReplanDrafts:
    """One browser session's, the one on show last."""

    kept: list[ReplanDraft] = field(default_factory=list)
    last_seen: object = None
    """The session's run and plan when Replan was last open. Another one means that the planner came from it."""
    wants_export: bool = False

    def show(self, draft: ReplanDraft) -> None:
        self.kept = [*(each for each in self.kept if each is not draft), draft][-_MOST_DRAFTS:]
        self.wants_export = False


@st.cache_resource(show_spinner=False)
def _by_session() -> tuple[OrderedDict[str, ReplanDrafts], threading.Lock]:
    return OrderedDict(), threading.Lock()


def drafts() -> ReplanDrafts:
    if "replan_drafts" not in st.session_state:
        session.remember("replan", own_id := session.recall("replan") or new_run_id())
        recent, lock = _by_session()
        with lock:
            st.session_state["replan_drafts"] = recent.setdefault(own_id, ReplanDrafts())
            recent.move_to_end(own_id)
            while len(recent) > _MOST_SESSIONS:
                recent.popitem(last=False)
    return st.session_state["replan_drafts"]
