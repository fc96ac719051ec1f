"""The start that a planner means by dropping a task of upkeep near something."""

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.upkeep import PlacedUpkeep


def snapped_upkeep(accounts: Accounts, placed: PlacedUpkeep, start: int, reach: int) -> int:
    """The nearest of these within `reach`, or else `start`: its present start, the ends of its window, and the places
    right behind and right before the machine's runs, changeovers, other upkeep and closed time.
    """
    runs, own, seconds = accounts.runs, accounts.runs.on(placed.machine), placed.task.duration
    spans = [(int(runs.start[run]), int(runs.end[run])) for run in own]
    spans += [span for run in own for span in accounts.changeovers.get(run, ())]
    spans += [(each.start, each.end) for each in accounts.upkeep if each.machine == placed.machine and each != placed]
    spans += accounts.closed(placed.machine)
    first, last = max(0, placed.task.start), placed.task.end - seconds
    marks = [placed.start, first, last, *(mark for begins, ends in spans for mark in (begins - seconds, ends))]
    near = [mark for mark in marks if abs(mark - start) <= reach and first <= mark <= last]
    return min(near, key=lambda mark: abs(mark - start), default=start) if start >= 0 else start
