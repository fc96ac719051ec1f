"""How long a machine needs between two recipes."""

from collections.abc import Sequence
from functools import cache

from rhfsp_core.model.calendar import rows_by_machine
from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Changeover, Problem


class ChangeoverRules:
    """The rows that concern one machine, those for all machines first and its own last. False if there are none."""

    def __init__(self, rows: Sequence[Changeover]) -> None:
        by_target: dict[str | None, dict[tuple[str | None, str | None], int]] = {}
        for row in rows:
            by_target.setdefault(row.target, {})[row.from_family, row.to_family] = to_seconds(row.hours)
        self.layers = list(by_target.values())
        """Seconds by pair of recipes. A later layer overrides an earlier one."""

    def __bool__(self) -> bool:
        return bool(self.layers)

    def seconds(self, before: str | None, after: str | None) -> int:
        if before is None or after is None:
            return 0
        pairs = [(before, after)] if before == after else [(before, after), (before, None), (None, after), (None, None)]
        return next((layer[pair] for layer in reversed(self.layers) for pair in pairs if pair in layer), 0)


def changeover_rules(problem: Problem) -> list[ChangeoverRules]:
    """By machine. Machines with the same rows share one object."""
    return list(map(cache(ChangeoverRules), rows_by_machine(problem.machines, problem.changeovers)))
