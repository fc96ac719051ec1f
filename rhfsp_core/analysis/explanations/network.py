"""A plan as a network of runs, each tied to those before it in its jobs and on its machine."""

from dataclasses import replace
from functools import cached_property

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.explanations.closures import Closures
from rhfsp_core.analysis.staffing import PoolUse, pool_uses
from rhfsp_core.analysis.stock import Stock, stocks
from rhfsp_core.analysis.timetable import Timetable
from rhfsp_core.analysis.upkeep import PlacedUpkeep, last_moment
from rhfsp_core.model.calendar import Span
from rhfsp_core.model.changeovers import changeover_rules
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.status import last_recipes, operation_status, operation_waits, with_upkeep_pins

_LEAST_AHEAD, _MOST_AHEAD = 14 * DAY, 120 * DAY


class Network:
    """Runs are numbered as in `Runs`, so the one before a run on its machine has the number before.

    Each task of upkeep is an operation and a run too. They follow the others, and stand in no queue.
    """

    def __init__(self, accounts: Accounts) -> None:
        self.accounts, self.problem, self.plan, runs = accounts, accounts.problem, accounts.plan, accounts.runs
        self.status, self.waits = operation_status(self.problem), operation_waits(self.problem)
        tasks = accounts.upkeep
        self.run_of: list[int] = [*runs.of_operation.tolist(), *range(len(runs), len(runs) + len(tasks))]
        self.machine: list[int] = [*runs.machine.tolist(), *(task.machine for task in tasks)]
        self.spans: list[Span] = list(zip(runs.start.tolist(), runs.end.tolist(), strict=True))
        self.spans += [(task.start, task.end) for task in tasks]
        self.closures = Closures(accounts)
        self._changeovers, self._last_recipes = changeover_rules(self.problem), last_recipes(self.problem)

    @cached_property
    def timetable(self) -> Timetable:
        """It holds the plan without its pins, which would hide whatever else holds an operation."""
        problem, end = self.problem, last_moment(self.problem, self.plan)
        last_due = min(max(job.due or 0 for job in problem.jobs), end + _MOST_AHEAD)
        unpinned = with_upkeep_pins(problem, dict.fromkeys(task.number for task in self.accounts.upkeep))
        status = tuple(row for row in problem.status if row.status in ("done", "running"))
        timetable = Timetable(replace(unpinned, status=status), max(end, last_due) + _LEAST_AHEAD)
        timetable.load(self.plan)
        return timetable

    @cached_property
    def pools(self) -> dict[str, PoolUse]:
        return {pool.name: pool for pool in pool_uses(self.accounts)}

    @cached_property
    def stocks(self) -> dict[str, Stock]:
        return {stock.material: stock for stock in stocks(self.problem, self.accounts.timing)}

    def task(self, operation: int) -> PlacedUpkeep | None:
        """The task of upkeep, if the number is not that of a step."""
        place = operation - len(self.problem.operations)
        return self.accounts.upkeep[place] if place >= 0 else None

    def members(self, run: int) -> list[int]:
        runs = self.accounts.runs
        return runs.members(run) if run < len(runs) else [run - len(runs) + len(self.problem.operations)]

    def run_before(self, run: int) -> int | None:
        runs = self.accounts.runs
        return run - 1 if run < len(runs) and not runs.is_first[run] else None

    def span_of(self, operation: int) -> Span:
        return self.spans[self.run_of[operation]]

    def recipes(self, run: int) -> tuple[str | None, str | None]:
        """What the machine is set up for before a run of steps, and during it."""
        operations, before = self.problem.operations, self.run_before(run)
        old = (
            self._last_recipes.get(self.machine[run]) if before is None else operations[self.members(before)[0]].recipe
        )
        return old, operations[self.members(run)[0]].recipe

    def changeover(self, run: int) -> int:
        rules = self._changeovers[self.machine[run]]
        return rules.seconds(*self.recipes(run)) if rules else 0

    def is_running(self, operation: int) -> bool:
        return not self.task(operation) and (row := self.status[operation]) is not None and row.status == "running"

    def pinned_member(self, run: int) -> int | None:
        """One whose start is pinned, which holds its whole batch."""
        for member in self.members(run):
            if task := self.task(member):
                return member if task.is_pinned(self.plan) else None
            row = self.status[member]
            if member in self.plan.pins or (row and row.status == "pinned" and row.start is not None):
                return member
        return None
