"""The rules of upkeep: each task lies in its window, and has its machine to itself."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from rhfsp_core.model.errors import BrokenPlanError
from rhfsp_core.model.problem import UpkeepTask
from rhfsp_core.verifier.placed import Placed
from rhfsp_core.verifier.queues import Changeovers, Run
from rhfsp_core.verifier.spans import Spans


def placed_upkeep(placed: Placed) -> Iterator[tuple[int, int, UpkeepTask]]:
    """The start, the end and the task."""
    for task, start in zip(placed.problem.upkeep, placed.upkeep_starts, strict=True):
        yield start, start + task.duration, task


def check_upkeep(placed: Placed, queues: list[list[Run]], changeovers: Changeovers) -> None:
    by_machine = defaultdict[str, list[tuple[int, int, UpkeepTask]]](list)
    for start, end, task in sorted(placed_upkeep(placed), key=lambda entry: entry[0]):
        if start < max(0, task.start) or end > task.end:
            window = f"{placed.when(max(0, task.start))} and {placed.when(task.end)}"
            raise BrokenPlanError(f"{task.name} on {task.machine} must lie between {window}.")
        if task.pinned_start is not None and start != task.pinned_start:
            raise BrokenPlanError(f"{task.name} on {task.machine} is pinned to {placed.when(task.pinned_start)}.")
        by_machine[task.machine].append((start, end, task))
    for name, tasks in by_machine.items():
        for (_, free, earlier), (start, _, task) in pairwise(tasks):
            if start < free:
                raise BrokenPlanError(
                    f"{task.name} on {name} overlaps {earlier.name}, which ends at {placed.when(free)}."
                )
        machine, taken = placed.problem.machine_index[name], Spans((start, end) for start, end, _ in tasks)
        for run in queues[machine]:
            first = run[2][0]
            changing = [(*part, "has a changeover that overlaps") for part in changeovers.get(first, ())]
            for start, end, overlaps in [(run[0], run[1], "overlaps"), *changing]:
                if taken.seconds(start, end):
                    begins, ends, task = next(entry for entry in tasks if entry[1] > start)
                    raise placed.broken(first, f"{overlaps} {task.name} ({placed.when(begins)} to {placed.when(ends)})")
