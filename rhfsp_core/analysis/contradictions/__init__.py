"""Rows of Status that no plan could honour."""

from rhfsp_core.analysis.contradictions.contradiction import Contradiction, lost_pin_text, step_name
from rhfsp_core.analysis.contradictions.rows import fixed_runs, in_shared_runs, within_rows
from rhfsp_core.model.problem import Problem
from rhfsp_core.model.status import is_fixed
from rhfsp_core.rules.flaws.links import unknown_steps

__all__ = ["Contradiction", "contradictions", "lost_pin_text", "step_name"]


def contradictions(problem: Problem, direct_changeovers: bool = False) -> list[Contradiction]:
    """One per row at most. Rows are only held against each other once each is sound by itself.

    With `direct_changeovers`, no pin may count on a step in between to spare it a changeover.
    """
    found = list(within_rows(problem))
    if not found and any(map(is_fixed, problem.status)):
        found = list(in_shared_runs(problem, fixed_runs(problem)))
        has_timed_pins = any(row.status == "pinned" and row.start is not None for row in problem.status)
        if has_timed_pins and not any(unknown_steps(problem)):
            # The engine takes a while to import, and a workbook without pinned starts is read without it.
            from rhfsp_core.analysis.contradictions.pins import unholdable_pins

            found += unholdable_pins(problem, direct_changeovers)
    return list({each.row: each for each in reversed(found)}.values())[::-1]
