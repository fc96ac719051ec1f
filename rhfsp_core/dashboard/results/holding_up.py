"""Will it hold? The chosen plan, played with times that vary once the rest of the page is drawn."""

import threading
from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.dashboard.background import Task
from rhfsp_core.dashboard.common.display import plain, table
from rhfsp_core.dashboard.common.fields import typed_number
from rhfsp_core.model import limits
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.problem import Problem
from rhfsp_core.report import chances
from rhfsp_core.report.wording import counted
from rhfsp_core.simulation.outlook import Outlook
from rhfsp_core.simulation.playing import simulate, usual_runs
from rhfsp_core.simulation.variation import StageTimes, measured_times

_MOST_NAMED, _MOST_KEPT = 2, 8
_SECONDS_BEFORE_A_BAR = 0.8


class _Plays(Task):
    def __init__(self, review: PlanReview, spread: float, stages: Mapping[str, StageTimes]) -> None:
        super().__init__()
        self.result, self.plan, self.spread, self.stages = review.result, review.plan, spread, stages
        self.runs = usual_runs(review.problem)
        self.outlook: Outlook | None = None
        self.fraction, self.has_begun = 0.0, False

    def work(self) -> None:
        self.outlook = simulate(
            self.result,
            self.plan,
            spread=self.spread,
            runs=self.runs,
            stages=self.stages,
            stop=self.stop,
            on_progress=partial(setattr, self, "fraction"),
        )


class HoldingUp:
    """Made anew for each drawing of the page, which ends with `finish`."""

    def __init__(self, review: PlanReview, run_id: str) -> None:
        self._review, self._problem = review, review.problem
        self._spread_key, self._measured_key = f"spread_{run_id}", f"measured_{run_id}"
        self._waiting: list[tuple[DeltaGenerator, Callable[[Outlook], None]]] = []
        self._spread, self._fault = self._typed_spread()
        self._is_measured = bool(st.session_state.get(self._measured_key))
        self._plays = self._kept_plays()

    def show_line(self) -> None:
        """Only where something can go wrong, so that a simple shop is not troubled."""
        if _has_promises(self._problem):
            self._when_played(self._line)
        if price := chances.price_of_protection(self._review.result, self._review.plan):
            st.caption(plain(price))

    def show_tab(self, _: PlanReview) -> None:
        measured = measured_times(self._problem)
        with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
            st.text_input(
                "Times vary by (%)",
                f"{100 * self._problem.spread:g}",
                key=self._spread_key,
                persist_state="session",
                width=170,
                help=(
                    "At 10%, a step of 10 hours takes between 9 and 11 hours in two cases of three. This changes only"
                    " what is shown here. The setting spread keeps it with the data."
                ),
            )
            if measured:
                st.toggle("Use the actual times so far", key=self._measured_key, persist_state="session")
            st.caption(
                "The plan is played as the floor would follow it: every machine keeps its order, and no step starts"
                " before its planned time.",
                width="stretch",
            )
        if self._fault:
            st.error(plain(self._fault), icon=":material/error:")
        self._when_played(self._details)
        if measured:
            st.subheader("What the actual times show", help="Done steps that took exactly as planned do not count.")
            table(chances.measured(measured))

    def finish(self) -> None:
        """Fill the places that were left. Any click interrupts the wait, and the plays go on."""
        plays = self._plays
        if not self._waiting:
            return
        if not plays.has_begun:
            plays.has_begun = True
            threading.Thread(target=plays.run, name="rhfsp-plays", daemon=True).start()
        if not plays.done.wait(_SECONDS_BEFORE_A_BAR):
            self._waiting[-1][0].empty()
            with self._place_for_bar.container(horizontal=True, vertical_alignment="center"):
                bar = st.empty()
                st.button("Stop", "stop_plays", on_click=plays.stop.set, type="tertiary", disabled=plays.stop.is_set())
            while not plays.done.is_set():
                bar.progress(plays.fraction, "Checking whether the plan holds")
                plays.done.wait(0.25)
            self._place_for_bar.empty()
        for place, show in self._waiting:
            with place.container():
                self._show(show)

    def _when_played(self, show: Callable[[Outlook], None]) -> None:
        # The bar has a place of its own, since a container that replaces another keeps what was in it.
        place, self._place_for_bar = st.empty(), st.empty()
        if self._plays.done.is_set():
            with place.container():
                self._show(show)
        else:
            place.caption("Checking whether the plan holds.")
            self._waiting.append((place, show))

    def _show(self, show: Callable[[Outlook], None]) -> None:
        if self._plays.outlook:
            show(self._plays.outlook)
        else:
            st.warning(f"The plan could not be played. {plain(self._plays.failure)}")

    def _line(self, outlook: Outlook) -> None:
        mark = ":orange[:material/warning:]" if chances.is_shaky(outlook) else ":green[:material/check_circle:]"
        stopped = f" This rests on only {counted(outlook.runs, 'play')}." * (outlook.runs < self._plays.runs)
        st.markdown(f"{mark} {plain(chances.verdict(outlook, _MOST_NAMED, self._is_measured))}{stopped}")

    def _details(self, outlook: Outlook) -> None:
        stopped = " (stopped early)" * (outlook.runs < self._plays.runs)
        assumed = chances.assumption(outlook, self._is_measured)
        st.markdown(f"{plain(assumed)}, 8 weeks of 10 turn out as follows, going by {outlook.runs:,} plays{stopped}.")
        with st.container(horizontal=True, gap="large"):
            for title, text in chances.ranges(outlook).items():
                st.markdown(f":gray[:small[{plain(title)}]]  \n**{plain(text)}**", width="content")
        if outlook.orders:
            table(chances.orders(outlook))

    def _typed_spread(self) -> tuple[float, str | None]:
        text = st.session_state.get(self._spread_key, "").strip().removesuffix("%")
        try:
            percent = typed_number(text, "The spread", 0, 100 * limits.SPREAD)
        except UnreadableError as error:
            return self._problem.spread, f"{error.what} {error.remedy} The spread of the data is used."
        return self._problem.spread if percent is None else percent / 100, None

    def _kept_plays(self) -> _Plays:
        """A plan keeps its timing when its bound is raised or a step is pinned, and then needs no new plays."""
        kept: list[_Plays] = st.session_state.setdefault("plays", [])
        wanted = (self._review.plan.timing, self._spread, self._is_measured)
        found = next((each for each in kept if (each.plan.timing, each.spread, bool(each.stages)) == wanted), None)
        for other in [each for each in kept if each is not found and not each.done.is_set()]:
            other.stop.set()
            kept.remove(other)
        if found is None:
            found = _Plays(self._review, self._spread, measured_times(self._problem) if self._is_measured else {})
            kept[:] = [found, *kept[: _MOST_KEPT - 1]]
        return found


def _has_promises(problem: Problem) -> bool:
    has_waits = any(operation.step.max_wait is not None for operation in problem.operations)
    return has_waits or problem.has_site_limit or any(problem.jobs[job].due is not None for job in problem.open_jobs)
