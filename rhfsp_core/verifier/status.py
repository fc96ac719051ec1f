"""The rules of the Status sheet: what is running, what is pinned, and what differs from the published plan."""

from collections import defaultdict

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Problem, StepStatus
from rhfsp_core.verifier.durations import duration
from rhfsp_core.verifier.placed import Placed
from rhfsp_core.verifier.running import end_after_repairs


class StatusRules:
    def __init__(self, problem: Problem, trusts_ends: bool = False) -> None:
        self._problem, self._trusts_ends = problem, trusts_ends
        self._rows: dict[str, dict[int, StepStatus]] = defaultdict(dict)
        for index, operation in enumerate(problem.operations if problem.status else ()):
            if row := problem.status_of(operation.job, operation.step):
                self._rows[row.status][index] = row
        self.running = set(self._rows["running"])
        self._falls_free = self._running_ends()
        self.last_recipes = self._last_recipes()
        """By machine's name: what its first changeover starts from."""

    def _running_ends(self) -> dict[str | None, int]:
        """By machine's name. A running batch ends with its last member."""
        problem, ends = self._problem, dict[str | None, int]()
        batches: dict[str, dict[int, StepStatus]] = defaultdict(dict)
        for index, row in self._rows["running"].items():
            batches[row.machine or ""][index] = row
        for name, batch in batches.items():
            machine = problem.machines[problem.machine_index[name]]
            seconds = {index: duration(problem.operations[index], machine) for index in batch}
            reported = (
                (row.start or 0) + seconds[index] if row.end is None else row.end for index, row in batch.items()
            )
            starts = [row.start for row in batch.values() if row.start is not None]
            start = min(starts) if len(starts) == len(batch) else None
            ends[name] = max(1, *reported)
            if not self._trusts_ends:
                ends[name] = end_after_repairs(problem, machine, start, ends[name], max(seconds.values()))
        return ends

    def _last_recipes(self) -> dict[str, str | None]:
        problem, latest = self._problem, dict[str, tuple[int, str | None]]()
        for job in problem.jobs if problem.status else ():
            for step in job.steps:
                if (row := problem.status_of(job, step)) and row.status == "done" and row.machine:
                    end = row.end or 0
                    if row.machine not in latest or end >= latest[row.machine][0]:
                        latest[row.machine] = end, step.recipe or job.family
        return {machine: recipe for machine, (_, recipe) in latest.items()}

    def check(self, placed: Placed) -> None:
        for index, row in self._rows["running"].items():
            end = self._falls_free[row.machine]
            if self._is_elsewhere(placed, index, row) or (placed.starts[index], placed.ends[index]) != (0, end):
                raise placed.broken(index, f"cannot be moved: it is running on {row.machine} until {placed.when(end)}")
        for index, row in self._rows["pinned"].items():
            if self._is_elsewhere(placed, index, row):
                raise placed.broken(index, f"is pinned to {row.machine}")
            if row.start is not None and placed.starts[index] != row.start:
                raise placed.broken(index, f"is pinned to start at {placed.when(row.start)}")

    def changes(self, placed: Placed) -> int:
        leeway = to_seconds(self._problem.change_hours)
        return sum(
            self._is_elsewhere(placed, index, row)
            or (row.start is not None and abs(placed.starts[index] - row.start) > leeway)
            for index, row in self._rows["planned"].items()
        )

    def _is_elsewhere(self, placed: Placed, index: int, row: StepStatus) -> bool:
        return row.machine is not None and row.machine != self._problem.machines[placed.machines[index]].name
