"""Picking one plan: by a click on the front, by name, from a list, or by when it must finish."""

from contextlib import suppress
from datetime import datetime

import streamlit as st

from rhfsp_core.analysis.plan_review import PlanReview
from rhfsp_core.dashboard.background import Run
from rhfsp_core.dashboard.common.display import chart, plain
from rhfsp_core.dashboard.common.fields import typed_number
from rhfsp_core.model.clock import HOUR, MINUTE, to_seconds
from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.limits import HORIZON_HOURS
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.result import Result
from rhfsp_core.report.charts.front import front_chart
from rhfsp_core.report.wording import counted, money
from rhfsp_core.workbook.values.units import HOURS

_CHOICES, _CHOICES_IN_A_REPLAN = ("fastest", "balanced", "cheapest"), ("steadiest", "fastest", "cheapest")


class PlanPicker:
    def __init__(self, run: Run, result: Result) -> None:
        self._run, self._result = run, result
        first = result.steadiest if result.problem.has_published_plan else result.balanced
        number = run.chosen if run.chosen and run.chosen <= len(result.all_plans) else result.number_of(first)
        # Another window may have undone the planner's own plan.
        self._number = min(st.session_state.setdefault(self._key("number"), number), len(result.all_plans))

    @property
    def plan(self) -> Plan:
        return self._result.all_plans[self._number - 1]

    @property
    def review(self) -> PlanReview:
        """Kept from click to click, so that a plan's accounts are worked out once."""
        kept: PlanReview | None = st.session_state.get("review")
        if kept is None or kept.plan is not self.plan or kept.result is not self._result:
            kept = st.session_state["review"] = PlanReview(self._result, self.plan)
        return kept

    def front(self) -> None:
        def clicked() -> None:
            points = st.session_state[self._key("front")]["selection"]["points"]
            if numbers := [point["customdata"][0] for point in points if point.get("customdata")]:
                self.choose(int(numbers[0]))

        chart(front_chart(self._result, self.plan), self._key("front"), on_select=clicked, selection_mode="points")

    def controls(self) -> None:
        result, state = self._result, st.session_state
        named, listed = self._key("named"), self._key("listed")
        choices = _CHOICES_IN_A_REPLAN if result.problem.has_published_plan else _CHOICES
        names = [name for name in choices if name in result.names_of(self.plan)]
        state[named] = state.get(named) if state.get(named) in names else next(iter(names), None)
        state[listed] = self._number
        with st.container(horizontal=True, vertical_alignment="center"):
            st.segmented_control(
                "Pick a plan",
                choices,
                format_func=str.capitalize,
                key=named,
                on_change=self._named,
                label_visibility="collapsed",
            )
            st.selectbox(
                "Or from the list",
                range(1, len(result.all_plans) + 1),
                format_func=self._describe,
                key=listed,
                on_change=lambda: self.choose(state[listed]),
                label_visibility="collapsed",
            )
            with st.container(horizontal=True, vertical_alignment="center", width="content", wrap=False):
                self._finish_by()
        try:
            limit = self._limit()
        except UnreadableError as error:
            st.error(plain(f"{error.what} {error.remedy}"))
            return
        if limit is not None and result.cheapest_by(limit) is None:
            finish = result.problem.clock.label(result.fastest.makespan)
            st.warning(f"No plan here finishes by then. The fastest finishes {plain(finish)}.")

    def _named(self) -> None:
        if name := st.session_state[self._key("named")]:
            self.choose(self._result.number_of(self._result.pick(name)))

    def _finish_by(self) -> None:
        def changed() -> None:
            with suppress(UnreadableError):
                if (limit := self._limit()) is not None:
                    plan = self._result.cheapest_by(limit) or self._result.fastest
                    self.choose(self._result.number_of(plan), keep_limit=True)

        key = self._key("finish_by")
        clock = self._result.problem.clock
        label = "Or finish by" if clock.start else "Or finish by hour"
        st.markdown(label, help="Picks the cheapest plan that is done by then.", width="content")
        if clock.start:
            st.datetime_input(
                label,
                None,
                min_value=clock.start,
                max_value=clock.wall(HORIZON_HOURS * HOUR),
                key=key,
                on_change=changed,
                format="YYYY-MM-DD",
                label_visibility="collapsed",
                width=190,
            )
        else:
            st.text_input(label, None, key=key, on_change=changed, label_visibility="collapsed", width=90)

    def _limit(self) -> int | None:
        """Raises UnreadableError."""
        value, clock = st.session_state.get(self._key("finish_by")), self._result.problem.clock
        if isinstance(value, datetime):
            # To the end of that minute, so that typing a plan's finish as it is shown picks that plan.
            return clock.seconds(value.replace(tzinfo=clock.zone)) + MINUTE - 1
        hours = typed_number(value or "", "Or finish by hour", 0, HORIZON_HOURS, HOURS)
        return None if hours is None else to_seconds(hours)

    def _describe(self, number: int) -> str:
        plan = self._result.all_plans[number - 1]
        changes = f", {counted(plan.changes, 'change')}" if self._result.problem.has_published_plan else ""
        cost = money(plan.total_cost, self._result.problem.currency, 1000)
        return f"{'Your own' if plan.by_hand else number}: {plan.makespan_h:,.2f} h, {cost}{changes}"

    def choose(self, number: int, keep_limit: bool = False) -> None:
        st.session_state[self._key("number")] = number
        if not keep_limit:
            st.session_state[self._key("finish_by")] = None
        self._run.choose(number)

    def _key(self, name: str) -> str:
        return f"{name}_{self._run.id}"
