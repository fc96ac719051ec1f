"""The plan that the floor works to, and moments on its clock."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time

from rhfsp_core.model import limits
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.errors import InputError, Question
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.result import Result
from rhfsp_core.model.status import with_pins
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.progress.start import started_clock
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import DATE_ORDER
from rhfsp_core.workbook.values.moments import START, MomentReader

EARLIER_START = Question(START.key, "When did the earlier plan start?")


@dataclass(frozen=True, eq=False)
class Published:
    """Only the plan's machines and times count."""

    problem: Problem
    plan: Plan

    @classmethod
    def of(cls, result: Result, plan: Plan) -> "Published":
        if plan not in result.all_plans:
            raise ValueError("The plan is not one of this result's plans.")
        return cls(with_pins(result.problem, plan), plan)

    def dated(self, start: date | str | None, report: Report) -> "Published":
        """A shop without a start date takes `start`, or the answer to the question that it otherwise raises."""
        if self.problem.clock.start:
            return self
        if not (start := start or report.answers.get(START.key)):
            what = "The earlier plan has no start date, so there is no telling where it stands now."
            raise InputError.at("start", what, "Give the date of its day 1, such as 2027-01-31.", EARLIER_START)
        clock = started_clock(self.problem.clock, start, report)
        if clock.wall(0).time() != time():
            what = (
                f"The earlier plan took its hour 0 for 00:00. From {clock.wall(0):%H:%M}, its prices and shifts differ."
            )
            report.note("start", what)
        return replace(self, problem=replace(self.problem, clock=clock))

    def moment(self, given: Cell, where: str, report: Report) -> int:
        """Seconds since the plan's start, for a moment that the plan can be advanced to."""
        clock, own = self.problem.clock, Report(report.answers)
        if isinstance(given, datetime) and given.fold and not given.tzinfo and clock.timezone:
            given = given.replace(tzinfo=clock.zone)
        seconds = 0
        with own.at(where):
            if isinstance(given, datetime) and given.tzinfo and clock.timezone:
                seconds = clock.seconds(given)
            else:
                numbers = Grid(where, None, []).number_reader([given], own)
                seconds = MomentReader(clock, own.answers.get(DATE_ORDER.key)).moment(given, numbers)
        own.raise_faults()
        if not 0 <= seconds <= limits.HORIZON_DAYS * DAY:
            side = "before" if seconds < 0 else f"more than {limits.HORIZON_DAYS:,} days after"
            what = f"{clock.wall(seconds):%Y-%m-%d %H:%M} is {side} the plan's start, {clock.wall(0):%Y-%m-%d %H:%M}."
            raise InputError.at(where, what, "Check the date.")
        return seconds
