"""The fields that Replan's forms are made of."""

from collections.abc import Sequence
from datetime import datetime

import streamlit as st

from rhfsp_core.dashboard.common.fields import Fields
from rhfsp_core.dashboard.replan.draft import ReplanDraft
from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY, HOUR, MINUTE
from rhfsp_core.model.problem import Job, StepStatus
from rhfsp_core.replanning.situation import Situation


class Form:
    """`clicked` is the step whose bar was clicked, which fills in what it can."""

    def __init__(self, draft: ReplanDraft, situation: Situation, clicked: StepStatus | None) -> None:
        self.situation, self.problem, self.clock = situation, situation.problem, situation.problem.clock
        self.clicked, self._draft = clicked, draft
        self.numbers = Fields(self.key("number"))

    def key(self, name: str) -> str:
        return self._draft.form_key(f"{name}:{self.clicked and (self.clicked.job, self.clicked.step)}")

    def pick(self, label: str, options: Sequence[str], usual: str | None = None) -> str | None:
        index = options.index(usual) if usual in options else 0 if len(options) == 1 else None
        return st.selectbox(label, options, index, key=self.key(f"{label}:{usual}"), placeholder="Choose or type")

    def order(self) -> Job | None:
        """Returns an unfinished job, which stands for all the lots of its order."""
        jobs = [self.problem.jobs[index] for index in self.problem.open_jobs]
        orders, clicked = {job.order: job for job in jobs}, self.clicked and self.clicked.job
        usual = next((job.order for job in jobs if job.name == clicked), None)
        return orders.get(self.pick("Order", list(orders), usual) or "")

    def step(self, rows: Sequence[StepStatus]) -> StepStatus | None:
        def text(row: StepStatus) -> str:
            verb = {"running": "runs until", "done": "ended"}.get(row.status)
            when = f", {verb} {self.clock.label(row.end)}" if verb and row.end is not None else ""
            return f"{row.job} step {row.step}" + f" on {row.machine}" * bool(row.machine) + when

        named = {text(row): row for row in rows}
        clicked = self.clicked and (self.clicked.job, self.clicked.step)
        usual = next((name for name, row in named.items() if (row.job, row.step) == clicked), None)
        return named.get(self.pick("Step", list(named), usual) or "")

    def hours(self, label: str, usual: float) -> float:
        return self.numbers.hours(label, usual, MINUTE / HOUR, width=125)

    def quantity(self, label: str, usual: float, least: float = 0) -> float:
        return self.numbers.number(label, usual, least, limits.QUANTITY, width=130)

    def moment(self, label: str, usual: int | None, about: str = "") -> datetime | None:
        """With another `about`, the field starts afresh."""
        reach, clock = limits.HORIZON_DAYS * DAY, self.clock
        usual = usual if usual is not None and abs(usual) < reach else None
        wall = st.datetime_input(
            label,
            None if usual is None else clock.wall(usual),
            clock.wall(-reach),
            clock.wall(reach),
            key=self.key(label + about),
            format="YYYY-MM-DD",
            width=175,
        )
        if usual is not None and wall == clock.wall(usual).replace(second=0):
            return clock.local(usual)
        return wall and wall.replace(tzinfo=clock.zone)
