"""A plan as a network of runs, each tied to those before it in its jobs and on its machine."""

from collections import defaultdict
from functools import cached_property

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.model.calendar import Span
from rhfsp_core.model.changeovers import changeover_rules
from rhfsp_core.model.open_time import OpenTime
from rhfsp_core.model.status import last_recipes, operation_status, operation_waits


class Network:
    """Runs are numbered as in `Runs`, so the one before a run on its machine has the number before."""

    def __init__(self, accounts: Accounts) -> None:
        self.accounts, self.problem, self.plan, runs = accounts, accounts.problem, accounts.plan, accounts.runs
        self.status, self.waits = operation_status(self.problem), operation_waits(self.problem)
        self.open_time = OpenTime(self.problem, self.plan.makespan)
        self.members = runs.members
        self.run_of: list[int] = runs.of_operation.tolist()
        self.machine: list[int] = runs.machine.tolist()
        self.spans: list[Span] = list(zip(runs.start.tolist(), runs.end.tolist(), strict=True))
        self._changeovers, self._last_recipes = changeover_rules(self.problem), last_recipes(self.problem)

    @cached_property
    def must_follow(self) -> dict[int, list[int]]:
        """By operation: the later ones whose `max_wait` counts from its end."""
        followers = defaultdict(list)
        for operation, waits in enumerate(self.waits):
            if waits.most is not None and waits.most_from is not None:
                followers[waits.most_from].append(operation)
        return dict(followers)

    def step_before(self, operation: int) -> int | None:
        own = self.problem.open_jobs[self.problem.operations[operation].job_index]
        return operation - 1 if operation - 1 in own else None

    def run_before(self, run: int) -> int | None:
        return run - 1 if run and self.machine[run - 1] == self.machine[run] else None

    def span_of(self, operation: int) -> Span:
        return self.spans[self.run_of[operation]]

    def seconds(self, run: int) -> int:
        """Of open time."""
        return self.open_time.seconds(self.machine[run], *self.spans[run])

    def recipes(self, run: int) -> tuple[str | None, str | None]:
        """What the machine is set up for before the run, and during it."""
        operations, before = self.problem.operations, self.run_before(run)
        old = (
            self._last_recipes.get(self.machine[run]) if before is None else operations[self.members(before)[0]].recipe
        )
        return old, operations[self.members(run)[0]].recipe

    def changeover(self, run: int) -> int:
        rules = self._changeovers[self.machine[run]]
        return rules.seconds(*self.recipes(run)) if rules else 0

    def is_running(self, operation: int) -> bool:
        return (row := self.status[operation]) is not None and row.status == "running"

    def pinned_member(self, run: int) -> int | None:
        """One whose start is pinned, which holds its whole batch."""
        for member in self.members(run):
            row = self.status[member]
            if member in self.plan.pins or (row and row.status == "pinned" and row.start is not None):
                return member
        return None
