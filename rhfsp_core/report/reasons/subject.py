"""What the words for every rule start from."""

from typing import NamedTuple

from rhfsp_core.analysis.explanations.holds import Hold
from rhfsp_core.analysis.explanations.start import Start
from rhfsp_core.model.calendar import Span
from rhfsp_core.model.problem import Problem


class Explanation(NamedTuple):
    headline: str
    details: list[str]


def step_name(problem: Problem, operation: int) -> str:
    """Or that of a task of upkeep."""
    if operation >= len(problem.operations):
        return problem.upkeep[operation - len(problem.operations)].name
    job, step, _, _ = problem.operations[operation]
    return f"{job.name} step {step.number}"


def moment_text(problem: Problem, moment: int, today: int) -> str:
    """Without the day where that is the day of `today`."""
    clock = problem.clock
    label = clock.label(moment)
    return label.removeprefix(f"{clock.day_label(today)}, ")


class Held(NamedTuple):
    """An operation, and one thing that holds it back."""

    start: Start
    hold: Hold
    """The last one, where the same thing holds it several times."""
    waits: list[Span]
    """The time that is lost to it."""

    @property
    def problem(self) -> Problem:
        return self.start.network.problem

    @property
    def other(self) -> int:
        """The operation that is waited for."""
        return self.start.operation if self.hold.operation is None else self.hold.operation

    @property
    def until(self) -> str:
        return self.when(self.hold.until)

    def when(self, moment: int) -> str:
        return moment_text(self.problem, moment, self.start.moment)

    def dated(self, moment: int) -> str:
        """As `when`, but always with its day in a wait that began on an earlier one."""
        clock = self.problem.clock
        is_overnight = clock.day_label(self.waits[0][0]) != clock.day_label(self.start.moment)
        return clock.label(moment) if is_overnight else self.when(moment)

    def name(self, operation: int) -> str:
        return step_name(self.problem, operation)

    def machine_of(self, operation: int) -> str:
        network = self.start.network
        return self.problem.machines[network.machine[network.run_of[operation]]].name
