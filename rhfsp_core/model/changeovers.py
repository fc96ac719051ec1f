"""How long a machine needs between two families."""

from rhfsp_core.model.clock import to_seconds
from rhfsp_core.model.problem import Changeover, Machine, Problem


def rules_for(problem: Problem, machine: Machine) -> tuple[Changeover, ...]:
    """The rows that concern a machine, least specific first."""

    def specificity(row: Changeover) -> tuple[bool, ...]:
        return row.target == machine.name, row.target is not None, bool(row.from_family), bool(row.to_family)

    return tuple(sorted((row for row in problem.changeovers if machine.is_named_by(row.target)), key=specificity))


def changeover_seconds(problem: Problem, rules: tuple[Changeover, ...]) -> dict[tuple[str | None, str | None], int]:
    """Seconds for each pair of the jobs' families that the rules cover."""
    families = {job.family for job in problem.jobs if job.family}
    return {
        (before, after): to_seconds(row.hours)
        for row in rules
        for before in (families & {row.from_family} if row.from_family else families)
        for after in (families & {row.to_family} if row.to_family else families)
        if before != after or row.from_family == row.to_family == before
    }
